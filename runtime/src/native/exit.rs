//! Every way in which a program ends.

use super::string::LwString;
use super::{arena, output, process, system};
use crate::abi::FailureKind;
use crate::failure::{BUG_EXIT_STATUS, EXIT_STATUS, Failure};

#[unsafe(no_mangle)]
pub extern "C" fn lw_exit(status: i64) -> ! {
    output::lw_flush();
    if !matches!(process::variable(b"LW_STATS"), None | Some(b"" | b"0")) {
        output::write_error_whole(arena::write_statistics);
    }
    system::exit(status as i32)
}

#[cold]
pub fn fail(failure: Failure, position: &[u8]) -> ! {
    output::write_error_whole(|output| failure.report(position, output));
    lw_exit(EXIT_STATUS.into())
}

/// `action` completes "cannot …".
pub fn or_fail<T>(result: system::Result<T>, action: &str) -> T {
    result.unwrap_or_else(|code| fail(Failure::System(action, code), b""))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lw_fail(kind: FailureKind, position: LwString, first: i64, second: i64) -> ! {
    let failure = match kind {
        // SAFETY: with this kind, generated code passes a string.
        FailureKind::Message => Failure::Message(unsafe { LwString::at(first as usize) }.bytes()),
        FailureKind::Assertion => Failure::Assertion,
        FailureKind::NoMatchingCase => Failure::NoMatchingCase,
        FailureKind::DivisionByZero => Failure::DivisionByZero,
        FailureKind::Index => Failure::Index { index: first, length: second },
        FailureKind::ComparedFunctions => Failure::ComparedFunctions,
    };
    fail(failure, position.bytes())
}

/// Leaves out the panic's message, which would bring all of `core::fmt` into every executable.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    let message = b"internal error: the runtime panicked. This is a bug in the compiler, not in the program.\n";
    _ = system::Descriptor::ERROR.write_all(message);
    system::exit(BUG_EXIT_STATUS)
}

/// The precompiled `core` names this, though nothing unwinds.
#[unsafe(no_mangle)]
extern "C" fn rust_eh_personality() {}
