//! Messages about constraints that cannot be solved, and about `inject` and `eject`.

use super::{At, did_you_mean, enumerate, quoted};
use crate::core_ir::Name;
use crate::diagnostic::{
    Cause, ConstraintProblem, ConversionProblem, Declared, Diagnostic, Goal, Holder, Link, Reading, Runaway, Unsolved,
    suggest,
};
use crate::limits;
use crate::syntax::written;

impl At<'_> {
    pub(super) fn constraint(&self, problem: ConstraintProblem) -> Diagnostic {
        match problem {
            ConstraintProblem::Unsolved { unsolved, holder, module } => self.unsolved(*unsolved, &holder, module),
            ConstraintProblem::Runaway { runaway, chain } => {
                let (goal, ending) = (&chain[0].goal, "let each instance need only smaller types than its own, or add one that ends the chain");
                let (message, help) = match runaway {
                    Runaway::Cycle => (format!("solving {goal} goes round in a cycle"), "instances that need each other at the same type are defined together, with `let rec over ... and over ...`"),
                    Runaway::TooDeep => (format!("solving {goal} needs a chain of more than {} instances", limits::CHAIN_DEPTH), ending),
                    Runaway::GoalTooLarge => (format!("solving {goal} needs a type of more than {} parts", limits::TYPE_SIZE), ending),
                    Runaway::TooManyGoals => (format!("solving {goal} raises too many other constraints"), ending),
                };
                self.with_chain(self.says(message), &chain).help(help)
            }
            ConstraintProblem::TwoTypes { here, earlier, earlier_span } => self
                .says(format!("the implicit `?{}` is used at two types, `{earlier}` and `{}`", written(&here.name), here.ty))
                .label(format!("here it is `{}`", here.ty))
                .related(earlier_span, format!("here it is `{earlier}`"))
                .help("an implicit has one type in a binding; use two names, or declare an `overload`, which may have many"),
        }
    }

    fn unsolved(&self, unsolved: Unsolved, holder: &Holder, module: Option<Name>) -> Diagnostic {
        let goal = &unsolved.chain[unsolved.chain.len() - 1].goal;
        let name = written(&goal.name);
        let message = match unsolved.cause {
            Cause::Unbound { .. } | Cause::Differs { .. } => format!("nothing supplies the implicit {goal}"),
            Cause::NoCandidate { .. } => format!("no instance for {goal}"),
            Cause::Tie => format!("a tie between the instances for {goal}"),
            Cause::Ambiguous | Cause::WouldNotEnd => format!("the constraint {goal} is ambiguous"),
        };
        let diagnostic = self.with_chain(self.says(message), &unsolved.chain);
        let diagnostic = self.with_candidates(diagnostic, &unsolved);
        let (diagnostic, fix) = self.with_cause(diagnostic, unsolved.cause, goal);
        match (holder, unsolved.elsewhere, module) {
            (Holder::OwnName { is_instance, span }, ..) => {
                diagnostic.related(*span, "without `rec`, this does not see itself").help(format!(
                    "to make it recursive, write `let rec {}{name}`",
                    if *is_instance { "over " } else { "" }
                ))
            }
            (_, Some(found), Some(module)) => diagnostic
                .note(format!("{found} at {} would fit, but its module is not opened", self.sources.place(found.span)))
                .help(format!("add `open {module}`: a qualified use brings no instances")),
            (_, Some(found), None) => diagnostic
                .related(found.span, "this would fit, but it is declared later")
                .help("move that declaration above this use"),
            (Holder::Stateful(binding), ..) => diagnostic
                .note(format!(
                    "{} holds a `ref` or an array, so it is made once and cannot leave the choice to its uses",
                    quoted(binding)
                ))
                .help(fix),
            (Holder::Expression, ..) => diagnostic.help(fix),
        }
    }

    /// Adds why nothing was taken, and gives the usual fix.
    fn with_cause(&self, diagnostic: Diagnostic, cause: Cause, goal: &Goal) -> (Diagnostic, String) {
        let name = written(&goal.name);
        let annotate = "add a type annotation, as in `(e : int list)`, that says which type is meant".to_owned();
        match cause {
            Cause::Unbound { similar } => {
                let diagnostic = diagnostic.note(format!("no `{name}` is in scope here"));
                let slip =
                    similar.map_or(String::new(), |similar| format!("; or is {} a slip for it?", quoted(&similar)));
                (diagnostic, format!("bind it before this use, with `let {name} = ...`{slip}"))
            }
            Cause::Differs { binding, is_signature } => {
                let what = if is_signature { "signature" } else { "innermost binding" };
                let diagnostic = diagnostic.note(format!(
                    "the {what} of that name has another type: {binding} ({})",
                    self.sources.place(binding.span)
                ));
                (diagnostic, format!("bind it at the type needed before this use, with `let {name} = ...`"))
            }
            Cause::NoCandidate { others, other_count, plain } => {
                let lines = others.iter().map(|other| self.listed(other, "")).collect();
                let diagnostic = diagnostic.note(match other_count {
                    0 => format!("no instance of `{name}` is in scope here"),
                    _ => format!("none of the instances in scope fits:{}", shortened(lines, other_count)),
                });
                let plain = plain.filter(|&span| self.sources.position(span).is_some());
                let diagnostic = plain.into_iter().fold(diagnostic, |diagnostic, span| {
                    diagnostic.related(span, "a plain binding is not an instance")
                });
                (diagnostic, format!("declare one before this use, with `let over {name} = ...`"))
            }
            Cause::Tie => (
                diagnostic.note("no candidate is nearer than all the others"),
                "add an instance for exactly this type, or a type annotation that rules out all but one".to_owned(),
            ),
            Cause::Ambiguous => (diagnostic.note("nothing in the program decides its type variables"), annotate),
            Cause::WouldNotEnd => (
                diagnostic.note("an instance that raised it fits it again, and taking that one would never end"),
                annotate,
            ),
        }
    }

    fn with_candidates(
        &self,
        diagnostic: Diagnostic,
        Unsolved { candidates, candidate_count, .. }: &Unsolved,
    ) -> Diagnostic {
        let lines: Vec<_> = candidates
            .iter()
            .map(|(candidate, distance)| self.listed(candidate, &format!(", at distance {distance}")))
            .collect();
        if lines.is_empty() {
            diagnostic
        } else {
            diagnostic.note(format!("the candidates are{}", shortened(lines, *candidate_count)))
        }
    }

    fn listed(&self, declared: &Declared, remark: &str) -> String {
        format!("`{}` ({}){remark}", declared.ty, self.sources.place(declared.span))
    }

    /// Shows the functions and instances through which the last goal came to be needed here.
    fn with_chain(&self, diagnostic: Diagnostic, chain: &[Link]) -> Diagnostic {
        const SHOWN_AT_START: usize = 4;
        let step = |goal: &Goal, (name, is_instance, span): &(Name, bool, _)| {
            format!(
                "{}{} needs {goal} ({})",
                if *is_instance { "the instance of " } else { "" },
                quoted(name),
                self.sources.place(*span)
            )
        };
        let steps: Vec<_> =
            chain.iter().flat_map(|link| link.through.iter().map(move |through| (&link.goal, through))).collect();
        let mut lines: Vec<_> =
            steps.iter().take(SHOWN_AT_START + 2).map(|(goal, through)| step(goal, through)).collect();
        if let Some((goal, through)) = steps.last().filter(|_| steps.len() > lines.len()) {
            lines.truncate(SHOWN_AT_START);
            lines.extend([format!("... {} more steps ...", steps.len() - SHOWN_AT_START - 1), step(goal, through)]);
        }
        let diagnostic = diagnostic.label(format!("this needs {}", chain[0].goal));
        if lines.is_empty() {
            diagnostic
        } else {
            diagnostic.note(format!("the chain that leads to it:{}", shortened(lines, 0)))
        }
    }

    pub(super) fn conversion(&self, problem: ConversionProblem) -> Diagnostic {
        match problem {
            ConversionProblem::NothingToInject { operand } => self
                .says("there is nothing to inject")
                .related(operand, "this leaves no constraint unsolved")
                .note("`inject` turns the overloads and implicits that an expression needs into a record parameter")
                .help("if a function was meant to keep one, `lwc check --explain` shows what solved it"),
            ConversionProblem::NotRaised { name, raised } => self
                .says(format!("cannot inject {}: the expression has no such constraint", quoted(&name)))
                .note(if raised.is_empty() {
                    "it has no constraints at all".to_owned()
                } else {
                    format!("it has {}", enumerate(&raised))
                })
                .maybe_help(did_you_mean(suggest(&name, &raised))),
            ConversionProblem::NothingToEject { ty } => self
                .says(format!("`eject` needs a function from a record with known fields, but this has type `{ty}`"))
                .note("the fields must be known at this point, since each becomes a constraint")
                .help("if it is a parameter, annotate it, as in `(f : { size : int } -> int)`"),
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

    pub(super) fn other_reading(&self, reading: Reading) -> String {
        let (Reading::LetTookTheIn { keyword, names } | Reading::Restricted { keyword, names }) = reading;
        let (keyword, names) = (self.sources.text(keyword), self.excerpt(names).unwrap_or("..."));
        match reading {
            Reading::LetTookTheIn { .. } => format!(
                "the `in` after `{keyword} {names}` went to the `let` that was waiting for it;\nto {keyword} only these names, write `({keyword} {names} in ...)`"
            ),
            Reading::Restricted { .. } => format!(
                "`{keyword} {names} in ...` was read as naming what to {keyword};\nto {keyword} the expression `{names}` and end a `let` there, write `({keyword} {names}) in ...`"
            ),
        }
    }
}

/// Indented lines, and how many of the total are not among them.
fn shortened(lines: Vec<String>, total: usize) -> String {
    let more = (total > lines.len()).then(|| format!("and {} more", total - lines.len()));
    lines.into_iter().chain(more).map(|line| format!("\n  {line}")).collect()
}
