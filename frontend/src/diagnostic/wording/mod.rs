//! The words of every message. A message says what is wrong; its notes say why; its help says what to do.

mod constraints;
mod names;
mod syntax;
mod types;
mod warnings;

use std::fmt;

use super::{Declared, Diagnostic, Goal, Problem, Reading, Severity};
use crate::core_ir::Name;
use crate::source::{Sources, Span};
use crate::syntax::written;

pub(super) fn word(sources: &Sources, span: Span, problem: Problem, reading: Option<Reading>) -> Diagnostic {
    let at = At { sources, span };
    let diagnostic = match problem {
        Problem::Syntax(problem) => at.syntax(problem),
        Problem::Module(problem) => at.module(problem),
        Problem::Name(problem) => at.name(problem),
        Problem::Type(problem) => at.types(problem),
        Problem::Constraint(problem) => at.constraint(problem),
        Problem::Conversion(problem) => at.conversion(problem),
        Problem::Warning(warning) => Diagnostic { severity: Severity::Warning, ..at.warning(warning) },
    };
    diagnostic.maybe_help(reading.map(|reading| at.other_reading(reading)))
}

/// The place that a message is about.
struct At<'a> {
    sources: &'a Sources,
    span: Span,
}

impl At<'_> {
    fn says(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(self.span, message)
    }

    /// The source text, if it is short enough to quote.
    fn excerpt(&self, span: Span) -> Option<&str> {
        Some(self.sources.text(span)).filter(|text| text.len() <= 40 && !text.contains('\n'))
    }
}

pub(super) fn quoted(name: &str) -> String {
    format!("`{}`", written(name))
}

fn did_you_mean(similar: Option<Name>) -> Option<String> {
    similar.map(|name| format!("did you mean {}?", quoted(&name)))
}

/// `a`, `b` and `c`. A long list is cut short.
fn enumerate(names: &[Name]) -> String {
    const SHOWN: usize = 6;
    let mut items: Vec<_> = names.iter().take(SHOWN).map(|name| quoted(name)).collect();
    items.extend((names.len() > SHOWN).then(|| format!("{} more", names.len() - SHOWN)));
    match items.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}

fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}

impl fmt::Display for Goal {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "`{}{} : {}`", if self.is_implicit { "?" } else { "" }, written(&self.name), self.ty)
    }
}

impl fmt::Display for Declared {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "`{} : {}`", written(&self.name), self.ty)
    }
}
