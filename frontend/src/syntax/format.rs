//! The format strings of `printf`, which are taken apart at compile time.

use crate::diagnostic::FormatFault;
use crate::limits;

pub enum Piece {
    Text(Vec<u8>),
    /// `%!`
    Flush,
    Conversion(Conversion),
}

pub struct Conversion {
    /// One bit for each of `FLAGS`.
    pub flags: i64,
    pub width: Option<Count>,
    pub precision: Option<Count>,
    pub letter: u8,
}

#[derive(Clone, Copy)]
pub enum Count {
    Fixed(i64),
    /// `*`: an argument gives it.
    Argument,
}

const FLAGS: &[u8] = b"-0+ #";

pub fn parse_format(mut rest: &[u8]) -> Result<Vec<Piece>, FormatFault> {
    let mut pieces = Vec::new();
    while let Some(&byte) = rest.split_off_first() {
        let text = match (byte, rest.first()) {
            (b'%', Some(&escaped @ (b'%' | b'@'))) => {
                rest = &rest[1..];
                escaped
            }
            (b'%', _) => {
                pieces.push(conversion(&mut rest)?);
                continue;
            }
            _ => byte,
        };
        match pieces.last_mut() {
            Some(Piece::Text(bytes)) => bytes.push(text),
            _ => pieces.push(Piece::Text(vec![text])),
        }
    }
    Ok(pieces)
}

fn conversion(rest: &mut &[u8]) -> Result<Piece, FormatFault> {
    let mut flags = 0;
    while let Some(bit) = FLAGS.iter().position(|flag| Some(flag) == rest.first()) {
        flags |= 1 << bit;
        *rest = &rest[1..];
    }
    let width = count(rest)?;
    let mut precision = None;
    if let Some(after_point) = rest.strip_prefix(b".") {
        *rest = after_point;
        precision = count(rest)?.or(Some(Count::Fixed(0)));
    }
    let unknown = String::from_utf8_lossy(&rest[..rest.len().min(4)]).chars().next();
    match rest.split_off_first() {
        Some(b'!') => Ok(Piece::Flush),
        Some(&letter) if b"diuxXosScCbBfFeEgG".contains(&letter) => {
            Ok(Piece::Conversion(Conversion { flags, width, precision, letter }))
        }
        _ => Err(unknown.map_or(FormatFault::Unfinished, FormatFault::UnknownConversion)),
    }
}

fn count(rest: &mut &[u8]) -> Result<Option<Count>, FormatFault> {
    if let Some(after_star) = rest.strip_prefix(b"*") {
        *rest = after_star;
        return Ok(Some(Count::Argument));
    }
    let mut value = None;
    while let [digit @ b'0'..=b'9', others @ ..] = *rest {
        value = Some(value.unwrap_or(0) * 10 + i64::from(digit - b'0'));
        if value > Some(limits::FORMAT_WIDTH) {
            return Err(FormatFault::TooWide);
        }
        *rest = others;
    }
    Ok(value.map(Count::Fixed))
}
