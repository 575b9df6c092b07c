//! Known-case elimination across joins. Where a jump passes a known value to a block that only tests it, the test is
//! copied to the jump, where the simplifier decides it. So a caller's match meets the constructors of an inlined callee.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::local_refs;
use crate::ir::{
    Atom, Block, BlockData, Body, ENTRY, Flow, Instruction, IntOperation, Operation, Program, Terminator, Transfer,
    Type, Value,
};
use crate::optimise::object::{Definitions, Head};

const MOST_COPIED_INSTRUCTIONS: usize = 8;

/// A jump that gets its own copy of its target, with the successor that the copy will go to if that is plain already.
struct Copy {
    source: Block,
    target: Block,
    successor: Option<Block>,
}

pub fn thread_jumps(program: &mut Program, body: &mut Body) -> bool {
    let copies = find_copies(program, body);
    if copies.is_empty() {
        return false;
    }
    let mut targets: Vec<Block> = copies.iter().map(|copy| copy.target).collect();
    targets.dedup();
    // The values of a copied block will have several definitions. Passing them through refs, and then promoting those,
    // puts parameters wherever the definitions meet.
    pass_through_refs(program, body, &targets);
    for Copy { source, target, successor } in copies {
        let mut copy = body.blocks[target].clone();
        let renamed: FxHashMap<Value, Value> =
            copy.defined().map(|value| (value, body.values.push(body.values[value]))).collect();
        copy.rename(|value| renamed.get(&value).copied().unwrap_or(value));
        match successor {
            Some(successor) => copy.terminator = Terminator::jump(successor, &[]),
            None => give_own_successors(body, &mut copy.terminator),
        }
        let copy = body.blocks.push(copy);
        body.blocks[source].terminator.retarget(|_| copy);
    }
    for target in targets {
        let mut terminator = std::mem::take(&mut body.blocks[target].terminator);
        give_own_successors(body, &mut terminator);
        body.blocks[target].terminator = terminator;
    }
    body.renumber();
    local_refs::promote(body);
    super::block_parameters::remove_redundant(body);
    true
}

fn find_copies(program: &Program, body: &Body) -> Vec<Copy> {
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
            copies.push(Copy { source, target, successor });
        }
    }
    copies
}

fn pass_through_refs(program: &mut Program, body: &mut Body, targets: &[Block]) {
    let mut cells = IndexMap::<Value, (Block, Value), FxBuildHasher>::default();
    for &target in targets {
        for value in body.blocks[target].defined() {
            cells.insert(value, (target, body.values.push(program.types.intern(Type::Ref(body.values[value])))));
        }
    }
    body.redefine_where_used(|block, value| {
        let &(_, cell) = cells.get(&value).filter(|cell| cell.0 != block)?;
        Some((Operation::RefGet, [cell.into()][..].into()))
    });
    for (value, (target, cell)) in cells {
        let undefined = Atom::Undefined(body.values[value]);
        body.blocks[ENTRY].instructions.push(Instruction::new(&[cell], Operation::RefNew, &[undefined]));
        body.blocks[target].instructions.push(Instruction::new(&[], Operation::RefSet, &[cell.into(), value.into()]));
    }
}

/// The targets of a switch must have no other predecessor.
fn give_own_successors(body: &mut Body, terminator: &mut Terminator) {
    let mut steps = FxHashMap::default();
    terminator.retarget(|successor| {
        let step =
            || body.blocks.push(BlockData { terminator: Terminator::jump(successor, &[]), ..BlockData::default() });
        *steps.entry(successor).or_insert_with(step)
    });
}
