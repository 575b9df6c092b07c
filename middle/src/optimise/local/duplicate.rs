//! Gives a jump its own copy of the test that it goes to.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::local_refs;
use crate::ir::{Atom, Block, BlockData, Body, ENTRY, Instruction, Operation, Program, Terminator, Type, Value};

/// A jump that gets its own copy of its target, with the successor that the copy will go to if that is plain already.
pub struct Duplicate {
    pub source: Block,
    pub target: Block,
    pub successor: Option<Block>,
}

/// Those with one target must stand together.
pub fn duplicate(program: &mut Program, body: &mut Body, copies: &[Duplicate]) {
    let mut targets: Vec<Block> = copies.iter().map(|copy| copy.target).collect();
    targets.dedup();
    // The values of a copied block will have several definitions. Passing them through refs, and then promoting those,
    // puts parameters wherever the definitions meet.
    pass_through_refs(program, body, &targets);
    for &Duplicate { source, target, successor } in copies {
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
