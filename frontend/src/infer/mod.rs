//! Type inference: from the syntax tree of each module to a typed tree. It goes on after an error.
//!
//! This file walks the top level. `binding` decides where constraints are solved and which are kept.

mod annotation;
mod application;
mod binding;
mod built_in;
mod conversion;
mod data;
mod expression;
mod format;
mod function;
mod group;
mod names;
mod pattern;
mod record;
mod usage;
mod wrap_up;

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::context::{BindingId, BindingKind, ConstraintId, Context, Meaning};
use crate::core_ir::{DataId, Name, Primitive};
use crate::diagnostic::Problem;
use crate::scope::Namespace;
use crate::solve::Instances;
use crate::source::{Author, FileId, Span};
use crate::syntax::ast;
use crate::typed::Declaration;
use crate::types::{Level, TOP_LEVEL, Type};
pub use names::Interface;
use usage::Usage;

/// A module to check, with the modules that it names. One that could not be loaded has no interface.
pub struct Module<'a> {
    pub name: Name,
    pub file: FileId,
    pub author: Author,
    pub syntax: &'a ast::File,
    pub imports: FxHashMap<Name, Option<Rc<Interface>>>,
    /// It is the program, so nothing imports it.
    pub is_root: bool,
}

pub struct Inference {
    pub context: Context,
    pub list: DataId,
    /// The top level of every module so far, in the order in which it runs.
    pub declarations: Vec<Declaration>,
    /// Every module so far, the prelude first.
    pub interfaces: Vec<Rc<Interface>>,
    /// The type of each expression and pattern that a user wrote, inner ones first.
    pub types_by_span: Vec<(Span, Type)>,
    /// The names of all implicits so far.
    implicit_names: FxHashSet<Name>,
    module: ModuleState,
    item: ItemState,
}

struct ModuleState {
    interface: Interface,
    imports: FxHashMap<Name, Option<Rc<Interface>>>,
    /// The names that a declaration with an error may have defined. That they are missing is not reported.
    damaged: FxHashSet<Name>,
    /// A module that it opens is missing, so any name may be.
    is_incomplete: bool,
    /// Where each top-level name is first defined, to point at one that is used too early.
    definitions: FxHashMap<Name, Span>,
    /// These wait for the end of the file, to be compared with the instances declared later.
    unsolved: Vec<wrap_up::Stuck>,
}

/// What lasts for one top-level item.
#[derive(Default)]
struct ItemState {
    usage: Usage,
    /// As in OCaml, `'a` in an annotation is one variable throughout a top-level binding.
    type_variables: IndexMap<Name, Type, FxBuildHasher>,
    /// The level of the binding that a new one of those belongs to.
    type_variable_level: Level,
    /// How many expressions enclose the current declaration.
    depth: usize,
    /// The names that the enclosing `let`s without `rec` define.
    defining: Vec<ast::Identifier>,
    /// The local bindings that deserve a warning if nothing uses them.
    watched: Vec<BindingId>,
    /// The unknown names that have been reported. Once in an item is enough.
    unknown: FxHashSet<(Option<Name>, Name)>,
    /// The constraints that a local binding would have kept if it were not stateful, and its name.
    left_by_state: FxHashMap<ConstraintId, Name>,
}

impl Inference {
    /// Starts with what the prelude, which is in this file, cannot declare by itself.
    pub fn new(prelude: FileId) -> Self {
        let mut inference = Self {
            context: Context { level: TOP_LEVEL, ..Context::default() },
            list: DataId::from_u32(0),
            declarations: Vec::new(),
            interfaces: Vec::new(),
            types_by_span: Vec::new(),
            implicit_names: FxHashSet::default(),
            module: ModuleState::new(
                Interface::new(built_in::PRELUDE_NAME.into(), prelude, Author::Library),
                FxHashMap::default(),
            ),
            item: ItemState::default(),
        };
        inference.declare_built_ins(Span { file: prelude, start: 0, end: 0 });
        inference
    }

    /// The first module is the prelude, whose names stay in scope.
    pub fn check_module(&mut self, module: Module) -> Rc<Interface> {
        let outside = self.context.scopes.mark();
        if let Some(prelude) = self.interfaces.first().cloned() {
            self.module = ModuleState::new(Interface::new(module.name, module.file, module.author), module.imports);
            self.context.instances = Instances::default();
            self.open(&prelude);
        }
        self.implicit_names.extend(module.syntax.implicits.iter().cloned());
        self.note_definitions(module.syntax);
        for item in &module.syntax.items {
            self.context.report.start_item();
            self.top_level_item(item);
            self.context.report.finish_item();
        }
        self.wrap_up_module(module.is_root);
        self.context.scopes.leave(outside);
        self.interfaces.push(Rc::new(self.module.interface.clone()));
        self.interfaces[self.interfaces.len() - 1].clone()
    }

    fn top_level_item(&mut self, item: &ast::Item) {
        self.item = ItemState::default();
        self.context.uses_damaged = false;
        match item {
            ast::Item::Declaration(declaration) => {
                let first_constraint = self.context.constraints.len();
                self.item.usage = Usage::of(declaration, &self.module.imports);
                let mut declarations = std::mem::take(&mut self.declarations);
                self.declaration(declaration, &mut declarations);
                self.declarations = declarations;
                self.warn_of_unused_locals(first_constraint);
                self.context.instances.forget_local();
            }
            ast::Item::Types { recursive, definitions } => self.type_definitions(*recursive, definitions),
            ast::Item::External { name, ty, primitive } => {
                let primitive = Primitive::from_name(&primitive.name)
                    .unwrap_or_else(|| panic!("the library names the unknown primitive `{}`", primitive.name));
                self.declare_signature(name, ty, BindingKind::External(primitive));
            }
            ast::Item::Broken { defined, mentioned } => {
                self.module.damaged.extend(mentioned.iter().cloned());
                self.module.interface.is_damaged = true;
                if let Some(name) = defined {
                    let binding =
                        self.context.new_binding(name.name.clone(), name.span, BindingKind::Plain, Type::ERROR);
                    self.context.report.add_consequence();
                    self.bind(binding);
                }
            }
        }
    }

    fn declaration(&mut self, declaration: &ast::Declaration, output: &mut Vec<Declaration>) {
        match declaration {
            ast::Declaration::Let(group) => self.group(group, output),
            ast::Declaration::Overload(signatures) => {
                let outside = self.context.scopes.now();
                signatures
                    .iter()
                    .for_each(|(name, ty)| self.declare_signature(name, ty, BindingKind::Overload(outside)));
            }
            ast::Declaration::Open(module) => match self.module.imports.get(&module.name).cloned().flatten() {
                Some(interface) => self.open(&interface),
                None => self.module.is_incomplete = true,
            },
            ast::Declaration::Effect(expression) if self.at_top_level() => {
                self.check_for_missing_let(expression);
                let wildcard = ast::Pattern { kind: ast::PatternKind::Wildcard, span: expression.span };
                output.push(self.destructuring(&wildcard, expression).0);
            }
            ast::Declaration::Effect(expression) => output.push(Declaration::effect(self.statement(expression))),
        }
    }

    fn declare_signature(&mut self, name: &ast::Identifier, written: &ast::Type, kind: BindingKind) {
        let (ty, quantified) = self.signature(written);
        let binding = self.context.new_binding(name.name.clone(), name.span, kind, ty);
        self.context.bindings[binding].scheme.quantified = quantified;
        self.bind(binding);
    }

    fn at_top_level(&self) -> bool {
        self.item.depth == 0
    }

    /// Brings a binding into scope. At top level, the module exports it.
    fn bind(&mut self, id: BindingId) {
        let has_errors = self.at_top_level() && self.item_has_errors();
        let binding = &mut self.context.bindings[id];
        binding.is_top_level = self.item.depth == 0;
        binding.is_damaged = has_errors || binding.is_top_level && self.context.uses_damaged;
        // What was inferred around an error may be nonsense, which every use would report again.
        if has_errors {
            binding.scheme.kept.clear();
            if binding.kind == BindingKind::Plain {
                binding.scheme.ty = Type::ERROR;
            }
        }
        let namespace = if binding.kind == BindingKind::Instance { Namespace::Instance } else { Namespace::Value };
        let name = binding.name.clone();
        self.define(namespace, &name, Meaning::Binding(id));
    }

    fn define(&mut self, namespace: Namespace, name: &Name, meaning: Meaning) {
        if self.at_top_level() {
            self.module.interface.export(namespace, name, meaning.clone());
        }
        self.bring_into_scope(namespace, name, meaning);
    }

    fn bring_into_scope(&mut self, namespace: Namespace, name: &Name, meaning: Meaning) {
        match meaning {
            Meaning::Binding(instance) if namespace == Namespace::Instance => {
                self.context.add_instance(instance, self.at_top_level())
            }
            _ => drop(self.context.scopes.add(namespace, name, meaning)),
        }
    }

    fn report(&mut self, span: Span, problem: impl Into<Problem>) {
        self.context.report.add(span, problem);
    }

    fn item_has_errors(&self) -> bool {
        self.context.report.item_has_errors()
    }
}

impl ModuleState {
    fn new(interface: Interface, imports: FxHashMap<Name, Option<Rc<Interface>>>) -> Self {
        let (damaged, definitions, unsolved) = Default::default();
        Self { interface, imports, damaged, is_incomplete: false, definitions, unsolved }
    }
}
