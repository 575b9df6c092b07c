//! Pattern matching, as decision trees with shared arms.
//!
//! A tree tests each place once, but it copies a row into every branch that the row says nothing about, which can take
//! exponential space. So copying has a budget. Past it, rows are tried in groups, each falling through to the next.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use lwc_frontend::core_ir::{Arm, Constructor, Expression, Literal, Pattern, VariableId};
use lwc_frontend::source::Span;

use super::Translator;
use super::expression::Destination;
use super::free_variables::bound_by;
use super::places::{Place, Places, SUBJECT, Step};
use super::templates::Binding;
use crate::ir::{Atom, Block, Comparison, FailureKind, INT, Operation, Transfer, TypeId};

const COPIES_PER_MATCH: usize = 500;
const COPIES_PER_ARM: usize = 8;
/// A test is paid for afterwards, but none that could make this many copies is started.
const LARGEST_OVERDRAFT: usize = 20_000;

/// One way to reach an arm: the tests that are left, and the bindings so far.
#[derive(Clone)]
struct Row<'a> {
    /// The next is last. None is a pattern that only binds or takes apart.
    tests: Vec<(Place, &'a Pattern)>,
    bindings: Vec<(VariableId, Place)>,
    outcome: usize,
}

/// Where a row goes when it matches. The block takes the variables.
struct Outcome<'a> {
    variables: Vec<VariableId>,
    guard: Option<&'a Expression>,
    block: Block,
    /// Where to go if the guard is false, while the way to fail would try other rows with the same guard.
    refusal: Option<Block>,
}

struct Matcher<'t, 'm, 'a> {
    translator: &'t mut Translator<'m, 'a>,
    places: Places,
    outcomes: Vec<Outcome<'a>>,
    copies_left: usize,
    span: Span,
}

impl<'a> Translator<'_, 'a> {
    pub fn match_arms(&mut self, subject: &'a Expression, arms: &'a [Arm], span: Span, destination: Destination) {
        let cases: Vec<_> = arms.iter().map(|arm| (&arm.pattern, arm.guard.as_ref())).collect();
        for (outcome, arm) in self.decide(subject, &cases, span).iter().zip(arms) {
            self.enter_outcome(outcome);
            self.deliver(&arm.body, destination);
        }
    }

    pub fn destructure(&mut self, pattern: &'a Pattern, subject: &'a Expression, span: Span) {
        let outcomes = self.decide(subject, &[(pattern, None)], span);
        self.enter_outcome(&outcomes[0]);
    }

    fn enter_outcome(&mut self, outcome: &Outcome) {
        let values = self.builder.enter(outcome.block);
        self.scope.extend(outcome.variables.iter().copied().zip(values.into_iter().map(Binding::Atom)));
    }

    fn decide(
        &mut self,
        subject: &'a Expression,
        cases: &[(&'a Pattern, Option<&'a Expression>)],
        span: Span,
    ) -> Vec<Outcome<'a>> {
        let (places, copies_left) = (self.subject(subject), COPIES_PER_MATCH + COPIES_PER_ARM * cases.len());
        let mut matcher = Matcher { translator: self, places, outcomes: Vec::new(), copies_left, span };
        let rows = cases.iter().map(|&(pattern, guard)| matcher.first_row(SUBJECT, pattern, guard)).collect();
        let failure = matcher.translator.builder.block(&[]);
        matcher.compile(rows, failure);
        let outcomes = matcher.outcomes;
        self.builder.enter(failure);
        let position = self.position(span);
        self.builder.terminate(Transfer::Fail(FailureKind::NoMatchingCase), &[position]);
        outcomes
    }
}

impl<'a> Row<'a> {
    fn test_at(&self, place: Place) -> Option<&'a Pattern> {
        self.tests.iter().rfind(|test| test.0 == place).map(|test| test.1)
    }

    fn without_test(&self, place: Place) -> Self {
        let mut row = self.clone();
        row.tests.retain(|test| test.0 != place);
        row
    }
}

/// The integers that a pattern accepts, as its value, its tag or its length.
fn keys(pattern: &Pattern) -> Option<std::ops::RangeInclusive<i64>> {
    let key = match *pattern {
        Pattern::CharRange(first, last) => return Some(first.into()..=last.into()),
        Pattern::Literal(Literal::Int(number)) => number,
        Pattern::Literal(Literal::Bool(truth)) => truth.into(),
        Pattern::Literal(Literal::Char(byte)) => byte.into(),
        Pattern::Construct(tag, _) => tag as i64,
        Pattern::Array(ref items) => items.len() as i64,
        _ => return None,
    };
    Some(key..=key)
}

impl<'a> Matcher<'_, '_, 'a> {
    fn first_row(&mut self, place: Place, pattern: &'a Pattern, guard: Option<&'a Expression>) -> Row<'a> {
        let (variables, translator) = (bound_by(pattern), &mut *self.translator);
        let types: Vec<TypeId> =
            variables.iter().map(|&variable| translator.ty(translator.mono.variables[variable].ty)).collect();
        self.outcomes.push(Outcome { variables, guard, block: translator.builder.block(&types), refusal: None });
        let mut row = Row { tests: Vec::new(), bindings: Vec::new(), outcome: self.outcomes.len() - 1 };
        self.add(&mut row, place, pattern);
        row
    }

    fn add_at(&mut self, row: &mut Row<'a>, parent: Place, step: Step, pattern: &'a Pattern) {
        if !matches!(pattern, Pattern::Wildcard) {
            let place = self.translator.place(&mut self.places, parent, step);
            self.add(row, place, pattern);
        }
    }

    fn add(&mut self, row: &mut Row<'a>, place: Place, pattern: &'a Pattern) {
        match pattern {
            Pattern::Wildcard => {}
            Pattern::Bind(variable, inner) => {
                row.bindings.push((*variable, place));
                self.add(row, place, inner);
            }
            Pattern::Tuple(items) => {
                items
                    .iter()
                    .enumerate()
                    .rev()
                    .for_each(|(index, item)| self.add_at(row, place, Step::Part(index), item));
            }
            Pattern::Record(fields, rest) => {
                let mut taken = std::collections::BTreeSet::new();
                for (label, field) in fields {
                    let mut index = self.translator.mono.types.field_index(self.places.ty(place), label);
                    while !taken.insert(index) {
                        index += 1;
                    }
                    self.add_at(row, place, Step::Part(index), field);
                }
                if let Some(rest) = rest {
                    self.add_at(row, place, Step::Without(taken.into_iter().collect()), rest);
                }
            }
            _ => row.tests.push((place, pattern)),
        }
    }

    /// Ends the current block with code that tries the rows in order, and goes to `failure` if none matches.
    fn compile(&mut self, mut rows: Vec<Row<'a>>, failure: Block) {
        let loads = self.places.load_count();
        if let Some(&(place, _)) = rows.first().and_then(|row| row.tests.last()).filter(|_| self.copies_left > 0) {
            let silent = rows.iter().filter(|row| row.test_at(place).is_none()).count();
            if silent * (rows.len() - silent) > LARGEST_OVERDRAFT {
                self.copies_left = 0;
            }
        }
        match rows.first().map(|row| row.tests.last()) {
            None => self.translator.builder.jump(failure, &[]),
            Some(None) => self.succeed(rows, failure),
            Some(Some(&(place, pattern))) if self.copies_left == 0 && matches!(pattern, Pattern::Or(_)) => {
                let first = rows.remove(0);
                self.in_groups(first.outcome, rows, failure, |matcher, next| {
                    matcher.alternatives_apart(&first, place, pattern, next)
                });
            }
            Some(Some(&(place, _))) => {
                let is_simple = |row: &Row| row.test_at(place).is_some_and(|test| !matches!(test, Pattern::Or(_)));
                let group = if self.copies_left > 0 {
                    rows.len()
                } else {
                    rows.iter().take_while(|row| is_simple(row)).count()
                };
                let rest = rows.split_off(group);
                self.in_groups(rows[group - 1].outcome, rest, failure, |matcher, next| matcher.test(rows, place, next));
            }
        }
        self.places.forget_loads(loads);
    }

    /// Falls through from a group of rows, the last of which has this outcome. If the alternatives of a guarded arm lie
    /// on both sides, a false guard must skip the later ones, since a guard runs at most once.
    fn in_groups(&mut self, last: usize, mut rest: Vec<Row<'a>>, failure: Block, first: impl FnOnce(&mut Self, Block)) {
        let alternatives = rest.iter().take_while(|row| row.outcome == last).count();
        if alternatives == 0 || self.outcomes[last].guard.is_none() || self.outcomes[last].refusal.is_some() {
            return self.fall_through(rest, failure, first);
        }
        let later_arms = rest.split_off(alternatives);
        self.fall_through(later_arms, failure, |matcher, refusal| {
            matcher.outcomes[last].refusal = Some(refusal);
            matcher.fall_through(rest, refusal, first);
            matcher.outcomes[last].refusal = None;
        });
    }

    /// Runs `first` with a block that tries `rest` as its way to fail.
    fn fall_through(&mut self, rest: Vec<Row<'a>>, failure: Block, first: impl FnOnce(&mut Self, Block)) {
        if rest.is_empty() {
            return first(self, failure);
        }
        let (loads, next) = (self.places.load_count(), self.translator.builder.block(&[]));
        first(self, next);
        self.places.forget_loads(loads);
        self.translator.builder.enter(next);
        self.compile(rest, failure);
    }

    /// Matches an or-pattern as a match of its own, so that the rest of its row is compiled once.
    fn alternatives_apart(&mut self, row: &Row<'a>, place: Place, pattern: &'a Pattern, failure: Block) {
        let alone = self.first_row(place, pattern, None);
        let (loads, outcome) = (self.places.load_count(), alone.outcome);
        let alternatives = self.expand_alternatives(vec![alone], place);
        self.compile(alternatives, failure);
        self.places.forget_loads(loads);
        self.translator.enter_outcome(&self.outcomes[outcome]);
        self.compile(vec![row.without_test(place)], failure);
    }

    fn succeed(&mut self, mut rows: Vec<Row<'a>>, failure: Block) {
        let row = rows.remove(0);
        for &(variable, place) in &row.bindings {
            let value = self.translator.load(&mut self.places, place);
            self.translator.scope.insert(variable, Binding::Atom(value));
        }
        let outcome = &self.outcomes[row.outcome];
        let values: Vec<Atom> =
            outcome.variables.iter().map(|&variable| self.translator.bound_atom(variable)).collect();
        let Some(guard) = outcome.guard else { return self.translator.builder.jump(outcome.block, &values) };
        let (yes, no) = self.translator.condition(guard);
        self.translator.builder.enter(yes);
        self.translator.builder.jump(outcome.block, &values);
        self.translator.builder.enter(no);
        rows.retain(|other| other.outcome != row.outcome);
        self.compile(rows, outcome.refusal.unwrap_or(failure));
    }

    fn expand_alternatives(&mut self, mut rows: Vec<Row<'a>>, place: Place) -> Vec<Row<'a>> {
        let mut expanded = Vec::new();
        rows.reverse();
        while let Some(row) = rows.pop() {
            let Some(Pattern::Or(alternatives)) = row.test_at(place) else {
                expanded.push(row);
                continue;
            };
            self.copies_left = self.copies_left.saturating_sub(row.tests.len() * alternatives.len());
            for alternative in alternatives.iter().rev() {
                let mut copy = row.without_test(place);
                self.add(&mut copy, place, alternative);
                rows.push(copy);
            }
        }
        expanded
    }

    fn test(&mut self, rows: Vec<Row<'a>>, place: Place, failure: Block) {
        let rows = self.expand_alternatives(rows, place);
        match rows[0].test_at(place) {
            None => self.compile(rows, failure),
            Some(Pattern::Literal(Literal::Float(_) | Literal::String(_))) => self.test_equality(rows, place, failure),
            Some(_) => self.switch(rows, place, failure),
        }
    }

    /// Floats and strings are compared with each literal in turn.
    fn test_equality(&mut self, rows: Vec<Row<'a>>, place: Place, failure: Block) {
        let value = self.translator.load(&mut self.places, place);
        let mut literal_of = |row: &Row<'a>| match row.test_at(place) {
            // Adding zero gives `0.0` and `-0.0`, which are equal, the same bits.
            Some(Pattern::Literal(Literal::Float(number))) => vec![Atom::float(number + 0.0)],
            Some(Pattern::Literal(literal)) => vec![self.translator.literal(literal)],
            _ => Vec::new(),
        };
        let literals: Vec<Vec<Atom>> = rows.iter().map(&mut literal_of).collect();
        let (groups, silent) = self.group(literals);
        for (literal, group) in groups {
            let (translator, ty) = (&mut *self.translator, self.places.ty(place));
            let is_equal =
                translator.mono.relate(&mut translator.builder, Comparison::Equal, ty, &[value, literal], self.span);
            let (yes, no) = translator.builder.branch(is_equal);
            self.branch(yes, &rows, &group, place, failure);
            self.translator.builder.enter(no);
        }
        self.branch(self.translator.builder.current, &rows, &silent, place, failure);
    }

    /// Given the keys that each row accepts, or none if it accepts all, gives the rows for each key and for the others.
    fn group<Key: std::hash::Hash + Eq>(&mut self, keys: Vec<Vec<Key>>) -> (IndexMap<Key, Vec<usize>>, Vec<usize>) {
        let (mut groups, mut silent) = (IndexMap::<Key, Vec<usize>>::new(), Vec::new());
        for (row, keys) in keys.into_iter().enumerate() {
            if keys.is_empty() {
                groups.values_mut().for_each(|group| group.push(row));
                silent.push(row);
            }
            keys.into_iter().for_each(|key| groups.entry(key).or_insert_with(|| silent.clone()).push(row));
        }
        self.copies_left = self.copies_left.saturating_sub(silent.len() * groups.len());
        (groups, silent)
    }

    fn switch(&mut self, rows: Vec<Row<'a>>, place: Place, failure: Block) {
        let (value, ty) = (self.translator.load(&mut self.places, place), self.places.ty(place));
        let head = self.translator.mono.types.head(ty).0;
        let selector = match head {
            Constructor::Array => self.translator.builder.emit(Operation::Length, &[value], INT),
            _ => self.translator.mono.tag(&mut self.translator.builder, ty, value),
        };
        let key_count = match head {
            Constructor::Bool => Some(2),
            Constructor::Char => Some(256),
            Constructor::Data(_) => Some(self.translator.mono.types.cases(ty).len()),
            _ => None,
        };
        let accepted = rows.iter().map(|row| row.test_at(place).and_then(keys).into_iter().flatten().collect());
        let (mut groups, mut others) = self.group(accepted.collect());
        groups.sort_keys();
        if key_count == Some(groups.len()) {
            others = groups.pop().map_or(others, |last| last.1);
        }

        let source = self.translator.builder.current;
        let mut targets = BTreeMap::<&[usize], Block>::new();
        let mut target = |group| *targets.entry(group).or_insert_with(|| self.translator.builder.block(&[]));
        let cases: Vec<(i64, Block)> = groups.iter().map(|(&key, group)| (key, target(group))).collect();
        let default = target(&others);
        self.translator.builder.enter(source);
        match cases.is_empty() {
            true => self.translator.builder.jump(default, &[]),
            false => self.translator.builder.terminate(Transfer::Switch(cases, default), &[selector]),
        }
        targets.into_iter().for_each(|(group, block)| self.branch(block, &rows, group, place, failure));
    }

    /// Goes on in `block` with the rows of one group, whose tests at `place` have passed.
    fn branch(&mut self, block: Block, rows: &[Row<'a>], group: &[usize], place: Place, failure: Block) {
        let mut remaining = Vec::new();
        for row in group.iter().map(|&index| &rows[index]) {
            let mut next = row.without_test(place);
            match row.test_at(place) {
                Some(Pattern::Construct(tag, Some(payload))) => {
                    self.add_at(&mut next, place, Step::Payload(*tag), payload)
                }
                Some(Pattern::Array(items)) => {
                    items
                        .iter()
                        .enumerate()
                        .rev()
                        .for_each(|(index, item)| self.add_at(&mut next, place, Step::Item(index), item));
                }
                _ => {}
            }
            remaining.push(next);
        }
        self.translator.builder.enter(block);
        self.compile(remaining, failure);
    }
}
