//! Cuts a huge function into parts that tail-call each other.
//!
//! Cranelift needs kilobytes for each instruction of the function that it is compiling, more than linear time, and has
//! one core for it. A jump is a tail call that passes the live values, so any block can start a function of its own.
//! This pass runs after releases are placed: a mark is then a value like any other, and no scope changes.

mod spill;

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::ir::{
    Atom, Block, BlockData, Body, Builder, Callee, ENTRY, Flow, FunctionId, Loops, Operation, Program, Reach,
    Terminator, Transfer, TypeId, Value,
};

/// No function, and no loop, up to this size is cut. Code that people write by hand stays below it.
const LARGEST_WHOLE: usize = 8_000;
/// The size at which a part is full.
const PART_SIZE: usize = 1_000;
const SMALLEST_PART: usize = 40;
const LONGEST_BLOCK: usize = 100;
/// A part is at least this many times as large as the number of values that it takes, so passing them adds little.
const SIZE_PER_PASSED_VALUE: usize = 8;
const MOST_PASSED_VALUES: usize = 200;

pub fn split_huge_functions(program: &mut Program) {
    let reach = Reach::new(program);
    let may_keep_frame = reach.without_endless_tail_calls(program);
    for mut function in reach.functions {
        let body = &program.functions[function].body;
        // A tail call would give up the frame that a slot is in.
        let has_slot = || body.instructions().any(|instruction| instruction.operation == Operation::StackSlot);
        if body.size() <= LARGEST_WHOLE || has_slot() {
            continue;
        }
        program.edit(function, |_, body| shorten_blocks(body));
        let crowding = crowding_values(&program.functions[function].body);
        if !crowding.is_empty() && may_keep_frame.contains(function) {
            function = spill::spill(program, function, crowding);
        }
        program.edit(function, |program, body| *body = split(program, function, body));
    }
}

/// Blocks that are entered only at the first of them.
#[derive(Default)]
struct Part {
    blocks: Vec<Block>,
    /// The values of other parts that it uses or hands on.
    needs: IndexSet<Value, FxBuildHasher>,
}

/// By their first blocks.
type Parts = IndexMap<Block, Part, FxBuildHasher>;

/// Defines a function for each part but the first, and gives the body of that one.
fn split(program: &mut Program, function: FunctionId, body: &Body) -> Body {
    let flow = Flow::new(body);
    let parts = partition(body, &flow, &choose_cuts(body, &flow));

    let (name, results) = (program.functions[function].name.clone(), program.functions[function].results.clone());
    let mut functions = FxHashMap::default();
    for (&start, part) in &parts[1..] {
        let parameters = types_of(body, body.blocks[start].parameters.iter().chain(&part.needs));
        functions.insert(start, program.declare(format!("{name}:part").into(), parameters, results.clone()));
    }
    for &start in parts[1..].keys() {
        program.define(functions[&start], extract(body, start, &parts, &functions));
    }
    extract(body, ENTRY, &parts, &functions)
}

fn types_of<'a>(body: &Body, values: impl IntoIterator<Item = &'a Value>) -> Vec<TypeId> {
    values.into_iter().map(|&value| body.values[value]).collect()
}

/// Makes places to cut in straight-line code.
fn shorten_blocks(body: &mut Body) {
    for block in body.blocks.keys() {
        while let Some(kept @ 1..) = body.blocks[block].instructions.len().checked_sub(LONGEST_BLOCK) {
            let (next, data) = (body.blocks.next_key(), &mut body.blocks[block]);
            let terminator = std::mem::replace(&mut data.terminator, Terminator::jump(next, &[]));
            let instructions = data.instructions.split_off(kept);
            body.blocks.push(BlockData { parameters: Vec::new(), instructions, terminator });
        }
    }
    body.renumber();
}

/// Climbs the dominator tree, and cuts off the children of a block once it has a full part below it.
fn choose_cuts(body: &Body, flow: &Flow) -> EntitySet<Block> {
    let (loops, spanning) = (Loops::new(body, flow), spanning_values(body));
    let mut loop_sizes = SecondaryMap::<Block, usize>::new();
    for (block, data) in body.blocks.iter() {
        loops.around(block).for_each(|header| loop_sizes[header] += data.size());
    }
    let (mut cuts, mut sizes) = (EntitySet::new(), SecondaryMap::<Block, usize>::new());
    for (block, data) in body.blocks.iter().rev() {
        sizes[block] = data.size() + flow.dominated[block].iter().map(|&child| sizes[child]).sum::<usize>();
        if sizes[block] <= PART_SIZE {
            continue;
        }
        for &child in &flow.dominated[block] {
            // What is live at a loop's header is live throughout the loop.
            let headers = || loops.around(child).filter(|&header| header != child);
            let passed: usize = headers().chain([child]).map(|block| spanning[block.index()]).sum();
            let is_worth_a_call = sizes[child] >= SMALLEST_PART.max(SIZE_PER_PASSED_VALUE * passed);
            // Where jumps overlap, no join dominates the next, so there is no large child to cut off.
            let is_last_resort = sizes[block] > LARGEST_WHOLE
                && flow.predecessors[child].len() > 1
                && passed <= MOST_PASSED_VALUES / SIZE_PER_PASSED_VALUE;
            if passed <= MOST_PASSED_VALUES
                && (is_worth_a_call || is_last_resort)
                && headers().next().is_none_or(|header| loop_sizes[header] > LARGEST_WHOLE)
            {
                sizes[block] -= sizes[child];
                // The new part must be able to go round again.
                cuts.extend(headers().chain([child]));
            }
        }
    }
    cuts
}

fn last_uses(body: &Body) -> SecondaryMap<Value, Option<Block>> {
    let mut last_uses = SecondaryMap::new();
    for (block, data) in body.blocks.iter() {
        data.atoms().filter_map(Atom::value).for_each(|value| last_uses[value] = Some(block));
    }
    last_uses
}

/// Counts, for each block, its parameters and the values that *span* it: they are defined before it, and last used in it
/// or after it. This stands in for liveness, which takes quadratic time where many values are live.
fn spanning_values(body: &Body) -> Vec<usize> {
    let last_uses = last_uses(body);
    let (mut open, mut ending) = (0, SecondaryMap::<Block, usize>::new());
    let count = |(block, data): (Block, &BlockData)| {
        let at_start = open + data.parameters.len();
        for last_use in data.defined().filter_map(|value| last_uses[value]) {
            open += 1;
            ending[last_use] += 1;
        }
        open -= ending[block];
        at_start
    };
    body.blocks.iter().map(count).collect()
}

/// The values that span a block at which there are too many for a cut.
fn crowding_values(body: &Body) -> Vec<Value> {
    let (last_uses, spanning) = (last_uses(body), spanning_values(body));
    let (mut crowding, mut next_crowded) = (Vec::new(), None);
    for (block, data) in body.blocks.iter().rev() {
        crowding.extend(data.defined().filter(|&value| next_crowded.is_some() && last_uses[value] >= next_crowded));
        if spanning[block.index()] > MOST_PASSED_VALUES {
            next_crowded = Some(block);
        }
    }
    crowding
}

/// A part starts at each cut, and wherever two parts meet.
fn partition(body: &Body, flow: &Flow, cuts: &EntitySet<Block>) -> Parts {
    let (mut parts, mut starts) = (Parts::default(), SecondaryMap::<Block, Block>::with_default(ENTRY));
    for block in body.blocks.keys() {
        let mut before =
            flow.predecessors[block].iter().filter(|&&source| source < block).map(|&source| starts[source]);
        let shared = before.next().filter(|&first| !cuts.contains(block) && before.all(|other| other == first));
        starts[block] = shared.unwrap_or(block);
        parts.entry(starts[block]).or_default().blocks.push(block);
    }

    let homes = body.homes();
    for (block, data) in body.blocks.iter() {
        for value in data.atoms().filter_map(Atom::value) {
            let mut pending = vec![block];
            while let Some(start) = pending.pop().map(|block| starts[block]) {
                if start != starts[homes[value]] && parts[&start].needs.insert(value) {
                    pending.extend(&flow.predecessors[start]);
                }
            }
        }
    }
    parts
}

/// The body for one part. It takes the parameters of its first block, then what it needs.
fn extract(whole: &Body, start: Block, parts: &Parts, functions: &FxHashMap<Block, FunctionId>) -> Body {
    let (part, own) = (&parts[&start], &whole.blocks[start].parameters);
    let mut builder = Builder::new(&types_of(whole, own.iter().chain(&part.needs)));
    let (arguments, received) = (builder.parameters(), &builder.body.parameters()[own.len()..]);
    let mut values: FxHashMap<Value, Value> = part.needs.iter().copied().zip(received.iter().copied()).collect();
    let mut blocks = FxHashMap::<Block, Block>::default();
    for &block in &part.blocks {
        let mut data = whole.blocks[block].clone();
        data.rename(|value| *values.entry(value).or_insert_with(|| builder.body.values.push(whole.values[value])));
        blocks.insert(block, builder.body.blocks.push(data));
    }
    builder.jump(blocks[&start], &arguments[..own.len()]);

    for block in &part.blocks {
        let mut terminator = whole.blocks[*block].terminator.clone();
        terminator.retarget(|target| {
            *blocks.entry(target).or_insert_with(|| {
                let exit = builder.block(&types_of(whole, &whole.blocks[target].parameters));
                let mut arguments = builder.enter(exit);
                arguments.extend(parts[&target].needs.iter().map(|needed| Atom::from(values[needed])));
                builder.terminate(Transfer::TailCall(Callee::Direct(functions[&target])), &arguments);
                exit
            })
        });
        builder.body.blocks[blocks[block]].terminator.transfer = terminator.transfer;
    }
    builder.finish()
}
