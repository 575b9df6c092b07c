//! The setting in which every command runs: signals, panics and the stack.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::{panic, thread};

use crate::error;

/// The passes and the interpreter recurse as deeply as the program nests. Only the pages that they touch cost memory.
const LARGEST_STACK: usize = 4 << 30;
const SMALLEST_STACK: usize = 16 << 20;

pub fn prepare() {
    // SAFETY: no handler is installed.
    unsafe {
        // Rust ignores this signal, whose default is to end quietly at a closed pipe.
        libc::signal(libc::SIGPIPE, libc::SIG_DFL);
        // A file that is too large becomes an error, after which the temporary file is removed.
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
    panic::set_hook(Box::new(|panic| {
        let mut details = panic.payload_as_str().unwrap_or("a panic").to_owned();
        if let Some(location) = panic.location() {
            details += &format!("\n  at {location}");
        }
        let backtrace = Backtrace::capture();
        if backtrace.status() == BacktraceStatus::Captured {
            details += &format!("\n{backtrace}");
        }
        error::exit_with_bug(&details)
    }));
}

/// Runs `work` with the largest stack that can be had.
pub fn on_large_stack<T: Send>(work: impl Fn() -> T + Sync) -> T {
    // Under `ulimit -v`, most of the address space is left for the heap.
    let mut size = LARGEST_STACK.min(address_space() / 4);
    thread::scope(|scope| {
        while size >= SMALLEST_STACK {
            match thread::Builder::new().name("lwc".to_owned()).stack_size(size).spawn_scoped(scope, &work) {
                Ok(worker) => return worker.join().unwrap_or_else(|panic| panic::resume_unwind(panic)),
                Err(_) => size /= 2,
            }
        }
        work()
    })
}

fn address_space() -> usize {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: the call writes only to `limit`, which stays infinite if it fails.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &raw mut limit) };
    usize::try_from(limit.rlim_cur).unwrap_or(usize::MAX)
}
