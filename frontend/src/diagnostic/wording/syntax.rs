//! Messages about text that cannot be parsed.

use super::{At, MARGIN_HELP};
use crate::diagnostic::{Diagnostic, SyntaxProblem};
use crate::limits;

impl At<'_> {
    pub(super) fn syntax(&self, problem: SyntaxProblem) -> Diagnostic {
        match problem {
            SyntaxProblem::Encoding(fault) => self.encoding(fault),
            SyntaxProblem::CurlyQuote { straight } => self.curly_quote(straight),
            SyntaxProblem::StrangeSpace(space) => self.strange_space(space),
            SyntaxProblem::StrangeCharacter(character) => self.strange_character(character),
            SyntaxProblem::ColourCode => {
                self.says("this is a terminal's colour code").help("delete it, here and wherever else the file has one")
            }
            SyntaxProblem::NonAsciiName(letter) => self
                .says(format!("a name cannot contain `{letter}`"))
                .help("names are made of ASCII letters, digits, `_` and `'`"),
            SyntaxProblem::UnclosedString(left_over) => self.unclosed_string(left_over),
            SyntaxProblem::UnclosedComment { is_operator } => {
                self.says("this comment is never closed").help(if is_operator {
                    "`(*` always starts a comment, so an operator that starts with `*` needs spaces: `( * )`"
                } else {
                    "end it with `*)`; comments nest, so each `(*` inside needs its own"
                })
            }
            SyntaxProblem::UnclosedAttribute => self.says("this attribute is never closed").help("end it with `]`"),
            SyntaxProblem::InvalidCode => self
                .says("this escape is not the code of a character")
                .help("write three digits from `\\000` to `\\255`, or a code point such as `\\u{e9}`"),
            SyntaxProblem::MalformedCharacter => self
                .says("this is not a character")
                .help("a `char` is one byte, such as `'a'`; for anything longer, use a string in double quotes"),
            SyntaxProblem::MalformedNumber => self
                .says("this is not a number")
                .help("numbers look like `42`, `1_000`, `0xff`, `2.5` or `1e-3`, and have no suffix"),
            SyntaxProblem::IntegerTooLarge => self
                .says("this number is too large for an `int`")
                .note(format!("the largest is {}", i64::MAX))
                .help("add `.0` to make it a float"),
            SyntaxProblem::Unexpected { expected, found, .. } if expected.contains("arguments") => {
                self.expected(&expected, found).help("the type of a tuple is written with `*`, as in `int * int`")
            }
            SyntaxProblem::Unexpected { expected, found: None, .. } => self.expected(&expected, None),
            SyntaxProblem::Unexpected { expected, found, is_keyword } => {
                let help = self.help_for_expected(&expected, is_keyword);
                self.expected(&expected, found).maybe_help(help.or(self.help_for_token().map(str::to_owned)))
            }
            SyntaxProblem::Leftover(found) => self
                .says(format!("unexpected {found}"))
                .label("the declaration is complete before this")
                .maybe_help(self.help_for_misplaced().or(self.is_at_margin(self.span).then_some(MARGIN_HELP))),
            SyntaxProblem::MissingLet => self.says("this looks like a definition without `let`").help(MARGIN_HELP),
            SyntaxProblem::LowercaseConstructor => {
                self.says("a constructor starts with a capital letter").help("write, say, `type colour = Red | Green`")
            }
            SyntaxProblem::Unclosed { open, close, found } => {
                let help = self.help_for_misplaced().filter(|_| found.is_some() && !self.is_closing_bracket());
                self.expected(&format!("`{close}`"), found).related(open, "this is still open").maybe_help(help)
            }
            SyntaxProblem::MissingIn { keyword, found } => {
                let help = self.help_for_misplaced().filter(|_| found.is_some() && !self.is_closing_bracket());
                self.expected("`in`", found)
                    .related(keyword, "this declaration is local")
                    .help(help.unwrap_or("a local declaration is followed by `in` and the expression that uses it"))
            }
            SyntaxProblem::UnfinishedDeclaration { is_semicolon: true } => self
                .says("this `;` makes the next `let` part of the same expression")
                .help("remove the `;`: top-level declarations need no separator"),
            SyntaxProblem::UnfinishedDeclaration { is_semicolon: false } => self.expected("an expression", None),
            SyntaxProblem::NotAssignable => self
                .says("`<-` assigns only to an item of an array, as in `a.(i) <- v`")
                .help("to change a `ref`, use `:=`"),
            SyntaxProblem::Missing(feature) => self.missing(feature),
            SyntaxProblem::TooManyBrackets => self
                .says(format!("brackets are nested more than {} deep", limits::BRACKET_DEPTH))
                .help("name some of the inner parts with `let`"),
            SyntaxProblem::TooDeep => self
                .says(format!("this is nested more than {} deep", limits::SYNTAX_DEPTH))
                .note("each operand of a chain, and each `else if`, counts as one level")
                .help("split it into several definitions"),
        }
    }

    fn expected(&self, expected: &str, found: Option<String>) -> Diagnostic {
        match found {
            Some(found) => self.says(format!("expected {expected}, found {found}")),
            None => self.says(format!("expected {expected}")).label("it is missing after this"),
        }
    }

    fn is_closing_bracket(&self) -> bool {
        matches!(self.sources.text(self.span), ")" | "]" | "|]" | "}" | "end" | "done")
    }

    /// For a token that is a common slip where this is expected.
    fn help_for_expected(&self, expected: &str, is_keyword: bool) -> Option<String> {
        let token = self.sources.text(self.span);
        let wants = |words: &[&str]| words.iter().any(|word| expected.contains(word));
        let help = match token.chars().next()? {
            _ if is_keyword && wants(&["name", "pattern", "label", "parameter", "`=`"]) => {
                return Some(format!("`{token}` is a keyword, so it cannot be a name"));
            }

            'A'..='Z' if wants(&["type"]) => "the name of a type starts with a lowercase letter",
            '0'..='9' | '"' if wants(&["type"]) => "`:` is followed by a type; a field gets its value with `=`",
            'a'..='z' if wants(&["constructor", "module"]) => "its name starts with a capital letter",
            '\'' if wants(&["expression"]) => "a string is written in double quotes",
            '.' if wants(&["expression"]) => "a float starts with a digit, as in `0.5`",
            _ => return None,
        };
        Some(help.to_owned())
    }

    /// For a token that other languages have.
    fn help_for_token(&self) -> Option<&'static str> {
        Some(match self.sources.text(self.span) {
            "=>" => "the arrow is written `->`",
            "==" => "a definition has a single `=`",
            "\\" => "an anonymous function is written `fun x -> ...`",
            "," => "fields and items are separated by `;`",
            "#" | "--" | "/*" | "/**" => "a comment starts with `//`, or stands between `(*` and `*)`",
            _ => return None,
        })
    }

    /// For a token that follows a complete expression and continues nothing.
    fn help_for_misplaced(&self) -> Option<&'static str> {
        Some(match self.sources.text(self.span) {
            "else" => "a `;` ends an `if`, so a branch of several steps needs brackets or `begin ... end`",
            "in" => "no `let` is waiting for this `in`",
            "->" => "each case of a `match` starts with `|`, and a function with `fun`",
            _ if self.is_closing_bracket() => "nothing is open for this to close",
            _ => return self.help_for_token(),
        })
    }
}
