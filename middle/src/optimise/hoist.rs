//! Loads of what cannot change leave the loops that they are in: the fields of a dictionary that is known only at run
//! time, the lengths of arrays, globals. Cranelift does the same for arithmetic.

use rustc_hash::{FxHashMap, FxHashSet};

use super::object::maybe_undefined;
use crate::ir::{Atom, Block, Body, Flow, Instruction, Loops, Operation, Program, Value};

pub fn hoist(program: &Program, body: &mut Body) {
    if !body.has_loop() {
        return;
    }
    body.add_preheaders();
    let (flow, mut homes, doubtful) = (Flow::new(body), body.homes(), maybe_undefined(body));
    let loops = Loops::new(body, &flow);
    let (mut hoisted, mut replacements) =
        (FxHashMap::<(Block, Operation, Option<Atom>), Value>::default(), FxHashMap::default());
    for block in body.blocks.keys().filter(|&block| loops.innermost(block).is_some()) {
        for mut instruction in std::mem::take(&mut body.blocks[block].instructions) {
            let resolve = |atom: Atom| atom.value().and_then(|value| replacements.get(&value)).copied().unwrap_or(atom);
            instruction.arguments.iter_mut().for_each(|argument| *argument = resolve(*argument));
            let object = instruction.arguments.first().copied();
            let is_outside = |&header: &Block| {
                object.and_then(Atom::value).is_none_or(|value| !loops.contains(header, homes[value]))
            };
            let outermost = loops.around(block).take_while(is_outside).last();
            let Some(header) = outermost.filter(|_| cannot_fault(program, body, &instruction, &doubtful)) else {
                body.blocks[block].instructions.push(instruction);
                continue;
            };
            let (preheader, result) = (flow.dominator(header), instruction.results[0]);
            let first = *hoisted.entry((preheader, instruction.operation, object)).or_insert(result);
            if first == result {
                homes[result] = preheader;
                body.blocks[preheader].instructions.push(instruction);
            } else {
                replacements.insert(result, first.into());
            }
        }
    }
    body.substitute(&replacements);
}

/// The loop might never have reached the load, so it must be one that any value of its type allows.
fn cannot_fault(program: &Program, body: &Body, instruction: &Instruction, doubtful: &FxHashSet<Value>) -> bool {
    match (instruction.operation, &instruction.arguments[..]) {
        (Operation::Global(_), _) => true,
        (_, &[Atom::Value(object)]) if doubtful.contains(&object) => false,
        (Operation::Length, &[Atom::Value(_)]) => true,
        (Operation::Field(..), &[Atom::Value(object)]) => program.types.is_product(body.values[object]),
        _ => false,
    }
}
