//! What can be asked about a checked program: the types of its names, the type at a position, and how each constraint
//! was settled.

use cranelift_entity::EntityRef;

use crate::context::{BindingId, BindingKind, ConstraintId, Outcome};
use crate::diagnostic::{Explanation, Fate};
use crate::infer::Inference;
use crate::solve::{Verdict, describe};
use crate::source::{FileId, Span};
use crate::syntax::written;
use crate::types::print::Printer;

pub struct Analysis {
    inference: Inference,
}

impl Analysis {
    pub(crate) fn new(inference: Inference) -> Self {
        Self { inference }
    }

    /// One line for each name that a file binds at top level, in order.
    pub fn top_level_types(&mut self, file: FileId) -> Vec<String> {
        let Inference { interfaces, context, .. } = &self.inference;
        let bindings =
            interfaces.iter().filter(|interface| interface.file == file).flat_map(|interface| interface.bindings());
        let is_listed = |&binding: &BindingId| {
            !matches!(context.bindings[binding].kind, BindingKind::Overload(_) | BindingKind::Format(_))
        };
        let mut bindings: Vec<_> = bindings.filter(is_listed).collect();
        bindings.sort_by_key(|&binding| context.bindings[binding].span);
        bindings.into_iter().map(|binding| self.type_line(binding)).collect()
    }

    fn type_line(&mut self, binding: BindingId) -> String {
        let context = &mut self.inference.context;
        let binding = &context.bindings[binding];
        let mut printer = Printer::for_listing();
        let mut kept: Vec<_> = binding.scheme.kept.iter().map(|&kept| &context.constraints[kept]).collect();
        kept.sort_by_key(|constraint| &constraint.name);
        let kept = kept.into_iter().map(|constraint| {
            let mark = if constraint.is_implicit() { "?" } else { "" };
            format!("{mark}{} : {}", written(&constraint.name), printer.print(&mut context.store, constraint.ty))
        });
        let kept = kept.collect::<Vec<_>>().join("; ");
        let constraints = if kept.is_empty() { kept } else { format!("{{ {kept} }} => ") };
        let over = if binding.kind == BindingKind::Instance { "over " } else { "" };
        format!(
            "{over}{} : {constraints}{}",
            written(&binding.name),
            printer.print(&mut context.store, binding.scheme.ty)
        )
    }

    /// The smallest expression or pattern at an offset, and its type.
    pub fn type_at(&mut self, file: FileId, offset: u32) -> Option<(Span, String)> {
        let around = self
            .inference
            .types_by_span
            .iter()
            .filter(|(span, _)| span.file == file && (span.start..span.end).contains(&offset));
        let &(span, ty) = around.min_by_key(|(span, _)| span.end - span.start)?;
        Some((span, Printer::for_listing().print(&mut self.inference.context.store, ty)))
    }

    /// What became of each constraint that is raised at a wanted place, in source order.
    pub fn explanations(&mut self, is_wanted: impl Fn(Span) -> bool) -> Vec<Explanation> {
        let context = &self.inference.context;
        let in_use: rustc_hash::FxHashSet<_> =
            context.references.values().flat_map(|reference| &reference.dictionary).collect();
        let roots = (0..context.constraints.len()).map(ConstraintId::new).filter(|root| {
            let site = context.constraints[*root].site;
            site.parent.is_none() && is_wanted(site.span) && (!site.is_recursive || in_use.contains(root))
        });
        let mut roots: Vec<_> = roots.collect();
        roots.sort_by_key(|&root| context.constraints[root].site.span);
        roots.into_iter().filter_map(|root| self.explain(root, &mut Printer::for_message())).collect()
    }

    fn explain(&mut self, id: ConstraintId, printer: &mut Printer) -> Option<Explanation> {
        let context = &mut self.inference.context;
        let goal = describe::goal(context, printer, id);
        let constraint = &context.constraints[id];
        let (span, outcome) = (constraint.site.span, constraint.outcome);
        let needed_by = constraint.needed_by.map(|(binding, _)| context.bindings[binding].name.clone());
        let decision = constraint.decision.as_ref()?;
        let (verdict, candidates) = (decision.verdict, decision.candidates.clone());
        let candidates = describe::candidates(context, &candidates);
        let (fate, raised) = match (outcome, verdict) {
            (Outcome::Solved(reference), Verdict::Solved(binding, reason)) => (
                Fate::Solved { by: describe::declared(context, binding), reason },
                context.references[reference].dictionary.clone(),
            ),
            (Outcome::SameAs(earlier), _) => (Fate::SameAs(context.constraints[earlier].site.span), Vec::new()),
            (Outcome::Kept { by, .. }, Verdict::Stays(obstacle)) => {
                (Fate::Kept { by: describe::declared(context, by), obstacle }, Vec::new())
            }
            (Outcome::Injected { by, .. }, _) => (Fate::Injected(by), Vec::new()),
            _ => return None,
        };
        let raised = raised.into_iter().filter_map(|raised| self.explain(raised, printer)).collect();
        Some(Explanation { span, goal, needed_by, fate, candidates, raised })
    }
}
