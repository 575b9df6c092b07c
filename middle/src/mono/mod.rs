//! Monomorphisation: from the core IR to first-order functions at concrete types, starting from what runs.
//!
//! A core function, or a polymorphic value, is a [`Template`] rather than a value. Each use asks for its copy at that
//! use's types, and passes what it needs from its surroundings as first arguments.

mod arena;
mod calls;
mod data;
mod expression;
mod free_variables;
mod matching;
mod places;
mod primitive;
mod runaway;
mod structural;
mod templates;
mod top_level;
mod types;
mod wide_update;

use lwc_frontend::core_ir::{self as core, Locate, VariableId};
use lwc_frontend::source::Span;
use rustc_hash::FxHashMap;

use crate::ir::{Atom, Builder, FunctionId, Program, TypeId};
use free_variables::FreeVariables;
pub use runaway::{COPY_LIMIT, Runaway, TYPE_LIMIT};
use structural::Generated;
use templates::{Binding, Instance, Template, TemplateId};
use top_level::TopLevel;
use types::{Lowering, SubstitutionId};

pub fn monomorphise(source: &mut core::Program, locate: Locate) -> Result<Program, Runaway> {
    let mut mono = Mono {
        variables: &source.variables,
        locate,
        types: Lowering::new(&mut source.types, &source.data_types, source.list),
        program: Program::default(),
        free_variables: FreeVariables::default(),
        top_level: TopLevel::new(&source.declarations),
        templates: Vec::new(),
        instances: FxHashMap::default(),
        pending: Vec::new(),
        generated: Generated::default(),
        copiers: FxHashMap::default(),
        copied: 0,
        origin: None,
    };
    mono.within_limits(|mono| {
        mono.declare_top_level();
        loop {
            if let Some(instance) = mono.pending.pop() {
                mono.translate_instance(instance);
            } else if !mono.translate_next_initialiser() && !mono.generate_next() {
                break;
            }
        }
    })?;
    mono.program.initialisers = mono.top_level.into_initialisers();
    Ok(mono.program)
}

struct Mono<'a> {
    variables: &'a cranelift_entity::PrimaryMap<VariableId, core::Variable>,
    locate: Locate<'a>,
    types: Lowering<'a>,
    program: Program,
    free_variables: FreeVariables,
    top_level: TopLevel<'a>,
    templates: Vec<Template<'a>>,
    instances: FxHashMap<(TemplateId, usize, Vec<core::TypeId>), FunctionId>,
    pending: Vec<Instance>,
    generated: Generated,
    /// For each wide record that is updated, the function that copies it.
    copiers: FxHashMap<TypeId, FunctionId>,
    /// The expressions that count towards [`COPY_LIMIT`].
    copied: usize,
    /// The place in the user's code that led to the work in hand.
    origin: Option<Span>,
}

impl Mono<'_> {
    fn lower(&mut self, ground: core::TypeId) -> TypeId {
        self.types.lower(&mut self.program.types, ground)
    }
}

/// Translates the body of one function.
struct Translator<'m, 'a> {
    mono: &'m mut Mono<'a>,
    builder: Builder,
    function: FunctionId,
    substitution: SubstitutionId,
    scope: FxHashMap<VariableId, Binding>,
    /// The latest use in the user's code on the way to this function.
    origin: Span,
    /// Whether the same source has been translated before, at other types.
    is_copy: bool,
}

impl Translator<'_, '_> {
    /// A core type of this function, at the types of this copy.
    fn ground(&mut self, ty: core::TypeId) -> core::TypeId {
        self.mono.types.ground(self.substitution, ty)
    }

    fn ty(&mut self, ty: core::TypeId) -> TypeId {
        let ground = self.ground(ty);
        self.mono.lower(ground)
    }

    fn type_of(&self, atom: Atom) -> TypeId {
        self.mono.program.type_of(&self.builder.body, atom)
    }

    /// The text with which a failure says where it happened.
    fn position(&mut self, span: Span) -> Atom {
        let text = (self.mono.locate)(span).unwrap_or_default();
        self.mono.program.statics.string(text.as_bytes())
    }
}
