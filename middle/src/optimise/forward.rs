//! A read of a ref or an array takes the value that was last read from that place or written to it, if nothing since
//! can have changed it. Types say what can: a store changes only cells of its own type.
//!
//! Cranelift would drop many of these loads too, but not the repeated index checks that then come to light.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::ir::{Atom, Block, Body, Flow, Operation, Program, Reach, Role, Value};

/// More would not fit in registers.
const MOST_REMEMBERED: usize = 12;

/// A ref, or an array with an index.
#[derive(Clone, Copy, PartialEq)]
struct Place(Atom, Option<Atom>);

pub fn forward_reads(program: &mut Program) {
    for function in Reach::new(program).functions {
        let data = &program.functions[function];
        let is_read = |operation| matches!(operation, Operation::RefGet | Operation::ItemGet);
        if data.role == Role::Opaque || !data.body.instructions().any(|instruction| is_read(instruction.operation)) {
            continue;
        }
        let replacements = known_reads(program, &data.body);
        if !replacements.is_empty() {
            program.edit(function, |_, body| body.substitute(&replacements));
        }
    }
}

fn known_reads(program: &Program, body: &Body) -> FxHashMap<Value, Atom> {
    let (flow, mut replacements) = (Flow::new(body), FxHashMap::<Value, Atom>::default());
    let mut at_exit = SecondaryMap::<Block, Vec<(Place, Atom)>>::new();
    for (block, data) in body.blocks.iter() {
        // What a loop's later rounds leave is not known yet, so a header starts with nothing.
        let mut sources = flow.predecessors[block].iter().map(|&source| &at_exit[source]);
        let mut contents = sources.next().cloned().unwrap_or_default();
        sources.for_each(|other| contents.retain(|content| other.contains(content)));

        for instruction in &data.instructions {
            let argument = |index: usize| {
                let atom = instruction.arguments[index];
                atom.value().and_then(|value| replacements.get(&value)).copied().unwrap_or(atom)
            };
            let (place, stored) = match instruction.operation {
                Operation::RefGet => (Place(argument(0), None), None),
                Operation::RefSet => (Place(argument(0), None), Some(argument(1))),
                Operation::ItemGet => (Place(argument(0), Some(argument(1))), None),
                Operation::ItemSet => (Place(argument(0), Some(argument(1))), Some(argument(2))),
                operation => {
                    if operation.may_write_anything() {
                        contents.clear();
                    }
                    continue;
                }
            };
            if let Some(stored) = stored {
                contents.retain(|content| !may_overlap(program, body, content.0, place));
                contents.push((place, stored));
            } else if let Some(&(_, content)) = contents.iter().find(|content| content.0 == place) {
                replacements.insert(instruction.results[0], content);
            } else {
                contents.push((place, instruction.results[0].into()));
            }
            contents.drain(..contents.len().saturating_sub(MOST_REMEMBERED));
        }
        at_exit[block] = contents;
    }
    replacements
}

fn may_overlap(program: &Program, body: &Body, one: Place, other: Place) -> bool {
    match (one, other) {
        (Place(_, Some(Atom::Int(index))), Place(_, Some(Atom::Int(other)))) if index != other => false,
        (Place(Atom::Static(cell), _), Place(Atom::Static(other), _)) => cell == other,
        _ => program.type_of(body, one.0) == program.type_of(body, other.0),
    }
}
