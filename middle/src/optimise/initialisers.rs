//! Drops the initialisers that have no effect and whose globals nothing reads, which is what becomes of a constant.

use crate::ir::{Body, Program, Reach, Transfer};

pub fn prune(program: &mut Program) {
    let (mut reach, mut kept) = (Reach::default(), Vec::new());
    for initialiser in std::mem::take(&mut program.initialisers).into_iter().rev() {
        let is_read = initialiser.globals.iter().any(|&global| reach.read_globals.contains(global));
        if is_read || has_effect(&program.functions[initialiser.function].body) {
            reach.add_root(program, initialiser.function);
            kept.push(initialiser);
        }
    }
    kept.reverse();
    program.initialisers = kept;
}

fn has_effect(body: &Body) -> bool {
    let ends_plainly =
        |transfer: &Transfer| matches!(transfer, Transfer::Jump(_) | Transfer::Switch(..) | Transfer::Return);
    body.has_loop()
        || !body.instructions().all(|instruction| instruction.operation.is_removable())
        || !body.blocks.values().all(|block| ends_plainly(&block.terminator.transfer))
}
