//! A branch that only chooses between cheap values becomes a selection, which cannot be mispredicted.

use crate::ir::{Atom, BlockData, Body, Comparison, FLOAT, INT, Instruction, Operation, Terminator, Transfer};

const MOST_INSTRUCTIONS_IN_AN_ARM: usize = 2;
const MOST_SELECTIONS: usize = 2;

pub fn convert_branches(body: &mut Body) {
    for block in body.blocks.keys().rev() {
        let Transfer::Switch(ref cases, yes) = body.blocks[block].terminator.transfer else { continue };
        let &[(key, no)] = &cases[..] else { continue };
        let (when_other, when_key) = (&body.blocks[yes], &body.blocks[no]);
        let Transfer::Jump(join) = when_other.terminator.transfer else { continue };
        let pairs: Vec<(Atom, Atom)> = when_other
            .terminator
            .arguments
            .iter()
            .copied()
            .zip(when_key.terminator.arguments.iter().copied())
            .collect();
        let differing = || pairs.iter().zip(&body.blocks[join].parameters).filter(|(pair, _)| pair.0 != pair.1);
        // Cranelift selects floats with a branch on x86-64.
        if yes == no
            || when_key.terminator.transfer != Transfer::Jump(join)
            || !(is_cheap(when_other) && is_cheap(when_key))
            || differing().count() > MOST_SELECTIONS
            || differing().any(|(_, &parameter)| body.values[parameter] == FLOAT)
        {
            continue;
        }
        let mut instructions = [&when_other.instructions[..], &when_key.instructions[..]].concat();
        let mut emit = |body: &mut Body, operation, arguments: &[Atom], ty| {
            let result = body.values.push(ty);
            instructions.push(Instruction::new(&[result], operation, arguments));
            Atom::from(result)
        };
        let mut condition = body.blocks[block].terminator.arguments[0];
        if key != 0 {
            condition = emit(body, Operation::Compare(Comparison::NotEqual), &[condition, Atom::Int(key)], INT);
        }
        let mut arguments = Vec::new();
        for ((other, chosen), parameter) in pairs.into_iter().zip(body.blocks[join].parameters.clone()) {
            let ty = body.values[parameter];
            arguments.push(if other == chosen {
                other
            } else {
                emit(body, Operation::Select, &[condition, other, chosen], ty)
            });
        }
        body.blocks[block].instructions.append(&mut instructions);
        body.blocks[block].terminator = Terminator::jump(join, &arguments);
    }
    body.renumber();
}

fn is_cheap(arm: &BlockData) -> bool {
    let is_quick = |operation: Operation| {
        operation.is_arithmetic() && matches!(operation, Operation::Int(_) | Operation::Compare(_))
    };
    arm.instructions.len() <= MOST_INSTRUCTIONS_IN_AN_ARM
        && arm.instructions.iter().all(|instruction| is_quick(instruction.operation))
}
