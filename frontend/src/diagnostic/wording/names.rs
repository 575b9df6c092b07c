//! Messages about names and modules.

use super::features::{instead_of_module, instead_of_name};
use super::{At, did_you_mean, indented, join, quoted};
use crate::core_ir::Name;
use crate::diagnostic::{Diagnostic, ModuleProblem, NameProblem, Whereabouts};
use crate::scope::Namespace;
use crate::syntax::{is_operator, written};

impl At<'_> {
    pub(super) fn module(&self, problem: ModuleProblem) -> Diagnostic {
        match problem {
            ModuleProblem::NotFound { name, file_name, places, similar } => {
                let help = instead_of_module(&name).map(str::to_owned).or(did_you_mean(similar));
                self.says(format!("unknown module `{name}`"))
                    .note(format!("there is no `{file_name}` in any of these places:{}", indented(places)))
                    .help(help.as_deref().unwrap_or("if the file is somewhere else, name its directory with `-I`"))
            }
            ModuleProblem::Unreadable { path, reason } => self.says(format!("cannot read {path}: {reason}")),
            ModuleProblem::Cycle(imports) if imports.len() == 1 => self
                .says(format!("the module `{}` imports itself, which is a cycle", imports[0].0))
                .help("inside a file, its own names need no module in front"),
            ModuleProblem::Cycle(imports) => {
                let steps = imports.iter().map(|(name, span)| format!("{} uses `{name}`", self.sources.place(*span)));
                self.says("these modules import each other in a cycle")
                    .note(format!("the cycle is{}", indented(steps)))
                    .help("move what they share into a module of its own, or pass it as an argument or an implicit")
            }
        }
    }

    pub(super) fn name(&self, problem: NameProblem) -> Diagnostic {
        match problem {
            NameProblem::Unknown { namespace, module, name, whereabouts } => {
                self.unknown(namespace, module, &name, whereabouts)
            }
            NameProblem::NotOverloaded { name, plain, similar } => {
                let mut diagnostic =
                    self.says(format!("{} is not overloaded, so it cannot have an instance", quoted(&name)));
                if let Some(span) = plain {
                    diagnostic = diagnostic.note(format!("it is a plain name, bound at {}", self.sources.place(span)));
                }
                let name = written(&name);
                let is_standard = self.loader.library_modules_with(&name).iter().any(|module| module == "Overloads");
                diagnostic
                    .maybe_help(did_you_mean(similar))
                    .maybe_help(is_standard.then_some("`open Overloads` declares it, with the usual instances"))
                    .help(format!(
                        "write `overload {name} : ...` with its most general type, or `open` a module that does"
                    ))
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
        }
    }

    fn unknown(&self, namespace: Namespace, module: Option<Name>, name: &str, whereabouts: Whereabouts) -> Diagnostic {
        let what = match namespace {
            Namespace::Constructor => "constructor",
            Namespace::Type => "type",
            _ if is_operator(name) => "operator",
            _ => "name",
        };
        let diagnostic = match &module {
            Some(module) => self.says(format!("the module `{module}` has no {what} `{name}`")),
            None => self.says(format!("unknown {what} `{name}`")),
        };
        match whereabouts {
            Whereabouts::BeingDefined(span) => diagnostic
                .related(span, "it is being defined here")
                .help("a definition that uses itself needs `let rec`"),
            Whereabouts::Later(span) => diagnostic
                .related(span, "it is declared later, here")
                .help("move that declaration up, or join two functions with `let rec ... and ...`"),
            Whereabouts::InModule(module) => diagnostic.help(format!("did you mean `{module}.{}`?", written(name))),
            Whereabouts::Similar(_) if instead_of_name(name).is_some() => diagnostic.maybe_help(instead_of_name(name)),
            Whereabouts::Similar(similar) if module.is_some() => diagnostic.maybe_help(did_you_mean(similar)),
            Whereabouts::Similar(None) if namespace == Namespace::Constructor => diagnostic
                .note("a name with a capital letter is a constructor, which a `type` declares")
                .help("the name of a value or a function starts with a lowercase letter"),
            Whereabouts::Similar(similar) if namespace == Namespace::Value => match run_together(name) {
                Some(help) => diagnostic.help(help),
                None => diagnostic.maybe_help(did_you_mean(similar)).maybe_help(self.in_library(name)),
            },
            Whereabouts::Similar(similar) => diagnostic.maybe_help(did_you_mean(similar)),
        }
    }

    fn in_library(&self, name: &str) -> Option<String> {
        let name = written(name);
        let mut modules = self.loader.library_modules_with(&name);
        modules.sort_by_key(|module| module != "List");
        let paths = modules.iter().map(|module| format!("`{module}.{name}`"));
        match &modules[..] {
            [] => None,
            [only] if only == "Overloads" => Some("`open Overloads` brings it into scope".to_owned()),
            _ => Some(format!("the library has {}", join(paths, "and"))),
        }
    }
}

/// `2*-1` is read with the one operator `*-`.
fn run_together(name: &str) -> Option<String> {
    let first = name.strip_suffix(['-', '!', '?']).filter(|first| !first.is_empty() && is_operator(first))?;
    Some(format!("if these are two operators, put a space between `{first}` and `{}`", &name[first.len()..]))
}
