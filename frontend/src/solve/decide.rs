//! The rules that say what, if anything, solves one constraint at one solving point.

use super::Solver;
use super::candidates::{Candidate, nearest};
use crate::context::{BindingId, BindingKind, ConstraintId};
use crate::scope::Moment;
use crate::types::Type;

pub struct Decision {
    pub verdict: Verdict,
    /// The few nearest candidates, and the local ones.
    pub candidates: Vec<Candidate>,
    pub candidate_count: usize,
}

#[derive(Clone, Copy)]
pub enum Verdict {
    Solved(BindingId, Reason),
    Stays(Obstacle),
}

#[derive(Clone, Copy, Debug)]
pub enum Reason {
    InnermostBinding,
    NoVariables,
    DeclaredInside,
    LastResort,
    Local,
    Computation,
    EarlierInstance,
    Member,
    LeadsToMember,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Obstacle {
    /// An implicit whose name has no binding.
    Unbound,
    /// An implicit whose type is not that of its name's binding or signature.
    Differs(BindingId),
    NoCandidate,
    Tie,
    WouldNotEnd,
    Ambiguous,
    /// A top-level instance never makes a generic definition less generic.
    Generic,
    /// It may turn out to be a member of a `let rec over` whose types are not all known yet.
    MayBeMember,
}

const CANDIDATES_KEPT: usize = 5;

impl From<Verdict> for Decision {
    fn from(verdict: Verdict) -> Self {
        Self { verdict, candidates: Vec::new(), candidate_count: 0 }
    }
}

impl Solver<'_> {
    /// May unify the goal with a signature; the caller undoes that if the goal stays.
    pub(super) fn decide(&mut self, goal: ConstraintId) -> Decision {
        let constraint = &self.context.constraints[goal];
        if !constraint.is_implicit() {
            return self.decide_by_instances(goal);
        }
        let ty = constraint.ty;
        let barrier = self.context.barrier(&constraint.name);
        let Some((binding, since)) = self.context.value_at(&constraint.name, constraint.site.scope) else {
            return Verdict::Stays(Obstacle::Unbound).into();
        };
        let binding_type = self.context.instantiate(binding).0;
        let store = &mut self.context.store;
        match self.context.bindings[binding].kind {
            BindingKind::Overload(_) if store.unify(binding_type, ty).is_ok() => return self.decide_by_instances(goal),
            BindingKind::Overload(_) => Verdict::Stays(Obstacle::Differs(binding)),
            BindingKind::Format(_) => Verdict::Stays(Obstacle::Unbound),
            _ if Some(since) <= barrier => Verdict::Stays(Obstacle::Unbound),
            _ if store.probe(|store| store.unify(binding_type, ty).is_ok()) => {
                Verdict::Solved(binding, Reason::InnermostBinding)
            }
            _ => Verdict::Stays(Obstacle::Differs(binding)),
        }
        .into()
    }

    fn decide_by_instances(&mut self, goal: ConstraintId) -> Decision {
        let variables = self.context.store.variables(self.context.constraints[goal].ty);
        let means_earlier = self.point.means_earlier(self.context, goal);
        let leads_to_member = self.shares_variant_with_member(goal);
        let mut visible = self.visible_instances(goal, false);
        // Generic code would otherwise look at every top-level instance only to take none.
        let top_level_may_solve = variables.is_empty()
            || means_earlier
            || leads_to_member
            || self.point.is_last_chance
            || self.is_computation();
        if visible.is_empty() && !top_level_may_solve {
            return Verdict::Stays(Obstacle::Generic).into();
        }
        visible.extend(self.visible_instances(goal, true));
        let mut candidates = self.candidates(goal, &variables, visible);
        let member_verdict = self.decide_by_members(goal, &candidates, leads_to_member);
        candidates.retain(|candidate| self.context.bindings[candidate.instance].open_part.is_none());
        let verdict = member_verdict.unwrap_or_else(|| match nearest(&candidates) {
            Some(earlier) if means_earlier => Verdict::Solved(earlier.instance, Reason::EarlierInstance),
            _ => self.decide_by_table(goal, &variables, &candidates),
        });
        let candidate_count = candidates.len();
        let is_local = |candidate: &Candidate| !self.context.bindings[candidate.instance].is_top_level;
        let others = candidates.split_off(candidate_count.min(CANDIDATES_KEPT));
        candidates.extend(others.into_iter().filter(is_local).take(CANDIDATES_KEPT));
        Decision { verdict, candidates, candidate_count }
    }

    /// The first row that applies decides.
    fn decide_by_table(&mut self, goal: ConstraintId, variables: &[Type], candidates: &[Candidate]) -> Verdict {
        let Some(first) = candidates.first() else { return Verdict::Stays(Obstacle::NoCandidate) };
        let nearest = nearest(candidates);
        let by_nearest =
            |reason| nearest.map_or(Verdict::Stays(Obstacle::Tie), |nearest| Verdict::Solved(nearest.instance, reason));
        let nearest_local = nearest.filter(|nearest| !self.context.bindings[nearest.instance].is_top_level);
        let narrows = |instance| candidates.iter().any(|candidate| candidate.instance == instance && candidate.narrows);
        if variables.is_empty() {
            by_nearest(Reason::NoVariables)
        } else if self.context.chain(goal).any(|(_, instance)| narrows(instance)) {
            Verdict::Stays(Obstacle::WouldNotEnd)
        } else if nearest_local.is_some_and(|nearest| nearest.since > self.point.start) {
            by_nearest(Reason::DeclaredInside)
        } else if candidates.len() == 1 && self.point.is_last_chance {
            Verdict::Solved(first.instance, Reason::LastResort)
        } else if self.is_ambiguous(goal) {
            Verdict::Stays(Obstacle::Ambiguous)
        } else if nearest_local.is_some() {
            by_nearest(Reason::Local)
        } else if self.is_computation() || nearest.is_none() {
            by_nearest(Reason::Computation)
        } else {
            Verdict::Stays(Obstacle::Generic)
        }
    }

    /// Whether one of the goal's variables is neither in the binding's type nor in the enclosing scope.
    fn is_ambiguous(&mut self, goal: ConstraintId) -> bool {
        let store = &mut self.context.store;
        let in_type = store.variables_above(&self.point.types, self.point.outer).len();
        let with_goal = [&self.point.types[..], &[self.context.constraints[goal].ty]].concat();
        store.variables_above(&with_goal, self.point.outer).len() > in_type
    }

    fn is_computation(&mut self) -> bool {
        self.point.runs_at_top_level
            && (self.point.is_stateful || self.context.store.as_function(self.point.types[0]).is_none())
    }

    /// Inside `let rec over`, the members are not ordinary candidates, since their types are not generalised yet.
    fn decide_by_members(
        &mut self,
        goal: ConstraintId,
        candidates: &[Candidate],
        leads_to_member: bool,
    ) -> Option<Verdict> {
        let ty = self.context.constraints[goal].ty;
        let is_member = |candidate: &&Candidate| self.context.bindings[candidate.instance].open_part.is_some();
        let nearest_other = candidates.iter().find(|candidate| !is_member(candidate));
        // An instance inside the member that fits exactly is the innermost at distance 0.
        let hidden_before =
            nearest_other.filter(|other| other.distance == 0).map_or(Moment::default(), |other| other.since);
        let members: Vec<_> =
            candidates.iter().filter(is_member).filter(|member| member.since > hidden_before).collect();
        for member in &members {
            if self.context.store.are_identical(self.context.bindings[member.instance].scheme.ty, ty) {
                return Some(Verdict::Solved(member.instance, Reason::Member));
            }
        }
        if leads_to_member && let Some(nearest) = nearest(candidates).filter(|nearest| !nearest.narrows) {
            return Some(Verdict::Solved(nearest.instance, Reason::LeadsToMember));
        }
        let is_undecided = |member: &&Candidate| {
            !self.point.defines.contains(&member.instance)
                && nearest_other.is_none_or(|other| other.since < member.since)
        };
        members.iter().any(is_undecided).then_some(Verdict::Stays(Obstacle::MayBeMember))
    }

    /// Whether the goal mentions a variant type that a member of this `let rec over` mentions.
    fn shares_variant_with_member(&mut self, goal: ConstraintId) -> bool {
        let (store, ty) = (&mut self.context.store, self.context.constraints[goal].ty);
        self.point.defines.iter().map(|&member| &self.context.bindings[member]).any(|member| {
            member.kind == BindingKind::Instance && member.open_part.is_some() && {
                let mentioned = store.variant_types(member.scheme.ty);
                store.variant_types(ty).iter().any(|variant| mentioned.contains(variant))
            }
        })
    }
}
