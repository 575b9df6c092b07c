//! What an instruction can do, and what passes need to know about it.

use super::{ClosureKind, FunctionId, GlobalId, RuntimeFunction, Scalar};

/// A comment lists the arguments where there are several. A *position* is a string for the message of a failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Int(IntOperation),
    /// Gives 0 or 1, as does `FloatCompare`.
    Compare(Comparison),
    Float(FloatOperation),
    FloatCompare(Comparison),
    FloatNegate,
    FloatAbsolute,
    SquareRoot,
    FloatOfInt,
    IntOfFloat,
    FloatBits,
    /// Condition, then the values for when it is not zero and for when it is.
    Select,
    SameObject,

    /// Makes the variant with this tag from its fields.
    Construct(usize),
    Tag,
    /// A tag and an index. The argument must be that variant.
    Field(usize, usize),
    /// Holds the first arguments of a function, and never all of them.
    Closure(FunctionId),
    /// One of the arguments that a closure holds.
    Held(usize),
    IsClosure(ClosureKind),
    Global(GlobalId),
    SetGlobal(GlobalId),

    RefNew,
    RefGet,
    RefSet,
    /// Length, item, position.
    ArrayMake,
    ArrayOf,
    /// These three work on arrays and strings, and check nothing.
    Length,
    ItemGet,
    ItemSet,
    /// Index, length, position.
    CheckIndex,
    /// Divisor, position.
    CheckDivisor,

    Call(Callee),
    Runtime(RuntimeFunction),

    /// The address of a word in this call's stack frame.
    StackSlot,
    /// A record in this call's stack frame, whose fields are all undefined.
    StackRecord,
    /// The address of a `Field` whose value is still undefined.
    FieldAddress(usize, usize),
    /// Address, value: gives a field or a stack slot its value.
    Fill,
    ReadSlot,

    /// The arena's top.
    Mark,
    /// A mark, then pointers: frees all above the mark, unless one of the pointers is there.
    ReleaseTo,
    /// Opens a scope in which pointers may be stored, and gives the three words that `Leave` takes.
    Enter,
    /// Frees all above the scope's boundary; if one of the arguments is there, raises the boundary to the top instead.
    Release,
    Leave,
    /// Frees all above the scope's boundary but what the argument reaches, and gives the moved argument.
    Compact,
    /// How many bytes are above the scope's boundary.
    YoungBytes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    Direct(FunctionId),
    /// The first argument is a closure, which is applied to the others.
    Closure,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IntOperation {
    Add,
    Subtract,
    Multiply,
    /// The divisor has passed `CheckDivisor`, as for `Remainder`.
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    ShiftRightLogical,
    RotateLeft,
    /// Gives -1, 0 or 1.
    Order,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatOperation {
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Comparison {
    pub fn holds<T: PartialOrd>(self, left: T, right: T) -> bool {
        match self {
            Self::Equal => left == right,
            Self::NotEqual => left != right,
            Self::Less => left < right,
            Self::LessOrEqual => left <= right,
            Self::Greater => left > right,
            Self::GreaterOrEqual => left >= right,
        }
    }

    /// The same test with its operands exchanged.
    pub fn swapped(self) -> Self {
        match self {
            Self::Equal | Self::NotEqual => self,
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
        }
    }

    /// The opposite test on integers. On floats it would be wrong for NaN.
    pub fn negated(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::GreaterOrEqual,
            Self::LessOrEqual => Self::Greater,
            Self::Greater => Self::LessOrEqual,
            Self::GreaterOrEqual => Self::Less,
        }
    }
}

impl Operation {
    /// Works on registers alone and cannot fault, so it may run where the source would not have run it.
    pub fn is_arithmetic(self) -> bool {
        use Operation::*;
        match self {
            Int(operation) => !matches!(operation, IntOperation::Divide | IntOperation::Remainder),
            Compare(_) | Float(_) | FloatCompare(_) | FloatNegate | FloatAbsolute | SquareRoot | FloatOfInt
            | IntOfFloat | FloatBits | Select | SameObject => true,
            _ => false,
        }
    }

    /// Depends only on its arguments, so that an earlier run can stand for a later one.
    pub fn is_repeatable(self) -> bool {
        use Operation::*;
        self.is_arithmetic() || matches!(self, Int(_) | Tag | Field(..) | Held(_) | IsClosure(_) | Global(_) | Length)
    }

    /// Can be dropped if its results are unused.
    pub fn is_removable(self) -> bool {
        use Operation::*;
        match self {
            Runtime(function) => function.is_pure(),
            Construct(_) | Closure(_) | RefNew | RefGet | ArrayOf | ItemGet => true,
            _ => self.is_repeatable(),
        }
    }

    /// May change a ref, an array or a string that is not its first argument.
    pub fn may_write_anything(self) -> bool {
        match self {
            Self::Runtime(function) => !function.is_pure(),
            _ => matches!(self, Self::Call(_)),
        }
    }

    /// Gives a new object in the arena.
    pub fn allocates(self) -> bool {
        use Operation::*;
        match self {
            Runtime(function) => function.result() == Scalar::String,
            Construct(_) | Closure(_) | RefNew | ArrayMake | ArrayOf | Compact => true,
            _ => false,
        }
    }
}
