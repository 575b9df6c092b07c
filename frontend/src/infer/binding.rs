//! One binding: whether it is a solving point, which constraints it keeps, and whether it is generalised.

use super::Inference;
use super::expression::Expected;
use super::wrap_up::Stuck;
use crate::context::{BindingId, BindingKind, ConstraintId, Form, Outcome};
use crate::core_ir::{Name, Primitive};
use crate::diagnostic::{Holder, Origin, TypeProblem};
use crate::limits;
use crate::scope::Moment;
use crate::solve::{self, Point};
use crate::syntax::{ast, is_operator};
use crate::typed::{Declaration, DeclarationKind, Definition, Destructuring, Expression, ExpressionKind};
use crate::types::{Level, Type};

/// How things stood before the right side of a binding.
pub(super) struct Outside {
    pub scope: Moment,
    pub level: Level,
    pub pending: usize,
    computation_uses: usize,
    type_variables: usize,
    type_variable_level: Level,
    pub is_top_level: bool,
    owns_type_variables: bool,
}

/// What a right side is, as far as its types are known.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Nature {
    Value,
    Computation,
    Stateful,
}

impl Inference {
    /// The variables that annotations name belong to the top-level binding, unless an inner one owns them.
    pub(super) fn enter_binding(&mut self, owns_type_variables: bool) -> Outside {
        let outside = Outside {
            scope: self.context.scopes.now(),
            level: self.context.level,
            pending: self.context.pending.len(),
            computation_uses: self.context.computation_uses,
            type_variables: self.item.type_variables.len(),
            type_variable_level: self.item.type_variable_level,
            is_top_level: self.at_top_level(),
            owns_type_variables: owns_type_variables || self.at_top_level(),
        };
        self.context.level += 1;
        self.item.depth += 1;
        if outside.owns_type_variables {
            self.item.type_variable_level = self.context.level;
        }
        outside
    }

    /// Sends the constraints that were not kept outward. At top level they have nowhere to go.
    pub(super) fn leave_binding(&mut self, outside: &Outside, passed: Vec<ConstraintId>, holder: Holder) {
        self.context.level -= 1;
        self.item.depth -= 1;
        if outside.owns_type_variables {
            self.item.type_variables.truncate(outside.type_variables);
            self.item.type_variable_level = outside.type_variable_level;
        }
        if !outside.is_top_level {
            return self.context.pending.extend(passed);
        }
        let earlier = self.module.unsolved.len();
        for group in solve::merge_equal(&mut self.context, &passed) {
            let constraint = &self.context.constraints[group[0]];
            let may_follow_from_error = self.is_damaged(&constraint.name)
                || self.context.report.is_muted()
                || self.item_has_errors() && !self.context.store.variables(constraint.ty).is_empty();
            if !may_follow_from_error {
                let holder = self.item.left_by_state.remove(&group[0]).map_or_else(|| holder.clone(), Holder::Stateful);
                self.module.unsolved.push(Stuck { constraint: group[0], holder });
            }
        }
        // They are reported at the end of the file, by when a later use may have fixed the type that they lacked.
        let context = &mut self.context;
        let stuck = self.module.unsolved[earlier..].iter().map(|stuck| stuck.constraint);
        let goals: Vec<_> = stuck.flat_map(|goal| context.chain(goal).map(|link| link.0).chain([goal])).collect();
        let types: Vec<Type> = goals.iter().map(|&goal| context.constraints[goal].ty).collect();
        for (goal, ty) in goals.into_iter().zip(context.store.detached(&types)) {
            context.constraints[goal].ty = ty;
        }
    }

    pub(super) fn point(&self, outside: &Outside, types: Vec<Type>, defines: Vec<BindingId>) -> Point {
        Point {
            start: outside.scope,
            outer: outside.level,
            types,
            defines,
            is_last_chance: false,
            runs_at_top_level: false,
            is_stateful: false,
        }
    }

    /// A binding of a name or an instance that does not refer to itself. It is not in scope yet.
    pub(super) fn definition(&mut self, syntax: &ast::Binding, name: &ast::Identifier) -> (Declaration, BindingId) {
        let is_instance = matches!(syntax.target, ast::Target::Instance(_));
        let outside = self.enter_binding(is_instance || !syntax.quantified.is_empty());
        let (binding, expected) = self.declare_target(syntax, name);
        self.item.defining.push(name.clone());
        let (body, promised) = self.right_side(syntax, expected);
        self.item.defining.pop();

        let mut point = self.point(&outside, vec![expected.ty], vec![binding]);
        let mut goals = self.context.pending.split_off(outside.pending);
        let mut nature = self.nature(&body, &outside, &goals);
        if outside.is_top_level || nature == Nature::Value || self.is_rebound(binding, &goals) {
            (nature, goals) = self.solve_until_settled(&mut point, &body, &outside, goals);
        }
        let (mut passed, mut kept): (Vec<_>, Vec<_>) =
            goals.iter().partition(|&&goal| point.means_earlier(&mut self.context, goal));
        let may_keep = match nature {
            Nature::Value => true,
            Nature::Computation => outside.is_top_level || self.is_rebound(binding, &kept),
            Nature::Stateful => false,
        };
        let holder = if passed.is_empty() {
            Holder::Stateful(name.name.clone())
        } else {
            Holder::OwnName { is_instance, span: name.span }
        };
        if nature == Nature::Stateful && !outside.is_top_level && self.is_rebound(binding, &kept) {
            self.item.left_by_state.extend(kept.iter().map(|&goal| (goal, name.name.clone())));
        }
        if !may_keep {
            (passed, kept) = (goals, Vec::new());
        }
        // What solves a passed constraint is evaluated here, and may turn out to be a computation.
        let is_value = nature == Nature::Value && (passed.is_empty() || body.is_function());
        let dictionary = self.generalise(&[binding], &kept, &passed, is_value || !kept.is_empty(), &outside);
        self.check_promise(syntax, &promised);
        self.context.bindings[binding].is_computation = !is_value && !kept.is_empty();
        self.context.bindings[binding].is_weak = outside.is_top_level
            && !is_value
            && kept.is_empty()
            && !self.context.store.variables(expected.ty).is_empty();
        if !outside.is_top_level && (is_instance || !kept.is_empty()) {
            self.item.watched.push(binding);
        }
        self.leave_binding(&outside, passed, holder);
        (Declaration { kind: DeclarationKind::Value(Definition { binding, dictionary, body }), is_value }, binding)
    }

    /// `let pattern = e`, or an expression at top level. It keeps no constraint.
    pub(super) fn destructuring(
        &mut self,
        pattern: &ast::Pattern,
        body: &ast::Expression,
    ) -> (Declaration, Vec<BindingId>) {
        let outside = self.enter_binding(false);
        let (ty, span) = (self.context.fresh(), pattern.span);
        let (pattern, variables) = self.sole_pattern(pattern, ty);
        let body = self.check(body, Expected { ty, origin: Origin::Pattern(span) });
        let mut passed = self.context.pending.split_off(outside.pending);
        if outside.is_top_level {
            let mut point = Point { is_last_chance: true, ..self.point(&outside, vec![ty], Vec::new()) };
            passed = self.solve_until_settled(&mut point, &body, &outside, passed).1;
        }
        let is_value = passed.is_empty() && self.nature(&body, &outside, &[]) == Nature::Value;
        let mut quantified = Vec::new();
        if is_value && !variables.is_empty() {
            quantified = self.context.store.generalise(&[ty], outside.level);
        } else {
            self.context.store.lower(&[ty], outside.level);
        }
        for &variable in &variables {
            let scheme = &mut self.context.bindings[variable].scheme;
            if !quantified.is_empty() {
                // This also brings the levels inside the variable's own type up to date.
                self.context.store.variables_above(&[scheme.ty], outside.level);
                scheme.quantified = quantified.clone();
            }
            self.check_size(variable);
        }
        self.leave_binding(&outside, passed, Holder::Expression);
        let kind = DeclarationKind::Pattern(Box::new(Destructuring { pattern, body, span, quantified }));
        (Declaration { kind, is_value }, variables)
    }

    /// Solving can show that the binding is no value, or that it holds state, and then other rules apply.
    fn solve_until_settled(
        &mut self,
        point: &mut Point,
        body: &Expression,
        outside: &Outside,
        mut goals: Vec<ConstraintId>,
    ) -> (Nature, Vec<ConstraintId>) {
        let is_instance =
            point.defines.iter().any(|&binding| self.context.bindings[binding].kind == BindingKind::Instance);
        let mut nature = self.nature(body, outside, &goals);
        loop {
            point.is_stateful = nature == Nature::Stateful;
            point.is_last_chance |= outside.is_top_level && point.is_stateful;
            point.runs_at_top_level = outside.is_top_level && nature != Nature::Value && !is_instance;
            goals = solve::solve(&mut self.context, point, goals);
            let before = std::mem::replace(&mut nature, self.nature(body, outside, &goals));
            if nature == before || goals.is_empty() {
                return (nature, goals);
            }
        }
    }

    /// What uses a computation is no value, unless it is a function.
    pub(super) fn is_value(&self, body: &Expression, outside: &Outside) -> bool {
        body.is_function() || self.context.computation_uses == outside.computation_uses && body.is_value()
    }

    /// State matters only to constraints, so it is looked for only if there are some.
    fn nature(&mut self, body: &Expression, outside: &Outside, goals: &[ConstraintId]) -> Nature {
        if self.is_value(body, outside) {
            return Nature::Value;
        }
        if goals.is_empty() {
            return Nature::Computation;
        }
        let mut made = vec![body.ty];
        self.collect_made_types(body, &mut made);
        if self.context.store.holds_state(made) { Nature::Stateful } else { Nature::Computation }
    }

    /// The types of what the text makes outside functions: its array literals and the results of its calls.
    fn collect_made_types(&self, expression: &Expression, made: &mut Vec<Type>) {
        let only_reads = |function: &Expression| match function.kind {
            ExpressionKind::Reference(reference) => matches!(
                self.context.bindings[self.context.references[reference].binding].kind,
                BindingKind::External(Primitive::RefGet | Primitive::ArrayGet)
            ),
            _ => false,
        };
        match &expression.kind {
            ExpressionKind::Apply(function, _) if !only_reads(function) => made.push(expression.ty),
            ExpressionKind::Array(items) if !items.is_empty() => made.push(expression.ty),
            _ => {}
        }
        expression.parts_outside_functions().into_iter().for_each(|part| self.collect_made_types(part, made));
    }

    /// Whether a local plain binding is used under a rebinding of one of these constraints.
    fn is_rebound(&self, binding: BindingId, goals: &[ConstraintId]) -> bool {
        let binding = &self.context.bindings[binding];
        let mut asked = rustc_hash::FxHashSet::default();
        binding.kind == BindingKind::Plain
            && goals.iter().map(|&goal| &self.context.constraints[goal]).any(|goal| {
                // One whose `overload` lies inside the binding would leave it as an implicit.
                let is_implicit = match goal.form {
                    Form::Overload(declaration) => {
                        let declared = self.context.bindings[declaration].span;
                        declared.file == binding.span.file && declared.start > binding.span.start
                    }
                    Form::Implicit => true,
                };
                asked.insert((&goal.name, is_implicit))
                    && self.item.usage.is_used_under_rebinding(binding.span, &goal.name, is_implicit)
            })
    }

    /// Gives the bindings their schemes, and gives one parameter for each constraint that they keep.
    pub(super) fn generalise(
        &mut self,
        bindings: &[BindingId],
        kept: &[ConstraintId],
        passed: &[ConstraintId],
        is_general: bool,
        outside: &Outside,
    ) -> Vec<BindingId> {
        let type_of = |&constraint: &ConstraintId| self.context.constraints[constraint].ty;
        let passed_types: Vec<_> = passed.iter().map(type_of).collect();
        let own_types = bindings.iter().map(|&binding| self.context.bindings[binding].scheme.ty);
        let types: Vec<_> = own_types.chain(kept.iter().map(type_of)).collect();
        self.context.store.lower(&passed_types, outside.level);
        let groups = solve::merge_equal(&mut self.context, kept);
        if !is_general {
            self.context.store.lower(&types, outside.level);
        }
        let quantified = self.context.store.generalise(&types, outside.level);
        for &binding in bindings {
            let scheme = &mut self.context.bindings[binding].scheme;
            scheme.quantified = quantified.clone();
            scheme.kept = groups.iter().map(|group| group[0]).collect();
            self.check_size(binding);
        }
        self.dictionary_entries(&groups, |parameter| Outcome::Kept { parameter, by: bindings[0] })
    }

    /// Makes a variable for each group of equal constraints, and lets it solve them.
    pub(super) fn dictionary_entries(
        &mut self,
        groups: &[Vec<ConstraintId>],
        outcome: impl Fn(BindingId) -> Outcome,
    ) -> Vec<BindingId> {
        let entry = |group: &Vec<ConstraintId>| {
            let first = &self.context.constraints[group[0]];
            let name = if first.is_implicit() && !is_operator(&first.name) {
                Name::from(format!("?{}", first.name))
            } else {
                first.name.clone()
            };
            let entry = self.context.new_binding(name, first.site.span, BindingKind::Plain, first.ty);
            group.iter().for_each(|&constraint| self.context.constraints[constraint].outcome = outcome(entry));
            entry
        };
        groups.iter().map(entry).collect()
    }

    /// Stops types that double at each definition before they exhaust the machine.
    fn check_size(&mut self, id: BindingId) {
        let binding = &mut self.context.bindings[id];
        let kept_types = binding.scheme.kept.iter().map(|&kept| self.context.constraints[kept].ty);
        let size = kept_types
            .chain([binding.scheme.ty])
            .fold(0, |sum: u64, ty| sum.saturating_add(self.context.store.size(ty)));
        if size > limits::TYPE_SIZE {
            binding.scheme = crate::context::Scheme { quantified: Vec::new(), kept: Vec::new(), ty: Type::ERROR };
            self.context.report.add(binding.span, TypeProblem::TooLarge(binding.name.clone()));
        }
    }
}
