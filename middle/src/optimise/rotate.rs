//! Puts a tight loop's test at its end, where one branch both tests and goes round.

use cranelift_entity::EntitySet;

use super::facts::Facts;
use super::local::duplicate::{Duplicate, duplicate};
use super::object::Definitions;
use crate::ir::{
    Atom, Block, Body, Comparison, INT, Instruction, IntOperation, Loops, Operation, Program, Terminator, Transfer,
};

const LARGEST_COPIED_TEST: usize = 5;

pub fn rotate(program: &mut Program, body: &mut Body) {
    if !body.has_loop() {
        return;
    }
    body.add_preheaders();
    let facts = Facts::new(body);
    let loops = Loops::new(body, &facts.flow);
    // A branch is nothing beside a call or an inner loop, and release placement reads a loop best as it was written.
    let mut is_loose = EntitySet::new();
    for (block, data) in body.blocks.iter() {
        let is_heavy = |operation: Operation| operation.allocates() || matches!(operation, Operation::Call(_));
        let skipped = usize::from(!data.instructions.iter().any(|instruction| is_heavy(instruction.operation)));
        is_loose.extend(loops.around(block).skip(skipped).take(1));
    }
    let (mut counts, mut tests) = (Vec::new(), Vec::new());
    for header in loops.headers.iter().copied().filter(|&header| !is_loose.contains(header)) {
        let data = &body.blocks[header];
        let successors = data.terminator.successors();
        let is_test = successors.len() == 2
            && successors.iter().filter(|&&successor| loops.contains(header, successor)).count() == 1
            && data.instructions.len() <= LARGEST_COPIED_TEST;
        match Count::of(&facts, &loops, header) {
            Some(count) => counts.push(count),
            None if is_test => {
                tests.push(Duplicate { source: facts.flow.dominator(header), target: header, successor: None })
            }
            None => {}
        }
    }
    counts.into_iter().for_each(|count| count.step_before_testing(body));
    // The way in gets its own copy of the test, which leaves the original at the end.
    if !tests.is_empty() {
        duplicate(program, body, &tests);
    }
}

/// The end of a `for` loop: unless the counter has reached its last value, it takes a step.
struct Count {
    test: Block,
    latch: Block,
    /// The loop goes on while the next counter compares so with an atom plus a number.
    goes_on: (Comparison, Atom, i64),
}

impl Count {
    fn of(facts: &Facts, loops: &Loops, header: Block) -> Option<Self> {
        let (body, preheader) = (facts.body, facts.flow.dominator(header));
        let [_, latch] = facts.flow.predecessors[header][..] else { return None };
        let ([next], test) = (&body.blocks[latch].instructions[..], facts.flow.dominator(latch)) else { return None };
        let (counter, comparison, last) = facts.on_entering(latch)?;
        let (step, in_range) = match comparison {
            Comparison::Less => (1, Comparison::LessOrEqual),
            Comparison::Greater => (-1, Comparison::GreaterOrEqual),
            _ => return None,
        };
        let passed = |source| body.passed_by(&body.blocks[source]).find(|pair| counter == pair.0.into());
        let (first, later) = (passed(preheader)?.1, passed(latch)?.1);
        // A counter that starts in range stays there, so it meets its end exactly.
        let starts_in_range = match (first, last) {
            (Atom::Int(first), Atom::Int(last)) => in_range.holds(first, last),
            _ => facts.about(first, preheader).contains(&(in_range, last)),
        };
        let is_count = next.operation == Operation::Int(IntOperation::Add)
            && next.arguments[..] == [counter, Atom::Int(step)]
            && later == next.results[0].into()
            && last.value().is_none_or(|last| !loops.contains(header, facts.homes[last]))
            && starts_in_range;
        let goes_on = match (last, facts.definitions.defining(last)) {
            // Cranelift would turn a test for a constant end back into a test of the old counter.
            (Atom::Int(number), _) if number.checked_add(step).is_some() => (in_range, last, 0),
            (_, Some((Operation::Int(IntOperation::Add), &[base, Atom::Int(offset)]))) => {
                (Comparison::NotEqual, base, offset.wrapping_add(step))
            }
            _ => (Comparison::NotEqual, last, step),
        };
        is_count.then_some(Self { test, latch, goes_on })
    }

    /// The step may now wrap, but then so does the end.
    fn step_before_testing(self, body: &mut Body) {
        let Transfer::Switch(cases, other) = &body.blocks[self.test].terminator.transfer else { return };
        let exit = if *other == self.latch { cases[0].1 } else { *other };
        let next = body.blocks[self.latch].instructions.remove(0);
        let (comparison, base, offset) = self.goes_on;
        let [end, goes_on] = [INT; 2].map(|ty| body.values.push(ty));
        let end_of_range = Instruction::new(&[end], Operation::Int(IntOperation::Add), &[base, Atom::Int(offset)]);
        let comparison =
            Instruction::new(&[goes_on], Operation::Compare(comparison), &[next.results[0].into(), end.into()]);
        let test = &mut body.blocks[self.test];
        test.instructions.extend([next, end_of_range, comparison]);
        test.terminator = Terminator::new(Transfer::Switch(vec![(0, exit)], self.latch), &[goes_on.into()]);
    }
}
