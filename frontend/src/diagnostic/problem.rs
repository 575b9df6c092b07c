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
    CurlyQuote {
        straight: char,
    },
    StrangeSpace(char),
    StrangeCharacter(char),
    ColourCode,
    NonAsciiName(char),
    /// If a quote seems to be missing earlier, has the one that is left over at the end.
    UnclosedString(Option<Span>),
    UnclosedComment {
        is_operator: bool,
    },
    UnclosedAttribute,
    InvalidCode,
    MalformedCharacter,
    MalformedNumber,
    IntegerTooLarge,
    Unexpected {
        expected: String,
        found: Option<String>,
        is_keyword: bool,
    },
    /// Something follows a complete declaration.
    Leftover(String),
    LowercaseConstructor,
    MissingLet,
    Unclosed {
        open: Span,
        close: &'static str,
        found: Option<String>,
    },
    MissingIn {
        keyword: Span,
        found: Option<String>,
    },
    UnfinishedDeclaration {
        is_semicolon: bool,
    },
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
    PolymorphicFields,
    LocalTypes,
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
    /// They differ in what a function takes, so the found type is the one that asks.
    pub in_parameter: bool,
    /// A function was found where none is expected.
    pub awaits_argument: bool,
}

/// Why a type is expected.
#[derive(Clone, Copy)]
pub enum Origin {
    Context,
    Argument {
        function: Span,
        is_overload: bool,
    },
    /// It is part of a type that is expected because of this.
    Part(Span),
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
    /// What does not fit is itself a pattern. Has the head of its `match`.
    Matched(Option<Span>),
    /// Has the variable in the first alternative of an or-pattern.
    Alternative(Span),
    Field {
        label: Span,
        cause: Option<Span>,
    },
    Indexed,
}

impl Origin {
    /// The code that asks for the type.
    pub fn cause(self) -> Option<Span> {
        match self {
            Self::Argument { function: span, .. }
            | Self::Part(span)
            | Self::Branch(span)
            | Self::Item(span)
            | Self::Annotation(span)
            | Self::Signature(span)
            | Self::Pattern(span) => Some(span),
            Self::Field { cause, .. } => cause,
            Self::Context
            | Self::Condition
            | Self::MissingElse
            | Self::Matched(_)
            | Self::Alternative(_)
            | Self::Indexed => None,
        }
    }

    /// Why a part of the type is expected.
    pub fn of_part(self) -> Self {
        match self {
            Self::Annotation(_) | Self::Signature(_) => self,
            _ => self.cause().map_or(Self::Context, Self::Part),
        }
    }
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

/// A goal, and the bindings that it came out of, from the outermost in, each with the place inside it that raised it.
pub struct Link {
    pub goal: Goal,
    pub through: Vec<(Declared, Span)>,
}

pub enum ConstraintProblem {
    Unsolved(Box<Unsolved>, Holder),
    Runaway {
        runaway: Runaway,
        chain: Vec<Link>,
    },
    TwoTypes {
        here: Goal,
        earlier: String,
        earlier_span: Span,
        /// One of them came from a local `overload`.
        was_overload: bool,
    },
}

pub struct Unsolved {
    /// Ends with the constraint itself.
    pub chain: Vec<Link>,
    pub cause: Cause,
    /// The nearest few, with their distances.
    pub candidates: Vec<(Declared, u64)>,
    pub candidate_count: usize,
    /// Something that would fit, but is not in scope.
    pub elsewhere: Option<(Declared, Absence)>,
    /// What else the same use needs in vain.
    pub others: Vec<Goal>,
}

#[derive(Clone)]
pub enum Absence {
    Later,
    Local,
    NotOpened(Name),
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

/// A likely cause, seen from further out than the error itself.
pub enum Hint {
    /// The two readings of `inject names in`.
    LetTookTheIn {
        keyword: Span,
        names: Span,
    },
    Restricted {
        keyword: Span,
        names: Span,
    },
    /// `inject f record` is `inject (f record)`.
    ReachesRight {
        keyword: Span,
        function: Span,
    },
    CommaBetweenFields,
    NotGeneralised(Declared),
}

pub enum Warning {
    MissedCases {
        examples: Vec<String>,
        is_match: bool,
        has_guards: bool,
    },
    /// Has the head of the `match`, and an earlier case that matches everything.
    Unreachable {
        head: Span,
        catch_all: Option<Span>,
    },
    DiscardedFunction(String),
    UnknownEscape,
    TooComplex,
    NeverRuns {
        name: Name,
        goal: Goal,
        raised: Span,
    },
    IdleInstance {
        instance: Declared,
        idleness: Idleness,
    },
}

/// Why a local instance solves nothing. The span is that of the goal.
pub enum Idleness {
    NothingRaised,
    NothingFits { goal: Goal, span: Span },
    Hidden { goal: Goal, span: Span },
    Tie { goal: Goal, span: Span, rival: Declared },
    Beaten { goal: Goal, span: Span, rival: Declared },
    Undetermined { goal: Goal, span: Span },
}
