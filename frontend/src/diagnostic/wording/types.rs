//! Messages about types, other than a mismatch between two.

use super::{At, MARGIN_HELP, counted, did_you_mean, enumerate, quoted};
use crate::diagnostic::{Diagnostic, FormatFault, TypeProblem, suggest};
use crate::limits;
use crate::source::Span;
use crate::types::kind::Kind;

impl At<'_> {
    pub(super) fn types(&self, problem: TypeProblem) -> Diagnostic {
        match problem {
            TypeProblem::Mismatch(mismatch) => self.mismatch(&mismatch),
            TypeProblem::ExtraArgument { ty, takes, function, argument } => {
                self.extra_argument(&ty, takes, function, argument)
            }
            TypeProblem::CurriedConstructor(name) => self
                .says(format!("the constructor `{name}` is given several arguments in a row"))
                .help(format!("it takes one: write `{name} (a, b)` for several values, or `{name} (f x)` for a call")),
            TypeProblem::Payload { constructor, takes_one: false } => {
                self.says(format!("the constructor `{constructor}` takes no argument"))
            }
            TypeProblem::Payload { constructor, takes_one: true } => self
                .says(format!("the constructor `{constructor}` has an argument, which this pattern lacks"))
                .help(format!("write `{constructor} _` to ignore it")),
            TypeProblem::NotRecord(ty) => {
                self.says(format!("expected a record, found `{ty}`")).label("this has no fields").maybe_help(match ty {
                    _ if ty.ends_with(" ref") => Some("a `ref` is read with `!`"),
                    _ if ty.contains(" * ") => Some("a tuple is taken apart by a pattern, as in `let (a, b) = pair`"),
                    _ => None,
                })
            }
            TypeProblem::NoSuchField { label, labels } => {
                let fields = if labels.is_empty() { "no fields at all".to_owned() } else { enumerate(&labels) };
                self.says(format!("this record has no field {}", quoted(&label)))
                    .note(format!("it has {fields}"))
                    .maybe_help(did_you_mean(suggest(&label, &labels)))
            }
            TypeProblem::Format(fault) => self.format(&fault),
            TypeProblem::FormatNotLiteral(name) => self
                .says(format!("`{name}` must be applied directly to a literal format"))
                .note("the format decides its type, so the compiler has to see it")
                .help(format!("to write a string that is computed, use `{name} \"%s\" text`")),
            TypeProblem::RecursiveValue(name) => self
                .says(format!("{} is defined in terms of itself, but not as a function", quoted(&name)))
                .note("`let rec` defines functions, and values that use themselves only inside a function")
                .help("give it a parameter, such as `()`"),
            TypeProblem::NotGeneral(name) => self
                .says(format!("the definition does not work for every type `{name}`"))
                .note("its body needs a particular type, or it is no value, or it calls itself at another type"),
            TypeProblem::Kind { found, expected } => self
                .says(format!("wrong kind: expected {}, found {}", describe_kind(&expected), describe_kind(&found)))
                .note("a variable has one kind throughout: a type, the rest of a record (after `|`), or a constructor"),
            TypeProblem::Arity { name, takes, given, kind } => {
                let given = if given == 0 { "none".to_owned() } else { given.to_string() };
                self.says(format!("the type `{name}` takes {}, but is given {given}", counted(takes, "argument")))
                    .note(format!("its kind is `{kind}`"))
                    .help("arguments come before the name, as in `int list` and `(int, string) result`")
            }
            TypeProblem::CyclicAlias { name, is_record: true } => self
                .says(format!("the recursive record type `{name}` is an alias that contains itself"))
                .note("unlike OCaml's, a record type is only a name for its fields, so it would expand for ever")
                .help(format!("put a constructor around it, as in `type {name} = Node of {{ ... }}`")),
            TypeProblem::CyclicAlias { name, is_record: false } => self
                .says(format!("the type `{name}` is an alias that contains itself"))
                .help(format!("a recursive type needs a constructor, as in `type {name} = Node of ...`")),
            TypeProblem::Irregular(name) => self
                .says(format!("the recursive type `{name}` is not regular"))
                .note("it contains itself at ever larger types, and each type in a program is compiled separately")
                .help("inside its own definition, apply it only to its parameters"),
            TypeProblem::TooLarge(name) => self
                .says(format!("the type of {} is too large", quoted(&name)))
                .note(format!("written out, it would have more than {} parts, which is the limit", limits::TYPE_SIZE))
                .help("look for definitions that each use the one before twice, which doubles a type at every step"),
        }
    }

    fn extra_argument(&self, ty: &str, takes: usize, function: Span, argument: Span) -> Diagnostic {
        let file = &self.sources[argument.file];
        let help = match takes {
            _ if self.is_at_margin(argument) => MARGIN_HELP,
            _ if file.line_of(argument.start) > file.line_of(function.start) => "is a `;` missing between the lines?",
            0 => "is a `;` or an operator missing between them?",
            _ => "are brackets missing around an argument, or is a `;` missing?",
        };
        match takes {
            0 => self
                .says(format!("this has type `{ty}`, so it is not a function"))
                .related(argument, "but it is given this argument"),
            _ => self
                .says(format!("too many arguments for a function that takes {}", counted(takes, "argument")))
                .label("this is one more")
                .related(function, format!("this has type `{ty}`")),
        }
        .help(help)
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
}

fn describe_kind(kind: &Kind) -> String {
    match kind {
        Kind::Row => "a row of fields (kind `row`)".to_owned(),
        Kind::Arrow(_) => format!("a type constructor (kind `{kind}`)"),
        _ => "a type (kind `*`)".to_owned(),
    }
}
