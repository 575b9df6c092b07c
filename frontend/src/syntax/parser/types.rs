//! Types and their definitions.

use super::{Parsed, Parser, fail};
use crate::diagnostic::{Feature, SyntaxProblem};
use crate::syntax::ast::{Identifier, Item, Type, TypeBody, TypeDefinition, TypeKind};
use crate::syntax::token::TokenKind;

impl Parser<'_> {
    pub(super) fn type_expression(&mut self) -> Parsed<Type> {
        self.nested(|parser| {
            let start = parser.span();
            if parser.at_signature() {
                return fail(start, SyntaxProblem::Missing(Feature::LabelledArguments));
            }
            let mut ty = parser.applied_type()?;
            if parser.at("*") {
                ty = Type {
                    kind: TypeKind::Tuple(parser.separated(ty, "*", Self::applied_type)?),
                    span: parser.since(start),
                };
            }
            if parser.eat("->") {
                ty = Type { kind: TypeKind::Function(vec![ty, parser.type_expression()?]), span: parser.since(start) };
            }
            Ok(ty)
        })
    }

    /// Arguments, then the constructors that are applied to them: `(int, string) result list`.
    pub(super) fn applied_type(&mut self) -> Parsed<Type> {
        let start = self.span();
        let mut arguments = match self.spelling(0) {
            "(" => self.bracketed(")", |parser| {
                let first = parser.type_expression()?;
                parser.separated(first, ",", Self::type_expression)
            })?,
            "{" => vec![Type { kind: self.bracketed("}", Self::record_type)?, span: self.since(start) }],
            "_" => vec![Type { kind: TypeKind::Wildcard, span: self.advance() }],
            "[" => return fail(start, SyntaxProblem::Missing(Feature::PolymorphicVariants)),
            "<" => return fail(start, SyntaxProblem::Missing(Feature::Objects)),
            "type" if self.spelling(2) == "." => return fail(start, SyntaxProblem::Missing(Feature::Gadts)),
            _ => Vec::new(),
        };
        while self.at_type_head() {
            self.deepen()?;
            let kind = if *self.kind() == TokenKind::TypeVariable {
                TypeKind::Variable(self.identifier(), arguments)
            } else {
                let module = self.qualifier()?;
                TypeKind::Named(
                    Self::path(module, self.identifier_of(TokenKind::Lowercase, "the name of a type")?),
                    arguments,
                )
            };
            arguments = vec![Type { kind, span: self.since(start) }];
        }
        match arguments.len() {
            0 => self.unexpected("a type"),
            1 => Ok(arguments.remove(0)),
            _ => self.unexpected("a type that takes these arguments"),
        }
    }

    /// A name before `:` starts the next signature of an `overload`.
    fn at_type_head(&self) -> bool {
        matches!(self.kind(), TokenKind::TypeVariable | TokenKind::Lowercase) && !self.at_signature()
            || self.at_qualifier()
    }

    fn record_type(&mut self) -> Parsed<TypeKind> {
        let fields = self.items_until("}", Self::signature)?;
        if self.at(".") {
            return fail(self.span(), SyntaxProblem::Missing(Feature::PolymorphicFields));
        }
        let rest = self.eat("|").then(|| self.type_expression().map(Box::new)).transpose()?;
        Ok(TypeKind::Record(fields, rest))
    }

    pub(super) fn type_definitions(&mut self) -> Parsed<Item> {
        self.advance();
        let recursive = !self.eat("nonrec");
        let first = self.type_definition()?;
        Ok(Item::Types { recursive, definitions: self.separated(first, "and", Self::type_definition)? })
    }

    fn type_definition(&mut self) -> Parsed<TypeDefinition> {
        let parameters = match self.spelling(0) {
            "(" => self.bracketed(")", |parser| {
                let first = parser.type_parameter()?;
                parser.separated(first, ",", Self::type_parameter)
            })?,
            spelling if *self.kind() == TokenKind::TypeVariable || matches!(spelling, "_" | "+" | "-") => {
                vec![self.type_parameter()?]
            }
            _ => Vec::new(),
        };
        let name = self.identifier_of(TokenKind::Lowercase, "the name of a type")?;
        if !self.eat("=") {
            return Ok(TypeDefinition {
                name,
                parameters,
                body: TypeBody::Variants { is_private: true, variants: Vec::new() },
            });
        }
        let is_private = self.in_library() && self.eat("private");
        let body = if self.eat("|") || *self.kind() == TokenKind::Uppercase && !self.at_qualifier() {
            let first = self.variant()?;
            TypeBody::Variants { is_private, variants: self.separated(first, "|", Self::variant)? }
        } else {
            let start = self.span();
            let alias = self.type_expression()?;
            if self.at("|") || self.at("of") {
                return fail(start, SyntaxProblem::LowercaseConstructor);
            }
            TypeBody::Alias(alias)
        };
        Ok(TypeDefinition { name, parameters, body })
    }

    /// OCaml's marks of variance matter only to its relaxed value restriction.
    fn type_parameter(&mut self) -> Parsed<Identifier> {
        if self.at("+") || self.at("-") {
            self.advance();
        }
        if self.at("_") {
            Ok(self.identifier())
        } else {
            self.identifier_of(TokenKind::TypeVariable, "a type variable")
        }
    }

    fn variant(&mut self) -> Parsed<(Identifier, Option<Type>)> {
        let name = self.identifier_of(TokenKind::Uppercase, "a constructor")?;
        if self.at(":") {
            return fail(self.span(), SyntaxProblem::Missing(Feature::Gadts));
        }
        if self.at_type_head() || self.at("(") {
            return self.unexpected("`of`");
        }
        Ok((name, self.eat("of").then(|| self.type_expression()).transpose()?))
    }
}
