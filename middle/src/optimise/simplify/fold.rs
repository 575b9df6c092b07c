//! Emits an instruction only if its result is not known already.

use super::rebuild::Rebuilder;
use crate::ir::{
    Atom, Comparison, FloatOperation, GlobalId, INT, Instruction, IntOperation, Operation, RuntimeFunction, StaticKind,
    TypeId,
};
use crate::optimise::object::{Definitions, Head};

/// An array of a known length up to this is made in line.
const LONGEST_INLINE_ARRAY: i64 = 8;

fn evaluate(operation: IntOperation, left: i64, right: i64) -> Option<i64> {
    Some(match operation {
        IntOperation::Divide | IntOperation::Remainder if right == 0 => return None,
        IntOperation::Add => left.wrapping_add(right),
        IntOperation::Subtract => left.wrapping_sub(right),
        IntOperation::Multiply => left.wrapping_mul(right),
        IntOperation::Divide => left.wrapping_div(right),
        IntOperation::Remainder => left.wrapping_rem(right),
        IntOperation::And => left & right,
        IntOperation::Or => left | right,
        IntOperation::Xor => left ^ right,
        IntOperation::ShiftLeft => left.wrapping_shl(right as u32),
        IntOperation::ShiftRight => left.wrapping_shr(right as u32),
        IntOperation::ShiftRightLogical => left.cast_unsigned().wrapping_shr(right as u32).cast_signed(),
        IntOperation::RotateLeft => left.rotate_left(right as u32),
        IntOperation::Order => left.cmp(&right) as i64,
    })
}

fn evaluate_floats(operation: Operation, left: f64, right: f64) -> Option<Atom> {
    Some(match operation {
        Operation::Float(FloatOperation::Add) => Atom::float(left + right),
        Operation::Float(FloatOperation::Subtract) => Atom::float(left - right),
        Operation::Float(FloatOperation::Multiply) => Atom::float(left * right),
        Operation::Float(FloatOperation::Divide) => Atom::float(left / right),
        Operation::FloatCompare(comparison) => Atom::Int(comparison.holds(left, right).into()),
        Operation::FloatNegate => Atom::float(-left),
        Operation::FloatAbsolute => Atom::float(left.abs()),
        Operation::SquareRoot => Atom::float(left.sqrt()),
        Operation::IntOfFloat => Atom::Int(left as i64),
        _ => return None,
    })
}

/// Only a power of two has one.
fn exact_reciprocal(number: f64) -> Option<f64> {
    let fraction = number.to_bits() & ((1 << (f64::MANTISSA_DIGITS - 1)) - 1);
    (number.is_normal() && fraction == 0).then(|| number.recip())
}

impl Rebuilder<'_> {
    pub fn emit(&mut self, operation: Operation, arguments: &[Atom], ty: TypeId) -> Atom {
        if let Some(result) = self.fold(operation, arguments, ty) {
            return result;
        }
        if operation.is_repeatable()
            && let Some(&earlier) = self.available.get(&(operation, arguments.into()))
            // Closures of different kinds hold different types in one place.
            && self.type_of(earlier) == ty
        {
            return self.refined(earlier);
        }
        let value = self.builder.body.values.push(ty);
        self.builder.push(&[value], operation, arguments);
        self.definitions[value] = Some(Instruction::new(&[value], operation, arguments));
        if operation.is_repeatable() {
            self.available.insert((operation, arguments.into()), value.into());
        }
        value.into()
    }

    pub fn effect(&mut self, operation: Operation, arguments: &[Atom]) {
        let is_needless = match (operation, arguments) {
            (Operation::CheckDivisor, &[Atom::Int(divisor), _]) => divisor != 0,
            (Operation::CheckIndex, &[Atom::Int(index), Atom::Int(length), _]) => (0..length).contains(&index),
            (Operation::CheckDivisor | Operation::CheckIndex, [checked @ .., _position]) => {
                self.available.insert((operation, checked.into()), Atom::UNIT).is_some()
            }
            _ => false,
        };
        if !is_needless {
            self.builder.effect(operation, arguments);
        }
    }

    fn fold(&mut self, operation: Operation, arguments: &[Atom], ty: TypeId) -> Option<Atom> {
        match (operation, arguments) {
            (Operation::Int(operation), &[left, right]) => self.fold_integers(operation, left, right),
            (Operation::Compare(comparison), &[left, right]) => self.fold_comparison(comparison, left, right),
            (Operation::FloatOfInt, &[Atom::Int(number)]) => Some(Atom::float(number as f64)),
            (Operation::Select, &[Atom::Int(condition), yes, no]) => Some(if condition == 0 { no } else { yes }),
            (Operation::Construct(_) | Operation::Closure(_), parts) => {
                self.fold_object(Head::made_by(operation, parts)?, parts, ty)
            }
            (Operation::Tag | Operation::Field(..) | Operation::Held(_) | Operation::IsClosure(_), &[object]) => {
                self.fold_read(operation, object, ty)
            }
            (Operation::Length, &[sequence]) => self.fold_length(sequence),
            (Operation::Global(global), _) => self.fold_global(global),
            (Operation::ArrayMake, &[Atom::Int(length @ 0..=LONGEST_INLINE_ARRAY), item, _]) => {
                Some(self.emit(Operation::ArrayOf, &vec![item; length as usize], ty))
            }
            // On the right, a constant is read from memory by the instruction that uses it.
            (
                Operation::Float(FloatOperation::Add | FloatOperation::Multiply),
                &[left @ Atom::Float(_), right @ Atom::Value(_)],
            ) => Some(self.emit(operation, &[right, left], ty)),
            (Operation::Float(FloatOperation::Multiply), &[left @ Atom::Value(_), right])
                if right == Atom::float(2.0) =>
            {
                Some(self.emit(Operation::Float(FloatOperation::Add), &[left, left], ty))
            }
            (Operation::Float(FloatOperation::Divide), &[left @ Atom::Value(_), Atom::Float(right)]) => {
                let reciprocal = Atom::float(exact_reciprocal(f64::from_bits(right))?);
                Some(self.emit(Operation::Float(FloatOperation::Multiply), &[left, reciprocal], ty))
            }
            (_, &[Atom::Float(only)]) => evaluate_floats(operation, f64::from_bits(only), 0.0),
            (_, &[Atom::Float(left), Atom::Float(right)]) => {
                evaluate_floats(operation, f64::from_bits(left), f64::from_bits(right))
            }
            _ => None,
        }
    }

    fn fold_integers(&mut self, operation: IntOperation, left: Atom, right: Atom) -> Option<Atom> {
        use IntOperation::*;
        let mut emit = |operation, left, right| Some(self.emit(Operation::Int(operation), &[left, right], INT));
        match (operation, left, right) {
            (_, Atom::Int(left), Atom::Int(right)) => evaluate(operation, left, right).map(Atom::Int),
            (Add | Multiply | And | Or | Xor, Atom::Int(_), Atom::Value(_)) => emit(operation, right, left),
            (Subtract, _, Atom::Int(number)) => emit(Add, left, Atom::Int(number.wrapping_neg())),
            (Add | Or | Xor | ShiftLeft | ShiftRight | ShiftRightLogical, _, Atom::Int(0))
            | (Multiply | Divide, _, Atom::Int(1)) => Some(left),
            (Multiply | And, _, Atom::Int(0)) => Some(right),
            (Add, _, Atom::Int(outer)) => match self.definitions.defining(left)? {
                (Operation::Int(Add), &[base, Atom::Int(inner)]) => {
                    Some(self.emit(Operation::Int(Add), &[base, Atom::Int(inner.wrapping_add(outer))], INT))
                }
                _ => None,
            },
            _ => None,
        }
    }

    fn fold_comparison(&mut self, comparison: Comparison, left: Atom, right: Atom) -> Option<Atom> {
        let instead = match (left, right, self.definitions.defining(left)) {
            (Atom::Int(left), Atom::Int(right), _) => return Some(Atom::Int(comparison.holds(left, right).into())),
            (Atom::Int(_), Atom::Value(_), _) => Some((comparison.swapped(), [right, left])),
            (_, Atom::Int(0), Some((Operation::Int(IntOperation::Order), &[first, second]))) => {
                Some((comparison, [first, second]))
            }
            (_, Atom::Int(0), Some((Operation::Compare(inner), &[first, second]))) => match comparison {
                Comparison::Equal => Some((inner.negated(), [first, second])),
                Comparison::NotEqual => return Some(left),
                _ => None,
            },
            // Whether a power of two divides a number does not depend on its sign.
            (_, Atom::Int(0), Some((Operation::Int(IntOperation::Remainder), &[number, Atom::Int(divisor @ 1..)])))
                if divisor.count_ones() == 1 && matches!(comparison, Comparison::Equal | Comparison::NotEqual) =>
            {
                let low_bits = self.emit(Operation::Int(IntOperation::And), &[number, Atom::Int(divisor - 1)], INT);
                Some((comparison, [low_bits, right]))
            }
            _ => None,
        };
        if let Some((comparison, pair)) = instead {
            return Some(self.emit(Operation::Compare(comparison), &pair, INT));
        }
        let negated = comparison.negated();
        let related = [
            (negated, [left, right], 1),
            (comparison.swapped(), [right, left], 0),
            (negated.swapped(), [right, left], 1),
        ];
        related.into_iter().find_map(|(comparison, pair, flip)| {
            let earlier = self.available.get(&(Operation::Compare(comparison), pair[..].into()))?;
            self.known.get(&earlier.value()?).map(|truth| Atom::Int(truth ^ flip))
        })
    }

    fn fold_object(&mut self, head: Head, parts: &[Atom], ty: TypeId) -> Option<Atom> {
        if let Some(constant) = head.constant(self.program, ty, parts) {
            return Some(constant);
        }
        // A variant that is made from all the fields of one just like it is that one.
        let (Head::Variant(_), (_, &[whole])) = (head, self.definitions.defining(parts[0])?) else { return None };
        let is_own =
            |(index, &part): (usize, &Atom)| self.definitions.defining(part) == Some((head.read(index), &[whole]));
        (self.type_of(whole) == ty && parts.iter().enumerate().all(is_own)).then_some(whole)
    }

    /// A read that does not fit its object is on a path that is never taken.
    fn fold_read(&mut self, operation: Operation, object: Atom, ty: TypeId) -> Option<Atom> {
        if operation == Operation::Tag && self.program.types.is_product(self.type_of(object)) {
            return Some(Atom::Int(0));
        }
        if let Atom::Undefined(_) = object {
            return Some(Atom::Undefined(ty));
        }
        let part = match (operation, self.definitions.object(self.program, object)?) {
            (Operation::Tag, (Head::Variant(tag), _)) => return Some(Atom::Int(tag as i64)),
            (Operation::IsClosure(kind), (head, _)) => {
                return Some(Atom::Int((head == Head::Closure(kind.function, kind.held)).into()));
            }
            (Operation::Field(_, index) | Operation::Held(index), (head, parts)) if head.read(index) == operation => {
                parts.get(index)
            }
            _ => None,
        };
        Some(part.filter(|&&part| self.type_of(part) == ty).map_or(Atom::Undefined(ty), |&part| self.refined(part)))
    }

    fn fold_length(&self, sequence: Atom) -> Option<Atom> {
        if let Atom::Static(id) = sequence
            && let StaticKind::String(text) = &self.program.statics[id].kind
        {
            return Some(Atom::Int(text.len() as i64));
        }
        match self.definitions.defining(sequence)? {
            (Operation::ArrayMake | Operation::Runtime(RuntimeFunction::StringCreate), arguments) => Some(arguments[0]),
            (Operation::ArrayOf, items) => Some(Atom::Int(items.len() as i64)),
            _ => None,
        }
    }

    fn fold_global(&mut self, global: GlobalId) -> Option<Atom> {
        let (shape, leaves) = self.simplifier.known_globals.get(&global)?.clone();
        let leaves: Vec<Atom> = leaves
            .into_iter()
            .map(|leaf| self.emit(Operation::Global(leaf), &[], self.program.globals[leaf].ty))
            .collect();
        Some(shape.fold(&leaves, &mut |ty, head, parts| self.emit(head.make(), parts, ty)))
    }
}
