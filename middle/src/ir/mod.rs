//! The monomorphic IR: first-order functions in SSA form, with block parameters.
//!
//! Functions do not nest. One that had free variables takes them as its first parameters, so a closure and a partial
//! application are the same thing: a function with some of its arguments. Closure conversion then fills in
//! [`Program::closure_tables`], and what it leaves is the closure IR, which the backend takes.
//!
//! A function's signature never changes. A pass that wants another one makes a *worker*, and turns the original into a
//! *wrapper* around it, which the simplifier inlines.

mod body;
mod builder;
mod check;
mod flow;
mod operation;
mod print;
mod reach;
mod statics;
mod types;

use std::sync::Arc;

use cranelift_entity::{PrimaryMap, entity_impl};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

pub use body::{Arguments, Atom, Block, BlockData, Body, ENTRY, Instruction, Terminator, Transfer, Value};
pub use builder::Builder;
pub use check::check;
pub use flow::{Flow, Loops};
pub use lwc_frontend::core_ir::{RuntimeFunction, Scalar};
pub use lwc_runtime::abi::FailureKind;
pub use operation::{Callee, Comparison, FloatOperation, IntOperation, Operation};
pub use print::print;
pub use reach::Reach;
pub use statics::{Static, StaticId, StaticKind, Statics};
pub use types::{ADDRESS, FLOAT, INT, STRING, Type, TypeId, Types, Variant, scalar_type};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(u32);
entity_impl!(FunctionId, "function");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct GlobalId(u32);
entity_impl!(GlobalId, "global");

#[derive(Default)]
pub struct Program {
    pub types: Types,
    pub statics: Statics,
    /// Some may be dead: [`Reach`] finds the others.
    pub functions: PrimaryMap<FunctionId, Function>,
    pub globals: PrimaryMap<GlobalId, Global>,
    /// What the program runs, in order. Closure conversion joins them into one.
    pub initialisers: Vec<Initialiser>,
    /// For each kind of closure, the code to call with one argument, with two, and so on, where some call needs it.
    /// That code takes the closure first.
    pub closure_tables: Option<IndexMap<ClosureKind, Vec<Option<FunctionId>>, FxBuildHasher>>,
}

/// A top-level value. Only later initialisers can reach code that reads it, so it is immutable to all who see it.
pub struct Global {
    pub name: Arc<str>,
    pub ty: TypeId,
}

/// A function of no parameters, with the globals that its results go to.
#[derive(Clone)]
pub struct Initialiser {
    pub function: FunctionId,
    pub globals: Vec<GlobalId>,
}

#[derive(Clone)]
pub struct Function {
    pub name: Arc<str>,
    pub parameters: Vec<TypeId>,
    pub results: Vec<TypeId>,
    pub role: Role,
    pub body: Arc<Body>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Ordinary,
    /// Always inlined.
    Wrapper,
    /// Works on the arena itself, or writes to a new record's fields: the optimiser leaves it alone.
    Opaque,
}

/// A function, and how many of its arguments a closure holds.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct ClosureKind {
    pub function: FunctionId,
    pub held: usize,
}

impl Program {
    /// Adds a function whose body is still to come.
    pub fn declare(&mut self, name: Arc<str>, parameters: Vec<TypeId>, results: Vec<TypeId>) -> FunctionId {
        self.functions.push(Function { name, parameters, results, role: Role::Ordinary, body: Arc::default() })
    }

    pub fn define(&mut self, function: FunctionId, body: Body) {
        self.functions[function].body = Arc::new(body);
    }

    /// Changes a function's body, with the rest of the program at hand.
    pub fn edit<T>(&mut self, function: FunctionId, change: impl FnOnce(&mut Self, &mut Body) -> T) -> T {
        let mut body = Arc::unwrap_or_clone(std::mem::take(&mut self.functions[function].body));
        let result = change(self, &mut body);
        self.define(function, body);
        result
    }

    pub fn closure_type(&mut self, kind: ClosureKind) -> TypeId {
        let function = &self.functions[kind.function];
        let missing = function.parameters[kind.held..].iter();
        missing.rfold(function.results[0], |result, &parameter| self.types.intern(Type::Function(parameter, result)))
    }

    pub fn type_of(&self, body: &Body, atom: Atom) -> TypeId {
        match atom {
            Atom::Value(value) => body.values[value],
            Atom::Int(_) => INT,
            Atom::Float(_) => FLOAT,
            Atom::Static(id) => self.statics[id].ty,
            Atom::Undefined(ty) => ty,
        }
    }

    pub fn call_results(&self, body: &Body, callee: Callee, arguments: &[Atom]) -> Vec<TypeId> {
        match callee {
            Callee::Direct(function) => self.functions[function].results.clone(),
            Callee::Closure => vec![self.types.applied(self.type_of(body, arguments[0]), arguments.len() - 1)],
        }
    }
}
