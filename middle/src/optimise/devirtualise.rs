//! Where the whole program makes only one kind of closure of a type, every call of that type is a call of its function.
//! This reaches functions that are kept in data, such as the order of a map.

use rustc_hash::FxHashMap;

use crate::ir::{Arguments, Body, Callee, ClosureKind, Instruction, Operation, Program, Reach, Role, Transfer, TypeId};

pub fn devirtualise(program: &mut Program) {
    let reach = Reach::new(program);
    let mut only_kinds = FxHashMap::<TypeId, Option<ClosureKind>>::default();
    for &ClosureKind { function, held } in &reach.closures {
        // Applying a closure to too few arguments makes another.
        for kind in (held..program.functions[function].parameters.len()).map(|held| ClosureKind { function, held }) {
            let only = only_kinds.entry(program.closure_type(kind)).or_insert(Some(kind));
            *only = only.filter(|&only| only == kind);
        }
    }
    let target = |program: &Program, body: &Body, arguments: &[_]| {
        let kind = (*only_kinds.get(&program.type_of(body, arguments[0]))?)?;
        (kind.held + arguments.len() - 1 == program.functions[kind.function].parameters.len()).then_some(kind)
    };

    for function in reach.functions {
        let data = &program.functions[function];
        let is_direct =
            |(callee, arguments)| callee == Callee::Closure && target(program, &data.body, arguments).is_some();
        if data.role == Role::Opaque || !data.body.calls().any(is_direct) {
            continue;
        }
        program.edit(function, |program, body| {
            for block in body.blocks.keys() {
                let mut data = std::mem::take(&mut body.blocks[block]);
                let mut instructions = Vec::new();
                let mut redirect = |callee: &mut Callee,
                                    arguments: &mut Arguments,
                                    instructions: &mut Vec<Instruction>| {
                    let Some(kind) = (*callee == Callee::Closure).then(|| target(program, body, arguments)).flatten()
                    else {
                        return;
                    };
                    let closure = arguments.remove(0);
                    for (index, &ty) in program.functions[kind.function].parameters[..kind.held].iter().enumerate() {
                        let held = body.values.push(ty);
                        instructions.push(Instruction::new(&[held], Operation::Held(index), &[closure]));
                        arguments.insert(index, held.into());
                    }
                    *callee = Callee::Direct(kind.function);
                };
                for mut instruction in data.instructions {
                    if let Operation::Call(callee) = &mut instruction.operation {
                        redirect(callee, &mut instruction.arguments, &mut instructions);
                    }
                    instructions.push(instruction);
                }
                if let Transfer::TailCall(callee) = &mut data.terminator.transfer {
                    redirect(callee, &mut data.terminator.arguments, &mut instructions);
                }
                data.instructions = instructions;
                body.blocks[block] = data;
            }
        });
    }
}
