//! Comparing, hashing and showing: functions that are generated for each type at which they are used.

mod compare;
mod hash;
mod show;

use lwc_frontend::core_ir::{self as core};
use rustc_hash::FxHashMap;

use super::Mono;
use crate::ir::{Atom, Builder, Comparison, FunctionId, INT, IntOperation, Operation, TypeId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Purpose {
    Compare(compare::Request),
    Hash,
    Show,
    /// Writes a value into the text that `Show` builds.
    Write,
}

#[derive(Default)]
pub struct Generated {
    functions: FxHashMap<(Purpose, core::TypeId), FunctionId>,
    pending: Vec<(Purpose, core::TypeId, FunctionId)>,
    has_function: FxHashMap<core::TypeId, bool>,
}

impl Mono<'_> {
    fn generated(&mut self, purpose: Purpose, ground: core::TypeId) -> FunctionId {
        if let Some(&function) = self.generated.functions.get(&(purpose, ground)) {
            return function;
        }
        let ty = self.lower(ground);
        let (name, parameters, result) = match purpose {
            Purpose::Compare(_) => ("compare", vec![ty, ty], INT),
            Purpose::Hash => ("hash", vec![INT, ty], INT),
            Purpose::Show => ("show", vec![ty], crate::ir::STRING),
            Purpose::Write => ("write", vec![ty, INT], INT),
        };
        let function = self.program.declare(format!("{name}:{ty}").into(), parameters, vec![result]);
        self.generated.functions.insert((purpose, ground), function);
        self.generated.pending.push((purpose, ground, function));
        function
    }

    /// Says whether there was a function to generate.
    pub fn generate_next(&mut self) -> bool {
        let Some((purpose, ty, function)) = self.generated.pending.pop() else { return false };
        let mut builder = Builder::new(&self.program.functions[function].parameters);
        match purpose {
            Purpose::Compare(request) => self.generate_compare(&mut builder, request, ty),
            Purpose::Hash => self.generate_hash(&mut builder, ty),
            Purpose::Show => self.generate_show(&mut builder, ty, function),
            Purpose::Write => self.generate_write(&mut builder, ty),
        }
        self.program.define(function, builder.finish());
        true
    }

    pub fn tag(&mut self, builder: &mut Builder, ty: core::TypeId, value: Atom) -> Atom {
        match self.lower(ty) {
            _ if self.types.wrapped(ty).is_some() => Atom::Int(0),
            INT => value,
            _ => builder.emit(Operation::Tag, &[value], INT),
        }
    }

    /// Loads a field, an item or a content whose ground type is `ty`.
    fn read(&mut self, builder: &mut Builder, operation: Operation, arguments: &[Atom], ty: core::TypeId) -> Atom {
        builder.emit(operation, arguments, self.lower(ty))
    }
}

/// Runs `step` on each index below `length`, with a state of type `ty`, and gives the last state.
fn fold_indexes(
    builder: &mut Builder,
    length: Atom,
    (first, ty): (Atom, TypeId),
    step: impl FnOnce(&mut Builder, Atom, Atom) -> Atom,
) -> Atom {
    let header = builder.block(&[INT, ty]);
    builder.jump(header, &[Atom::Int(0), first]);
    let [index, state] = builder.enter(header)[..] else { unreachable!() };
    let has_more = builder.compare(Comparison::Less, index, length);
    builder.leave_if(has_more, |builder| {
        let next = [builder.int(IntOperation::Add, index, Atom::Int(1)), step(builder, index, state)];
        builder.jump(header, &next);
    });
    state
}
