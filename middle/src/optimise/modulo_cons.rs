//! Tail recursion modulo cons. In `f x :: map f rest` all that is left after the call is to make a cell, so the cell is
//! made first, with a hole, and the recursion becomes a loop that fills the hole.
//!
//! Filling needs no write barrier: the newest cell is carried round the loop, so no release can come below it,
//! and `release/` sees to it that a store on the way pins all of the result or none.

use super::local::block_parameters;
use crate::ir::{
    ADDRESS, Atom, Block, Body, Builder, Callee, ENTRY, FunctionId, Instruction, Operation, Program, Reach, Role,
    Transfer, TypeId,
};

/// A block that ends in a recursive call at this index, then only steps that can come first, then returns objects
/// nested around the call's result.
pub struct Site {
    block: Block,
    call: usize,
}

pub fn transform(program: &mut Program) {
    let reach = Reach::new(program);
    let finite = reach.without_endless_tail_calls(program);
    for function in reach.functions {
        let data = &program.functions[function];
        let sites = sites(function, &data.body);
        // The function's other tail calls will have to come back to fill the last hole.
        if !sites.is_empty() && data.role == Role::Ordinary && finite.contains(function) {
            let (parameters, result) = (data.parameters.clone(), data.results[0]);
            program.edit(function, |_, body| make_loop(body, &sites, &parameters, result));
        }
    }
}

pub fn sites(function: FunctionId, body: &Body) -> Vec<Site> {
    let site = |block: Block| {
        let data = &body.blocks[block];
        let call = data
            .instructions
            .iter()
            .rposition(|instruction| instruction.operation == Operation::Call(Callee::Direct(function)))?;
        let &[result] = &data.instructions[call].results[..] else { return None };
        let mut wrapped = vec![Atom::from(result)];
        for Instruction { operation, arguments, results } in &data.instructions[call + 1..] {
            let mut uses = arguments.iter().filter(|argument| wrapped.contains(argument));
            match (operation, uses.next(), uses.next()) {
                (Operation::Construct(_), Some(inner), None) if Some(inner) == wrapped.last() => {
                    wrapped.push(results[0].into())
                }
                (Operation::Construct(_) | Operation::Closure(_), None, _) => {}
                (_, None, _) if operation.is_repeatable() => {}
                _ => return None,
            }
        }
        let is_returned = data.terminator.transfer == Transfer::Return
            && data.terminator.arguments[..] == wrapped[wrapped.len() - 1..];
        (wrapped.len() > 1 && is_returned).then_some(Site { block, call })
    };
    body.blocks.keys().filter_map(site).collect()
}

fn make_loop(body: &mut Body, sites: &[Site], parameters: &[TypeId], result: TypeId) {
    let mut builder = Builder::at(std::mem::take(body), ENTRY);
    let header = builder.body.displace_entry(parameters);
    let hole = builder.body.values.push(ADDRESS);
    builder.body.blocks[header].parameters.push(hole);
    let slot = builder.emit(Operation::StackSlot, &[], ADDRESS);
    builder.jump(header, &[builder.parameters(), vec![slot]].concat());

    for Site { block, call } in sites {
        builder.enter(if *block == ENTRY { header } else { *block });
        let data = &mut builder.body.blocks[builder.current];
        let (call, outermost) = (data.instructions.remove(*call), data.terminator.arguments[0]);
        let position = |instruction: &Instruction| {
            instruction.arguments.iter().position(|&argument| argument == call.results[0].into())
        };
        let (cell, index) = data
            .instructions
            .iter_mut()
            .find_map(|cell| position(cell).map(|index| (cell, index)))
            .expect("a site has a cell");
        let Operation::Construct(tag) = cell.operation else { unreachable!("only a cell uses the result") };
        cell.arguments[index] = Atom::Undefined(result);
        let cell = cell.results[0].into();
        builder.effect(Operation::Fill, &[hole.into(), outermost]);
        let next_hole = builder.emit(Operation::FieldAddress(tag, index), &[cell], ADDRESS);
        builder.jump(header, &[&call.arguments[..], &[next_hole]].concat());
    }

    for block in builder.body.blocks.keys() {
        builder.current = block;
        let terminator = builder.body.blocks[block].terminator.clone();
        let last = match terminator.transfer {
            Transfer::Return => terminator.arguments[0],
            Transfer::TailCall(callee) => builder.emit(Operation::Call(callee), &terminator.arguments, result),
            _ => continue,
        };
        builder.effect(Operation::Fill, &[hole.into(), last]);
        let whole = builder.emit(Operation::ReadSlot, &[slot], result);
        builder.give_back(whole);
    }
    *body = builder.finish();
    block_parameters::remove_redundant(body);
}
