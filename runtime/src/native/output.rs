//! Standard output, which is buffered, and standard error, which is not.

use core::cell::{Cell, UnsafeCell};
use core::slice;

use super::string::LwString;
use super::system::{self, Descriptor};
use super::{Global, builtins, exit};
use crate::Output;

const CAPACITY: usize = 64 << 10;

/// What a shell reports for a program that `SIGPIPE` ended.
const CLOSED_PIPE_STATUS: i32 = 128 + 13;

static BUFFER: Global<UnsafeCell<[u8; CAPACITY]>> = Global(UnsafeCell::new([0; CAPACITY]));
static LENGTH: Global<Cell<usize>> = Global(Cell::new(0));
/// The buffer fills to here with no further thought. It stays 0 for a terminal, where each line is shown at once.
static QUICK_LIMIT: Global<Cell<usize>> = Global(Cell::new(0));
static IS_TERMINAL: Global<Cell<bool>> = Global(Cell::new(false));

#[unsafe(no_mangle)]
extern "C" fn lw_write(descriptor: i64, text: LwString) {
    write(descriptor, text.bytes());
}

#[unsafe(no_mangle)]
extern "C" fn lw_write_char(descriptor: i64, character: u64) {
    if descriptor == 1 && LENGTH.get() < QUICK_LIMIT.get() {
        // SAFETY: the limit is at most the capacity.
        return unsafe { append(&[character as u8]) };
    }
    write_slowly(descriptor, &[character as u8]);
}

#[inline]
fn write(descriptor: i64, bytes: &[u8]) {
    if descriptor == 1 && LENGTH.get() + bytes.len() <= QUICK_LIMIT.get() {
        // SAFETY: the limit is at most the capacity.
        return unsafe { append(bytes) };
    }
    write_slowly(descriptor, bytes);
}

#[cold]
fn write_slowly(descriptor: i64, bytes: &[u8]) {
    if descriptor != 1 {
        return write_error(bytes);
    }
    if QUICK_LIMIT.get() == 0 && !IS_TERMINAL.get() {
        IS_TERMINAL.set(Descriptor::OUTPUT.is_terminal());
        QUICK_LIMIT.set(if IS_TERMINAL.get() { 0 } else { CAPACITY });
    }
    write_buffered(bytes, send_to_output);
    if IS_TERMINAL.get() && bytes.contains(&b'\n') {
        lw_flush();
    }
}

#[inline(never)]
fn write_buffered(bytes: &[u8], send: fn(&[u8])) {
    if LENGTH.get() + bytes.len() > CAPACITY {
        drain(send);
    }
    if bytes.len() > CAPACITY {
        return send(bytes);
    }
    // SAFETY: the bytes fit, at worst because the buffer was just drained.
    unsafe { append(bytes) }
}

/// The length changes last, so that what a stack overflow in here flushes is whole.
#[inline(always)]
unsafe fn append(bytes: &[u8]) {
    let length = LENGTH.get();
    // SAFETY: the caller has checked that there is room.
    unsafe { builtins::copy(BUFFER.get().cast::<u8>().add(length), bytes.as_ptr(), bytes.len()) };
    LENGTH.set(length + bytes.len());
}

fn drain(send: fn(&[u8])) {
    // SAFETY: this much of the buffer is filled, and `send` is done with it before anything else is written.
    send(unsafe { slice::from_raw_parts(BUFFER.get().cast(), LENGTH.replace(0)) });
}

#[unsafe(no_mangle)]
pub extern "C" fn lw_flush() {
    drain(send_to_output);
}

/// Flushes first, so that the two streams stay in order when they go to one place.
pub fn write_error(bytes: &[u8]) {
    lw_flush();
    send_to_error(bytes);
}

/// Gathers a message in the buffer, so that other processes' output cannot come between its pieces.
pub fn write_error_whole(write: impl FnOnce(Output)) {
    lw_flush();
    write(&mut |piece| write_buffered(piece, send_to_error));
    drain(send_to_error);
}

fn send_to_output(bytes: &[u8]) {
    match Descriptor::OUTPUT.write_all(bytes) {
        // The parent ignores `SIGPIPE`, or the program would have ended already, as quietly.
        Err(system::EPIPE) => system::exit(CLOSED_PIPE_STATUS),
        result => exit::or_fail(result, "write to standard output"),
    }
}

/// There is nowhere to report a failure of this.
fn send_to_error(bytes: &[u8]) {
    _ = Descriptor::ERROR.write_all(bytes);
}
