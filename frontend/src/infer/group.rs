//! Bindings joined by `and`. A recursive group is split into its strongly connected parts, which are inferred in turn.

use rustc_hash::FxHashMap;

use super::Inference;
use super::expression::Expected;
use crate::context::{BindingId, BindingKind, Meaning, OpenPart, Outcome};
use crate::diagnostic::{Holder, NameProblem, Origin, TypeProblem, suggest};
use crate::graph::{is_cyclic, strongly_connected_parts};
use crate::scope::Namespace;
use crate::solve::solve_recursive;
use crate::syntax::ast::{self, ExpressionKind, Target};
use crate::typed::{Declaration, DeclarationKind, Definition, Expression, ExpressionKind as Typed};
use crate::types::Type;
use crate::types::kind::Kind;

impl Inference {
    pub(super) fn group(&mut self, group: &ast::Group, output: &mut Vec<Declaration>) {
        self.check_distinct_targets(group);
        if !group.recursive {
            let bindings: Vec<_> =
                group.bindings.iter().flat_map(|binding| self.lone_binding(binding, output)).collect();
            return bindings.into_iter().for_each(|binding| self.bind(binding));
        }
        let mentions = self.item.usage.take_mentions(group);
        for part in strongly_connected_parts(&mentions) {
            let members: Vec<_> = part.iter().map(|&index| &group.bindings[index]).collect();
            // An instance can need itself without naming itself: through a function, or another instance.
            let may_need_itself = matches!(members[0].target, Target::Instance(_))
                && (is_function(&members[0].body) || forwards(&members[0].body));
            let bindings = if is_cyclic(&part, &mentions) || may_need_itself {
                self.recursive_part(&members, output)
            } else {
                self.lone_binding(members[0], output)
            };
            bindings.into_iter().for_each(|binding| self.bind(binding));
        }
    }

    fn check_distinct_targets(&mut self, group: &ast::Group) {
        if group.bindings.len() == 1 {
            return;
        }
        let mut names = Vec::new();
        for binding in &group.bindings {
            match &binding.target {
                Target::Name(name) => names.push(name),
                Target::Pattern(pattern) => pattern.each_variable(&mut |name| names.push(name)),
                Target::Instance(_) => {}
            }
        }
        self.check_distinct(names);
    }

    pub(super) fn check_distinct<'a>(&mut self, names: impl IntoIterator<Item = &'a ast::Identifier>) {
        let mut seen = FxHashMap::default();
        for name in names {
            if let Some(earlier) = seen.insert(&name.name, name.span).filter(|_| &*name.name != "_") {
                self.report(name.span, NameProblem::Repeated { name: name.name.clone(), earlier });
            }
        }
    }

    fn lone_binding(&mut self, syntax: &ast::Binding, output: &mut Vec<Declaration>) -> Vec<BindingId> {
        if let Some(alias) = self.format_alias(syntax) {
            return vec![alias];
        }
        let (declaration, bindings) = match &syntax.target {
            Target::Pattern(pattern) => self.destructuring(pattern, &syntax.body),
            Target::Name(name) | Target::Instance(name) => {
                let (declaration, binding) = self.definition(syntax, name);
                (declaration, vec![binding])
            }
        };
        output.push(declaration);
        bindings
    }

    fn recursive_part(&mut self, members: &[&ast::Binding], output: &mut Vec<Declaration>) -> Vec<BindingId> {
        let owns_type_variables =
            members.iter().any(|member| matches!(member.target, Target::Instance(_)) || !member.quantified.is_empty());
        let outside = self.enter_binding(owns_type_variables);
        let scope = self.context.scopes.mark();
        let declared: Vec<_> =
            members.iter().filter_map(|&member| self.declare_member(member, outside.is_top_level)).collect();
        let bindings: Vec<_> = declared.iter().map(|member| member.1).collect();
        self.context.open_parts.push(OpenPart { level: self.context.level, uses: Vec::new() });
        let right_sides: Vec<_> =
            declared.iter().map(|&(syntax, _, expected)| self.recursive_right_side(syntax, expected)).collect();
        self.context.scopes.leave(scope);

        let point = self.point(&outside, declared.iter().map(|member| member.2.ty).collect(), bindings.clone());
        let goals = self.context.pending.split_off(outside.pending);
        let goals = solve_recursive(&mut self.context, &point, goals);
        let (passed, kept): (Vec<_>, Vec<_>) =
            goals.iter().partition(|&&goal| point.means_earlier(&mut self.context, goal));
        self.context.open_parts.pop();
        let dictionary = self.generalise(&bindings, &kept, &passed, true, &outside);
        let is_delayed = |(&binding, (body, _)): (_, &(Expression, _))| (!body.is_function()).then_some(binding);
        let delayed: Vec<_> = bindings.iter().zip(&right_sides).filter_map(is_delayed).collect();
        let mut definitions = Vec::new();
        for ((syntax, binding, _), (body, promised)) in declared.into_iter().zip(right_sides) {
            self.context.bindings[binding].open_part = None;
            self.check_promise(syntax, &promised);
            let is_sound = body.is_function() || self.is_value(&body, &outside) && !self.needs_at_once(&body, &delayed);
            if !is_sound && !self.item_has_errors() {
                self.report(syntax.body.span, TypeProblem::RecursiveValue(self.context.bindings[binding].name.clone()));
            }
            if !outside.is_top_level && matches!(syntax.target, Target::Instance(_)) && members.len() == 1 {
                self.item.watched.push(binding);
            }
            definitions.push(Definition { binding, dictionary: dictionary.clone(), body });
        }
        self.leave_binding(&outside, passed, Holder::Expression);
        output.push(Declaration { kind: DeclarationKind::Recursive(definitions), is_value: true });
        bindings
    }

    /// `let rec over text = eject f` gives `f` the instance itself, so it has to wait for its argument.
    fn recursive_right_side(&mut self, syntax: &ast::Binding, expected: Expected) -> (Expression, Vec<Type>) {
        let (body, promised) = self.right_side(syntax, expected);
        let waits = matches!(syntax.target, Target::Instance(_)) && forwards(&syntax.body);
        let Some((parameter, result)) = self.context.store.as_function(body.ty).filter(|_| waits) else {
            return (body, promised);
        };
        let (ty, span) = (body.ty, body.span);
        let (parameter, argument) = self.temporary("argument", parameter, span);
        let call = Expression { kind: Typed::Apply(Box::new(body), vec![argument]), ty: result, span };
        (Expression { kind: Typed::Lambda(vec![parameter], Box::new(call)), ty, span }, promised)
    }

    /// Whether building a value needs one of these bindings, by name or as a solution, other than inside a function.
    fn needs_at_once(&self, value: &Expression, bindings: &[BindingId]) -> bool {
        match value.kind {
            Typed::Reference(reference) => self.context.leads_to(Outcome::Solved(reference), bindings),
            Typed::Constraint(goal) => self.context.leads_to(self.context.constraints[goal].outcome, bindings),
            _ => value.parts_outside_functions().into_iter().any(|part| self.needs_at_once(part, bindings)),
        }
    }

    /// Brings a member into scope for its own part. Nothing can mention a pattern, so a part never holds one.
    fn declare_member<'a>(
        &mut self,
        syntax: &'a ast::Binding,
        is_top_level: bool,
    ) -> Option<(&'a ast::Binding, BindingId, Expected)> {
        let (Target::Name(name) | Target::Instance(name)) = &syntax.target else { return None };
        let (binding, expected) = self.declare_target(syntax, name);
        self.bind(binding);
        self.context.bindings[binding].is_top_level = is_top_level;
        self.context.bindings[binding].open_part = Some(self.context.open_parts.len());
        Some((syntax, binding, expected))
    }

    /// Makes the binding for a name or an instance. An instance starts from a fresh copy of its signature.
    pub(super) fn declare_target(&mut self, syntax: &ast::Binding, name: &ast::Identifier) -> (BindingId, Expected) {
        let (kind, expected) = match syntax.target {
            Target::Instance(_) => match self.overload_for(name) {
                Some(overload) => {
                    let origin = Origin::Signature(self.context.bindings[overload].span);
                    (BindingKind::Instance, Expected { ty: self.context.instantiate(overload).0, origin })
                }
                None => (BindingKind::Plain, Type::ERROR.into()),
            },
            _ => (BindingKind::Plain, self.context.fresh().into()),
        };
        (self.context.new_binding(name.name.clone(), name.span, kind, expected.ty), expected)
    }

    /// A local name does not get in the way, so that `let f zero = let over zero = zero in …` works.
    fn overload_for(&mut self, name: &ast::Identifier) -> Option<BindingId> {
        let context = &self.context;
        let mut bindings = context
            .scopes
            .all_at(Namespace::Value, &name.name, context.scopes.now())
            .filter_map(|entry| entry.meaning.binding());
        let found = bindings.find(|&binding| context.is_overload(binding) || context.bindings[binding].is_top_level);
        drop(bindings);
        if found.is_some_and(|binding| context.is_overload(binding)) {
            return found;
        }
        if self.is_damaged(&name.name) {
            self.context.report.add_consequence();
            return None;
        }
        let is_overloaded = |name: &&crate::core_ir::Name| {
            context
                .scopes
                .find(Namespace::Value, name)
                .and_then(Meaning::binding)
                .is_some_and(|binding| context.is_overload(binding))
        };
        let similar =
            suggest(&name.name, context.scopes.names_at(Namespace::Value, context.scopes.now()).filter(is_overloaded));
        let plain = found.map(|binding| context.bindings[binding].span);
        self.report(name.span, NameProblem::NotOverloaded { name: name.name.clone(), plain, similar });
        self.module.damaged.insert(name.name.clone());
        None
    }

    /// Infers the right side. Gives it with the variables that `let f : 'a. …` promises to be general.
    pub(super) fn right_side(&mut self, syntax: &ast::Binding, expected: Expected) -> (Expression, Vec<Type>) {
        let promised: Vec<_> =
            syntax.quantified.iter().map(|_| self.context.store.variable(Kind::Type, self.context.level)).collect();
        let names = syntax.quantified.iter().map(|variable| &variable.name);
        let hidden: Vec<_> = names
            .zip(&promised)
            .filter_map(|(name, &ty)| Some((name.clone(), self.item.type_variables.insert(name.clone(), ty)?)))
            .collect();
        let errors_before = self.context.report.error_count();
        let body = self.check(&syntax.body, expected);
        self.item.type_variables.extend(hidden);
        if let Target::Instance(name) = &syntax.target
            && self.context.report.error_count() > errors_before
        {
            self.module.damaged.insert(name.name.clone());
        }
        (body, promised)
    }

    pub(super) fn check_promise(&mut self, syntax: &ast::Binding, promised: &[Type]) {
        let store = &mut self.context.store;
        let resolved: Vec<_> = promised.iter().map(|&ty| store.resolve(ty)).collect();
        let is_broken = |&index: &usize| {
            let ty = resolved[index];
            ty != Type::ERROR && (!store.is_variable(ty) || !store.is_generic(ty) || resolved[..index].contains(&ty))
        };
        if let Some(index) = (0..resolved.len()).find(is_broken) {
            self.report(syntax.quantified[index].span, TypeProblem::NotGeneral(syntax.quantified[index].name.clone()));
        }
    }

    /// A recursive use raises its constraints only when its whole part is known. By then an inner `let` around it may
    /// have generalised a parameter that should solve one, so the names that could are kept from being generalised.
    pub(super) fn pin_possible_solvers(&mut self, member: BindingId, part: usize) {
        let context = &mut self.context;
        let level = context.open_parts[part].level;
        if context.level == level {
            return;
        }
        let inner = self
            .implicit_names
            .iter()
            .filter_map(|name| context.value_at(name, context.scopes.now()))
            .filter(|found| found.0 > member);
        let types: Vec<_> = inner.map(|(binding, _)| context.bindings[binding].scheme.ty).collect();
        context.store.lower(&types, level);
    }
}

fn is_function(expression: &ast::Expression) -> bool {
    match &expression.kind {
        ExpressionKind::Annotated(inner, _) => is_function(inner),
        kind => matches!(kind, ExpressionKind::Lambda(..) | ExpressionKind::Function(..)),
    }
}

/// Whether a right side only hands on another function.
fn forwards(expression: &ast::Expression) -> bool {
    match &expression.kind {
        ExpressionKind::Annotated(inner, _) => forwards(inner),
        kind => matches!(kind, ExpressionKind::Name(_) | ExpressionKind::Eject(_)),
    }
}
