//! Comparison and hashing of any value. Both keep a list of what is left to visit, since values can be very deep.

use std::cmp::Ordering;
use std::rc::Rc;

use lwc_runtime::failure::Failure;
use lwc_runtime::hash;

use super::instruction::Code;
use super::value::{Items, Value};

#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    /// Of `=` and `<`: nothing is ordered with a NaN.
    Partial,
    /// Of `compare`: a NaN equals itself and is below all other floats.
    Total,
    /// Of `==`: as the total order, but different cells are not ordered.
    Identity,
}

/// The first difference decides, from left to right.
pub fn compare(left: &Value, right: &Value, order: Order) -> Result<Option<Ordering>, Failure<'static>> {
    let mut pending = Vec::new();
    let mut ordering = compare_heads(left, right, order, &mut pending)?;
    while ordering == Some(Ordering::Equal)
        && let Some((left, right)) = pending.pop()
    {
        ordering = compare_heads(&left, &right, order, &mut pending)?;
    }
    Ok(ordering)
}

/// Compares the outsides of two values, and leaves their parts in `pending`, the first on top.
fn compare_heads(
    left: &Value,
    right: &Value,
    order: Order,
    pending: &mut Vec<(Value, Value)>,
) -> Result<Option<Ordering>, Failure<'static>> {
    use Value::*;
    let mut then_items = |ordering: Ordering, left: &Items, right: &Items| {
        if ordering.is_eq() {
            pending.extend(left.get().iter().cloned().zip(right.get().iter().cloned()).rev());
        }
        ordering
    };
    Ok(Some(match (left, right) {
        (Unit, Unit) => Ordering::Equal,
        (Int(left), Int(right)) => left.cmp(right),
        (Bool(left), Bool(right)) => left.cmp(right),
        (Char(left), Char(right)) => left.cmp(right),
        (Float(left), Float(right)) if order == Order::Partial => return Ok(left.partial_cmp(right)),
        (Float(left), Float(right)) => left.partial_cmp(right).unwrap_or(right.is_nan().cmp(&left.is_nan())),
        (String(_), String(_)) => left.string().cmp(right.string()),
        (Array(left) | Ref(left), Array(right) | Ref(right)) if order == Order::Identity => {
            let are_empty = left.get().is_empty() && right.get().is_empty();
            return Ok((Rc::ptr_eq(left, right) || are_empty).then_some(Ordering::Equal));
        }
        (Tuple(left) | Array(left) | Ref(left), Tuple(right) | Array(right) | Ref(right)) => {
            then_items(left.get().len().cmp(&right.get().len()), left, right)
        }
        (Record(left), Record(right)) => then_items(Ordering::Equal, &left.values, &right.values),
        (Variant(left, left_items), Variant(right, right_items)) => {
            then_items(left.cmp(right), left_items, right_items)
        }
        (Constant(left) | Variant(left, _), Constant(right) | Variant(right, _)) => left.cmp(right),
        (Closure(..) | Partial(_), _) => return Err(Failure::ComparedFunctions),
        _ => unreachable!("the checked program compares values of one type"),
    }))
}

pub fn hash(code: &Code, value: &Value) -> i64 {
    let mut state = 0;
    let mut pending = vec![value.clone()];
    while let Some(value) = pending.pop() {
        let (word, parts) = match &value {
            Value::Unit | Value::Closure(..) | Value::Partial(_) => (None, None),
            Value::Int(number) => (Some(*number as u64), None),
            Value::Float(number) => (Some(hash::float_bits(*number)), None),
            Value::Bool(truth) => (Some(u64::from(*truth)), None),
            Value::Char(byte) => (Some(u64::from(*byte)), None),
            Value::String(_) => (Some(hash::bytes(&value.string().borrow())), None),
            Value::Tuple(items) | Value::Ref(items) => (None, Some(items.get())),
            Value::Array(items) => (Some(items.get().len() as u64), Some(items.get())),
            Value::Record(record) => (None, Some(record.values.get())),
            Value::Constant(constructor) => (Some(code.constructors[*constructor].index as u64), None),
            Value::Variant(constructor, items) => {
                (Some(code.constructors[*constructor].index as u64), Some(items.get()))
            }
        };
        state = word.map_or(state, |word| hash::mix(state, word));
        pending.extend(parts.iter().flat_map(|parts| parts.iter().rev().cloned()));
    }
    hash::finish(state) as i64
}
