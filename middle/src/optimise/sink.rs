//! Moves an allocation or a load down to the branch that uses it, so that the other branches do not pay for it.

use cranelift_entity::SecondaryMap;

use crate::ir::{Atom, Block, Body, Flow, Instruction, Loops, Operation, Value};

pub fn sink(body: &mut Body) {
    if body.blocks.len() == 1 {
        return;
    }
    let flow = Flow::new(body);
    let loops = Loops::new(body, &flow);
    // The lowest block that dominates all uses. Uses come after definitions, so a backward sweep sees them all first.
    let mut needed_in = SecondaryMap::<Value, Option<Block>>::new();
    let note = |needed_in: &mut SecondaryMap<Value, Option<Block>>, atoms: &[Atom], block: Block| {
        for value in atoms.iter().filter_map(|atom| atom.value()) {
            needed_in[value] = Some(needed_in[value].map_or(block, |other| flow.common_dominator(block, other)));
        }
    };
    let mut backward = SecondaryMap::<Block, Vec<Instruction>>::new();
    for (block, data) in body.blocks.iter_mut().rev() {
        note(&mut needed_in, &data.terminator.arguments, block);
        for instruction in data.instructions.drain(..).rev() {
            let can_move = instruction.operation.is_repeatable()
                || matches!(instruction.operation, Operation::Construct(_) | Operation::Closure(_));
            let mut target = if can_move { needed_in[instruction.results[0]] } else { Some(block) };
            // Inside another loop it would run more often.
            while let Some(header) =
                target.and_then(|target| loops.innermost(target)).filter(|&header| !loops.contains(header, block))
            {
                target = Some(flow.dominator(header));
            }
            if let Some(target) = target {
                note(&mut needed_in, &instruction.arguments, target);
                backward[target].push(instruction);
            }
        }
    }
    for (block, data) in body.blocks.iter_mut() {
        data.instructions.extend(backward[block].drain(..).rev());
    }
}
