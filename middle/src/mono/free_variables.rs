//! The variables that an expression uses and does not bind.

use std::rc::Rc;

use indexmap::IndexSet;
use lwc_frontend::core_ir::{Declaration, Expression, ExpressionKind, Pattern, VariableId};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// Remembers its answers by the expression's address, so that nested functions are walked once.
#[derive(Default)]
pub struct FreeVariables(FxHashMap<*const Expression, Rc<[VariableId]>>);

/// A variable is bound in one place only, so the free ones are simply those used less those bound.
#[derive(Default)]
struct Found {
    used: IndexSet<VariableId, FxBuildHasher>,
    bound: FxHashSet<VariableId>,
}

impl FreeVariables {
    pub fn of(&mut self, expression: &Expression) -> Rc<[VariableId]> {
        if let Some(free) = self.0.get(&std::ptr::from_ref(expression)) {
            return free.clone();
        }
        let mut found = Found::default();
        self.walk(expression, &mut found);
        let free: Rc<[VariableId]> = found.used.into_iter().filter(|used| !found.bound.contains(used)).collect();
        self.0.insert(expression, free.clone());
        free
    }

    fn walk(&mut self, expression: &Expression, found: &mut Found) {
        match &expression.kind {
            ExpressionKind::Variable(variable, _) => _ = found.used.insert(*variable),
            ExpressionKind::Lambda(parameters, _) => found.bound.extend(parameters),
            ExpressionKind::Let(declarations, _) => found.bound.extend(declarations.iter().flat_map(declared)),
            ExpressionKind::Match(_, arms) => found.bound.extend(arms.iter().flat_map(|arm| bound_by(&arm.pattern))),
            ExpressionKind::For(for_loop) => _ = found.bound.insert(for_loop.counter),
            _ => {}
        }
        for child in children(expression) {
            match child.kind {
                ExpressionKind::Lambda(..) => found.used.extend(self.of(child).iter()),
                _ => self.walk(child, found),
            }
        }
    }
}

pub fn children(expression: &Expression) -> Vec<&Expression> {
    use ExpressionKind::*;
    match &expression.kind {
        Literal(_) | Variable(..) => Vec::new(),
        Lambda(_, child) | Select(child, _) | Restrict(child, _) => vec![child],
        Apply(function, arguments) => arguments.iter().chain([&**function]).collect(),
        Primitive(_, items) | Tuple(items) | List(items) | Array(items) => items.iter().collect(),
        Let(declarations, body) => declarations.iter().flat_map(right_sides).chain([&**body]).collect(),
        If(condition, yes, no) => vec![condition, yes, no],
        Match(subject, arms) => {
            arms.iter().flat_map(|arm| arm.guard.iter().chain([&arm.body])).chain([&**subject]).collect()
        }
        While(condition, body) => vec![condition, body],
        For(for_loop) => vec![&for_loop.first, &for_loop.last, &for_loop.body],
        Construct(_, payload) => payload.as_deref().into_iter().collect(),
        Record(fields, rest) => fields.iter().map(|field| &field.1).chain(rest.as_deref()).collect(),
    }
}

fn right_sides(declaration: &Declaration) -> Vec<&Expression> {
    match declaration {
        Declaration::Value(_, value) | Declaration::Pattern(_, value, _) => vec![value],
        Declaration::Recursive(members) => members.iter().map(|member| &member.1).collect(),
    }
}

pub fn declared(declaration: &Declaration) -> Vec<VariableId> {
    match declaration {
        Declaration::Value(variable, _) => vec![*variable],
        Declaration::Recursive(members) => members.iter().map(|member| member.0).collect(),
        Declaration::Pattern(pattern, ..) => bound_by(pattern),
    }
}

pub fn bound_by(pattern: &Pattern) -> Vec<VariableId> {
    let (mut variables, mut pending) = (Vec::new(), vec![pattern]);
    while let Some(pattern) = pending.pop() {
        match pattern {
            Pattern::Wildcard | Pattern::Literal(_) | Pattern::CharRange(..) => {}
            Pattern::Bind(variable, inner) => {
                variables.push(*variable);
                pending.push(inner);
            }
            Pattern::Tuple(items) | Pattern::Array(items) => pending.extend(items.iter().rev()),
            Pattern::Construct(_, payload) => pending.extend(payload.as_deref()),
            Pattern::Record(fields, rest) => pending.extend(fields.iter().map(|field| &field.1).chain(rest.as_deref())),
            Pattern::Or(alternatives) => pending.extend(alternatives.first()),
        }
    }
    variables
}
