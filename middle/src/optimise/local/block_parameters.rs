//! Removes block parameters that always get the same value, such as the arguments that a loop only hands on.

use rustc_hash::FxHashMap;

use crate::ir::{Atom, Body, Transfer, Value};

pub fn remove_redundant(body: &mut Body) -> bool {
    let incoming = body.incoming();
    let mut replacements = FxHashMap::<Value, Atom>::default();
    // An outer loop's parameter is seen to be redundant only once an inner loop's has been.
    loop {
        let found = replacements.len();
        for &parameter in body.blocks.values().flat_map(|block| &block.parameters) {
            let resolve = |&atom: &Atom| {
                std::iter::successors(Some(atom), |atom| replacements.get(&atom.value()?).copied())
                    .last()
                    .unwrap_or(atom)
            };
            let mut others = incoming[parameter].iter().map(resolve).filter(|&atom| atom != parameter.into());
            if !replacements.contains_key(&parameter)
                && let Some(only) = others.next().filter(|&first| others.all(|other| other == first))
            {
                replacements.insert(parameter, only);
            }
        }
        if replacements.len() == found {
            break;
        }
    }
    retain(body, |parameter| !replacements.contains_key(&parameter));
    body.substitute(&replacements);
    !replacements.is_empty()
}

/// Drops the other parameters, and what jumps pass to them.
pub fn retain(body: &mut Body, keep: impl Fn(Value) -> bool) {
    for block in body.blocks.keys() {
        if let Transfer::Jump(target) = body.blocks[block].terminator.transfer
            && !body.blocks[target].parameters.iter().all(|&parameter| keep(parameter))
        {
            let kept = body.passed_by(&body.blocks[block]).filter(|pair| keep(pair.0)).map(|pair| pair.1);
            body.blocks[block].terminator.arguments = kept.collect();
        }
    }
    body.blocks.values_mut().for_each(|block| block.parameters.retain(|&parameter| keep(parameter)));
}
