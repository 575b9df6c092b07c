//! The reference interpreter, which says what a program in the core IR means. Compiled code is compared with it.
//!
//! It shares nothing with the optimiser or the backend, and ignores types. The program is first flattened into
//! instructions for a stack machine, so that tail calls and deep recursion do not depend on Rust's own stack.

mod compare;
mod flatten;
mod heap;
mod instruction;
mod machine;
mod pattern;
mod primitive;
mod show;
mod system;
mod value;

use std::ffi::OsString;
use std::io::Write;

use lwc_frontend::core_ir::{Locate, Program};
use lwc_frontend::source::Span;
use lwc_runtime::Output;
use lwc_runtime::failure::{self, Failure};

use machine::Machine;
use system::System;

/// Runs a program on this process's standard streams, and returns its exit status. The first argument is its name.
pub fn run(program: &Program, locate: Locate, arguments: &[OsString]) -> i32 {
    let code = flatten::flatten(program);
    let mut system = System::new(arguments);
    let outcome = Machine::new(&code, &mut system).run();
    let flushed = system.flush();
    match outcome.and(flushed) {
        Ok(()) => 0,
        Err(Stop::Exit(status)) => status,
        Err(Stop::Failed { message, span }) => {
            let position = span.and_then(locate).map(|position| position + ": ").unwrap_or_default();
            // There is nowhere left to report a failure to write this.
            _ = std::io::stderr().write_all(&[position.as_bytes(), &message].concat());
            failure::EXIT_STATUS
        }
    }
}

/// Why a program ends before its last declaration.
enum Stop {
    Exit(i32),
    Failed { message: Box<[u8]>, span: Option<Span> },
}

impl Stop {
    fn at(failure: Failure, span: Span) -> Self {
        Self::failed(failure, Some(span))
    }

    fn failed(failure: Failure, span: Option<Span>) -> Self {
        Self::Failed { message: collect(|output| failure.report(b"", output)).into(), span }
    }
}

impl From<Failure<'_>> for Stop {
    fn from(failure: Failure) -> Self {
        Self::failed(failure, None)
    }
}

/// Gathers the text that a function of the runtime writes.
fn collect(write: impl FnOnce(Output)) -> Vec<u8> {
    let mut text = Vec::new();
    write(&mut |piece| text.extend_from_slice(piece));
    text
}
