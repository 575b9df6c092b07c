//! What each primitive does.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use lwc_frontend::core_ir::Primitive;
use lwc_frontend::source::Span;
use lwc_runtime::failure::{self, Failure};

use super::compare::{self, Order};
use super::instruction::Code;
use super::system::System;
use super::value::{Items, Value};
use super::{Stop, heap, show};

pub fn apply(
    primitive: Primitive,
    arguments: &[Value],
    span: Span,
    code: &Code,
    system: &mut System,
) -> Result<Value, Stop> {
    match primitive {
        Primitive::Runtime(function) => system.call(function, arguments),
        Primitive::Exit => Err(Stop::Exit(arguments[0].int() as i32)),
        Primitive::Fail => Err(Stop::at(Failure::Message(&arguments[0].string().borrow()), span)),
        Primitive::Hash => Ok(Value::Int(compare::hash(code, &arguments[0]))),
        Primitive::Show => Ok(Value::from_bytes(show::show(code, &arguments[0], system.heap_limit)?)),
        Primitive::ArrayMake => {
            let length = arguments[0].int();
            if !failure::is_valid_length(length) {
                return Err(Stop::at(Failure::ArrayLength(length), span));
            }
            system.heap_limit.check(Some((length as u64 + 1) * heap::WORD as u64))?;
            Ok(Value::Array(Items::new(std::iter::repeat_n(arguments[1].clone(), length as usize))))
        }
        _ => compute(primitive, arguments).map_err(|failure| Stop::at(failure, span)),
    }
}

/// The primitives that need only their arguments. Indices are checked even where compiled code trusts the library.
fn compute(primitive: Primitive, arguments: &[Value]) -> Result<Value, Failure<'static>> {
    use Primitive as P;
    let int = |index: usize| arguments[index].int();
    let float = |index: usize| arguments[index].float();
    let order = |order| compare::compare(&arguments[0], &arguments[1], order);
    let is = |wanted: &[Ordering]| Ok(Value::Bool(order(Order::Partial)?.is_some_and(|found| wanted.contains(&found))));
    Ok(match primitive {
        P::Add => Value::Int(int(0).wrapping_add(int(1))),
        P::Subtract => Value::Int(int(0).wrapping_sub(int(1))),
        P::Multiply => Value::Int(int(0).wrapping_mul(int(1))),
        P::Divide | P::Remainder if int(1) == 0 => return Err(Failure::DivisionByZero),
        P::Divide => Value::Int(int(0).wrapping_div(int(1))),
        P::Remainder => Value::Int(int(0).wrapping_rem(int(1))),
        P::BitAnd => Value::Int(int(0) & int(1)),
        P::BitOr => Value::Int(int(0) | int(1)),
        P::BitXor => Value::Int(int(0) ^ int(1)),
        P::ShiftLeft => Value::Int(int(0).wrapping_shl(int(1) as u32)),
        P::ShiftRight => Value::Int(int(0).wrapping_shr(int(1) as u32)),
        P::ShiftRightLogical => Value::Int((int(0) as u64).wrapping_shr(int(1) as u32) as i64),
        P::FloatAdd => Value::Float(float(0) + float(1)),
        P::FloatSubtract => Value::Float(float(0) - float(1)),
        P::FloatMultiply => Value::Float(float(0) * float(1)),
        P::FloatDivide => Value::Float(float(0) / float(1)),
        P::FloatNegate => Value::Float(-float(0)),
        P::FloatAbsolute => Value::Float(float(0).abs()),
        P::SquareRoot => Value::Float(float(0).sqrt()),
        P::FloatOfInt => Value::Float(int(0) as f64),
        P::IntOfFloat => Value::Int(float(0) as i64),
        P::IntOfChar => Value::Int(arguments[0].char().into()),
        P::CharOfInt => Value::Char(int(0) as u8),
        P::Equal => is(&[Equal])?,
        P::NotEqual => Value::Bool(order(Order::Partial)? != Some(Equal)),
        P::Less => is(&[Less])?,
        P::LessOrEqual => is(&[Less, Equal])?,
        P::Greater => is(&[Greater])?,
        P::GreaterOrEqual => is(&[Greater, Equal])?,
        P::Compare => Value::Int(order(Order::Total)?.expect("the order is total") as i64),
        P::Identical => Value::Bool(order(Order::Identity)? == Some(Equal)),
        P::RefNew => Value::Ref(Items::new([arguments[0].clone()])),
        P::RefGet => arguments[0].cells().get()[0].clone(),
        P::RefSet => set(&mut arguments[0].cells().get_mut(), 0, arguments[1].clone())?,
        P::ArrayLength => Value::Int(arguments[0].cells().get().len() as i64),
        P::ArrayGet | P::ArrayGetUnchecked => get(&arguments[0].cells().get(), int(1))?,
        P::ArraySet | P::ArraySetUnchecked => set(&mut arguments[0].cells().get_mut(), int(1), arguments[2].clone())?,
        P::PlainItemBytes => Value::Int(0),
        P::StringLength => Value::Int(arguments[0].string().borrow().len() as i64),
        P::StringGet | P::StringGetUnchecked => Value::Char(get(&arguments[0].string().borrow(), int(1))?),
        P::StringSetUnchecked => set(&mut arguments[0].string().borrow_mut(), int(1), arguments[2].char())?,
        P::AssertionFailed => return Err(Failure::Assertion),
        P::Runtime(_) | P::Exit | P::Fail | P::Hash | P::Show | P::ArrayMake => unreachable!("`apply` has these"),
        P::ArenaScope | P::ArenaLoop => unreachable!("these became calls"),
    })
}

fn get<T: Clone>(items: &[T], index: i64) -> Result<T, Failure<'static>> {
    Ok(items[checked_index(index, items.len())?].clone())
}

fn set<T>(items: &mut [T], index: i64, item: T) -> Result<Value, Failure<'static>> {
    items[checked_index(index, items.len())?] = item;
    Ok(Value::Unit)
}

fn checked_index(index: i64, length: usize) -> Result<usize, Failure<'static>> {
    let length = length as i64;
    if (0..length).contains(&index) { Ok(index as usize) } else { Err(Failure::Index { index, length }) }
}
