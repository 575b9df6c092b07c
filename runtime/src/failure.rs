//! The ways in which a program fails at run time, and what it says then.

use crate::{Output, number};

/// The exit status after any failure.
pub const EXIT_STATUS: i32 = 2;

/// The exit status after a bug in the compiler or the runtime: `EX_SOFTWARE` of `sysexits.h`.
pub const BUG_EXIT_STATUS: i32 = 70;

/// The most items that an array or a string can have.
pub const LONGEST_SEQUENCE: i64 = 1 << 48;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure<'a> {
    /// From `failwith`.
    Message(&'a [u8]),
    Assertion,
    NoMatchingCase,
    DivisionByZero,
    Index {
        index: i64,
        length: i64,
    },
    ComparedFunctions,
    /// A length that is negative or above [`LONGEST_SEQUENCE`].
    ArrayLength(i64),
    StringLength(i64),
    StackOverflow,
    /// Sizes are in bytes. The request is known only for a large object.
    OutOfMemory {
        limit: u64,
        request: Option<u64>,
    },
    /// An action, such as `write to standard output`, and the number of the error that it met.
    System(&'a str, i32),
}

impl Failure<'_> {
    /// Writes the whole message, with its newline. `position` is `file:line:column`, or empty.
    pub fn report(self, position: &[u8], output: Output) {
        if !position.is_empty() {
            output(position);
            output(b": ");
        }
        output(b"error: ");
        self.describe(output);
        output(b"\n");
    }

    fn describe(self, output: Output) {
        match self {
            Self::Message(message) => output(message),
            Self::Assertion => output(b"assertion failed"),
            Self::NoMatchingCase => output(b"no case matches the value"),
            Self::DivisionByZero => output(b"division by zero"),
            Self::Index { index, length } => {
                output(b"index ");
                number::int(index, output);
                output(b" is out of bounds for length ");
                number::int(length, output);
            }
            Self::ComparedFunctions => output(b"functions cannot be compared"),
            Self::ArrayLength(length) => bad_length(b"an array", length, output),
            Self::StringLength(length) => bad_length(b"a string", length, output),
            Self::StackOverflow => output(b"stack overflow: a recursion is too deep, or never ends"),
            Self::OutOfMemory { limit, request } => out_of_memory(limit, request, output),
            Self::System(action, code) => {
                output(b"cannot ");
                output(action.as_bytes());
                output(b": ");
                system_error(code, output);
            }
        }
    }
}

pub fn is_valid_length(length: i64) -> bool {
    (0..=LONGEST_SEQUENCE).contains(&length)
}

fn bad_length(what: &[u8], length: i64, output: Output) {
    output(b"cannot make ");
    output(what);
    output(b" of length ");
    number::int(length, output);
    output(if length < 0 { b": the size is negative" } else { b": the size is too large" });
}

fn out_of_memory(limit: u64, request: Option<u64>, output: Output) {
    output(b"out of memory: ");
    if let Some(request) = request {
        output(b"no room for ");
        number::int(request as i64, output);
        output(b" more bytes, as ");
    }
    output(b"the heap is limited to ");
    let (shift, unit) = if limit >= 1 << 20 { (20, b" MiB") } else { (10, b" KiB") };
    number::int((limit >> shift) as i64, output);
    output(unit);
    output(b". Release memory with Arena.scope or Arena.loop, or set a higher limit with LW_MAX_HEAP (as in 8G)");
}

/// Describes one of Linux's error numbers, which both targets share.
pub fn system_error(code: i32, output: Output) {
    output(match code {
        1 => b"Operation not permitted",
        2 => b"No such file or directory",
        5 => b"Input/output error",
        6 => b"No such device or address",
        9 => b"Bad file descriptor",
        12 => b"Cannot allocate memory",
        13 => b"Permission denied",
        20 => b"Not a directory",
        21 => b"Is a directory",
        22 => b"Invalid argument",
        23 | 24 => b"Too many open files",
        26 => b"Text file busy",
        27 => b"File too large",
        28 => b"No space left on device",
        30 => b"Read-only file system",
        32 => b"Broken pipe",
        36 => b"File name too long",
        40 => b"Too many levels of symbolic links",
        122 => b"Disk quota exceeded",
        _ => {
            output(b"System error ");
            return number::int(code.into(), output);
        }
    });
}
