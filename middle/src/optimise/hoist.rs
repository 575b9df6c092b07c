//! What is the same in every round leaves its loop: the fields of a dictionary that is known only at run time, the
//! lengths of arrays, globals, and a row of a matrix with its index check.

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use super::object::maybe_undefined;
use crate::ir::{
    Arguments, Atom, Block, Body, Flow, GlobalId, Instruction, Loops, Operation, Program, Reach, Role, TypeId, Value,
};

/// The cells and arrays that a loop may change.
#[derive(Clone, Default)]
struct Writes {
    anything: bool,
    types: FxHashSet<TypeId>,
}

/// Takes functions in the order in which they can first run, to know which globals are set by then. A loop may hold a
/// read of a later one, on a path that it cannot take yet, once a call of a closure has been made direct.
pub fn hoist(program: &mut Program) {
    let (mut reach, mut set_globals) = (Reach::default(), EntitySet::new());
    for initialiser in program.initialisers.clone() {
        let earlier = reach.functions.len();
        reach.add_root(program, initialiser.function);
        for &function in &reach.functions[earlier..] {
            if program.functions[function].role != Role::Opaque && program.functions[function].body.has_loop() {
                program.edit(function, |program, body| hoist_from_loops(program, body, &set_globals));
            }
        }
        set_globals.extend(initialiser.globals);
    }
}

fn hoist_from_loops(program: &Program, body: &mut Body, set_globals: &EntitySet<GlobalId>) {
    body.add_preheaders();
    let (flow, mut homes, doubtful) = (Flow::new(body), body.homes(), maybe_undefined(body));
    let loops = Loops::new(body, &flow);
    let writes = writes(program, body, &loops);
    let mut hoisted = FxHashMap::<(Block, Operation, Arguments), Option<Value>>::default();
    let mut replacements = FxHashMap::default();
    for block in body.blocks.keys().filter(|&block| loops.innermost(block).is_some()) {
        // Whether the first round is sure to get here, with nothing done yet that could be seen.
        let mut is_certain = loops.innermost(block) == Some(block);
        for mut instruction in std::mem::take(&mut body.blocks[block].instructions) {
            let resolve = |atom: Atom| atom.value().and_then(|value| replacements.get(&value)).copied().unwrap_or(atom);
            instruction.arguments.iter_mut().for_each(|argument| *argument = resolve(*argument));
            let Instruction { operation, ref arguments, ref results } = instruction;
            let is_invariant = |&header: &Block| {
                let is_unchanged = match operation {
                    Operation::RefGet | Operation::ItemGet => {
                        !writes[header].anything && !writes[header].types.contains(&program.type_of(body, arguments[0]))
                    }
                    Operation::CheckIndex | Operation::CheckDivisor => true,
                    _ => operation.is_repeatable(),
                };
                let mut values = arguments.iter().filter_map(|atom| atom.value());
                is_unchanged && values.all(|value| !loops.contains(header, homes[value]))
            };
            let mut left = loops.around(block).take_while(is_invariant);
            let is_safe = match operation {
                Operation::Global(global) => set_globals.contains(global),
                _ => cannot_fault(program, body, &instruction, &doubtful),
            };
            let header = if is_safe { left.last() } else { left.next().filter(|_| is_certain) };
            let Some(preheader) = header.map(|header| flow.dominator(header)) else {
                is_certain &= operation.is_removable();
                body.blocks[block].instructions.push(instruction);
                continue;
            };
            let result = results.first().copied();
            let first = *hoisted.entry((preheader, operation, arguments.clone())).or_insert(result);
            match result
                .zip(first)
                .filter(|&(result, first)| result != first && body.values[result] == body.values[first])
            {
                Some((result, first)) => _ = replacements.insert(result, first.into()),
                None => {
                    results.iter().for_each(|&result| homes[result] = preheader);
                    body.blocks[preheader].instructions.push(instruction);
                }
            }
        }
    }
    body.substitute(&replacements);
}

fn writes(program: &Program, body: &Body, loops: &Loops) -> SecondaryMap<Block, Writes> {
    let mut writes = SecondaryMap::<Block, Writes>::new();
    for (block, data) in body.blocks.iter() {
        for Instruction { operation, arguments, .. } in &data.instructions {
            if let Operation::RefSet | Operation::ItemSet = operation {
                let ty = program.type_of(body, arguments[0]);
                loops.around(block).for_each(|header| _ = writes[header].types.insert(ty));
            } else if operation.may_write_anything() {
                loops.around(block).for_each(|header| writes[header].anything = true);
            }
        }
    }
    writes
}

/// The loop might never have reached the instruction, so it must be one that any value of its type allows.
fn cannot_fault(program: &Program, body: &Body, instruction: &Instruction, doubtful: &FxHashSet<Value>) -> bool {
    match (instruction.operation, &instruction.arguments[..]) {
        (Operation::RefGet, &[Atom::Static(cell)]) => !matches!(program.statics[cell].parts[0], Atom::Undefined(_)),
        (_, &[Atom::Value(object)]) if doubtful.contains(&object) => false,
        (Operation::Length | Operation::RefGet, &[Atom::Value(_)]) => true,
        (Operation::Field(..), &[Atom::Value(object)]) => program.types.is_product(body.values[object]),
        _ => false,
    }
}
