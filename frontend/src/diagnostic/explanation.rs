//! What became of a constraint in a correct program, and why.

use serde_json::{Value, json};

use super::render::{location, printable};
use super::wording::quoted;
use super::{Declared, Goal};
use crate::core_ir::Name;
use crate::solve::{Obstacle, Reason};
use crate::source::{Sources, Span};

pub struct Explanation {
    /// The use that raised the constraint, or the first of its chain.
    pub span: Span,
    pub(crate) goal: Goal,
    pub(crate) needed_by: Option<Name>,
    pub(crate) fate: Fate,
    pub(crate) candidates: Vec<(Declared, u64)>,
    /// The constraints that its solution raised in turn.
    pub(crate) raised: Vec<Explanation>,
}

pub(crate) enum Fate {
    Solved { by: Declared, reason: Reason },
    SameAs(Span),
    Kept { by: Declared, obstacle: Obstacle },
    Injected(Span),
}

impl Explanation {
    pub fn render(&self, sources: &Sources) -> String {
        let needed_by = self.needed_by.as_ref().map_or(String::new(), |name| format!(", needed by {}", quoted(name)));
        let mut text = format!("{}: {}{needed_by}\n", sources.place(self.span), self.goal);
        self.render_fate(sources, 1, &mut text);
        printable(&text)
    }

    fn render_fate(&self, sources: &Sources, depth: usize, text: &mut String) {
        let indent = "  ".repeat(depth);
        *text += &format!("{indent}{}\n", self.outcome(sources));
        *text += &self.why().map_or(String::new(), |why| format!("{indent}because {why}\n"));
        let is_news = self.candidates.len() > 1 || !matches!(self.fate, Fate::Solved { .. } | Fate::SameAs(_));
        for (candidate, distance) in self.candidates.iter().filter(|_| is_news) {
            *text += &format!(
                "{indent}candidate at distance {distance}: {} ({})\n",
                candidate.ty,
                sources.place(candidate.span)
            );
        }
        for raised in &self.raised {
            *text += &format!("{indent}which needs {}\n", raised.goal);
            raised.render_fate(sources, depth + 1, text);
        }
    }

    pub fn to_json(&self, sources: &Sources) -> Value {
        let (outcome, by) = match &self.fate {
            Fate::Solved { by, .. } => ("solved", by.span),
            Fate::SameAs(span) => ("shared", *span),
            Fate::Kept { by, .. } => ("kept", by.span),
            Fate::Injected(span) => ("injected", *span),
        };
        let candidate = |(Declared { ty, span, .. }, distance): &(Declared, u64)| {
            let location = location(sources, *span);
            json!({ "type": ty, "distance": distance, "location": location })
        };
        json!({
            "location": location(sources, self.span),
            "name": *self.goal.name,
            "implicit": self.goal.is_implicit,
            "type": self.goal.ty,
            "needed_by": self.needed_by.as_deref(),
            "outcome": outcome,
            "by": location(sources, by),
            "reason": self.why(),
            "candidates": self.candidates.iter().map(candidate).collect::<Vec<_>>(),
            "raised": self.raised.iter().map(|raised| raised.to_json(sources)).collect::<Vec<_>>(),
        })
    }

    fn outcome(&self, sources: &Sources) -> String {
        match &self.fate {
            Fate::Solved { by, .. } => format!(
                "solved by the {} {by} ({})",
                if by.is_instance { "instance" } else { "binding" },
                sources.place(by.span)
            ),
            Fate::SameAs(span) => {
                format!("solved once for all equal constraints in this scope, at {}", sources.place(*span))
            }
            Fate::Kept { by, .. } => {
                let keeper = if by.is_instance { format!("the instance {by}") } else { quoted(&by.name) };
                format!("kept by {keeper} ({}), and left to each use of that", sources.place(by.span))
            }
            Fate::Injected(span) => {
                format!("taken by `inject` ({}), so it is a field of that function's record", sources.place(*span))
            }
        }
    }

    fn why(&self) -> Option<&'static str> {
        Some(match self.fate {
            Fate::Solved { reason, .. } => match reason {
                Reason::InnermostBinding => "that is the innermost binding of the name, and its type fits",
                Reason::NoVariables => "the type is fully known, and this is the nearest candidate",
                Reason::DeclaredInside => "the nearest candidate is declared inside the binding being checked",
                Reason::LastResort => "it is the only candidate, and nothing is left that could keep the constraint",
                Reason::Local => "the nearest candidate is local",
                Reason::Computation => "a top-level computation takes the nearest candidate",
                Reason::EarlierInstance => "without `rec`, a binding's own name means the nearest earlier candidate",
                Reason::Member => "it is a member of this `let rec`, at exactly this type",
                Reason::LeadsToMember => "it is the nearest candidate for a type that this `let rec over` is about",
            },
            Fate::Kept { obstacle, .. } => match obstacle {
                Obstacle::Unbound => "nothing in scope here binds the name",
                Obstacle::Differs(_) => "the name has another type here",
                Obstacle::NoCandidate => "no instance in scope fits",
                Obstacle::Tie => "the nearest candidates are tied",
                Obstacle::WouldNotEnd => {
                    "an instance that raised it would narrow it, and so raise it again without end"
                }
                Obstacle::Ambiguous => {
                    "one of its type variables is neither in the binding's type nor in the enclosing scope"
                }
                Obstacle::Generic => {
                    "its type is not fully known, and no top-level instance makes a definition less generic"
                }
                Obstacle::MayBeMember => "it may turn out to be a member of the enclosing `let rec over`",
            },
            Fate::SameAs(_) | Fate::Injected(_) => return None,
        })
    }
}
