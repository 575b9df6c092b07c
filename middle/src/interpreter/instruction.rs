//! The instructions of the interpreter's stack machine.

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use lwc_frontend::core_ir::{Expression, Name, Pattern, Primitive, VariableId};
use lwc_frontend::source::Span;

use super::value::{ConstructorId, FunctionId, Value};

pub struct Code<'a> {
    /// The top level starts at the first one, and functions' bodies lie where they were written.
    pub instructions: Vec<Instruction<'a>>,
    pub labels: PrimaryMap<Label, usize>,
    pub functions: PrimaryMap<FunctionId, Function>,
    pub constructors: PrimaryMap<ConstructorId, ConstructorInfo<'a>>,
    pub nil: ConstructorId,
    pub cons: ConstructorId,
    /// Where each variable lives in the function that binds it.
    pub homes: SecondaryMap<VariableId, Place>,
    /// The size of the top level's frame, which holds the globals.
    pub top_level_slots: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Label(u32);
entity_impl!(Label);

#[derive(Clone, Copy, Default)]
pub struct Function {
    pub entry: usize,
    pub arity: usize,
    /// The size of its frame, which starts with the arguments.
    pub slots: usize,
}

pub struct ConstructorInfo<'a> {
    pub name: &'a str,
    /// Its position in its type.
    pub index: usize,
}

#[derive(Clone, Copy)]
pub enum Place {
    /// A slot in the running function's frame.
    Local(usize),
    /// A slot in the top level's frame.
    Global(usize),
    Captured(usize),
    /// A member of the running function's recursive group. It captures the same values, so no cycle is needed.
    Sibling(FunctionId),
}

impl Default for Place {
    fn default() -> Self {
        Self::Local(0)
    }
}

/// Each takes its operands from the top of the stack, the last one uppermost, and leaves its result there.
pub enum Instruction<'a> {
    Constant(Value),
    Load(Place),
    /// Pops a value into a slot of the running function.
    Store(usize),
    Pop,
    Jump(Label),
    /// Pops a condition.
    JumpUnless(Label),
    /// Binds the pattern's variables to parts of the value in a slot, or else jumps.
    Match(usize, &'a Pattern, Label),
    NoMatchingCase(Span),
    /// Pushes a closure for each function of a group, from a number of values to capture.
    Closures {
        first: FunctionId,
        members: usize,
        captured: usize,
    },
    /// Takes a function and this many arguments.
    Call(usize),
    TailCall(usize),
    Return,
    Halt,
    Primitive(Primitive, Span),
    Tuple(usize),
    List(usize),
    Array(usize),
    Construct(ConstructorId),
    /// Pushes the payload of the variant in a slot, or jumps if it has none.
    Payload(usize, Label),
    /// Takes a value for each of these fields and then, if it extends one, a record.
    Record {
        fields: &'a [(Name, Expression)],
        extends: bool,
    },
    Select(&'a Name),
    Restrict(&'a Name),
}
