//! Known-case elimination across joins. Where a jump passes a known value to a block that only tests it, the test is
//! copied to the jump, where the simplifier decides it. So a caller's match meets the constructors of an inlined callee.

use super::duplicate::{Duplicate, duplicate};
use crate::ir::{Atom, BlockData, Body, Flow, IntOperation, Operation, Program, Transfer};
use crate::optimise::object::{Definitions, Head};

const MOST_COPIED_INSTRUCTIONS: usize = 8;

pub fn thread_jumps(program: &mut Program, body: &mut Body) -> bool {
    let copies = find_copies(program, body);
    if copies.is_empty() {
        return false;
    }
    duplicate(program, body, &copies);
    true
}

fn find_copies(program: &Program, body: &Body) -> Vec<Duplicate> {
    let is_test = |data: &BlockData| {
        !data.parameters.is_empty()
            && data.instructions.len() <= MOST_COPIED_INSTRUCTIONS
            && matches!(data.terminator.transfer, Transfer::Switch(..))
    };
    if !body.blocks.values().skip(1).any(is_test) {
        return Vec::new();
    }
    let (flow, definitions, mut copies) = (Flow::new(body), body.definitions(), Vec::new());
    // Copying a loop's header would give the loop a second entrance.
    for (target, data) in body.blocks.iter().filter(|&(block, data)| is_test(data) && !flow.is_loop_header(block)) {
        let Transfer::Switch(cases, default) = &data.terminator.transfer else { continue };
        let (tested, is_compared) = match definitions.defining(data.terminator.arguments[0]) {
            Some((Operation::Tag, &[object])) => (object, false),
            Some((Operation::Compare(_), &[left, Atom::Int(_)])) if cases.len() == 1 => (left, true),
            _ => (data.terminator.arguments[0], false),
        };
        let Some(position) = data.parameters.iter().position(|&parameter| tested == parameter.into()) else { continue };
        let successor =
            |key: i64| cases.binary_search_by_key(&key, |case| case.0).map_or(*default, |index| cases[index].1);
        for &source in &flow.predecessors[target] {
            let argument = body.blocks[source].terminator.arguments[position];
            let is_truth = matches!(
                definitions.defining(argument),
                Some((Operation::Int(IntOperation::Order) | Operation::Compare(_) | Operation::FloatCompare(_), _))
            );
            let successor = match (argument, definitions.object(program, argument)) {
                (Atom::Int(_), _) if is_compared => None,
                (Atom::Int(key), _) => Some(successor(key)),
                (_, Some((Head::Variant(tag), _))) => Some(successor(tag as i64)),
                _ if is_truth && cases.len() == 1 => None,
                _ => continue,
            };
            copies.push(Duplicate { source, target, successor });
        }
    }
    copies
}
