//! Finds calls that have come to be in tail position, and turns a function's tail calls to itself into a loop.

use crate::ir::{Atom, Body, Callee, ENTRY, FunctionId, Operation, Terminator, Transfer, TypeId};

/// Returns where the result is made rather than after a join, which is where other passes look for it.
pub fn expose(body: &mut Body) {
    let mut changed = false;
    for block in body.blocks.keys().rev() {
        if let Transfer::Jump(target) = body.blocks[block].terminator.transfer
            && body.blocks[target].instructions.is_empty()
            && body.blocks[target].terminator.transfer == Transfer::Return
        {
            let passed = |atom: Atom| {
                body.passed_by(&body.blocks[block]).find(|pair| atom == pair.0.into()).map_or(atom, |pair| pair.1)
            };
            let arguments = body.blocks[target].terminator.arguments.iter().copied().map(passed).collect();
            body.blocks[block].terminator = Terminator { transfer: Transfer::Return, arguments };
            changed = true;
        }
        let data = &mut body.blocks[block];
        if let Some(last) = data.instructions.last()
            && let (Operation::Call(callee), Transfer::Return) = (last.operation, &data.terminator.transfer)
            && last.results.iter().map(|&result| Atom::from(result)).eq(data.terminator.arguments.iter().copied())
        {
            data.terminator = Terminator::new(Transfer::TailCall(callee), &last.arguments);
            data.instructions.pop();
        }
    }
    if changed {
        body.renumber();
    }
}

pub fn make_loop(function: FunctionId, body: &mut Body) -> bool {
    let self_call = Transfer::TailCall(Callee::Direct(function));
    if !body.blocks.values().any(|block| block.terminator.transfer == self_call) {
        return false;
    }
    let types: Vec<TypeId> = body.parameters().iter().map(|&parameter| body.values[parameter]).collect();
    let header = body.displace_entry(&types);
    let arguments: Vec<Atom> = body.parameters().iter().map(|&parameter| parameter.into()).collect();
    body.blocks[ENTRY].terminator = Terminator::jump(header, &arguments);
    for block in body.blocks.values_mut().filter(|block| block.terminator.transfer == self_call) {
        block.terminator.transfer = Transfer::Jump(header);
    }
    body.renumber();
    true
}
