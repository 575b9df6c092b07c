//! Messages about text that cannot be read or parsed.

use super::At;
use crate::diagnostic::{Diagnostic, Feature, SyntaxProblem};
use crate::limits;
use crate::source::EncodingFault;

impl At<'_> {
    pub(super) fn syntax(&self, problem: SyntaxProblem) -> Diagnostic {
        match problem {
            SyntaxProblem::Encoding(fault) => self.encoding(fault),
            SyntaxProblem::CurlyQuote { straight } => self
                .says("this is a curly quote")
                .note("word processors and web pages often replace straight quotes with curly ones")
                .help(format!("write `{straight}` instead, here and wherever else the file has one")),
            SyntaxProblem::StrangeSpace(space) => {
                let name = match space {
                    '\u{A0}' | '\u{202F}' | '\u{2007}' => "a no-break space",
                    '\u{FEFF}' => "a byte-order mark in the middle of the file",
                    _ if space.is_whitespace() => "an unusual space",
                    _ => "an invisible character",
                };
                self.says(format!("this is {name} (U+{:04X})", u32::from(space))).help("replace it with an ordinary space, here and wherever else the file has one")
            }
            SyntaxProblem::StrangeCharacter(character) => {
                let replacement = match character {
                    '–' | '—' | '−' => Some("-"),
                    '→' => Some("->"),
                    '×' => Some("*"),
                    '≤' => Some("<="),
                    '≥' => Some(">="),
                    '≠' => Some("<>"),
                    _ => None,
                };
                self.says(format!("the character `{}` (U+{:04X}) may stand only in a string or a comment", character.escape_debug(), u32::from(character)))
                    .maybe_help(replacement.map(|text| format!("write `{text}` instead")))
            }
            SyntaxProblem::NonAsciiName(letter) => self.says(format!("a name cannot contain `{letter}`")).help("names are made of ASCII letters, digits, `_` and `'`"),
            SyntaxProblem::UnclosedString => self.says("this string is never closed").help("end it with `\"`; a quote inside it is written `\\\"`"),
            SyntaxProblem::UnclosedComment { is_operator } => self.says("this comment is never closed").help(if is_operator {
                "`(*` always starts a comment, so an operator that starts with `*` needs spaces: `( * )`"
            } else {
                "end it with `*)`; comments nest, so each `(*` inside needs its own"
            }),
            SyntaxProblem::UnclosedAttribute => self.says("this attribute is never closed").help("end it with `]`"),
            SyntaxProblem::InvalidCode => self.says("this escape is not the code of a character").help("write three digits from `\\000` to `\\255`, or a code point such as `\\u{e9}`"),
            SyntaxProblem::MalformedCharacter => self.says("this is not a character").help("a `char` is one byte, such as `'a'` or `'\\n'`; for anything longer, use a string in double quotes"),
            SyntaxProblem::MalformedNumber => self.says("this is not a number").help("numbers look like `42`, `1_000`, `0xff`, `2.5` or `1e-3`, with no suffix; an `int` has 64 bits already"),
            SyntaxProblem::IntegerTooLarge => self.says("this number is too large for an `int`").note(format!("the largest is {}", i64::MAX)).help("add `.0` to make it a float"),
            SyntaxProblem::Unexpected { expected, found, is_keyword } => {
                let help = self.hint_for_token().filter(|_| found.is_some()).map(str::to_owned);
                let wants_name = is_keyword && found.is_some() && ["name", "pattern", "label", "parameter"].iter().any(|word| expected.contains(word));
                let reserved = wants_name.then(|| format!("`{}` is a keyword, so it cannot be a name", self.sources.text(self.span)));
                self.expected(&expected, found).maybe_help(help.or(reserved))
            }
            SyntaxProblem::Unclosed { open, close, found } => self.expected(&format!("`{close}`"), found).related(open, "to close this"),
            SyntaxProblem::MissingIn { keyword, found } => {
                self.expected("`in`", found).related(keyword, "this declaration is local").help("a local declaration is followed by `in` and the expression that uses it")
            }
            SyntaxProblem::UnfinishedDeclaration { is_semicolon: true } => {
                self.says("this `;` makes the next `let` part of the same expression").help("remove the `;`: top-level declarations need no separator")
            }
            SyntaxProblem::UnfinishedDeclaration { is_semicolon: false } => self.expected("an expression", None),
            SyntaxProblem::NotAssignable => self.says("`<-` assigns only to an item of an array, as in `a.(i) <- v`").help("to change a `ref`, use `:=`"),
            SyntaxProblem::Missing(feature) => self.missing(feature),
            SyntaxProblem::TooManyBrackets => self.says(format!("brackets are nested more than {} deep", limits::BRACKET_DEPTH)).help("name some of the inner parts with `let`"),
            SyntaxProblem::TooDeep => self.says(format!("this is nested more than {} deep", limits::SYNTAX_DEPTH))
                .note("each operand of a chain, and each `else if`, counts as one level")
                .help("split it into several definitions"),
        }
    }

    fn expected(&self, expected: &str, found: Option<String>) -> Diagnostic {
        match found {
            Some(found) => self.says(format!("expected {expected}, found {found}")),
            None => self
                .says(format!("expected {expected}, but the declaration ends"))
                .label(format!("{expected} should follow this")),
        }
    }

    fn hint_for_token(&self) -> Option<&'static str> {
        Some(match self.sources.text(self.span) {
            "else" => "a `;` ends an `if`, so a branch of several steps needs `begin ... end` or brackets",
            "in" => "no `let` is waiting for this `in`",
            "=>" => "the arrow is written `->`",
            "==" => "a definition has a single `=`",
            "\\" => "an anonymous function is written `fun x -> ...`",
            "," => "fields and items are separated by `;`",
            _ => return None,
        })
    }

    fn encoding(&self, fault: EncodingFault) -> Diagnostic {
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

    pub(super) fn missing(&self, feature: Feature) -> Diagnostic {
        let (what, instead) = match feature {
            Feature::Exceptions => (
                "exceptions",
                "return a `result` or an `option`, or stop the program with `failwith`; library functions that can fail have `_opt` forms",
            ),
            Feature::Functors => (
                "functors",
                "use an `overload` or pass a record of functions; `Map`, `Set` and `Hashtbl` work as they are, as in `Map.add key value Map.empty`",
            ),
            Feature::Signatures => (
                "signatures",
                "a file is a module and exports all that it declares; to state an interface, use an `overload` or a record type",
            ),
            Feature::Modules => (
                "nested modules or module aliases",
                "a file is a module: put this in `name.lw`, and write `Name.x` or `open Name`",
            ),
            Feature::Objects => {
                ("objects or classes", "use a record of functions, with a `ref` for each piece of state")
            }
            Feature::LabelledArguments => (
                "labelled or optional arguments",
                "pass a record, as in `f { width = 3 }`, or use an implicit such as `?width` in the body",
            ),
            Feature::MutableFields => (
                "mutable fields",
                "put a `ref` in the field: `{ count = ref 0 }`, then `r.count := 1` and `!(r.count)`",
            ),
            Feature::MutableStrings => ("mutable strings", "use a `Buffer`, or an array of characters"),
            Feature::PolymorphicVariants => {
                ("polymorphic variants", "declare a variant type, as in `type colour = Red | Green`")
            }
            Feature::Lazy => ("lazy values", "use a function, `fun () -> ...`, and a `ref` to remember its result"),
            Feature::Gadts => {
                ("GADTs or locally abstract types", "declare constructors with `of`, and write type variables as `'a`")
            }
            Feature::LibrarySyntax => (
                "`external` or `private` outside its standard library",
                "define functions with `let`, and types without `private`",
            ),
        };
        self.says(format!("Lw has no {what}")).help(instead)
    }
}
