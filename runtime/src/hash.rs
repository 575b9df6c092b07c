//! The hash function behind `Hashtbl.hash`, which compiled code and the interpreter must compute alike.
//!
//! Starting from 0, a value's parts are mixed in from left to right: an int, char or bool as a number; a float as its
//! [`float_bits`]; a string as its [`bytes`]; a variant as its index, then its payload; an array as its length, then
//! its items; a `ref` as its content; a function or `()` not at all. The result is the [`finish`] of that.

pub const ROTATION: u32 = 26;
pub const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;
/// The well-mixed bits of a product are its high ones.
pub const DISCARDED_BITS: u32 = 34;
pub const NAN_BITS: u64 = 0x7FF8_0000_0000_0000;

pub fn mix(state: u64, word: u64) -> u64 {
    (state.rotate_left(ROTATION) ^ word).wrapping_mul(MULTIPLIER)
}

/// Folds the halves together first, so that every bit of the last word reaches the low bits of the result.
pub fn finish(state: u64) -> u64 {
    (state ^ (state >> 32)).wrapping_mul(MULTIPLIER) >> DISCARDED_BITS
}

/// Floats that compare equal have equal bits here: adding zero turns `-0.0` into `0.0`.
pub fn float_bits(number: f64) -> u64 {
    if number.is_nan() { NAN_BITS } else { (number + 0.0).to_bits() }
}

pub fn bytes(text: &[u8]) -> u64 {
    let (words, rest) = text.as_chunks::<8>();
    let state = words.iter().fold(text.len() as u64, |state, &word| mix(state, u64::from_le_bytes(word)));
    mix(state, rest.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)))
}
