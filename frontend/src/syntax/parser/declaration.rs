//! Top-level items, and the declarations that may also stand before `in`.

use super::{Context, Parsed, Parser, fail};
use crate::core_ir::Literal;
use crate::diagnostic::{Feature, SyntaxProblem};
use crate::syntax::ast::{
    Binding, Declaration, Expression, ExpressionKind, Group, Identifier, Item, Pattern, PatternKind, Target, Type,
};
use crate::syntax::token::TokenKind;

impl Parser<'_> {
    pub(super) fn item(&mut self) -> Parsed<Item> {
        let start = self.span();
        let declaration = match self.spelling(0) {
            "type" => return self.type_definitions(),
            "external" if self.in_library() => return self.external(),
            "val" if self.spelling(2) == ":" => return fail(start, SyntaxProblem::Missing(Feature::Signatures)),
            "open" => return Ok(Item::Declaration(self.open()?)),
            "let" | "overload" => self.declaration()?,
            _ => Declaration::Effect(self.sequence()?),
        };
        if matches!(declaration, Declaration::Effect(_)) || !self.eat("in") {
            return Ok(Item::Declaration(declaration));
        }
        let kind = ExpressionKind::Block(vec![declaration], Box::new(self.sequence()?));
        Ok(Item::Declaration(Declaration::Effect(Expression { kind, span: self.since(start) })))
    }

    fn external(&mut self) -> Parsed<Item> {
        self.advance();
        let (name, ty) = self.signature()?;
        self.expect("=")?;
        let TokenKind::Literal(Literal::String(bytes)) = self.kind() else { return self.unexpected("a string") };
        let primitive = Identifier { name: String::from_utf8_lossy(bytes).into(), span: self.advance() };
        Ok(Item::External { name, ty, primitive })
    }

    fn open(&mut self) -> Parsed<Declaration> {
        self.advance();
        self.eat("!");
        Ok(Declaration::Open(self.module_name()?))
    }

    pub(super) fn at_declaration(&self) -> bool {
        self.at("let") || self.at("overload")
    }

    /// A run of local declarations and the `in` that they share.
    pub(super) fn local_declarations(&mut self, declarations: &mut Vec<Declaration>) -> Parsed<()> {
        let suspect_before = self.suspect.is_some();
        loop {
            let keyword = self.position;
            declarations.push(self.within(Context { in_items: false, awaits_in: true }, Self::declaration)?);
            if self.eat("in") {
                self.suspect.take_if(|_| !suspect_before);
                return Ok(());
            }
            if !self.at_declaration() {
                return self.missing_in(keyword);
            }
            self.suspect_margin(|parser| parser.missing_in_by_indentation(keyword));
        }
    }

    fn declaration(&mut self) -> Parsed<Declaration> {
        if self.eat("overload") {
            let mut signatures = vec![self.signature()?];
            while self.eat("and") || self.at_signature() {
                signatures.push(self.signature()?);
            }
            return Ok(Declaration::Overload(signatures));
        }
        let span = self.advance();
        if self.at("open") {
            return self.open();
        }
        let recursive = self.eat("rec");
        let first = self.binding()?;
        let bindings = self.separated(first, "and", Self::binding)?;
        Ok(Declaration::Let(self.hoist_set_up(Group { recursive, bindings, span })))
    }

    /// Whether the next tokens are `name :`.
    pub(super) fn at_signature(&self) -> bool {
        self.name_length(0).is_some_and(|length| self.spelling(length) == ":")
    }

    pub(super) fn signature(&mut self) -> Parsed<(Identifier, Type)> {
        let name = self.name("a name")?;
        self.expect(":")?;
        Ok((name, self.type_expression()?))
    }

    pub(super) fn binding(&mut self) -> Parsed<Binding> {
        // `over` is a keyword only before another name.
        let is_instance = self.at("over") && self.name_length(1).is_some();
        self.position += usize::from(is_instance);
        let starts_pattern = |length| matches!(self.spelling(length), "," | "::" | "as" | "|");
        if !is_instance && self.name_length(0).is_none_or(starts_pattern) {
            return self.pattern_binding();
        }
        let name = self.name("a name")?;
        let parameters = self.parameters()?;
        let mut quantified = Vec::new();
        let mut annotation = None;
        if self.eat(":") {
            quantified = self.quantifiers();
            annotation = Some(self.type_expression()?);
        }
        self.expect("=")?;
        let mut body = annotate(self.sequence()?, annotation);
        if let Some(first) = parameters.first() {
            body =
                Expression { span: first.span.to(body.span), kind: ExpressionKind::Lambda(parameters, Box::new(body)) };
        }
        Ok(Binding { target: if is_instance { Target::Instance(name) } else { Target::Name(name) }, quantified, body })
    }

    fn quantifiers(&mut self) -> Vec<Identifier> {
        let count = (0..).take_while(|&ahead| self.token(ahead).kind == TokenKind::TypeVariable).count();
        if self.spelling(count) != "." {
            return Vec::new();
        }
        let variables = (0..count).map(|_| self.identifier()).collect();
        self.advance();
        variables
    }

    fn pattern_binding(&mut self) -> Parsed<Binding> {
        if !self.at_pattern() {
            return self.unexpected("a name or a pattern");
        }
        let mut pattern = self.pattern()?;
        let annotation = self.annotation()?;
        self.expect("=")?;
        let mut body = annotate(self.sequence()?, annotation);
        // `let (x : t) = e` binds a name just as `let x : t = e` does.
        while let PatternKind::Annotated(inner, ty) = pattern.kind {
            (pattern, body) = (*inner, annotate(body, Some(*ty)));
        }
        let target = match pattern {
            Pattern { kind: PatternKind::Variable(name), .. } => Target::Name(name),
            pattern => Target::Pattern(pattern),
        };
        Ok(Binding { target, quantified: Vec::new(), body })
    }

    pub(super) fn parameters(&mut self) -> Parsed<Vec<Pattern>> {
        let mut parameters = Vec::new();
        while self.at_pattern() {
            parameters.push(self.nested(Self::simple_pattern)?);
            self.deepen()?;
        }
        Ok(parameters)
    }

    pub(super) fn annotation(&mut self) -> Parsed<Option<Type>> {
        self.eat(":").then(|| self.type_expression()).transpose()
    }
}

pub(super) fn annotate(expression: Expression, annotation: Option<Type>) -> Expression {
    match annotation {
        Some(ty) => {
            Expression { span: expression.span, kind: ExpressionKind::Annotated(Box::new(expression), Box::new(ty)) }
        }
        None => expression,
    }
}
