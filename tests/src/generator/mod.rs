//! A seeded generator of well-typed programs.
//!
//! It works down from the type that it wants. Literals, variables and matches are made here, and all else comes from
//! the rules in `rules/`. Values start from a `zero` that the optimiser cannot know, so that real code runs.

mod expression;
mod pattern;
mod printer;
mod rule;
mod scope;
mod shape;
mod shrink;
mod template;
mod tree;
mod types;

use std::collections::BTreeSet;

use rule::{FAILURES, RULES};
use scope::Access;
pub use shrink::shrink;
pub use tree::{Node, Side};
use tree::{Part, parts};
use types::{Constructor, Type, Variant};

/// One definition to a line. A program gets those that it names.
const HELPERS: &str = include_str!("helpers.lw");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Lw,
    /// The part of Lw that means the same in OCaml.
    OCaml,
}

pub fn generate(seed: u64, language: Language) -> Node {
    Generator::new(seed, language).program()
}

/// The text of a program, after the helpers that it needs.
pub fn source(program: &Node, side: Side) -> String {
    HELPERS.lines().rev().fold(program.text(side), |text, helper| {
        let name = helper.split(' ').find(|word| !["let", "rec", "type", "'a"].contains(word));
        let is_constructor = |word: &&str| helper.starts_with("type") && word.starts_with(char::is_uppercase);
        let names: Vec<_> = helper.split(' ').filter(is_constructor).chain(name).collect();
        let mut words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
        if words.any(|word| names.contains(&word)) { format!("{helper}\n{text}") } else { text }
    })
}

struct Generator {
    random: fastrand::Rng,
    language: Language,
    may_fail: bool,
    /// The weight of each rule in this program.
    weights: Vec<usize>,
    used_rules: BTreeSet<usize>,
    /// The program's own variant types, and their variants.
    data: Vec<Type>,
    variants: Vec<Vec<Variant>>,
    scope: Vec<Access>,
    /// In every name, so that programs of neighbouring seeds can be joined.
    letter: char,
    names: usize,
    /// How many constructors enclose the expression being made.
    depth: usize,
}

impl Generator {
    /// Each program favours some rules and lacks others, which makes rare combinations likelier than even odds would.
    fn new(seed: u64, language: Language) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let may_fail = random.u8(..5) == 0;
        let weights = RULES.iter().map(|rule| {
            let applies =
                rule.language.is_none_or(|own| own == language) && (may_fail || !rule.origin.starts_with(FAILURES));
            if applies { rule.weight * [0, 1, 1, 1, 2, 6][random.usize(..6)] } else { 0 }
        });
        let weights = weights.collect();
        let (used_rules, data, variants, scope) = Default::default();
        let letter = char::from(b'a' + (seed % 26) as u8);
        Self { random, language, may_fail, weights, used_rules, data, variants, scope, letter, names: 0, depth: 0 }
    }

    fn program(&mut self) -> Node {
        let mut parts: Vec<Part> = (0..self.random.usize(..3)).map(|_| self.data_type().into()).collect();
        let (before, after) = ("let () = ", "\n");
        let size = self.pick(&[6, 8, 10, 14, 22]);
        for _ in 0..self.random.usize(1..4) {
            let outer = self.scope.len();
            parts.push(self.declarations(size, "\n").into());
            parts.extend(self.observe_since(outer, 2, before, after));
        }
        let ty = self.choose_type('E');
        let (printer, value) = (self.printer(&ty), self.expression(&ty, size));
        parts.push(Node::optional(parts![before, format!("print_endline ({printer} "), value, ")", after]).into());
        // What ran in between may have stored into these.
        self.scope.retain(|access| access.calls() == 0);
        parts.extend(self.observe_since(0, 2, before, after));
        Node::optional(parts)
    }

    fn data_type(&mut self) -> Node {
        let index = self.data.len();
        let count = self.pick(&[1, 2, 2, 3, 3, 4, 5, 12]);
        let mut payloads: Vec<_> = (0..count).map(|_| self.chance(75).then(|| self.random_type(1))).collect();
        if !self.is_lw() {
            // OCaml orders the constructors without a payload first.
            payloads.sort_by_key(Option::is_some);
        }
        let is_comparable = payloads.iter().flatten().all(Type::is_comparable);
        let ty = Constructor::Data { name: self.fresh("data"), index, is_comparable }.of([]);
        for payload in payloads.iter_mut().skip(1).flatten() {
            match self.random.u8(..8) {
                0 | 1 => *payload = Constructor::Tuple.of([payload.clone(), ty.clone()]),
                2 => *payload = Constructor::Tuple.of([ty.clone(), payload.clone(), ty.clone()]),
                3 => *payload = ty.clone(),
                _ => {}
            }
        }
        let variants: Vec<_> = payloads.into_iter().map(|payload| (self.fresh("C"), payload)).collect();
        let texts = variants
            .iter()
            .map(|(name, payload)| payload.as_ref().map_or(name.clone(), |ty| format!("{name} of {ty}")));
        let definition = format!("type {ty} = {}\n", texts.collect::<Vec<_>>().join(" | "));
        self.variants.push(variants);
        self.data.push(ty.clone());
        Node::optional(parts![definition, if self.is_lw() { String::new() } else { self.variant_printer(&ty) }])
    }

    fn is_lw(&self) -> bool {
        self.language == Language::Lw
    }

    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}_{}{}", self.letter, self.names)
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.random.u8(..100) < percent
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.random.usize(..options.len())].clone()
    }

    /// Divides a size unevenly.
    fn split(&mut self, size: usize, count: usize) -> Vec<usize> {
        let mut cuts: Vec<_> = (0..=count)
            .map(|index| {
                if index == 0 {
                    0
                } else if index == count {
                    size
                } else {
                    self.random.usize(..=size)
                }
            })
            .collect();
        cuts.sort_unstable();
        cuts.windows(2).map(|pair| pair[1] - pair[0]).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_seed_gives_one_program() {
        let text = |seed| source(&generate(seed, Language::Lw), Side::Left);
        assert_eq!(text(1), text(1));
        assert_ne!(text(1), text(2));
    }

    #[test]
    fn every_rule_gets_used() {
        let mut used = BTreeSet::new();
        for (seed, language) in (0..3000).zip([Language::Lw, Language::Lw, Language::OCaml].into_iter().cycle()) {
            let mut generator = Generator::new(seed, language);
            generator.program();
            used.append(&mut generator.used_rules);
        }
        let unused = RULES.iter().enumerate().filter(|(index, _)| !used.contains(index));
        assert_eq!(unused.map(|(_, rule)| rule.origin.as_str()).collect::<Vec<_>>(), [""; 0]);
    }

    #[test]
    fn shrinking_keeps_only_what_the_fault_needs() {
        let is_faulty = &mut |program: &Node| program.text(Side::Left).contains("Arena.scope");
        let programs = (0..).map(|seed| generate(seed, Language::Lw));
        let program =
            programs.into_iter().find(|program| is_faulty(program) && program.text(Side::Left).len() > 2000).unwrap();
        let shrunk = shrink(program, is_faulty);
        assert!(is_faulty(&shrunk));
        assert_eq!(shrunk.text(Side::Left).matches("Arena.scope").count(), 1);
        assert!(shrunk.text(Side::Left).len() < 600, "{}", shrunk.text(Side::Left));
    }
}
