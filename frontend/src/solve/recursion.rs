//! The constraints of a `let rec`. Once they are known, each recursive use raises them again in its own scope, at the
//! same types. Solving those may raise more, which every use then needs as well, so this goes on until it settles.

use super::{GoalTable, Point, Solver, merge_equal};
use crate::context::{ConstraintId, Context, Site};
use crate::diagnostic::Runaway;
use crate::limits;
use crate::scope::Moment;

/// Solves the innermost recursive part. Gives the constraints that stay, and gives each recursive use its dictionary.
pub fn solve_recursive(context: &mut Context, point: &Point, goals: Vec<ConstraintId>) -> Vec<ConstraintId> {
    let mut solver = Solver::new(context, point, goals);
    // For each use, all that it has raised so far.
    let mut raised: Vec<Vec<ConstraintId>> = Vec::new();
    for round in 0.. {
        solver.run();
        let context = &mut *solver.context;
        let mut kept = solver.goals.clone();
        kept.retain(|&goal| !point.means_earlier(context, goal));
        let kept: Vec<_> = merge_equal(context, &kept).into_iter().map(|group| group[0]).collect();
        let first_new = context.pending.len();
        complete_dictionaries(context, &kept, &mut raised);
        let new = context.pending.split_off(first_new);
        let Some(&newest) = new.last() else { break };
        if round == limits::CHAIN_DEPTH || round > 1 && kept.len() * raised.len() > limits::GOALS as usize {
            solver.abandon(newest, Runaway::TooManyGoals);
            break;
        }
        solver.goals.extend(new);
    }
    solver.goals
}

/// Gives each use one constraint for each that is kept, and raises those that it has not raised yet.
fn complete_dictionaries(context: &mut Context, kept: &[ConstraintId], raised: &mut Vec<Vec<ConstraintId>>) {
    let uses = context.open_parts.last().map(|part| part.uses.clone()).unwrap_or_default();
    raised.resize_with(uses.len(), Vec::new);
    for ((reference, site), raised) in uses.into_iter().zip(raised) {
        let mut table = GoalTable::default();
        for &constraint in raised.iter() {
            table.entry(context, constraint, Moment::default(), Some(constraint));
        }
        let member = context.references[reference].binding;
        let entry_for = |&kept: &ConstraintId| {
            table.entry(context, kept, Moment::default(), None).unwrap_or_else(|| {
                raised.push(context.raise_again(
                    member,
                    kept,
                    context.constraints[kept].ty,
                    Site { is_recursive: true, ..site },
                ));
                raised[raised.len() - 1]
            })
        };
        context.references[reference].dictionary = kept.iter().map(entry_for).collect();
    }
}
