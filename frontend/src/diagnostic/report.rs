//! Collects the problems of one run, and keeps back those that only follow from others.

use rustc_hash::FxHashMap;

use super::{Diagnostic, Hint, Problem, Severity, wording};
use crate::source::{Author, FileId, Sources, Span};
use crate::{ModuleLoader, limits};

#[derive(Default)]
pub struct Report {
    entries: Vec<Entry>,
    errors: usize,
    warnings: usize,
    /// Faults that follow from errors already reported. They count, but they are not shown.
    consequences: usize,
    /// The current top-level item was not read as it was meant, so its further errors are consequences.
    is_muted: bool,
    /// Where the entries of the current top-level item start, and what `error_count` was then.
    item_start: (usize, usize),
}

struct Entry {
    span: Span,
    problem: Problem,
    /// What `error_count` was before it.
    number: usize,
    hint: Option<Hint>,
}

impl Entry {
    fn is_error(&self) -> bool {
        !matches!(self.problem, Problem::Warning(_))
    }
}

impl Report {
    pub fn add(&mut self, span: Span, problem: impl Into<Problem>) {
        if self.is_muted {
            return self.add_consequence();
        }
        let entry = Entry { span, problem: problem.into(), number: self.error_count(), hint: None };
        let count = if entry.is_error() { &mut self.errors } else { &mut self.warnings };
        *count += 1;
        if *count <= limits::DIAGNOSTICS {
            self.entries.push(entry);
        }
    }

    pub fn add_consequence(&mut self) {
        self.consequences += 1;
    }

    /// Adds a hint to the first error since `error_count` had this value.
    pub fn add_hint(&mut self, since: usize, hint: Hint) {
        if let Some(entry) = self.entries.iter_mut().find(|entry| entry.number >= since && entry.is_error()) {
            entry.hint = Some(hint);
        }
    }

    /// Hides what else is wrong with the current item, if something has been said about it.
    pub fn mute(&mut self) {
        self.is_muted = self.item_has_errors();
    }

    pub fn is_muted(&self) -> bool {
        self.is_muted
    }

    pub fn start_item(&mut self) {
        self.item_start = (self.entries.len(), self.error_count());
    }

    pub fn item_has_errors(&self) -> bool {
        self.error_count() > self.item_start.1
    }

    /// The warnings about an item with errors often come from those.
    pub fn finish_item(&mut self) {
        self.is_muted = false;
        if self.item_has_errors() {
            self.entries.extract_if(self.item_start.0.., |entry| !entry.is_error()).for_each(drop);
        }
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

    /// In the order of these files, and in source order within each.
    pub fn into_diagnostics(
        mut self,
        sources: &Sources,
        files: impl Iterator<Item = FileId>,
        loader: &dyn ModuleLoader,
    ) -> Vec<Diagnostic> {
        let is_cut_short = self.is_full() || self.has_many_warnings();
        let ranks: FxHashMap<FileId, usize> = files.zip(0..).collect();
        self.entries.sort_by_key(|entry| (ranks.get(&entry.span.file), entry.span.start));
        let word = |entry: Entry| wording::word(sources, loader, entry.span, entry.problem, entry.hint);
        let concerns_user = |diagnostic: &Diagnostic| {
            diagnostic.severity == Severity::Error || sources[diagnostic.span.file].author == Author::User
        };
        let mut diagnostics: Vec<_> = self.entries.into_iter().map(word).filter(concerns_user).collect();
        if let Some(last) = diagnostics.last_mut().filter(|_| is_cut_short) {
            last.notes
                .push(format!("there is more: only the first {} errors and warnings are shown", limits::DIAGNOSTICS));
        }
        diagnostics
    }
}
