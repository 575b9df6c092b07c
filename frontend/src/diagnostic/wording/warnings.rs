//! Messages about programs that compile, but probably do not do what was meant.

use super::{At, quoted};
use crate::diagnostic::{Diagnostic, Idleness, Warning};

impl At<'_> {
    pub(super) fn warning(&self, warning: Warning) -> Diagnostic {
        match warning {
            Warning::MissedCases { examples, is_match, has_guards } => {
                let examples = examples.iter().map(|example| format!("`{example}`")).collect::<Vec<_>>().join(", ");
                let diagnostic = self.says(format!("this {} misses some cases, such as {examples}", if is_match { "match" } else { "pattern" }));
                let diagnostic = if has_guards { diagnostic.note("a case with `when` does not count, since its guard may be false") } else { diagnostic };
                diagnostic.help(if is_match { "add the missing cases: the program stops if it meets one" } else { "use `match` to handle them: the program stops if it meets one" })
            }
            Warning::Unreachable => self
                .says("this case is unreachable")
                .note("the cases before it match every value that it does")
                .help("remove it, or move it up; if it belongs to an outer `match`, put the inner one in brackets"),
            Warning::UnknownEscape => self.says("unknown escape")
                .note("the backslash is kept in the string")
                .help("write `\\\\` for a backslash; the others are `\\n` `\\t` `\\r` `\\b` `\\\"` `\\'` `\\065` `\\x41` `\\o101` `\\u{41}`"),
            Warning::TooComplex => self.says("this match is too intricate to check for missed and unreachable cases").help("split it into several smaller ones"),
            Warning::NeverRuns { name, goal, raised } => self
                .says(format!("{} is never used, so it never runs", quoted(&name)))
                .related(raised, format!("this needs {goal}, which nothing here solves"))
                .note("a binding that keeps a constraint is evaluated at each use, not where it stands")
                .help("use it, or supply what it needs before it"),
            Warning::IdleInstance { instance, idleness } => self.idle(self.says(format!("the local instance {instance} solves nothing")), idleness),
        }
    }

    fn idle(&self, diagnostic: Diagnostic, idleness: Idleness) -> Diagnostic {
        let annotate = "add a type annotation that says which type is meant";
        match idleness {
            Idleness::NothingRaised => diagnostic
                .note("no constraint of that name is raised in its scope")
                .help("a function whose constraint was solved where it was defined does not ask again; `lwc check --types` shows what each one keeps"),
            Idleness::NothingFits { goal, span } => diagnostic.related(span, format!("this needs {goal}"))
                .note("its type does not fit, or an inner instance or `inject` hides it"),
            Idleness::Tie { goal, span, rival } => diagnostic
                .related(span, format!("this needs {goal}"))
                .note(format!("there is a tie with {rival} ({}), so the choice is left to the caller", self.sources.place(rival.span)))
                .help(annotate),
            Idleness::Beaten { goal, span, rival } => diagnostic.related(span, format!("this needs {goal}")).note(format!("{rival} ({}) is nearer", self.sources.place(rival.span))),
            Idleness::Undetermined { goal, span } => diagnostic.related(span, format!("this needs {goal}")).note("too little is known of that type to choose an instance").help(annotate),
        }
    }
}
