//! The typing rules of patterns.

use lwc_frontend::core_ir::{Constructor, Name, Pattern, TypeId, VariableId};
use rustc_hash::FxHashMap;

use super::{Checked, Checker};

impl Checker<'_> {
    /// Checks a pattern against the type of its subject, and brings its variables into scope.
    pub(super) fn bind_pattern(&mut self, pattern: &Pattern, ty: TypeId) -> Checked {
        let mut bound = Vec::new();
        self.pattern(pattern, ty, &mut bound)?;
        bound.into_iter().try_for_each(|variable| self.bind_monomorphic(variable))
    }

    fn pattern(&mut self, pattern: &Pattern, ty: TypeId, bound: &mut Vec<VariableId>) -> Checked {
        match pattern {
            Pattern::Wildcard => Ok(()),
            Pattern::Bind(variable, inner) => {
                if self.variables[*variable].ty != ty {
                    return self.same(&self.name(*variable), self.variables[*variable].ty, ty);
                }
                bound.push(*variable);
                self.pattern(inner, ty, bound)
            }
            Pattern::Literal(literal) => {
                let found = self.literal(literal);
                self.same("a literal pattern", found, ty)
            }
            Pattern::CharRange(..) => self.arguments(ty, Constructor::Char).map(drop),
            Pattern::Tuple(items) => {
                let types = self.arguments(ty, Constructor::Tuple)?.to_vec();
                if items.len() != types.len() {
                    return Err(format!("a pattern of {} items matches {}", items.len(), self.type_text(ty)));
                }
                items.iter().zip(types).try_for_each(|(item, ty)| self.pattern(item, ty, bound))
            }
            Pattern::Array(items) => {
                let item_type = self.arguments(ty, Constructor::Array)?[0];
                items.iter().try_for_each(|item| self.pattern(item, item_type, bound))
            }
            Pattern::Construct(index, argument) => match (argument, self.payload(ty, *index)?) {
                (Some(argument), Some(payload)) => self.pattern(argument, payload, bound),
                (None, None) => Ok(()),
                _ => Err(self.wrong_payload(ty, *index)),
            },
            Pattern::Record(fields, rest) => self.record_pattern(fields, rest.as_deref(), ty, bound),
            Pattern::Or(alternatives) => self.alternatives(alternatives, ty, bound),
        }
    }

    fn record_pattern(
        &mut self,
        fields: &[(Name, Pattern)],
        rest: Option<&Pattern>,
        ty: TypeId,
        bound: &mut Vec<VariableId>,
    ) -> Checked {
        self.arguments(ty, Constructor::Record)?;
        let mut mentions = FxHashMap::<&Name, usize>::default();
        let mut matched = Vec::new();
        for (label, pattern) in fields {
            let newer = mentions.entry(label).or_default();
            let (position, field_type) = self.field(ty, label, *newer)?;
            *newer += 1;
            matched.push(position);
            self.pattern(pattern, field_type, bound)?;
        }
        let Some(rest) = rest else { return Ok(()) };
        matched.sort_unstable();
        let remaining = self.without(ty, &matched)?;
        self.pattern(rest, remaining, bound)
    }

    fn alternatives(&mut self, alternatives: &[Pattern], ty: TypeId, bound: &mut Vec<VariableId>) -> Checked {
        let mut common = None;
        for alternative in alternatives {
            let mut variables = Vec::new();
            self.pattern(alternative, ty, &mut variables)?;
            variables.sort_unstable();
            if *common.get_or_insert_with(|| variables.clone()) != variables {
                return Err("the alternatives of a pattern bind different variables".into());
            }
        }
        bound.extend(common.ok_or("a pattern has no alternatives")?);
        Ok(())
    }
}
