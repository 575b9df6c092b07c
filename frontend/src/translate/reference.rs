//! Uses of bindings and of constraints: type arguments, dictionary arguments, and primitives.

use rustc_hash::FxHashMap;

use super::Translator;
use crate::context::{BindingKind, ConstraintId, Outcome, ReferenceId};
use crate::core_ir::{self as core, ExpressionKind as Core, Literal, TypeId, VariableId};
use crate::source::Span;
use crate::typed::{Expression, ExpressionKind as Typed};
use crate::types::Type;

/// One place in the source, with all that solves the constraints raised there.
struct Place {
    span: Span,
    /// The solutions that are needed more than once are built first.
    shared: FxHashMap<ConstraintId, VariableId>,
    declarations: Vec<core::Declaration>,
}

impl Translator<'_> {
    /// A function with any number of arguments.
    pub(super) fn call(
        &mut self,
        function: Expression,
        arguments: Vec<Expression>,
        ty: Type,
        span: Span,
    ) -> core::Expression {
        let ty = self.ty(ty);
        let reference = match function.kind {
            Typed::Reference(reference) => reference,
            Typed::Constraint(constraint) => match self.context.constraints[self.representative(constraint)].outcome {
                Outcome::Solved(reference) => reference,
                _ => return apply(self.dictionary_entry(constraint, function.span), self.all(arguments), ty, span),
            },
            _ => return apply(self.expression(function), self.all(arguments), ty, span),
        };
        let arguments = self.all(arguments);
        self.call_reference(reference, function.span, arguments, ty, span)
    }

    fn call_reference(
        &mut self,
        reference: ReferenceId,
        at: Span,
        arguments: Vec<core::Expression>,
        ty: TypeId,
        span: Span,
    ) -> core::Expression {
        let binding = self.context.references[reference].binding;
        if let Some((kind, _)) = self.built_in(reference).filter(|&(_, arity)| arguments.len() == arity) {
            return self.operation(kind, arguments, ty, at);
        }
        let mut place = Place { span: at, shared: FxHashMap::default(), declarations: Vec::new() };
        let call = match self.reference(reference, &mut place) {
            core::Expression { kind: Core::Apply(function, mut dictionary), .. } if self.values.contains(&binding) => {
                dictionary.extend(arguments);
                apply(*function, dictionary, ty, span)
            }
            function => apply(function, arguments, ty, span),
        };
        if place.declarations.is_empty() {
            call
        } else {
            core::Expression { kind: Core::Let(place.declarations, Box::new(call)), ty, span }
        }
    }

    /// A binding at its type arguments, applied to its dictionary.
    fn reference(&mut self, id: ReferenceId, place: &mut Place) -> core::Expression {
        let reference = &self.context.references[id];
        let (binding, type_arguments, dictionary) =
            (reference.binding, reference.type_arguments.clone(), reference.dictionary.clone());
        let (ty, span) = (self.ty(reference.ty), place.span);
        if let Some((kind, arity)) = self.built_in(id) {
            return self.operation_as_function(kind, arity, ty, span);
        }
        let mut dictionary: Vec<_> =
            dictionary.into_iter().map(|constraint| self.solution(constraint, place)).collect();
        dictionary.extend(self.delayed.contains(&binding).then(|| self.expression(Expression::unit(span))));
        let variable = self.variable(binding);
        let function = match type_arguments {
            Some(arguments) => core::Expression {
                kind: Core::Variable(
                    variable,
                    arguments.into_iter().map(|argument| self.type_argument(argument)).collect(),
                ),
                ty: self.curried(dictionary.iter().map(|entry| entry.ty), ty),
                span,
            },
            None => self.use_of(variable, span),
        };
        apply(function, dictionary, ty, span)
    }

    fn representative(&self, constraint: ConstraintId) -> ConstraintId {
        if let Outcome::SameAs(earlier) = self.context.constraints[constraint].outcome { earlier } else { constraint }
    }

    fn solution(&mut self, constraint: ConstraintId, place: &mut Place) -> core::Expression {
        let constraint = self.representative(constraint);
        let Outcome::Solved(reference) = self.context.constraints[constraint].outcome else {
            return self.dictionary_entry(constraint, place.span);
        };
        if !self.shared_goals.contains(&constraint) {
            return self.reference(reference, place);
        }
        if !place.shared.contains_key(&constraint) {
            let solution = self.reference(reference, place);
            let variable = self.new_variable(self.context.constraints[constraint].name.clone(), solution.ty);
            place.declarations.push(core::Declaration::Value(variable, solution));
            place.shared.insert(constraint, variable);
        }
        self.use_of(place.shared[&constraint], place.span)
    }

    fn dictionary_entry(&mut self, constraint: ConstraintId, span: Span) -> core::Expression {
        match self.context.constraints[constraint].outcome {
            Outcome::Kept { parameter: entry, .. } | Outcome::Injected { field: entry, .. } => {
                self.use_of(self.variable(entry), span)
            }
            _ => unreachable!("a constraint that is neither solved nor kept is an error"),
        }
    }

    /// What a reference stands for if it has no variable, and how many arguments that takes.
    fn built_in(&self, reference: ReferenceId) -> Option<(BindingKind, usize)> {
        let binding = self.context.references[reference].binding;
        match self.primitives.get(&binding).copied().unwrap_or(self.context.bindings[binding].kind) {
            kind @ BindingKind::External(primitive) => Some((kind, primitive.arity())),
            kind @ BindingKind::ShortCircuit { .. } => Some((kind, 2)),
            _ => None,
        }
    }

    fn operation(
        &mut self,
        kind: BindingKind,
        mut operands: Vec<core::Expression>,
        ty: TypeId,
        span: Span,
    ) -> core::Expression {
        let kind = match kind {
            BindingKind::External(primitive) => Core::Primitive(primitive, operands),
            _ => {
                let decides_on = kind == BindingKind::ShortCircuit { decides_on: true };
                let decided = Box::new(core::Expression { kind: Core::Literal(Literal::Bool(decides_on)), ty, span });
                let (right, left) = (Box::new(operands.remove(1)), Box::new(operands.remove(0)));
                if decides_on { Core::If(left, decided, right) } else { Core::If(left, right, decided) }
            }
        };
        core::Expression { kind, ty, span }
    }

    fn operation_as_function(&mut self, kind: BindingKind, arity: usize, ty: TypeId, span: Span) -> core::Expression {
        let (mut parameters, mut result) = (Vec::new(), ty);
        for letter in ('a'..).take(arity) {
            let (parameter, rest) = self.split_function(result);
            parameters.push(self.new_variable(letter.to_string().into(), parameter));
            result = rest;
        }
        let operands = parameters.iter().map(|&parameter| self.use_of(parameter, span)).collect();
        core::Expression {
            kind: Core::Lambda(parameters, Box::new(self.operation(kind, operands, result, span))),
            ty,
            span,
        }
    }
}

fn apply(function: core::Expression, arguments: Vec<core::Expression>, ty: TypeId, span: Span) -> core::Expression {
    if arguments.is_empty() {
        function
    } else {
        core::Expression { kind: Core::Apply(Box::new(function), arguments), ty, span }
    }
}
