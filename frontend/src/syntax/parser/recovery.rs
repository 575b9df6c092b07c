//! Says what went wrong, and finds the next top-level item. Indentation means nothing in a correct program, but
//! after an error it is the best clue to what was meant.

use super::{Depth, Parsed, Parser, fail};
use crate::diagnostic::{Feature, SyntaxProblem};
use crate::limits;
use crate::source::Span;
use crate::syntax::ast::Item;
use crate::syntax::token::{Token, TokenKind};

impl Parser<'_> {
    pub(super) fn items(&mut self) {
        let mut failures = 0;
        while *self.kind() != TokenKind::End {
            if self.eat(";;") {
                continue;
            }
            let start = self.position;
            (self.suspect, self.yielded_in) = (None, None);
            let item = self.item().and_then(|item| self.end_of_item().map(|()| item)).unwrap_or_else(|failure| {
                failures += 1;
                self.recover(start, *failure, failures > limits::DIAGNOSTICS)
            });
            self.file.items.push(item);
        }
    }

    fn end_of_item(&self) -> Parsed<()> {
        let is_over = self.at_item_keyword() || self.at(";;") || *self.kind() == TokenKind::End;
        if is_over { Ok(()) } else { self.fail_here(|found| SyntaxProblem::Leftover(found.unwrap_or_default())) }
    }

    fn at_item_keyword(&self) -> bool {
        matches!(self.spelling(0), "let" | "type" | "open" | "overload" | "external")
            || matches!(self.spelling(0), "exception" | "module" | "class" | "include")
    }

    pub(super) fn at_margin(&self) -> bool {
        let start = self.span().start as usize;
        start == 0 || self.source.text.as_bytes()[start - 1] == b'\n'
    }

    /// Called where a local declaration starts. One at the left margin was probably meant for the top level.
    pub(super) fn suspect_margin(&mut self, blame: impl FnOnce(&Self) -> (Span, SyntaxProblem)) {
        if self.suspect.is_none() && self.at_margin() {
            self.suspect = Some((self.position, Box::new(blame(self))));
        }
    }

    /// The local declaration that starts at this token has no `in`.
    pub(super) fn missing_in<T>(&self, keyword: usize) -> Parsed<T> {
        if self.missing_feature().is_none() && self.end_by_indentation(keyword).is_some() {
            return Err(Box::new(self.missing_in_by_indentation(keyword)));
        }
        self.fail_here(|found| SyntaxProblem::MissingIn { keyword: self.tokens[keyword].span, found })
    }

    pub(super) fn missing_in_by_indentation(&self, keyword: usize) -> (Span, SyntaxProblem) {
        let end = self.end_by_indentation(keyword).unwrap_or(self.tokens[self.position - 1].span);
        (end, SyntaxProblem::MissingIn { keyword: self.tokens[keyword].span, found: None })
    }

    /// The last token before the first line that is indented no further than this one's, among those read so far.
    fn end_by_indentation(&self, start: usize) -> Option<Span> {
        let (indentation, _) = self.source.indentation_at(self.tokens[start].span.start);
        let ends = |pair: &&[Token]| {
            let (last, next) = (pair[0].span, pair[1].span);
            let spelling = &self.source.text[next.start as usize..next.end as usize];
            self.source.line_of(last.end) < self.source.line_of(next.start)
                && self.source.indentation_at(next.start).0 <= indentation
                && !matches!(spelling, "and" | "|" | "then" | "else" | "with" | ")" | "]" | "|]" | "}" | "end" | "done")
        };
        self.tokens[start..=self.position].windows(2).find(ends).map(|pair| pair[0].span)
    }

    fn recover(&mut self, start: usize, mut failure: (Span, SyntaxProblem), give_up: bool) -> Item {
        if let Some((position, blame)) = self.suspect.take() {
            (self.position, failure) = (position, *blame);
        }
        let is_reported = self.tokens[start..=self.position].iter().any(|token| token.kind == TokenKind::Invalid);
        let errors_before = self.report.error_count();
        if !is_reported {
            self.report.add(failure.0, failure.1);
        }
        if let Some(hint) = self.yielded_in.take().filter(|_| self.at("in")) {
            self.report.add_hint(errors_before, hint);
        }
        self.depth = Depth::default();
        self.position = self.position.max(start + 1);
        while *self.kind() != TokenKind::End && (give_up || !(self.at_margin() && self.at_item_keyword())) {
            self.advance();
        }
        let resume = std::mem::replace(&mut self.position, start);
        let item = self.broken_item(resume);
        self.position = resume;
        item
    }

    fn broken_item(&mut self, end: usize) -> Item {
        let is_let = self.eat("let");
        self.eat("rec");
        let defined = if is_let && !self.at("over") { self.name("a name").ok() } else { None };
        let mut mentioned = Vec::new();
        while self.position < end {
            if self.at("module") {
                let name = self.intern(self.spelling(1));
                self.own_modules.insert(name);
            }
            let can_be_defined = !matches!(self.kind(), TokenKind::Literal(_) | TokenKind::Symbol);
            let name = self.identifier().name;
            mentioned.extend(can_be_defined.then_some(name));
        }
        Item::Broken { defined, mentioned }
    }

    pub(super) fn unexpected<T>(&self, expected: &str) -> Parsed<T> {
        self.fail_here(|found| {
            let is_keyword = *self.kind() == TokenKind::Symbol && self.spelling(0).starts_with(char::is_alphabetic);
            SyntaxProblem::Unexpected { expected: expected.to_owned(), found, is_keyword }
        })
    }

    pub(super) fn unclosed<T>(&self, open: Span, close: &'static str) -> Parsed<T> {
        self.fail_here(|found| SyntaxProblem::Unclosed { open, close, found })
    }

    /// Fails at the current token. If it starts the next item, the fault lies at the end of this one.
    pub(super) fn fail_here<T>(&self, problem: impl FnOnce(Option<String>) -> SyntaxProblem) -> Parsed<T> {
        if let Some(feature) = self.missing_feature() {
            return fail(self.span(), SyntaxProblem::Missing(feature));
        }
        if *self.kind() == TokenKind::End || self.at_margin() && self.at_item_keyword() {
            return fail(self.tokens[self.position.saturating_sub(1)].span, problem(None));
        }
        let found = match self.kind() {
            TokenKind::Literal(crate::core_ir::Literal::String(_)) => "a string".to_owned(),
            _ => format!("`{}`", self.spelling(0)),
        };
        fail(self.span(), problem(Some(found)))
    }

    fn missing_feature(&self) -> Option<Feature> {
        Some(match self.spelling(0) {
            "try" | "exception" => Feature::Exceptions,
            "module" if self.spelling(1) == "type" => Feature::Signatures,
            "module" if self.spelling(2) == "(" || self.spelling(3) == "functor" || self.spelling(6) == "(" => {
                Feature::Functors
            }
            "module" if self.spelling(2) == ":" => Feature::Signatures,
            "module" | "struct" | "include" => Feature::Modules,
            "functor" => Feature::Functors,
            "sig" => Feature::Signatures,
            "class" | "object" => Feature::Objects,
            "#" if self.position > 0 && self.tokens[self.position - 1].span.end == self.span().start => {
                Feature::Objects
            }
            "~" | "?" => Feature::LabelledArguments,
            "lazy" => Feature::Lazy,
            "mutable" => Feature::MutableFields,
            "`" => Feature::PolymorphicVariants,
            "external" | "private" => Feature::LibrarySyntax,
            _ => return None,
        })
    }
}
