//! Every program has a finite monomorphic form, but it can be exponentially large. Past these limits it is refused.

use std::panic::{self, AssertUnwindSafe};

use lwc_frontend::core_ir::Name;
use lwc_frontend::diagnostic::Diagnostic;
use lwc_frontend::source::Span;

use super::Mono;

/// How many expressions may be copied beyond the first copy of each function.
pub const COPY_LIMIT: usize = 1_000_000;
/// How many different types may be made from generic variant types, as `int list` and `char list` are from `'a list`.
pub const TYPE_LIMIT: usize = 50_000;

#[derive(Debug)]
pub struct Runaway {
    excess: Excess,
    span: Span,
}

#[derive(Debug)]
pub(super) enum Excess {
    /// The function with the most copies, and their number.
    Copies(Name, usize),
    /// The variant type that went past the limit.
    Types(Name),
}

impl Excess {
    /// Unwinds to [`Mono::within_limits`], which is no panic. Any step may ask for a type's layout, and this spares them
    /// all a way to fail.
    pub(super) fn give_up(self) -> ! {
        panic::resume_unwind(Box::new(self))
    }
}

impl Mono<'_> {
    pub(super) fn within_limits(&mut self, work: impl FnOnce(&mut Self)) -> Result<(), Runaway> {
        panic::catch_unwind(AssertUnwindSafe(|| work(self))).map_err(|payload| match payload.downcast::<Excess>() {
            Ok(excess) => Runaway { excess: *excess, span: self.origin.expect("work starts from a declaration") },
            Err(bug) => panic::resume_unwind(bug),
        })
    }
}

impl Runaway {
    pub fn diagnostic(&self) -> Diagnostic {
        match &self.excess {
            Excess::Copies(name, copies) => {
                Diagnostic::error(self.span, format!("`{name}` is needed at too many different types"))
                    .label(format!("this leads to its copy number {copies}"))
                    .note("a generic function is compiled once for each type at which it is used")
                    .note(format!("all such copies together may have {COPY_LIMIT} expressions"))
                    .help("look for a chain of functions that each use the one before at two or more types")
            }
            Excess::Types(name) => Diagnostic::error(self.span, "this program needs too many different types")
                .label(format!("this leads to yet another instance of the type `{name}`"))
                .note("a generic variant type is laid out once for each choice of its parameters")
                .note(format!("there may be {TYPE_LIMIT} such instances in all"))
                .help("look for a chain of types or functions that each use the one before at two or more types"),
        }
    }
}
