//! Messages about bytes and characters that cannot be read as a program.

use super::At;
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::source::{EncodingFault, Span};

impl At<'_> {
    pub(super) fn encoding(&self, fault: EncodingFault) -> Diagnostic {
        let save = "save the file as UTF-8";
        match fault {
            EncodingFault::InvalidUtf8(byte) => self
                .says("this file is not valid UTF-8")
                .label(format!("the byte 0x{byte:02X} is here"))
                .note("it was probably saved in an older encoding, such as Latin-1 or Windows-1252")
                .help(save),
            EncodingFault::InvalidUtf16 => self.says("this file starts as UTF-16, but is not valid UTF-16").help(save),
            EncodingFault::Utf32 => self.says("this file is in UTF-32").help(save),
            EncodingFault::ZeroByte => self
                .says("this file has a zero byte")
                .note("it is either not text, or UTF-16 without a byte-order mark")
                .help(save),
            EncodingFault::TooLarge => self
                .says(format!("this file is larger than {} MiB", limits::FILE_SIZE >> 20))
                .help("split it into modules"),
        }
    }

    pub(super) fn curly_quote(&self, straight: char) -> Diagnostic {
        self.says("this is a curly quote")
            .note("word processors and web pages often replace straight quotes with curly ones")
            .help(format!("write `{straight}` instead, here and wherever else the file has one"))
    }

    pub(super) fn strange_space(&self, space: char) -> Diagnostic {
        let name = match space {
            '\u{A0}' | '\u{202F}' | '\u{2007}' => "a no-break space",
            '\u{FEFF}' => "a byte-order mark in the middle of the file",
            _ if space.is_whitespace() => "an unusual space",
            _ => "an invisible character",
        };
        let fix = if space.is_whitespace() { "replace it with an ordinary space" } else { "delete it" };
        self.says(format!("this is {name} (U+{:04X})", u32::from(space)))
            .help(format!("{fix}, here and wherever else the file has one"))
    }

    pub(super) fn strange_character(&self, character: char) -> Diagnostic {
        let replacement = match character {
            '–' | '—' | '−' => Some("-"),
            '→' => Some("->"),
            '×' => Some("*"),
            '≤' => Some("<="),
            '≥' => Some(">="),
            '≠' => Some("<>"),
            _ => None,
        };
        let (shown, code) = (character.escape_debug(), u32::from(character));
        self.says(format!("the character `{shown}` (U+{code:04X}) may stand only in a string or a comment"))
            .maybe_help(replacement.map(|text| format!("write `{text}` instead")))
    }

    pub(super) fn unclosed_string(&self, left_over: Option<Span>) -> Diagnostic {
        match left_over.map(|quote| self.sources.place(quote)) {
            Some(place) => self
                .says("this string seems never to be closed")
                .note(format!("it runs on past the end of its line, and then the quote at {place} has no partner")),
            None => self.says("this string is never closed"),
        }
        .help("end it with `\"`; a quote inside it is written `\\\"`")
    }
}
