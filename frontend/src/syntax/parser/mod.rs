//! A recursive-descent parser. An error abandons one top-level item, and parsing goes on at the next.

mod atom;
mod declaration;
mod expression;
mod pattern;
mod recovery;
mod sugar;
mod types;

use rustc_hash::FxHashSet;

use super::ast::{File, Identifier, Path};
use super::lexer::tokenize;
use super::token::{Token, TokenKind};
use crate::core_ir::Name;
use crate::diagnostic::{Hint, Report, SyntaxProblem};
use crate::limits;
use crate::source::{Author, FileId, SourceFile, Span};

pub fn parse(id: FileId, source: &SourceFile, report: &mut Report) -> File {
    let mut parser = Parser {
        source,
        tokens: tokenize(id, &source.text, report),
        position: 0,
        report,
        file: File::default(),
        names: FxHashSet::default(),
        imported: FxHashSet::default(),
        context: Context::default(),
        depth: Depth::default(),
        suspect: None,
        yielded_in: None,
        own_modules: FxHashSet::default(),
    };
    parser.items();
    parser.file.imports.retain(|module| !parser.own_modules.contains(&module.name));
    parser.file
}

struct Parser<'a> {
    source: &'a SourceFile,
    tokens: Vec<Token>,
    position: usize,
    report: &'a mut Report,
    file: File,
    /// Equal names share their text.
    names: FxHashSet<Name>,
    imported: FxHashSet<Name>,
    context: Context,
    depth: Depth,
    /// The first `let` at the left margin that this item took as a local one, and the error if it is to blame.
    suspect: Option<(usize, Failure)>,
    /// The latest `inject names in` of this item whose `in` went to a `let`.
    yielded_in: Option<Hint>,
    /// What the file tries to define with OCaml's `module`. No file is looked for under these names.
    own_modules: FxHashSet<Name>,
}

/// What the surroundings of an expression claim for themselves. A bracket starts afresh.
#[derive(Clone, Copy, Default)]
struct Context {
    /// `;` separates the items of a list, array or record.
    in_items: bool,
    /// A local `let` is waiting for its `in`.
    awaits_in: bool,
}

#[derive(Default)]
struct Depth {
    brackets: usize,
    current: usize,
    /// How far down the tree that is being built reaches.
    deepest: usize,
}

/// Boxed, to keep the frames of a deep recursion small.
type Failure = Box<(Span, SyntaxProblem)>;
type Parsed<T> = Result<T, Failure>;

fn fail<T>(span: Span, problem: SyntaxProblem) -> Parsed<T> {
    Err(Box::new((span, problem)))
}

impl<'a> Parser<'a> {
    fn token(&self, ahead: usize) -> &Token {
        &self.tokens[(self.position + ahead).min(self.tokens.len() - 1)]
    }

    fn kind(&self) -> &TokenKind {
        &self.token(0).kind
    }

    fn span(&self) -> Span {
        self.token(0).span
    }

    fn spelling(&self, ahead: usize) -> &'a str {
        let span = self.token(ahead).span;
        &self.source.text[span.start as usize..span.end as usize]
    }

    /// From a span up to the last token read.
    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.position.saturating_sub(1)].span)
    }

    fn advance(&mut self) -> Span {
        let span = self.span();
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        span
    }

    fn at(&self, spelling: &str) -> bool {
        self.spelling(0) == spelling
    }

    fn eat(&mut self, spelling: &str) -> bool {
        let is_there = self.at(spelling);
        self.position += usize::from(is_there);
        is_there
    }

    fn expect(&mut self, spelling: &str) -> Parsed<()> {
        if self.eat(spelling) { Ok(()) } else { self.unexpected(&format!("`{spelling}`")) }
    }

    fn in_library(&self) -> bool {
        self.source.author == Author::Library
    }

    fn intern(&mut self, text: &str) -> Name {
        self.names.get(text).cloned().unwrap_or_else(|| {
            let name = Name::from(text);
            self.names.insert(name.clone());
            name
        })
    }

    /// Takes any token as a name.
    fn identifier(&mut self) -> Identifier {
        Identifier { name: self.intern(self.spelling(0)), span: self.advance() }
    }

    fn identifier_of(&mut self, kind: TokenKind, expected: &str) -> Parsed<Identifier> {
        if *self.kind() == kind { Ok(self.identifier()) } else { self.unexpected(expected) }
    }

    /// How many tokens the name of a value takes, if one starts there: `x` or `(+)`.
    fn name_length(&self, ahead: usize) -> Option<usize> {
        if self.token(ahead).kind == TokenKind::Lowercase {
            return Some(1);
        }
        let is_operator =
            matches!(self.token(ahead + 1).kind, TokenKind::Infix(_) | TokenKind::Prefix | TokenKind::BindingOperator);
        (is_operator && self.spelling(ahead) == "(" && self.spelling(ahead + 2) == ")").then_some(3)
    }

    fn name(&mut self, expected: &str) -> Parsed<Identifier> {
        let Some(length) = self.name_length(0) else { return self.unexpected(expected) };
        let name = self.intern(self.spelling(length / 2));
        let start = self.span();
        self.position += length;
        Ok(Identifier { name, span: self.since(start) })
    }

    fn at_qualifier(&self) -> bool {
        *self.kind() == TokenKind::Uppercase && self.spelling(1) == "."
    }

    /// Reads the name of a module, and notes that the file needs it.
    fn module_name(&mut self) -> Parsed<Identifier> {
        let module = self.identifier_of(TokenKind::Uppercase, "the name of a module, such as `List`")?;
        if self.imported.insert(module.name.clone()) {
            self.file.imports.push(module.clone());
        }
        Ok(module)
    }

    /// Reads `M.`, if it is there.
    fn qualifier(&mut self) -> Parsed<Option<Identifier>> {
        if !self.at_qualifier() {
            return Ok(None);
        }
        // In OCaml, `Stdlib.List` is `List`.
        if self.at("Stdlib") && self.token(2).kind == TokenKind::Uppercase && self.spelling(3) == "." {
            self.position += 2;
        }
        let module = self.module_name()?;
        self.advance();
        if self.at_qualifier() {
            return fail(module.span.to(self.span()), SyntaxProblem::Missing(crate::diagnostic::Feature::Modules));
        }
        Ok(Some(module))
    }

    fn path(module: Option<Identifier>, Identifier { name, span }: Identifier) -> Path {
        Path {
            span: module.as_ref().map_or(span, |module| module.span.to(span)),
            module: module.map(|it| it.name),
            name,
        }
    }

    /// A label. OCaml may qualify one by its module, which means nothing for a structural record.
    fn label(&mut self) -> Parsed<Identifier> {
        self.qualifier()?;
        self.name("the label of a field")
    }

    fn within<T>(&mut self, context: Context, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = std::mem::replace(&mut self.context, context);
        let result = parse(self);
        self.context = outer;
        result
    }

    /// Parses something that will be one level down in the tree.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = std::mem::replace(&mut self.depth.deepest, self.depth.current);
        self.deepen()?;
        self.depth.current += 1;
        let result = parse(self);
        self.depth.current -= 1;
        self.depth.deepest = self.depth.deepest.max(outer);
        result
    }

    /// Notes that what has been parsed moves one level down, as the left operand of an operator does.
    fn deepen(&mut self) -> Parsed<()> {
        self.depth.deepest += 1;
        if self.depth.deepest > limits::SYNTAX_DEPTH { fail(self.span(), SyntaxProblem::TooDeep) } else { Ok(()) }
    }

    /// Parses from the opening bracket that is the current token to its partner.
    fn bracketed<T>(&mut self, close: &'static str, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let open = self.advance();
        self.depth.brackets += 1;
        if self.depth.brackets > limits::BRACKET_DEPTH {
            return fail(open, SyntaxProblem::TooManyBrackets);
        }
        let inside = self.within(Context::default(), parse)?;
        self.depth.brackets -= 1;
        if self.eat(close) { Ok(inside) } else { self.unclosed(open, close) }
    }

    /// Parses `a; b; c` up to a closing bracket or a `|`. A last `;` is allowed.
    fn items_until<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.context.in_items = true;
        let mut items = Vec::new();
        while !self.at(close) && !self.at("|") {
            items.push(item(self)?);
            if !self.eat(";") {
                break;
            }
        }
        Ok(items)
    }

    /// Parses the items after the first in `a, b, c` and the like.
    fn separated<T>(&mut self, first: T, separator: &str, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![first];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Whether the next tokens are `| rest }`, which ends a record and is neither an arm nor an alternative.
    fn at_record_rest(&self) -> bool {
        self.at("|")
            && self.spelling(2) == "}"
            && (self.token(1).kind == TokenKind::Lowercase || self.spelling(1) == "_")
    }
}
