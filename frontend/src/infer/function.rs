//! `fun`, `function` and `match`.

use super::Inference;
use super::expression::{Expected, Inferred};
use crate::diagnostic::Origin;
use crate::source::Span;
use crate::syntax::ast;
use crate::typed::{Arm, Declaration, DeclarationKind, Destructuring, Expression, ExpressionKind, Pattern};
use crate::types::Type;

impl Inference {
    /// The type of a function of this many parameters, theirs, and what is expected of its result.
    fn signature_for(&mut self, count: usize, expected: Expected) -> (Type, Vec<Type>, Expected) {
        let parameters: Vec<_> = (0..count).map(|_| self.context.fresh()).collect();
        let result = self.context.fresh();
        let ty = self.context.store.curried(&parameters, result);
        self.anticipate(ty, expected.ty);
        (ty, parameters, expected.part(result))
    }

    pub(super) fn lambda(&mut self, patterns: &[ast::Pattern], body: &ast::Expression, expected: Expected) -> Inferred {
        let (ty, parameter_types, result) = self.signature_for(patterns.len(), expected);
        let outside = self.context.scopes.mark();
        let (mut parameters, mut unpacking) = (Vec::new(), Vec::new());
        for (syntax, ty) in patterns.iter().zip(parameter_types) {
            let (pattern, variables) = self.sole_pattern(syntax, ty);
            variables.into_iter().for_each(|variable| self.bind(variable));
            parameters.push(match pattern {
                Pattern::Bind(variable, inner) if matches!(*inner, Pattern::Wildcard) => variable,
                Pattern::Wildcard => self.temporary("_", ty, syntax.span).0,
                Pattern::Tuple(items) if items.is_empty() => self.temporary("_", ty, syntax.span).0,
                pattern => {
                    let (parameter, body) = self.temporary("argument", ty, syntax.span);
                    let destructuring = Destructuring { pattern, body, span: syntax.span, quantified: Vec::new() };
                    unpacking
                        .push(Declaration { kind: DeclarationKind::Pattern(Box::new(destructuring)), is_value: true });
                    parameter
                }
            });
        }
        let body = self.check(body, result).after(unpacking);
        self.context.scopes.leave(outside);
        (ExpressionKind::Lambda(parameters, Box::new(body)), ty)
    }

    pub(super) fn function(&mut self, keyword: Span, arms: &[ast::Arm], expected: Expected) -> Inferred {
        let (ty, parameter_types, result) = self.signature_for(1, expected);
        let (parameter, scrutinee) = self.temporary("argument", parameter_types[0], keyword);
        (ExpressionKind::Lambda(vec![parameter], Box::new(self.arms(keyword, scrutinee, arms, result))), ty)
    }

    pub(super) fn matching(
        &mut self,
        head: Span,
        scrutinee: &ast::Expression,
        arms: &[ast::Arm],
        expected: Expected,
    ) -> Expression {
        let scrutinee = self.infer(scrutinee);
        self.arms(head, scrutinee, arms, expected)
    }

    /// All patterns come before any body, as in OCaml, so that each body knows the whole type of what is matched.
    fn arms(&mut self, head: Span, scrutinee: Expression, syntax: &[ast::Arm], expected: Expected) -> Expression {
        let errors_before = self.context.report.error_count();
        let (mut patterns, mut matched) = (Vec::with_capacity(syntax.len()), scrutinee.ty);
        for arm in syntax {
            patterns.push(self.pattern(&arm.pattern, matched, Some(head)));
            // If the value is what is wrong, every other pattern would say so again.
            if self.context.report.error_count() > errors_before {
                matched = Type::ERROR;
            }
        }
        if self.context.report.error_count() == errors_before && self.context.store.resolve(scrutinee.ty) != Type::ERROR
        {
            let rows: Vec<_> = patterns
                .iter()
                .zip(syntax)
                .map(|((pattern, _), arm)| (pattern, arm.guard.is_some(), arm.pattern.span))
                .collect();
            self.check_coverage(head, &rows, true);
        }
        let expected = self.like_first(expected, Origin::Branch(syntax[0].body.span));
        let arms = patterns.into_iter().zip(syntax).map(|((pattern, variables), arm)| {
            let outside = self.context.scopes.mark();
            variables.into_iter().for_each(|variable| self.bind(variable));
            let guard = arm.guard.as_ref().map(|guard| self.condition(guard));
            let body = self.check(&arm.body, expected);
            self.context.scopes.leave(outside);
            Arm { pattern, guard, body }
        });
        Expression { kind: ExpressionKind::Match(Box::new(scrutinee), arms.collect()), ty: expected.ty, span: head }
    }
}
