//! The words of every message. A message says what is wrong; its notes say why; its help says what to do.
//!
//! `tests/messages` has a program for each phrase in this directory, and a test fails if one has none.

mod constraints;
mod conversion;
mod features;
mod mismatch;
mod names;
mod syntax;
mod text;
mod types;
mod warnings;

use std::fmt;

use super::{Declared, Diagnostic, Goal, Hint, Problem, Severity, TypeProblem};
use crate::ModuleLoader;
use crate::core_ir::Name;
use crate::source::{Sources, Span};
use crate::syntax::written;

pub(super) fn word(
    sources: &Sources,
    loader: &dyn ModuleLoader,
    span: Span,
    problem: Problem,
    hint: Option<Hint>,
) -> Diagnostic {
    let at = At { sources, loader, span };
    let is_mismatch = matches!(problem, Problem::Type(TypeProblem::Mismatch(_)));
    let diagnostic = match problem {
        Problem::Syntax(problem) => at.syntax(problem),
        Problem::Module(problem) => at.module(problem),
        Problem::Name(problem) => at.name(problem),
        Problem::Type(problem) => at.types(problem),
        Problem::Constraint(problem) => at.constraint(problem),
        Problem::Conversion(problem) => at.conversion(problem),
        Problem::Warning(warning) => Diagnostic { severity: Severity::Warning, ..at.warning(warning) },
    };
    // A hint knows more than the error's own help does, so it comes first.
    let help = match hint {
        Some(Hint::NotGeneralised(Declared { name, ty, .. })) if is_mismatch => {
            let name = quoted(&name);
            return diagnostic
                .note(format!("{name} is not a value, so it is not generic: earlier uses made it `{ty}`"));
        }
        Some(Hint::NotGeneralised(_)) | None => return diagnostic,
        Some(Hint::CommaBetweenFields) => "fields are separated by `;`, since `,` makes a tuple".to_owned(),
        Some(Hint::LetTookTheIn { keyword, names }) => at.let_took_the_in(keyword, names),
        Some(Hint::Restricted { keyword, names }) => at.restricted_form(keyword, names),
        Some(Hint::ReachesRight { keyword, function }) => at.reaches_right(keyword, function),
    };
    Diagnostic { help: [vec![help], diagnostic.help].concat(), ..diagnostic }
}

/// The place that a message is about.
struct At<'a> {
    sources: &'a Sources,
    loader: &'a dyn ModuleLoader,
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

    fn text_before(&self, span: Span) -> &str {
        &self.sources[span.file].text[..span.start as usize]
    }

    fn is_at_margin(&self, span: Span) -> bool {
        self.text_before(span).ends_with('\n')
    }

    /// Advice for a case whose indentation says that it was meant for a `match` around this one.
    fn outer_match(&self, head: Span) -> Option<&'static str> {
        let file = &self.sources[head.file];
        let ((inner, line), (case, _)) = (file.indentation_at(head.start), file.indentation_at(self.span.start));
        let is_below = file.line_of(self.span.start) > file.line_of(head.end);
        (is_below && (case < inner || case == inner && line.starts_with('|')))
            .then_some("a `match` takes every case after it: if this one is for an outer `match`, bracket the inner")
    }
}

const MARGIN_HELP: &str = "at top level, start a definition with `let`, and an expression with `let () =`";

pub(super) fn quoted(name: &str) -> String {
    format!("`{}`", written(name))
}

fn did_you_mean(similar: Option<Name>) -> Option<String> {
    similar.map(|name| format!("did you mean {}?", quoted(&name)))
}

/// `a`, `b` and `c`.
fn enumerate(names: &[Name]) -> String {
    join(names.iter().map(|name| quoted(name)), "and")
}

/// A long list is cut short.
fn join(items: impl ExactSizeIterator<Item = String>, conjunction: &str) -> String {
    const SHOWN: usize = 6;
    let count = items.len();
    let mut items: Vec<_> = items.take(SHOWN).collect();
    items.extend((count > SHOWN).then(|| format!("{} more", count - SHOWN)));
    match items.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} {conjunction} {last}", others.join(", ")),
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

/// Each on a line of its own, to follow the first line of a note.
fn indented(lines: impl IntoIterator<Item = String>) -> String {
    lines.into_iter().map(|line| format!("\n  {line}")).collect()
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
