//! What the tests on the way to a block have shown.

use cranelift_entity::SecondaryMap;

use super::object::Definitions;
use crate::ir::{Atom, Block, Body, Comparison, ENTRY, Flow, Instruction, Operation, Transfer, Value};

const MOST_DOMINATORS_SEARCHED: usize = 24;

pub struct Facts<'a> {
    pub body: &'a Body,
    pub flow: Flow,
    pub definitions: SecondaryMap<Value, Option<&'a Instruction>>,
    pub homes: SecondaryMap<Value, Block>,
}

impl<'a> Facts<'a> {
    pub fn new(body: &'a Body) -> Self {
        Self { body, flow: Flow::new(body), definitions: body.definitions(), homes: body.homes() }
    }

    /// The comparisons of `subject` that hold throughout a block, each with its other side.
    pub fn about(&self, subject: Atom, block: Block) -> Vec<(Comparison, Atom)> {
        let ancestors = std::iter::successors(Some(block), |&block| Some(self.flow.dominator(block)));
        let tests = ancestors.take_while(|&block| block != ENTRY).take(MOST_DOMINATORS_SEARCHED);
        let oriented = |(left, comparison, right): (Atom, Comparison, Atom)| match subject {
            _ if subject == left => Some((comparison, right)),
            _ => (subject == right).then_some((comparison.swapped(), left)),
        };
        tests.filter_map(|block| self.on_entering(block)).filter_map(oriented).collect()
    }

    /// The comparison that holds, if a block is one side of a test.
    pub fn on_entering(&self, block: Block) -> Option<(Atom, Comparison, Atom)> {
        let terminator = &self.body.blocks[self.flow.dominator(block)].terminator;
        let Transfer::Switch(cases, other) = &terminator.transfer else { return None };
        let (&[(key, case)], selector) = (&cases[..], terminator.arguments[0]) else { return None };
        let (left, comparison, right) = match self.definitions.defining(selector) {
            Some((Operation::Compare(comparison), &[left, right])) if key == 0 => (left, comparison, right),
            _ => (selector, Comparison::NotEqual, Atom::Int(key)),
        };
        match (block == *other, block == case) {
            (true, false) => Some((left, comparison, right)),
            (false, true) => Some((left, comparison.negated(), right)),
            _ => None,
        }
    }
}
