//! Errors and warnings. The other stages report a `Problem`, which is only data; `wording` turns it into a
//! `Diagnostic`, and `render` lays that out for a terminal or as JSON.

mod explanation;
mod problem;
mod render;
mod wording;

pub use explanation::Explanation;
pub(crate) use explanation::Fate;
pub(crate) use problem::*;

use crate::core_ir::Name;
use crate::limits;
use crate::source::{Author, Sources, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    pub span: Span,
    /// What is written under the span.
    pub label: String,
    /// Other places that take part.
    pub related: Vec<(Span, String)>,
    pub notes: Vec<String>,
    pub help: Vec<String>,
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            message: message.into(),
            span,
            label: String::new(),
            related: Vec::new(),
            notes: Vec::new(),
            help: Vec::new(),
        }
    }

    pub fn label(self, label: impl Into<String>) -> Self {
        Self { label: label.into(), ..self }
    }

    pub fn related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.related.push((span, label.into()));
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help.push(help.into());
        self
    }

    fn maybe_help(mut self, help: Option<impl Into<String>>) -> Self {
        self.help.extend(help.map(Into::into));
        self
    }
}

/// Collects problems, up to a limit.
#[derive(Default)]
pub(crate) struct Report {
    entries: Vec<Entry>,
    errors: usize,
    warnings: usize,
    /// Faults that follow from errors already reported. They count, but they are not shown.
    consequences: usize,
}

struct Entry {
    span: Span,
    problem: Problem,
    /// What `error_count` was before it.
    number: usize,
    reading: Option<Reading>,
}

impl Report {
    pub fn add(&mut self, span: Span, problem: impl Into<Problem>) {
        let (problem, number) = (problem.into(), self.error_count());
        let count = if let Problem::Warning(_) = problem { &mut self.warnings } else { &mut self.errors };
        *count += 1;
        if *count <= limits::DIAGNOSTICS {
            self.entries.push(Entry { span, problem, number, reading: None });
        }
    }

    pub fn add_consequence(&mut self) {
        self.consequences += 1;
    }

    /// Adds a hint to the first error since `error_count` had this value.
    pub fn add_reading(&mut self, since: usize, reading: Reading) {
        let is_first = |entry: &&mut Entry| entry.number >= since && !matches!(entry.problem, Problem::Warning(_));
        self.entries.iter_mut().find(is_first).into_iter().for_each(|entry| entry.reading = Some(reading));
    }

    pub fn error_count(&self) -> usize {
        self.errors + self.consequences
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    pub fn is_full(&self) -> bool {
        self.errors > limits::DIAGNOSTICS
    }

    pub fn has_many_warnings(&self) -> bool {
        self.warnings > limits::DIAGNOSTICS
    }

    /// In source order, a module before its users.
    pub fn into_diagnostics(mut self, sources: &Sources) -> Vec<Diagnostic> {
        let is_cut_short = self.is_full() || self.has_many_warnings();
        self.entries.sort_by_key(|entry| (std::cmp::Reverse(entry.span.file), entry.span.start));
        let diagnostics =
            self.entries.into_iter().map(|entry| wording::word(sources, entry.span, entry.problem, entry.reading));
        let concerns_user = |diagnostic: &Diagnostic| {
            diagnostic.severity == Severity::Error || sources[diagnostic.span.file].author == Author::User
        };
        let mut diagnostics: Vec<_> = diagnostics.filter(concerns_user).collect();
        if let Some(last) = diagnostics.last_mut().filter(|_| is_cut_short) {
            last.notes
                .push(format!("there is more: only the first {} errors and warnings are shown", limits::DIAGNOSTICS));
        }
        diagnostics
    }
}

/// The name that is spelled most like this one, if a slip of the fingers could explain the difference.
pub(crate) fn suggest<'a>(name: &str, names: impl IntoIterator<Item = &'a Name>) -> Option<Name> {
    const LONGEST_NAME: usize = 100;
    let allowed = (name.len() + 1) / 4;
    let plausible =
        |other: &&Name| ***other != *name && other.len().abs_diff(name.len()) <= allowed && other.len() <= LONGEST_NAME;
    let distances = names
        .into_iter()
        .filter(plausible)
        .map(|other| (strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase()), other));
    distances.filter(|&(distance, _)| distance <= allowed).min().map(|(_, other)| other.clone())
}
