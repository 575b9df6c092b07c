//! Removes the index checks that the tests on the way to them, and the steps of loops, prove to pass.
//!
//! Each proof is searched for on demand, backward from the check. Sums wrap, so a step counts only where the bounds that
//! are being proved rule that out: a length is never negative, and is far below `max_int`.

use std::mem::discriminant;

use super::facts::Facts;
use super::object::Definitions;
use crate::ir::{Atom, Block, Body, Comparison, ENTRY, IntOperation, Operation, Value};

const STEPS_PER_PROOF: usize = 100;
/// Offsets and slack stay this small, so that nothing here overflows.
const LARGEST_OFFSET: i64 = 1 << 32;

pub fn remove_checks(body: &mut Body) {
    if !body.instructions().any(|instruction| instruction.operation == Operation::CheckIndex) {
        return;
    }
    let mut prover = Prover { facts: Facts::new(body), length: Atom::Int(0), assumed: Vec::new(), steps: 0 };
    let mut proved = Vec::new();
    for (block, data) in body.blocks.iter() {
        for (position, check) in
            data.instructions.iter().enumerate().filter(|pair| pair.1.operation == Operation::CheckIndex)
        {
            let (index, length) = (check.arguments[0], check.arguments[1]);
            (prover.length, prover.steps) = (length, STEPS_PER_PROOF);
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
    facts: Facts<'a>,
    /// That of the check which is being proved.
    length: Atom,
    /// The hypotheses of the inductions in progress.
    assumed: Vec<(Value, Bound)>,
    steps: usize,
}

impl Prover<'_> {
    fn prove(&mut self, subject: Atom, bound: Bound, block: Block) -> bool {
        match (subject, bound) {
            _ if self.steps == 0 => return false,
            (Atom::Int(number), Bound::AtLeast(least)) => return number >= least,
            (Atom::Int(number), Bound::AtMost(Atom::Int(length), slack)) => {
                return number <= length.saturating_add(slack);
            }
            (Atom::Int(number), Bound::AtMost(length, slack)) => {
                self.steps -= 1;
                return number <= slack
                    || (number < LARGEST_OFFSET && self.prove(length, Bound::AtLeast(number - slack), block))
                    || self.by_tests(subject, bound, block);
            }
            (_, Bound::AtMost(length, slack)) if subject == length => return slack >= 0,
            (_, Bound::AtLeast(..=0)) if self.is_small(subject) => return true,
            _ => self.steps -= 1,
        }
        let Atom::Value(value) = subject else { return false };
        self.assumed.iter().any(|&(assumed, known)| assumed == value && known.implies(bound))
            || self.by_tests(subject, bound, block)
            || self.by_definition(subject, bound, block)
            || self.by_induction(value, bound)
    }

    fn by_tests(&mut self, subject: Atom, bound: Bound, block: Block) -> bool {
        self.facts.about(subject, block).into_iter().any(|(comparison, other)| {
            let offset = match (bound, comparison) {
                (Bound::AtLeast(_), Comparison::Greater) => 1,
                (Bound::AtMost(..), Comparison::Less) => -1,
                (Bound::AtLeast(_), Comparison::GreaterOrEqual) | (Bound::AtMost(..), Comparison::LessOrEqual) => 0,
                // What cannot pass a value, and is not that value, stops one short of it.
                (Bound::AtMost(..), Comparison::NotEqual) => {
                    return self.is_small(other)
                        && !Bound::AtMost(other, 0).implies(bound)
                        && self.prove(other, bound.less(-1), block)
                        && self.prove(subject, Bound::AtMost(other, 0), block);
                }
                (Bound::AtLeast(least), Comparison::NotEqual) => {
                    return other == Atom::Int(least - 1) && self.prove(subject, Bound::AtLeast(least - 1), block);
                }
                _ => return false,
            };
            self.prove(other, bound.less(offset), block)
        })
    }

    fn by_definition(&mut self, subject: Atom, bound: Bound, block: Block) -> bool {
        use IntOperation::{Add, And, Remainder};
        let Some(instruction) = subject.value().and_then(|value| self.facts.definitions[value]) else { return false };
        match (instruction.operation, &instruction.arguments[..], bound) {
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
        let has_fact = |wanted| self.facts.about(base, block).iter().any(|fact| fact.0 == wanted);
        match bound {
            Bound::AtLeast(_) if offset > 0 => {
                offset == 1 && has_fact(Comparison::Less)
                    || self.is_below_a_length(base, block)
                    || self.prove(base, Bound::AtMost(self.length, -offset), block)
            }
            Bound::AtMost(length, _) if offset < 0 => {
                base == length
                    || offset == -1 && has_fact(Comparison::Greater)
                    || self.prove(base, Bound::AtLeast(-offset), block)
                    || self.prove(base, Bound::AtLeast(-LARGEST_OFFSET), block)
            }
            _ => true,
        }
    }

    /// Whether this is a length, or a number that could be one.
    fn is_small(&self, atom: Atom) -> bool {
        match atom {
            Atom::Int(number) => (0..LARGEST_OFFSET).contains(&number),
            _ => atom == self.length || matches!(self.facts.definitions.defining(atom), Some((Operation::Length, _))),
        }
    }

    fn is_below_a_length(&mut self, subject: Atom, block: Block) -> bool {
        self.facts.about(subject, block).into_iter().any(|(comparison, other)| match comparison {
            Comparison::Less | Comparison::LessOrEqual => match self.facts.definitions.defining(other) {
                Some((Operation::Int(IntOperation::Add), &[base, Atom::Int(..=0)])) => self.is_small(base),
                _ => self.is_small(other),
            },
            Comparison::NotEqual => self.is_small(other) && self.prove(subject, Bound::AtMost(other, 0), block),
            _ => false,
        })
    }

    /// A parameter has a bound if all that is passed to it has. The length must be the same in every round.
    fn by_induction(&mut self, parameter: Value, bound: Bound) -> bool {
        let home = self.facts.homes[parameter];
        let Some(position) = self.facts.body.blocks[home].parameters.iter().position(|&other| other == parameter)
        else {
            return false;
        };
        let varies = |length: Atom| {
            let made_in = length.value().map(|length| self.facts.homes[length]);
            made_in.is_some_and(|block| block == home || !self.facts.flow.dominates(block, home))
        };
        let length_varies = matches!(bound, Bound::AtMost(length, _) if varies(length));
        // The check shows its length to be one in its own round only.
        let (own_length, length) = (self.length, if varies(self.length) { Atom::Int(0) } else { self.length });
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
        self.length = length;
        let sources = self.facts.flow.predecessors[home].clone();
        let holds = sources
            .into_iter()
            .all(|source| self.prove(self.facts.body.blocks[source].terminator.arguments[position], bound, source));
        self.assumed.pop();
        self.length = own_length;
        holds
    }
}
