//! The expressions that can be an argument without brackets around them.

use super::declaration::annotate;
use super::expression::operation;
use super::{Parsed, Parser, fail};
use crate::diagnostic::{Feature, SyntaxProblem};
use crate::syntax::ast::{Declaration, Expression, ExpressionKind, Identifier, Indexing};
use crate::syntax::token::TokenKind;

impl Parser<'_> {
    pub(super) fn at_atom(&self) -> bool {
        match self.kind() {
            TokenKind::Symbol => matches!(self.spelling(0), "(" | "[" | "[|" | "{" | "begin" | "?"),
            TokenKind::Infix(_) | TokenKind::BindingOperator | TokenKind::TypeVariable | TokenKind::End => false,
            _ => true,
        }
    }

    /// An atom with its selections, restrictions and indices.
    pub(super) fn postfix(&mut self) -> Parsed<Expression> {
        let start = self.span();
        let mut left = self.atom()?;
        loop {
            let kind = if self.eat("\\") {
                ExpressionKind::Restrict(Box::new(left), self.label()?)
            } else if !self.eat(".") {
                return Ok(left);
            } else if self.at("[") {
                ExpressionKind::Index(Indexing::StringGet, vec![left, self.bracketed("]", Self::sequence)?])
            } else if self.at("(") && self.name_length(0).is_none() {
                ExpressionKind::Index(Indexing::ArrayGet, vec![left, self.bracketed(")", Self::sequence)?])
            } else {
                ExpressionKind::Select(Box::new(left), self.label()?)
            };
            self.deepen()?;
            left = self.finish(start, kind);
        }
    }

    fn atom(&mut self) -> Parsed<Expression> {
        let start = self.span();
        let kind = match (self.kind().clone(), self.spelling(0)) {
            (TokenKind::Literal(literal), _) => {
                self.advance();
                ExpressionKind::Literal(literal)
            }
            (TokenKind::MinimumMagnitude, _) => return fail(start, SyntaxProblem::IntegerTooLarge),
            (TokenKind::Uppercase, _) => self.qualified()?,
            (TokenKind::Prefix, _) => operation(self.identifier(), vec![self.nested(Self::atom)?]),
            _ if self.name_length(0).is_some() => ExpressionKind::Name(self.name("a name")?.into()),
            (_, "?") => self.implicit()?,
            (_, "(") => return self.group(")"),
            (_, "begin") => return self.group("end"),
            (_, "[") => ExpressionKind::List(self.bracketed("]", |parser| parser.items_until("]", Self::expression))?),
            (_, "[|") => {
                ExpressionKind::Array(self.bracketed("|]", |parser| parser.items_until("|]", Self::expression))?)
            }
            (_, "{") => self.bracketed("}", Self::record)?,
            _ => return self.unexpected("an expression"),
        };
        Ok(self.finish(start, kind))
    }

    /// A bracket with a sequence inside, or with nothing for `()`.
    pub(super) fn group(&mut self, close: &'static str) -> Parsed<Expression> {
        let start = self.span();
        let inside = self.bracketed(close, |parser| {
            if parser.at(close) {
                return Ok(None);
            }
            Ok(Some(annotate(parser.sequence()?, parser.annotation()?)))
        })?;
        Ok(match inside {
            Some(inside) if close != ")" => inside,
            Some(inside) => self.finish(start, inside.kind),
            None => self.finish(start, ExpressionKind::Tuple(Vec::new())),
        })
    }

    /// A constructor, `M.name`, `M.Constructor` or `M.(expression)`.
    fn qualified(&mut self) -> Parsed<ExpressionKind> {
        let module = self.qualifier()?;
        Ok(match module {
            _ if *self.kind() == TokenKind::Uppercase => {
                ExpressionKind::Construct(Self::path(module, self.identifier()), None)
            }
            Some(module) if self.name_length(0).is_none() && matches!(self.spelling(0), "(" | "[" | "[|" | "{") => {
                ExpressionKind::Block(vec![Declaration::Open(module)], Box::new(self.atom()?))
            }
            _ => ExpressionKind::Name(Self::path(module, self.name("a name")?)),
        })
    }

    fn implicit(&mut self) -> Parsed<ExpressionKind> {
        let start = self.advance();
        let name = self.name("the name of an implicit")?;
        if self.at(":") && self.span().start == name.span.end && self.token(1).span.start == self.span().end {
            return fail(start.to(self.span()), SyntaxProblem::Missing(Feature::LabelledArguments));
        }
        self.file.implicits.push(name.name.clone());
        Ok(ExpressionKind::Implicit(name.name))
    }

    fn record(&mut self) -> Parsed<ExpressionKind> {
        let qualifier = if self.at_qualifier() { 2 } else { 0 };
        let after_label = self.spelling(self.name_length(qualifier).map_or(0, |length| qualifier + length));
        if !matches!(after_label, "=" | ";" | ":" | "|" | "}") {
            let base = self.expression()?;
            if !self.eat("with") {
                return self.unexpected("`=` after a label, or `with` after a record");
            }
            return Ok(ExpressionKind::Update(Box::new(base), self.items_until("}", Self::field)?));
        }
        let fields = self.items_until("}", Self::field)?;
        let base = self.eat("|").then(|| self.expression().map(Box::new)).transpose()?;
        Ok(ExpressionKind::Record(fields, base))
    }

    fn field(&mut self) -> Parsed<(Identifier, Expression)> {
        let label = self.label()?;
        let annotation = self.annotation()?;
        let value = if self.eat("=") {
            self.expression()?
        } else {
            Expression { kind: ExpressionKind::Name(label.clone().into()), span: label.span }
        };
        Ok((label, annotate(value, annotation)))
    }
}
