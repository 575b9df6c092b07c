//! Chooses a rule, and fills in its holes.

use super::Generator;
use super::expression::Operands;
use super::rule::{Head, Hole, Piece, RULES, Rule, Variable};
use super::shape::{Choices, Shape};
use super::tree::{Node, Part, Side};
use super::types::Type;

impl Generator {
    /// An expression by a rule that gives any type at all, or else by one that is about this type.
    pub(super) fn by_rule(&mut self, ty: &Type, size: usize, is_general: bool) -> Option<Node> {
        let (rule, mut choices) = self.choose_rule(|generator, head, choices| match head {
            Head::Gives(shape) => {
                matches!(shape, Shape::Unknown(unknown) if *unknown != 'R') == is_general
                    && generator.fit(shape, ty, choices)
            }
            Head::Binds(_) => false,
        })?;
        let mut operands = Operands::default();
        let parts = self.fill(&rule.template, size, &mut choices, Some(&mut operands), "");
        Some(self.compound(ty, operands, parts))
    }

    /// Declarations by a rule, each followed by `ending`. What they bind stays in scope.
    pub(super) fn declarations(&mut self, size: usize, ending: &str) -> Node {
        let Some((rule, mut choices)) = self.choose_rule(|_, head, _| matches!(head, Head::Binds(_))) else {
            return Node::default();
        };
        let mut parts = self.fill(&rule.template, size, &mut choices, None, ending);
        parts.push(ending.into());
        if let Head::Binds(variables) = &rule.head {
            self.bind_all(variables, &mut choices);
        }
        Node::optional(parts)
    }

    fn choose_rule(
        &mut self,
        fits: impl Fn(&mut Self, &Head, &mut Choices) -> bool,
    ) -> Option<(&'static Rule, Choices)> {
        let (mut chosen, mut total) = (None, 0);
        for (index, rule) in RULES.iter().enumerate() {
            let (weight, mut choices) = (self.weights[index], Choices::default());
            if weight > 0 && fits(self, &rule.head, &mut choices) {
                total += weight;
                if self.random.usize(..total) < weight {
                    chosen = Some((index, choices));
                }
            }
        }
        let (index, choices) = chosen?;
        self.used_rules.insert(index);
        Some((&RULES[index], choices))
    }

    fn fill(
        &mut self,
        template: &[Piece],
        size: usize,
        choices: &mut Choices,
        mut operands: Option<&mut Operands>,
        ending: &str,
    ) -> Vec<Part> {
        let holes: Vec<_> =
            template.iter().filter_map(|piece| if let Piece::Hole(hole) = piece { Some(hole) } else { None }).collect();
        holes.iter().filter(|hole| hole.is_operand).for_each(|hole| self.prefer_scope(&hole.shape, choices));
        let mut sizes = self.split(size, holes.len());
        let mut fill_piece = |piece: &Piece| match piece {
            Piece::Text(text) => text.into(),
            Piece::Name(name) => self.resolve_name(name, choices).into(),
            Piece::Annotation(shape) => self.resolve(shape, choices).to_string().into(),
            Piece::Printer(shape) => {
                let ty = self.resolve(shape, choices);
                self.printer(&ty).into()
            }
            Piece::Hole(hole) => {
                let node = self.hole(hole, sizes.pop().unwrap_or_default(), choices);
                match &mut operands {
                    Some(operands) if hole.is_operand => self.operand(node, operands),
                    _ => node.into(),
                }
            }
            Piece::Law(sides) => Part::Law(sides.each_ref().map(|side| self.plain_text(side, choices))),
            Piece::NextDeclaration => ending.into(),
        };
        template.iter().map(&mut fill_piece).collect()
    }

    /// Chooses unknowns so that the scope has a value of this shape, if it can: a store is then into an older cell.
    fn prefer_scope(&mut self, shape: &Shape, choices: &mut Choices) {
        for _ in 0..if matches!(shape, Shape::Unknown(_)) { 0 } else { 12 } {
            let mut tried = choices.clone();
            if self
                .random
                .choice(&self.scope)
                .map(|access| access.ty.clone())
                .is_some_and(|ty| self.fit(shape, &ty, &mut tried))
            {
                return *choices = tried;
            }
        }
    }

    fn hole(&mut self, hole: &Hole, size: usize, choices: &mut Choices) -> Node {
        // Types are chosen in the rule's own scope, so that no abstract type leaves its function.
        let ty = self.resolve(&hole.shape, choices);
        hole.variables.iter().for_each(|variable| _ = self.resolve(&variable.shape, choices));
        let hidden = hole.hides_scope.then(|| std::mem::take(&mut self.scope));
        let node = self.scoped(|generator| {
            generator.bind_all(&hole.variables, choices);
            generator.expression(&ty, size)
        });
        if let Some(scope) = hidden {
            self.scope = scope;
        }
        node
    }

    fn bind_all(&mut self, variables: &[Variable], choices: &mut Choices) {
        for variable in variables {
            let (name, ty) = (self.plain_text(&variable.text, choices), self.resolve(&variable.shape, choices));
            self.bind(variable.binding, name, ty);
        }
    }

    fn plain_text(&mut self, template: &[Piece], choices: &mut Choices) -> String {
        Node::optional(self.fill(template, 0, choices, None, "")).text(Side::Left)
    }
}
