//! Carries what an initialiser is known to give, to the code that reads its globals.

use rustc_hash::FxHashMap;

use super::Simplifier;
use super::shape::{Shape, Shaper};
use crate::ir::{Atom, Body, Flow, Global, Instruction, Loops, Operation, Program, Transfer, Value};
use crate::optimise::object::Head;

impl Simplifier {
    pub(super) fn learn_globals(&mut self, program: &mut Program, index: usize) {
        let (function, globals) = (program.initialisers[index].function, program.initialisers[index].globals.clone());
        let body = program.functions[function].body.clone();
        let mut exits = body
            .blocks
            .iter()
            .filter(|block| matches!(block.1.terminator.transfer, Transfer::Return | Transfer::TailCall(_)));
        let (Some((exit, data)), None) = (exits.next(), exits.next()) else { return };
        if data.terminator.transfer != Transfer::Return || globals.is_empty() {
            return;
        }
        if body.instructions().any(|instruction| instruction.operation == Operation::RefNew) {
            program.edit(function, make_cells_static);
        }

        let body = program.functions[function].body.clone();
        let definitions = body.definitions();
        for (global, &result) in globals.into_iter().zip(&body.blocks[exit].terminator.arguments) {
            let mut shaper = Shaper::new(program, &definitions, &body);
            let shape =
                if result.is_constant() { Some(Shape::Constant(result)) } else { shaper.with_functions(result) };
            let Some(shape) = shape.filter(|_| !self.known_globals.contains_key(&global)) else { continue };
            // The unknown parts become globals of their own, from which each reader puts the value together again.
            let mut leaves = Vec::new();
            for leaf in shaper.leaves {
                let ty = program.type_of(&body, leaf);
                leaves.push(program.globals.push(Global { name: program.globals[global].name.clone(), ty }));
                program.functions[function].results.push(ty);
                program.edit(function, |_, body| body.blocks[exit].terminator.arguments.push(leaf));
            }
            program.initialisers[index].globals.extend(&leaves);
            self.known_globals.insert(global, (shape, leaves));
        }
    }
}

/// An initialiser runs once, so a ref that it makes outside a loop can lie at a fixed address. What holds only such
/// refs and other constants, as a top-level counter or table does, is then a constant too.
fn make_cells_static(program: &mut Program, body: &mut Body) {
    let loops = Loops::new(body, &Flow::new(body));
    let mut constants = FxHashMap::<Value, Atom>::default();
    for block in body.blocks.keys().filter(|&block| loops.innermost(block).is_none()) {
        body.blocks[block].instructions.retain_mut(|instruction| {
            let constant = |&atom: &Atom| atom.value().and_then(|value| constants.get(&value)).copied().unwrap_or(atom);
            let parts: Vec<Atom> = instruction.arguments.iter().map(constant).collect();
            let &[result] = &instruction.results[..] else { return true };
            let ty = body.values[result];
            if instruction.operation != Operation::RefNew {
                let object =
                    Head::made_by(instruction.operation, &parts).and_then(|head| head.constant(program, ty, &parts));
                constants.extend(object.map(|object| (result, object)));
                return object.is_none();
            }
            let first = parts[0].value().map_or(parts[0], |value| Atom::Undefined(body.values[value]));
            let cell = program.statics.new_cell(ty, first);
            constants.insert(result, cell);
            *instruction = Instruction::new(&[], Operation::RefSet, &[cell, parts[0]]);
            first != parts[0]
        });
    }
    body.substitute(&constants);
}
