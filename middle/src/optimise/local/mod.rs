//! Passes over one function, which the simplifier runs between its walks. Each says whether it changed anything that
//! could give another walk something to do.

pub mod block_parameters;
pub mod dead_code;
pub mod duplicate;
mod flatten;
mod local_refs;
pub mod tail_calls;
mod thread;

use crate::ir::{Body, FunctionId, Program};

pub fn tidy(program: &mut Program, function: FunctionId, body: &mut Body) -> bool {
    tail_calls::expose(body);
    let mut changed = tail_calls::make_loop(function, body);
    changed |= local_refs::promote(body);
    changed |= block_parameters::remove_redundant(body);
    // Both of these work from what jumps are known to pass, which the changes above hide until the next walk.
    changed || flatten::flatten(program, body) || thread::thread_jumps(program, body)
}
