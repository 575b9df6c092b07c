//! Types as rules write them, with unknowns, and fitting them to the types of a program.

use std::collections::BTreeMap;
use std::iter::Peekable;
use std::str::SplitWhitespace;

use super::Generator;
use super::types::{Constructor, NAMED, Type};

const LABELS: [&str; 4] = ["a", "b", "c", "d"];

#[derive(Debug)]
pub enum Shape {
    Unknown(char),
    /// `'x`: the abstract type of the parameter `$x`.
    Abstract(String),
    /// Each label is `#l`, any label, or `$x`, a fresh one. The unknown stands for the rest of the record.
    Record(Vec<(String, Shape)>, Option<char>),
    Known(Constructor, Vec<Shape>),
}

/// What one use of a rule has chosen.
#[derive(Clone, Default)]
pub struct Choices {
    types: BTreeMap<char, Type>,
    names: BTreeMap<String, String>,
}

/// An unknown's letter says which types it ranges over.
fn admits(unknown: char, ty: &Type) -> bool {
    match unknown {
        'E' | 'F' => ty.is_comparable(),
        'K' | 'L' | 'M' => ty.is_closed(),
        'R' => ty.fields().is_some(),
        _ => true,
    }
}

type Words<'a> = Peekable<SplitWhitespace<'a>>;

impl Shape {
    pub fn parse(text: &str) -> Self {
        let spaced: String =
            text.chars().map(|c| if "(){};".contains(c) { format!(" {c} ") } else { c.into() }).collect();
        let mut words = spaced.split_whitespace().peekable();
        let shape = Self::function(&mut words);
        assert_eq!(words.next(), None, "in the type `{text}`");
        shape
    }

    fn function(words: &mut Words) -> Self {
        let mut items = vec![Self::applied(words)];
        while words.next_if_eq(&"*").is_some() {
            items.push(Self::applied(words));
        }
        let first = if items.len() == 1 { items.remove(0) } else { Self::Known(Constructor::Tuple, items) };
        match words.next_if_eq(&"->") {
            Some(_) => Self::Known(Constructor::Function, vec![first, Self::function(words)]),
            None => first,
        }
    }

    fn applied(words: &mut Words) -> Self {
        let mut shape = Self::atom(words);
        while let Some(constructor) = words.peek().and_then(|word| named(word, 1)) {
            words.next();
            shape = Self::Known(constructor, vec![shape]);
        }
        shape
    }

    fn atom(words: &mut Words) -> Self {
        match words.next().expect("a type is whole") {
            "(" => {
                let inner = Self::function(words);
                assert_eq!(words.next(), Some(")"));
                inner
            }
            "{" => Self::record(words),
            word => match (word.strip_prefix('\''), word.parse()) {
                (Some(name), _) => Self::Abstract(format!("${name}")),
                (_, Ok(unknown)) => Self::Unknown(unknown),
                _ => Self::Known(named(word, 0).unwrap_or_else(|| panic!("`{word}` is no type")), Vec::new()),
            },
        }
    }

    fn record(words: &mut Words) -> Self {
        let mut fields = Vec::new();
        while let Some(label) = words.next_if(|word| word.starts_with(['#', '$'])) {
            assert_eq!(words.next(), Some(":"));
            fields.push((label.into(), Self::function(words)));
            words.next_if_eq(&";");
        }
        let rest = words.next_if_eq(&"|").and_then(|_| words.next()?.parse().ok());
        assert_eq!(words.next(), Some("}"));
        Self::Record(fields, rest)
    }
}

fn named(word: &str, arity: usize) -> Option<Constructor> {
    NAMED.into_iter().find(|entry| entry.0 == word && entry.2 == arity).map(|entry| entry.1)
}

impl Generator {
    /// Adds to the choices so that the shape is this type. After a failure they are of no use.
    pub(super) fn fit(&mut self, shape: &Shape, ty: &Type, choices: &mut Choices) -> bool {
        match shape {
            Shape::Unknown(unknown) => {
                admits(*unknown, ty) && choices.types.entry(*unknown).or_insert(ty.clone()) == ty
            }
            Shape::Abstract(_) => false,
            Shape::Record(fields, rest) => self.fit_record(fields, *rest, ty, choices).is_some(),
            Shape::Known(constructor, arguments) => {
                (constructor, arguments.len()) == (&ty.constructor, ty.arguments.len())
                    && arguments.iter().zip(&ty.arguments).all(|(shape, ty)| self.fit(shape, ty, choices))
            }
        }
    }

    fn fit_record(
        &mut self,
        fields: &[(String, Shape)],
        rest: Option<char>,
        ty: &Type,
        choices: &mut Choices,
    ) -> Option<()> {
        let mut remaining = ty.fields()?;
        for (label, shape) in fields {
            let any = self.random.choice(&remaining).filter(|_| label.starts_with('#'))?.0.clone();
            let label = choices.names.entry(label.clone()).or_insert(any);
            let (_, field) = remaining.remove(remaining.iter().position(|field| field.0 == *label)?);
            self.fit(shape, &field, choices).then_some(())?;
        }
        match rest {
            Some(rest) => self.fit(&Shape::Unknown(rest), &Type::record(remaining), choices).then_some(()),
            None => remaining.is_empty().then_some(()),
        }
    }

    /// The type of a shape, choosing what is not yet chosen.
    pub(super) fn resolve(&mut self, shape: &Shape, choices: &mut Choices) -> Type {
        match shape {
            Shape::Unknown(unknown) => {
                choices.types.entry(*unknown).or_insert_with(|| self.choose_type(*unknown)).clone()
            }
            Shape::Abstract(witness) => Constructor::Abstract(self.resolve_name(witness, choices)).of([]),
            Shape::Record(fields, rest) => {
                let older = rest.and_then(|rest| self.resolve(&Shape::Unknown(rest), choices).fields());
                let newer = fields
                    .iter()
                    .map(|(label, shape)| (self.resolve_name(label, choices), self.resolve(shape, choices)));
                Type::record(newer.chain(older.unwrap_or_default()).collect())
            }
            Shape::Known(constructor, arguments) => {
                constructor.clone().of(arguments.iter().map(|shape| self.resolve(shape, choices)).collect::<Vec<_>>())
            }
        }
    }

    pub(super) fn resolve_name(&mut self, name: &str, choices: &mut Choices) -> String {
        let choose = || name.strip_prefix('$').map(|stem| self.fresh(stem)).unwrap_or_else(|| self.label());
        choices.names.entry(name.into()).or_insert_with(choose).clone()
    }

    fn label(&mut self) -> String {
        self.pick(&LABELS).into()
    }

    /// Often a type that the scope has, so that variables get used.
    pub(super) fn choose_type(&mut self, unknown: char) -> Type {
        loop {
            let ty = match self.recent(|access| access.ty.size() <= 5) {
                Some(access) if self.chance(45) => access.ty,
                _ if unknown == 'R' => self.record_type(1),
                _ => self.random_type(2),
            };
            if admits(unknown, &ty) {
                return ty;
            }
        }
    }

    pub(super) fn random_type(&mut self, depth: usize) -> Type {
        use Constructor::*;
        if depth == 0 || self.chance(35) {
            return match self.random.choice(&self.data).cloned() {
                Some(data) if self.chance(20) => data,
                _ => self.pick(&[Int, Int, Int, Int, Int, Float, Float, String, String, Bool, Char, Unit]).of([]),
            };
        }
        if self.is_lw() && self.chance(22) {
            return self.record_type(depth - 1);
        }
        let constructor = self
            .pick(&[List, List, List, Option, Option, Tree, Box, Array, Ref, Ref, Tuple, Tuple, Function, Function]);
        let arity = match constructor {
            Tuple => self.pick(&[2, 2, 2, 2, 2, 3, 3, 4, 9]),
            Function => 2,
            _ => 1,
        };
        let depth = if arity > 4 { 0 } else { depth - 1 };
        constructor.of((0..arity).map(|_| self.random_type(depth)).collect::<Vec<_>>())
    }

    fn record_type(&mut self, depth: usize) -> Type {
        Type::record((0..self.pick(&[0, 1, 2, 2, 3, 3, 4])).map(|_| (self.label(), self.random_type(depth))).collect())
    }
}
