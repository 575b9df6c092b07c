//! What a campaign has found.

use std::collections::BTreeMap;
use std::fmt;

use super::Check;
use crate::Outcome;

const MOST_ERROR_LINES: usize = 12;

#[derive(Default)]
pub struct Report {
    pub programs: usize,
    /// Those that take too much time or memory in the interpreter, and so are not compared.
    pub discarded: usize,
    /// Those that end with a run-time failure or `exit`, as some are meant to.
    pub failing: usize,
    /// How many programs each check has passed.
    pub passed: BTreeMap<String, usize>,
    pub faults: Vec<Fault>,
}

pub struct Fault {
    /// Of the programs that were joined.
    pub seeds: Vec<u64>,
    pub check: Check,
    pub source: String,
    pub expected: Outcome,
    pub found: Outcome,
}

impl Report {
    pub(super) fn add(&mut self, other: Self) {
        self.programs += other.programs;
        self.discarded += other.discarded;
        self.failing += other.failing;
        other.passed.into_iter().for_each(|(check, count)| *self.passed.entry(check).or_default() += count);
        self.faults.extend(other.faults);
    }
}

/// The counts, without the faults themselves.
impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { programs, discarded, failing, passed, faults } = self;
        let passed: Vec<_> = passed.iter().map(|(check, count)| format!("{check} {count}")).collect();
        write!(formatter, "{programs} programs, {discarded} discarded, {failing} meant to fail, ")?;
        write!(formatter, "{} faults; passed: {}", faults.len(), passed.join(", "))
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { seeds, check, source, expected, found } = self;
        writeln!(
            formatter,
            "the program of the seeds {seeds:?} fails the check {check:?}, and shrinks to\n\n{source}"
        )?;
        let compared = [("the interpreter", expected), ("the check", found)];
        compared[..if expected == found { 1 } else { 2 }].iter().try_for_each(|(name, outcome)| {
            let error = outcome.stderr.lines().skip_while(|line| !line.to_lowercase().contains("error"));
            let error: Vec<_> = error.take(MOST_ERROR_LINES).collect();
            writeln!(formatter, "{name} exits with {} after {:?}\n{}", outcome.status, outcome.stdout, error.join("\n"))
        })
    }
}
