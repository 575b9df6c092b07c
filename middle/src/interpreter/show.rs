//! Any value as source text. What is left to write waits in a list, since values can be very deep.

use lwc_runtime::failure::Failure;
use lwc_runtime::{Output, escape, number};

use super::heap::Limit;
use super::instruction::Code;
use super::value::{Items, Value};
use crate::core_ir::label;

enum Piece {
    Text(&'static str),
    Label(String),
    Value(Value),
    /// What a constructor is applied to, which may need brackets.
    Argument(Value),
    /// What follows the first item of a list.
    Tail(Value),
}

/// The text of a cyclic value never ends, so this stops at the limit on memory.
pub fn show(code: &Code, value: &Value, limit: Limit) -> Result<Vec<u8>, Failure<'static>> {
    let mut text = Vec::new();
    let mut pending = vec![Piece::Value(value.clone())];
    while let Some(piece) = pending.pop() {
        let first_part = pending.len();
        write(code, piece, &mut |bytes| text.extend_from_slice(bytes), &mut pending);
        pending[first_part..].reverse();
        limit.check(Some((text.len() + pending.len()) as u64))?;
    }
    Ok(text)
}

/// Writes the start of a piece, and adds the rest of it to `parts`, in order.
fn write(code: &Code, piece: Piece, output: Output, parts: &mut Vec<Piece>) {
    match piece {
        Piece::Text(text) => output(text.as_bytes()),
        Piece::Label(text) => output(text.as_bytes()),
        Piece::Value(value) => write_value(code, &value, output, parts),
        Piece::Argument(Value::Int(value)) => number::show_int(value, true, output),
        Piece::Argument(Value::Float(value)) => number::show_float(value, true, output),
        Piece::Argument(value) if is_application(code, &value) => {
            parts.extend([Piece::Text("("), Piece::Value(value), Piece::Text(")")]);
        }
        Piece::Argument(value) => parts.push(Piece::Value(value)),
        Piece::Tail(Value::Variant(_, cell)) => list_cell("; ", &cell, parts),
        Piece::Tail(_) => output(b"]"),
    }
}

fn is_application(code: &Code, value: &Value) -> bool {
    matches!(value, Value::Ref(_)) || matches!(value, Value::Variant(constructor, _) if *constructor != code.cons)
}

fn write_value(code: &Code, value: &Value, output: Output, parts: &mut Vec<Piece>) {
    match value {
        Value::Unit => output(b"()"),
        Value::Int(value) => number::int(*value, output),
        Value::Float(value) => number::float(*value, output),
        Value::Bool(truth) => output(if *truth { b"true" } else { b"false" }),
        Value::Char(byte) => escape::char_literal(*byte, output),
        Value::String(_) => escape::string_literal(&value.string().borrow(), output),
        Value::Closure(..) | Value::Partial(_) => output(b"<fun>"),
        Value::Tuple(items) => sequence(["(", ", ", ")"], items, parts),
        Value::Array(items) => sequence(["[|", "; ", "|]"], items, parts),
        Value::Ref(cell) => parts.extend([Piece::Text("ref "), Piece::Argument(cell.get()[0].clone())]),
        Value::Constant(constructor) if *constructor == code.nil => output(b"[]"),
        Value::Constant(constructor) => output(code.constructors[*constructor].name.as_bytes()),
        Value::Variant(constructor, cell) if *constructor == code.cons => list_cell("[", cell, parts),
        Value::Variant(constructor, items) => {
            output(code.constructors[*constructor].name.as_bytes());
            parts.extend([Piece::Text(" "), Piece::Argument(Value::payload(items))]);
        }
        Value::Record(record) if record.labels.is_empty() => output(b"{}"),
        Value::Record(record) => {
            for (index, (name, value)) in record.fields().into_iter().enumerate() {
                let before = Piece::Text(if index == 0 { "{ " } else { "; " });
                parts.extend([before, Piece::Label(label(&name)), Piece::Text(" = "), Piece::Value(value)]);
            }
            parts.push(Piece::Text(" }"));
        }
    }
}

fn list_cell(before: &'static str, cell: &Items, parts: &mut Vec<Piece>) {
    let cell = cell.get();
    parts.extend([Piece::Text(before), Piece::Value(cell[0].clone()), Piece::Tail(cell[1].clone())]);
}

fn sequence([open, separator, close]: [&'static str; 3], items: &Items, parts: &mut Vec<Piece>) {
    parts.push(Piece::Text(open));
    for (index, item) in items.get().iter().enumerate() {
        parts.extend([Piece::Text(if index == 0 { "" } else { separator }), Piece::Value(item.clone())]);
    }
    parts.push(Piece::Text(close));
}
