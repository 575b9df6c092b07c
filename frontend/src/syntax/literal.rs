//! The values of number literals and of escapes.

use super::token::TokenKind;
use crate::core_ir::Literal;
use crate::diagnostic::SyntaxProblem;

/// The length of the number at the start of the text, with any letters that run on from it.
pub fn number_length(text: &[u8]) -> usize {
    let exponent = if matches!(text, [b'0', b'x' | b'X', ..]) { b'p' } else { b'e' };
    let mut has_point = false;
    let mut length = 1;
    while let Some(&byte) = text.get(length) {
        match byte {
            b'.' if !has_point && text.get(length + 1) != Some(&b'.') => has_point = true,
            b'+' | b'-' if text[length - 1].to_ascii_lowercase() == exponent => {}
            _ if byte == b'_' || byte.is_ascii_alphanumeric() => {}
            _ => break,
        }
        length += 1;
    }
    length
}

pub fn number(spelling: &str) -> Result<TokenKind, SyntaxProblem> {
    let plain = spelling.replace('_', "").to_ascii_lowercase();
    let (radix, digits) = match plain.as_bytes() {
        [b'0', b'x', ..] => (16, &plain[2..]),
        [b'0', b'o', ..] => (8, &plain[2..]),
        [b'0', b'b', ..] => (2, &plain[2..]),
        _ => (10, plain.as_str()),
    };
    if !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix)) {
        return match u64::from_str_radix(digits, radix) {
            // Other bases spell out bits, so they may set the sign.
            Ok(value) if radix != 10 || value < 1 << 63 => Ok(TokenKind::Literal(Literal::Int(value as i64))),
            Ok(value) if value == 1 << 63 => Ok(TokenKind::MinimumMagnitude),
            _ => Err(SyntaxProblem::IntegerTooLarge),
        };
    }
    let value = match radix {
        10 => digits.parse().ok(),
        16 => hexadecimal_float(digits),
        _ => None,
    };
    value.map(|value| TokenKind::Literal(Literal::Float(value))).ok_or(SyntaxProblem::MalformedNumber)
}

fn hexadecimal_float(digits: &str) -> Option<f64> {
    let (mantissa, exponent) = digits.split_once('p').unwrap_or((digits, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let bits = u128::from_str_radix(&format!("{whole}{fraction}"), 16).ok()?;
    let exponent = (i64::from(exponent.parse::<i32>().ok()?) - 4 * fraction.len() as i64).clamp(-2000, 2000) as i32;
    // In two steps, because the whole power of two may not be a float.
    Some(bits as f64 * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2))
}

/// Appends what the escape after a backslash stands for, and gives its length.
pub fn escape(text: &[u8], bytes: &mut Vec<u8>) -> Option<usize> {
    let digits = |from: usize, to: usize, radix| {
        let digits = std::str::from_utf8(text.get(from..to)?).ok()?;
        u32::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))
    };
    let (code, length) = match *text.first()? {
        byte @ (b'\\' | b'"' | b'\'' | b' ') => (byte.into(), 1),
        b'n' => (10, 1),
        b't' => (9, 1),
        b'b' => (8, 1),
        b'r' => (13, 1),
        b'0'..=b'9' => (digits(0, 3, 10)?, 3),
        b'x' => (digits(1, 3, 16)?, 3),
        b'o' => (digits(1, 4, 8)?, 4),
        b'u' if text.get(1) == Some(&b'{') => {
            let close = text.iter().take(9).position(|&byte| byte == b'}')?;
            bytes.extend(char::from_u32(digits(2, close, 16)?)?.encode_utf8(&mut [0; 4]).bytes());
            return Some(close + 1);
        }
        b'\n' => return Some(1 + text[1..].iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count()),
        _ => return None,
    };
    bytes.push(u8::try_from(code).ok()?);
    Some(length)
}
