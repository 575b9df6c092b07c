//! Primitives. Those that can fail become a check and an unchecked operation, so that a pass can remove the check.

use lwc_frontend::core_ir::{self as core, Expression, Primitive};

use super::Translator;
use crate::ir::{
    Atom, Comparison, FailureKind, FloatOperation, INT, IntOperation, Operation, RuntimeFunction, Transfer, Type,
    TypeId, scalar_type,
};

/// The primitives that are one operation on their arguments.
fn plain_operation(primitive: Primitive) -> Option<Operation> {
    Some(match primitive {
        Primitive::Add => Operation::Int(IntOperation::Add),
        Primitive::Subtract => Operation::Int(IntOperation::Subtract),
        Primitive::Multiply => Operation::Int(IntOperation::Multiply),
        Primitive::Divide => Operation::Int(IntOperation::Divide),
        Primitive::Remainder => Operation::Int(IntOperation::Remainder),
        Primitive::BitAnd => Operation::Int(IntOperation::And),
        Primitive::BitOr => Operation::Int(IntOperation::Or),
        Primitive::BitXor => Operation::Int(IntOperation::Xor),
        Primitive::ShiftLeft => Operation::Int(IntOperation::ShiftLeft),
        Primitive::ShiftRight => Operation::Int(IntOperation::ShiftRight),
        Primitive::ShiftRightLogical => Operation::Int(IntOperation::ShiftRightLogical),
        Primitive::FloatAdd => Operation::Float(FloatOperation::Add),
        Primitive::FloatSubtract => Operation::Float(FloatOperation::Subtract),
        Primitive::FloatMultiply => Operation::Float(FloatOperation::Multiply),
        Primitive::FloatDivide => Operation::Float(FloatOperation::Divide),
        Primitive::FloatNegate => Operation::FloatNegate,
        Primitive::FloatAbsolute => Operation::FloatAbsolute,
        Primitive::SquareRoot => Operation::SquareRoot,
        Primitive::FloatOfInt => Operation::FloatOfInt,
        Primitive::IntOfFloat => Operation::IntOfFloat,
        Primitive::RefNew => Operation::RefNew,
        Primitive::RefGet => Operation::RefGet,
        Primitive::RefSet => Operation::RefSet,
        Primitive::ArrayMake => Operation::ArrayMake,
        Primitive::ArrayLength | Primitive::StringLength => Operation::Length,
        Primitive::ArrayGet | Primitive::ArrayGetUnchecked | Primitive::StringGet | Primitive::StringGetUnchecked => {
            Operation::ItemGet
        }
        Primitive::ArraySet | Primitive::ArraySetUnchecked | Primitive::StringSetUnchecked => Operation::ItemSet,
        _ => return None,
    })
}

fn comparison(primitive: Primitive) -> Option<Comparison> {
    Some(match primitive {
        Primitive::Equal => Comparison::Equal,
        Primitive::NotEqual => Comparison::NotEqual,
        Primitive::Less => Comparison::Less,
        Primitive::LessOrEqual => Comparison::LessOrEqual,
        Primitive::Greater => Comparison::Greater,
        Primitive::GreaterOrEqual => Comparison::GreaterOrEqual,
        _ => return None,
    })
}

impl<'a> Translator<'_, 'a> {
    pub fn primitive(&mut self, primitive: Primitive, operands: &'a [Expression], whole: &Expression) -> Atom {
        let mut arguments = self.values(operands);
        let result = self.ty(whole.ty);
        match primitive {
            Primitive::Divide | Primitive::Remainder => {
                let position = self.position(whole.span);
                self.builder.effect(Operation::CheckDivisor, &[arguments[1], position]);
            }
            Primitive::ArrayGet | Primitive::ArraySet | Primitive::StringGet => {
                let position = self.position(whole.span);
                let length = self.builder.emit(Operation::Length, &arguments[..1], INT);
                self.builder.effect(Operation::CheckIndex, &[arguments[1], length, position]);
            }
            Primitive::PlainItemBytes => return self.plain_item_bytes(&operands[0]),
            Primitive::ArrayMake => arguments.push(self.position(whole.span)),
            _ => {}
        }
        match plain_operation(primitive) {
            Some(operation @ (Operation::RefSet | Operation::ItemSet)) => {
                self.builder.effect(operation, &arguments);
                Atom::UNIT
            }
            Some(operation) => self.builder.emit(operation, &arguments, result),
            None => {
                let subject = self.ground(operands[0].ty);
                self.compound_primitive(primitive, subject, &arguments, result, whole)
            }
        }
    }

    /// A pointer is not plain, since each store of one must pass the arena's barrier.
    fn plain_item_bytes(&mut self, array: &Expression) -> Atom {
        let array = self.ty(array.ty);
        let types = &self.mono.program.types;
        Atom::Int(match types[array] {
            Type::Array { packed: true, .. } => 1,
            Type::Array { item, .. } if !types.is_pointer(item) => 8,
            _ => 0,
        })
    }

    /// `subject` is the type of the first argument.
    fn compound_primitive(
        &mut self,
        primitive: Primitive,
        subject: core::TypeId,
        arguments: &[Atom],
        result: TypeId,
        whole: &Expression,
    ) -> Atom {
        let (mono, builder) = (&mut *self.mono, &mut self.builder);
        match primitive {
            _ if let Some(comparison) = comparison(primitive) => {
                mono.relate(builder, comparison, subject, arguments, whole.span)
            }
            Primitive::Compare => mono.total_order(builder, subject, arguments, whole.span),
            Primitive::Identical => mono.identical(builder, subject, arguments, whole.span),
            Primitive::Hash => mono.hash(builder, subject, arguments[0]),
            Primitive::Show => mono.show(builder, subject, arguments[0]),
            Primitive::IntOfChar => arguments[0],
            Primitive::CharOfInt => builder.int(IntOperation::And, arguments[0], Atom::Int(0xFF)),
            Primitive::ArenaScope => self.arena_scope(arguments[0], result),
            Primitive::ArenaLoop => self.arena_loop(arguments[0], arguments[1]),
            Primitive::Runtime(function) => self.runtime_call(function, arguments),
            Primitive::Exit => self.stop(Transfer::Exit, arguments, result),
            Primitive::Fail => {
                let position = self.position(whole.span);
                self.stop(Transfer::Fail(FailureKind::Message), &[position, arguments[0]], result)
            }
            Primitive::AssertionFailed => {
                let position = self.position(whole.span);
                self.stop(Transfer::Fail(FailureKind::Assertion), &[position], result)
            }
            _ => unreachable!("{} is a plain operation", primitive.name()),
        }
    }

    /// What follows goes to a block that nothing reaches.
    fn stop(&mut self, transfer: Transfer, arguments: &[Atom], result: TypeId) -> Atom {
        self.builder.terminate(transfer, arguments);
        self.builder.current = self.builder.block(&[]);
        Atom::Undefined(result)
    }

    fn runtime_call(&mut self, function: RuntimeFunction, arguments: &[Atom]) -> Atom {
        let passed = arguments.iter().zip(function.parameters()).filter(|pair| scalar_type(*pair.1).is_some());
        let passed: Vec<Atom> = passed.map(|pair| *pair.0).collect();
        let results =
            self.builder.emit_many(Operation::Runtime(function), &passed, scalar_type(function.result()).as_slice());
        results.first().copied().unwrap_or(Atom::UNIT)
    }
}
