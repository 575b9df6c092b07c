//! Messages about programs that compile, but probably do not do what was meant.

use super::{At, join, quoted};
use crate::diagnostic::{Declared, Diagnostic, Idleness, Warning};
use crate::source::Span;

impl At<'_> {
    pub(super) fn warning(&self, warning: Warning) -> Diagnostic {
        match warning {
            Warning::MissedCases { examples, is_match, has_guards } => {
                self.missed_cases(&examples, is_match, has_guards)
            }
            Warning::Unreachable { head, catch_all } => self.unreachable(head, catch_all),
            Warning::DiscardedFunction(ty) => self
                .says("this function is not called, and its value is dropped")
                .label(format!("this has type `{ty}`"))
                .help("is an argument missing? To drop it on purpose, use `ignore`"),
            Warning::UnknownEscape => self
                .says("unknown escape")
                .note("the backslash is kept in the string")
                .help("write `\\\\` for a backslash; other escapes are `\\n`, `\\t`, `\\\"`, `\\065` and `\\u{e9}`"),
            Warning::TooComplex => self
                .says("this match is too intricate to check for missed and unreachable cases")
                .help("split it into several smaller ones"),
            Warning::NeverRuns { name, goal, raised } => self
                .says(format!("{} is never used, so it never runs", quoted(&name)))
                .related(raised, format!("this needs {goal}, which nothing here solves"))
                .note("a binding that keeps a constraint is evaluated at each use, not where it stands")
                .help("use it, or supply what it needs before it"),
            Warning::IdleInstance { instance, idleness } => {
                self.idle(self.says(format!("the local instance {instance} solves nothing")), idleness)
            }
        }
    }

    fn missed_cases(&self, examples: &[String], is_match: bool, has_guards: bool) -> Diagnostic {
        let (what, fix) = if is_match { ("match", "add them") } else { ("pattern", "handle them with `match`") };
        let mut diagnostic = self.says(match examples {
            [only] if only == "_" => format!("this {what} misses the values that no guard accepts"),
            _ => {
                let examples = join(examples.iter().map(|example| format!("`{example}`")), "and");
                format!("this {what} misses some cases, such as {examples}")
            }
        });
        if has_guards {
            diagnostic = diagnostic.note("a case with `when` does not count, since its guard may be false");
        }
        diagnostic.help(format!("{fix}: the program stops if it meets one"))
    }

    fn unreachable(&self, head: Span, catch_all: Option<Span>) -> Diagnostic {
        let diagnostic = self.says("this case is unreachable");
        let diagnostic = match catch_all.map(|span| (span, self.sources.text(span))) {
            Some((span, "_")) => diagnostic.related(span, "this matches every value"),
            Some((span, _)) => diagnostic
                .related(span, "this matches every value")
                .note("a name in a pattern is always a new variable; to compare with another, use `when`"),
            None => diagnostic.note("the cases before it match every value that it does"),
        };
        diagnostic.help(self.outer_match(head).unwrap_or("remove it, or move it up"))
    }

    fn idle(&self, diagnostic: Diagnostic, idleness: Idleness) -> Diagnostic {
        let annotate = "add a type annotation that says which type is meant";
        let placed = |rival: Declared| format!("{rival} ({})", self.sources.place(rival.span));
        let (goal, span, why, help) = match idleness {
            Idleness::NothingRaised => {
                return diagnostic
                    .note("no constraint of that name is raised in its scope")
                    .help("a function asks only for the constraints that it keeps: see `lwc check --types`");
            }
            Idleness::NothingFits { goal, span } => (goal, span, "its type does not fit".to_owned(), None),
            Idleness::Hidden { goal, span } => {
                (goal, span, "an inner instance, binding or `inject` hides it".to_owned(), None)
            }
            Idleness::Tie { goal, span, rival } => {
                let why = format!("there is a tie with {}, so the choice is left to the caller", placed(rival));
                (goal, span, why, Some(annotate))
            }
            Idleness::Beaten { goal, span, rival } => (goal, span, format!("{} is nearer", placed(rival)), None),
            Idleness::Undetermined { goal, span } => {
                (goal, span, "too little is known of that type to choose an instance".to_owned(), Some(annotate))
            }
        };
        diagnostic.related(span, format!("this needs {goal}")).note(why).maybe_help(help)
    }
}
