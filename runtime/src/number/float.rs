//! Floats as text. The digits come from `core`, and the layouts are Python's `repr` and C's `printf`.

use core::fmt::{self, Write};

use crate::Output;

/// Beyond this many digits, significant or after the point, every float has only zeros.
const MOST_DIGITS: usize = 1074;

/// Room for the 309 digits before the point of the largest float, and the rest.
type LongText = Text<{ MOST_DIGITS + 320 }>;

/// Writes the fewest digits that read back exactly: `1.0`, `0.1`, `1e+300`, `nan`, `inf`.
pub fn float(number: f64, output: Output) {
    let Some(magnitude) = write_sign(number, output) else { return };
    let mut text = shortest(magnitude);
    let decimal = Decimal::new(&mut text.bytes[..text.length]);
    if (-4..16).contains(&decimal.exponent) {
        decimal.write_positional(b".0", output);
    } else {
        decimal.write_scientific(0, output);
    }
}

/// Writes a float as C's `%.*f`, `%.*e` or `%.*g`, as `letter` says. A negative precision means 6.
pub fn format_float(letter: u8, precision: i64, number: f64, output: Output) {
    let Some(magnitude) = write_sign(number, output) else { return };
    let wanted = usize::try_from(precision).unwrap_or(6);
    let precision = wanted.min(MOST_DIGITS);
    match letter {
        b'f' => {
            let text = LongText::new(format_args!("{magnitude:.precision$}"));
            output(&text.bytes[..text.length]);
            write_zeros(wanted - precision, output);
        }
        b'e' => {
            let mut text = LongText::new(format_args!("{magnitude:.precision$e}"));
            Decimal::new(&mut text.bytes[..text.length]).write_scientific(wanted - precision, output);
        }
        _ => write_general(magnitude, precision.saturating_sub(1), output),
    }
}

/// `%g`, with `precision` digits after the first.
fn write_general(magnitude: f64, precision: usize, output: Output) {
    let mut text = LongText::new(format_args!("{magnitude:.precision$e}"));
    let mut decimal = Decimal::new(&mut text.bytes[..text.length]);
    while let [rest @ .., b'0'] = decimal.digits
        && !rest.is_empty()
    {
        decimal.digits = rest;
    }
    if (-4..=precision as i64).contains(&decimal.exponent) {
        decimal.write_positional(b"", output);
    } else {
        decimal.write_scientific(0, output);
    }
}

/// Gives the magnitude that is left to write, if the number is finite.
fn write_sign(number: f64, output: Output) -> Option<f64> {
    if number.is_nan() {
        output(b"nan");
        return None;
    }
    if number.is_sign_negative() {
        output(b"-");
    }
    if number.is_infinite() {
        output(b"inf");
        return None;
    }
    Some(number.abs())
}

/// Of two shortest forms that are equally near, `core` takes the higher and Python the even one.
fn shortest(magnitude: f64) -> Text<32> {
    let text = Text::new(format_args!("{magnitude:e}"));
    let precision = text.bytes.iter().position(|&byte| byte == b'e').unwrap_or(0).saturating_sub(2);
    // A tie needs an exact value of 17 or 18 digits, and so at most 25 binary places.
    let scaled = magnitude * f64::from(1 << 25);
    if precision >= 15 && libm::trunc(scaled) == scaled {
        let even = Text::new(format_args!("{magnitude:.precision$e}"));
        if super::parse::parse_decimal(&even.bytes[..even.length]) == Some(magnitude) {
            return even;
        }
    }
    text
}

fn write_zeros(count: usize, output: Output) {
    const ZEROS: [u8; 16] = [b'0'; 16];
    for _ in 0..count / ZEROS.len() {
        output(&ZEROS);
    }
    output(&ZEROS[..count % ZEROS.len()]);
}

/// Significant digits, and the power of ten of the first.
struct Decimal<'a> {
    digits: &'a [u8],
    exponent: i64,
}

impl<'a> Decimal<'a> {
    /// Takes apart what `{:e}` wrote, such as `1.25e-7`.
    fn new(text: &'a mut [u8]) -> Self {
        let end = text.iter().rposition(|&byte| byte == b'e').unwrap_or(0);
        let (digits, exponent) = text.split_at_mut(end);
        let sign = if exponent.contains(&b'-') { -1 } else { 1 };
        let exponent = exponent.iter().filter(|byte| byte.is_ascii_digit());
        let exponent = sign * exponent.fold(0, |value, digit| value * 10 + i64::from(digit - b'0'));
        if let [first, point, ..] = digits {
            *point = *first;
            return Self { digits: &digits[1..], exponent };
        }
        Self { digits, exponent }
    }

    fn write_positional(&self, after_whole_number: &[u8], output: Output) {
        let Ok(exponent) = usize::try_from(self.exponent) else {
            output(b"0.");
            write_zeros((-self.exponent - 1) as usize, output);
            return output(self.digits);
        };
        let (whole, fraction) = self.digits.split_at(self.digits.len().min(exponent + 1));
        output(whole);
        write_zeros(exponent + 1 - whole.len(), output);
        output(if fraction.is_empty() { after_whole_number } else { b"." });
        output(fraction);
    }

    fn write_scientific(&self, more_zeros: usize, output: Output) {
        Self { digits: self.digits, exponent: 0 }.write_positional(b"", output);
        write_zeros(more_zeros, output);
        output(if self.exponent < 0 { b"e-" } else { b"e+" });
        write_zeros(usize::from(self.exponent.abs() < 10), output);
        super::int(self.exponent.abs(), output);
    }
}

/// Formatted text on the stack.
struct Text<const CAPACITY: usize> {
    bytes: [u8; CAPACITY],
    length: usize,
}

impl<const CAPACITY: usize> Text<CAPACITY> {
    fn new(arguments: fmt::Arguments) -> Self {
        let mut text = Self { bytes: [0; CAPACITY], length: 0 };
        let result = text.write_fmt(arguments);
        assert!(result.is_ok(), "the digits of a float fit their buffer");
        text
    }
}

impl<const CAPACITY: usize> Write for Text<CAPACITY> {
    fn write_str(&mut self, piece: &str) -> fmt::Result {
        let end = self.length + piece.len();
        self.bytes.get_mut(self.length..end).ok_or(fmt::Error)?.copy_from_slice(piece.as_bytes());
        self.length = end;
        Ok(())
    }
}
