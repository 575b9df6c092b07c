//! The typing rules of expressions.

use lwc_frontend::core_ir::{
    Arm, Constructor, Expression, ExpressionKind, ForLoop, Literal, Name, Substitution, Type, TypeId, VariableId,
};

use super::{Checked, Checker, State};

impl<'a> Checker<'a> {
    /// Checks an expression against the type that it carries, and returns that type.
    pub(super) fn expression(&mut self, expression: &'a Expression) -> Checked<TypeId> {
        self.proper_type(expression.ty)?;
        let derived = self.derive(&expression.kind, expression.ty)?;
        self.same("an expression", derived, expression.ty).map_err(|fault| at(expression, fault))?;
        Ok(derived)
    }

    pub(super) fn expect(&mut self, expression: &'a Expression, expected: TypeId) -> Checked {
        let found = self.expression(expression)?;
        self.same("an expression", found, expected).map_err(|fault| at(expression, fault))
    }

    fn expect_simple(&mut self, expression: &'a Expression, constructor: Constructor) -> Checked<TypeId> {
        let expected = self.simple(constructor);
        self.expect(expression, expected).map(|()| expected)
    }

    /// The type that an expression's parts give it. Where they leave that open, as in `[]`, it is the `stated` one.
    fn derive(&mut self, kind: &'a ExpressionKind, stated: TypeId) -> Checked<TypeId> {
        match kind {
            ExpressionKind::Literal(literal) => Ok(self.literal(literal)),
            ExpressionKind::Variable(variable, arguments) => self.variable(*variable, arguments),
            ExpressionKind::Lambda(parameters, body) => self.scoped(|checker| checker.lambda(parameters, body)),
            ExpressionKind::Apply(function, arguments) => self.apply(function, arguments),
            ExpressionKind::Primitive(primitive, arguments) => self.primitive(*primitive, arguments, stated),
            ExpressionKind::Let(declarations, body) => self.scoped(|checker| {
                declarations.iter().try_for_each(|declaration| checker.declaration(declaration))?;
                checker.expression(body)
            }),
            ExpressionKind::If(condition, then, otherwise) => {
                self.expect_simple(condition, Constructor::Bool)?;
                self.expect(then, stated)?;
                self.expression(otherwise)
            }
            ExpressionKind::Match(subject, arms) => {
                self.expression(subject)?;
                arms.iter().try_for_each(|arm| self.scoped(|checker| checker.arm(arm, subject.ty, stated)))?;
                Ok(stated)
            }
            ExpressionKind::While(condition, body) => {
                self.effect("a loop")?;
                self.expect_simple(condition, Constructor::Bool)?;
                self.loop_body(body)
            }
            ExpressionKind::For(for_loop) => self.scoped(|checker| checker.for_loop(for_loop)),
            ExpressionKind::Tuple(items) => {
                let items = items.iter().map(|item| self.expression(item)).collect::<Checked<_>>()?;
                Ok(self.types.constructor(Constructor::Tuple, items))
            }
            ExpressionKind::List(items) => self.sequence(items, Constructor::Data(self.list), stated),
            ExpressionKind::Array(items) => {
                if !items.is_empty() {
                    self.effect("an array")?;
                }
                self.sequence(items, Constructor::Array, stated)
            }
            ExpressionKind::Construct(index, argument) => match (argument, self.payload(stated, *index)?) {
                (Some(argument), Some(payload)) => self.expect(argument, payload).map(|()| stated),
                (None, None) => Ok(stated),
                _ => Err(self.wrong_payload(stated, *index)),
            },
            ExpressionKind::Record(fields, extended) => self.record(fields, extended.as_deref()),
            ExpressionKind::Select(record, label) => {
                self.expression(record)?;
                Ok(self.field(record.ty, label, 0)?.1)
            }
            ExpressionKind::Restrict(record, label) => {
                self.expression(record)?;
                let (position, _) = self.field(record.ty, label, 0)?;
                self.without(record.ty, &[position])
            }
        }
    }

    pub(super) fn wrong_payload(&self, ty: TypeId, index: usize) -> String {
        format!("variant {index} of {} has a missing or spare payload", self.type_text(ty))
    }

    pub(super) fn literal(&mut self, literal: &Literal) -> TypeId {
        self.simple(match literal {
            Literal::Int(_) => Constructor::Int,
            Literal::Float(_) => Constructor::Float,
            Literal::Bool(_) => Constructor::Bool,
            Literal::Char(_) => Constructor::Char,
            Literal::String(_) => Constructor::String,
        })
    }

    /// Calls are not among the effects found here, since a polymorphic value may give a function its dictionary.
    pub(super) fn effect(&self, what: &str) -> Checked {
        if self.must_be_pure { Err(format!("a polymorphic value holds {what} outside any function")) } else { Ok(()) }
    }

    fn variable(&mut self, variable: VariableId, arguments: &'a [TypeId]) -> Checked<TypeId> {
        match self.states[variable] {
            State::Unbound | State::OutOfScope => return Err(format!("{} is not in scope", self.name(variable))),
            State::BeingDefined if arguments.iter().any(|&argument| self.may_grow(argument)) => {
                return Err(format!("{} is polymorphically recursive", self.name(variable)));
            }
            _ => {}
        }
        let definition = &self.variables[variable];
        if arguments.len() != definition.type_parameters.len() {
            return Err(format!("{} has the wrong number of type arguments", self.name(variable)));
        }
        if arguments.is_empty() {
            return Ok(definition.ty);
        }
        if let Some(&instance) = self.instances.get(&(variable, arguments)) {
            return Ok(instance);
        }
        let pairs = definition.type_parameters.iter().copied().zip(arguments.iter().copied());
        pairs.clone().try_for_each(|(parameter, argument)| self.has_kind(argument, self.types.kind(parameter)))?;
        let instance = Substitution::new(pairs).apply(self.types, definition.ty);
        self.instances.insert((variable, arguments), instance);
        Ok(instance)
    }

    fn may_grow(&self, argument: TypeId) -> bool {
        let is_variable = matches!(&self.types[argument], Type::Variable(_, arguments) if arguments.is_empty());
        !is_variable && self.types.has_variables(argument)
    }

    fn lambda(&mut self, parameters: &[VariableId], body: &'a Expression) -> Checked<TypeId> {
        if parameters.is_empty() {
            return Err("a function has no parameters".into());
        }
        parameters.iter().try_for_each(|&parameter| self.bind_monomorphic(parameter))?;
        let outer = std::mem::replace(&mut self.must_be_pure, false);
        let result = self.expression(body)?;
        self.must_be_pure = outer;
        Ok(parameters.iter().rfold(result, |result, &parameter| {
            self.types.constructor(Constructor::Function, vec![self.variables[parameter].ty, result])
        }))
    }

    fn apply(&mut self, function: &'a Expression, arguments: &'a [Expression]) -> Checked<TypeId> {
        if arguments.is_empty() {
            return Err(at(function, "a call has no arguments".into()));
        }
        arguments.iter().try_fold(self.expression(function)?, |ty, argument| {
            let parts = self.arguments(ty, Constructor::Function).map_err(|fault| at(function, fault))?;
            let (parameter, result) = (parts[0], parts[1]);
            self.expect(argument, parameter).map(|()| result)
        })
    }

    fn arm(&mut self, arm: &'a Arm, subject: TypeId, result: TypeId) -> Checked {
        self.bind_pattern(&arm.pattern, subject)?;
        if let Some(guard) = &arm.guard {
            self.expect_simple(guard, Constructor::Bool)?;
        }
        self.expect(&arm.body, result)
    }

    fn for_loop(&mut self, for_loop: &'a ForLoop) -> Checked<TypeId> {
        self.effect("a loop")?;
        let int = self.expect_simple(&for_loop.first, Constructor::Int)?;
        self.expect(&for_loop.last, int)?;
        self.same("a loop's counter", self.variables[for_loop.counter].ty, int)?;
        self.bind_monomorphic(for_loop.counter)?;
        self.loop_body(&for_loop.body)
    }

    /// A loop drops the value of its body, and is itself of type `unit`.
    fn loop_body(&mut self, body: &'a Expression) -> Checked<TypeId> {
        self.expression(body)?;
        Ok(self.simple(Constructor::Tuple))
    }

    fn sequence(&mut self, items: &'a [Expression], constructor: Constructor, stated: TypeId) -> Checked<TypeId> {
        let item_type = self.arguments(stated, constructor)?[0];
        items.iter().try_for_each(|item| self.expect(item, item_type)).map(|()| stated)
    }

    fn record(&mut self, fields: &'a [(Name, Expression)], extended: Option<&'a Expression>) -> Checked<TypeId> {
        let fields = fields.iter().map(|(label, value)| Ok((label.clone(), self.expression(value)?)));
        let fields = fields.collect::<Checked<_>>()?;
        let extended = extended.map(|record| self.expression(record)).transpose()?;
        let rest = extended.map(|ty| self.arguments(ty, Constructor::Record).map(|row| row[0])).transpose()?;
        Ok(self.record_type(fields, rest))
    }
}

fn at(expression: &Expression, fault: String) -> String {
    let span = expression.span;
    format!("{fault}\n  at bytes {}..{} of {}", span.start, span.end, span.file)
}
