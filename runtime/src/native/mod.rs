//! The part of the runtime that only compiled programs have: it stands on Linux's system calls, with no C library.
//!
//! A program has one thread, and generated code passes only valid values. Both are taken for granted throughout.

mod arena;
mod builtins;
mod exit;
mod files;
mod input;
mod maths;
mod output;
mod process;
mod reservation;
mod start;
mod string;
mod system;
mod text;

/// Lets a static hold a `Cell`.
struct Global<T>(T);

// SAFETY: a program has one thread.
unsafe impl<T> Sync for Global<T> {}

impl<T> core::ops::Deref for Global<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}
