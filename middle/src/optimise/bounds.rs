//! Removes the index checks that the tests on the way to them, and the steps of loops, prove to pass.
//!
//! Each proof is searched for on demand, backward from the check. Sums wrap, so a step counts only where the bounds that
//! are being proved rule that out: a length is never negative, and is far below `max_int`.

use std::mem::discriminant;

use cranelift_entity::SecondaryMap;

use super::object::Definitions;
use crate::ir::{Atom, Block, Body, Comparison, ENTRY, Flow, Instruction, IntOperation, Operation, Transfer, Value};

const STEPS_PER_PROOF: usize = 100;
const MOST_DOMINATORS_SEARCHED: usize = 24;
/// Offsets and slack stay this small, so that nothing here overflows.
const LARGEST_OFFSET: i64 = 1 << 32;

pub fn remove_checks(body: &mut Body) {
    if !body.instructions().any(|instruction| instruction.operation == Operation::CheckIndex) {
        return;
    }
    let mut prover = Prover {
        body,
        flow: Flow::new(body),
        definitions: body.definitions(),
        homes: body.homes(),
        assumed: Vec::new(),
        steps: 0,
    };
    let mut proved = Vec::new();
    for (block, data) in body.blocks.iter() {
        for (position, check) in
            data.instructions.iter().enumerate().filter(|pair| pair.1.operation == Operation::CheckIndex)
        {
            prover.steps = STEPS_PER_PROOF;
            let (index, length) = (check.arguments[0], check.arguments[1]);
            if prover.prove(index, Bound::AtLeast(0), block) && prover.prove(index, Bound::AtMost(length, -1), block) {
                proved.push((block, position));
            }
        }
    }
    for (block, position) in proved.into_iter().rev() {
        body.blocks[block].instructions.remove(position);
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Bound {
    AtLeast(i64),
    /// A length, plus a little.
    AtMost(Atom, i64),
}

impl Bound {
    /// The bound that `x` must have for `x + offset` to have this one.
    fn less(self, offset: i64) -> Self {
        match self {
            Self::AtLeast(least) => Self::AtLeast(least - offset),
            Self::AtMost(length, slack) => Self::AtMost(length, slack - offset),
        }
    }

    fn implies(self, other: Self) -> bool {
        match (self, other) {
            (Self::AtLeast(own), Self::AtLeast(other)) => own >= other,
            (Self::AtMost(length, own), Self::AtMost(other_length, other)) => length == other_length && own <= other,
            _ => false,
        }
    }
}

struct Prover<'a> {
    body: &'a Body,
    flow: Flow,
    definitions: SecondaryMap<Value, Option<&'a Instruction>>,
    homes: SecondaryMap<Value, Block>,
    /// The hypotheses of the inductions in progress.
    assumed: Vec<(Value, Bound)>,
    steps: usize,
}

impl Prover<'_> {
    /// The tests of `subject` that hold throughout a block, each with its other side.
    fn facts(&self, subject: Atom, block: Block) -> Vec<(Comparison, Atom)> {
        let ancestors = std::iter::successors(Some(block), |&block| Some(self.flow.dominator(block)))
            .take_while(|&block| block != ENTRY);
        let fact = |block: Block| {
            let terminator = &self.body.blocks[self.flow.dominator(block)].terminator;
            let Transfer::Switch(cases, yes) = &terminator.transfer else { return None };
            let (&[(0, no)], (Operation::Compare(comparison), &[left, right])) =
                (&cases[..], self.definitions.defining(terminator.arguments[0])?)
            else {
                return None;
            };
            let comparison = match (block == *yes, block == no) {
                (true, false) => comparison,
                (false, true) => comparison.negated(),
                _ => return None,
            };
            if subject == left {
                Some((comparison, right))
            } else {
                (subject == right).then_some((comparison.swapped(), left))
            }
        };
        ancestors.take(MOST_DOMINATORS_SEARCHED).filter_map(fact).collect()
    }

    fn prove(&mut self, subject: Atom, bound: Bound, block: Block) -> bool {
        match (subject, bound) {
            _ if self.steps == 0 => return false,
            (Atom::Int(number), Bound::AtLeast(least)) => return number >= least,
            (Atom::Int(number), Bound::AtMost(Atom::Int(length), slack)) => {
                return number <= length.saturating_add(slack);
            }
            (Atom::Int(number), Bound::AtMost(length, slack)) => {
                return number <= slack
                    || (number < LARGEST_OFFSET && self.prove(length, Bound::AtLeast(number - slack), block));
            }
            (_, Bound::AtMost(length, slack)) if subject == length => return slack >= 0,
            _ => self.steps -= 1,
        }
        let Atom::Value(value) = subject else { return false };
        self.assumed.iter().any(|&(assumed, known)| assumed == value && known.implies(bound))
            || self.by_tests(subject, bound, block)
            || self.by_definition(subject, bound, block)
            || self.by_induction(value, bound)
    }

    fn by_tests(&mut self, subject: Atom, bound: Bound, block: Block) -> bool {
        self.facts(subject, block).into_iter().any(|(comparison, other)| {
            let offset = match (bound, comparison) {
                (Bound::AtLeast(_), Comparison::Greater) => 1,
                (Bound::AtMost(..), Comparison::Less) => -1,
                (Bound::AtLeast(_), Comparison::GreaterOrEqual) | (Bound::AtMost(..), Comparison::LessOrEqual) => 0,
                _ => return false,
            };
            self.prove(other, bound.less(offset), block)
        })
    }

    fn by_definition(&mut self, subject: Atom, bound: Bound, block: Block) -> bool {
        use IntOperation::{Add, And, Remainder};
        let Some(instruction) = subject.value().and_then(|value| self.definitions[value]) else { return false };
        match (instruction.operation, &instruction.arguments[..], bound) {
            (Operation::Length, _, Bound::AtLeast(least)) => least <= 0,
            (Operation::Int(Add), &[base, Atom::Int(offset)], _)
                if offset.unsigned_abs() < LARGEST_OFFSET.cast_unsigned() =>
            {
                self.prove(base, bound.less(offset), block) && self.cannot_wrap(base, offset, bound, block)
            }
            (Operation::Int(And), &[_, Atom::Int(0..)], Bound::AtLeast(least)) => least <= 0,
            (Operation::Int(And), &[_, mask @ Atom::Int(0..)], _) => self.prove(mask, bound, block),
            (Operation::Int(Remainder), &[dividend, _], Bound::AtLeast(least)) => {
                least <= 0 && self.prove(dividend, Bound::AtLeast(0), block)
            }
            (Operation::Int(Remainder), &[_, divisor], Bound::AtMost(length, slack)) => {
                divisor == length && slack >= -1
            }
            _ => false,
        }
    }

    /// A step away from the bound that is being proved needs something to stop it on the far side.
    fn cannot_wrap(&mut self, base: Atom, offset: i64, bound: Bound, block: Block) -> bool {
        let has_fact = |wanted| self.facts(base, block).iter().any(|fact| fact.0 == wanted);
        match bound {
            Bound::AtLeast(_) if offset > 0 => {
                offset == 1 && has_fact(Comparison::Less) || self.is_below_a_length(base, block)
            }
            Bound::AtMost(length, _) if offset < 0 => {
                base == length
                    || offset == -1 && has_fact(Comparison::Greater)
                    || self.prove(base, Bound::AtLeast(-LARGEST_OFFSET), block)
            }
            _ => true,
        }
    }

    fn is_below_a_length(&self, subject: Atom, block: Block) -> bool {
        let is_small = |atom: Atom| match (atom, self.definitions.defining(atom)) {
            (Atom::Int(number), _) => number < LARGEST_OFFSET,
            (_, Some((Operation::Int(IntOperation::Add), &[base, Atom::Int(..=0)]))) => {
                matches!(self.definitions.defining(base), Some((Operation::Length, _)))
            }
            (_, definition) => matches!(definition, Some((Operation::Length, _))),
        };
        self.facts(subject, block).iter().any(|&(comparison, other)| {
            matches!(comparison, Comparison::Less | Comparison::LessOrEqual) && is_small(other)
        })
    }

    /// A parameter has a bound if all that is passed to it has. The length must be the same in every round.
    fn by_induction(&mut self, parameter: Value, bound: Bound) -> bool {
        let home = self.homes[parameter];
        let Some(position) = self.body.blocks[home].parameters.iter().position(|&other| other == parameter) else {
            return false;
        };
        let length_varies = matches!(bound, Bound::AtMost(Atom::Value(length), _) if self.homes[length] == home || !self.flow.dominates(self.homes[length], home));
        if home == ENTRY
            || length_varies
            || self
                .assumed
                .iter()
                .any(|assumed| assumed.0 == parameter && discriminant(&assumed.1) == discriminant(&bound))
        {
            return false;
        }
        self.assumed.push((parameter, bound));
        let sources = self.flow.predecessors[home].clone();
        let holds = sources
            .into_iter()
            .all(|source| self.prove(self.body.blocks[source].terminator.arguments[position], bound, source));
        self.assumed.pop();
        holds
    }
}
