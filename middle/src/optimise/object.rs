//! Tuples, records, variants and closures are all one thing to the optimiser: an immutable object with a head and
//! parts. That is why a dictionary and a record of known functions can both cost nothing.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use crate::ir::{Atom, Body, FunctionId, Instruction, Operation, Program, StaticKind, TypeId, Value};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Head {
    Variant(usize),
    /// A function, and how many arguments the closure holds.
    Closure(FunctionId, usize),
}

impl Head {
    pub fn make(self) -> Operation {
        match self {
            Self::Variant(tag) => Operation::Construct(tag),
            Self::Closure(function, _) => Operation::Closure(function),
        }
    }

    pub fn read(self, index: usize) -> Operation {
        match self {
            Self::Variant(tag) => Operation::Field(tag, index),
            Self::Closure(..) => Operation::Held(index),
        }
    }

    pub fn part_types(self, program: &Program, ty: TypeId) -> Vec<TypeId> {
        match self {
            Self::Variant(tag) => program.types.fields(ty, tag).to_vec(),
            Self::Closure(function, held) => program.functions[function].parameters[..held].to_vec(),
        }
    }

    /// Makes the object at compile time, if its parts are constants.
    pub fn constant(self, program: &mut Program, ty: TypeId, parts: &[Atom]) -> Option<Atom> {
        let kind = match self {
            Self::Variant(tag) => StaticKind::Construct(tag),
            Self::Closure(function, _) => StaticKind::Closure(function),
        };
        parts.iter().all(|part| part.is_constant()).then(|| program.statics.intern(ty, kind, parts))
    }

    pub fn made_by(operation: Operation, parts: &[Atom]) -> Option<Self> {
        match operation {
            Operation::Construct(tag) => Some(Self::Variant(tag)),
            Operation::Closure(function) => Some(Self::Closure(function, parts.len())),
            _ => None,
        }
    }
}

/// Where the instruction that gives a value can be found.
pub trait Definitions {
    fn definition(&self, value: Value) -> Option<&Instruction>;

    fn defining(&self, atom: Atom) -> Option<(Operation, &[Atom])> {
        self.definition(atom.value()?).map(|instruction| (instruction.operation, &instruction.arguments[..]))
    }

    /// The head and parts of an atom that is a constant, or is made in this function.
    fn object<'a>(&'a self, program: &'a Program, atom: Atom) -> Option<(Head, &'a [Atom])> {
        let Atom::Static(id) = atom else {
            let (operation, parts) = self.defining(atom)?;
            return Some((Head::made_by(operation, parts)?, parts));
        };
        let object = &program.statics[id];
        match object.kind {
            StaticKind::Construct(tag) => Some((Head::Variant(tag), &object.parts)),
            StaticKind::Closure(function) => Some((Head::Closure(function, object.parts.len()), &object.parts)),
            StaticKind::String(_) | StaticKind::Cell(_) => None,
        }
    }
}

impl<I: std::borrow::Borrow<Instruction> + Clone> Definitions for SecondaryMap<Value, Option<I>> {
    fn definition(&self, value: Value) -> Option<&Instruction> {
        self[value].as_ref().map(I::borrow)
    }
}

/// The values that must not be read ahead of the code that reads them now: the parts of an unboxed variant are
/// undefined when it is another variant.
pub fn maybe_undefined(body: &Body) -> FxHashSet<Value> {
    let mut pending = Vec::new();
    let mut flows: Vec<(Value, Atom)> = body.blocks.values().flat_map(|block| body.passed_by(block)).collect();
    for Instruction { results, operation, arguments } in body.instructions() {
        match operation {
            Operation::Call(_) if results.len() > 1 => pending.extend(results),
            Operation::Select | Operation::Construct(_) | Operation::Field(..) => {
                flows.extend(arguments.iter().map(|&argument| (results[0], argument)));
            }
            _ => {}
        }
    }
    let mut receivers = SecondaryMap::<Value, Vec<Value>>::new();
    for (receiver, atom) in flows {
        match atom {
            Atom::Value(value) => receivers[value].push(receiver),
            Atom::Undefined(_) => pending.push(receiver),
            _ => {}
        }
    }
    let mut doubtful = FxHashSet::default();
    while let Some(value) = pending.pop() {
        if doubtful.insert(value) {
            pending.extend(&receivers[value]);
        }
    }
    doubtful
}
