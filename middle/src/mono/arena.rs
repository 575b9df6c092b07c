//! `Arena.scope` and `Arena.loop`. Each use gets an opaque function, so that no allocation moves across its scope.

use super::Translator;
use crate::ir::{ADDRESS, Atom, Builder, Callee, Comparison, INT, IntOperation, Operation, Role, TypeId};

/// `Arena.loop` compacts once its scope holds this much more than one and a half times what was live last time.
/// Copying then costs at most three bytes for each byte allocated, and a small state stays in the cache.
const SLACK_BYTES: i64 = 512 * 1024;

const SOME: usize = 1;

impl Translator<'_, '_> {
    fn call_opaque(
        &mut self,
        name: &str,
        arguments: &[Atom],
        result: TypeId,
        build: impl FnOnce(&mut Builder),
    ) -> Atom {
        let parameters: Vec<TypeId> = arguments.iter().map(|&argument| self.type_of(argument)).collect();
        let mut builder = Builder::new(&parameters);
        build(&mut builder);
        let program = &mut self.mono.program;
        let function = program.declare(name.into(), parameters, vec![result]);
        program.functions[function].role = Role::Opaque;
        program.define(function, builder.finish());
        self.builder.call(function, arguments, result)
    }

    pub fn arena_scope(&mut self, action: Atom, result: TypeId) -> Atom {
        let is_pointer = self.mono.program.types.is_pointer(result);
        self.call_opaque("Arena.scope", &[action], result, |builder| {
            let action = builder.parameters()[0];
            let outer = builder.emit_many(Operation::Enter, &[], &[ADDRESS; 3]);
            let value = builder.emit(Operation::Call(Callee::Closure), &[action, Atom::UNIT], result);
            let kept = keep_only(builder, value, result, is_pointer);
            builder.effect(Operation::Leave, &outer);
            builder.give_back(kept);
        })
    }

    pub fn arena_loop(&mut self, step: Atom, first: Atom) -> Atom {
        let ty = self.type_of(first);
        let types = &self.mono.program.types;
        let (is_pointer, option) = (types.is_pointer(ty), types.applied(self.type_of(step), 1));
        self.call_opaque("Arena.loop", &[step, first], ty, |builder| {
            let parameters = builder.parameters();
            let outer = builder.emit_many(Operation::Enter, &[], &[ADDRESS; 3]);
            let header = builder.block(&[ty, INT]);
            builder.jump(header, &[parameters[1], Atom::Int(SLACK_BYTES)]);

            let [state, limit] = builder.enter(header)[..] else { unreachable!() };
            let outcome = builder.emit(Operation::Call(Callee::Closure), &[parameters[0], state], option);
            let tag = builder.emit(Operation::Tag, &[outcome], INT);
            let (goes_on, done) = builder.branch(tag);

            builder.enter(goes_on);
            let next = builder.emit(Operation::Field(SOME, 0), &[outcome], ty);
            let young = builder.emit(Operation::YoungBytes, &[], INT);
            let has_room = builder.compare(Comparison::Less, young, limit);
            builder.leave_if(has_room, |builder| builder.jump(header, &[next, limit]));
            let kept = keep_only(builder, next, ty, is_pointer);
            let live = builder.emit(Operation::YoungBytes, &[], INT);
            let half = builder.int(IntOperation::ShiftRight, live, Atom::Int(1));
            let grown = builder.int(IntOperation::Add, live, half);
            let limit = builder.int(IntOperation::Add, grown, Atom::Int(SLACK_BYTES));
            builder.jump(header, &[kept, limit]);

            builder.enter(done);
            let last = keep_only(builder, state, ty, is_pointer);
            builder.effect(Operation::Leave, &outer);
            builder.give_back(last);
        })
    }
}

fn keep_only(builder: &mut Builder, value: Atom, ty: TypeId, is_pointer: bool) -> Atom {
    if is_pointer {
        return builder.emit(Operation::Compact, &[value], ty);
    }
    builder.effect(Operation::Release, &[]);
    value
}
