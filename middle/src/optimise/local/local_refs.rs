//! A ref that is only read and written in the function that makes it becomes a variable, and so lives in a register.
//!
//! This is SSA construction on demand: a read looks back for the latest write, and puts a parameter where paths join.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Atom, Block, Body, Flow, Operation, TypeId, Value};

pub fn promote(body: &mut Body) -> bool {
    let cells = private_cells(body);
    if cells.is_empty() {
        return false;
    }
    let (mut at_exit, mut replacements, mut reads) = (FxHashMap::default(), FxHashMap::default(), Vec::new());
    for (block, data) in body.blocks.iter_mut() {
        data.instructions.retain(|instruction| {
            let cell = match instruction.operation {
                Operation::RefNew => Some(instruction.results[0]),
                Operation::RefGet | Operation::RefSet => instruction.arguments[0].value(),
                _ => None,
            };
            let Some(cell) = cell.filter(|cell| cells.contains(cell)) else { return true };
            match (instruction.operation, at_exit.get(&(block, cell))) {
                (Operation::RefGet, Some(&content)) => _ = replacements.insert(instruction.results[0], content),
                (Operation::RefGet, None) => reads.push((block, cell, instruction.results[0])),
                _ => _ = at_exit.insert((block, cell), instruction.arguments[instruction.arguments.len() - 1]),
            }
            false
        });
    }
    let mut search =
        Search { flow: Flow::new(body), body, at_exit, at_entry: FxHashMap::default(), unfilled: Vec::new() };
    for (block, cell, result) in reads {
        replacements.insert(result, search.content_at_entry(block, cell, search.body.values[result]));
        search.fill_parameters();
    }
    body.substitute(&replacements);
    true
}

fn private_cells(body: &Body) -> FxHashSet<Value> {
    let made = body.instructions().filter(|instruction| instruction.operation == Operation::RefNew);
    let mut cells: FxHashSet<Value> = made.map(|instruction| instruction.results[0]).collect();
    if cells.is_empty() {
        return cells;
    }
    for block in body.blocks.values() {
        let handed_on = block.instructions.iter().flat_map(|instruction| match instruction.operation {
            Operation::RefGet | Operation::RefSet => &instruction.arguments[1..],
            _ => &instruction.arguments[..],
        });
        handed_on
            .chain(&block.terminator.arguments)
            .filter_map(|atom| atom.value())
            .for_each(|value| _ = cells.remove(&value));
    }
    cells
}

struct Search<'a> {
    body: &'a mut Body,
    flow: Flow,
    /// For the blocks that write the cell.
    at_exit: FxHashMap<(Block, Value), Atom>,
    at_entry: FxHashMap<(Block, Value), Atom>,
    /// New parameters to which jumps pass nothing yet. They are all for one cell, so no block has two.
    unfilled: Vec<(Block, Value, TypeId)>,
}

impl Search<'_> {
    fn content_at_exit(&mut self, block: Block, cell: Value, ty: TypeId) -> Atom {
        self.at_exit.get(&(block, cell)).copied().unwrap_or_else(|| self.content_at_entry(block, cell, ty))
    }

    fn content_at_entry(&mut self, block: Block, cell: Value, ty: TypeId) -> Atom {
        if let Some(&content) = self.at_entry.get(&(block, cell)) {
            return content;
        }
        let content = match self.flow.predecessors[block][..] {
            [only] => self.content_at_exit(only, cell, ty),
            _ => {
                let parameter = self.body.values.push(ty);
                self.body.blocks[block].parameters.push(parameter);
                self.unfilled.push((block, cell, ty));
                parameter.into()
            }
        };
        self.at_entry.insert((block, cell), content);
        content
    }

    fn fill_parameters(&mut self) {
        while let Some((block, cell, ty)) = self.unfilled.pop() {
            for source in self.flow.predecessors[block].clone() {
                let content = self.content_at_exit(source, cell, ty);
                self.body.blocks[source].terminator.arguments.push(content);
            }
        }
    }
}
