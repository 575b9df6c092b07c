//! Tests a recursion's base cases in its callers, and inlines a small recursion into itself once.
//!
//! Cranelift saves registers on entry to a function, even on a path that needs none. Half of the calls in a tree
//! recursion reach a base case, and so pay for a frame only to return.

use super::{modulo_cons, worker};
use crate::ir::{
    Atom, Block, BlockData, Body, Callee, ENTRY, FunctionId, Operation, Program, Reach, Role, Terminator, Transfer,
};

const MOST_INSTRUCTIONS_IN_A_STEP: usize = 4;
const MOST_CASES: usize = 3;
const LARGEST_UNROLLED: usize = 40;

pub fn peel(program: &mut Program) {
    for function in Reach::new(program).functions {
        let data = &program.functions[function];
        let recursions = data.body.calls().filter(|call| call.0 == Callee::Direct(function)).count();
        if data.role != Role::Ordinary
            || recursions == 0
            || modulo_cons::sites(function, &data.body).len() == recursions
        {
            continue;
        }
        let (Some(test), body) = (base_test(&data.body), data.body.clone()) else { continue };
        let worker = worker::copy(program, function);
        if test == ENTRY {
            program.edit(worker, |_, body| drop_base_cases(body));
        }
        guard(program, function, &body, test, worker);
        if body.size() <= LARGEST_UNROLLED {
            let [inner, inner_guard] = [worker, function].map(|original| worker::copy(program, original));
            program.functions[inner].role = Role::Wrapper;
            guard(program, inner_guard, &body, test, inner);
            program.edit(worker, |_, body| redirect_calls(body, function, inner_guard));
        }
    }
}

fn is_cheap(block: &BlockData) -> bool {
    block.instructions.len() <= MOST_INSTRUCTIONS_IN_A_STEP
        && block.instructions.iter().all(|instruction| instruction.operation.is_removable())
}

fn is_base_case(block: &BlockData) -> bool {
    is_cheap(block) && block.terminator.transfer == Transfer::Return
}

/// The function's first test, if it decides between a base case and more work. It may head a loop.
fn base_test(body: &Body) -> Option<Block> {
    let test = if let Transfer::Jump(header) = body.blocks[ENTRY].terminator.transfer { header } else { ENTRY };
    let successors = body.blocks[test].terminator.successors();
    let base_cases = successors.iter().filter(|&&successor| is_base_case(&body.blocks[successor])).count();
    let is_small = is_cheap(&body.blocks[ENTRY]) && is_cheap(&body.blocks[test]) && successors.len() <= MOST_CASES;
    (is_small && (1..successors.len()).contains(&base_cases)).then_some(test)
}

/// Only where one way is left: among several, the test has to stay.
fn drop_base_cases(body: &mut Body) {
    let mut others = body.blocks[ENTRY].terminator.successors();
    others.retain(|&mut successor| !is_base_case(&body.blocks[successor]));
    if let [only] = others[..] {
        body.blocks[ENTRY].terminator = Terminator::jump(only, &[]);
        body.renumber();
    }
}

/// Makes `wrapper` do the test and the base cases of `original`, and leave the rest to `worker`.
fn guard(program: &mut Program, wrapper: FunctionId, original: &Body, test: Block, worker: FunctionId) {
    worker::wrap(program, wrapper, |_, builder| {
        builder.body = original.clone();
        let parameters: Vec<Atom> = builder.parameters();
        let call = builder.block(&[]);
        for successor in original.blocks[test].terminator.successors() {
            if !is_base_case(&original.blocks[successor]) {
                builder.body.blocks[successor] =
                    BlockData { terminator: Terminator::jump(call, &[]), ..BlockData::default() };
            }
        }
        builder.enter(call);
        builder.terminate(Transfer::TailCall(Callee::Direct(worker)), &parameters);
    });
}

fn redirect_calls(body: &mut Body, from: FunctionId, to: FunctionId) {
    let instructions = body.blocks.values_mut().flat_map(|block| &mut block.instructions);
    for call in instructions.filter(|instruction| instruction.operation == Operation::Call(Callee::Direct(from))) {
        call.operation = Operation::Call(Callee::Direct(to));
    }
}
