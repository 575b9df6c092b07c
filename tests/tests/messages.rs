//! A snapshot of every message, beside the program that gets it. After changing one, run these tests with
//! `INSTA_UPDATE=always` and read the difference in `tests/messages/snapshots`.
//!
//! Each `tests/messages/TOPIC.txt` holds several cases:
//!
//! | text | meaning |
//! |---|---|
//! | `=== NAME` | starts a case, whose text is saved as `main.lw` and given to `lwc check` |
//! | `=== NAME: ARGUMENTS` | the same, but lwc gets these arguments |
//! | `--- PATH` | starts another file of the case |
//! | `«E9»` | that byte |
//! | `«100×TEXT»` | the text, that many times |

use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::{LazyLock, OnceLock};

use libtest_mimic::{Arguments, Failed, Trial};
use lwc_tests::{Outcome, Scratch, program, repository};

static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| {
    program::files_under(&repository().join("tests/messages"), "txt").into_iter().flat_map(cases_in).collect()
});

struct Case {
    name: String,
    arguments: String,
    text: String,
    output: OnceLock<String>,
}

fn cases_in(path: PathBuf) -> Vec<Case> {
    let topic = path.file_stem().unwrap().to_string_lossy();
    let case = |(heading, text): (&str, String)| {
        let (name, arguments) = heading.split_once(": ").unwrap_or((heading, "check main.lw"));
        Case { name: format!("{topic}__{name}"), arguments: arguments.to_owned(), text, output: OnceLock::new() }
    };
    sections(&fs::read_to_string(&path).unwrap(), "=== ", "").into_iter().skip(1).map(case).collect()
}

/// Splits text at the lines that start with a mark, and gives each part with its heading.
fn sections<'a>(text: &'a str, mark: &str, first_heading: &'a str) -> Vec<(&'a str, String)> {
    let mut sections = vec![(first_heading, String::new())];
    for line in text.split_inclusive('\n') {
        match line.strip_prefix(mark) {
            Some(heading) => sections.push((heading.trim_end(), String::new())),
            None => sections.last_mut().unwrap().1 += line,
        }
    }
    sections
}

fn bytes_of(text: &str) -> Vec<u8> {
    let piece = |(index, piece): (usize, &str)| match piece.split_once('×') {
        _ if index % 2 == 0 => piece.as_bytes().to_vec(),
        Some((count, repeated)) => repeated.repeat(count.parse().unwrap()).into_bytes(),
        None => vec![u8::from_str_radix(piece, 16).unwrap()],
    };
    text.split(['«', '»']).enumerate().flat_map(piece).collect()
}

/// An edit to the library should not change every snapshot that points into it.
fn without_library_positions(text: &str) -> String {
    let mut pieces = text.split("std/");
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |before, piece| match piece.split_once(".lw:") {
        Some((module, rest)) => {
            let rest = rest.trim_start_matches(|next: char| next.is_ascii_digit() || next == ':');
            format!("{before}std/{module}.lw:LINE:COLUMN{rest}")
        }
        None => format!("{before}std/{piece}"),
    })
}

impl Case {
    fn output(&self) -> &str {
        self.output.get_or_init(|| {
            let scratch = Scratch::with(&[]);
            for (path, text) in sections(&self.text, "--- ", "main.lw") {
                scratch.write(path, bytes_of(&text));
            }
            let Outcome { status, stdout, stderr } = scratch.lwc(&self.arguments.split(' ').collect::<Vec<_>>());
            let streams = [("standard error", stderr), ("standard output", stdout)];
            let streams = streams.into_iter().filter(|stream| !stream.1.is_empty());
            let streams: String = streams.map(|(name, text)| format!("----- {name}\n{text}")).collect();
            format!("----- lwc {} (status {status})\n{}", self.arguments, without_library_positions(&streams))
        })
    }

    fn check(&self) -> Result<(), Failed> {
        let mut settings = insta::Settings::new();
        settings.set_snapshot_path("../messages/snapshots");
        settings.set_prepend_module_to_snapshot(false);
        settings.set_omit_expression(true);
        let snapshot = format!("----- main.lw\n{}{}", self.text, self.output());
        settings.bind(|| insta::assert_snapshot!(self.name.as_str(), snapshot));
        Ok(())
    }
}

/// The string literals of a Rust file. It knows only as much of Rust as the wording uses.
fn literals(source: &str) -> Vec<String> {
    let mut found = Vec::new();
    let mut rest = source;
    while let Some(start) = rest.find(['"', '/', '\'']) {
        rest = &rest[start..];
        let length = match rest.as_bytes() {
            [b'/', b'/', ..] => rest.find('\n').unwrap_or(rest.len()),
            [b'\'', b'"', b'\'', ..] => 3,
            [b'"', ..] => {
                let mut is_escaped = false;
                let closes = |next: char| {
                    let is_end = next == '"' && !is_escaped;
                    is_escaped = next == '\\' && !is_escaped;
                    is_end
                };
                let end = 1 + rest[1..].find(closes).expect("a string is closed");
                found.push(rest[1..end].to_owned());
                end + 1
            }
            _ => 1,
        };
        rest = &rest[length..];
    }
    found
}

/// The runs of several words in a literal, between its escapes and placeholders.
fn phrases(literal: &str) -> impl Iterator<Item = &str> {
    let runs = literal.split(['{', '}', '\\']).map(|run| run.strip_prefix("n").unwrap_or(run).trim());
    runs.filter(|run| run.contains(' ') && run.contains(char::is_alphabetic))
}

/// Every kind of problem, and every note and hint, has words of its own, so this finds any that lacks a snapshot.
fn check_every_phrase_is_shown() -> Result<(), Failed> {
    let directory = repository().join("frontend/src/diagnostic");
    let files =
        program::files_under(&directory.join("wording"), "rs").into_iter().chain([directory.join("explanation.rs")]);
    let literals: Vec<_> = files.flat_map(|path| literals(&fs::read_to_string(path).unwrap())).collect();
    let shown: String = CASES.iter().map(Case::output).collect();
    let (found, lacking): (Vec<_>, Vec<_>) =
        literals.iter().flat_map(|literal| phrases(literal)).partition(|phrase| shown.contains(phrase));
    assert!(found.contains(&"this is a curly quote"), "the wording was not read");
    if lacking.is_empty() { Ok(()) } else { Err(format!("no case in tests/messages shows {lacking:#?}").into()) }
}

fn check_every_snapshot_has_a_case() -> Result<(), Failed> {
    let mut snapshots = program::files_under(&repository().join("tests/messages"), "snap");
    snapshots.retain(|path| !CASES.iter().any(|case| path.file_stem().is_some_and(|stem| *stem == *case.name)));
    if snapshots.is_empty() { Ok(()) } else { Err(format!("these have no case: {snapshots:#?}").into()) }
}

fn main() -> ExitCode {
    let mut trials: Vec<_> = CASES.iter().map(|case| Trial::test(&case.name, || case.check())).collect();
    trials.push(Trial::test("every_phrase_is_shown", check_every_phrase_is_shown));
    trials.push(Trial::test("every_snapshot_has_a_case", check_every_snapshot_has_a_case));
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}
