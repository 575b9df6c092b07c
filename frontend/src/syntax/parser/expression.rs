//! Sequences, operators, applications, and the forms that start with a keyword.

use super::declaration::annotate;
use super::{Context, Parsed, Parser, fail};
use crate::core_ir::Literal;
use crate::diagnostic::{Feature, Hint, SyntaxProblem};
use crate::source::Span;
use crate::syntax::ast::{Arm, Conversion, Declaration, Expression, ExpressionKind, ForLoop, Identifier, Indexing};
use crate::syntax::token::{Precedence, TokenKind};

/// An operator applied to its operands.
pub(super) fn operation(operator: Identifier, operands: Vec<Expression>) -> ExpressionKind {
    let span = operator.span;
    if &*operator.name == "::" {
        let pair = Expression { span: operands[0].span.to(operands[1].span), kind: ExpressionKind::Tuple(operands) };
        return ExpressionKind::Construct(operator.into(), Some(Box::new(pair)));
    }
    ExpressionKind::Apply(Box::new(Expression { kind: ExpressionKind::Name(operator.into()), span }), operands)
}

impl Parser<'_> {
    pub(super) fn finish(&self, start: Span, kind: ExpressionKind) -> Expression {
        Expression { kind, span: self.since(start) }
    }

    /// The loosest form: local declarations and expressions joined by `;`.
    pub(super) fn sequence(&mut self) -> Parsed<Expression> {
        let start = self.span();
        let mut declarations = Vec::new();
        loop {
            if self.at_declaration() {
                let after = self.tokens[self.position.saturating_sub(1)].span;
                let is_semicolon = self.source.text[after.start as usize..].starts_with(';');
                let suspect_before = self.suspect.is_some();
                self.suspect_margin(|_| (after, SyntaxProblem::UnfinishedDeclaration { is_semicolon }));
                self.nested(|parser| parser.local_declarations(&mut declarations))?;
                self.suspect.take_if(|_| !suspect_before);
                continue;
            }
            let expression = self.expression()?;
            if !self.context.in_items && self.eat(";") && self.at_expression() {
                declarations.push(Declaration::Effect(expression));
            } else if declarations.is_empty() {
                return Ok(expression);
            } else {
                return Ok(self.finish(start, ExpressionKind::Block(declarations, Box::new(expression))));
            }
        }
    }

    /// A sequence that a keyword will end, so that a `;` in it cannot be meant to separate items.
    fn enclosed_sequence(&mut self) -> Parsed<Box<Expression>> {
        self.within(Context { in_items: false, ..self.context }, Self::sequence).map(Box::new)
    }

    fn at_expression(&self) -> bool {
        self.at_atom()
            || self.at_declaration()
            || self.at_binding_operator("let")
            || matches!(self.spelling(0), "if" | "match" | "fun" | "function" | "while" | "for" | "assert")
            || matches!(self.spelling(0), "inject" | "eject" | "-" | "-." | "+" | "+." | "try" | "lazy")
    }

    pub(super) fn expression(&mut self) -> Parsed<Expression> {
        self.operators(Precedence::Assignment)
    }

    /// Precedence climbing: takes the operators that bind at least as tightly as `loosest`.
    fn operators(&mut self, loosest: Precedence) -> Parsed<Expression> {
        self.nested(|parser| {
            let start = parser.span();
            let mut left = parser.operand()?;
            while let Some(precedence) = parser.precedence().filter(|&precedence| precedence >= loosest) {
                parser.deepen()?;
                let kind = parser.rest_of_operation(left, precedence)?;
                left = parser.finish(start, kind);
            }
            Ok(left)
        })
    }

    fn precedence(&self) -> Option<Precedence> {
        match self.kind() {
            TokenKind::Infix(precedence) => Some(*precedence),
            TokenKind::Symbol if self.at(",") => Some(Precedence::Tuple),
            _ => None,
        }
    }

    fn rest_of_operation(&mut self, left: Expression, precedence: Precedence) -> Parsed<ExpressionKind> {
        let right_operand = |parser: &mut Self| parser.operators(precedence.of_right_operand());
        if precedence == Precedence::Tuple {
            return Ok(ExpressionKind::Tuple(self.separated(left, ",", right_operand)?));
        }
        let operator = self.identifier();
        Ok(operation(operator, vec![left, right_operand(self)?]))
    }

    fn operand(&mut self) -> Parsed<Expression> {
        let start = self.span();
        let kind = match self.spelling(0) {
            "let" | "overload" => return self.sequence(),
            "-" | "-." | "+" | "+." => self.signed(),
            "if" => self.conditional(),
            "match" => self.matching(),
            "function" => Ok(ExpressionKind::Function(self.advance(), self.arms()?)),
            "fun" => self.lambda(),
            "while" => self.while_loop(),
            "for" => self.for_loop(),
            "inject" => self.conversion().map(ExpressionKind::Inject),
            "eject" => self.conversion().map(ExpressionKind::Eject),
            "assert" => {
                self.advance();
                self.postfix().map(|condition| ExpressionKind::Assert(Box::new(condition)))
            }
            _ if self.at_binding_operator("let") => self.operator_binding(),
            "type" if !self.at_margin() && self.spelling(2) == "=" => {
                fail(start, SyntaxProblem::Missing(Feature::LocalTypes))
            }
            _ => return self.application(),
        }?;
        Ok(self.finish(start, kind))
    }

    fn signed(&mut self) -> Parsed<ExpressionKind> {
        let sign = self.spelling(0);
        let span = self.advance();
        if sign == "-" && *self.kind() == TokenKind::MinimumMagnitude {
            self.advance();
            return Ok(ExpressionKind::Literal(Literal::Int(i64::MIN)));
        }
        let operand = self.operators(Precedence::Negation)?;
        Ok(match (sign, &operand.kind) {
            ("+" | "+.", _) => operand.kind,
            ("-", ExpressionKind::Literal(Literal::Int(value))) => {
                ExpressionKind::Literal(Literal::Int(value.wrapping_neg()))
            }
            (_, ExpressionKind::Literal(Literal::Float(value))) => ExpressionKind::Literal(Literal::Float(-value)),
            _ => operation(Identifier { name: self.intern(&format!("~{sign}")), span }, vec![operand]),
        })
    }

    fn application(&mut self) -> Parsed<Expression> {
        let start = self.span();
        let mut function = self.postfix()?;
        if self.at("<-") {
            return self.assignment(function);
        }
        if let ExpressionKind::Construct(_, payload @ None) = &mut function.kind
            && self.at_atom()
        {
            *payload = Some(Box::new(self.postfix()?));
            function.span = self.since(start);
        }
        let mut arguments = Vec::new();
        while self.at_atom() {
            arguments.push(self.postfix()?);
        }
        if arguments.is_empty() {
            return Ok(function);
        }
        Ok(self.finish(start, ExpressionKind::Apply(Box::new(function), arguments)))
    }

    fn assignment(&mut self, place: Expression) -> Parsed<Expression> {
        let arrow = self.advance();
        match place.kind {
            ExpressionKind::Index(Indexing::ArrayGet, mut operands) => {
                operands.push(self.expression()?);
                Ok(self.finish(place.span, ExpressionKind::Index(Indexing::ArraySet, operands)))
            }
            ExpressionKind::Select(..) => fail(arrow, SyntaxProblem::Missing(Feature::MutableFields)),
            ExpressionKind::Index(..) => fail(arrow, SyntaxProblem::Missing(Feature::MutableStrings)),
            _ => fail(arrow, SyntaxProblem::NotAssignable),
        }
    }

    fn conditional(&mut self) -> Parsed<ExpressionKind> {
        self.advance();
        let condition = self.enclosed_sequence()?;
        self.expect("then")?;
        let consequence = Box::new(self.expression()?);
        let alternative = self.eat("else").then(|| self.expression().map(Box::new)).transpose()?;
        Ok(ExpressionKind::If(condition, consequence, alternative))
    }

    fn matching(&mut self) -> Parsed<ExpressionKind> {
        let start = self.advance();
        let scrutinee = self.enclosed_sequence()?;
        self.expect("with")?;
        Ok(ExpressionKind::Match(self.since(start), scrutinee, self.arms()?))
    }

    fn arms(&mut self) -> Parsed<Vec<Arm>> {
        self.eat("|");
        let mut arms = Vec::new();
        loop {
            let pattern = self.pattern()?;
            let guard = self.eat("when").then(|| self.enclosed_sequence().map(|guard| *guard)).transpose()?;
            self.expect("->")?;
            arms.push(Arm { pattern, guard, body: self.sequence()? });
            if self.at_record_rest() || !self.eat("|") {
                return Ok(arms);
            }
        }
    }

    fn lambda(&mut self) -> Parsed<ExpressionKind> {
        self.advance();
        let parameters = self.parameters()?;
        if parameters.is_empty() {
            return self.unexpected("a parameter");
        }
        let annotation = self.eat(":").then(|| self.applied_type()).transpose()?;
        self.expect("->")?;
        Ok(ExpressionKind::Lambda(parameters, Box::new(annotate(self.sequence()?, annotation))))
    }

    fn while_loop(&mut self) -> Parsed<ExpressionKind> {
        self.advance();
        Ok(ExpressionKind::While(self.enclosed_sequence()?, Box::new(self.loop_body()?)))
    }

    fn for_loop(&mut self) -> Parsed<ExpressionKind> {
        self.advance();
        let counter = if self.at("_") { self.identifier() } else { self.name("a name")? };
        self.expect("=")?;
        let first = *self.enclosed_sequence()?;
        let ascending = self.eat("to");
        if !ascending && !self.eat("downto") {
            return self.unexpected("`to` or `downto`");
        }
        let last = *self.enclosed_sequence()?;
        Ok(ExpressionKind::For(Box::new(ForLoop { counter, first, last, ascending, body: self.loop_body()? })))
    }

    fn loop_body(&mut self) -> Parsed<Expression> {
        if self.at("do") { self.group("done") } else { self.unexpected("`do`") }
    }

    /// Names followed by `in` make the restricted form, unless a `let` is waiting for that `in`.
    fn conversion(&mut self) -> Parsed<Box<Conversion>> {
        let keyword = self.advance();
        let mut ahead = 0;
        while let Some(length) = self.name_length(ahead) {
            ahead += length;
        }
        let has_names = ahead > 0 && self.spelling(ahead) == "in";
        let yielded_in = has_names && self.context.awaits_in;
        if yielded_in {
            self.yielded_in = Some(Hint::LetTookTheIn { keyword, names: self.span().to(self.token(ahead - 1).span) });
        }
        let mut names = Vec::new();
        while has_names && !yielded_in && !self.eat("in") {
            names.push(self.name("a name")?);
        }
        Ok(Box::new(Conversion { keyword, names, operand: self.sequence()?, yielded_in }))
    }
}
