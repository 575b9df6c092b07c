//! Removes instructions and block parameters that no effect or result depends on.

use cranelift_entity::EntitySet;

use super::block_parameters;
use crate::ir::{Atom, Body, Transfer};

pub fn remove(body: &mut Body) {
    let mut live = EntitySet::with_capacity(body.values.len());
    let mut pending: Vec<Atom> = body.parameters().iter().map(|&parameter| parameter.into()).collect();
    for block in body.blocks.values() {
        let effects = block.instructions.iter().filter(|instruction| !instruction.operation.is_removable());
        pending.extend(effects.flat_map(|instruction| &instruction.arguments));
        if !matches!(block.terminator.transfer, Transfer::Jump(_)) {
            pending.extend(&block.terminator.arguments);
        }
    }
    let (definitions, incoming) = (body.definitions(), body.incoming());
    while let Some(atom) = pending.pop() {
        if let Some(value) = atom.value().filter(|&value| live.insert(value)) {
            pending.extend(definitions[value].map_or(&incoming[value][..], |instruction| &instruction.arguments));
        }
    }
    drop(incoming);
    for block in body.blocks.values_mut() {
        block.instructions.retain(|instruction| {
            !instruction.operation.is_removable() || instruction.results.iter().any(|&result| live.contains(result))
        });
    }
    block_parameters::retain(body, |parameter| live.contains(parameter));
}
