//! Runs generated programs in every way, and shrinks those on which the ways disagree.
//!
//! Starting a compiler or an emulator costs more than a small program does. So a program is run alone only in the
//! interpreter and in the mode that finds the most, and then joined with its neighbours for the other checks. The
//! optimiser sees the whole program, so it also treats the same code differently in company.

mod report;
mod subject;

use std::ops::Range;
use std::sync::Mutex;

use crate::generator::{self, Language, Node};
use crate::{Mode, Scratch};
pub use report::{Fault, Report};
use subject::Subject;

/// How many programs are joined into one.
const GROUP_SIZE: usize = 10;

/// Something that must agree with the interpreter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Check {
    /// The frontend accepts the program, its translation passes the core checker, and the interpreter does not crash.
    Accepted,
    /// The program with the other side of each law.
    Laws,
    Native(Mode),
    OCaml,
}

impl Check {
    pub const ALL: [Self; 7] = [
        Self::Native(Mode::Overwriting),
        Self::Laws,
        Self::Native(Mode::Unoptimised),
        Self::Native(Mode::Optimised),
        Self::Native(Mode::Unspecialised),
        Self::Native(Mode::OtherTarget),
        Self::OCaml,
    ];

    fn is_made_alone(self) -> bool {
        self == Self::Native(Mode::Overwriting)
    }

    fn applies(self, program: &Node, language: Language) -> bool {
        match self {
            Self::Laws => program.has_law(),
            Self::OCaml => language == Language::OCaml,
            Self::Accepted | Self::Native(_) => true,
        }
    }
}

pub struct Campaign<'a> {
    pub seeds: Range<u64>,
    pub language: Language,
    pub checks: &'a [Check],
    pub jobs: usize,
    /// It stops after finding this many.
    pub most_faults: usize,
}

impl Campaign<'_> {
    /// Calls `progress` after each group of programs.
    pub fn run(&self, progress: &(dyn Fn(&Report) + Sync)) -> Report {
        let shared = Mutex::new((self.seeds.clone(), Report::default()));
        let lock = || shared.lock().expect("no job panics");
        let next_group = || {
            let (seeds, report) = &mut *lock();
            let group: Vec<u64> = seeds.take(GROUP_SIZE).collect();
            (!group.is_empty() && report.faults.len() < self.most_faults).then_some(group)
        };
        let job = || {
            while let Some(seeds) = next_group() {
                let trial = self.try_group(&seeds);
                let report = &mut lock().1;
                report.add(trial);
                progress(report);
            }
        };
        std::thread::scope(|scope| (0..self.jobs).for_each(|_| _ = scope.spawn(job)));
        shared.into_inner().expect("no job panics").1
    }

    fn try_group(&self, seeds: &[u64]) -> Report {
        let (scratch, mut report) = (Scratch::with(&[]), Report::default());
        let (alone, joined): (Vec<Check>, _) = self.checks.iter().partition(|check| check.is_made_alone());
        let (mut finishing, mut failing) = (Vec::new(), Vec::new());
        for &seed in seeds {
            report.programs += 1;
            let member = [(seed, generator::generate(seed, self.language))];
            match self.compare(&member, &[&[Check::Accepted], &alone[..]].concat(), &scratch, &mut report) {
                _ if !report.faults.is_empty() => return report,
                Some(0) => finishing.extend(member),
                Some(_) => failing.extend(member),
                None => {}
            }
        }
        report.failing = failing.len();
        // Nothing runs after a program that fails, so it must come last.
        finishing.extend(failing.pop());
        for members in failing.chunks(1).chain([&finishing[..]]).filter(|_| !joined.is_empty()) {
            self.compare(members, &joined, &scratch, &mut report);
        }
        report
    }

    /// Joins the members into one program and makes the checks. Gives its exit status, unless it is too heavy to run.
    fn compare(
        &self,
        members: &[(u64, Node)],
        checks: &[Check],
        scratch: &Scratch,
        report: &mut Report,
    ) -> Option<i32> {
        let program = Node::sequence(members.iter().map(|member| member.1.clone()));
        let Some(subject) = Subject::new(&program, scratch) else {
            report.discarded += members.len();
            return None;
        };
        let status = subject.expected.status;
        for &check in checks {
            let concerned = members.iter().filter(|member| check.applies(&member.1, self.language)).count();
            if concerned == 0 {
                continue;
            }
            if let Some(found) = subject.disagreement(check) {
                report.faults.push(subject.shrink(members.iter().map(|member| member.0).collect(), check, found));
                break;
            }
            *report.passed.entry(format!("{check:?}")).or_default() += concerned;
        }
        Some(status)
    }
}
