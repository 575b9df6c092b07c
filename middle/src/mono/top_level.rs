//! Top-level declarations. One that has no effect is translated only if something uses it.

use std::collections::BTreeMap;

use lwc_frontend::core_ir::{Declaration, Expression, ExpressionKind, Primitive, VariableId};
use rustc_hash::FxHashMap;

use super::free_variables::{children, declared};
use super::templates::Binding;
use super::types::SubstitutionId;
use super::{Mono, Translator};
use crate::ir::{Atom, Builder, Global, GlobalId, Initialiser, Operation, Transfer};

pub struct TopLevel<'a> {
    declarations: &'a [Declaration],
    templates: FxHashMap<VariableId, Binding>,
    /// The declaration of each variable that is not a template.
    homes: FxHashMap<VariableId, usize>,
    globals: FxHashMap<VariableId, GlobalId>,
    /// By declaration.
    initialisers: BTreeMap<usize, Initialiser>,
    untranslated: Vec<usize>,
}

impl<'a> TopLevel<'a> {
    pub fn new(declarations: &'a [Declaration]) -> Self {
        Self {
            declarations,
            templates: FxHashMap::default(),
            homes: FxHashMap::default(),
            globals: FxHashMap::default(),
            initialisers: BTreeMap::new(),
            untranslated: Vec::new(),
        }
    }

    pub fn into_initialisers(self) -> Vec<Initialiser> {
        self.initialisers.into_values().collect()
    }
}

fn value_of(declaration: &Declaration) -> &Expression {
    match declaration {
        Declaration::Value(_, value) | Declaration::Pattern(_, value, _) => value,
        Declaration::Recursive(_) => unreachable!("a recursive group is a template"),
    }
}

fn is_inert(expression: &Expression) -> bool {
    use ExpressionKind::*;
    match expression.kind {
        Lambda(..) => true,
        Literal(_)
        | Variable(..)
        | Tuple(_)
        | List(_)
        | Array(_)
        | Construct(..)
        | Record(..)
        | Select(..)
        | Restrict(..)
        | Primitive(self::Primitive::RefNew, _) => children(expression).into_iter().all(is_inert),
        _ => false,
    }
}

impl Mono<'_> {
    pub fn declare_top_level(&mut self) {
        for (index, declaration) in self.top_level.declarations.iter().enumerate() {
            if let Some(members) = self.members(declaration, "") {
                let template = self.add_template(members);
                let bindings: Vec<_> = self.bindings(template, [].into()).collect();
                self.top_level.templates.extend(bindings);
                continue;
            }
            self.top_level.homes.extend(declared(declaration).into_iter().map(|variable| (variable, index)));
            if !matches!(declaration, Declaration::Value(_, value) if is_inert(value)) {
                self.require_initialiser(index);
            }
        }
    }

    fn require_initialiser(&mut self, index: usize) {
        if self.top_level.initialisers.contains_key(&index) {
            return;
        }
        self.origin = Some(value_of(&self.top_level.declarations[index]).span);
        let mut globals = Vec::new();
        for variable in declared(&self.top_level.declarations[index]) {
            let ground = self.types.ground(SubstitutionId::default(), self.variables[variable].ty);
            let global = Global { name: self.variables[variable].name.clone(), ty: self.lower(ground) };
            globals.push(self.program.globals.push(global));
            self.top_level.globals.insert(variable, globals[globals.len() - 1]);
        }
        let name = globals.first().map_or("toplevel".into(), |&global| self.program.globals[global].name.clone());
        let results = globals.iter().map(|&global| self.program.globals[global].ty).collect();
        let function = self.program.declare(name, Vec::new(), results);
        self.top_level.initialisers.insert(index, Initialiser { function, globals });
        self.top_level.untranslated.push(index);
    }

    /// Says whether there was one.
    pub fn translate_next_initialiser(&mut self) -> bool {
        let Some(index) = self.top_level.untranslated.pop() else { return false };
        let declaration = &self.top_level.declarations[index];
        let function = self.top_level.initialisers[&index].function;
        let origin = value_of(declaration).span;
        self.origin = Some(origin);
        let mut translator = Translator {
            mono: self,
            builder: Builder::new(&[]),
            function,
            substitution: SubstitutionId::default(),
            scope: FxHashMap::default(),
            origin,
            is_copy: false,
        };
        translator.declare(declaration);
        let results: Vec<Atom> =
            declared(declaration).into_iter().map(|variable| translator.bound_atom(variable)).collect();
        translator.builder.terminate(Transfer::Return, &results);
        let body = translator.builder.finish();
        self.program.define(function, body);
        true
    }
}

impl Translator<'_, '_> {
    pub fn look_up(&mut self, variable: VariableId) -> Binding {
        if let Some(binding) = self.scope.get(&variable).or_else(|| self.mono.top_level.templates.get(&variable)) {
            return binding.clone();
        }
        self.mono.require_initialiser(self.mono.top_level.homes[&variable]);
        let global = self.mono.top_level.globals[&variable];
        Binding::Atom(self.builder.emit(Operation::Global(global), &[], self.mono.program.globals[global].ty))
    }

    /// The value of a variable that a pattern or a monomorphic declaration has just bound.
    pub fn bound_atom(&self, variable: VariableId) -> Atom {
        match self.scope[&variable] {
            Binding::Atom(atom) => atom,
            Binding::Template { .. } => unreachable!("a template is not a value"),
        }
    }
}
