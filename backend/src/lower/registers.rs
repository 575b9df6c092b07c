//! Keeps the register allocator's troubles in one place from spreading to another.
//!
//! It splits a value's life where that meets a call, not where a loop starts. So a value that a tight loop uses, and
//! that also lives across a call, is stored and loaded again in every round. Such a loop gets copies of its own.

use cranelift_codegen::ir::{self as clif, InstBuilder};
use cranelift_entity::{EntitySet, SecondaryMap};
use indexmap::IndexSet;
use lwc_middle::ir::{Block, BlockData, Body, FLOAT, Flow, Loops, Operation, Value};
use rustc_hash::FxBuildHasher;

use super::Lowerer;

/// More than this would not stay in registers anyway.
const MOST_COPIES: usize = 10;

/// The outermost loops that call nothing and have one way in, in a function that does call.
#[derive(Default)]
pub struct TightLoops {
    pub around: SecondaryMap<Block, Option<Block>>,
    /// What each one uses from outside.
    inputs: SecondaryMap<Block, IndexSet<Value, FxBuildHasher>>,
}

impl TightLoops {
    pub fn new(body: &Body, flow: &Flow, loops: &Loops) -> Self {
        let is_call =
            |operation| matches!(operation, Operation::Call(_) | Operation::Runtime(_) | Operation::ArrayMake);
        let calls = |data: &BlockData| data.instructions.iter().any(|instruction| is_call(instruction.operation));
        let (mut tight, mut calling) = (Self::default(), EntitySet::new());
        if !body.blocks.values().any(calls) {
            return tight;
        }
        for (block, _) in body.blocks.iter().filter(|block| calls(block.1)) {
            calling.extend(loops.around(block));
        }
        let homes = body.homes();
        for (block, data) in body.blocks.iter() {
            let outermost = loops.around(block).take_while(|&header| !calling.contains(header)).last();
            tight.around[block] = outermost.filter(|&header| flow.predecessors[header][1] >= header);
            let Some(header) = tight.around[block] else { continue };
            let is_input = |&value: &Value| tight.around[homes[value]] != Some(header) && body.values[value] != FLOAT;
            tight.inputs[header].extend(data.atoms().filter_map(|atom| atom.value()).filter(is_input));
        }
        tight
    }
}

impl Lowerer<'_> {
    /// A zero that Cranelift cannot see through, as it would through a plain copy. No address has its top bit set.
    pub(super) fn hidden_zero(&mut self) -> clif::Value {
        let top = self.top();
        self.builder.ins().ushr_imm_u(top, 63)
    }

    pub(super) fn enters_tight_loop(&self, source: Block, target: Block) -> bool {
        self.tight_loops.around[target] == Some(target) && source < target
    }

    /// Comes before the one jump into a loop.
    pub(super) fn copy_inputs(&mut self, header: Block) {
        let inputs = &self.tight_loops.inputs[header];
        if self.tight_loop != Some(header) && (1..=MOST_COPIES).contains(&inputs.len()) {
            let (inputs, zero) = (inputs.clone(), self.hidden_zero());
            for input in inputs {
                let original = self.atom(input.into());
                self.copies.insert((header, input), self.builder.ins().bor(original, zero));
            }
        }
    }
}
