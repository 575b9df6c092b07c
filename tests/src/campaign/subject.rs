//! One program under test: what the interpreter makes of it, and whether a check agrees.

use super::{Check, Fault};
use crate::generator::{self, Node, Side};
use crate::{Mode, Outcome, Scratch};

/// In seconds of processor time. A program may loop for ever, through a closure in a ref, so the interpreter has little.
const REFERENCE_SECONDS: u32 = 1;
const OTHER_SECONDS: u32 = 10;
/// For the interpreter. Compiled code gets more, since it holds on to garbage.
const REFERENCE_HEAP: &str = "4M";
const OTHER_HEAP: &str = "1G";
/// A program may finish, fail, or call `exit 3`.
const PROGRAM_STATUSES: [i32; 3] = [0, 2, 3];

pub struct Subject<'a> {
    program: &'a Node,
    scratch: &'a Scratch,
    pub expected: Outcome,
}

impl<'a> Subject<'a> {
    /// None if the program is too heavy to run.
    pub fn new(program: &'a Node, scratch: &'a Scratch) -> Option<Self> {
        scratch.write("program.lw", generator::source(program, Side::Left));
        let mut expected = run(scratch, Mode::Interpreted, "program.lw", REFERENCE_SECONDS, REFERENCE_HEAP);
        let was_stopped = [-libc::SIGKILL, -libc::SIGXCPU].contains(&expected.status);
        if was_stopped
            || ["error: out of memory", "error: stack overflow"].iter().any(|words| expected.stderr.contains(words))
        {
            // The frontend must not be what took the time.
            expected = scratch.shell(&format!("ulimit -t {REFERENCE_SECONDS}; lwc check program.lw"));
            (expected.status != 0).then_some(())?;
        }
        Some(Self { program, scratch, expected })
    }

    /// What the check gives, if that is not what it should.
    pub fn disagreement(&self, check: Check) -> Option<Outcome> {
        let (scratch, expected) = (self.scratch, &self.expected);
        let found = match check {
            _ if !PROGRAM_STATUSES.contains(&expected.status) => return Some(expected.clone()),
            Check::Accepted => return None,
            Check::Native(mode) => {
                let found = run(scratch, mode, "program.lw", OTHER_SECONDS, OTHER_HEAP);
                return (found != *expected).then_some(found);
            }
            Check::Laws => {
                scratch.write("other.lw", generator::source(self.program, Side::Right));
                run(scratch, Mode::Interpreted, "other.lw", OTHER_SECONDS, OTHER_HEAP)
            }
            Check::OCaml => {
                scratch.write("peer.ml", generator::source(self.program, Side::Left));
                scratch.shell(&format!("ulimit -t {OTHER_SECONDS}; ocamlopt -w -a -o peer peer.ml || exit 1; ./peer"))
            }
        };
        // Here the messages have other positions, or other words.
        ((found.status, &found.stdout) != (expected.status, &expected.stdout)).then_some(found)
    }

    pub fn shrink(self, seeds: Vec<u64>, check: Check, found: Outcome) -> Fault {
        let symptom_to_keep = symptom(&found);
        let source = generator::source(self.program, Side::Left);
        let mut fault = Fault { seeds, check, source, expected: self.expected, found };
        generator::shrink(self.program.clone(), &mut |program| {
            let Some(candidate) = Subject::new(program, self.scratch) else { return false };
            let Some(found) = candidate.disagreement(check).filter(|found| symptom(found) == symptom_to_keep) else {
                return false;
            };
            (fault.source, fault.expected, fault.found) =
                (generator::source(program, Side::Left), candidate.expected, found);
            true
        });
        fault
    }
}

/// What must stay the same while a program shrinks, so that it does not slip to another fault.
fn symptom(outcome: &Outcome) -> (i32, String) {
    let message = outcome.stderr.lines().find(|line| line.to_lowercase().starts_with("error")).unwrap_or_default();
    (outcome.status, message.chars().filter(char::is_ascii_alphabetic).take(30).collect())
}

/// The compiler gets one thread, since the campaign has a job for each core.
fn run(scratch: &Scratch, mode: Mode, file: &str, seconds: u32, heap: &str) -> Outcome {
    let (flags, limits) = (mode.flags().join(" "), format!("ulimit -c 0; ulimit -t {seconds}"));
    scratch.shell(&format!("{limits}; RAYON_NUM_THREADS=1 LW_MAX_HEAP={heap} exec \"$LWC\" run {flags} {file}"))
}
