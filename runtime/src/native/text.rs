//! Strings whose length is not known at first, and numbers as strings.

use core::cell::Cell;
use core::slice;

use super::arena::{self, WORD};
use super::string::LwString;
use super::system::{self, Descriptor};
use super::{Global, builtins};
use crate::{Output, escape, number};

/// A string that grows in place above the arena's top. Nothing may be allocated until it is finished.
#[derive(Clone, Copy)]
pub struct Builder {
    end: usize,
}

impl Builder {
    pub fn new() -> Self {
        Self { end: arena::top() + WORD }
    }

    #[inline]
    pub fn append(&mut self, bytes: &[u8]) {
        if bytes.len() > arena::room_above(self.end) {
            arena::out_of_memory(None, b"");
        }
        // SAFETY: the memory is in the arena, and not in use.
        unsafe { builtins::copy(self.end as *mut u8, bytes.as_ptr(), bytes.len()) };
        self.end += bytes.len();
    }

    /// Reads straight into the arena.
    pub fn append_rest_of(&mut self, file: Descriptor) -> system::Result<()> {
        // An emulator checks the whole buffer at each call.
        const LARGEST_READ: usize = 1 << 20;
        loop {
            let room = arena::room_above(self.end).min(LARGEST_READ);
            if room == 0 {
                arena::out_of_memory(None, b"");
            }
            // SAFETY: the memory is in the arena, and not in use.
            match file.read(unsafe { slice::from_raw_parts_mut(self.end as *mut u8, room) })? {
                0 => return Ok(()),
                length => self.end += length,
            }
        }
    }

    /// Allocates the string around the bytes, which are in place already.
    pub fn finish(self) -> LwString {
        LwString::filled(self.end - arena::top() - WORD, |_| {})
    }
}

pub fn build(write: impl FnOnce(Output)) -> LwString {
    let mut builder = Builder::new();
    write(&mut |piece| builder.append(piece));
    builder.finish()
}

#[unsafe(no_mangle)]
extern "C" fn lw_string_of_int(value: i64) -> LwString {
    LwString::filled(number::int_length(value), |text| number::fill_with_int(text, value))
}

#[unsafe(no_mangle)]
extern "C" fn lw_string_of_float(value: f64) -> LwString {
    build(|output| number::float(value, output))
}

#[unsafe(no_mangle)]
extern "C" fn lw_format_float(letter: u64, precision: i64, value: f64) -> LwString {
    build(|output| number::format_float(letter as u8, precision, value, output))
}

#[unsafe(no_mangle)]
extern "C" fn lw_is_float(text: LwString) -> u64 {
    number::parse_float(text.bytes()).is_some().into()
}

#[unsafe(no_mangle)]
extern "C" fn lw_float_of_string(text: LwString) -> f64 {
    number::parse_float(text.bytes()).unwrap_or(f64::NAN)
}

/// The text that `show` is building.
static SHOWN: Global<Cell<Builder>> = Global(Cell::new(Builder { end: 0 }));

fn show(piece: &[u8]) {
    let mut builder = SHOWN.get();
    builder.append(piece);
    SHOWN.set(builder);
}

#[unsafe(no_mangle)]
extern "C" fn lw_text_start() {
    SHOWN.set(Builder::new());
}

#[unsafe(no_mangle)]
extern "C" fn lw_text_append(text: LwString) {
    show(text.bytes());
}

#[unsafe(no_mangle)]
extern "C" fn lw_text_int(value: i64, is_argument: u64) {
    number::show_int(value, is_argument != 0, &mut show);
}

#[unsafe(no_mangle)]
extern "C" fn lw_text_float(value: f64, is_argument: u64) {
    number::show_float(value, is_argument != 0, &mut show);
}

#[unsafe(no_mangle)]
extern "C" fn lw_text_char(character: u64) {
    escape::char_literal(character as u8, &mut show);
}

#[unsafe(no_mangle)]
extern "C" fn lw_text_string(text: LwString) {
    escape::string_literal(text.bytes(), &mut show);
}

#[unsafe(no_mangle)]
extern "C" fn lw_text_finish() -> LwString {
    SHOWN.get().finish()
}
