//! Lays a diagnostic out, with its source lines, or as one line of JSON.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::{Value, json};

use super::{Diagnostic, Severity};
use crate::source::{Sources, Span};

impl Diagnostic {
    pub fn render(&self, sources: &Sources, in_colour: bool) -> String {
        let level = if self.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
        let file = &sources[self.span.file];
        let line = file.line_of(self.span.start);
        // A later place in the file, or one in another file, would change what the heading points at.
        let is_near =
            |span: Span| span.file == self.span.file && file.line_of(span.start).abs_diff(line) < NEARBY_LINES;
        let (near, far): (Vec<_>, Vec<_>) = self.related.iter().partition(|(span, _)| is_near(*span));
        let marks = near.into_iter().map(|(span, label)| (AnnotationKind::Context, *span, label.as_str()));
        let main = snippet(
            sources,
            [(AnnotationKind::Primary, self.span, self.label.as_str())].into_iter().chain(marks).collect(),
        );
        let others =
            far.into_iter().map(|(span, label)| snippet(sources, vec![(AnnotationKind::Context, *span, label)]));
        let group = Group::with_title(level.primary_title(&self.message))
            .element(main)
            .elements(others)
            .elements(self.notes.iter().map(|note| Level::NOTE.message(printable(note))))
            .elements(self.help.iter().map(|help| Level::HELP.message(printable(help))));
        let renderer = if in_colour { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group]) + "\n"
    }

    pub fn to_json(&self, sources: &Sources) -> Value {
        let related =
            self.related.iter().map(|(span, label)| json!({ "location": location(sources, *span), "label": label }));
        json!({
            "severity": if self.severity == Severity::Error { "error" } else { "warning" },
            "message": self.message,
            "location": location(sources, self.span),
            "label": self.label,
            "related": related.collect::<Vec<_>>(),
            "notes": self.notes,
            "help": self.help,
            "rendered": self.render(sources, false),
        })
    }

    /// An error about the request, with the same keys as one about the program.
    pub fn json_without_place(message: &str) -> Value {
        json!({
            "severity": "error",
            "message": message,
            "location": null,
            "label": "",
            "related": [],
            "notes": [],
            "help": [],
            "rendered": format!("error: {message}\n"),
        })
    }
}

/// Places further apart than this get a snippet each.
const NEARBY_LINES: usize = 200;

pub(super) fn location(sources: &Sources, span: Span) -> Value {
    let file = &sources[span.file];
    json!({
        "file": file.path,
        "line": file.line_of(span.start),
        "column": file.column_of(span.start),
        "end_line": file.line_of(span.end),
        "end_column": file.column_of(span.end),
    })
}

/// A user's text must not drive the terminal.
pub(super) fn printable(text: &str) -> String {
    text.replace(|character: char| character.is_control() && character != '\n', "\u{FFFD}")
}

/// The lines of one file that hold these marks. A mark that runs over several lines is shown on its first.
fn snippet<'a>(
    sources: &'a Sources,
    marks: Vec<(AnnotationKind, Span, &'a str)>,
) -> Snippet<'a, annotate_snippets::Annotation<'a>> {
    const WIDEST_MARK: usize = 100;
    let file = &sources[marks[0].1.file];
    let lines: Vec<_> = marks.iter().map(|mark| file.line_of(mark.1.start)).collect();
    let (first, last) = lines.iter().fold((usize::MAX, 0), |(first, last), &line| (first.min(line), last.max(line)));
    let end_of = |line| file.line(line).0 as usize + file.line(line).1.len();
    let start = file.line(first).0 as usize;
    let range = |span: Span, line| -> Range<usize> {
        let end =
            file.text.floor_char_boundary((span.end as usize).min(end_of(line)).min(span.start as usize + WIDEST_MARK));
        span.start as usize - start..end - start
    };
    let annotations = marks
        .iter()
        .zip(&lines)
        .map(|(&(kind, span, label), &line)| kind.span(range(span, line)).label((!label.is_empty()).then_some(label)));
    Snippet::source(&file.text[start..end_of(last)])
        .path(printable(&file.path))
        .line_start(first)
        .annotations(annotations)
}
