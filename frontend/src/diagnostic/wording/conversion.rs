//! Messages about `inject` and `eject`.

use super::{At, did_you_mean, enumerate, quoted};
use crate::diagnostic::{ConversionProblem, Diagnostic, suggest};
use crate::source::Span;

impl At<'_> {
    pub(super) fn conversion(&self, problem: ConversionProblem) -> Diagnostic {
        match problem {
            ConversionProblem::NothingToInject { operand } => self
                .says("there is nothing to inject")
                .related(operand, "this leaves no constraint unsolved")
                .note("`inject` turns the overloads and implicits that an expression needs into a record parameter")
                .help("a function does not keep what is solved where it is defined: see `lwc check --explain`"),
            ConversionProblem::NotRaised { name, raised } => self
                .says(format!("cannot inject {}: the expression has no such constraint", quoted(&name)))
                .note(match raised.is_empty() {
                    true => "it has no constraints at all".to_owned(),
                    false => format!("it needs {}", enumerate(&raised)),
                })
                .maybe_help(did_you_mean(suggest(&name, &raised))),
            ConversionProblem::NothingToEject { ty } => {
                let is_unknown = ty.starts_with(['\'', '{']);
                self.says("`eject` needs a function from a record with known fields")
                    .label(format!("this has type `{ty}`"))
                    .note("each field becomes a constraint, so the fields must be known at this point")
                    .maybe_help(is_unknown.then_some("annotate it, as in `(f : { size : int } -> int)`"))
            }
            ConversionProblem::UnknownField { name, labels } => self
                .says(format!("cannot eject {}: the function's record has no such field", quoted(&name)))
                .note(format!("it has {}", enumerate(&labels)))
                .maybe_help(did_you_mean(suggest(&name, &labels))),
            ConversionProblem::FieldDiffers { field, signature } => self
                .says(format!(
                    "cannot eject the field {}: its type `{field}` does not fit the overload of that name",
                    quoted(&signature.name)
                ))
                .related(signature.span, format!("the signature is `{}`", signature.ty))
                .help("name the other fields, as in `eject x y in ...`, to leave this one a parameter"),
        }
    }

    fn spellings(&self, keyword: Span, operand: Span) -> (&str, &str) {
        (self.sources.text(keyword), self.excerpt(operand).unwrap_or("..."))
    }

    pub(super) fn let_took_the_in(&self, keyword: Span, names: Span) -> String {
        let (keyword, names) = self.spellings(keyword, names);
        format!(
            "the `in` after `{keyword} {names}` went to the `let` that was waiting for it;\n\
             to {keyword} only these names, write `({keyword} {names} in ...)`"
        )
    }

    pub(super) fn restricted_form(&self, keyword: Span, names: Span) -> String {
        let (keyword, names) = self.spellings(keyword, names);
        format!(
            "`{keyword} {names} in ...` was read as naming what to {keyword};\n\
             to {keyword} the expression `{names}` and end a `let` there, write `({keyword} {names}) in ...`"
        )
    }

    pub(super) fn reaches_right(&self, keyword: Span, function: Span) -> String {
        let (keyword, function) = self.spellings(keyword, function);
        format!("`{keyword}` takes all that follows it; to apply its result, write `({keyword} {function}) {{ ... }}`")
    }
}
