//! Splits a function into a worker, which has its body, and a wrapper, which has its name and signature.

use crate::ir::{Builder, Function, FunctionId, Program, Role};

/// A copy of a function, for the caller to change.
pub fn copy(program: &mut Program, function: FunctionId) -> FunctionId {
    program.functions.push(Function { role: Role::Ordinary, ..program.functions[function].clone() })
}

pub fn wrap(program: &mut Program, function: FunctionId, build: impl FnOnce(&mut Program, &mut Builder)) {
    let mut builder = Builder::new(&program.functions[function].parameters);
    build(program, &mut builder);
    program.define(function, builder.finish());
    program.functions[function].role = Role::Wrapper;
}
