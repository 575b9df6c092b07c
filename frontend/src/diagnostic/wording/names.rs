//! Messages about names and modules.

use super::{At, did_you_mean, quoted};
use crate::diagnostic::{Diagnostic, Feature, ModuleProblem, NameProblem, Whereabouts};
use crate::scope::Namespace;
use crate::syntax::written;

impl At<'_> {
    pub(super) fn module(&self, problem: ModuleProblem) -> Diagnostic {
        match problem {
            ModuleProblem::NotFound { name, file_name, places, similar } => self
                .says(format!("unknown module `{name}`"))
                .note(format!(
                    "there is no `{file_name}` in\n{}",
                    places.iter().map(|place| format!("  {place}")).collect::<Vec<_>>().join("\n")
                ))
                .help(
                    did_you_mean(similar)
                        .unwrap_or_else(|| "if the file is somewhere else, name its directory with `-I`".to_owned()),
                ),
            ModuleProblem::Unreadable { path, reason } => self.says(format!("cannot read {path}: {reason}")),
            ModuleProblem::Cycle(imports) => {
                let steps =
                    imports.iter().map(|(name, span)| format!("\n  {} uses `{name}`", self.sources.place(*span)));
                self.says("these modules import each other in a cycle")
                    .note(format!("the cycle is{}", steps.collect::<String>()))
                    .help("move what they share into a module of its own, or pass it as an argument or an implicit")
            }
        }
    }

    pub(super) fn name(&self, problem: NameProblem) -> Diagnostic {
        match problem {
            NameProblem::Unknown { namespace, module, name, whereabouts } => {
                self.unknown(namespace, module.as_deref(), &name, whereabouts)
            }
            NameProblem::NotOverloaded { name, plain, similar } => {
                let diagnostic =
                    self.says(format!("{} is not overloaded, so it cannot have an instance", quoted(&name)));
                let diagnostic = plain.into_iter().fold(diagnostic, |diagnostic, span| {
                    diagnostic.note(format!("it is a plain name, bound at {}", self.sources.place(span)))
                });
                diagnostic.maybe_help(did_you_mean(similar)).help(format!("declare it first, with `overload {} : ...` and its most general type, or `open` the module that does", written(&name)))
            }
            NameProblem::Repeated { name, earlier } => self
                .says(format!("`{name}` is bound twice"))
                .related(earlier, "it is first bound here")
                .help("give each one a name of its own"),
            NameProblem::NotInEveryAlternative(name) => self
                .says(format!("this alternative does not bind {}", quoted(&name)))
                .note("all alternatives of an or-pattern must bind the same names"),
            NameProblem::UnboundTypeVariable(name) => self
                .says(format!("the type variable `{name}` is not a parameter of this type"))
                .help("list each variable before the name of the type, as in `type 'a box = Box of 'a`"),
            NameProblem::UnknownPrimitive(name) => self.says(format!("unknown primitive `{name}`")),
        }
    }

    fn unknown(&self, namespace: Namespace, module: Option<&str>, name: &str, whereabouts: Whereabouts) -> Diagnostic {
        let is_guess = matches!(whereabouts, Whereabouts::Similar(_) | Whereabouts::InModule(_));
        if let Some(feature) = feature_of(namespace, name).filter(|_| is_guess) {
            return self.missing(feature);
        }
        let what = match namespace {
            Namespace::Constructor => "constructor",
            Namespace::Type => "type",
            _ => "name",
        };
        let diagnostic = match module {
            Some(module) => self.says(format!("the module `{module}` has no {what} {}", quoted(name))),
            None => self.says(format!("unknown {what} {}", quoted(name))),
        };
        match whereabouts {
            Whereabouts::BeingDefined(span) => diagnostic
                .related(span, "it is being defined here")
                .help("a definition that uses itself needs `let rec`"),
            Whereabouts::Later(span) => diagnostic
                .related(span, "it is declared later, here")
                .help("move that declaration up, or join two functions with `let rec ... and ...`"),
            Whereabouts::InModule(module) => diagnostic.help(format!("did you mean `{module}.{}`?", written(name))),
            Whereabouts::Similar(similar) => diagnostic.maybe_help(
                replacement(name).filter(|_| module.is_none()).map(str::to_owned).or(did_you_mean(similar)),
            ),
        }
    }
}

/// The names by which OCaml's missing features show.
fn feature_of(namespace: Namespace, name: &str) -> Option<Feature> {
    match (namespace, name) {
        (Namespace::Value, "raise" | "raise_notrace") | (Namespace::Type, "exn") => Some(Feature::Exceptions),
        (
            Namespace::Constructor,
            "Not_found" | "Failure" | "Invalid_argument" | "End_of_file" | "Exit" | "Division_by_zero",
        ) => Some(Feature::Exceptions),
        (Namespace::Constructor, "Make") => Some(Feature::Functors),
        (Namespace::Value, "new") => Some(Feature::Objects),
        _ => None,
    }
}

/// What to write for a name that other languages have.
fn replacement(name: &str) -> Option<&'static str> {
    Some(match name {
        "open_in" | "open_out" | "close_in" | "close_out" => {
            "files are read and written whole, with `File.read` and `File.write`"
        }
        "fprintf" => "use `printf` or `eprintf`",
        "length" => "did you mean `List.length`, `Array.length` or `String.length`?",
        "filter" | "iter" | "fold_left" | "fold_right" | "rev" => {
            "the module `List` has it: write `List.` before the name"
        }
        "True" | "False" => "the booleans are `true` and `false`",
        "Just" | "Nothing" => "an `option` is `Some x` or `None`",
        "return" => "a function's result is its last expression",
        "%" => "the remainder is `mod`",
        "++" => "strings are joined with `^`, and lists with `@`",
        _ => return None,
    })
}
