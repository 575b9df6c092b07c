//! The tree that inference builds. It has the shape of the core IR, but its types may still change, and each
//! constraint is a hole that the solver fills later.

use crate::context::{BindingId, ConstraintId, ReferenceId};
use crate::core_ir::{DataId, Literal, Name, Primitive};
use crate::source::Span;
use crate::types::Type;

pub struct Declaration {
    pub kind: DeclarationKind,
    /// Whether a `let` that has this declaration can be a value.
    pub is_value: bool,
}

pub enum DeclarationKind {
    Value(Definition),
    Recursive(Vec<Definition>),
    Pattern(Box<Destructuring>),
}

pub struct Definition {
    pub binding: BindingId,
    /// One for each constraint that the binding keeps.
    pub dictionary: Vec<BindingId>,
    pub body: Expression,
}

pub struct Destructuring {
    pub pattern: Pattern,
    pub body: Expression,
    pub span: Span,
    /// The type variables of the names in the pattern, if they were generalised.
    pub quantified: Vec<Type>,
}

impl Declaration {
    /// Binds a name that the compiler made up, without generalising it.
    pub fn temporary(binding: BindingId, body: Expression) -> Self {
        Self {
            is_value: body.is_value(),
            kind: DeclarationKind::Value(Definition { binding, dictionary: Vec::new(), body }),
        }
    }

    pub fn effect(body: Expression) -> Self {
        let destructuring = Destructuring { pattern: Pattern::Wildcard, span: body.span, body, quantified: Vec::new() };
        Self { kind: DeclarationKind::Pattern(Box::new(destructuring)), is_value: false }
    }
}

pub struct Expression {
    pub kind: ExpressionKind,
    pub ty: Type,
    pub span: Span,
}

pub enum ExpressionKind {
    Literal(Literal),
    Reference(ReferenceId),
    /// A variable that is neither generalised nor constrained.
    Variable(BindingId),
    Constraint(ConstraintId),
    Lambda(Vec<BindingId>, Box<Expression>),
    Apply(Box<Expression>, Vec<Expression>),
    Primitive(Primitive, Vec<Expression>),
    Let(Vec<Declaration>, Box<Expression>),
    If(Box<[Expression; 3]>),
    Match(Box<Expression>, Vec<Arm>),
    While(Box<[Expression; 2]>),
    /// The counter, whether it ascends, and the first value, the last value and the body.
    For(BindingId, bool, Box<[Expression; 3]>),
    Tuple(Vec<Expression>),
    List(Vec<Expression>),
    Array(Vec<Expression>),
    Construct(usize, Option<Box<Expression>>),
    Record(Vec<(Name, Expression)>, Option<Box<Expression>>),
    Select(Box<Expression>, Name),
    Restrict(Box<Expression>, Name),
    /// Has been reported.
    Invalid,
}

pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Expression>,
    pub body: Expression,
}

#[derive(Clone)]
pub enum Pattern {
    Wildcard,
    Bind(BindingId, Box<Pattern>),
    Literal(Literal),
    CharRange(u8, u8),
    Tuple(Vec<Pattern>),
    Array(Vec<Pattern>),
    Construct(DataId, usize, Option<Box<Pattern>>),
    Record(Vec<(Name, Pattern)>, Option<BindingId>),
    Or(Vec<Pattern>),
}

impl Pattern {
    pub fn variables(&self, found: &mut Vec<BindingId>) {
        match self {
            Pattern::Wildcard | Pattern::Literal(_) | Pattern::CharRange(..) => {}
            Pattern::Bind(variable, pattern) => {
                pattern.variables(found);
                found.push(*variable);
            }
            Pattern::Tuple(items) | Pattern::Array(items) => items.iter().for_each(|item| item.variables(found)),
            Pattern::Construct(_, _, payload) => payload.iter().for_each(|payload| payload.variables(found)),
            Pattern::Record(fields, rest) => {
                fields.iter().for_each(|(_, field)| field.variables(found));
                found.extend(rest);
            }
            Pattern::Or(alternatives) => alternatives[0].variables(found),
        }
    }
}

impl Expression {
    pub fn unit(span: Span) -> Self {
        Self { kind: ExpressionKind::Tuple(Vec::new()), ty: Type::UNIT, span }
    }

    pub fn invalid(span: Span) -> Self {
        Self { kind: ExpressionKind::Invalid, ty: Type::ERROR, span }
    }

    pub fn after(self, declarations: Vec<Declaration>) -> Self {
        if declarations.is_empty() {
            return self;
        }
        Self { ty: self.ty, span: self.span, kind: ExpressionKind::Let(declarations, Box::new(self)) }
    }

    /// `inject`, and an `eject` that leaves a parameter, are functions by now.
    pub fn is_function(&self) -> bool {
        matches!(self.kind, ExpressionKind::Lambda(..))
    }

    /// Whether the text is that of a value, which may be generalised.
    pub fn is_value(&self) -> bool {
        use ExpressionKind::*;
        match &self.kind {
            Literal(_) | Reference(_) | Variable(_) | Constraint(_) | Lambda(..) | Invalid => true,
            Apply(..) | Primitive(..) | If(_) | Match(..) | While(_) | For(..) => false,
            Array(items) => items.is_empty(),
            Let(declarations, body) => declarations.iter().all(|declaration| declaration.is_value) && body.is_value(),
            Tuple(_) | List(_) | Construct(..) | Record(..) | Select(..) | Restrict(..) => {
                self.parts_outside_functions().into_iter().all(Expression::is_value)
            }
        }
    }

    /// The expressions directly inside this one that may run when it does.
    pub fn parts_outside_functions(&self) -> Vec<&Expression> {
        use ExpressionKind::*;
        match &self.kind {
            Literal(_) | Reference(_) | Variable(_) | Constraint(_) | Lambda(..) | Invalid => Vec::new(),
            Apply(function, arguments) => arguments.iter().chain([&**function]).collect(),
            Primitive(_, items) | Tuple(items) | List(items) | Array(items) => items.iter().collect(),
            Let(declarations, body) => {
                let bodies = declarations.iter().filter_map(|declaration| match &declaration.kind {
                    DeclarationKind::Value(definition) => Some(&definition.body),
                    DeclarationKind::Pattern(destructuring) => Some(&destructuring.body),
                    DeclarationKind::Recursive(_) => None,
                });
                bodies.chain([&**body]).collect()
            }
            If(parts) | For(_, _, parts) => parts.iter().collect(),
            While(parts) => parts.iter().collect(),
            Match(scrutinee, arms) => {
                arms.iter().flat_map(|arm| arm.guard.iter().chain([&arm.body])).chain([&**scrutinee]).collect()
            }
            Construct(_, payload) => payload.as_deref().into_iter().collect(),
            Record(fields, base) => fields.iter().map(|field| &field.1).chain(base.as_deref()).collect(),
            Select(record, _) | Restrict(record, _) => vec![record],
        }
    }
}
