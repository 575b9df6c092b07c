//! Generates matches, with patterns that overlap and nest.

use super::Generator;
use super::expression::Operands;
use super::scope::Binding;
use super::tree::{Node, parts};
use super::types::{Constructor, Type};

const DEEPEST_PATTERN: usize = 4;

impl Generator {
    pub(super) fn cases(&mut self, ty: &Type, size: usize) -> Node {
        let mut subject_type = self.choose_type('A');
        if subject_type.constructor == Constructor::Function || self.chance(35) {
            subject_type = Constructor::Tuple.of([subject_type, self.choose_type('E')]);
        }
        let subject = self.expression(&subject_type, size / 4);
        let mut parts = parts!["match ", subject, " with"];
        let arm_count = self.pick(&[1, 2, 2, 3, 3, 4, 7]);
        for size in self.split(size / 2, arm_count) {
            parts.push(self.scoped(|generator| generator.arm(&subject_type, ty, size)).into());
        }
        if !(self.may_fail && self.chance(20)) {
            parts.extend(parts![" | _ -> ", self.expression(ty, size / 4)]);
        }
        self.compound(ty, Operands::default(), parts)
    }

    fn arm(&mut self, subject: &Type, ty: &Type, size: usize) -> Node {
        let mut parts = parts![" | ", self.test(subject, DEEPEST_PATTERN, true)];
        if self.chance(25) {
            parts.extend(parts![" when ", self.expression(&Constructor::Bool.of([]), 1 + size / 3)]);
        }
        parts.extend(parts![" -> ", self.expression(ty, size)]);
        Node::optional(parts)
    }

    fn pattern(&mut self, ty: &Type, depth: usize, may_bind: bool) -> String {
        match self.random.u8(..100) {
            0..35 if may_bind => self.pattern_variable(ty),
            35..42 if may_bind && depth > 0 => {
                format!("({} as {})", self.test(ty, depth - 1, true), self.pattern_variable(ty))
            }
            42..52 if depth > 0 => {
                format!("({} | {})", self.test(ty, depth - 1, false), self.test(ty, depth - 1, false))
            }
            52..100 if depth > 0 => self.test(ty, depth - 1, may_bind),
            _ => "_".into(),
        }
    }

    fn pattern_variable(&mut self, ty: &Type) -> String {
        let name = self.fresh("p");
        self.bind(Binding::Plain, name.clone(), ty.clone());
        name
    }

    fn patterns(&mut self, types: &[Type], depth: usize, may_bind: bool, separator: &str) -> String {
        types.iter().map(|ty| self.pattern(ty, depth, may_bind)).collect::<Vec<_>>().join(separator)
    }

    /// A pattern that looks at its value, if there is a way to.
    fn test(&mut self, ty: &Type, depth: usize, may_bind: bool) -> String {
        use Constructor as C;
        match (&ty.constructor, &ty.arguments[..]) {
            (C::Function | C::Ref | C::Abstract(_), _) => "_".into(),
            (C::Char, _) if self.chance(40) => self.pick(&["('a'..'f')", "('b'..'z')", "('\\000'..'a')"]).into(),
            (C::Int, _) => self.pick(&["0", "0", "1", "1", "2", "3", "4", "5", "(-1)", "1000"]).into(),
            (C::Float | C::Bool | C::Char | C::String | C::Unit, _) => self.literal(ty).into(),
            (C::Tuple, [left, right]) if left == right && may_bind && self.chance(50) => {
                let name = self.pattern_variable(left);
                format!("(({name}, {}) | ({}, {name}))", self.test(left, depth, false), self.test(left, depth, false))
            }
            (C::Tuple, items) => format!("({})", self.patterns(items, depth, may_bind, ", ")),
            (C::List, [item]) if self.chance(60) => {
                format!("({})", self.patterns(&[item.clone(), ty.clone()], depth, may_bind, " :: "))
            }
            (C::List | C::Array, items) => {
                let (items, bar) =
                    (vec![items[0].clone(); self.random.usize(..3)], if ty.constructor == C::Array { "|" } else { "" });
                format!("[{bar}{}{bar}]", self.patterns(&items, depth, may_bind, "; "))
            }
            (C::Record(_), _) => self.record_pattern(ty, depth, may_bind),
            (C::Option | C::Tree | C::Box | C::Data { .. }, _) => match self.pick(&ty.variants(&self.variants)) {
                (name, Some(payload)) => format!("({name} {})", self.pattern(&payload, depth, may_bind)),
                (name, None) => name,
            },
        }
    }

    fn record_pattern(&mut self, ty: &Type, depth: usize, may_bind: bool) -> String {
        let mut remaining = ty.fields().unwrap_or_default();
        let mut fields = Vec::new();
        while let Some((label, _)) =
            self.random.choice(&remaining).cloned().filter(|_| fields.is_empty() || self.chance(60))
        {
            let (_, field) = remaining.remove(remaining.partition_point(|field| field.0 < label));
            fields.push(format!("{label} = {}", self.pattern(&field, depth, may_bind)));
        }
        match fields.join("; ") {
            fields if fields.is_empty() => "_".into(),
            fields if may_bind && self.chance(40) => {
                format!("{{{fields} | {}}}", self.pattern_variable(&Type::record(remaining)))
            }
            fields => format!("{{{fields}}}"),
        }
    }
}
