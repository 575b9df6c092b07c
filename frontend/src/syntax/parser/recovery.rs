//! Says what went wrong, and finds the next top-level item. Indentation means nothing in a correct program, but
//! after an error it is the best clue to what was meant.

use super::{Depth, Failure, Parsed, Parser, fail};
use crate::diagnostic::{Feature, SyntaxProblem};
use crate::limits;
use crate::source::Span;
use crate::syntax::ast::Item;
use crate::syntax::token::TokenKind;

impl Parser<'_> {
    pub(super) fn items(&mut self) {
        let mut failures = 0;
        while *self.kind() != TokenKind::End {
            if self.eat(";;") {
                continue;
            }
            let start = self.position;
            self.suspect = None;
            let item = self.item().and_then(|item| self.end_of_item().map(|()| item)).unwrap_or_else(|failure| {
                failures += 1;
                self.recover(start, failure, failures > limits::DIAGNOSTICS)
            });
            self.file.items.push(item);
        }
    }

    fn end_of_item(&self) -> Parsed<()> {
        let is_over = self.at_item_keyword() || self.at(";;") || *self.kind() == TokenKind::End;
        if is_over { Ok(()) } else { self.unexpected("a new declaration") }
    }

    fn at_item_keyword(&self) -> bool {
        matches!(self.spelling(0), "let" | "type" | "open" | "overload" | "external")
            || matches!(self.spelling(0), "exception" | "module" | "class" | "include")
    }

    fn at_margin(&self) -> bool {
        let start = self.span().start as usize;
        start == 0 || self.source.text.as_bytes()[start - 1] == b'\n'
    }

    /// Called where a local declaration starts. One at the left margin was probably meant for the top level.
    pub(super) fn suspect_margin(&mut self, span: Span, problem: impl FnOnce() -> SyntaxProblem) {
        if self.suspect.is_none() && self.at_margin() {
            self.suspect = Some((self.position, Box::new((span, problem()))));
        }
    }

    fn recover(&mut self, start: usize, mut failure: Failure, give_up: bool) -> Item {
        if let Some((position, blame)) = self.suspect.take() {
            (self.position, failure) = (position, blame);
        }
        let is_reported = self.tokens[start..=self.position].iter().any(|token| token.kind == TokenKind::Invalid);
        if !is_reported {
            self.report.add(failure.0, failure.1);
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
            "class" | "object" | "#" => Feature::Objects,
            "~" | "?" => Feature::LabelledArguments,
            "lazy" => Feature::Lazy,
            "mutable" => Feature::MutableFields,
            "`" => Feature::PolymorphicVariants,
            "external" | "private" => Feature::LibrarySyntax,
            _ => return None,
        })
    }
}
