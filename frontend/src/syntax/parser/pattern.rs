//! Patterns.

use super::{Parsed, Parser, fail};
use crate::core_ir::Literal;
use crate::diagnostic::{Feature, SyntaxProblem};
use crate::source::Span;
use crate::syntax::ast::{Identifier, Pattern, PatternKind};
use crate::syntax::token::TokenKind;

impl Parser<'_> {
    fn finish_pattern(&self, start: Span, kind: PatternKind) -> Pattern {
        Pattern { kind, span: self.since(start) }
    }

    pub(super) fn at_pattern(&self) -> bool {
        matches!(self.kind(), TokenKind::Lowercase | TokenKind::Uppercase | TokenKind::Literal(_))
            || matches!(self.spelling(0), "_" | "(" | "[" | "[|" | "{" | "-")
    }

    /// `as` takes everything to its left, and the result may then be the left side of `::`, `,` or `|`.
    pub(super) fn pattern(&mut self) -> Parsed<Pattern> {
        self.nested(|parser| {
            let start = parser.span();
            let mut left = parser.constructed_pattern()?;
            loop {
                left = parser.cons_after(left)?;
                left = parser.tuple_after(left)?;
                left = parser.alternatives_after(left)?;
                if !parser.eat("as") {
                    return Ok(left);
                }
                parser.deepen()?;
                let kind = PatternKind::Alias(Box::new(left), parser.name("a name")?);
                left = parser.finish_pattern(start, kind);
            }
        })
    }

    fn alternatives_after(&mut self, first: Pattern) -> Parsed<Pattern> {
        let start = first.span;
        let mut alternatives = vec![first];
        while !self.at_record_rest() && self.eat("|") {
            let first = self.cons_pattern()?;
            alternatives.push(self.tuple_after(first)?);
        }
        Ok(if alternatives.len() == 1 {
            alternatives.remove(0)
        } else {
            self.finish_pattern(start, PatternKind::Or(alternatives))
        })
    }

    fn tuple_after(&mut self, first: Pattern) -> Parsed<Pattern> {
        if !self.at(",") {
            return Ok(first);
        }
        let start = first.span;
        let items = self.separated(first, ",", Self::cons_pattern)?;
        Ok(self.finish_pattern(start, PatternKind::Tuple(items)))
    }

    fn cons_pattern(&mut self) -> Parsed<Pattern> {
        let head = self.constructed_pattern()?;
        self.cons_after(head)
    }

    fn cons_after(&mut self, head: Pattern) -> Parsed<Pattern> {
        if !self.at("::") {
            return Ok(head);
        }
        let start = head.span;
        let cons = self.identifier();
        let pair = PatternKind::Tuple(vec![head, self.nested(Self::cons_pattern)?]);
        let payload = Box::new(self.finish_pattern(start, pair));
        Ok(self.finish_pattern(start, PatternKind::Construct(cons.into(), Some(payload))))
    }

    fn constructed_pattern(&mut self) -> Parsed<Pattern> {
        let mut pattern = self.simple_pattern()?;
        if let PatternKind::Construct(_, payload @ None) = &mut pattern.kind
            && self.at_pattern()
        {
            *payload = Some(Box::new(self.nested(Self::constructed_pattern)?));
            pattern.span = self.since(pattern.span);
        }
        Ok(pattern)
    }

    pub(super) fn simple_pattern(&mut self) -> Parsed<Pattern> {
        let start = self.span();
        let kind = match (self.kind(), self.spelling(0)) {
            (TokenKind::Literal(_), _) | (_, "-" | "+") => self.literal_pattern()?,
            (TokenKind::Uppercase, _) => {
                let module = self.qualifier()?;
                let constructor = self.identifier_of(TokenKind::Uppercase, "a constructor")?;
                PatternKind::Construct(Self::path(module, constructor), None)
            }
            _ if self.name_length(0).is_some() => PatternKind::Variable(self.name("a name")?),
            (_, "_") => {
                self.advance();
                PatternKind::Wildcard
            }
            (_, "(") => self.bracketed(")", Self::bracketed_pattern)?,
            (_, "[") => PatternKind::List(self.bracketed("]", |parser| parser.items_until("]", Self::pattern))?),
            (_, "[|") => PatternKind::Array(self.bracketed("|]", |parser| parser.items_until("|]", Self::pattern))?),
            (_, "{") => self.bracketed("}", Self::record_pattern)?,
            _ => return self.unexpected("a pattern"),
        };
        Ok(self.finish_pattern(start, kind))
    }

    fn literal_pattern(&mut self) -> Parsed<PatternKind> {
        let is_negative = !self.eat("+") && self.eat("-");
        let literal = match (self.kind().clone(), is_negative) {
            (TokenKind::Literal(literal), false) => literal,
            (TokenKind::Literal(Literal::Int(value)), true) => Literal::Int(value.wrapping_neg()),
            (TokenKind::Literal(Literal::Float(value)), true) => Literal::Float(-value),
            (TokenKind::MinimumMagnitude, true) => Literal::Int(i64::MIN),
            _ => return self.unexpected("a number"),
        };
        self.advance();
        if let Literal::Char(first) = literal
            && self.eat("..")
        {
            let &TokenKind::Literal(Literal::Char(last)) = self.kind() else { return self.unexpected("a character") };
            self.advance();
            return Ok(PatternKind::CharRange(first.min(last), first.max(last)));
        }
        Ok(PatternKind::Literal(literal))
    }

    fn bracketed_pattern(&mut self) -> Parsed<PatternKind> {
        if self.at(")") {
            return Ok(PatternKind::Tuple(Vec::new()));
        }
        if self.at("type") {
            return fail(self.span(), SyntaxProblem::Missing(Feature::Gadts));
        }
        let pattern = self.pattern()?;
        Ok(match self.annotation()? {
            Some(ty) => PatternKind::Annotated(Box::new(pattern), Box::new(ty)),
            None => pattern.kind,
        })
    }

    fn record_pattern(&mut self) -> Parsed<PatternKind> {
        // OCaml's `; _` says what every record pattern here means anyway.
        let fields = self.items_until("}", |parser| (!parser.eat("_")).then(|| parser.field_pattern()).transpose())?;
        let rest = (self.eat("|") && !self.eat("_")).then(|| self.name("a name for the other fields")).transpose()?;
        Ok(PatternKind::Record(fields.into_iter().flatten().collect(), rest))
    }

    fn field_pattern(&mut self) -> Parsed<(Identifier, Pattern)> {
        let label = self.label()?;
        let annotation = self.annotation()?;
        let mut pattern = if self.eat("=") {
            self.pattern()?
        } else {
            Pattern { kind: PatternKind::Variable(label.clone()), span: label.span }
        };
        if let Some(ty) = annotation {
            pattern = Pattern { span: pattern.span, kind: PatternKind::Annotated(Box::new(pattern), Box::new(ty)) };
        }
        Ok((label, pattern))
    }
}
