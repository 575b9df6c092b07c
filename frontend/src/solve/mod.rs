//! The constraint solver. Inference calls it at each solving point with the constraints raised inside; it fills in
//! those that it can, and gives back the others. It never sees syntax.
//!
//! `decide` holds the rules for one constraint. This file holds the order in which constraints are tried.

mod candidates;
mod decide;
pub mod describe;
mod index;
mod recursion;

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::context::{BindingId, BindingKind, ConstraintId, Context, Form, Outcome, Site};
use crate::core_ir::Name;
use crate::diagnostic::{ConstraintProblem, Runaway};
use crate::limits;
use crate::scope::Moment;
use crate::types::{Level, Type};
pub use candidates::Candidate;
pub use decide::{Decision, Obstacle, Reason, Verdict};
pub use index::Instances;
pub use recursion::solve_recursive;

/// A binding, or an `inject`, at which constraints are tried.
pub struct Point {
    /// The scope outside it.
    pub start: Moment,
    /// The level outside it.
    pub outer: Level,
    /// The type of what it binds; a recursive part has several.
    pub types: Vec<Type>,
    /// The names and instances that it defines.
    pub defines: Vec<BindingId>,
    /// It is at top level and keeps nothing, so what stays unsolved is an error.
    pub is_last_chance: bool,
    /// It is at top level, and is neither a value nor an instance.
    pub runs_at_top_level: bool,
    pub is_stateful: bool,
}

impl Point {
    /// Whether the constraint can only mean an earlier binding of the name being defined, and so is never kept.
    pub fn means_earlier(&self, context: &mut Context, constraint: ConstraintId) -> bool {
        let constraint = &context.constraints[constraint];
        self.defines.iter().map(|&binding| &context.bindings[binding]).any(|binding| {
            binding.name == constraint.name
                && match binding.kind {
                    BindingKind::Instance => {
                        binding.open_part.is_none() && context.store.are_identical(binding.scheme.ty, constraint.ty)
                    }
                    _ => constraint.is_implicit(),
                }
        })
    }
}

/// Solves what can be solved, and gives the rest in source order.
pub fn solve(context: &mut Context, point: &Point, goals: Vec<ConstraintId>) -> Vec<ConstraintId> {
    if goals.is_empty() {
        return goals;
    }
    let mut solver = Solver::new(context, point, goals);
    solver.run();
    solver.goals
}

/// Groups the constraints that one dictionary entry can serve, in order of first occurrence.
pub fn merge_equal(context: &mut Context, constraints: &[ConstraintId]) -> Vec<Vec<ConstraintId>> {
    let mut groups: Vec<Vec<ConstraintId>> = Vec::new();
    let mut table = GoalTable::default();
    for &constraint in constraints {
        let group = *table.entry(context, constraint, Moment::default(), groups.len());
        groups.resize_with(groups.len().max(group + 1), Vec::new);
        groups[group].push(constraint);
    }
    groups
}

/// Finds goals by name, form and type.
struct GoalTable<Value> {
    buckets: FxHashMap<GoalKey, Vec<(Type, Value)>>,
}

#[derive(PartialEq, Eq, Hash)]
struct GoalKey {
    name: Name,
    is_implicit: bool,
    scope: Moment,
    fingerprint: u64,
}

impl<Value> Default for GoalTable<Value> {
    fn default() -> Self {
        Self { buckets: FxHashMap::default() }
    }
}

impl<Value> GoalTable<Value> {
    /// The value of the first goal that was equal to this one, which is `value` if there was none.
    fn entry(&mut self, context: &mut Context, goal: ConstraintId, scope: Moment, value: Value) -> &mut Value {
        let goal = &context.constraints[goal];
        let fingerprint = context.store.fingerprint(goal.ty);
        let key = GoalKey { name: goal.name.clone(), is_implicit: goal.is_implicit(), scope, fingerprint };
        let bucket = self.buckets.entry(key).or_default();
        let index =
            bucket.iter().position(|other| context.store.are_identical(other.0, goal.ty)).unwrap_or_else(|| {
                bucket.push((goal.ty, value));
                bucket.len() - 1
            });
        &mut bucket[index].1
    }
}

/// A place in the queue. Those without variables and the implicits of plain names come first, then source order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Turn {
    can_wait: bool,
    order: SmallVec<[u32; 4]>,
    goal: ConstraintId,
}

struct Solver<'a> {
    context: &'a mut Context,
    point: &'a Point,
    /// Holds every open goal, and between sweeps no others.
    goals: Vec<ConstraintId>,
    queue: BTreeSet<Turn>,
    /// The goals to try again when a variable is bound.
    watchers: FxHashMap<Type, Vec<ConstraintId>>,
    solved: GoalTable<ConstraintId>,
    goals_per_root: FxHashMap<ConstraintId, u32>,
    /// The roots whose chains ran away. Their other goals are dropped.
    abandoned: FxHashSet<ConstraintId>,
}

impl<'a> Solver<'a> {
    fn new(context: &'a mut Context, point: &'a Point, goals: Vec<ConstraintId>) -> Self {
        let (queue, watchers, solved, goals_per_root, abandoned) = Default::default();
        Self { context, point, goals, queue, watchers, solved, goals_per_root, abandoned }
    }

    fn run(&mut self) {
        while self.sweep() || self.release_local_overloads() | self.unify_implicits() {}
    }

    /// Tries every goal, and says whether any was solved.
    fn sweep(&mut self) -> bool {
        self.watchers.clear();
        self.goals.clone().into_iter().for_each(|goal| self.enqueue(goal));
        let mut has_progressed = false;
        while let Some(Turn { goal, .. }) = self.queue.pop_first() {
            has_progressed |= self.is_open(goal) && self.attempt(goal);
        }
        let mut goals = std::mem::take(&mut self.goals);
        goals.retain(|&goal| self.is_open(goal));
        goals.sort_by(|&left, &right| self.context.constraints[left].order.cmp(&self.context.constraints[right].order));
        self.goals = goals;
        has_progressed
    }

    fn is_open(&mut self, goal: ConstraintId) -> bool {
        let Context { constraints, report, store, .. } = &mut *self.context;
        let goal = &mut constraints[goal];
        if goal.outcome == Outcome::Open
            && report.has_errors()
            && (self.abandoned.contains(&goal.root) || store.has_error(goal.ty))
        {
            goal.outcome = Outcome::Abandoned;
        }
        goal.outcome == Outcome::Open
    }

    fn enqueue(&mut self, goal: ConstraintId) {
        let variables = self.context.store.variables(self.context.constraints[goal].ty);
        let constraint = &self.context.constraints[goal];
        let has_plain_name = constraint.is_implicit()
            && self
                .context
                .value_at(&constraint.name, constraint.site.scope)
                .is_some_and(|(binding, _)| !self.context.is_overload(binding));
        self.queue.insert(Turn {
            can_wait: !variables.is_empty() && !has_plain_name,
            order: constraint.order.clone(),
            goal,
        });
        for variable in variables {
            self.watchers.entry(variable).or_default().push(goal);
        }
    }

    /// Solves a goal, or leaves all types as they were.
    fn attempt(&mut self, goal: ConstraintId) -> bool {
        let snapshot = self.context.store.snapshot();
        let decision = self.decide(goal);
        let verdict = decision.verdict;
        self.context.constraints[goal].decision = Some(Box::new(decision));
        let Verdict::Solved(binding, _) = verdict else {
            self.context.store.roll_back(snapshot);
            return false;
        };
        let first_raised = self.context.pending.len();
        if let Err(runaway) = self.solve_with(goal, binding) {
            self.abandon(goal, runaway);
        }
        let bound = self.context.store.bound_since(&snapshot);
        self.context.store.commit(snapshot);
        let raised = self.context.pending.split_off(first_raised);
        self.goals.extend(&raised);
        let woken: Vec<_> = bound.iter().filter_map(|variable| self.watchers.remove(variable)).flatten().collect();
        for goal in raised.into_iter().chain(woken) {
            if self.context.constraints[goal].outcome == Outcome::Open {
                self.enqueue(goal);
            }
        }
        true
    }

    fn solve_with(&mut self, goal: ConstraintId, binding: BindingId) -> Result<(), Runaway> {
        let (ty, site) = (self.context.constraints[goal].ty, self.context.constraints[goal].site);
        if !self.context.bindings[binding].scheme.kept.is_empty() {
            self.check_limits(goal)?;
            let earlier = *self.solved.entry(self.context, goal, site.scope, goal);
            if earlier != goal {
                if self.needs(earlier, goal, &mut FxHashSet::default()) {
                    return Err(Runaway::Cycle);
                }
                self.context.constraints[goal].outcome = Outcome::SameAs(earlier);
                return Ok(());
            }
        }
        let reference = self.context.refer(binding, Site { parent: Some(goal), ..site });
        self.context.store.unify(self.context.references[reference].ty, ty).expect("a candidate fits its goal");
        self.context.constraints[goal].outcome = Outcome::Solved(reference);
        Ok(())
    }

    fn check_limits(&mut self, goal: ConstraintId) -> Result<(), Runaway> {
        let constraint = &self.context.constraints[goal];
        let count = self.goals_per_root.entry(constraint.root).or_default();
        *count += 1;
        if *count > limits::GOALS {
            Err(Runaway::TooManyGoals)
        } else if self.context.chain(goal).count() >= limits::CHAIN_DEPTH {
            Err(Runaway::TooDeep)
        } else if self.context.store.size(constraint.ty) > limits::TYPE_SIZE {
            Err(Runaway::GoalTooLarge)
        } else {
            Ok(())
        }
    }

    /// Whether the solution of one goal has another goal inside it.
    fn needs(&self, from: ConstraintId, goal: ConstraintId, seen: &mut FxHashSet<ConstraintId>) -> bool {
        from == goal
            || seen.insert(from)
                && match self.context.constraints[from].outcome {
                    Outcome::Solved(reference) => {
                        self.context.references[reference].dictionary.iter().any(|&next| self.needs(next, goal, seen))
                    }
                    Outcome::SameAs(next) => self.needs(next, goal, seen),
                    _ => false,
                }
    }

    fn abandon(&mut self, goal: ConstraintId, runaway: Runaway) {
        let problem = ConstraintProblem::Runaway { runaway, chain: describe::chain(self.context, goal) };
        let constraint = &mut self.context.constraints[goal];
        constraint.outcome = Outcome::Abandoned;
        self.abandoned.insert(constraint.root);
        self.context.report.add(constraint.site.span, problem);
    }

    /// A constraint cannot leave the scope of its `overload`, so it goes on as an implicit.
    fn release_local_overloads(&mut self) -> bool {
        let mut has_changed = false;
        for &goal in &self.goals {
            let constraint = &mut self.context.constraints[goal];
            if let Form::Overload(declaration) = constraint.form
                && let BindingKind::Overload(outside) = self.context.bindings[declaration].kind
                && !self.context.bindings[declaration].is_top_level
                && outside >= self.point.start
            {
                (constraint.form, constraint.site.scope, constraint.was_overload) = (Form::Implicit, outside, true);
                has_changed = true;
            }
        }
        has_changed
    }

    /// Implicits of one name have one type. They stay apart until they are kept, since each has its own scope.
    fn unify_implicits(&mut self) -> bool {
        let mut firsts: FxHashMap<Name, ConstraintId> = FxHashMap::default();
        let mut has_changed = false;
        for &goal in &self.goals {
            let Context { constraints, store, .. } = &mut *self.context;
            if !constraints[goal].is_implicit() {
                continue;
            }
            let first = *firsts.entry(constraints[goal].name.clone()).or_insert(goal);
            if store.are_identical(constraints[goal].ty, constraints[first].ty) {
                continue;
            }
            let is_unified = store.unify(constraints[goal].ty, constraints[first].ty).is_ok();
            // Unification with an error succeeds without making the types equal.
            if !is_unified || !store.are_identical(constraints[goal].ty, constraints[first].ty) {
                constraints[goal].outcome = Outcome::Abandoned;
            }
            if !is_unified {
                describe::report_two_types(self.context, first, goal);
            }
            has_changed = true;
        }
        has_changed
    }
}
