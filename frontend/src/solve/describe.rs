//! Turns what the solver knows into the data of messages: why a constraint stayed, and why an instance went unused.

use std::cmp::Reverse;

use super::candidates::measure;
use super::{Candidate, Obstacle, Verdict};
use crate::context::{BindingId, BindingKind, ConstraintId, Context};
use crate::diagnostic::{Absence, Cause, ConstraintProblem, Declared, Goal, Idleness, Link, Unsolved, suggest};
use crate::scope::Namespace;
use crate::types::Type;
use crate::types::print::Printer;

/// How many instances that do not fit are listed, and from how many they are chosen.
const OTHERS_SHOWN: usize = 4;
const OTHERS_COMPARED: usize = 100;

pub fn goal(context: &mut Context, printer: &mut Printer, constraint: ConstraintId) -> Goal {
    let constraint = &context.constraints[constraint];
    Goal {
        name: constraint.name.clone(),
        is_implicit: constraint.is_implicit(),
        ty: printer.print(&mut context.store, constraint.ty),
    }
}

pub fn declared(context: &mut Context, binding: BindingId) -> Declared {
    let binding = &context.bindings[binding];
    let ty = Printer::for_message().print(&mut context.store, binding.scheme.ty);
    Declared { name: binding.name.clone(), span: binding.span, ty, is_instance: binding.kind == BindingKind::Instance }
}

pub fn candidates(context: &mut Context, candidates: &[Candidate]) -> Vec<(Declared, u64)> {
    candidates.iter().map(|candidate| (declared(context, candidate.instance), candidate.distance)).collect()
}

/// The goals from the one in the source down to this one, each with the binding that needed it.
pub fn chain(context: &mut Context, last: ConstraintId) -> Vec<Link> {
    let mut goals: Vec<_> = context.chain(last).map(|(ancestor, _)| ancestor).collect();
    goals.reverse();
    goals.push(last);
    let mut printer = Printer::for_message();
    let link = |constraint| {
        let origin = |&(_, kept): &(BindingId, ConstraintId)| context.constraints[kept].needed_by;
        let through = std::iter::successors(context.constraints[constraint].needed_by, origin);
        let through: Vec<_> = through.map(|(binding, kept)| (binding, context.constraints[kept].site.span)).collect();
        let through = through.into_iter().map(|(binding, span)| (declared(context, binding), span));
        Link { through: through.collect(), goal: goal(context, &mut printer, constraint) }
    };
    goals.into_iter().map(link).collect()
}

pub fn report_two_types(context: &mut Context, first: ConstraintId, second: ConstraintId) {
    let mut printer = Printer::for_message();
    let problem = ConstraintProblem::TwoTypes {
        here: goal(context, &mut printer, second),
        earlier: goal(context, &mut printer, first).ty,
        earlier_span: context.constraints[first].site.span,
        was_overload: context.constraints[first].was_overload || context.constraints[second].was_overload,
    };
    context.report.add(context.constraints[second].site.span, problem);
}

/// Describes the constraints of one use that stayed where nothing can keep them. `elsewhere` were not in its scope.
pub fn unsolved(context: &mut Context, constraints: &[ConstraintId], elsewhere: Vec<(BindingId, Absence)>) -> Unsolved {
    let constraint = constraints[0];
    let decision = context.constraints[constraint].decision.take();
    let (obstacle, shown, candidate_count) = match decision.as_deref() {
        Some(super::Decision { verdict: Verdict::Stays(obstacle), candidates, candidate_count }) => {
            (*obstacle, &candidates[..], *candidate_count)
        }
        _ => (Obstacle::NoCandidate, &[][..], 0),
    };
    let (name, scope, ty) = {
        let constraint = &context.constraints[constraint];
        (constraint.name.clone(), constraint.site.scope, constraint.ty)
    };
    let cause = match obstacle {
        Obstacle::Unbound => {
            Cause::Unbound { similar: suggest(&name, context.scopes.names_at(Namespace::Value, scope)) }
        }
        Obstacle::Differs(binding) => {
            Cause::Differs { is_signature: context.is_overload(binding), binding: declared(context, binding) }
        }
        Obstacle::NoCandidate | Obstacle::MayBeMember => {
            let others: Vec<_> = context
                .scopes
                .all_at(Namespace::Instance, &name, scope)
                .filter_map(|entry| entry.meaning.binding())
                .collect();
            let plain = context
                .value_at(&name, scope)
                .map(|(binding, _)| binding)
                .filter(|&binding| !context.is_overload(binding));
            Cause::NoCandidate {
                other_count: others.len(),
                others: most_alike(context, &others, ty),
                plain: plain.map(|plain| context.bindings[plain].span),
            }
        }
        Obstacle::Tie => Cause::Tie,
        Obstacle::WouldNotEnd => Cause::WouldNotEnd,
        Obstacle::Ambiguous | Obstacle::Generic => Cause::Ambiguous,
    };
    let is_lacking = matches!(obstacle, Obstacle::Unbound | Obstacle::NoCandidate);
    let elsewhere = elsewhere.into_iter().find(|found| is_lacking && measure(context, found.0, ty, &[]).is_some());
    Unsolved {
        chain: chain(context, constraint),
        cause,
        candidates: candidates(context, shown),
        candidate_count,
        elsewhere: elsewhere.map(|(binding, absence)| (declared(context, binding), absence)),
        others: constraints[1..].iter().map(|&other| goal(context, &mut Printer::for_message(), other)).collect(),
    }
}

/// The few instances whose types read most like this one, in the order of their declarations.
fn most_alike(context: &mut Context, innermost_first: &[BindingId], ty: Type) -> Vec<Declared> {
    let wanted = Printer::for_message().print(&mut context.store, ty);
    let compared = innermost_first.iter().take(OTHERS_COMPARED).map(|&other| declared(context, other));
    let mut others: Vec<_> = compared.enumerate().collect();
    others.sort_by_cached_key(|(_, other)| strsim::levenshtein(&wanted, &other.ty));
    others.truncate(OTHERS_SHOWN);
    others.sort_by_key(|&(index, _)| Reverse(index));
    others.into_iter().map(|(_, other)| other).collect()
}

/// Why a local instance solved none of these constraints.
pub fn idleness(context: &mut Context, instance: BindingId, constraints: &[ConstraintId]) -> Idleness {
    let decided = |&constraint: &ConstraintId| {
        let decision = context.constraints[constraint].decision.as_ref()?;
        let distance = decision.candidates.iter().find(|candidate| candidate.instance == instance)?.distance;
        let rival = decision.candidates.iter().find(|candidate| candidate.instance != instance).copied();
        Some((constraint, decision.verdict, distance, rival))
    };
    let Some((constraint, verdict, distance, rival)) = constraints.iter().find_map(decided) else {
        let Some(&first) = constraints.first() else { return Idleness::NothingRaised };
        let fitting = constraints
            .iter()
            .copied()
            .find(|&other| measure(context, instance, context.constraints[other].ty, &[]).is_some());
        let shown = fitting.unwrap_or(first);
        let (goal, span) = (goal(context, &mut Printer::for_message(), shown), context.constraints[shown].site.span);
        return if fitting.is_some() { Idleness::Hidden { goal, span } } else { Idleness::NothingFits { goal, span } };
    };
    let (goal, span) =
        (goal(context, &mut Printer::for_message(), constraint), context.constraints[constraint].site.span);
    match (verdict, rival) {
        (Verdict::Solved(winner, _), _) => Idleness::Beaten { goal, span, rival: declared(context, winner) },
        (_, Some(rival)) if rival.distance == distance => {
            Idleness::Tie { goal, span, rival: declared(context, rival.instance) }
        }
        (_, Some(rival)) if rival.distance < distance => {
            Idleness::Beaten { goal, span, rival: declared(context, rival.instance) }
        }
        _ => Idleness::Undetermined { goal, span },
    }
}
