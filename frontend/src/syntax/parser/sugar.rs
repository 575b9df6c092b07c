//! Forms that are rewritten into simpler ones as they are read.

use super::expression::operation;
use super::{Context, Parsed, Parser};
use crate::syntax::ast::{Binding, Declaration, Expression, ExpressionKind, Group, Pattern, PatternKind, Target};
use crate::syntax::token::TokenKind;

impl Parser<'_> {
    pub(super) fn at_binding_operator(&self, keyword: &str) -> bool {
        *self.kind() == TokenKind::BindingOperator && self.spelling(0).starts_with(keyword)
    }

    /// `let* x = a and* y = b in e` is `( let* ) (( and* ) a b) (fun (x, y) -> e)`.
    pub(super) fn operator_binding(&mut self) -> Parsed<ExpressionKind> {
        let operator = self.identifier();
        let (mut pattern, mut value) = self.operator_operand()?;
        while self.at_binding_operator("and") {
            self.deepen()?;
            let joiner = self.identifier();
            let (next_pattern, next_value) = self.operator_operand()?;
            let span = pattern.span.to(next_value.span);
            pattern = Pattern { kind: PatternKind::Tuple(vec![pattern, next_pattern]), span };
            value = Expression { kind: operation(joiner, vec![value, next_value]), span };
        }
        self.expect("in")?;
        let body = self.sequence()?;
        let function = Expression { span: body.span, kind: ExpressionKind::Lambda(vec![pattern], Box::new(body)) };
        Ok(operation(operator, vec![value, function]))
    }

    fn operator_operand(&mut self) -> Parsed<(Pattern, Expression)> {
        if self.at("over") && self.name_length(1).is_some() {
            return self.unexpected("a pattern");
        }
        let Binding { target, body, .. } = self.within(Context { in_items: false, awaits_in: true }, Self::binding)?;
        Ok(match target {
            Target::Pattern(pattern) => (pattern, body),
            Target::Name(name) | Target::Instance(name) => {
                (Pattern { span: name.span, kind: PatternKind::Variable(name) }, body)
            }
        })
    }

    /// `let rec f = let table = … in fun …` is `let f = let table = … in let rec f = fun … in f`, so that the table is
    /// made once. What comes before the function must not mention `f`.
    pub(super) fn hoist_set_up(&self, mut group: Group) -> Group {
        let [Binding { target: Target::Name(name), body, .. }] = &mut group.bindings[..] else { return group };
        let ExpressionKind::Block(set_up, result) = &mut body.kind else { return group };
        let token_at = |offset| self.tokens.partition_point(|token| token.span.start < offset);
        let is_mentioned = || {
            let tokens = &self.tokens[token_at(body.span.start)..token_at(result.span.start)];
            tokens
                .iter()
                .any(|token| self.source.text[token.span.start as usize..token.span.end as usize] == *name.name)
        };
        if !group.recursive || is_mentioned() {
            return group;
        }
        let itself = Expression { kind: ExpressionKind::Name(name.clone().into()), span: name.span };
        let inner = Binding {
            target: Target::Name(name.clone()),
            quantified: Vec::new(),
            body: std::mem::replace(result, itself),
        };
        set_up.push(Declaration::Let(Group { recursive: true, bindings: vec![inner], span: name.span }));
        Group { recursive: false, ..group }
    }
}
