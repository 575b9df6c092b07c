//! Cuts text into tokens, by OCaml's rules and with `//` comments.

use rustc_hash::FxHashSet;

use super::literal;
use super::token::{Precedence, Token, TokenKind, classify_word, is_word_character};
use crate::core_ir::Literal;
use crate::diagnostic::{Report, SyntaxProblem, Warning};
use crate::source::{FileId, Span};

/// The last token is always `End`.
pub fn tokenize(file: FileId, text: &str, report: &mut Report) -> Vec<Token> {
    let mut lexer = Lexer {
        file,
        text,
        offset: 0,
        report,
        reported: FxHashSet::default(),
        absent: FxHashSet::default(),
        first_long_string: None,
        unreadable_from: None,
    };
    if text.starts_with("#!") {
        lexer.skip_while(|character| character != '\n');
    }
    let mut tokens: Vec<Token> = Vec::new();
    while let Some(first) = lexer.rest().chars().next() {
        let start = lexer.offset;
        if let Some(kind) = lexer.token(first) {
            tokens.push(Token { kind, span: lexer.span(start, lexer.offset) });
        }
    }
    if let Some(start) = lexer.unreadable_from {
        tokens.retain(|token| (token.span.start as usize) < start);
        tokens.push(Token { kind: TokenKind::Invalid, span: lexer.span(start, start + 1) });
    }
    let end = tokens.last().map_or(0, |last| last.span.end as usize);
    tokens.push(Token { kind: TokenKind::End, span: lexer.span(end, end) });
    tokens
}

struct Lexer<'a> {
    file: FileId,
    text: &'a str,
    offset: usize,
    report: &'a mut Report,
    /// Strange characters come in crowds, and one message for each sort is enough.
    reported: FxHashSet<char>,
    /// The tags of quoted strings that the rest of the file never closes.
    absent: FxHashSet<&'a str>,
    /// Where the first string of several lines starts. If a quote is left over at the end, it is probably missing there.
    first_long_string: Option<usize>,
    /// After a missing quote, code is taken for strings and strings for code.
    unreadable_from: Option<usize>,
}

fn is_operator_character(character: char) -> bool {
    "!$%&*+-./:<=>?@^|~".contains(character)
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    fn span(&self, start: usize, end: usize) -> Span {
        Span { file: self.file, start: start as u32, end: end as u32 }
    }

    fn skip_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|character| !wanted(character)).unwrap_or(rest.len());
        self.offset += length;
        &rest[..length]
    }

    fn take(&mut self, length: usize, kind: TokenKind) -> TokenKind {
        self.offset += length;
        kind
    }

    fn fail(&mut self, start: usize, end: usize, problem: SyntaxProblem) -> TokenKind {
        self.report.add(self.span(start, end), problem);
        TokenKind::Invalid
    }

    /// Reads a token, or skips something that is none.
    fn token(&mut self, first: char) -> Option<TokenKind> {
        Some(match self.rest().as_bytes() {
            [b' ' | b'\t' | b'\n' | 0x0C, ..] => {
                self.offset += 1;
                return None;
            }
            [b'/', b'/', ..] => {
                self.skip_while(|character| character != '\n');
                return None;
            }
            [0x1B, b'[', ..] => return self.colour_code(),
            [b'(', b'*', ..] => return self.comment(),
            [b'[', b'@', ..] => return self.attribute(),
            [b'0'..=b'9', ..] => self.number(),
            [b'"', ..] => self.string(),
            [b'\'', ..] => self.character_or_type_variable(),
            [b'{', ..] => match self.quoted_string() {
                Some(text) => TokenKind::Literal(Literal::String(text.as_bytes().into())),
                None => self.take(1, TokenKind::Symbol),
            },
            [b'[', b'|', ..] | [b'|', b']', ..] | [b';', b';', ..] | [b'.', b'.', ..] => {
                self.take(2, TokenKind::Symbol)
            }
            [b':', b':', ..] => self.take(2, TokenKind::Infix(Precedence::Cons)),
            [b':', b'=', ..] => self.take(2, TokenKind::Infix(Precedence::Assignment)),
            _ if first.is_alphabetic() || first == '_' => self.word(first),
            _ if "()[]},;:.\\#`".contains(first) => self.take(1, TokenKind::Symbol),
            _ if is_operator_character(first) => self.operator(),
            _ => return self.strange_character(first),
        })
    }

    fn word(&mut self, first: char) -> TokenKind {
        let start = self.offset;
        let word = self.skip_while(is_word_character);
        if let Some(letter) = word.chars().find(|letter| !letter.is_ascii())
            && self.reported.insert(letter)
        {
            self.fail(start, self.offset, SyntaxProblem::NonAsciiName(letter));
        }
        let rest = self.rest();
        if matches!(word, "let" | "and")
            && rest.starts_with(|next| "$&*+-/<=>@^|".contains(next))
            && !rest.starts_with("//")
        {
            self.skip_while(is_operator_character);
            return TokenKind::BindingOperator;
        }
        if first.is_uppercase() { TokenKind::Uppercase } else { classify_word(word) }
    }

    fn operator(&mut self) -> TokenKind {
        match self.skip_while(is_operator_character) {
            "->" | "<-" | "|" | "?" | "~" => TokenKind::Symbol,
            spelling if spelling != "!=" && spelling.starts_with(['!', '?', '~']) => TokenKind::Prefix,
            spelling => TokenKind::Infix(Precedence::of_operator(spelling)),
        }
    }

    fn number(&mut self) -> TokenKind {
        let start = self.offset;
        self.offset += literal::number_length(self.rest().as_bytes());
        literal::number(&self.text[start..self.offset]).unwrap_or_else(|problem| self.fail(start, self.offset, problem))
    }

    fn string(&mut self) -> TokenKind {
        let start = self.offset;
        let Some(length) = string_length(self.rest()) else {
            self.offset = self.text.len();
            let left_over = self.first_long_string.map(|_| self.span(start, start + 1));
            let start = *self.unreadable_from.insert(self.first_long_string.unwrap_or(start));
            return self.fail(start, start + 1, SyntaxProblem::UnclosedString(left_over));
        };
        self.offset += length;
        if self.text[start..self.offset].lines().rev().skip(1).any(|line| !line.ends_with('\\')) {
            self.first_long_string.get_or_insert(start);
        }
        TokenKind::Literal(Literal::String(self.unescape(start + 1, self.offset - 1).into()))
    }

    fn unescape(&mut self, mut offset: usize, end: usize) -> Vec<u8> {
        let mut bytes = Vec::new();
        while let Some(plain) = self.text[offset..end].find('\\') {
            bytes.extend(self.text[offset..offset + plain].bytes());
            offset += plain + 1;
            match literal::escape(&self.text.as_bytes()[offset..end], &mut bytes) {
                Some(length) => offset += length,
                // As in OCaml, the backslash then stands for itself.
                None => {
                    let span = self.span(offset - 1, self.text.ceil_char_boundary(offset + 1));
                    let is_numeric = self.text[offset..].starts_with(|first: char| first.is_ascii_digit())
                        || self.text[offset..].starts_with("u{");
                    if is_numeric {
                        self.report.add(span, SyntaxProblem::InvalidCode)
                    } else {
                        self.report.add(span, Warning::UnknownEscape)
                    }
                    bytes.push(b'\\');
                }
            }
        }
        bytes.extend(self.text[offset..end].bytes());
        bytes
    }

    /// Reads `{tag|text|tag}`, and gives the text. In `{a|r}`, or if nothing closes it, the brace opens a record.
    fn quoted_string(&mut self) -> Option<&'a str> {
        let after_brace = &self.rest()[1..];
        let after_tag = after_brace.trim_start_matches(|letter: char| letter.is_ascii_lowercase() || letter == '_');
        let tag = &after_brace[..after_brace.len() - after_tag.len()];
        let is_record = |body: &str| !tag.is_empty() && body.trim_start_matches(is_word_character).starts_with('}');
        let body = after_tag.strip_prefix('|').filter(|body| !is_record(body) && !self.absent.contains(tag))?;
        let Some(length) = body.find(&format!("|{tag}}}")) else {
            self.absent.insert(tag);
            return None;
        };
        self.offset += length + 2 * (tag.len() + 2);
        Some(&body[..length])
    }

    fn character_or_type_variable(&mut self) -> TokenKind {
        let start = self.offset;
        if let Some(length) = character_length(self.rest()) {
            self.offset += length;
            let inside = &self.text.as_bytes()[start + 1..self.offset - 1];
            let mut bytes = Vec::new();
            let is_whole = inside[0] == b'\\' && literal::escape(&inside[1..], &mut bytes) == Some(inside.len() - 1);
            return match if is_whole { &bytes } else { inside } {
                &[byte] => TokenKind::Literal(Literal::Char(byte)),
                _ => self.fail(start, self.offset, SyntaxProblem::MalformedCharacter),
            };
        }
        self.offset += 1;
        let name = self.skip_while(is_word_character);
        if name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_') && !name.ends_with('\'') {
            return TokenKind::TypeVariable;
        }
        self.fail(start, self.offset, SyntaxProblem::MalformedCharacter)
    }

    /// Comments nest, and a `*)` inside a string does not end one.
    fn comment(&mut self) -> Option<TokenKind> {
        let start = self.offset;
        if self.skip_nested("(*", "*)") {
            return None;
        }
        let is_operator = self.text[start + 2..].trim_start_matches(is_operator_character).starts_with(')');
        Some(self.fail(start, start + 2, SyntaxProblem::UnclosedComment { is_operator }))
    }

    /// OCaml's attributes, such as `[@inline]`, never change what a program prints.
    fn attribute(&mut self) -> Option<TokenKind> {
        let start = self.offset;
        (!self.skip_nested("[", "]")).then(|| self.fail(start, start + 2, SyntaxProblem::UnclosedAttribute))
    }

    /// Skips to the end of a nested pair of brackets, and says whether there is one.
    fn skip_nested(&mut self, open: &str, close: &str) -> bool {
        let mut depth = 0;
        while let Some(first) = self.rest().chars().next() {
            if first == '{' && self.quoted_string().is_some() {
                continue;
            }
            let rest = self.rest();
            self.offset += if rest.starts_with(open) {
                depth += 1;
                open.len()
            } else if rest.starts_with(close) {
                depth -= 1;
                close.len()
            } else if first == '"' {
                string_length(rest).unwrap_or(1)
            } else if first == '\'' {
                character_length(rest).unwrap_or(1)
            } else {
                first.len_utf8()
            };
            if depth == 0 {
                return true;
            }
        }
        false
    }

    /// What text copied from a terminal's output may hold.
    fn colour_code(&mut self) -> Option<TokenKind> {
        let start = self.offset;
        self.offset += 2;
        self.skip_while(|character| character.is_ascii_digit() || character == ';');
        self.offset += usize::from(self.rest().starts_with(|last: char| last.is_ascii_alphabetic()));
        if self.reported.insert('\u{1B}') {
            self.fail(start, self.offset, SyntaxProblem::ColourCode);
        }
        None
    }

    /// What word processors and web pages put in. A quotation is skipped whole, so that it gets one message.
    fn strange_character(&mut self, character: char) -> Option<TokenKind> {
        let start = self.offset;
        self.offset += character.len_utf8();
        let is_space =
            character.is_whitespace() || matches!(character, '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}');
        let closers: &[char] = match character {
            '“' | '”' | '„' => &['”', '“', '"'],
            '‘' | '’' => &['’', '\''],
            _ => &[],
        };
        if self.reported.insert(character) {
            let problem = match closers {
                [.., straight] => SyntaxProblem::CurlyQuote { straight: *straight },
                [] if is_space => SyntaxProblem::StrangeSpace(character),
                [] => SyntaxProblem::StrangeCharacter(character),
            };
            self.fail(start, self.offset, problem);
        }
        let nearby = self.rest().char_indices().take(200).take_while(|&(_, next)| next != '\n');
        if let Some((offset, closer)) = nearby.into_iter().find(|(_, next)| closers.contains(next)) {
            self.offset += offset + closer.len_utf8();
        }
        (!is_space).then_some(TokenKind::Invalid)
    }
}

/// The length of the string literal at the start of the text, with its quotes.
fn string_length(text: &str) -> Option<usize> {
    let mut length = 1;
    loop {
        match text.as_bytes().get(length)? {
            b'"' => return Some(length + 1),
            b'\\' => length += 2,
            _ => length += 1,
        }
    }
}

/// The length of the character literal at the start of the text, with its quotes.
fn character_length(text: &str) -> Option<usize> {
    let first = text[1..].chars().next()?;
    if first == '\\' {
        return Some(4 + text.bytes().skip(3).take(10).position(|byte| byte == b'\'')?);
    }
    let length = 1 + first.len_utf8();
    (first != '\'' && text[length..].starts_with('\'')).then_some(length + 1)
}
