//! Source files and places in them. A file is decoded once, here, so every later stage sees UTF-8 with `\n` alone.

use cranelift_entity::{PrimaryMap, entity_impl};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(u32);
entity_impl!(FileId, "file");

/// A range of bytes in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The smallest span that covers both.
    pub fn to(self, other: Span) -> Span {
        Span { file: self.file, start: self.start.min(other.start), end: self.end.max(other.end) }
    }
}

/// Who wrote a file. Only the library may name primitives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Author {
    User,
    Library,
}

/// Why the bytes of a file are not text that we can read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EncodingFault {
    InvalidUtf8(u8),
    InvalidUtf16,
    Utf32,
    ZeroByte,
    TooLarge,
}

#[derive(Debug)]
pub struct SourceFile {
    /// As messages show it.
    pub path: String,
    pub author: Author,
    pub text: String,
    /// The first thing that could not be decoded, and its offset in the text.
    pub fault: Option<(u32, EncodingFault)>,
    line_starts: Vec<u32>,
    /// The offset of each byte that continues a character, so that a column in a very long line is quick to find.
    continuations: Vec<u32>,
}

impl SourceFile {
    /// The line that holds an offset, counted from 1.
    pub fn line_of(&self, offset: u32) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    /// The column of an offset, in characters, counted from 1.
    pub fn column_of(&self, offset: u32) -> usize {
        let (start, _) = self.line(self.line_of(offset));
        let characters_before = |end: u32| end as usize - self.continuations.partition_point(|&byte| byte < end);
        characters_before(offset) - characters_before(start) + 1
    }

    /// The white space at the start of the line that holds an offset, and the rest of that line.
    pub fn indentation_at(&self, offset: u32) -> (usize, &str) {
        let (_, line) = self.line(self.line_of(offset));
        (line.len() - line.trim_start().len(), line.trim_start())
    }

    /// Where a line starts, and its text without the newline.
    pub fn line(&self, number: usize) -> (u32, &str) {
        let start = self.line_starts[number - 1];
        let end = self.line_starts.get(number).map_or(self.text.len(), |&next| next as usize - 1);
        (start, &self.text[start as usize..end])
    }
}

#[derive(Debug, Default)]
pub struct Sources {
    files: PrimaryMap<FileId, SourceFile>,
}

impl std::ops::Index<FileId> for Sources {
    type Output = SourceFile;

    fn index(&self, file: FileId) -> &SourceFile {
        &self.files[file]
    }
}

impl Sources {
    /// Adds a file as it was saved. If it cannot be decoded, checking it reports why.
    pub fn add(&mut self, path: impl Into<String>, bytes: &[u8], author: Author) -> FileId {
        let (text, fault) = decode(bytes);
        let fault = fault.map(|(offset, fault)| (unify_newlines(text[..offset].to_owned()).len() as u32, fault));
        let text = unify_newlines(text);
        let after_newlines = text.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
        let line_starts = std::iter::once(0).chain(after_newlines).collect();
        let continuations = (0..text.len() as u32).filter(|&offset| !text.is_char_boundary(offset as usize)).collect();
        self.files.push(SourceFile { path: path.into(), author, text, fault, line_starts, continuations })
    }

    pub fn files(&self) -> impl Iterator<Item = (FileId, &SourceFile)> {
        self.files.iter()
    }

    pub fn text(&self, span: Span) -> &str {
        &self[span.file].text[span.start as usize..span.end as usize]
    }

    /// `file:line:column`, for any file.
    pub fn place(&self, span: Span) -> String {
        let file = &self[span.file];
        format!("{}:{}:{}", file.path, file.line_of(span.start), file.column_of(span.start))
    }

    /// `file:line:column` for a span in the user's code, and nothing for one in the library.
    pub fn position(&self, span: Span) -> Option<String> {
        (self[span.file].author == Author::User).then(|| self.place(span))
    }
}

type Decoded = (String, Option<(usize, EncodingFault)>);

fn decode(bytes: &[u8]) -> Decoded {
    let (text, fault) = match bytes {
        _ if bytes.len() > crate::limits::FILE_SIZE => (String::new(), Some((0, EncodingFault::TooLarge))),
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => (String::new(), Some((0, EncodingFault::Utf32))),
        [0xFF, 0xFE, rest @ ..] => decode_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => decode_utf16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => decode_utf8(rest),
    };
    match text.find('\0') {
        Some(offset) => (text[..offset].to_owned(), Some((offset, EncodingFault::ZeroByte))),
        None => (text, fault),
    }
}

fn decode_utf8(bytes: &[u8]) -> Decoded {
    let invalid_at = std::str::from_utf8(bytes).err().map(|error| error.valid_up_to());
    let fault = invalid_at.map(|offset| (offset, EncodingFault::InvalidUtf8(bytes[offset])));
    (String::from_utf8_lossy(bytes).into_owned(), fault)
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Decoded {
    let (pairs, odd_byte) = bytes.as_chunks::<2>();
    let mut text = String::new();
    let mut invalid_at = None;
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        if character.is_err() {
            invalid_at.get_or_insert(text.len());
        }
        text.push(character.unwrap_or(char::REPLACEMENT_CHARACTER));
    }
    let invalid_at = invalid_at.or((!odd_byte.is_empty()).then_some(text.len()));
    (text, invalid_at.map(|offset| (offset, EncodingFault::InvalidUtf16)))
}

fn unify_newlines(text: String) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}
