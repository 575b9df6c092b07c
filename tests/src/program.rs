//! Checks a program against its comments, in every mode.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::expectation::{Expectation, Message};
use crate::{Mode, Outcome, Scratch, lwc, run, run_with_input};

/// Every `.lw` file under a directory, in order.
pub fn sources_under(directory: &Path) -> Vec<PathBuf> {
    files_under(directory, "lw")
}

/// Every file with this extension under a directory, in order.
pub fn files_under(directory: &Path, wanted: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(directory).unwrap_or_else(|error| panic!("{}: {error}", directory.display()));
    let mut sources = Vec::new();
    for path in entries.map(|entry| entry.expect("the directory is read").path()) {
        if path.is_dir() {
            sources.extend(files_under(&path, wanted));
        } else if path.extension().is_some_and(|extension| extension == wanted) {
            sources.push(path);
        }
    }
    sources.sort();
    sources
}

/// Runs the program in its own directory. `TMPDIR` names an empty one that it may write to.
pub fn check(path: &Path, modes: &[Mode]) -> Result<(), String> {
    let source = fs::read(path).map_err(|error| error.to_string())?;
    let source = String::from_utf8_lossy(&source);
    let program = Program { path, expected: Expectation::parse(&source)? };
    program.check_statically()?;
    if !program.expected.errors.is_empty() {
        return Ok(());
    }
    let mut first: Option<(Mode, String)> = None;
    for &mode in modes.iter().filter(|&&mode| program.runs_in(mode)) {
        let stderr = program.check_run(mode).map_err(|fault| format!("with {}: {fault}", mode.flags().join(" ")))?;
        let (first_mode, first_stderr) = first.get_or_insert_with(|| (mode, stderr.clone()));
        // Where memory runs out depends on how the program was compiled.
        if *first_stderr != stderr && !stderr.contains("out of memory") {
            return Err(format!("standard error differs\n{first_mode:?}:\n{first_stderr}\n{mode:?}:\n{stderr}"));
        }
    }
    first.map(drop).ok_or_else(|| "no mode runs the program".to_owned())
}

struct Program<'a> {
    path: &'a Path,
    expected: Expectation<'a>,
}

impl Program<'_> {
    fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    fn command(&self, name: &str) -> Command {
        let mut command = lwc();
        command.current_dir(self.path.parent().unwrap_or(self.path)).arg(name).arg(self.name());
        command
    }

    fn runs_in(&self, mode: Mode) -> bool {
        match mode {
            Mode::Interpreted => !self.expected.native_only && !self.expected.optimised_only,
            Mode::Unoptimised | Mode::OtherTargetUnoptimised => !self.expected.optimised_only,
            _ => true,
        }
    }

    fn check_statically(&self) -> Result<(), String> {
        let Expectation { types, errors, warnings, .. } = &self.expected;
        if types.is_empty() && errors.is_empty() && warnings.is_empty() {
            return Ok(());
        }
        let outcome = run(self.command("check").arg("--types"));
        expect_status(&outcome, i32::from(!errors.is_empty()))?;
        let expect_all = |level: &str, messages: &[Message]| {
            let name = self.name();
            messages
                .iter()
                .try_for_each(|(line, words)| expect_words(&outcome, &format!("{level}, {words}, {name}:{line}:")))
        };
        expect_all("error", errors)?;
        expect_all("warning", warnings)?;
        match types.iter().find(|wanted| errors.is_empty() && !outcome.stdout.lines().any(|line| line == **wanted)) {
            Some(missing) => Err(format!("wanted the type\n{missing}\nbut got\n{}", outcome.stdout)),
            None => Ok(()),
        }
    }

    /// Gives standard error, for the modes to be compared.
    fn check_run(&self, mode: Mode) -> Result<String, String> {
        let expected = &self.expected;
        let scratch = Scratch::with(&[]);
        let mut command = self.command("run");
        command.args(mode.flags()).arg("--").args(&expected.arguments);
        command.env("TMPDIR", scratch.path()).envs(expected.environment.iter().copied());
        let outcome = run_with_input(&mut command, expected.input.as_bytes());
        expect_status(&outcome, expected.status)?;
        expect_lines(&outcome.stdout, &expected.output)?;
        expected.failure.map_or(Ok(()), |words| expect_words(&outcome, words))?;
        Ok(outcome.stderr)
    }
}

fn expect_status(outcome: &Outcome, wanted: i32) -> Result<(), String> {
    let Outcome { status, stderr, .. } = outcome;
    if *status == wanted { Ok(()) } else { Err(format!("wanted the status {wanted}, but got {status}\n{stderr}")) }
}

fn expect_lines(output: &str, wanted: &[&str]) -> Result<(), String> {
    let lines: Vec<&str> = output.lines().collect();
    match (0..lines.len().max(wanted.len())).find(|&index| lines.get(index) != wanted.get(index)) {
        Some(index) => Err(format!("line {} is\n{:?}\nnot\n{:?}", index + 1, lines.get(index), wanted.get(index))),
        None => Ok(()),
    }
}

/// Quoted source lines are not the message. Nor is a file's name, unless the word is one.
fn expect_words(outcome: &Outcome, words: &str) -> Result<(), String> {
    let is_quotation = |line: &str| {
        let line = line.trim_start();
        let after_number = line.trim_start_matches(|letter: char| letter.is_ascii_digit());
        after_number.len() < line.len() && after_number.trim_start().starts_with(['|', '│'])
    };
    let message =
        outcome.stderr.lines().filter(|line| !is_quotation(line)).collect::<Vec<_>>().join("\n").to_lowercase();
    let prose = message.split(' ').map(|word| word.rsplit(".lw").next().unwrap_or(word)).collect::<Vec<_>>().join(" ");
    let is_missing = |word: &&str| !if word.contains(".lw") { &message } else { &prose }.contains(&word.to_lowercase());
    match words.split(", ").find(is_missing) {
        Some(word) => Err(format!("wanted {word:?} in\n{}", outcome.stderr)),
        None => Ok(()),
    }
}
