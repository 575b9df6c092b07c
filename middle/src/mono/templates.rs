//! Functions and polymorphic values, and their copies at concrete types.

use std::rc::Rc;

use indexmap::IndexSet;
use lwc_frontend::core_ir::{self as core, Declaration, Expression, ExpressionKind, Name, VariableId};
use lwc_frontend::source::Span;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::expression::Destination;
use super::runaway::Excess;
use super::types::SubstitutionId;
use super::{COPY_LIMIT, Mono, Translator};
use crate::ir::{Atom, Builder, FunctionId, Operation, TypeId, Value};

/// A function that needs more values than this from its surroundings gets them in one tuple. Its users need all that
/// it needs, so without a bound a chain of local functions would pass quadratically many.
const MOST_LOOSE_VALUES: usize = 10;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TemplateId(usize);

/// What a core variable stands for.
#[derive(Clone)]
pub enum Binding {
    Atom(Atom),
    Template { template: TemplateId, member: usize, held: Rc<[Atom]> },
}

/// One function or polymorphic value, or a recursive group of functions, as seen from one copy of its surroundings.
pub struct Template<'a> {
    members: Rc<[Member<'a>]>,
    /// Where each variable is among the members.
    positions: FxHashMap<VariableId, usize>,
    substitution: SubstitutionId,
    /// The local variables that the members use, in terms of the surrounding function's values.
    surroundings: Vec<(VariableId, Binding)>,
    /// The values in `surroundings`.
    needed: Vec<Value>,
    /// The types in which a copy takes those values: their own, or that of one tuple.
    held_types: Vec<TypeId>,
    inside_copy: bool,
    copies: Vec<usize>,
    latest_use: Option<Span>,
}

pub struct Member<'a> {
    variable: Option<VariableId>,
    name: Name,
    value: &'a Expression,
}

/// A copy that has been asked for.
pub struct Instance {
    function: FunctionId,
    template: TemplateId,
    member: usize,
    substitution: SubstitutionId,
    origin: Span,
    is_copy: bool,
}

/// The parameters and the body of nested `fun`s, which become one function.
fn split_parameters(mut expression: &Expression) -> (Vec<VariableId>, &Expression) {
    let mut parameters = Vec::new();
    while let ExpressionKind::Lambda(more, body) = &expression.kind {
        parameters.extend(more);
        expression = body;
    }
    (parameters, expression)
}

impl<'a> Mono<'a> {
    /// What a declaration declares, if that is a template.
    pub fn members(&self, declaration: &'a Declaration, prefix: &str) -> Option<Rc<[Member<'a>]>> {
        let member = |variable: VariableId, value| {
            let name = format!("{prefix}{}", self.variables[variable].name).into();
            Member { variable: Some(variable), name, value }
        };
        match declaration {
            Declaration::Recursive(group) => {
                Some(group.iter().map(|(variable, value)| member(*variable, value)).collect())
            }
            Declaration::Value(variable, value) => {
                let is_polymorphic = !self.variables[*variable].type_parameters.is_empty();
                (is_polymorphic || matches!(value.kind, ExpressionKind::Lambda(..)))
                    .then(|| [member(*variable, value)].into())
            }
            Declaration::Pattern(..) => None,
        }
    }

    pub fn add_template(&mut self, members: Rc<[Member<'a>]>) -> TemplateId {
        self.templates.push(Template {
            copies: vec![0; members.len()],
            positions: members.iter().zip(0..).filter_map(|(member, index)| Some((member.variable?, index))).collect(),
            members,
            substitution: SubstitutionId::default(),
            surroundings: Vec::new(),
            needed: Vec::new(),
            held_types: Vec::new(),
            inside_copy: false,
            latest_use: None,
        });
        TemplateId(self.templates.len() - 1)
    }

    pub fn bindings(&self, template: TemplateId, held: Rc<[Atom]>) -> impl Iterator<Item = (VariableId, Binding)> {
        let members = self.templates[template.0].members.iter().enumerate();
        members.filter_map(move |(member, data)| {
            Some((data.variable?, Binding::Template { template, member, held: held.clone() }))
        })
    }

    fn declare_instance(&mut self, id: TemplateId, member: usize, types: &[core::TypeId], origin: Span) -> FunctionId {
        let template = &mut self.templates[id.0];
        template.copies[member] += 1;
        template.latest_use = Some(origin);
        let is_copy = template.inside_copy || template.copies[member] > 1;
        let Member { variable, ref name, value } = template.members[member];
        let variables = variable.map_or(&[][..], |variable| &self.variables[variable].type_parameters);
        let substitution = self.types.extend(template.substitution, variables, types);
        let (name, mut parameters) = (name.clone(), template.held_types.clone());

        let (own, body) = split_parameters(value);
        for ty in own.iter().map(|&parameter| self.variables[parameter].ty).chain([body.ty]) {
            let ground = self.types.ground(substitution, ty);
            parameters.push(self.types.lower(&mut self.program.types, ground));
        }
        let results = parameters.pop().into_iter().collect();
        let function = self.program.declare(name, parameters, results);
        self.pending.push(Instance { function, template: id, member, substitution, origin, is_copy });
        function
    }

    pub fn translate_instance(&mut self, instance: Instance) {
        let Instance { function, template: id, member, substitution, origin, is_copy } = instance;
        self.origin = Some(origin);
        let template = &self.templates[id.0];
        let mut builder = Builder::new(&self.program.functions[function].parameters);
        let parameters = builder.parameters();
        let (held, own) = parameters.split_at(template.held_types.len());
        let needed = match template.held_types[..] {
            [tuple] if template.needed.len() > 1 => builder.fields(held[0], 0, self.program.types.fields(tuple, 0)),
            _ => held.to_vec(),
        };
        let inside: FxHashMap<Value, Atom> = template.needed.iter().copied().zip(needed).collect();
        let translate = |atom: Atom| atom.value().map_or(atom, |value| inside[&value]);
        let mut scope = FxHashMap::default();
        for (variable, binding) in &template.surroundings {
            let mut binding = binding.clone();
            match &mut binding {
                Binding::Atom(atom) => *atom = translate(*atom),
                Binding::Template { held, .. } => *held = held.iter().copied().map(translate).collect(),
            }
            scope.insert(*variable, binding);
        }
        let (value, held) = (template.members[member].value, Rc::<[Atom]>::from(held));
        // Only the members that this one uses, since a group may have thousands.
        for variable in self.free_variables.of(value).iter() {
            if let Some(&member) = template.positions.get(variable) {
                scope.insert(*variable, Binding::Template { template: id, member, held: held.clone() });
            }
        }
        let (variables, body) = split_parameters(value);
        scope.extend(variables.into_iter().zip(own.iter().copied().map(Binding::Atom)));

        let mut translator = Translator { mono: self, builder, function, substitution, scope, origin, is_copy };
        translator.deliver(body, Destination::Return);
        let body = translator.builder.finish();
        self.program.define(function, body);
        if self.copied > COPY_LIMIT {
            self.refuse_copies();
        }
    }

    /// Blames the function with the most copies, and the use that led to its latest.
    fn refuse_copies(&mut self) -> ! {
        let members = self.templates.iter().flat_map(|template| {
            template.members.iter().zip(&template.copies).map(|(member, &copies)| (copies, member, template.latest_use))
        });
        let (copies, member, span) = members.max_by_key(|member| member.0).expect("something was copied");
        self.origin = span;
        Excess::Copies(member.name.clone(), copies).give_up()
    }
}

impl<'a> Translator<'_, 'a> {
    /// Local functions are named after the top-level one that they are in.
    pub fn name_prefix(&self) -> String {
        let name = &self.mono.program.functions[self.function].name;
        format!("{}:", name.split_once(':').filter(|parts| !parts.0.is_empty()).map_or(&**name, |parts| parts.0))
    }

    /// Makes a template here, and gives it with the arguments that each of its copies takes first.
    pub fn local_template(&mut self, members: Rc<[Member<'a>]>) -> (TemplateId, Rc<[Atom]>) {
        let mut free = IndexSet::<VariableId, FxBuildHasher>::default();
        members.iter().for_each(|member| free.extend(self.mono.free_variables.of(member.value).iter()));
        // A guard is translated more than once, so the scope may hold an earlier binding of a member.
        members.iter().filter_map(|member| member.variable).for_each(|variable| _ = free.swap_remove(&variable));
        let surroundings: Vec<_> =
            free.into_iter().filter_map(|free| Some((free, self.scope.get(&free)?.clone()))).collect();
        let mut needed = IndexSet::<Value, FxBuildHasher>::default();
        for (_, binding) in &surroundings {
            match binding {
                Binding::Atom(atom) => needed.extend(atom.value()),
                Binding::Template { held, .. } => needed.extend(held.iter().filter_map(|atom| atom.value())),
            }
        }
        let mut held: Vec<Atom> = needed.iter().map(|&value| value.into()).collect();
        let mut held_types: Vec<TypeId> = held.iter().map(|&atom| self.type_of(atom)).collect();
        if held.len() > MOST_LOOSE_VALUES {
            held_types = vec![self.mono.program.types.product(Vec::new(), held_types)];
            held = vec![self.builder.emit(Operation::Construct(0), &held, held_types[0])];
        }
        let id = self.mono.add_template(members);
        let template = &mut self.mono.templates[id.0];
        (template.substitution, template.inside_copy) = (self.substitution, self.is_copy);
        (template.surroundings, template.needed, template.held_types) =
            (surroundings, needed.into_iter().collect(), held_types);
        (id, held.into())
    }

    pub fn anonymous_function(&mut self, lambda: &'a Expression) -> (FunctionId, Rc<[Atom]>) {
        let name = format!("{}fun", self.name_prefix()).into();
        let (template, held) = self.local_template([Member { variable: None, name, value: lambda }].into());
        (self.instance(template, 0, &[], lambda.span), held)
    }

    pub fn instance(&mut self, template: TemplateId, member: usize, types: &[core::TypeId], span: Span) -> FunctionId {
        let key = (
            template,
            member,
            types.iter().map(|&ty| self.mono.types.ground_argument(self.substitution, ty)).collect(),
        );
        if let Some(&function) = self.mono.instances.get(&key) {
            return function;
        }
        let origin = if (self.mono.locate)(span).is_some() { span } else { self.origin };
        let function = self.mono.declare_instance(template, member, &key.2, origin);
        self.mono.instances.insert(key, function);
        function
    }
}
