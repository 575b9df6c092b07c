//! Messages about an expression or a pattern whose type is not the one that its place expects.

use super::{At, enumerate, quoted};
use crate::core_ir::Name;
use crate::diagnostic::{Diagnostic, Difference, Mismatch, Origin, suggest};
use crate::source::Span;
use crate::syntax::is_operator;

impl At<'_> {
    pub(super) fn mismatch(&self, mismatch: &Mismatch) -> Diagnostic {
        let Mismatch { found, expected, .. } = mismatch;
        let in_field =
            |label: &str, found, expected| format!("expected `{expected}` in the field `{label}`, found `{found}`");
        let whole = match mismatch.origin {
            Origin::Field { label, .. } => self.says(in_field(self.sources.text(label), found, expected)),
            _ => self.says(format!("expected `{expected}`, found `{found}`")),
        };
        let diagnostic = match (&mismatch.difference, &mismatch.field) {
            (Difference::Fields { missing, extra, found_is_open, expected_is_open }, _) => {
                let (lacked, refused) = (!missing.is_empty() && !found_is_open, !extra.is_empty() && !expected_is_open);
                self.different_fields(mismatch, (missing, lacked), (extra, refused))
            }
            (Difference::Infinite, _) => whole
                .note("to make these equal, a type would have to contain itself")
                .help("look for an argument that is missing or out of place, or for `::` in the place of `@`"),
            (Difference::Kinds, _) => whole.note("their last arguments are of different kinds"),
            (Difference::Parts { .. }, Some((label, found, expected))) => self.says(in_field(label, found, expected)),
            (Difference::Parts { found: part, expected: wanted }, None) if part == wanted && !part.contains("...") => {
                whole.note(format!("two different types are both called `{part}`"))
            }
            (Difference::Parts { found: part, expected: wanted }, None) if part != found => {
                whole.note(format!("they differ where `{wanted}` is expected and `{part}` is found"))
            }
            (Difference::Parts { .. }, None) => whole,
        };
        self.with_origin(diagnostic, mismatch).maybe_help(self.remedy(mismatch))
    }

    /// Names only the fields that differ. Each list comes with whether the other side cannot grow to have it.
    fn different_fields(
        &self,
        Mismatch { found, origin, field, in_parameter, .. }: &Mismatch,
        (missing, are_lacked): (&[Name], bool),
        (extra, are_refused): (&[Name], bool),
    ) -> Diagnostic {
        let fields =
            |names: &[Name]| format!("the field{} {}", if names.len() > 1 { "s" } else { "" }, enumerate(names));
        let asker = match origin {
            Origin::Matched(_) => Some("pattern"),
            _ => in_parameter.then_some("function"),
        };
        let it = if extra.len() > 1 { "them" } else { "it" };
        let record = match field {
            Some((label, ..)) => format!("the record in the field {}", quoted(label)),
            None if found.starts_with('{') && found.ends_with('}') => "this record".to_owned(),
            None => "a record inside this".to_owned(),
        };
        let message = match (asker, are_lacked, are_refused) {
            (Some(asker), _, true) => {
                format!("this {asker} needs {}, but the record that it gets does not have {it}", fields(extra))
            }
            (Some(asker), _, false) => format!("this {asker} takes only records without {}", fields(missing)),
            (None, true, true) => format!("{record} lacks {}, and has {} instead", fields(missing), enumerate(extra)),
            (None, true, false) => format!("{record} lacks {}", fields(missing)),
            (None, false, _) => format!("{record} has {}, which the expected type does not allow", fields(extra)),
        };
        let slip = missing.iter().take(10).find_map(|wanted| Some((suggest(wanted, extra)?, wanted)));
        self.says(message).maybe_help(slip.map(|(written, wanted)| {
            format!("{} and {} are spelled almost alike: is one of them a slip?", quoted(&written), quoted(wanted))
        }))
    }

    /// Points at what asks for the expected type.
    fn with_origin(&self, diagnostic: Diagnostic, mismatch: &Mismatch) -> Diagnostic {
        let Mismatch { origin, expected, difference, field, .. } = mismatch;
        let is_about_fields = field.is_some() || matches!(difference, Difference::Fields { .. });
        let with_type = |words: &str| match is_about_fields {
            true => "the expected type comes from this".to_owned(),
            false => format!("{words} `{expected}`"),
        };
        let (cause, label) = match *origin {
            Origin::Context | Origin::Indexed | Origin::Field { cause: None, .. } => return diagnostic,
            Origin::Condition => return diagnostic.label("a condition must be a `bool`"),
            Origin::MissingElse => {
                return diagnostic
                    .note("an `if` without `else` gives `()` when its condition is false, so its branch must too")
                    .help("add an `else`");
            }
            Origin::Matched(head) => {
                return diagnostic
                    .label("this pattern does not fit the value that is matched")
                    .maybe_help(head.and_then(|head| self.outer_match(head)));
            }
            Origin::Argument { function, .. } => (function, with_type("this expects")),
            Origin::Part(cause) | Origin::Field { cause: Some(cause), .. } => {
                (cause, "the expected type comes from this".to_owned())
            }
            Origin::Branch(first) => (first, with_type("the first branch has type")),
            Origin::Item(first) => (first, with_type("the first item has type")),
            Origin::Annotation(span) => (span, "required by this annotation".to_owned()),
            Origin::Signature(span) => (span, "an instance must fit this signature".to_owned()),
            Origin::Pattern(span) => (span, with_type("this pattern has type")),
            Origin::Alternative(span) => (span, with_type("in the first alternative it has type")),
        };
        let is_around = cause.file == self.span.file && cause.to(self.span) == cause;
        if is_around { diagnostic } else { diagnostic.related(cause, label) }
    }

    fn remedy(&self, mismatch: &Mismatch) -> Option<String> {
        let by_operator = match mismatch.origin {
            Origin::Argument { function, is_overload: false } | Origin::Part(function) => {
                self.remedy_for_operator(function, mismatch)
            }
            _ => None,
        };
        by_operator.or_else(|| self.conversion_for(mismatch)).or_else(|| self.usual_slip(mismatch).map(str::to_owned))
    }

    fn remedy_for_operator(&self, function: Span, mismatch: &Mismatch) -> Option<String> {
        let operator = self.excerpt(function)?.trim_matches(['(', ')', ' ']);
        let (expected, found) = (mismatch.expected.as_str(), mismatch.found.as_str());
        let after = &self.sources[function.file].text[function.end as usize..];
        let help = match (Some(operator).filter(|text| is_operator(text))?, expected, found) {
            ("+" | "-" | "*" | "/", "int", "float") => {
                return Some(format!(
                    "`{operator}` is for `int`; use `{operator}.` for `float`, or `open Overloads` to use it on both"
                ));
            }
            ("+", "int", "string") => "join strings with `^`, or `open Overloads` to make `+` work on them",
            ("+", "int", _) if found.ends_with(" list") => {
                "join lists with `@`, or `open Overloads` to make `+` work on them"
            }
            ("-" | "-.", ..) if mismatch.awaits_argument && !after.starts_with(char::is_whitespace) => {
                "this is read as a subtraction; a negative argument needs brackets, as in `f (-1)`"
            }
            ("!", _, "bool") => "`!` reads a `ref`; negation is `not`",
            ("!", ..) if found.starts_with('{') => "`!r.x` means `(!r).x`; to read a `ref` in a field, write `!(r.x)`",
            ("=", ..) if expected.strip_suffix(" ref") == Some(found) => {
                "`=` compares: store into a `ref` with `:=`, and read it with `!`"
            }
            (":=", "'a ref", _) => "only a `ref` can change: define it as in `let count = ref 0`",
            ("::", ..) if expected.starts_with(found) || found.starts_with(expected) => {
                "`::` takes one item and a list; two lists are joined with `@`"
            }
            _ => return None,
        };
        Some(help.to_owned())
    }

    fn conversion_for(&self, Mismatch { found, expected, .. }: &Mismatch) -> Option<String> {
        let literal = self.excerpt(self.span).filter(|text| text.bytes().all(|byte| byte.is_ascii_digit()));
        Some(match (expected.as_str(), found.as_str(), literal) {
            ("float", "int", Some(digits)) => format!("write `{digits}.0`"),
            ("float", "int", None) | ("int", "float", _) | ("string", "int" | "float" | "bool", _) => {
                format!("convert it with `{expected}_of_{found}`")
            }
            _ => return None,
        })
    }

    fn usual_slip(&self, Mismatch { found, expected, origin, awaits_argument, .. }: &Mismatch) -> Option<&'static str> {
        let text = self.sources.text(self.span);
        let is_tuple = |ty: &str| ty.contains(" * ");
        let has_commas = text.contains(',') && is_tuple(found) && !is_tuple(expected);
        Some(match (expected.as_str(), found.as_str(), origin) {
            (.., Origin::Matched(_)) => return None,
            (_, _, Origin::Indexed) if found == "string" || found.ends_with(" array") || found.ends_with(" list") => {
                "an item of an array is `a.(i)`, of a string `s.[i]`, and of a list `List.nth l i`"
            }
            ("string", "char", _) | ("char", "string", _) => {
                "a `char` is written in single quotes, and a `string` in double quotes"
            }
            _ if found.strip_suffix(" ref") == Some(expected) => "read the `ref` with `!`",
            _ if found.strip_suffix(" option") == Some(expected) => {
                "an `option` may be `None`: use `match` to handle that and to get at the value"
            }
            _ if has_commas && self.text_before(self.span).trim_end().ends_with(['[', '|']) => {
                "items are separated by `;`, since `,` makes a tuple"
            }
            (.., Origin::Argument { .. }) if has_commas && text.starts_with('(') => {
                "arguments are separated by spaces: `f a b`, not `f (a, b)`"
            }
            _ if !awaits_argument || expected.starts_with('\'') => return None,
            _ if found.starts_with("unit ->") => "this is a function: call it with `()`",
            _ => "this is a function: is an argument missing?",
        })
    }
}
