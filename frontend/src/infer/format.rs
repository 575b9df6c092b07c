//! `printf` and its family. A literal format becomes a curried function that calls the prelude's helpers.

use super::Inference;
use super::expression::{INVALID, Inferred, literal_type};
use crate::context::{BindingId, BindingKind, Destination};
use crate::core_ir::{Literal, Name, Primitive, RuntimeFunction};
use crate::diagnostic::TypeProblem;
use crate::scope::Namespace;
use crate::source::{Author, Span};
use crate::syntax::ast;
use crate::syntax::format::{Conversion, Count, Piece, parse_format};
use crate::typed::{Declaration, Expression, ExpressionKind};
use crate::types::Type;

impl Inference {
    /// The name and where it writes, if an expression is `printf` or one of its family.
    pub(super) fn format_function<'a>(&self, syntax: &'a ast::Expression) -> Option<(&'a ast::Path, Destination)> {
        let ast::ExpressionKind::Name(path) = &syntax.kind else { return None };
        let binding = self.find(Namespace::Value, path)?.binding()?;
        let BindingKind::Format(destination) = self.context.bindings[binding].kind else { return None };
        Some((path, destination))
    }

    /// `let say = printf` has no type of its own, so it only gives `printf` another name.
    pub(super) fn format_alias(&mut self, syntax: &ast::Binding) -> Option<BindingId> {
        let ast::Target::Name(name) = &syntax.target else { return None };
        let kind = BindingKind::Format(self.format_function(&syntax.body)?.1);
        Some(self.context.new_binding(name.name.clone(), name.span, kind, Type::ERROR))
    }

    pub(super) fn formatting(
        &mut self,
        function: &ast::Path,
        destination: Destination,
        arguments: &[ast::Expression],
    ) -> Inferred {
        let ast::ExpressionKind::Literal(Literal::String(format)) = &arguments[0].kind else {
            self.report(arguments[0].span, TypeProblem::FormatNotLiteral(function.name.clone()));
            return INVALID;
        };
        let pieces = match parse_format(format) {
            Ok(pieces) => pieces,
            Err(fault) => {
                self.report(arguments[0].span, TypeProblem::Format(fault));
                return INVALID;
            }
        };
        let mut builder =
            Builder { inference: self, span: function.span.to(arguments[0].span), parameters: Vec::new() };
        let printer = builder.function(pieces, destination);
        if arguments.len() == 1 {
            return (printer.kind, printer.ty);
        }
        let (call, ty) = self.apply(printer, &arguments[1..]);
        (without_closure(call), ty)
    }
}

/// A format that has all of its arguments only needs to name them.
fn without_closure(call: ExpressionKind) -> ExpressionKind {
    let ExpressionKind::Apply(function, arguments) = call else { return call };
    match function.kind {
        ExpressionKind::Lambda(parameters, body) if parameters.len() == arguments.len() => {
            let declarations = parameters
                .into_iter()
                .zip(arguments)
                .map(|(parameter, argument)| Declaration::temporary(parameter, argument));
            ExpressionKind::Let(declarations.collect(), body)
        }
        _ => ExpressionKind::Apply(function, arguments),
    }
}

struct Builder<'a> {
    inference: &'a mut Inference,
    span: Span,
    parameters: Vec<BindingId>,
}

impl Builder<'_> {
    fn function(&mut self, pieces: Vec<Piece>, destination: Destination) -> Expression {
        let flushes = pieces.iter().any(|piece| matches!(piece, Piece::Flush));
        let texts: Vec<_> = pieces.into_iter().filter_map(|piece| self.piece(piece)).collect();
        let body = match destination {
            Destination::String => self.joined(texts),
            // Standard output is buffered, so joining the pieces first would only allocate.
            Destination::StandardOutput => self.written(1, texts, flushes),
            Destination::StandardError => {
                let text = self.joined(texts);
                self.written(2, vec![text], flushes)
            }
        };
        if self.parameters.is_empty() {
            return body;
        }
        let context = &mut self.inference.context;
        let types: Vec<_> = self.parameters.iter().map(|&parameter| context.bindings[parameter].scheme.ty).collect();
        let ty = context.store.curried(&types, body.ty);
        let parameters = std::mem::take(&mut self.parameters);
        self.expression(ExpressionKind::Lambda(parameters, Box::new(body)), ty)
    }

    fn joined(&mut self, mut texts: Vec<Expression>) -> Expression {
        if texts.len() == 1 {
            return texts.remove(0);
        }
        let ty = self.inference.list_of(Type::STRING);
        self.call("_concat", vec![self.expression(ExpressionKind::List(texts), ty)], Type::STRING)
    }

    fn written(&mut self, descriptor: i64, texts: Vec<Expression>, flushes: bool) -> Expression {
        let mut steps: Vec<_> =
            texts.into_iter().map(|text| self.call("_write", vec![self.int(descriptor), text], Type::UNIT)).collect();
        if flushes {
            steps.push(self.expression(
                ExpressionKind::Primitive(
                    Primitive::Runtime(RuntimeFunction::Flush),
                    vec![Expression::unit(self.span)],
                ),
                Type::UNIT,
            ));
        }
        let last = steps.pop().unwrap_or(Expression::unit(self.span));
        last.after(steps.into_iter().map(Declaration::effect).collect())
    }

    fn piece(&mut self, piece: Piece) -> Option<Expression> {
        match piece {
            Piece::Text(bytes) => Some(self.literal(Literal::String(bytes.into()))),
            Piece::Conversion(conversion) => Some(self.conversion(conversion)),
            Piece::Flush => None,
        }
    }

    fn conversion(&mut self, Conversion { flags, width, precision, letter }: Conversion) -> Expression {
        let is_plain = flags == 0 && width.is_none() && precision.is_none();
        let (flags, width, precision) = (self.int(flags), self.count(width, 0), self.count(precision, -1));
        let value = self.parameter(match letter {
            b's' | b'S' => Type::STRING,
            b'c' | b'C' => Type::CHAR,
            b'b' | b'B' => Type::BOOL,
            b'f' | b'F' | b'e' | b'E' | b'g' | b'G' => Type::FLOAT,
            _ => Type::INT,
        });
        let text = match letter {
            b's' => value,
            b'S' | b'C' | b'F' => {
                self.expression(ExpressionKind::Primitive(Primitive::Show, vec![value]), Type::STRING)
            }
            b'c' => self.call("_string_of_char", vec![value], Type::STRING),
            b'b' | b'B' => self.call("string_of_bool", vec![value], Type::STRING),
            b'd' | b'i' if is_plain => self.call("string_of_int", vec![value], Type::STRING),
            _ => {
                let helper = if value.ty == Type::INT { "_format_int" } else { "_format_float" };
                return self.call(
                    helper,
                    vec![flags, width, precision, self.literal(Literal::Char(letter)), value],
                    Type::STRING,
                );
            }
        };
        // As in OCaml, a character ignores its width.
        if is_plain || matches!(letter, b'c' | b'C') {
            text
        } else {
            self.call("_pad", vec![flags, width, text], Type::STRING)
        }
    }

    fn count(&mut self, count: Option<Count>, default: i64) -> Expression {
        match count {
            Some(Count::Argument) => self.parameter(Type::INT),
            Some(Count::Fixed(value)) => self.int(value),
            None => self.int(default),
        }
    }

    fn parameter(&mut self, ty: Type) -> Expression {
        let (parameter, use_of_it) = self.inference.temporary("item", ty, self.span);
        self.parameters.push(parameter);
        use_of_it
    }

    fn call(&mut self, helper: &str, arguments: Vec<Expression>, result: Type) -> Expression {
        let prelude = self.inference.interfaces.first().map_or(&self.inference.module.interface, |prelude| prelude);
        let binding =
            prelude.find(Namespace::Value, &Name::from(helper), Author::Library).and_then(|meaning| meaning.binding());
        let (kind, ty) =
            self.inference.use_binding(binding.expect("the prelude defines the helpers of formats"), self.span);
        self.expression(ExpressionKind::Apply(Box::new(self.expression(kind, ty)), arguments), result)
    }

    fn int(&self, value: i64) -> Expression {
        self.literal(Literal::Int(value))
    }

    fn literal(&self, literal: Literal) -> Expression {
        let ty = literal_type(&literal);
        self.expression(ExpressionKind::Literal(literal), ty)
    }

    fn expression(&self, kind: ExpressionKind, ty: Type) -> Expression {
        Expression { kind, ty, span: self.span }
    }
}
