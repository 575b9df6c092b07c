//! Strings and characters as source text.

use crate::Output;

/// Writes a character between single quotes.
pub fn char_literal(byte: u8, output: Output) {
    output(b"'");
    if byte.is_ascii() && !needs_escape(byte, b'\'') {
        output(&[byte]);
    } else {
        escape(byte, output);
    }
    output(b"'");
}

/// Writes a string between double quotes. Bytes beyond ASCII stay as they are, so UTF-8 text stays readable.
pub fn string_literal(text: &[u8], output: Output) {
    output(b"\"");
    for piece in text.split_inclusive(|&byte| needs_escape(byte, b'"')) {
        match piece.split_last() {
            Some((&last, plain)) if needs_escape(last, b'"') => {
                output(plain);
                escape(last, output);
            }
            _ => output(piece),
        }
    }
    output(b"\"");
}

fn needs_escape(byte: u8, quote: u8) -> bool {
    byte == quote || byte == b'\\' || byte.is_ascii_control()
}

fn escape(byte: u8, output: Output) {
    match byte {
        b'\n' => output(b"\\n"),
        b'\t' => output(b"\\t"),
        b'\r' => output(b"\\r"),
        0x08 => output(b"\\b"),
        b'\\' | b'\'' | b'"' => output(&[b'\\', byte]),
        _ => output(&[b'\\', b'0' + byte / 100, b'0' + byte / 10 % 10, b'0' + byte % 10]),
    }
}
