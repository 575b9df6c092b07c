//! Numbers to text and back.

mod float;
mod parse;

use crate::Output;
pub use float::{float, format_float};
pub use parse::{parse_float, parse_size};

/// The length of the longest int, `min_int`.
pub const LONGEST_INT: usize = 20;

/// Writes an int in decimal.
#[inline(never)]
pub fn int(number: i64, output: Output) {
    let mut buffer = [0; LONGEST_INT];
    let text = &mut buffer[..int_length(number)];
    fill_with_int(text, number);
    output(text);
}

#[inline]
pub fn int_length(number: i64) -> usize {
    (number.unsigned_abs() | 1).ilog10() as usize + 1 + usize::from(number < 0)
}

/// Writes an int into exactly [`int_length`] bytes, two digits at a time.
#[inline]
pub fn fill_with_int(text: &mut [u8], number: i64) {
    const PAIRS: [[u8; 2]; 100] = {
        let mut pairs = [[0; 2]; 100];
        let mut pair = 0;
        while pair < 100 {
            pairs[pair] = [b'0' + pair as u8 / 10, b'0' + pair as u8 % 10];
            pair += 1;
        }
        pairs
    };
    let mut rest = number.unsigned_abs();
    let mut unwritten = &mut *text;
    while let Some((before, pair)) = unwritten.split_last_chunk_mut() {
        *pair = PAIRS[(rest % 100) as usize];
        rest /= 100;
        unwritten = before;
    }
    let odd_length = text.len() % 2 == 1;
    match text.first_mut() {
        Some(first) if number < 0 => *first = b'-',
        Some(first) if odd_length => *first = b'0' + rest as u8,
        _ => {}
    }
}

/// C's `ldexp`, for an exponent of any size.
pub fn scale_by_power_of_two(number: f64, exponent: i64) -> f64 {
    libm::ldexp(number, exponent.clamp(i32::MIN.into(), i32::MAX.into()) as i32)
}

/// Writes an int as `show` does. As a constructor's argument, a negative number needs brackets.
pub fn show_int(number: i64, is_argument: bool, output: Output) {
    bracket_if(is_argument && number < 0, output, |output| int(number, output));
}

/// Writes a float as `show` does.
pub fn show_float(number: f64, is_argument: bool, output: Output) {
    bracket_if(is_argument && number.is_sign_negative() && !number.is_nan(), output, |output| float(number, output));
}

fn bracket_if(needed: bool, output: Output, write: impl FnOnce(Output)) {
    if needed {
        output(b"(");
    }
    write(output);
    if needed {
        output(b")");
    }
}
