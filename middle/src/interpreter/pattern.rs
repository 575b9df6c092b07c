//! Matches a value against a pattern directly, where compiled code uses a decision tree.

use lwc_frontend::core_ir::{Literal, Name, Pattern};

use super::instruction::{Code, Place};
use super::value::{Record, Value};

/// Writes what the pattern binds into the running function's slots, even if a later part does not match.
pub fn matches(code: &Code, pattern: &Pattern, value: &Value, slots: &mut [Value]) -> bool {
    match (pattern, value) {
        (Pattern::Wildcard, _) | (Pattern::Tuple(_), Value::Unit) => true,
        (Pattern::Bind(variable, inner), _) => {
            let Place::Local(slot) = code.homes[*variable] else { unreachable!("a pattern binds slots") };
            slots[slot] = value.clone();
            matches(code, inner, value, slots)
        }
        (Pattern::Literal(literal), _) => equals(literal, value),
        (Pattern::CharRange(first, last), _) => (*first..=*last).contains(&value.char()),
        (Pattern::Tuple(patterns) | Pattern::Array(patterns), Value::Tuple(items) | Value::Array(items)) => {
            let items = items.get();
            patterns.len() == items.len()
                && patterns.iter().zip(items.iter()).all(|(pattern, item)| matches(code, pattern, item, slots))
        }
        (Pattern::Construct(index, _), Value::Constant(constructor)) => code.constructors[*constructor].index == *index,
        (Pattern::Construct(index, payload), Value::Variant(constructor, items)) => {
            code.constructors[*constructor].index == *index
                && payload.iter().all(|payload| matches(code, payload, &Value::payload(items), slots))
        }
        (Pattern::Record(fields, rest), Value::Record(record)) => record_matches(code, fields, rest, record, slots),
        (Pattern::Or(alternatives), _) => alternatives.iter().any(|pattern| matches(code, pattern, value, slots)),
        _ => unreachable!("a checked pattern has the type of its subject"),
    }
}

fn equals(literal: &Literal, value: &Value) -> bool {
    match literal {
        Literal::Int(number) => value.int() == *number,
        Literal::Float(number) => value.float() == *number,
        Literal::Bool(truth) => value.bool() == *truth,
        Literal::Char(byte) => value.char() == *byte,
        Literal::String(bytes) => value.string().borrow()[..] == bytes[..],
    }
}

/// Each mention of a label uses up the newest field that has it.
fn record_matches(
    code: &Code,
    fields: &[(Name, Pattern)],
    rest: &Option<Box<Pattern>>,
    record: &Record,
    slots: &mut [Value],
) -> bool {
    let mut remaining = record.fields();
    fields.iter().all(|(label, pattern)| {
        let (_, value) = remaining.remove(remaining.partition_point(|field| field.0 < *label));
        matches(code, pattern, &value, slots)
    }) && rest.as_ref().is_none_or(|rest| matches(code, rest, &Value::from_fields(remaining), slots))
}
