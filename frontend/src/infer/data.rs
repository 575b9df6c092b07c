//! Type definitions: variants and aliases.

use std::rc::Rc;

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use super::Inference;
use super::annotation::{Kinds, TypeVariables};
use crate::context::{Meaning, TypeName};
use crate::core_ir::DataId;
use crate::diagnostic::TypeProblem;
use crate::graph::{is_cyclic, strongly_connected_parts};
use crate::limits;
use crate::scope::Namespace;
use crate::source::Span;
use crate::syntax::ast::{self, TypeBody, TypeDefinition, TypeKind};
use crate::types::kind::Kind;
use crate::types::{Constructor, DataType, GENERIC, Node, Type};

/// The definitions that one `type … and …` joins.
struct Group<'a> {
    definitions: &'a [TypeDefinition],
    kinds: Kinds,
    parameters: Vec<Vec<Type>>,
    /// The written types that have been reported.
    faulty: Vec<Span>,
}

fn written_types(definition: &TypeDefinition) -> Vec<&ast::Type> {
    match &definition.body {
        TypeBody::Alias(ty) => vec![ty],
        TypeBody::Variants { variants, .. } => variants.iter().filter_map(|variant| variant.1.as_ref()).collect(),
    }
}

impl Inference {
    pub(super) fn type_definitions(&mut self, recursive: bool, definitions: &[TypeDefinition]) {
        self.check_distinct(definitions.iter().map(|definition| &definition.name));
        if self.item_has_errors() {
            self.module.is_incomplete = true;
            return;
        }
        let group = self.check_group_kinds(recursive, definitions);
        let first_data = self.context.store.data_types.len();
        let variants: Vec<_> =
            (0..definitions.len()).filter_map(|index| Some((index, self.new_data_type(&group, index)?))).collect();
        let mut names = Vec::new();
        let mut define = |inference: &mut Self, index: usize, body, is_alias| {
            let meaning =
                Meaning::Type(Rc::new(TypeName { parameters: group.parameters[index].clone(), body, is_alias }));
            if recursive {
                inference.define(Namespace::Type, &definitions[index].name.name, meaning)
            } else {
                names.push((index, meaning))
            }
        };
        for &(index, data) in &variants {
            let body = self.context.store.constructor(Constructor::Data(data), &group.parameters[index]);
            define(self, index, body, false);
        }
        for (index, is_cyclic) in alias_order(recursive, definitions) {
            let body = self.alias_body(&group, index, is_cyclic);
            define(self, index, body, true);
        }
        variants.into_iter().for_each(|(index, data)| self.define_variants(&group, index, data));
        names
            .into_iter()
            .for_each(|(index, meaning)| self.define(Namespace::Type, &definitions[index].name.name, meaning));
        self.check_regular(first_data);
    }

    fn check_group_kinds<'a>(&mut self, recursive: bool, definitions: &'a [TypeDefinition]) -> Group<'a> {
        let mut kinds = Kinds::default();
        kinds.is_closed = true;
        let parameter_kinds: Vec<Vec<_>> = definitions
            .iter()
            .map(|definition| definition.parameters.iter().map(|_| kinds.solver.unknown()).collect())
            .collect();
        for (definition, parameters) in definitions.iter().zip(&parameter_kinds).filter(|_| recursive) {
            let kind = Kind::arrows(parameters.iter().cloned(), Kind::Type);
            kinds.group.insert(definition.name.name.clone(), (kind, matches!(definition.body, TypeBody::Alias(_))));
        }
        let mut faulty = Vec::new();
        for (definition, parameters) in definitions.iter().zip(&parameter_kinds) {
            self.check_distinct(&definition.parameters);
            kinds.variables =
                definition.parameters.iter().map(|name| name.name.clone()).zip(parameters.iter().cloned()).collect();
            let failed = written_types(definition)
                .into_iter()
                .filter(|written| self.check_kind(written, &Kind::Type, &mut kinds).is_none());
            faulty.extend(failed.map(|written| written.span));
        }
        let mut parameter = |kind| self.context.store.variable(kinds.solver.finish(kind), GENERIC);
        let parameters = parameter_kinds.iter().map(|kinds| kinds.iter().map(&mut parameter).collect()).collect();
        Group { definitions, kinds, parameters, faulty }
    }

    fn new_data_type(&mut self, group: &Group, index: usize) -> Option<DataId> {
        let TypeDefinition { name, body: TypeBody::Variants { is_private, .. }, .. } = &group.definitions[index] else {
            return None;
        };
        let parameters = group.parameters[index].clone();
        let data = DataType {
            name: name.name.clone(),
            qualifier: None,
            span: name.span,
            parameters,
            variants: Vec::new(),
            is_private: *is_private,
        };
        Some(self.context.store.data_types.push(data))
    }

    fn member_type(&mut self, group: &Group, index: usize, written: &ast::Type) -> Type {
        if group.faulty.contains(&written.span) {
            return Type::ERROR;
        }
        let definition = &group.definitions[index];
        let mut variables: TypeVariables =
            definition.parameters.iter().map(|name| name.name.clone()).zip(group.parameters[index].clone()).collect();
        let ty = self.build_type(written, &group.kinds, &mut variables, (GENERIC, GENERIC));
        if self.context.store.size(ty) <= limits::TYPE_SIZE {
            return ty;
        }
        self.report(definition.name.span, TypeProblem::TooLarge(definition.name.name.clone()));
        Type::ERROR
    }

    fn alias_body(&mut self, group: &Group, index: usize, is_cyclic: bool) -> Type {
        let definition = &group.definitions[index];
        let written = written_types(definition)[0];
        if !is_cyclic {
            return self.member_type(group, index, written);
        }
        if !self.item_has_errors() {
            let is_record = matches!(written.kind, TypeKind::Record(..));
            self.report(
                definition.name.span,
                TypeProblem::CyclicAlias { name: definition.name.name.clone(), is_record },
            );
        }
        Type::ERROR
    }

    fn define_variants(&mut self, group: &Group, index: usize, data: DataId) {
        let TypeBody::Variants { is_private, variants } = &group.definitions[index].body else { return };
        self.check_distinct(variants.iter().map(|variant| &variant.0));
        for (position, (name, payload)) in variants.iter().enumerate() {
            let payload = payload.as_ref().map(|written| self.member_type(group, index, written));
            self.context.store.data_types[data].variants.push((name.name.clone(), payload));
            let declare = if *is_private { Self::bring_into_scope } else { Self::define };
            declare(self, Namespace::Constructor, &name.name, Meaning::Constructor(data, position));
        }
    }

    /// Follows each parameter into the arguments of the group's types. If it can come back to itself inside something
    /// larger, the type has infinitely many instances.
    fn check_regular(&mut self, first: usize) {
        let store = &mut self.context.store;
        let members: Vec<_> = (first..store.data_types.len()).map(DataId::new).collect();
        let parameters = members.iter().flat_map(|&data| &store.data_types[data].parameters);
        let nodes: FxHashMap<Type, usize> =
            parameters.enumerate().map(|(node, &parameter)| (parameter, node)).collect();
        let mut edges = vec![Vec::new(); nodes.len()];
        let (mut growing, mut irregular) = (Vec::new(), None);
        for &data in &members {
            let payloads: Vec<_> = store.data_types[data].variants.iter().filter_map(|variant| variant.1).collect();
            for part in payloads.into_iter().flat_map(|payload| store.parts(payload)).collect::<Vec<_>>() {
                let Node::Constructor(Constructor::Data(target), arguments) = part else { continue };
                if target.index() < first {
                    continue;
                }
                let targets = store.data_types[target].parameters.clone();
                // Whoever is handed the bare constructor could apply it to anything.
                irregular = irregular.or((arguments.len() < targets.len()).then_some(data));
                for (argument, to) in arguments.into_iter().zip(targets) {
                    for from in store.variables(argument) {
                        edges[nodes[&from]].push(nodes[&to]);
                        growing.extend((from != argument).then_some((data, nodes[&from], nodes[&to])));
                    }
                }
            }
        }
        let parts = strongly_connected_parts(&edges).into_iter().enumerate();
        let part_of: FxHashMap<_, _> =
            parts.flat_map(|(part, nodes)| nodes.into_iter().map(move |node| (node, part))).collect();
        let in_cycle = growing.into_iter().find(|(_, from, to)| part_of[from] == part_of[to]);
        if let Some(data) = irregular.or(in_cycle.map(|edge| edge.0)) {
            self.context
                .report
                .add(store.data_types[data].span, TypeProblem::Irregular(store.data_types[data].name.clone()));
            let payloads = members
                .iter()
                .flat_map(|&data| (0..store.data_types[data].variants.len()).map(move |index| (data, index)))
                .collect::<Vec<_>>();
            for (data, index) in payloads {
                store.data_types[data].variants[index].1.iter_mut().for_each(|payload| *payload = Type::ERROR);
            }
        }
    }
}

/// The aliases of a group, each after those that it mentions, and whether it expands to itself.
fn alias_order(recursive: bool, definitions: &[TypeDefinition]) -> Vec<(usize, bool)> {
    let is_alias = |index: &usize| matches!(definitions[*index].body, TypeBody::Alias(_));
    let aliases: FxHashMap<_, _> =
        (0..definitions.len()).filter(is_alias).map(|index| (&definitions[index].name.name, index)).collect();
    let mut edges = vec![Vec::new(); definitions.len()];
    for &index in aliases.values().filter(|_| recursive) {
        written_types(&definitions[index])[0].each_part(&mut |part| {
            if let TypeKind::Named(ast::Path { module: None, name, .. }, _) = &part.kind {
                edges[index].extend(aliases.get(name));
            }
        });
    }
    let parts = strongly_connected_parts(&edges);
    parts
        .iter()
        .flat_map(|part| part.iter().copied().filter(is_alias).map(|index| (index, is_cyclic(part, &edges))))
        .collect()
}
