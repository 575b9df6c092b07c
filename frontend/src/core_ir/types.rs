//! Core types. They are interned in a normal form, so two types are equal exactly when their ids are.

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{DataId, Name};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(u32);
entity_impl!(TypeId, "type");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeVariable(u32);
entity_impl!(TypeVariable, "'t");

/// What a type variable stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Type,
    Row,
    Constructor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constructor {
    Int,
    Float,
    Bool,
    Char,
    String,
    Array,
    Ref,
    /// Takes the parameter and the result.
    Function,
    /// Takes its items; `unit` has none.
    Tuple,
    /// Takes a row.
    Record,
    Data(DataId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// Lacks its last arguments where it stands for a constructor variable.
    Constructor(Constructor, Vec<TypeId>),
    /// Has arguments only if it is a constructor variable. A row that is only a variable has this form too.
    Variable(TypeVariable, Vec<TypeId>),
    /// Fields sorted by label, the newest of each label first, then the row variable of an open row.
    Row(Vec<(Name, TypeId)>, Option<TypeId>),
    /// Short for a wide closed row without variables, less the fields at these sorted indexes. It is the one form that is
    /// not normal, so it stands only as a type argument: substitution puts the fields back, or else spells it out.
    Remainder(TypeId, Vec<usize>),
}

#[derive(Debug, Default)]
pub struct Types {
    table: IndexSet<Type, FxBuildHasher>,
    has_variables: Vec<bool>,
    kinds: PrimaryMap<TypeVariable, Kind>,
}

impl std::ops::Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, ty: TypeId) -> &Type {
        &self.table[ty.index()]
    }
}

impl Types {
    pub fn new_variable(&mut self, kind: Kind) -> TypeVariable {
        self.kinds.push(kind)
    }

    pub fn kind(&self, variable: TypeVariable) -> Kind {
        self.kinds[variable]
    }

    pub fn has_variables(&self, ty: TypeId) -> bool {
        self.has_variables[ty.index()]
    }

    pub fn variable(&mut self, variable: TypeVariable) -> TypeId {
        self.intern(Type::Variable(variable, Vec::new()))
    }

    pub fn constructor(&mut self, constructor: Constructor, arguments: Vec<TypeId>) -> TypeId {
        self.intern(Type::Constructor(constructor, arguments))
    }

    /// Gives more arguments to a constructor or a constructor variable.
    pub fn apply(&mut self, head: TypeId, more: &[TypeId]) -> TypeId {
        if more.is_empty() {
            return head;
        }
        let mut applied = self[head].clone();
        match &mut applied {
            Type::Constructor(_, arguments) | Type::Variable(_, arguments) => arguments.extend(more),
            Type::Row(..) | Type::Remainder(..) => unreachable!("a row takes no arguments"),
        }
        self.intern(applied)
    }

    /// The row of `fields`, the newest first, in front of the row `rest`.
    pub fn row(&mut self, mut fields: Vec<(Name, TypeId)>, mut rest: Option<TypeId>) -> TypeId {
        if let Some(&Type::Remainder(whole, ref omitted)) = rest.map(|rest| &self[rest])
            && omitted.iter().map(|&index| &self.fields(whole)[index]).eq(&fields)
        {
            return whole;
        }
        rest = rest.map(|rest| self.spelled_out(rest));
        if let Some(row) = rest {
            if fields.is_empty() {
                return row;
            }
            if let Type::Row(older, tail) = &self[row] {
                fields.extend(older.iter().cloned());
                rest = *tail;
            }
        }
        fields.sort_by(|left, right| left.0.cmp(&right.0));
        self.intern(Type::Row(fields, rest))
    }

    /// Of each label, the omitted fields must be the newest.
    pub fn remainder(&mut self, row: TypeId, omitted: Vec<usize>) -> TypeId {
        self.intern(Type::Remainder(row, omitted))
    }

    fn fields(&self, row: TypeId) -> &[(Name, TypeId)] {
        let Type::Row(fields, _) = &self[row] else { unreachable!("a remainder is of a row") };
        fields
    }

    /// The normal form of a type argument.
    fn spelled_out(&mut self, ty: TypeId) -> TypeId {
        let Type::Remainder(row, omitted) = &self[ty] else { return ty };
        let kept = self.fields(*row).iter().enumerate().filter(|field| omitted.binary_search(&field.0).is_err());
        self.intern(Type::Row(kept.map(|field| field.1.clone()).collect(), None))
    }

    fn intern(&mut self, ty: Type) -> TypeId {
        let (index, is_new) = self.table.insert_full(ty);
        if is_new {
            let has_variables = match &self.table[index] {
                Type::Variable(..) => true,
                Type::Remainder(..) => false,
                Type::Constructor(_, arguments) => arguments.iter().any(|&argument| self.has_variables(argument)),
                Type::Row(fields, rest) => rest.is_some() || fields.iter().any(|field| self.has_variables(field.1)),
            };
            self.has_variables.push(has_variables);
        }
        TypeId::new(index)
    }
}

/// Replaces type variables, all at once. It remembers its results, so shared types are visited once.
#[derive(Clone, Debug, Default)]
pub struct Substitution {
    replacements: FxHashMap<TypeVariable, TypeId>,
    results: FxHashMap<TypeId, TypeId>,
}

impl Substitution {
    pub fn new(replacements: impl IntoIterator<Item = (TypeVariable, TypeId)>) -> Self {
        Self { replacements: replacements.into_iter().collect(), results: FxHashMap::default() }
    }

    pub fn apply(&mut self, types: &mut Types, ty: TypeId) -> TypeId {
        if self.replacements.is_empty() || !types.has_variables(ty) {
            return ty;
        }
        if let Some(&result) = self.results.get(&ty) {
            return result;
        }
        let result = match types[ty].clone() {
            Type::Constructor(constructor, arguments) => {
                let arguments = self.apply_all(types, &arguments);
                types.constructor(constructor, arguments)
            }
            Type::Variable(variable, arguments) => {
                let head = self.replacements.get(&variable).copied().unwrap_or_else(|| types.variable(variable));
                let arguments = self.apply_all(types, &arguments);
                let head = types.spelled_out(head);
                types.apply(head, &arguments)
            }
            Type::Row(fields, rest) => {
                let fields = fields.into_iter().map(|(label, field)| (label, self.apply(types, field))).collect();
                let rest = rest.map(|rest| self.apply_to_argument(types, rest));
                types.row(fields, rest)
            }
            Type::Remainder(..) => ty,
        };
        self.results.insert(ty, result);
        result
    }

    /// As `apply`, but a remainder that replaces the whole type stays one.
    pub fn apply_to_argument(&mut self, types: &mut Types, ty: TypeId) -> TypeId {
        match &types[ty] {
            Type::Variable(variable, arguments) if arguments.is_empty() => {
                *self.replacements.get(variable).unwrap_or(&ty)
            }
            _ => self.apply(types, ty),
        }
    }

    fn apply_all(&mut self, types: &mut Types, arguments: &[TypeId]) -> Vec<TypeId> {
        arguments.iter().map(|&argument| self.apply(types, argument)).collect()
    }
}
