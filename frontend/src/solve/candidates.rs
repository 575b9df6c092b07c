//! Finds the instances that fit a constraint, and measures how far each is from it.

use rustc_hash::FxHashMap;

use super::Solver;
use crate::context::{BindingId, ConstraintId, Context};
use crate::scope::{EntryId, Moment};
use crate::types::Type;

#[derive(Clone, Copy)]
pub struct Candidate {
    pub instance: BindingId,
    /// When it came into scope.
    pub since: Moment,
    pub distance: u64,
    /// It puts something other than a variable for one of the constraint's variables.
    pub narrows: bool,
}

/// Of sorted candidates, the one of least distance. At distance 0 the innermost wins; after any other tie, none.
pub fn nearest(candidates: &[Candidate]) -> Option<&Candidate> {
    match candidates {
        [first, second, ..] if first.distance == second.distance && first.distance > 0 => None,
        _ => candidates.first(),
    }
}

/// Whether a later instance hides an earlier one.
pub fn have_same_type(context: &mut Context, left: BindingId, right: BindingId) -> bool {
    let (left, right) = (&context.bindings[left].scheme, &context.bindings[right].scheme);
    context.store.are_alike((left.ty, &left.quantified), (right.ty, &right.quantified))
}

/// The distance of an instance from a goal that has these variables, and whether it narrows it, if they unify.
pub fn measure(context: &mut Context, instance: BindingId, goal: Type, variables: &[Type]) -> Option<(u64, bool)> {
    let (ty, mut measured) = context.instantiate(instance);
    if context.bindings[instance].open_part.is_some() {
        measured = context.store.variables(ty);
        measured.retain(|variable| !variables.contains(variable));
    }
    measured.extend(variables);
    context.store.probe(|store| {
        store.unify(ty, goal).ok()?;
        Some((store.rank(&measured), variables.iter().any(|&variable| !store.is_variable(variable))))
    })
}

impl Solver<'_> {
    /// The instances in the goal's scope that may fit it: those of the top level, or the others.
    pub(super) fn visible_instances(&mut self, goal: ConstraintId, top_level: bool) -> Vec<EntryId> {
        let barrier = self.context.barrier(&self.context.constraints[goal].name);
        let Context { constraints, instances, scopes, store, .. } = &mut *self.context;
        let goal = &constraints[goal];
        let mut entries = instances.that_may_fit(store, &goal.name, goal.ty, top_level);
        entries.retain(|&entry| scopes[entry].is_in_scope(goal.site.scope) && Some(scopes[entry].since) > barrier);
        entries
    }

    /// The unhidden instances that unify with the goal, by distance and then from the innermost outward.
    pub(super) fn candidates(
        &mut self,
        goal: ConstraintId,
        variables: &[Type],
        mut visible: Vec<EntryId>,
    ) -> Vec<Candidate> {
        let context = &mut *self.context;
        let goal = context.constraints[goal].ty;
        let mut candidates = Vec::new();
        let mut inner: FxHashMap<u64, Vec<BindingId>> = FxHashMap::default();
        visible.sort_unstable_by_key(|&entry| std::cmp::Reverse(entry));
        for entry in visible {
            let (Some(instance), since) = (context.scopes[entry].meaning.binding(), context.scopes[entry].since) else {
                continue;
            };
            let alike = inner.entry(context.store.fingerprint(context.bindings[instance].scheme.ty)).or_default();
            if alike.iter().any(|&other| have_same_type(context, instance, other)) {
                continue;
            }
            alike.push(instance);
            if let Some((distance, narrows)) = measure(context, instance, goal, variables) {
                candidates.push(Candidate { instance, since, distance, narrows });
            }
        }
        candidates.sort_by_key(|candidate| candidate.distance);
        candidates
    }
}
