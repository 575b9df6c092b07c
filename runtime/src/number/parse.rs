//! Reading numbers.

/// A number with underscores is copied to the stack without them, and must then fit in this many bytes.
const LONGEST_WITH_UNDERSCORES: usize = 2048;

/// Reads what OCaml's `float_of_string` does: decimal or hexadecimal, `nan` or `inf`, with underscores anywhere.
pub fn parse_float(text: &[u8]) -> Option<f64> {
    if !text.contains(&b'_') {
        return parse_signed(text);
    }
    let mut plain = [0; LONGEST_WITH_UNDERSCORES];
    let mut length = 0;
    for &byte in text.iter().filter(|&&byte| byte != b'_') {
        *plain.get_mut(length)? = byte;
        length += 1;
    }
    parse_signed(&plain[..length])
}

fn parse_signed(text: &[u8]) -> Option<f64> {
    match text.trim_ascii_start() {
        [b'-', b'0', b'x' | b'X', rest @ ..] => parse_hexadecimal(rest).map(|magnitude| -magnitude),
        [b'+', b'0', b'x' | b'X', rest @ ..] | [b'0', b'x' | b'X', rest @ ..] => parse_hexadecimal(rest),
        decimal => parse_decimal(decimal),
    }
}

pub(super) fn parse_decimal(text: &[u8]) -> Option<f64> {
    str::from_utf8(text).ok()?.parse().ok()
}

/// Reads what follows `0x`, such as `1.8p3`.
fn parse_hexadecimal(text: &[u8]) -> Option<f64> {
    let mut parts = text.splitn(2, |byte| byte.eq_ignore_ascii_case(&b'p'));
    let mut digits = parts.next()?.splitn(2, |&byte| byte == b'.');
    let (whole, fraction) = (digits.next()?, digits.next().unwrap_or_default());
    let written: i32 = parts.next().map_or(Some(0), |exponent| str::from_utf8(exponent).ok()?.parse().ok())?;
    let mut exponent = i64::from(written) - 4 * fraction.len() as i64;
    let mut mantissa = 0_u64;
    for &digit in whole.iter().chain(fraction) {
        let digit = u64::from(char::from(digit).to_digit(16)?);
        if mantissa >> 60 == 0 {
            mantissa = mantissa << 4 | digit;
        } else {
            // Digits that do not fit still decide which way a tie rounds.
            mantissa |= u64::from(digit != 0);
            exponent += 4;
        }
    }
    (whole.len() + fraction.len() > 0).then(|| libm::scalbn(mantissa as f64, exponent.clamp(-9999, 9999) as i32))
}

/// Reads a number of bytes such as `4096`, `512M` or `2GiB`. The units K, M, G and T are powers of 1024.
pub fn parse_size(text: &[u8]) -> Option<u64> {
    let text = text.trim_ascii();
    let (digits, unit) = text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let shift = match unit.trim_ascii_start() {
        [] | [b'B' | b'b'] => 0,
        [letter] | [letter, b'B' | b'b'] | [letter, b'i', b'B'] => {
            10 + 10 * b"KMGT".iter().position(|unit| unit.eq_ignore_ascii_case(letter))?
        }
        _ => return None,
    };
    let count =
        digits.iter().fold(0_u64, |count, digit| count.saturating_mul(10).saturating_add((digit - b'0').into()));
    (!digits.is_empty()).then(|| count.saturating_mul(1 << shift))
}
