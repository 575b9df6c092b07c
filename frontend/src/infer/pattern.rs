//! Patterns.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Inference;
use super::expression::{Expected, literal_type};
use crate::context::{BindingId, BindingKind};
use crate::core_ir::Name;
use crate::coverage;
use crate::diagnostic::{NameProblem, Origin, TypeProblem, Warning};
use crate::source::Span;
use crate::syntax::ast::{self, PatternKind as Syntax};
use crate::typed::Pattern;
use crate::types::{Constructor, Type};

type Variables = IndexMap<Name, BindingId, FxBuildHasher>;

#[derive(Default)]
struct Binders {
    bound: Variables,
    /// What earlier alternatives bound. The later ones bind the same variables again.
    shared: Variables,
    /// The head of the `match` that the pattern is a case of.
    head: Option<Span>,
}

impl Inference {
    /// Checks a pattern, and gives it with its variables, which are not in scope yet.
    pub(super) fn pattern(&mut self, syntax: &ast::Pattern, ty: Type, head: Option<Span>) -> (Pattern, Vec<BindingId>) {
        let mut binders = Binders { head, ..Binders::default() };
        let pattern = self.subpattern(syntax, ty, &mut binders);
        (pattern, binders.bound.into_values().collect())
    }

    /// A pattern that has no others beside it: that of a `let` or a parameter.
    pub(super) fn sole_pattern(&mut self, syntax: &ast::Pattern, ty: Type) -> (Pattern, Vec<BindingId>) {
        let errors_before = self.context.report.error_count();
        let (pattern, variables) = self.pattern(syntax, ty, None);
        if self.context.report.error_count() == errors_before && !matches!(syntax.kind, Syntax::Variable(_)) {
            self.check_coverage(syntax.span, &[(&pattern, false, syntax.span)], false);
        }
        (pattern, variables)
    }

    /// Takes each pattern with whether it has a guard, and its span.
    pub(super) fn check_coverage(&mut self, span: Span, arms: &[(&Pattern, bool, Span)], is_match: bool) {
        let Some(coverage) = coverage::check(&self.context.store, arms.iter().map(|arm| (arm.0, arm.1))) else {
            return self.report(span, Warning::TooComplex);
        };
        if !coverage.missed.is_empty() {
            self.report(
                span,
                Warning::MissedCases { examples: coverage.missed, is_match, has_guards: arms.iter().any(|arm| arm.1) },
            );
        }
        let catch_all = arms.iter().position(|&(pattern, is_guarded, _)| !is_guarded && coverage::is_wildcard(pattern));
        for arm in coverage.unreachable {
            let catch_all = catch_all.filter(|&earlier| earlier < arm).map(|earlier| arms[earlier].2);
            self.report(arms[arm].2, Warning::Unreachable { head: span, catch_all });
        }
    }

    fn subpattern(&mut self, syntax: &ast::Pattern, expected: Type, binders: &mut Binders) -> Pattern {
        let origin = Origin::Matched(binders.head);
        let fit = |inference: &mut Self, ty| inference.expect(ty, Expected { ty: expected, origin }, syntax.span);
        match &syntax.kind {
            Syntax::Wildcard => Pattern::Wildcard,
            Syntax::Variable(name) => {
                Pattern::Bind(self.pattern_variable(name, expected, binders), Box::new(Pattern::Wildcard))
            }
            Syntax::Alias(inner, name) => {
                let inner = self.subpattern(inner, expected, binders);
                Pattern::Bind(self.pattern_variable(name, expected, binders), Box::new(inner))
            }
            Syntax::Literal(literal) => {
                fit(self, literal_type(literal));
                Pattern::Literal(literal.clone())
            }
            &Syntax::CharRange(first, last) => {
                fit(self, Type::CHAR);
                Pattern::CharRange(first, last)
            }
            Syntax::Tuple(items) => {
                let (ty, item_types) = self.tuple_type(items.len(), expected);
                fit(self, ty);
                Pattern::Tuple(
                    items.iter().zip(item_types).map(|(item, ty)| self.subpattern(item, ty, binders)).collect(),
                )
            }
            Syntax::List(items) | Syntax::Array(items) => {
                let is_array = matches!(syntax.kind, Syntax::Array(_));
                let (ty, item_type) = self.collection_type(
                    if is_array { Constructor::Array } else { Constructor::Data(self.list) },
                    expected,
                );
                fit(self, ty);
                let items: Vec<_> = items.iter().map(|item| self.subpattern(item, item_type, binders)).collect();
                if is_array { Pattern::Array(items) } else { self.list_pattern(items) }
            }
            Syntax::Construct(path, payload) => {
                self.constructor_pattern(path, payload.as_deref(), expected, syntax.span, binders)
            }
            Syntax::Record(fields, rest) => self.record_pattern(fields, rest.as_ref(), expected, syntax.span, binders),
            Syntax::Or(alternatives) => self.alternatives(alternatives, expected, binders),
            Syntax::Annotated(inner, written) => {
                let ty = self.annotation(written);
                fit(self, ty);
                self.subpattern(inner, ty, binders)
            }
        }
    }

    fn pattern_variable(&mut self, name: &ast::Identifier, ty: Type, binders: &mut Binders) -> BindingId {
        let variable = match binders.shared.get(&name.name) {
            Some(&variable) => variable,
            None => self.context.new_binding(name.name.clone(), name.span, BindingKind::Plain, ty),
        };
        let first = &self.context.bindings[variable];
        self.expect(ty, Expected { ty: first.scheme.ty, origin: Origin::Alternative(first.span) }, name.span);
        if let Some(earlier) = binders.bound.insert(name.name.clone(), variable) {
            self.report(
                name.span,
                NameProblem::Repeated { name: name.name.clone(), earlier: self.context.bindings[earlier].span },
            );
        }
        variable
    }

    fn list_pattern(&self, items: Vec<Pattern>) -> Pattern {
        let cons = |tail, head| Pattern::Construct(self.list, 1, Some(Box::new(Pattern::Tuple(vec![head, tail]))));
        items.into_iter().rfold(Pattern::Construct(self.list, 0, None), cons)
    }

    fn constructor_pattern(
        &mut self,
        path: &ast::Path,
        payload: Option<&ast::Pattern>,
        expected: Type,
        span: Span,
        binders: &mut Binders,
    ) -> Pattern {
        let variant = self.variant(path, expected);
        let payload_type = variant.as_ref().and_then(|variant| variant.payload);
        if let Some(variant) = &variant {
            self.expect(variant.ty, Expected { ty: expected, origin: Origin::Matched(binders.head) }, span);
        }
        let pattern =
            payload.map(|payload| Box::new(self.subpattern(payload, payload_type.unwrap_or(Type::ERROR), binders)));
        let Some(variant) = variant else { return Pattern::Wildcard };
        // `C _` matches whatever arguments there are, even none.
        let pattern = pattern.filter(|pattern| payload_type.is_some() || !matches!(**pattern, Pattern::Wildcard));
        if pattern.is_some() != payload_type.is_some() {
            self.report(
                span,
                TypeProblem::Payload { constructor: path.name.clone(), takes_one: payload_type.is_some() },
            );
        }
        Pattern::Construct(variant.data, variant.index, pattern)
    }

    fn record_pattern(
        &mut self,
        fields: &[(ast::Identifier, ast::Pattern)],
        rest: Option<&ast::Identifier>,
        expected: Type,
        span: Span,
        binders: &mut Binders,
    ) -> Pattern {
        let field_types: Vec<_> = fields.iter().map(|(label, _)| (label.name.clone(), self.context.fresh())).collect();
        let others = self.context.fresh_row();
        let ty = self.context.store.record(field_types.clone(), others);
        self.expect(ty, Expected { ty: expected, origin: Origin::Matched(binders.head) }, span);
        let fields = fields
            .iter()
            .zip(field_types)
            .map(|((_, pattern), (label, ty))| (label, self.subpattern(pattern, ty, binders)))
            .collect();
        let remaining = self.context.store.record(Vec::new(), others);
        Pattern::Record(fields, rest.map(|rest| self.pattern_variable(rest, remaining, binders)))
    }

    fn alternatives(&mut self, syntax: &[ast::Pattern], expected: Type, binders: &mut Binders) -> Pattern {
        let before = binders.bound.len();
        let mut patterns = vec![self.subpattern(&syntax[0], expected, binders)];
        let first = binders.bound.split_off(before);
        binders.shared.extend(first.clone());
        let mut stray = Variables::default();
        for alternative in &syntax[1..] {
            patterns.push(self.subpattern(alternative, expected, binders));
            let bound = binders.bound.split_off(before);
            let lacking = first.keys().find(|&name| !bound.contains_key(name)).map(|name| (name, alternative.span));
            let extra = bound.keys().find(|&name| !first.contains_key(name)).map(|name| (name, syntax[0].span));
            if let Some((name, span)) = lacking.or(extra) {
                self.report(span, NameProblem::NotInEveryAlternative(name.clone()));
                stray.extend(bound);
            }
        }
        binders.bound.extend(stray.into_iter().chain(first));
        Pattern::Or(patterns)
    }
}
