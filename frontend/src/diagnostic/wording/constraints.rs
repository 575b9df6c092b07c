//! Messages about constraints that cannot be solved.

use super::{At, indented, join, quoted};
use crate::diagnostic::{
    Absence, Cause, ConstraintProblem, Declared, Diagnostic, Goal, Holder, Link, Runaway, Unsolved,
};
use crate::limits;
use crate::source::Span;
use crate::syntax::written;

/// How many steps at the start of a long chain are shown.
const FIRST_STEPS: usize = 4;

impl At<'_> {
    pub(super) fn constraint(&self, problem: ConstraintProblem) -> Diagnostic {
        match problem {
            ConstraintProblem::Unsolved(unsolved, holder) => self.unsolved(*unsolved, holder),
            ConstraintProblem::Runaway { runaway, chain } => self.runaway(&runaway, &chain),
            ConstraintProblem::TwoTypes { here: Goal { name, ty, .. }, earlier, earlier_span, was_overload } => {
                let diagnostic = self
                    .says(format!("the implicit `?{}` is used at two types, `{earlier}` and `{ty}`", written(&name)))
                    .label(format!("here it is `{ty}`"))
                    .related(earlier_span, format!("here it is `{earlier}`"));
                if was_overload {
                    diagnostic
                        .note("a constraint that is still unsolved when its local `overload` ends becomes an implicit")
                        .help("move the `overload` out of this definition")
                } else {
                    diagnostic
                        .note("an implicit has one type in a binding")
                        .help("use two names, or declare an `overload`, which may be used at many types")
                }
            }
        }
    }

    fn runaway(&self, runaway: &Runaway, chain: &[Link]) -> Diagnostic {
        let trouble = match runaway {
            Runaway::Cycle => "goes round in a cycle".to_owned(),
            Runaway::TooDeep => format!("needs a chain of more than {} instances", limits::CHAIN_DEPTH),
            Runaway::GoalTooLarge => format!("needs a type of more than {} parts", limits::TYPE_SIZE),
            Runaway::TooManyGoals => format!("raises more than {} other constraints", limits::GOALS),
        };
        let is_cycle = matches!(runaway, Runaway::Cycle);
        // The end of a chain that grows is too large to read.
        self.with_chain(self.says(format!("solving {} {trouble}", chain[0].goal)), chain, is_cycle).help(if is_cycle {
            "define instances that need each other together, with `let rec over ... and over ...`"
        } else {
            "let each instance need only smaller types than its own, or add one that ends the chain"
        })
    }

    fn unsolved(&self, unsolved: Unsolved, holder: Holder) -> Diagnostic {
        let Unsolved { chain, cause, candidates, candidate_count, elsewhere, others } = unsolved;
        let goal = &chain[chain.len() - 1].goal;
        let message = match cause {
            Cause::Unbound { .. } | Cause::Differs { .. } => format!("nothing supplies the implicit {goal}"),
            Cause::NoCandidate { .. } => format!("no instance for {goal}"),
            Cause::Tie => format!("there is a tie between the instances for {goal}"),
            Cause::Ambiguous | Cause::WouldNotEnd => format!("the constraint {goal} is ambiguous"),
        };
        let mut diagnostic = self.with_chain(self.says(message), &chain, true);
        if !candidates.is_empty() {
            let lines =
                candidates.iter().map(|(found, distance)| format!("{}, at distance {distance}", self.listed(found)));
            diagnostic = diagnostic.note(format!("the candidates are{}", shortened(lines, candidate_count)));
        }
        let (mut diagnostic, fix) = self.with_cause(diagnostic, cause, goal);
        if let Holder::Stateful(binding) = &holder {
            diagnostic = diagnostic.note(format!(
                "{} makes or holds a `ref` or an array, so it runs once and cannot leave the choice to its uses",
                quoted(binding)
            ));
        }
        if !others.is_empty() {
            let others = join(others.iter().map(Goal::to_string), "and");
            diagnostic = diagnostic.note(format!("the same use also leaves {others} unsolved"));
        }
        match (holder, elsewhere) {
            (Holder::OwnName { is_instance, span }, _) => own_name(diagnostic, &written(&goal.name), is_instance, span),
            (_, Some((found, Absence::NotOpened(module)))) => diagnostic
                .note(format!("{found} ({}) would fit, but its module is not opened", self.sources.place(found.span)))
                .help(format!("add `open {module}` before this use")),
            (_, Some((found, Absence::Later))) => diagnostic
                .related(found.span, "this would fit, but it is declared later")
                .help("move that declaration above this use"),
            (_, Some((found, Absence::Local))) => diagnostic
                .related(found.span, "this would fit, but it is local to another expression")
                .help("move that instance out, so that its scope includes this use"),
            (_, None) => diagnostic.help(fix),
        }
    }

    /// Adds why nothing was taken, and gives the usual fix.
    fn with_cause(&self, diagnostic: Diagnostic, cause: Cause, goal: &Goal) -> (Diagnostic, String) {
        let (name, ty) = (written(&goal.name), &goal.ty);
        let annotate = "add a type annotation that says which type is meant, as in `([] : int list)`".to_owned();
        let bind = format!("bind it before this use, with `let {name} : {ty} = ...`");
        match cause {
            Cause::Unbound { similar: None } => (diagnostic.note(format!("no `{name}` is in scope here")), bind),
            Cause::Unbound { similar: Some(similar) } => {
                (diagnostic.note(format!("no `{name}` is in scope here, but {} is", quoted(&similar))), bind)
            }
            Cause::Differs { binding, is_signature } => {
                let what = if is_signature { "signature" } else { "innermost binding" };
                let place = self.sources.place(binding.span);
                (diagnostic.note(format!("the {what} of that name has another type: {binding} ({place})")), bind)
            }
            Cause::NoCandidate { others, other_count, plain } => {
                let lines = others.iter().map(|other| self.listed(other));
                let mut diagnostic = diagnostic.note(match other_count {
                    0 => format!("no instance of `{name}` is in scope here"),
                    _ => format!("none of the instances in scope fits:{}", shortened(lines, other_count)),
                });
                if let Some(span) = plain.filter(|&span| self.sources.position(span).is_some()) {
                    diagnostic = diagnostic.related(span, "without `over`, this is not an instance");
                }
                (diagnostic, format!("declare one before this use, with `let over {name} : {ty} = ...`"))
            }
            Cause::Tie => {
                let exact = format!("add an instance for exactly this type, with `let over {name} : {ty} = ...`");
                let fix = if ty.contains('\'') { annotate } else { exact };
                (diagnostic.note("no candidate is nearer than all the others"), fix)
            }
            Cause::Ambiguous => (diagnostic.note("nothing in the program decides its type variables"), annotate),
            Cause::WouldNotEnd => (
                diagnostic.note("an instance that raised it fits it again, and taking that one would never end"),
                annotate,
            ),
        }
    }

    fn listed(&self, declared: &Declared) -> String {
        format!("`{}` ({})", declared.ty, self.sources.place(declared.span))
    }

    /// Shows the functions and instances through which the last goal came to be needed here.
    fn with_chain(&self, diagnostic: Diagnostic, chain: &[Link], shows_end: bool) -> Diagnostic {
        let line = |&(goal, (binding, span)): &(&Goal, &(Declared, Span))| {
            let who = if binding.is_instance { format!("the instance {binding}") } else { quoted(&binding.name) };
            format!("{who} needs {goal} ({})", self.sources.place(*span))
        };
        let steps: Vec<_> =
            chain.iter().flat_map(|link| link.through.iter().map(move |through| (&link.goal, through))).collect();
        let mut lines: Vec<_> = steps.iter().take(FIRST_STEPS + 2).map(line).collect();
        if steps.len() > lines.len() {
            lines.truncate(FIRST_STEPS);
            lines.push(format!("... {} more steps ...", steps.len() - FIRST_STEPS - usize::from(shows_end)));
            lines.extend(steps.last().filter(|_| shows_end).map(line));
        }
        let diagnostic = diagnostic.label(format!("this needs {}", chain[0].goal));
        match self.sources.text(self.span) {
            _ if !lines.is_empty() => diagnostic.note(format!("the chain that leads to it:{}", indented(lines))),
            "eject" => diagnostic.note("`eject` turns the fields of the function's record into constraints"),
            _ => diagnostic,
        }
    }
}

fn own_name(diagnostic: Diagnostic, name: &str, is_instance: bool, span: Span) -> Diagnostic {
    let diagnostic = diagnostic.related(span, "without `rec`, this does not see itself");
    if is_instance {
        return diagnostic.help(format!("to make it recursive, write `let rec over {name}`"));
    }
    diagnostic
        .note(format!("inside the definition of `{name}`, `?{name}` can only mean an earlier `{name}`"))
        .help(format!("bind one first, or rename this one; for a recursive function, write `let rec {name}`"))
}

/// Indented lines, and how many of the total are not among them.
fn shortened(lines: impl ExactSizeIterator<Item = String>, total: usize) -> String {
    let more = (total > lines.len()).then(|| format!("and {} more", total - lines.len()));
    indented(lines.chain(more))
}
