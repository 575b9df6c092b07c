//! Messages about types.

use super::{At, counted, did_you_mean, enumerate, quoted};
use crate::core_ir::Name;
use crate::diagnostic::{Diagnostic, Difference, FormatFault, Mismatch, Origin, TypeProblem, suggest};
use crate::limits;
use crate::syntax::is_operator;
use crate::types::kind::Kind;

impl At<'_> {
    pub(super) fn types(&self, problem: TypeProblem) -> Diagnostic {
        match problem {
            TypeProblem::Mismatch(mismatch) => self.mismatch(&mismatch),
            TypeProblem::ExtraArgument { ty, takes: 0, argument, .. } => self
                .says(format!("this has type `{ty}`, so it is not a function"))
                .related(argument, "but it is given this argument")
                .help("is a `;` or an operator missing between them?"),
            TypeProblem::ExtraArgument { ty, takes, function, .. } => self
                .says(format!("too many arguments: this function takes {}", counted(takes, "argument")))
                .label("this is one more")
                .related(function, format!("this has type `{ty}`"))
                .help("is a `;` missing before it, or are brackets missing around an argument?"),
            TypeProblem::CurriedConstructor(name) => self.says(format!("the constructor `{name}` is given several arguments in a row"))
                .help(format!("a constructor takes one argument: write `{name} (a, b)` for several values, or `{name} (f x)` for a call")),
            TypeProblem::Payload { constructor, takes_one: false } => self.says(format!("the constructor `{constructor}` takes no argument")),
            TypeProblem::Payload { constructor, takes_one: true } => {
                self.says(format!("the constructor `{constructor}` has an argument, which this pattern lacks")).help(format!("write `{constructor} _` to ignore it"))
            }
            TypeProblem::NotRecord(ty) => self.says(format!("expected a record, found `{ty}`"))
                .maybe_help(self.sources.text(self.span).starts_with('!').then_some("`!r.x` means `(!r).x`; to read a `ref` in a field, write `!(r.x)`")),
            TypeProblem::NoSuchField { label, labels } => self
                .says(format!("this record has no field {}", quoted(&label)))
                .note(if labels.is_empty() { "it has no fields at all".to_owned() } else { format!("it has {}", enumerate(&labels)) })
                .maybe_help(did_you_mean(suggest(&label, &labels))),
            TypeProblem::Format(fault) => self.format(&fault),
            TypeProblem::FormatNotLiteral(name) => self.says(format!("`{name}` must be applied directly to a literal format"))
                .note("the format decides its type, so the compiler has to see it")
                .help(format!("to write a string that is computed, use `{name} \"%s\" text`")),
            TypeProblem::RecursiveValue(name) => self.says(format!("{} is defined in terms of itself, but not as a function", quoted(&name)))
                .help("only functions can be recursive: give it a parameter, or start the right side with `fun`"),
            TypeProblem::NotGeneral(name) => self.says(format!("the definition does not work for every type `{name}`")).note("recursion is monomorphic, and only values are generalised"),
            TypeProblem::Kind { found, expected } => self
                .says(format!("wrong kind: expected {}, found {}", describe_kind(&expected), describe_kind(&found)))
                .note("a variable has one kind throughout: a type, the rest of a record (after `|`), or a constructor"),
            TypeProblem::Arity { name, takes, given, kind } => {
                self.says(format!("the type `{name}` takes {}, but is given {}", counted(takes, "argument"), if given == 0 { "none".to_owned() } else { given.to_string() }))
                    .note(format!("its kind is `{kind}`"))
                    .maybe_help((given < takes).then_some("arguments come before the name, as in `int list` and `(int, string) result`"))
            }
            TypeProblem::CyclicAlias { name, is_record } => self
                .says(format!("the type `{name}` is an alias that contains itself"))
                .note(if is_record { "a record type is only a name for its fields, so it would expand for ever" } else { "an alias is expanded, so this one would never end" })
                .help(format!("recursion must pass through a constructor, as in `type {name} = Node of ...`")),
            TypeProblem::Irregular(name) => self
                .says(format!("the recursive type `{name}` is not regular"))
                .note("it contains itself at ever larger types, and each type that a program uses is compiled separately")
                .help("inside its own definition, apply it only to its parameters"),
            TypeProblem::TooLarge(name) => self
                .says(format!("the type of {} is too large", quoted(&name)))
                .note(format!("written out, it would have more than {} parts, which is the limit", limits::TYPE_SIZE))
                .help("look for definitions that each use the one before twice, which doubles a type at every step"),
        }
    }

    fn format(&self, fault: &FormatFault) -> Diagnostic {
        let known = "the conversions are `%d` `%x` `%s` `%c` `%b` `%f` `%e` `%g`, and `%%` writes a percent sign";
        match fault {
            FormatFault::UnknownConversion(letter) => self
                .says(format!("this format has the unknown conversion `%{}`", letter.escape_debug()))
                .note(known)
                .help("for any other value, use `%s` with `show`"),
            FormatFault::Unfinished => self.says("this format ends in the middle of a conversion").note(known),
            FormatFault::TooWide => {
                self.says(format!("this format has a width or precision above {}", limits::FORMAT_WIDTH))
            }
        }
    }

    fn mismatch(&self, mismatch: &Mismatch) -> Diagnostic {
        let Mismatch { found, expected, .. } = mismatch;
        let diagnostic = match (&mismatch.difference, &mismatch.field) {
            (Difference::Fields { missing, extra, found_is_open, expected_is_open }, field) => {
                let diagnostic = self.different_fields(missing, extra, (*found_is_open, *expected_is_open));
                field.iter().fold(diagnostic, |diagnostic, field| {
                    diagnostic.note(format!("the record in question is in the field {}", quoted(&field.0)))
                })
            }
            (Difference::Infinite, _) => self
                .says(format!("expected `{expected}`, found `{found}`"))
                .note("to make these equal, a type would have to contain itself"),
            (Difference::Kinds, _) => self
                .says(format!("expected `{expected}`, found `{found}`"))
                .note("their last arguments are of different kinds"),
            (Difference::Parts { .. }, Some((label, found, expected))) => {
                self.says(format!("expected `{expected}` in the field {}, found `{found}`", quoted(label)))
            }
            (Difference::Parts { found: part, expected: wanted }, None) => {
                let diagnostic = self.says(format!("expected `{expected}`, found `{found}`"));
                if part == wanted && !part.contains("...") {
                    diagnostic.note(format!("two different types are both called `{part}`"))
                } else if part != found {
                    diagnostic.note(format!("they differ where `{wanted}` is expected and `{part}` is found"))
                } else {
                    diagnostic
                }
            }
        };
        self.with_origin(diagnostic, mismatch).maybe_help(self.remedy(mismatch))
    }

    /// Names only the fields that differ.
    fn different_fields(
        &self,
        missing: &[Name],
        extra: &[Name],
        (found_is_open, expected_is_open): (bool, bool),
    ) -> Diagnostic {
        let fields =
            |names: &[Name]| format!("the field{} {}", if names.len() == 1 { "" } else { "s" }, enumerate(names));
        let message = match (!missing.is_empty() && !found_is_open, !extra.is_empty() && !expected_is_open) {
            (true, true) => format!("this record lacks {}, and has {} instead", fields(missing), enumerate(extra)),
            (true, false) => format!("this record lacks {}", fields(missing)),
            (false, _) => format!("this record has {}, which the expected type does not allow", fields(extra)),
        };
        let slip = missing.iter().take(10).find_map(|wanted| Some((suggest(wanted, extra)?, wanted)));
        self.says(message).maybe_help(slip.map(|(written, wanted)| {
            format!("{} and {} are spelled almost alike: is one of them a slip?", quoted(&written), quoted(wanted))
        }))
    }

    fn with_origin(
        &self,
        diagnostic: Diagnostic,
        Mismatch { origin, expected, difference, field, .. }: &Mismatch,
    ) -> Diagnostic {
        let has_type = if field.is_some() || matches!(difference, Difference::Fields { .. }) {
            "sets the type".to_owned()
        } else {
            format!("has type `{expected}`")
        };
        match *origin {
            Origin::Context | Origin::Indexed => diagnostic,
            Origin::Argument(function) if self.sources.text(function) == "::" => diagnostic,
            Origin::Argument(function) => diagnostic.related(function, "required by this"),
            Origin::Condition => diagnostic.label("a condition must be a `bool`"),
            Origin::MissingElse => diagnostic.note(
                "an `if` without `else` gives `()` when its condition is false, so its branch must give `()` too",
            ),
            Origin::Branch(first) if first != self.span => {
                diagnostic.related(first, format!("the first branch {has_type}"))
            }
            Origin::Item(first) if first != self.span => {
                diagnostic.related(first, format!("the first item {has_type}"))
            }
            Origin::Branch(_) | Origin::Item(_) => diagnostic,
            Origin::Annotation(span) => diagnostic.related(span, "required by this annotation"),
            Origin::Signature(span) => diagnostic.related(span, "an instance must fit this signature"),
            Origin::Pattern(span) => diagnostic.related(span, "required by this pattern"),
            Origin::Matched => diagnostic.label("this pattern does not fit the value that is matched"),
            Origin::Alternative(span) => diagnostic.related(span, format!("in the first alternative it {has_type}")),
            Origin::Field(label) => diagnostic.related(label, "required for this field"),
        }
    }

    fn remedy(&self, Mismatch { found, expected, origin, awaits_argument, .. }: &Mismatch) -> Option<String> {
        let operator = match origin {
            Origin::Argument(function) => {
                self.excerpt(*function).map(|text| text.trim_matches(['(', ')', ' '])).filter(|text| is_operator(text))
            }
            _ => None,
        };
        let literal = self.excerpt(self.span).filter(|text| text.bytes().all(|byte| byte.is_ascii_digit()));
        Some(match (operator, expected.as_str(), found.as_str()) {
            (Some(operator @ ("+" | "-" | "*" | "/")), "int", "float") => {
                format!(
                    "`{operator}` is for `int`; use `{operator}.` for `float`, or `open Overloads` to make `{operator}` work on both"
                )
            }
            (Some("+"), "int", "string") => {
                "join strings with `^`, or `open Overloads` to make `+` work on them".to_owned()
            }
            (Some("+"), "int", list) if list.ends_with(" list") => {
                "join lists with `@`, or `open Overloads` to make `+` work on them".to_owned()
            }
            (Some("!"), _, "bool") => "`!` reads a `ref`; negation is `not`".to_owned(),
            (_, "float", "int") => literal
                .map_or_else(|| "convert it with `float_of_int`".to_owned(), |digits| format!("write `{digits}.0`")),
            (_, "int", "float") => "convert it with `int_of_float`".to_owned(),
            (_, "string", "int" | "float" | "bool") => format!("convert it with `string_of_{found}`, or `show`"),
            (_, "string", "char") | (_, "char", "string") => {
                "a `char` is written in single quotes, and a `string` in double quotes".to_owned()
            }
            _ if matches!(origin, Origin::Indexed) && found == "string" => {
                "a string is indexed with `s.[i]`".to_owned()
            }
            _ if found.strip_suffix(" ref") == Some(expected) => "read the `ref` with `!`".to_owned(),
            _ if *awaits_argument && !expected.starts_with('\'') => {
                "this is a function: is an argument missing?".to_owned()
            }
            _ => return None,
        })
    }
}

fn describe_kind(kind: &Kind) -> String {
    match kind {
        Kind::Row => "a row of fields (kind `row`)".to_owned(),
        Kind::Arrow(_) => format!("a type constructor (kind `{kind}`)"),
        _ => "a type (kind `*`)".to_owned(),
    }
}
