//! Integers and floats.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use lwc_middle::ir::{Atom, Comparison, FloatOperation, IntOperation, Operation};

use super::Lowerer;

fn conditions(comparison: Comparison) -> (IntCC, FloatCC) {
    match comparison {
        Comparison::Equal => (IntCC::Equal, FloatCC::Equal),
        Comparison::NotEqual => (IntCC::NotEqual, FloatCC::NotEqual),
        Comparison::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
        Comparison::LessOrEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
        Comparison::Greater => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
        Comparison::GreaterOrEqual => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
    }
}

impl Lowerer<'_> {
    pub(super) fn arithmetic(&mut self, operation: Operation, atoms: &[Atom]) -> clif::Value {
        let values = self.atoms(atoms);
        let (first, last) = (values[0], values[values.len() - 1]);
        match operation {
            Operation::Int(operation) => self.integer(operation, first, last, atoms[1]),
            Operation::Compare(comparison) => self.truth(conditions(comparison).0, first, last),
            Operation::SameObject => self.truth(IntCC::Equal, first, last),
            Operation::FloatCompare(comparison) => {
                let flag = self.builder.ins().fcmp(conditions(comparison).1, first, last);
                self.builder.ins().uextend(I64, flag)
            }
            Operation::Float(FloatOperation::Add) => self.builder.ins().fadd(first, last),
            Operation::Float(FloatOperation::Subtract) => self.builder.ins().fsub(first, last),
            Operation::Float(FloatOperation::Multiply) => self.builder.ins().fmul(first, last),
            Operation::Float(FloatOperation::Divide) => self.builder.ins().fdiv(first, last),
            Operation::FloatNegate => self.builder.ins().fneg(first),
            Operation::FloatAbsolute => self.builder.ins().fabs(first),
            Operation::SquareRoot => self.builder.ins().sqrt(first),
            Operation::FloatOfInt => self.builder.ins().fcvt_from_sint(F64, first),
            Operation::IntOfFloat => self.builder.ins().fcvt_to_sint_sat(I64, first),
            Operation::FloatBits => self.bits(first),
            Operation::Select => self.builder.ins().select(first, values[1], last),
            _ => unreachable!("{operation:?} is not arithmetic"),
        }
    }

    pub(super) fn bits(&mut self, value: clif::Value) -> clif::Value {
        match self.builder.func.dfg.value_type(value) {
            F64 => self.builder.ins().bitcast(I64, MemFlagsData::new(), value),
            _ => value,
        }
    }

    pub(super) fn truth(&mut self, condition: IntCC, left: clif::Value, right: clif::Value) -> clif::Value {
        let flag = self.builder.ins().icmp(condition, left, right);
        self.builder.ins().uextend(I64, flag)
    }

    /// Cranelift takes shift counts modulo the width, as Lw does.
    fn integer(
        &mut self,
        operation: IntOperation,
        left: clif::Value,
        right: clif::Value,
        right_atom: Atom,
    ) -> clif::Value {
        let is_tame_divisor = matches!(right_atom, Atom::Int(divisor) if divisor != -1);
        match operation {
            IntOperation::Add => self.builder.ins().iadd(left, right),
            IntOperation::Subtract => self.builder.ins().isub(left, right),
            IntOperation::Multiply => self.builder.ins().imul(left, right),
            IntOperation::Divide if is_tame_divisor => self.builder.ins().sdiv(left, right),
            IntOperation::Divide => self.wrapping_divide(left, right),
            // Unlike `sdiv`, this is defined for `min_int` and -1.
            IntOperation::Remainder => self.builder.ins().srem(left, right),
            IntOperation::And => self.builder.ins().band(left, right),
            IntOperation::Or => self.builder.ins().bor(left, right),
            IntOperation::Xor => self.builder.ins().bxor(left, right),
            IntOperation::ShiftLeft => self.builder.ins().ishl(left, right),
            IntOperation::ShiftRight => self.builder.ins().sshr(left, right),
            IntOperation::ShiftRightLogical => self.builder.ins().ushr(left, right),
            IntOperation::RotateLeft => self.builder.ins().rotl(left, right),
            IntOperation::Order => {
                let greater = self.truth(IntCC::SignedGreaterThan, left, right);
                let less = self.truth(IntCC::SignedLessThan, left, right);
                self.builder.ins().isub(greater, less)
            }
        }
    }

    /// `sdiv` traps on `min_int / -1`, so a divisor of -1 negates instead.
    fn wrapping_divide(&mut self, dividend: clif::Value, divisor: clif::Value) -> clif::Value {
        let done = self.builder.create_block();
        let quotient = self.builder.append_block_param(done, I64);
        let is_minus_one = self.builder.ins().icmp_imm_s(IntCC::Equal, divisor, -1);
        self.rarely(is_minus_one, |lowerer| {
            let negated = lowerer.builder.ins().ineg(dividend);
            lowerer.builder.ins().jump(done, &[negated.into()]);
            false
        });
        let divided = self.builder.ins().sdiv(dividend, divisor);
        self.builder.ins().jump(done, &[divided.into()]);
        self.builder.switch_to_block(done);
        quotient
    }
}
