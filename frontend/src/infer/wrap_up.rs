//! The errors and warnings that can be given only when a declaration, or a whole file, has been seen.

use cranelift_entity::EntityRef;

use super::Inference;
use crate::context::{BindingId, BindingKind, ConstraintId};
use crate::diagnostic::{Absence, ConstraintProblem, Holder, Warning};
use crate::scope::Namespace;
use crate::solve::describe;
use crate::source::Author;
use crate::types::print::Printer;

/// A constraint that reached the top level, where nothing could keep it.
pub(super) struct Stuck {
    pub constraint: ConstraintId,
    pub holder: Holder,
}

impl Inference {
    pub(super) fn warn_of_unused_locals(&mut self, first_constraint: usize) {
        if self.item_has_errors() || self.context.uses_damaged {
            return;
        }
        for binding in std::mem::take(&mut self.item.watched) {
            if self.context.bindings[binding].kind == BindingKind::Instance {
                self.warn_if_idle(binding, first_constraint);
            } else {
                self.warn_if_never_run(binding);
            }
        }
    }

    fn warn_if_idle(&mut self, instance: BindingId, first_constraint: usize) {
        let context = &mut self.context;
        if context.bindings[instance].is_used || context.report.has_many_warnings() {
            return;
        }
        let name = context.bindings[instance].name.clone();
        let sees_instance = |&constraint: &ConstraintId| {
            let constraint = &context.constraints[constraint];
            let mut visible = context.scopes.all_at(Namespace::Instance, &name, constraint.site.scope);
            constraint.name == name && visible.any(|entry| entry.meaning.binding() == Some(instance))
        };
        let raised: Vec<_> =
            (first_constraint..context.constraints.len()).map(ConstraintId::new).filter(sees_instance).collect();
        let idleness = describe::idleness(context, instance, &raised);
        let instance = describe::declared(context, instance);
        context.report.add(instance.span, Warning::IdleInstance { instance, idleness });
    }

    fn warn_if_never_run(&mut self, id: BindingId) {
        let binding = &self.context.bindings[id];
        if let Some(&kept) = binding.scheme.kept.first()
            && !binding.is_used
            && (binding.is_computation || self.context.store.as_function(binding.scheme.ty).is_none())
        {
            let (name, span) = (binding.name.clone(), binding.span);
            let goal = describe::goal(&mut self.context, &mut Printer::for_message(), kept);
            self.report(span, Warning::NeverRuns { name, goal, raised: self.context.constraints[kept].site.span });
        }
    }

    pub(super) fn wrap_up_module(&mut self, is_root: bool) {
        let own: Vec<_> = self.module.interface.bindings().collect();
        let mut unsolved = std::mem::take(&mut self.module.unsolved);
        let span_of = |stuck: &Stuck| self.context.constraints[stuck.constraint].site.span;
        unsolved.sort_by_key(span_of);
        let uses: Vec<_> = unsolved.chunk_by(|left, right| span_of(left) == span_of(right)).collect();
        uses.into_iter().for_each(|stuck| self.report_stuck(stuck, &own));
        if is_root {
            if !self.context.report.has_errors() {
                own.into_iter().for_each(|binding| self.warn_if_never_run(binding));
            }
            return;
        }
        // Messages about the next file write these types with their module, until it opens them.
        let opened = self.module.imports.values().flatten().map(|interface| &**interface);
        let types: Vec<_> = opened
            .chain([&self.module.interface])
            .filter(|interface| self.interfaces.first().is_some_and(|prelude| prelude.file != interface.file))
            .flat_map(|interface| {
                interface
                    .exports()
                    .iter()
                    .filter(|export| export.0 == Namespace::Type)
                    .map(|export| (export.2.clone(), interface.name.clone()))
            })
            .collect();
        types.into_iter().for_each(|(meaning, module)| self.set_qualifier(&meaning, Some(module)));
    }

    /// The constraints of one use get one error, which explains the first.
    fn report_stuck(&mut self, stuck: &[Stuck], own: &[BindingId]) {
        if self.context.report.is_full() {
            return;
        }
        let constraints: Vec<_> = stuck.iter().map(|stuck| stuck.constraint).collect();
        let elsewhere = self.out_of_scope(constraints[0], own);
        let unsolved = describe::unsolved(&mut self.context, &constraints, elsewhere);
        let span = self.context.constraints[constraints[0]].site.span;
        self.report(span, ConstraintProblem::Unsolved(Box::new(unsolved), stuck[0].holder.clone()));
    }

    /// What might have solved a constraint if it had been in scope, and why it was not.
    fn out_of_scope(&self, constraint: ConstraintId, own: &[BindingId]) -> Vec<(BindingId, Absence)> {
        let (bindings, goal) = (&self.context.bindings, &self.context.constraints[constraint]);
        let is_instance = |binding: BindingId| bindings[binding].kind == BindingKind::Instance;
        let later = own
            .iter()
            .filter(|&&binding| bindings[binding].span > goal.site.span)
            .map(|&binding| (binding, Absence::Later));
        let imported = self.interfaces.iter().skip(1).flat_map(|interface| {
            let exported =
                interface.bindings().filter(move |&binding| is_instance(binding) || interface.author == Author::User);
            exported.map(|binding| (binding, Absence::NotOpened(interface.name.clone())))
        });
        let is_local = |&binding: &BindingId| {
            is_instance(binding)
                && !bindings[binding].is_top_level
                && bindings[binding].span.file == goal.site.span.file
        };
        let local = bindings.keys().filter(is_local).map(|binding| (binding, Absence::Local));
        let may_solve = |binding: BindingId| {
            is_instance(binding) || goal.is_implicit() && bindings[binding].kind == BindingKind::Plain
        };
        later
            .chain(imported)
            .chain(local)
            .filter(|&(binding, _)| bindings[binding].name == goal.name && may_solve(binding))
            .collect()
    }
}
