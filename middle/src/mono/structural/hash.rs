//! Hashing, as [`lwc_runtime::hash`] defines it. A generated function mixes a value into a state.

use lwc_frontend::core_ir::{self as core, Constructor};
use lwc_runtime::hash::{DISCARDED_BITS, MULTIPLIER, NAN_BITS, ROTATION};

use super::{Mono, Purpose, fold_indexes};
use crate::ir::{
    Atom, Builder, Callee, Comparison, FLOAT, FloatOperation, INT, IntOperation, Operation, RuntimeFunction, Transfer,
};

fn scramble(builder: &mut Builder, left: Atom, right: Atom) -> Atom {
    let combined = builder.int(IntOperation::Xor, left, right);
    builder.int(IntOperation::Multiply, combined, Atom::Int(MULTIPLIER.cast_signed()))
}

fn mix(builder: &mut Builder, state: Atom, word: Atom) -> Atom {
    let rotated = builder.int(IntOperation::RotateLeft, state, Atom::Int(ROTATION.into()));
    scramble(builder, rotated, word)
}

fn float_bits(builder: &mut Builder, number: Atom) -> Atom {
    let without_negative_zero = builder.emit(Operation::Float(FloatOperation::Add), &[number, Atom::float(0.0)], FLOAT);
    let bits = builder.emit(Operation::FloatBits, &[without_negative_zero], INT);
    let is_number = builder.emit(Operation::FloatCompare(Comparison::Equal), &[number, number], INT);
    builder.emit(Operation::Select, &[is_number, bits, Atom::Int(NAN_BITS.cast_signed())], INT)
}

impl Mono<'_> {
    pub fn hash(&mut self, builder: &mut Builder, ty: core::TypeId, value: Atom) -> Atom {
        let state = self.mix_value(builder, Atom::Int(0), ty, value);
        let high = builder.int(IntOperation::ShiftRightLogical, state, Atom::Int(32));
        let spread = scramble(builder, state, high);
        builder.int(IntOperation::ShiftRightLogical, spread, Atom::Int(DISCARDED_BITS.into()))
    }

    fn mix_value(&mut self, builder: &mut Builder, state: Atom, ty: core::TypeId, value: Atom) -> Atom {
        let function = self.generated(Purpose::Hash, ty);
        builder.call(function, &[state, value], INT)
    }

    pub(super) fn generate_hash(&mut self, builder: &mut Builder, ty: core::TypeId) {
        let [state, value] = builder.parameters()[..] else { unreachable!() };
        let (constructor, arguments) = self.types.head(ty);
        let result = match (constructor, arguments.first().copied()) {
            (Constructor::Function, _) => state,
            (Constructor::Int | Constructor::Bool | Constructor::Char, _) => mix(builder, state, value),
            (Constructor::Float, _) => {
                let word = float_bits(builder, value);
                mix(builder, state, word)
            }
            (Constructor::String, _) => {
                let word = builder.emit(Operation::Runtime(RuntimeFunction::StringHash), &[value], INT);
                mix(builder, state, word)
            }
            (Constructor::Ref, Some(content)) => {
                let value = self.read(builder, Operation::RefGet, &[value], content);
                self.mix_value(builder, state, content, value)
            }
            (Constructor::Array, Some(item)) => {
                let length = builder.emit(Operation::Length, &[value], INT);
                let state = mix(builder, state, length);
                fold_indexes(builder, length, (state, INT), |builder, index, state| {
                    let value = self.read(builder, Operation::ItemGet, &[value, index], item);
                    self.mix_value(builder, state, item, value)
                })
            }
            _ => return self.hash_cases(builder, state, ty, value),
        };
        builder.give_back(result);
    }

    fn hash_cases(&mut self, builder: &mut Builder, mut state: Atom, ty: core::TypeId, value: Atom) {
        let (cases, tag) = (self.types.cases(ty), self.tag(builder, ty, value));
        if let Constructor::Data(_) = self.types.head(ty).0 {
            state = mix(builder, state, tag);
        }
        if let Some(payload) = self.types.wrapped(ty) {
            let function = self.generated(Purpose::Hash, payload);
            return builder.terminate(Transfer::TailCall(Callee::Direct(function)), &[state, value]);
        }
        if self.lower(ty) == INT {
            return builder.give_back(state);
        }
        for (tag, block) in builder.switch(tag, cases.len()).into_iter().enumerate() {
            builder.enter(block);
            builder.give_back(state);
            let mut state = state;
            for (index, &field) in cases[tag].fields.iter().enumerate() {
                let part = self.read(builder, Operation::Field(tag, index), &[value], field);
                if index + 1 == cases[tag].fields.len() {
                    let function = self.generated(Purpose::Hash, field);
                    builder.terminate(Transfer::TailCall(Callee::Direct(function)), &[state, part]);
                } else {
                    state = self.mix_value(builder, state, field, part);
                }
            }
        }
    }
}
