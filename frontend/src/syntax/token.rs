//! Tokens, and the precedence that an operator gets from its spelling.

use crate::core_ir::Literal;
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Span,
}

/// What a token is. Its spelling is read from the source.
#[derive(Clone, Debug, PartialEq)]
pub enum TokenKind {
    Lowercase,
    Uppercase,
    TypeVariable,
    /// A keyword or punctuation.
    Symbol,
    Infix(Precedence),
    Prefix,
    /// `let*`, `and+` and the like.
    BindingOperator,
    Literal(Literal),
    /// 2 to the 63rd, which is an `int` only after a minus.
    MinimumMagnitude,
    /// The lexer has reported it.
    Invalid,
    End,
}

/// From the loosest to the tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Assignment,
    Tuple,
    Or,
    And,
    Comparison,
    Concatenation,
    Cons,
    Sum,
    Product,
    Power,
    Negation,
}

impl Precedence {
    pub fn of_operator(spelling: &str) -> Self {
        match spelling.as_bytes() {
            b":=" => Self::Assignment,
            b"||" => Self::Or,
            b"&&" | b"&" => Self::And,
            b"::" => Self::Cons,
            [b'*', b'*', ..] => Self::Power,
            [b'*' | b'/' | b'%', ..] => Self::Product,
            [b'+' | b'-', ..] => Self::Sum,
            [b'@' | b'^', ..] => Self::Concatenation,
            _ => Self::Comparison,
        }
    }

    /// The loosest operator that the right operand may hold: the same one if it groups to the right.
    pub fn of_right_operand(self) -> Self {
        match self {
            Self::Tuple => Self::Or,
            Self::Comparison => Self::Concatenation,
            Self::Sum => Self::Product,
            Self::Product => Self::Power,
            _ => self,
        }
    }
}

pub fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_' || character == '\''
}

/// The kind of a word that starts with a lowercase letter or an underscore.
pub fn classify_word(word: &str) -> TokenKind {
    match word {
        "true" => TokenKind::Literal(Literal::Bool(true)),
        "false" => TokenKind::Literal(Literal::Bool(false)),
        "or" => TokenKind::Infix(Precedence::Or),
        "mod" | "land" | "lor" | "lxor" => TokenKind::Infix(Precedence::Product),
        "lsl" | "lsr" | "asr" => TokenKind::Infix(Precedence::Power),
        "_" | "and" | "as" | "assert" | "begin" | "do" | "done" | "downto" | "eject" | "else" | "end" | "external"
        | "for" | "fun" | "function" | "if" | "in" | "inject" | "let" | "match" | "nonrec" | "of" | "open"
        | "overload" | "private" | "rec" | "then" | "to" | "type" | "when" | "while" | "with" => TokenKind::Symbol,
        // Reserved so that the parser can name the feature of OCaml that they belong to.
        "class" | "exception" | "functor" | "include" | "lazy" | "module" | "mutable" | "object" | "sig" | "struct"
        | "try" => TokenKind::Symbol,
        _ => TokenKind::Lowercase,
    }
}

pub fn is_operator(name: &str) -> bool {
    !name.ends_with(is_word_character) || matches!(classify_word(name), TokenKind::Infix(_))
}

/// A name as it is written where it stands alone: `map`, `(+)`, `( * )`.
pub fn written(name: &str) -> String {
    if !is_operator(name) {
        name.to_owned()
    } else if name.starts_with('*') || name.ends_with('*') {
        format!("( {name} )")
    } else {
        format!("({name})")
    }
}
