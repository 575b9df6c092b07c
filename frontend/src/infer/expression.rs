//! Expressions. Each is checked against the type that its place expects, so that an error is found where it is made.

use super::Inference;
use crate::context::{BindingId, BindingKind, Form};
use crate::core_ir::{Literal, Primitive};
use crate::diagnostic::{Difference, Origin, TypeProblem, Warning};
use crate::scope::Namespace;
use crate::source::{Author, Span};
use crate::syntax::ast::{self, ExpressionKind as Syntax, Indexing};
use crate::typed::{Expression, ExpressionKind};
use crate::types::print::Printer;
use crate::types::{Clash, Constructor, Field, Mismatch, Type};

#[derive(Clone, Copy)]
pub(super) struct Expected {
    pub ty: Type,
    pub origin: Origin,
}

impl Expected {
    /// What is expected of a part of the expression, for the same reason.
    pub fn part(self, ty: Type) -> Self {
        Self { ty, origin: self.origin.of_part() }
    }
}

impl From<Type> for Expected {
    fn from(ty: Type) -> Self {
        Self { ty, origin: Origin::Context }
    }
}

/// An expression that has not been compared with what its place expects.
pub(super) type Inferred = (ExpressionKind, Type);

pub(super) const INVALID: Inferred = (ExpressionKind::Invalid, Type::ERROR);

pub(super) fn literal_type(literal: &Literal) -> Type {
    match literal {
        Literal::Int(_) => Type::INT,
        Literal::Float(_) => Type::FLOAT,
        Literal::Bool(_) => Type::BOOL,
        Literal::Char(_) => Type::CHAR,
        Literal::String(_) => Type::STRING,
    }
}

impl Inference {
    pub(super) fn infer(&mut self, syntax: &ast::Expression) -> Expression {
        // Binding a new variable searches the whole type for it, which would be slow at each use of a wide record.
        if let Syntax::Name(path) = &syntax.kind {
            let (kind, ty) = self.name(path);
            return Expression { kind, ty: self.expect(ty, ty.into(), syntax.span), span: syntax.span };
        }
        let expected = self.context.fresh().into();
        self.check(syntax, expected)
    }

    /// An expression whose value is dropped. As in OCaml it may have any type, but a function is rarely meant.
    pub(super) fn statement(&mut self, syntax: &ast::Expression) -> Expression {
        let statement = self.infer(syntax);
        if self.context.store.as_function(statement.ty).is_some() {
            let ty = Printer::for_message().print(&mut self.context.store, statement.ty);
            self.report(syntax.span, Warning::DiscardedFunction(ty));
        }
        statement
    }

    /// The result has the error type if it does not fit.
    pub(super) fn check(&mut self, syntax: &ast::Expression, expected: Expected) -> Expression {
        let (span, errors_before) = (syntax.span, self.context.report.error_count());
        let (kind, ty) = match &syntax.kind {
            Syntax::Literal(literal) => (ExpressionKind::Literal(literal.clone()), literal_type(literal)),
            Syntax::Name(path) => self.name(path),
            Syntax::Implicit(name) => {
                let ty = self.context.fresh();
                (
                    ExpressionKind::Constraint(self.context.raise(
                        name.clone(),
                        Form::Implicit,
                        ty,
                        self.context.site(span),
                    )),
                    ty,
                )
            }
            Syntax::Construct(path, payload) => self.construction(path, payload.as_deref(), expected.ty),
            Syntax::Lambda(parameters, body) => self.lambda(parameters, body, expected),
            Syntax::Function(keyword, arms) => self.function(*keyword, arms, expected),
            Syntax::Apply(function, arguments) => self.application(function, arguments),
            Syntax::Block(declarations, body) => self.block(declarations, body, expected),
            Syntax::If(condition, consequence, alternative) => {
                self.conditional(condition, consequence, alternative.as_deref(), expected)
            }
            Syntax::Match(head, scrutinee, arms) => return self.matching(*head, scrutinee, arms, expected),
            Syntax::While(condition, body) => self.while_loop(condition, body),
            Syntax::For(parts) => self.for_loop(parts),
            Syntax::Assert(condition) => self.assertion(condition, span),
            Syntax::Annotated(inner, written) => self.annotated(inner, written, expected.ty),
            Syntax::Tuple(items) => self.tuple(items, expected),
            Syntax::List(items) => self.collection(items, Constructor::Data(self.list), ExpressionKind::List, expected),
            Syntax::Array(items) => self.collection(items, Constructor::Array, ExpressionKind::Array, expected),
            Syntax::Index(indexing, operands) => self.index(*indexing, operands),
            Syntax::Record(fields, base) => self.record(fields, base.as_deref(), expected),
            Syntax::Update(base, fields) => self.update(base, fields),
            Syntax::Select(record, label) => self.selection(record, label),
            Syntax::Restrict(record, label) => self.restriction(record, label),
            Syntax::Inject(conversion) => self.inject(conversion),
            Syntax::Eject(conversion) => self.eject(conversion),
        };
        // A missing separator is an error in one item, and also changes the number of items.
        let is_misread = matches!(syntax.kind, Syntax::Tuple(_) | Syntax::Record(..))
            && self.context.report.error_count() > errors_before;
        Expression { kind, ty: self.expect(if is_misread { Type::ERROR } else { ty }, expected, span), span }
    }

    /// Unifies, or reports why not. Gives the type found, or the error type.
    pub(super) fn expect(&mut self, found: Type, expected: Expected, span: Span) -> Type {
        if self.module.interface.author == Author::User {
            self.types_by_span.push((span, found));
        }
        let Err(mismatch) = self.context.store.unify(found, expected.ty) else { return found };
        self.report_mismatch(found, expected, span, *mismatch);
        Type::ERROR
    }

    /// Lets what is expected flow into a type whose parts are still to be checked. A clash is reported afterwards.
    pub(super) fn anticipate(&mut self, ty: Type, expected: Type) {
        let _ = self.context.store.unify(ty, expected);
    }

    fn report_mismatch(&mut self, found: Type, expected: Expected, span: Span, mismatch: Mismatch) {
        let mut printer = Printer::for_message();
        let store = &mut self.context.store;
        let awaits_argument = store.as_function(found).is_some() && store.as_function(expected.ty).is_none();
        let mut print = |ty| printer.print(store, ty);
        let (found, expected_type) = (print(found), print(expected.ty));
        let field = mismatch.field.map(|(label, found, expected)| (label, print(found), print(expected)));
        let labels = |fields: Vec<Field>| fields.into_iter().map(|field| field.0).collect();
        let difference = match mismatch.clash {
            Clash::Types(found, expected) => Difference::Parts { found: print(found), expected: print(expected) },
            Clash::Fields { missing, extra, found_is_open, expected_is_open } => {
                Difference::Fields { missing: labels(missing), extra: labels(extra), found_is_open, expected_is_open }
            }
            Clash::Infinite => Difference::Infinite,
            Clash::Kinds => Difference::Kinds,
        };
        let mismatch = crate::diagnostic::Mismatch {
            found,
            expected: expected_type,
            origin: expected.origin,
            difference,
            field,
            in_parameter: mismatch.in_parameter,
            awaits_argument,
        };
        self.report(span, TypeProblem::Mismatch(Box::new(mismatch)));
    }

    fn name(&mut self, path: &ast::Path) -> Inferred {
        let Some(binding) = self.resolve(Namespace::Value, path).and_then(|meaning| meaning.binding()) else {
            return INVALID;
        };
        if let BindingKind::Format(_) = self.context.bindings[binding].kind {
            self.report(path.span, TypeProblem::FormatNotLiteral(path.name.clone()));
            return INVALID;
        }
        self.use_binding(binding, path.span)
    }

    pub(super) fn use_binding(&mut self, binding: BindingId, span: Span) -> Inferred {
        let site = self.context.site(span);
        if self.context.is_overload(binding) {
            let (name, ty) = (self.context.bindings[binding].name.clone(), self.context.instantiate(binding).0);
            return (ExpressionKind::Constraint(self.context.raise(name, Form::Overload(binding), ty, site)), ty);
        }
        if let Some(part) = self.context.bindings[binding].open_part {
            self.pin_possible_solvers(binding, part);
        }
        let reference = self.context.refer(binding, site);
        (ExpressionKind::Reference(reference), self.context.references[reference].ty)
    }

    /// A variable that the compiler makes up, and a use of it.
    pub(super) fn temporary(&mut self, name: &str, ty: Type, span: Span) -> (BindingId, Expression) {
        let binding = self.context.new_binding(name.into(), span, BindingKind::Plain, ty);
        (binding, Expression { kind: ExpressionKind::Variable(binding), ty, span })
    }

    fn block(&mut self, declarations: &[ast::Declaration], body: &ast::Expression, expected: Expected) -> Inferred {
        let outside = self.context.scopes.mark();
        let mut output = Vec::new();
        declarations.iter().for_each(|declaration| self.declaration(declaration, &mut output));
        let body = self.check(body, expected).after(output);
        self.context.scopes.leave(outside);
        (body.kind, body.ty)
    }

    pub(super) fn condition(&mut self, syntax: &ast::Expression) -> Expression {
        self.check(syntax, Expected { ty: Type::BOOL, origin: Origin::Condition })
    }

    fn conditional(
        &mut self,
        condition: &ast::Expression,
        consequence: &ast::Expression,
        alternative: Option<&ast::Expression>,
        expected: Expected,
    ) -> Inferred {
        let condition = self.condition(condition);
        let Some(alternative) = alternative else {
            let consequence = self.check(consequence, Expected { ty: Type::UNIT, origin: Origin::MissingElse });
            let (ty, unit) = (consequence.ty, Expression::unit(consequence.span));
            return (ExpressionKind::If(Box::new([condition, consequence, unit])), ty);
        };
        let later = self.like_first(expected, Origin::Branch(consequence.span));
        let (consequence, alternative) = (self.check(consequence, expected), self.check(alternative, later));
        (ExpressionKind::If(Box::new([condition, consequence, alternative])), expected.ty)
    }

    /// What is expected of the later branches or items. If nothing is known yet, the first one sets the type.
    pub(super) fn like_first(&mut self, expected: Expected, origin: Origin) -> Expected {
        if self.context.store.is_variable(expected.ty) { Expected { origin, ..expected } } else { expected }
    }

    fn while_loop(&mut self, condition: &ast::Expression, body: &ast::Expression) -> Inferred {
        (ExpressionKind::While(Box::new([self.condition(condition), self.loop_body(body)])), Type::UNIT)
    }

    fn loop_body(&mut self, syntax: &ast::Expression) -> Expression {
        let body = self.statement(syntax);
        if self.context.store.are_identical(body.ty, Type::UNIT) {
            return body;
        }
        Expression::unit(body.span).after(vec![crate::typed::Declaration::effect(body)])
    }

    fn for_loop(&mut self, syntax: &ast::ForLoop) -> Inferred {
        let (first, last) = (self.check(&syntax.first, Type::INT.into()), self.check(&syntax.last, Type::INT.into()));
        let outside = self.context.scopes.mark();
        let counter =
            self.context.new_binding(syntax.counter.name.clone(), syntax.counter.span, BindingKind::Plain, Type::INT);
        self.bind(counter);
        let body = self.loop_body(&syntax.body);
        self.context.scopes.leave(outside);
        (ExpressionKind::For(counter, syntax.ascending, Box::new([first, last, body])), Type::UNIT)
    }

    /// `assert false` never returns, so it has every type.
    fn assertion(&mut self, condition: &ast::Expression, span: Span) -> Inferred {
        let failure = ExpressionKind::Primitive(Primitive::AssertionFailed, vec![Expression::unit(span)]);
        if let Syntax::Literal(Literal::Bool(false)) = condition.kind {
            return (failure, self.context.fresh());
        }
        let failure = Expression { kind: failure, ty: Type::UNIT, span };
        (ExpressionKind::If(Box::new([self.condition(condition), Expression::unit(span), failure])), Type::UNIT)
    }

    fn annotated(&mut self, inner: &ast::Expression, written: &ast::Type, expected: Type) -> Inferred {
        let ty = self.annotation(written);
        self.anticipate(ty, expected);
        (self.check(inner, Expected { ty, origin: Origin::Annotation(written.span) }).kind, ty)
    }

    /// A tuple type of this many items, as far as they can be those of the expected type.
    pub(super) fn tuple_type(&mut self, length: usize, expected: Type) -> (Type, Vec<Type>) {
        match self.context.store.arguments_of(expected, Constructor::Tuple) {
            _ if length == 0 => (Type::UNIT, Vec::new()),
            Some(items) if items.len() == length => (expected, items.to_vec()),
            _ => {
                let items: Vec<_> = (0..length).map(|_| self.context.fresh()).collect();
                (self.context.store.constructor(Constructor::Tuple, &items), items)
            }
        }
    }

    fn tuple(&mut self, items: &[ast::Expression], expected: Expected) -> Inferred {
        let (ty, item_types) = self.tuple_type(items.len(), expected.ty);
        let items = items.iter().zip(item_types).map(|(item, ty)| self.check(item, expected.part(ty)));
        (ExpressionKind::Tuple(items.collect()), ty)
    }

    /// The type of a list or an array, and that of its items.
    pub(super) fn collection_type(&mut self, constructor: Constructor, expected: Type) -> (Type, Type) {
        if let Some(arguments) = self.context.store.arguments_of(expected, constructor) {
            return (expected, arguments[0]);
        }
        let item = self.context.fresh();
        (self.context.store.constructor(constructor, &[item]), item)
    }

    fn collection(
        &mut self,
        items: &[ast::Expression],
        constructor: Constructor,
        build: fn(Vec<Expression>) -> ExpressionKind,
        expected: Expected,
    ) -> Inferred {
        let (ty, item_type) = self.collection_type(constructor, expected.ty);
        let expected = expected.part(item_type);
        let expected = items.first().map_or(expected, |first| self.like_first(expected, Origin::Item(first.span)));
        (build(items.iter().map(|item| self.check(item, expected)).collect()), ty)
    }

    fn index(&mut self, indexing: Indexing, operands: &[ast::Expression]) -> Inferred {
        let (array, item) = self.collection_type(Constructor::Array, Type::ERROR);
        let (primitive, container, result) = match indexing {
            Indexing::ArrayGet => (Primitive::ArrayGet, array, item),
            Indexing::ArraySet => (Primitive::ArraySet, array, Type::UNIT),
            Indexing::StringGet => (Primitive::StringGet, Type::STRING, Type::CHAR),
        };
        let expected = [Expected { ty: container, origin: Origin::Indexed }, Type::INT.into(), item.into()];
        let operands = operands.iter().zip(expected).map(|(operand, expected)| self.check(operand, expected));
        (ExpressionKind::Primitive(primitive, operands.collect()), result)
    }
}
