//! Errors and warnings. The other stages report a `Problem`, which is only data; `wording` turns it into a
//! `Diagnostic`, and `render` lays that out for a terminal or as JSON.

mod explanation;
mod problem;
mod render;
mod report;
mod wording;

pub use explanation::Explanation;
pub(crate) use explanation::Fate;
pub(crate) use problem::*;
pub(crate) use report::Report;

use crate::core_ir::Name;
use crate::source::Span;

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
