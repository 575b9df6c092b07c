//! How a command fails, and the exit status of each way.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use lwc_runtime::failure::BUG_EXIT_STATUS;

use crate::loader::{MessageFormat, Reported, print_error, reason};

#[derive(Debug)]
pub enum Error {
    /// The program is at fault, and its diagnostics have been printed.
    Reported,
    /// The request cannot be met. The message has no `error:` in front.
    Refused(String),
    /// The compiler is at fault, in the pass that is running.
    Bug(String),
}

impl From<Reported> for Error {
    fn from(_: Reported) -> Self {
        Self::Reported
    }
}

impl Error {
    /// `action` completes "cannot …".
    pub fn io(action: impl Display, error: &io::Error) -> Self {
        Self::Refused(format!("cannot {action}: {}", reason(error)))
    }

    pub fn report(self, format: MessageFormat) -> ExitCode {
        match self {
            Self::Reported => {}
            Self::Refused(message) => print_error(&message, format),
            Self::Bug(details) => exit_with_bug(&details),
        }
        ExitCode::FAILURE
    }
}

/// Holds standard error until the exit, so that of several threads that fail, one reports.
pub fn exit_with_bug(details: &str) -> ! {
    let mut stderr = io::stderr().lock();
    _ = writeln!(
        stderr,
        "internal error in the pass `{pass}`: {details}\n\
         This is a compiler bug in lwc {version}, not a fault in your program. Please report it, with the program.",
        pass = lwc_middle::passes::current(),
        version = env!("CARGO_PKG_VERSION"),
    );
    std::process::exit(BUG_EXIT_STATUS)
}
