//! Generalisation and instantiation, by levels.

use cranelift_entity::EntityRef;

use super::{Arguments, GENERIC, GROUND, Level, Node, Store, TOP_LEVEL, Type};

impl Store {
    /// Visits each variable of at least this level once, and brings the levels of the nodes around it up to date.
    pub(super) fn each_variable(&mut self, types: &[Type], lowest: Level, visit: &mut impl FnMut(&mut Self, Type)) {
        self.start_traversal();
        for &ty in types {
            self.visit_variables(ty, lowest, visit);
        }
    }

    fn visit_variables(&mut self, ty: Type, lowest: Level, visit: &mut impl FnMut(&mut Self, Type)) {
        let ty = self.resolve(ty);
        if self.entries[ty].level < lowest || !self.is_first_visit(ty) {
            return;
        }
        if let Node::Variable(_) = self.entries[ty].node {
            return visit(self, ty);
        }
        let children = self.entries[ty].node.children();
        for &child in &children {
            self.visit_variables(child, lowest, visit);
        }
        let level = self.highest_level(&children);
        self.set_level(ty, level);
    }

    /// The variables that were made inside the binding that `outer` surrounds, and that nothing outside it mentions.
    pub fn variables_above(&mut self, types: &[Type], outer: Level) -> Vec<Type> {
        let mut variables = Vec::new();
        self.each_variable(types, outer + 1, &mut |_, variable| variables.push(variable));
        variables
    }

    pub fn variables(&mut self, ty: Type) -> Vec<Type> {
        self.variables_above(&[ty], GROUND)
    }

    /// Quantifies the variables above a level, and gives them.
    pub fn generalise(&mut self, types: &[Type], outer: Level) -> Vec<Type> {
        let mut quantified = Vec::new();
        self.each_variable(types, outer + 1, &mut |store, variable| {
            if store.entries[variable].level != GENERIC {
                store.set_level(variable, GENERIC);
                quantified.push(variable);
            }
        });
        quantified
    }

    /// Gives the variables of these types to an outer level, so that no binding inside it quantifies them.
    pub fn lower(&mut self, types: &[Type], level: Level) {
        self.each_variable(types, level + 1, &mut |store, variable| {
            if store.entries[variable].level != GENERIC {
                store.set_level(variable, level);
            }
        });
    }

    /// A new variable for each of these, of the same kind.
    pub fn fresh_copies(&mut self, variables: &[Type], level: Level) -> Vec<Type> {
        let copy = |&variable: &Type| {
            let kind = self.kind_of(variable);
            self.variable(kind, level)
        };
        variables.iter().map(copy).collect()
    }

    /// Copies of top-level types as they are now, which later unification leaves alone.
    pub fn detached(&mut self, types: &[Type]) -> Arguments {
        let variables = self.generalise(types, GROUND);
        let fresh = self.fresh_copies(&variables, TOP_LEVEL);
        let copies = self.substitute_all(types, &variables, &fresh);
        variables.into_iter().for_each(|variable| self.set_level(variable, TOP_LEVEL));
        self.each_variable(types, TOP_LEVEL, &mut |_, _| {});
        copies
    }

    /// Copies a type with `arguments` in place of the quantified variables `parameters`.
    pub fn substitute(&mut self, ty: Type, parameters: &[Type], arguments: &[Type]) -> Type {
        self.substitute_all(&[ty], parameters, arguments)[0]
    }

    pub fn substitute_all(&mut self, types: &[Type], parameters: &[Type], arguments: &[Type]) -> Arguments {
        if parameters.is_empty() {
            return types.into();
        }
        self.start_traversal();
        for (&parameter, argument) in parameters.iter().zip(arguments) {
            self.once(parameter, |_| argument.index() as u64);
        }
        types.iter().map(|&ty| self.copy(ty)).collect()
    }

    fn copy(&mut self, ty: Type) -> Type {
        let ty = self.resolve(ty);
        if self.entries[ty].level != GENERIC {
            return ty;
        }
        Type::new(self.once(ty, |store| {
            let node = match store.entries[ty].node.clone() {
                Node::Constructor(constructor, arguments) => {
                    Node::Constructor(constructor, arguments.iter().map(|&argument| store.copy(argument)).collect())
                }
                Node::Apply(head, argument) => Node::Apply(store.copy(head), store.copy(argument)),
                Node::Row(fields, rest) => {
                    let fields = fields.iter().map(|(label, field)| (label.clone(), store.copy(*field))).collect();
                    Node::Row(fields, store.copy(rest))
                }
                _ => return ty.index() as u64,
            };
            store.add(node).index() as u64
        }) as usize)
    }
}
