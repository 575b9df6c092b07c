//! Unification. It either succeeds or changes nothing.

use cranelift_entity::EntityRef;

use super::kind::Kind;
use super::rows::align;
use super::{Constructor, Field, GENERIC, Node, Store, Type};
use crate::core_ir::Name;

/// Why two types differ.
#[derive(Debug)]
pub struct Mismatch {
    pub clash: Clash,
    /// The innermost field that the clash lies in, with its found and its expected type.
    pub field: Option<(Name, Type, Type)>,
    /// It lies in the parameter of a function, or of an odd number of them.
    pub in_parameter: bool,
}

#[derive(Debug)]
pub enum Clash {
    /// The parts that differ: the one found, then the one expected.
    Types(Type, Type),
    /// The fields that each of two rows has and the other has not.
    Fields {
        missing: Vec<Field>,
        extra: Vec<Field>,
        found_is_open: bool,
        expected_is_open: bool,
    },
    /// A type would contain itself.
    Infinite,
    Kinds,
}

type Unified = Result<(), Box<Mismatch>>;

fn clash(clash: Clash) -> Unified {
    Err(Box::new(Mismatch { clash, field: None, in_parameter: false }))
}

impl Store {
    pub fn unify(&mut self, found: Type, expected: Type) -> Unified {
        let snapshot = self.snapshot();
        let result = self.unify_parts(found, expected);
        match result {
            Ok(()) => self.commit(snapshot),
            Err(_) => self.roll_back(snapshot),
        }
        result
    }

    fn unify_parts(&mut self, found: Type, expected: Type) -> Unified {
        let (found, expected) = (self.resolve(found), self.resolve(expected));
        if found == expected {
            return Ok(());
        }
        let errors_met = self.errors_met;
        match (self.view(found), self.view(expected)) {
            (Node::Variable(_), _) if !self.is_generic(found) => return self.bind(found, expected),
            (_, Node::Variable(_)) if !self.is_generic(expected) => return self.bind(expected, found),
            (Node::Error, _) | (_, Node::Error) => {
                self.errors_met += 1;
                self.poison(&[found, expected]);
                return Ok(());
            }
            (Node::Constructor(left, lefts), Node::Constructor(right, rights))
                if left == right && lefts.len() == rights.len() =>
            {
                for (index, parts) in lefts.into_iter().zip(rights).enumerate() {
                    self.unify_parts(parts.0, parts.1).map_err(|mut mismatch| {
                        mismatch.in_parameter ^= left == Constructor::Function && index == 0;
                        mismatch
                    })?;
                }
            }
            (Node::Apply(..), _) | (_, Node::Apply(..)) => return self.unify_applications(found, expected),
            (Node::Row(..), _) | (_, Node::Row(..)) => return self.unify_rows(found, expected),
            _ => return clash(Clash::Types(found, expected)),
        }
        // Linking equal nodes keeps a type with much sharing from being compared as a tree.
        let (older, newer) = (found.min(expected), found.max(expected));
        let are_equal = self.errors_met == errors_met;
        if are_equal && newer.index() >= Type::CONSTANTS && self.resolve(older) == older && self.resolve(newer) == newer
        {
            self.set_node(newer, Node::Link(older));
        }
        Ok(())
    }

    fn bind(&mut self, variable: Type, ty: Type) -> Unified {
        let level = self.entries[variable].level;
        let (mut occurs, mut escapes) = (false, false);
        self.each_variable(&[ty], level, &mut |store, inner| {
            occurs |= inner == variable;
            escapes |= store.entries[inner].level == GENERIC;
            store.set_level(inner, level);
        });
        if occurs || escapes {
            return clash(if occurs { Clash::Infinite } else { Clash::Types(variable, ty) });
        }
        self.set_node(variable, Node::Link(ty));
        Ok(())
    }

    /// What meets an error is no longer worth a message either.
    pub fn poison(&mut self, types: &[Type]) {
        for variable in self.variables_above(types, super::TOP_LEVEL) {
            if !self.is_generic(variable) {
                self.set_node(variable, Node::Link(Type::ERROR));
            }
        }
    }

    fn unify_applications(&mut self, found: Type, expected: Type) -> Unified {
        let (Some(left), Some(right)) = (self.split_last_argument(found), self.split_last_argument(expected)) else {
            return clash(Clash::Types(found, expected));
        };
        if self.kind_of(left.1) != self.kind_of(right.1) {
            return clash(Clash::Kinds);
        }
        let heads = self.unify_parts(left.0, right.0);
        heads.or_else(|_| clash(Clash::Types(found, expected)))?;
        self.unify_parts(left.1, right.1)
    }

    /// Constructors are curried, so `('a, 'b) t` is `'a t` applied to `'b`.
    fn split_last_argument(&mut self, ty: Type) -> Option<(Type, Type)> {
        match self.view(ty) {
            Node::Apply(head, argument) => Some((head, argument)),
            Node::Constructor(constructor, mut arguments) if constructor != Constructor::Record => {
                let last = arguments.pop()?;
                Some((self.constructor(constructor, &arguments), last))
            }
            _ => None,
        }
    }

    fn unify_rows(&mut self, found: Type, expected: Type) -> Unified {
        let (expected_fields, expected_end) = self.fields(expected);
        if self.is_variable(expected_end)
            && !self.is_generic(expected_end)
            && let Some((types, remainder)) = self.take_from_wide_row(found, &expected_fields)
        {
            self.bind(expected_end, remainder)?;
            let shared = expected_fields.into_iter().zip(types);
            return self.unify_fields(shared.map(|((label, expected), found)| ((label, found), expected)).collect());
        }
        let (found_fields, found_end) = self.fields(found);
        let alignment = align(found_fields, expected_fields);
        let (extra, missing) = (alignment.only_left, alignment.only_right);
        // Two rows that end in one variable cannot each grow by what the other has.
        let can_grow = |store: &mut Self, end| {
            end == Type::ERROR || found_end != expected_end && store.is_variable(end) && !store.is_generic(end)
        };
        let (found_is_open, expected_is_open) = (can_grow(self, found_end), can_grow(self, expected_end));
        if !missing.is_empty() && !found_is_open || !extra.is_empty() && !expected_is_open {
            return clash(Clash::Fields { missing, extra, found_is_open, expected_is_open });
        }
        if missing.is_empty() || extra.is_empty() {
            let (found_rest, expected_rest) = (self.row(extra, found_end), self.row(missing, expected_end));
            self.unify_ends(found_rest, expected_rest)?;
        } else {
            let end = self.variable(Kind::Row, GENERIC - 1);
            let (found_rest, expected_rest) = (self.row(missing, end), self.row(extra, end));
            self.unify_ends(found_end, found_rest)?;
            self.unify_ends(expected_rest, expected_end)?;
        }
        self.unify_fields(alignment.shared)
    }

    /// Takes each field that was found, with the type that is expected of it.
    fn unify_fields(&mut self, shared: Vec<(Field, Type)>) -> Unified {
        for ((label, left), right) in shared {
            self.unify_parts(left, right).map_err(|mut mismatch| {
                mismatch.field.get_or_insert((label, left, right));
                mismatch
            })?;
        }
        Ok(())
    }

    fn unify_ends(&mut self, found: Type, expected: Type) -> Unified {
        if found == Type::ERROR || expected == Type::ERROR {
            self.errors_met += 1;
            return Ok(());
        }
        self.unify_parts(found, expected)
    }
}
