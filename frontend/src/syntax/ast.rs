//! The syntax tree. Operators are applications of their names, and `let f x = e` is `let f = fun x -> e`.

use crate::core_ir::{Literal, Name};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Identifier {
    pub name: Name,
    pub span: Span,
}

/// A name, perhaps in a module.
#[derive(Clone, Debug)]
pub struct Path {
    pub module: Option<Name>,
    pub name: Name,
    pub span: Span,
}

impl From<Identifier> for Path {
    fn from(Identifier { name, span }: Identifier) -> Self {
        Self { module: None, name, span }
    }
}

#[derive(Debug, Default)]
pub struct File {
    pub items: Vec<Item>,
    /// The first mention of each module.
    pub imports: Vec<Identifier>,
    /// Every name that is written after a `?`.
    pub implicits: Vec<Name>,
}

#[derive(Debug)]
pub enum Item {
    Declaration(Declaration),
    Types {
        recursive: bool,
        definitions: Vec<TypeDefinition>,
    },
    External {
        name: Identifier,
        ty: Type,
        primitive: Identifier,
    },
    /// Text that did not parse: the value that it surely defines, and all names that it may define.
    Broken {
        defined: Option<Identifier>,
        mentioned: Vec<Name>,
    },
}

/// What may stand both at top level and before `in`.
#[derive(Debug)]
pub enum Declaration {
    Let(Group),
    Overload(Vec<(Identifier, Type)>),
    Open(Identifier),
    /// The left side of `;`, or an expression at top level.
    Effect(Expression),
}

/// Bindings joined by `and`.
#[derive(Debug)]
pub struct Group {
    pub recursive: bool,
    pub bindings: Vec<Binding>,
    /// The keyword `let`.
    pub span: Span,
}

#[derive(Debug)]
pub struct Binding {
    pub target: Target,
    /// The variables before the dot in `let f : 'a. t = e`.
    pub quantified: Vec<Identifier>,
    pub body: Expression,
}

#[derive(Debug)]
pub enum Target {
    Name(Identifier),
    Instance(Identifier),
    Pattern(Pattern),
}

#[derive(Debug)]
pub struct Expression {
    pub kind: ExpressionKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExpressionKind {
    Literal(Literal),
    Name(Path),
    Implicit(Name),
    Construct(Path, Option<Box<Expression>>),
    Lambda(Vec<Pattern>, Box<Expression>),
    /// `function`, with the span of the keyword.
    Function(Span, Vec<Arm>),
    Apply(Box<Expression>, Vec<Expression>),
    /// A whole run of `let … in` and `;`, so that a long one is not a deep tree.
    Block(Vec<Declaration>, Box<Expression>),
    If(Box<Expression>, Box<Expression>, Option<Box<Expression>>),
    /// Has the span from `match` to `with`.
    Match(Span, Box<Expression>, Vec<Arm>),
    While(Box<Expression>, Box<Expression>),
    For(Box<ForLoop>),
    Assert(Box<Expression>),
    Annotated(Box<Expression>, Box<Type>),
    Tuple(Vec<Expression>),
    List(Vec<Expression>),
    Array(Vec<Expression>),
    /// The container, the index, and the new item if there is one.
    Index(Indexing, Vec<Expression>),
    Record(Vec<(Identifier, Expression)>, Option<Box<Expression>>),
    Update(Box<Expression>, Vec<(Identifier, Expression)>),
    Select(Box<Expression>, Identifier),
    Restrict(Box<Expression>, Identifier),
    Inject(Box<Conversion>),
    Eject(Box<Conversion>),
}

#[derive(Clone, Copy, Debug)]
pub enum Indexing {
    ArrayGet,
    ArraySet,
    StringGet,
}

/// `inject` or `eject`.
#[derive(Debug)]
pub struct Conversion {
    pub keyword: Span,
    /// Empty unless this is the restricted form.
    pub names: Vec<Identifier>,
    pub operand: Expression,
    /// The operand is names followed by an `in`, which a `let` took.
    pub yielded_in: bool,
}

#[derive(Debug)]
pub struct ForLoop {
    pub counter: Identifier,
    pub first: Expression,
    pub last: Expression,
    pub ascending: bool,
    pub body: Expression,
}

#[derive(Debug)]
pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Expression>,
    pub body: Expression,
}

#[derive(Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum PatternKind {
    Wildcard,
    Variable(Identifier),
    Alias(Box<Pattern>, Identifier),
    Literal(Literal),
    CharRange(u8, u8),
    Tuple(Vec<Pattern>),
    List(Vec<Pattern>),
    Array(Vec<Pattern>),
    Construct(Path, Option<Box<Pattern>>),
    /// The fields, and a name for the remaining record.
    Record(Vec<(Identifier, Pattern)>, Option<Identifier>),
    Or(Vec<Pattern>),
    Annotated(Box<Pattern>, Box<Type>),
}

impl Pattern {
    /// Visits the names that the pattern binds.
    pub fn each_variable<'a>(&'a self, visit: &mut impl FnMut(&'a Identifier)) {
        match &self.kind {
            PatternKind::Wildcard | PatternKind::Literal(_) | PatternKind::CharRange(..) => {}
            PatternKind::Variable(name) => visit(name),
            PatternKind::Alias(pattern, name) => {
                pattern.each_variable(visit);
                visit(name);
            }
            PatternKind::Tuple(items) | PatternKind::List(items) | PatternKind::Array(items) => {
                items.iter().for_each(|item| item.each_variable(visit));
            }
            PatternKind::Construct(_, payload) => payload.iter().for_each(|payload| payload.each_variable(visit)),
            PatternKind::Record(fields, rest) => {
                fields.iter().for_each(|(_, field)| field.each_variable(visit));
                rest.iter().for_each(visit);
            }
            PatternKind::Or(alternatives) => alternatives[0].each_variable(visit),
            PatternKind::Annotated(pattern, _) => pattern.each_variable(visit),
        }
    }
}

#[derive(Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum TypeKind {
    Wildcard,
    /// Has arguments if it stands for a constructor.
    Variable(Identifier, Vec<Type>),
    Named(Path, Vec<Type>),
    /// The parameter and the result.
    Function(Vec<Type>),
    Tuple(Vec<Type>),
    Record(Vec<(Identifier, Type)>, Option<Box<Type>>),
}

impl Type {
    /// Visits this type and all types inside it.
    pub fn each_part<'a>(&'a self, visit: &mut impl FnMut(&'a Type)) {
        visit(self);
        match &self.kind {
            TypeKind::Wildcard => {}
            TypeKind::Variable(_, parts)
            | TypeKind::Named(_, parts)
            | TypeKind::Function(parts)
            | TypeKind::Tuple(parts) => parts.iter().for_each(|part| part.each_part(visit)),
            TypeKind::Record(fields, rest) => {
                fields.iter().map(|(_, field)| field).chain(rest.as_deref()).for_each(|part| part.each_part(visit));
            }
        }
    }
}

#[derive(Debug)]
pub struct TypeDefinition {
    pub name: Identifier,
    pub parameters: Vec<Identifier>,
    pub body: TypeBody,
}

#[derive(Debug)]
pub enum TypeBody {
    Alias(Type),
    Variants { is_private: bool, variants: Vec<(Identifier, Option<Type>)> },
}
