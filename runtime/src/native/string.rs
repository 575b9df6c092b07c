//! Strings: making, copying, comparing and hashing them.

use core::cmp::Ordering;
use core::slice;

use super::arena::{self, WORD};
use super::{builtins, exit};
use crate::failure::{self, Failure};
use crate::hash;

/// The address of a length, which the bytes follow. The last word's spare bytes can be read, but may hold anything.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct LwString(*mut usize);

impl LwString {
    /// There must be a string at the address.
    pub unsafe fn at(address: usize) -> Self {
        Self(address as *mut usize)
    }

    pub fn new(bytes: &[u8]) -> Self {
        Self::filled(bytes.len(), |contents| contents.copy_from_slice(bytes))
    }

    #[inline]
    pub fn filled(length: usize, fill: impl FnOnce(&mut [u8])) -> Self {
        let string = Self(arena::allocate(WORD + length, b""));
        // SAFETY: the object has room for the length and the bytes, and nothing else knows of it.
        fill(unsafe {
            string.0.write(length);
            slice::from_raw_parts_mut(string.start(), length)
        });
        string
    }

    /// Valid until generated code runs again.
    pub fn bytes(self) -> &'static [u8] {
        // SAFETY: this is a string's form.
        unsafe { slice::from_raw_parts(self.start(), *self.0) }
    }

    fn start(self) -> *mut u8 {
        self.0.wrapping_add(1).cast()
    }

    /// Compares as many bytes as both strings have, a word at a time.
    #[inline]
    fn compare_common_part(self, other: Self) -> Ordering {
        let length = self.bytes().len().min(other.bytes().len());
        for index in 0..length.div_ceil(WORD) {
            // SAFETY: both strings have this word.
            let (left, right) = unsafe { (*self.0.add(1 + index), *other.0.add(1 + index)) };
            if left != right {
                let difference = index * WORD + (left ^ right).trailing_zeros() as usize / 8;
                return if difference < length { left.to_be().cmp(&right.to_be()) } else { Ordering::Equal };
            }
        }
        Ordering::Equal
    }
}

#[unsafe(no_mangle)]
extern "C" fn lw_string_create(length: i64) -> LwString {
    if !failure::is_valid_length(length) {
        exit::fail(Failure::StringLength(length), b"");
    }
    LwString::filled(length as usize, |_| {})
}

/// Here and in `lw_fill_bytes` a string may be an array, whose items also follow its length.
#[unsafe(no_mangle)]
unsafe extern "C" fn lw_move_bytes(source: LwString, from: usize, target: LwString, to: usize, length: usize) {
    // SAFETY: the library checks both ranges, and writes only to plain items or to a string that no user has seen.
    unsafe { builtins::copy(target.start().add(to), source.start().add(from), length) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lw_fill_bytes(target: LwString, start: usize, length: usize, byte: u64) {
    // SAFETY: as for `lw_move_bytes`.
    unsafe { target.start().add(start).write_bytes(byte as u8, length) }
}

#[unsafe(no_mangle)]
extern "C" fn lw_string_compare(left: LwString, right: LwString) -> i64 {
    left.compare_common_part(right).then(left.bytes().len().cmp(&right.bytes().len())) as i64
}

#[unsafe(no_mangle)]
extern "C" fn lw_string_equal(left: LwString, right: LwString) -> u64 {
    (left.bytes().len() == right.bytes().len() && left.compare_common_part(right).is_eq()).into()
}

#[unsafe(no_mangle)]
extern "C" fn lw_string_hash(text: LwString) -> u64 {
    hash::bytes(text.bytes())
}
