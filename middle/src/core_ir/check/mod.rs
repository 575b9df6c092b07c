//! Checks that a program in the core IR is well scoped and well typed.
//!
//! Nothing is inferred: every expression carries its type, and the checker compares that with what its parts give.
//! A program that passes is evidence that the translation of overloads, `inject` and `eject` keeps types.

mod expression;
mod kind;
mod pattern;
mod primitive;

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use lwc_frontend::core_ir::{
    Constructor, DataId, DataType, Declaration, Expression, ExpressionKind, Name, Program, Type, TypeId, TypeVariable,
    Types, Variable, VariableId,
};
use rustc_hash::FxHashMap;

use super::print::TypePrinter;

type Checked<T = ()> = Result<T, String>;
type Field = (Name, TypeId);

/// Describes the first fault. The program is mutable only because comparing types interns new ones.
pub fn check(program: &mut Program) -> Result<(), String> {
    let mut checker = Checker {
        types: &mut program.types,
        data_types: &program.data_types,
        variables: &program.variables,
        list: program.list,
        states: SecondaryMap::new(),
        scope: Vec::new(),
        instances: FxHashMap::default(),
        well_kinded: EntitySet::new(),
        mentioned: EntitySet::new(),
        generalised: EntitySet::new(),
        must_be_pure: false,
    };
    checker.data_types()?;
    program.declarations.iter().try_for_each(|declaration| checker.declaration(declaration))
}

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Unbound,
    /// In scope, inside its own recursive group.
    BeingDefined,
    InScope,
    OutOfScope,
}

struct Checker<'a> {
    types: &'a mut Types,
    data_types: &'a PrimaryMap<DataId, DataType>,
    variables: &'a PrimaryMap<VariableId, Variable>,
    list: DataId,
    states: SecondaryMap<VariableId, State>,
    /// The variables in scope, the innermost last.
    scope: Vec<VariableId>,
    /// The types that polymorphic variables have at given type arguments.
    instances: FxHashMap<(VariableId, &'a [TypeId]), TypeId>,
    well_kinded: EntitySet<TypeId>,
    /// The type variables in the types seen so far.
    mentioned: EntitySet<TypeVariable>,
    generalised: EntitySet<TypeVariable>,
    /// Whether this is inside a polymorphic value and outside any function.
    must_be_pure: bool,
}

impl<'a> Checker<'a> {
    fn declaration(&mut self, declaration: &'a Declaration) -> Checked {
        match declaration {
            Declaration::Value(variable, value) => {
                self.generalise(*variable)?;
                let outer = self.must_be_pure;
                self.must_be_pure |= !self.variables[*variable].type_parameters.is_empty();
                self.definition(*variable, value)?;
                self.must_be_pure = outer;
                self.bind(*variable, State::InScope)
            }
            Declaration::Recursive(group) => self.recursive_group(group),
            Declaration::Pattern(pattern, value, _) => {
                self.expression(value)?;
                self.bind_pattern(pattern, value.ty)
            }
        }
    }

    fn recursive_group(&mut self, group: &'a [(VariableId, Expression)]) -> Checked {
        group.iter().try_for_each(|member| self.generalise(member.0))?;
        group.iter().try_for_each(|member| self.bind(member.0, State::BeingDefined))?;
        for (variable, value) in group {
            if !matches!(value.kind, ExpressionKind::Lambda(..)) {
                return Err(format!("{} is recursive but not a function", self.name(*variable)));
            }
            self.definition(*variable, value)?;
        }
        group.iter().for_each(|member| self.states[member.0] = State::InScope);
        Ok(())
    }

    fn definition(&mut self, variable: VariableId, value: &'a Expression) -> Checked {
        self.expect(value, self.variables[variable].ty)
            .map_err(|fault| format!("{fault}\n  in the definition of {}", self.name(variable)))
    }

    /// A type variable that was in use before a declaration belongs to its surroundings, and cannot be its parameter.
    fn generalise(&mut self, variable: VariableId) -> Checked {
        for &parameter in &self.variables[variable].type_parameters {
            if self.mentioned.contains(parameter) && !self.generalised.contains(parameter) {
                return Err(format!("{} generalises a type variable of its surroundings", self.name(variable)));
            }
            self.generalised.insert(parameter);
        }
        Ok(())
    }

    fn bind(&mut self, variable: VariableId, state: State) -> Checked {
        if self.states[variable] != State::Unbound {
            return Err(format!("{} is bound twice", self.name(variable)));
        }
        self.states[variable] = state;
        self.scope.push(variable);
        self.proper_type(self.variables[variable].ty)
    }

    /// Binds a parameter, a loop's counter or a variable of a pattern.
    fn bind_monomorphic(&mut self, variable: VariableId) -> Checked {
        if !self.variables[variable].type_parameters.is_empty() {
            return Err(format!("{} has type parameters, but no declaration of its own", self.name(variable)));
        }
        self.bind(variable, State::InScope)
    }

    /// What `inside` binds goes out of scope after it.
    fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let outer = self.scope.len();
        let result = inside(self);
        self.scope.drain(outer..).for_each(|variable| self.states[variable] = State::OutOfScope);
        result
    }

    fn same(&self, what: &str, found: TypeId, expected: TypeId) -> Checked {
        if found == expected {
            return Ok(());
        }
        let mut printer = TypePrinter::new(self.types, self.data_types);
        Err(format!("{what} has type {}, but should have type {}", printer.text(found), printer.text(expected)))
    }

    /// The arguments of a type that must be made by this constructor.
    fn arguments(&self, ty: TypeId, expected: Constructor) -> Checked<&[TypeId]> {
        match &self.types[ty] {
            Type::Constructor(constructor, arguments) if *constructor == expected => Ok(arguments),
            _ => Err(format!("expected a type made by {expected:?}, but found {}", self.type_text(ty))),
        }
    }

    fn simple(&mut self, constructor: Constructor) -> TypeId {
        self.types.constructor(constructor, Vec::new())
    }

    fn name(&self, variable: VariableId) -> String {
        format!("`{}` ({variable})", self.variables[variable].name)
    }

    fn type_text(&self, ty: TypeId) -> String {
        TypePrinter::new(self.types, self.data_types).text(ty)
    }

    /// The known fields of a record type, and its row variable.
    fn fields(&self, record: TypeId) -> Checked<(&[Field], Option<TypeId>)> {
        let row = self.arguments(record, Constructor::Record)?[0];
        Ok(match &self.types[row] {
            Type::Row(fields, rest) => (fields, *rest),
            _ => (&[], Some(row)),
        })
    }

    /// The position and type of the field with this label that lies beneath `newer` others.
    fn field(&self, record: TypeId, label: &Name, newer: usize) -> Checked<(usize, TypeId)> {
        let (fields, _) = self.fields(record)?;
        let position = fields.partition_point(|field| field.0 < *label) + newer;
        match fields.get(position) {
            Some((found, ty)) if found == label => Ok((position, *ty)),
            _ => Err(format!("{} lacks a field `{label}`", self.type_text(record))),
        }
    }

    /// The record type without the fields at these positions, which are in ascending order.
    fn without(&mut self, record: TypeId, positions: &[usize]) -> Checked<TypeId> {
        let (fields, rest) = self.fields(record)?;
        let kept = fields.iter().enumerate().filter(|(position, _)| positions.binary_search(position).is_err());
        let kept = kept.map(|(_, field)| field.clone()).collect();
        Ok(self.record_type(kept, rest))
    }

    fn record_type(&mut self, fields: Vec<Field>, rest: Option<TypeId>) -> TypeId {
        let row = self.types.row(fields, rest);
        self.types.constructor(Constructor::Record, vec![row])
    }
}
