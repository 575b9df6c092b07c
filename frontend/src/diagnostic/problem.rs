//! Everything that can be wrong with a program, as data. Types are already printed, since they change afterwards.

use crate::core_ir::Name;
use crate::scope::Namespace;
use crate::source::{EncodingFault, Span};
use crate::types::kind::Kind;

macro_rules! problems {
    ($($variant:ident($family:ident),)*) => {
        pub enum Problem {
            $($variant($family),)*
        }

        $(impl From<$family> for Problem {
            fn from(problem: $family) -> Self {
                Self::$variant(problem)
            }
        })*
    };
}

problems! {
    Syntax(SyntaxProblem),
    Module(ModuleProblem),
    Name(NameProblem),
    Type(TypeProblem),
    Constraint(ConstraintProblem),
    Conversion(ConversionProblem),
    Warning(Warning),
}

/// Where a variant has `found`, nothing means that the declaration ended.
pub enum SyntaxProblem {
    Encoding(EncodingFault),
    CurlyQuote { straight: char },
    StrangeSpace(char),
    StrangeCharacter(char),
    NonAsciiName(char),
    UnclosedString,
    UnclosedComment { is_operator: bool },
    UnclosedAttribute,
    InvalidCode,
    MalformedCharacter,
    MalformedNumber,
    IntegerTooLarge,
    Unexpected { expected: String, found: Option<String>, is_keyword: bool },
    Unclosed { open: Span, close: &'static str, found: Option<String> },
    MissingIn { keyword: Span, found: Option<String> },
    UnfinishedDeclaration { is_semicolon: bool },
    NotAssignable,
    Missing(Feature),
    TooManyBrackets,
    TooDeep,
}

/// What OCaml has and Lw has not.
#[derive(Clone, Copy)]
pub enum Feature {
    Exceptions,
    Functors,
    Signatures,
    Modules,
    Objects,
    LabelledArguments,
    MutableFields,
    MutableStrings,
    PolymorphicVariants,
    Lazy,
    Gadts,
    LibrarySyntax,
}

pub enum ModuleProblem {
    NotFound {
        name: Name,
        file_name: String,
        places: Vec<String>,
        similar: Option<Name>,
    },
    Unreadable {
        path: String,
        reason: String,
    },
    /// Each module that is named, and where.
    Cycle(Vec<(Name, Span)>),
}

pub enum NameProblem {
    Unknown { namespace: Namespace, module: Option<Name>, name: Name, whereabouts: Whereabouts },
    NotOverloaded { name: Name, plain: Option<Span>, similar: Option<Name> },
    Repeated { name: Name, earlier: Span },
    NotInEveryAlternative(Name),
    UnboundTypeVariable(Name),
    UnknownPrimitive(Name),
}

pub enum Whereabouts {
    BeingDefined(Span),
    Later(Span),
    InModule(Name),
    Similar(Option<Name>),
}

pub enum TypeProblem {
    Mismatch(Box<Mismatch>),
    ExtraArgument { ty: String, takes: usize, function: Span, argument: Span },
    CurriedConstructor(Name),
    Payload { constructor: Name, takes_one: bool },
    NotRecord(String),
    NoSuchField { label: Name, labels: Vec<Name> },
    Format(FormatFault),
    FormatNotLiteral(Name),
    RecursiveValue(Name),
    NotGeneral(Name),
    Kind { found: Kind, expected: Kind },
    Arity { name: Name, takes: usize, given: usize, kind: Kind },
    CyclicAlias { name: Name, is_record: bool },
    Irregular(Name),
    TooLarge(Name),
}

pub enum FormatFault {
    UnknownConversion(char),
    Unfinished,
    TooWide,
}

pub struct Mismatch {
    pub found: String,
    pub expected: String,
    pub origin: Origin,
    pub difference: Difference,
    /// The field in which they differ, with its found and its expected type.
    pub field: Option<(Name, String, String)>,
    /// A function was found where none is expected.
    pub awaits_argument: bool,
}

/// Why a type is expected.
#[derive(Clone, Copy)]
pub enum Origin {
    Context,
    /// Has the function.
    Argument(Span),
    Condition,
    MissingElse,
    /// Has the first branch.
    Branch(Span),
    /// Has the first item.
    Item(Span),
    Annotation(Span),
    Signature(Span),
    /// Has the pattern of the `let`.
    Pattern(Span),
    /// What does not fit is itself a pattern.
    Matched,
    /// Has the variable in the first alternative of an or-pattern.
    Alternative(Span),
    /// Has the label.
    Field(Span),
    Indexed,
}

pub enum Difference {
    Parts { found: String, expected: String },
    Fields { missing: Vec<Name>, extra: Vec<Name>, found_is_open: bool, expected_is_open: bool },
    Infinite,
    Kinds,
}

/// A constraint.
#[derive(Debug)]
pub struct Goal {
    pub name: Name,
    pub is_implicit: bool,
    pub ty: String,
}

/// A binding, an instance or a signature.
#[derive(Debug)]
pub struct Declared {
    pub name: Name,
    pub span: Span,
    pub ty: String,
    pub is_instance: bool,
}

/// A goal, and the bindings that it came out of, from the outermost in: the name of each, whether it is an instance,
/// and where the goal was raised inside it.
pub struct Link {
    pub goal: Goal,
    pub through: Vec<(Name, bool, Span)>,
}

pub enum ConstraintProblem {
    /// Has the module of what is `elsewhere`, unless that is in the same file.
    Unsolved {
        unsolved: Box<Unsolved>,
        holder: Holder,
        module: Option<Name>,
    },
    Runaway {
        runaway: Runaway,
        chain: Vec<Link>,
    },
    TwoTypes {
        here: Goal,
        earlier: String,
        earlier_span: Span,
    },
}

pub struct Unsolved {
    /// Ends with the constraint itself.
    pub chain: Vec<Link>,
    pub cause: Cause,
    /// The nearest few, with their distances.
    pub candidates: Vec<(Declared, u64)>,
    pub candidate_count: usize,
    /// Something that would fit, but is declared later or in a module that is not open.
    pub elsewhere: Option<Declared>,
}

pub enum Cause {
    Unbound {
        similar: Option<Name>,
    },
    Differs {
        binding: Declared,
        is_signature: bool,
    },
    /// Has a few of the instances that do not fit, and the plain binding of the name.
    NoCandidate {
        others: Vec<Declared>,
        other_count: usize,
        plain: Option<Span>,
    },
    Tie,
    Ambiguous,
    WouldNotEnd,
}

/// What could not keep a constraint.
#[derive(Clone)]
pub enum Holder {
    Expression,
    Stateful(Name),
    OwnName { is_instance: bool, span: Span },
}

pub enum Runaway {
    Cycle,
    TooDeep,
    GoalTooLarge,
    TooManyGoals,
}

pub enum ConversionProblem {
    NothingToInject { operand: Span },
    NotRaised { name: Name, raised: Vec<Name> },
    NothingToEject { ty: String },
    UnknownField { name: Name, labels: Vec<Name> },
    FieldDiffers { field: String, signature: Declared },
}

/// How `inject names in` was read.
#[derive(Clone, Copy)]
pub enum Reading {
    LetTookTheIn { keyword: Span, names: Span },
    Restricted { keyword: Span, names: Span },
}

pub enum Warning {
    MissedCases { examples: Vec<String>, is_match: bool, has_guards: bool },
    Unreachable,
    UnknownEscape,
    TooComplex,
    NeverRuns { name: Name, goal: Goal, raised: Span },
    IdleInstance { instance: Declared, idleness: Idleness },
}

/// Why a local instance solves nothing. The span is that of the goal.
pub enum Idleness {
    NothingRaised,
    NothingFits { goal: Goal, span: Span },
    Tie { goal: Goal, span: Span, rival: Declared },
    Beaten { goal: Goal, span: Span, rival: Declared },
    Undetermined { goal: Goal, span: Span },
}
