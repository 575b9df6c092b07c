//! Applying functions and constructors.

use super::Inference;
use super::expression::{Expected, INVALID, Inferred};
use crate::context::Meaning;
use crate::core_ir::DataId;
use crate::diagnostic::{Hint, Origin, TypeProblem};
use crate::scope::Namespace;
use crate::solve::describe;
use crate::syntax::ast;
use crate::typed::{Expression, ExpressionKind};
use crate::types::print::Printer;
use crate::types::{Constructor, Node, Type};

/// A constructor at fresh type arguments.
pub(super) struct Variant {
    pub data: DataId,
    pub index: usize,
    pub ty: Type,
    pub payload: Option<Type>,
}

impl Inference {
    pub(super) fn application(&mut self, function: &ast::Expression, arguments: &[ast::Expression]) -> Inferred {
        if let Some((path, destination)) = self.format_function(function) {
            return self.formatting(path, destination, arguments);
        }
        if let ast::ExpressionKind::Construct(path, Some(_)) = &function.kind {
            self.report(arguments[0].span, TypeProblem::CurriedConstructor(path.name.clone()));
            return INVALID;
        }
        let function = self.infer(function);
        self.apply(function, arguments)
    }

    pub(super) fn apply(&mut self, function: Expression, arguments: &[ast::Expression]) -> Inferred {
        // With too many arguments, the types of the others would only mislead.
        if let Some(takes) = self.arity_below(function.ty, arguments.len()) {
            arguments[..takes].iter().for_each(|argument| _ = self.check(argument, Type::ERROR.into()));
            self.report_extra_argument(&function, takes, &arguments[takes]);
            return INVALID;
        }

        let origin = Origin::Argument {
            function: function.span,
            is_overload: matches!(function.kind, ExpressionKind::Constraint(_)),
        };
        let (mut ty, mut has_failed) = (function.ty, false);
        let mut checked = Vec::with_capacity(arguments.len());
        for argument in arguments {
            let Some((parameter, result)) = self.function_type(ty) else {
                if !has_failed {
                    self.report_extra_argument(&function, checked.len(), argument);
                }
                return INVALID;
            };
            // One wrong operator, or one argument left out, would make all the others wrong too.
            let parameter = if has_failed { Type::ERROR } else { parameter };
            let errors_before = self.context.report.error_count();
            let argument = self.check(argument, Expected { ty: parameter, origin });
            if self.context.report.error_count() > errors_before && !argument.is_function() {
                self.hint_at_weak_binding(checked.iter().chain([&function]), errors_before);
            }
            has_failed |= argument.ty == Type::ERROR;
            checked.push(argument);
            ty = result;
        }
        (ExpressionKind::Apply(Box::new(function), checked), if has_failed { Type::ERROR } else { ty })
    }

    /// How many arguments a type takes, if that is known to be fewer than these.
    fn arity_below(&mut self, mut ty: Type, count: usize) -> Option<usize> {
        for takes in 0..count {
            match self.context.store.view(ty) {
                Node::Constructor(Constructor::Function, parts) => ty = parts[1],
                node => return matches!(node, Node::Constructor(..)).then_some(takes),
            }
        }
        None
    }

    fn hint_at_weak_binding<'a>(&mut self, mut earlier: impl Iterator<Item = &'a Expression>, first_error: usize) {
        let context = &mut self.context;
        let weak = earlier.find_map(|expression| match expression.kind {
            ExpressionKind::Reference(reference) => {
                Some(context.references[reference].binding).filter(|&binding| context.bindings[binding].is_weak)
            }
            _ => None,
        });
        if let Some(binding) = weak {
            let binding = describe::declared(context, binding);
            context.report.add_hint(first_error, Hint::NotGeneralised(binding));
        }
    }

    /// The parameter and the result, if the type can be a function's.
    pub(super) fn function_type(&mut self, ty: Type) -> Option<(Type, Type)> {
        self.context.store.as_function(ty).or_else(|| {
            let (parameter, result) = (self.context.fresh(), self.context.fresh());
            let function = self.context.store.function(parameter, result);
            self.context.store.unify(function, ty).ok().map(|()| (parameter, result))
        })
    }

    fn report_extra_argument(&mut self, function: &Expression, takes: usize, argument: &ast::Expression) {
        let ty = Printer::for_message().print(&mut self.context.store, function.ty);
        let span = if takes == 0 { function.span } else { argument.span };
        self.report(span, TypeProblem::ExtraArgument { ty, takes, function: function.span, argument: argument.span });
    }

    /// As in OCaml, an expected type that has a constructor of this name decides which one is meant.
    pub(super) fn variant(&mut self, path: &ast::Path, expected: Type) -> Option<Variant> {
        let in_scope = match self.find(Namespace::Constructor, path) {
            Some(&Meaning::Constructor(data, index)) => Some((data, index)),
            _ => None,
        };
        let by_type = match self.context.store.view(expected) {
            Node::Constructor(Constructor::Data(data), _)
                if path.module.is_none() && in_scope.is_none_or(|found| found.0 != data) =>
            {
                let definition = &self.context.store.data_types[data];
                let is_visible = !definition.is_private || definition.span.file == path.span.file;
                definition
                    .variants
                    .iter()
                    .position(|variant| is_visible && variant.0 == path.name)
                    .map(|index| (data, index))
            }
            _ => None,
        };
        let Some((data, index)) = by_type.or(in_scope) else {
            self.resolve(Namespace::Constructor, path);
            return None;
        };
        let store = &mut self.context.store;
        let (ty, arguments) = match store.arguments_of(expected, Constructor::Data(data)) {
            Some(arguments) => (expected, arguments.to_vec()),
            None => {
                let arguments = store.fresh_copies(&store.data_types[data].parameters.clone(), self.context.level);
                (store.constructor(Constructor::Data(data), &arguments), arguments)
            }
        };
        Some(Variant { data, index, ty, payload: store.payload(data, index, &arguments) })
    }

    pub(super) fn construction(
        &mut self,
        path: &ast::Path,
        payload: Option<&ast::Expression>,
        expected: Type,
    ) -> Inferred {
        let variant = self.variant(path, expected);
        match (variant, payload) {
            (Some(Variant { index, ty, payload: None, .. }), None) => (ExpressionKind::Construct(index, None), ty),
            (Some(Variant { index, ty, payload: Some(expected), .. }), Some(payload)) => {
                let origin = Origin::Argument { function: path.span, is_overload: false };
                let payload = self.check(payload, Expected { ty: expected, origin });
                (ExpressionKind::Construct(index, Some(Box::new(payload))), ty)
            }
            // A constructor without its argument is a function.
            (Some(Variant { index, ty, payload: Some(payload_type), .. }), None) => {
                let (parameter, payload) = self.temporary("payload", payload_type, path.span);
                let body =
                    Expression { kind: ExpressionKind::Construct(index, Some(Box::new(payload))), ty, span: path.span };
                (ExpressionKind::Lambda(vec![parameter], Box::new(body)), self.context.store.function(payload_type, ty))
            }
            (variant, payload) => {
                if variant.is_some() {
                    self.report(path.span, TypeProblem::Payload { constructor: path.name.clone(), takes_one: false });
                }
                payload.map(|payload| self.check(payload, Type::ERROR.into()));
                INVALID
            }
        }
    }
}
