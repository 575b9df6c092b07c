//! The core IR: a whole program, typed, with type abstraction and dictionaries explicit.
//!
//! Modules, overloads, implicits, `inject` and `eject` are gone. A constraint that a binding keeps is an ordinary
//! parameter, and what solves a constraint is an ordinary argument. Evaluation is strict and left to right.

mod primitive;
mod types;

use std::sync::Arc;

use cranelift_entity::{PrimaryMap, entity_impl};

use crate::source::Span;
pub use primitive::{Primitive, RuntimeFunction, Scalar};
pub use types::{Constructor, Kind, Substitution, Type, TypeId, TypeVariable, Types};

pub type Name = Arc<str>;

/// Gives `file:line:column` for a span in the user's code, and nothing for one in the library.
pub type Locate<'a> = &'a dyn Fn(Span) -> Option<String>;

/// Each variable is bound in exactly one place.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VariableId(u32);
entity_impl!(VariableId, "variable");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DataId(u32);
entity_impl!(DataId, "data");

#[derive(Debug)]
pub struct Program {
    pub types: Types,
    pub data_types: PrimaryMap<DataId, DataType>,
    /// The type `'a list`: constructor 0 is `[]`, and constructor 1 is `::` of `'a * 'a list`.
    pub list: DataId,
    pub variables: PrimaryMap<VariableId, Variable>,
    /// The top level of every module, in the order in which it runs.
    pub declarations: Vec<Declaration>,
}

/// A variant type. Its recursion is regular, so it has finitely many instances inside it.
#[derive(Debug)]
pub struct DataType {
    pub name: Name,
    pub parameters: Vec<TypeVariable>,
    pub variants: Vec<Variant>,
}

#[derive(Debug)]
pub struct Variant {
    pub name: Name,
    /// Several arguments are one tuple.
    pub payload: Option<TypeId>,
}

#[derive(Debug)]
pub struct Variable {
    /// For people only; a module's top-level names are qualified, as in `List.map`.
    pub name: Name,
    /// Empty unless a `Value` or `Recursive` declaration binds the variable. Members of a group may share some.
    pub type_parameters: Vec<TypeVariable>,
    pub ty: TypeId,
}

#[derive(Debug)]
pub enum Declaration {
    /// If the variable has type parameters, the expression has no effect and makes no `ref` or array outside a
    /// function, so it may be evaluated any number of times.
    Value(VariableId, Expression),
    /// Every expression is a `Lambda`. A use inside the group gives type arguments like any other use, and they are
    /// type variables or closed types, so that the group has finitely many instances.
    Recursive(Vec<(VariableId, Expression)>),
    /// Fails at the span if the pattern does not match. With a wildcard, this is the left side of `;`.
    Pattern(Pattern, Expression, Span),
}

#[derive(Debug)]
pub struct Expression {
    pub kind: ExpressionKind,
    /// A type variable that no enclosing declaration binds is one that nothing constrains.
    pub ty: TypeId,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExpressionKind {
    Literal(Literal),
    /// A variable, with one type for each of its type parameters.
    Variable(VariableId, Vec<TypeId>),
    /// A curried function of one or more parameters.
    Lambda(Vec<VariableId>, Box<Expression>),
    /// Evaluates the function, then all of the arguments, then applies it to them one by one.
    Apply(Box<Expression>, Vec<Expression>),
    /// Has exactly as many arguments as the primitive takes. A failure is reported at this expression's span.
    Primitive(Primitive, Vec<Expression>),
    /// Each declaration sees those before it.
    Let(Vec<Declaration>, Box<Expression>),
    If(Box<Expression>, Box<Expression>, Box<Expression>),
    /// Fails at this expression's span if no arm matches.
    Match(Box<Expression>, Vec<Arm>),
    While(Box<Expression>, Box<Expression>),
    For(Box<ForLoop>),
    /// `()` is the tuple of no items.
    Tuple(Vec<Expression>),
    List(Vec<Expression>),
    Array(Vec<Expression>),
    /// The variant with this index in the expression's type.
    Construct(usize, Option<Box<Expression>>),
    /// Fields as written, then the record that they extend. Of two fields with one label, the first is the newer.
    Record(Vec<(Name, Expression)>, Option<Box<Expression>>),
    /// The newest field with this label.
    Select(Box<Expression>, Name),
    /// The record without the newest field with this label.
    Restrict(Box<Expression>, Name),
}

#[derive(Debug)]
pub struct ForLoop {
    pub counter: VariableId,
    pub first: Expression,
    pub last: Expression,
    pub ascending: bool,
    pub body: Expression,
}

#[derive(Debug)]
pub struct Arm {
    pub pattern: Pattern,
    /// Evaluated at most once: if it is false, matching goes on with the next arm.
    pub guard: Option<Expression>,
    pub body: Expression,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Int(i64),
    Float(f64),
    Bool(bool),
    Char(u8),
    String(Arc<[u8]>),
}

/// A pattern has the type of the value that it is matched against.
#[derive(Clone, Debug)]
pub enum Pattern {
    Wildcard,
    /// `pattern as variable`; a plain variable binds a wildcard.
    Bind(VariableId, Box<Pattern>),
    Literal(Literal),
    /// Both ends are included.
    CharRange(u8, u8),
    Tuple(Vec<Pattern>),
    /// Matches arrays of exactly this length.
    Array(Vec<Pattern>),
    /// Has a pattern if and only if the variant has a payload.
    Construct(usize, Option<Box<Pattern>>),
    /// The nth mention of a label matches its nth newest field. The last part matches the remaining record.
    Record(Vec<(Name, Pattern)>, Option<Box<Pattern>>),
    /// Every alternative binds the same variables.
    Or(Vec<Pattern>),
}
