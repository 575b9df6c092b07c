//! Written types. Their kinds are inferred and checked first, so that each variable can be made with its kind.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Inference;
use crate::context::Meaning;
use crate::core_ir::Name;
use crate::diagnostic::{NameProblem, TypeProblem};
use crate::scope::Namespace;
use crate::source::Span;
use crate::syntax::ast::{self, TypeKind};
use crate::types::kind::{Kind, KindSolver};
use crate::types::{Constructor, GENERIC, Level, Node, Type};

pub(super) type TypeVariables = IndexMap<Name, Type, FxBuildHasher>;

/// What is known of the kinds in one annotation, or in one group of type definitions.
#[derive(Default)]
pub(super) struct Kinds {
    pub solver: KindSolver,
    pub variables: FxHashMap<Name, Kind>,
    /// In a definition, only the parameters may be named.
    pub is_closed: bool,
    /// The types being defined: the kind of each, and whether it is an alias.
    pub group: FxHashMap<Name, (Kind, bool)>,
    wildcards: FxHashMap<Span, Kind>,
    /// The record types that stand where a row is expected, and so mean their row.
    rows: FxHashSet<Span>,
}

impl Inference {
    pub(super) fn annotation(&mut self, written: &ast::Type) -> Type {
        let mut variables = std::mem::take(&mut self.item.type_variables);
        let ty = self.written_type(written, &mut variables, (self.item.type_variable_level, self.context.level));
        self.item.type_variables = variables;
        ty
    }

    /// The type of an `overload` or an `external`, and its variables, which are all quantified.
    pub(super) fn signature(&mut self, written: &ast::Type) -> (Type, Vec<Type>) {
        let ty = self.written_type(written, &mut TypeVariables::default(), (GENERIC, GENERIC));
        (ty, self.context.store.variables(ty))
    }

    fn written_type(&mut self, written: &ast::Type, variables: &mut TypeVariables, levels: (Level, Level)) -> Type {
        let mut kinds = Kinds::default();
        written.each_part(&mut |part| {
            if let TypeKind::Variable(name, _) = &part.kind
                && let Some(&ty) =
                    variables.get(&name.name).filter(|&&ty| self.context.store.resolve(ty) != Type::ERROR)
            {
                kinds.variables.insert(name.name.clone(), self.context.store.kind_of(ty));
            }
        });
        match self.check_kind(written, &Kind::Type, &mut kinds) {
            Some(()) => self.build_type(written, &kinds, variables, levels),
            None => Type::ERROR,
        }
    }

    /// Gives nothing after an error.
    pub(super) fn check_kind(&mut self, written: &ast::Type, expected: &Kind, kinds: &mut Kinds) -> Option<()> {
        let found = match &written.kind {
            TypeKind::Wildcard if kinds.is_closed => self.unbound_type_variable("_".into(), written.span)?,
            TypeKind::Wildcard => kinds.wildcards.entry(written.span).or_insert(expected.clone()).clone(),
            TypeKind::Variable(name, arguments) => {
                let head = match kinds.variables.get(&name.name) {
                    Some(kind) => kind.clone(),
                    None if kinds.is_closed => self.unbound_type_variable(name.name.clone(), name.span)?,
                    None => kinds.variables.entry(name.name.clone()).or_insert(kinds.solver.unknown()).clone(),
                };
                self.applied_kind(head, name.span, arguments, kinds)?
            }
            TypeKind::Named(path, arguments) => {
                let (head, is_alias) = self.kind_of_name(path, kinds)?;
                let takes = head.arity();
                if arguments.len() > takes
                    || arguments.len() < takes && (is_alias || kinds.solver.resolve(expected) == Kind::Type)
                {
                    self.report(
                        written.span,
                        TypeProblem::Arity {
                            name: path.name.clone(),
                            takes,
                            given: arguments.len(),
                            kind: kinds.solver.finish(&head),
                        },
                    );
                    return None;
                }
                self.applied_kind(head, path.span, arguments, kinds)?
            }
            TypeKind::Function(parts) | TypeKind::Tuple(parts) => {
                parts.iter().try_for_each(|part| self.check_kind(part, &Kind::Type, kinds))?;
                Kind::Type
            }
            TypeKind::Record(fields, rest) => {
                fields.iter().try_for_each(|(_, field)| self.check_kind(field, &Kind::Type, kinds))?;
                rest.iter().try_for_each(|rest| self.check_kind(rest, &Kind::Row, kinds))?;
                if kinds.solver.resolve(expected) == Kind::Row && kinds.rows.insert(written.span) {
                    Kind::Row
                } else {
                    Kind::Type
                }
            }
        };
        self.unify_kinds(&found, expected, written.span, kinds)
    }

    fn unbound_type_variable(&mut self, name: Name, span: Span) -> Option<Kind> {
        self.report(span, NameProblem::UnboundTypeVariable(name));
        None
    }

    fn kind_of_name(&mut self, path: &ast::Path, kinds: &Kinds) -> Option<(Kind, bool)> {
        if let Some(member) = kinds.group.get(&path.name).filter(|_| path.module.is_none()) {
            return Some(member.clone());
        }
        let Meaning::Type(name) = self.resolve(Namespace::Type, path)? else { return None };
        let parameters = name.parameters.iter().map(|&parameter| self.context.store.kind_of(parameter));
        Some((Kind::arrows(parameters, Kind::Type), name.is_alias))
    }

    fn applied_kind(&mut self, head: Kind, span: Span, arguments: &[ast::Type], kinds: &mut Kinds) -> Option<Kind> {
        let parameters: Vec<_> = arguments.iter().map(|_| kinds.solver.unknown()).collect();
        let result = kinds.solver.unknown();
        self.unify_kinds(&head, &Kind::arrows(parameters.iter().cloned(), result.clone()), span, kinds)?;
        arguments.iter().zip(&parameters).try_for_each(|(argument, kind)| self.check_kind(argument, kind, kinds))?;
        Some(result)
    }

    fn unify_kinds(&mut self, found: &Kind, expected: &Kind, span: Span, kinds: &mut Kinds) -> Option<()> {
        if kinds.solver.unify(found, expected) {
            return Some(());
        }
        self.report(
            span,
            TypeProblem::Kind { found: kinds.solver.finish(found), expected: kinds.solver.finish(expected) },
        );
        None
    }

    /// Builds a type whose kinds have been checked. The levels are those of new named variables and of wildcards.
    pub(super) fn build_type(
        &mut self,
        written: &ast::Type,
        kinds: &Kinds,
        variables: &mut TypeVariables,
        levels: (Level, Level),
    ) -> Type {
        let mut build_all = |inference: &mut Self, parts: &mut dyn Iterator<Item = &ast::Type>| -> Vec<Type> {
            parts.map(|part| inference.build_type(part, kinds, variables, levels)).collect()
        };
        match &written.kind {
            TypeKind::Wildcard => {
                self.context.store.variable(kinds.solver.finish(&kinds.wildcards[&written.span]), levels.1)
            }
            TypeKind::Variable(name, arguments) => {
                let arguments = build_all(self, &mut arguments.iter());
                let store = &mut self.context.store;
                let new = || store.variable(kinds.solver.finish(&kinds.variables[&name.name]), levels.0);
                let head = *variables.entry(name.name.clone()).or_insert_with(new);
                arguments.into_iter().fold(head, |head, argument| store.apply(head, argument))
            }
            TypeKind::Named(path, arguments) => {
                let arguments = build_all(self, &mut arguments.iter());
                let Some(Meaning::Type(name)) = self.find(Namespace::Type, path).cloned() else { return Type::ERROR };
                match self.context.store.view(name.body) {
                    Node::Constructor(constructor, _) if arguments.len() < name.parameters.len() => {
                        self.context.store.constructor(constructor, &arguments)
                    }
                    _ => self.context.store.substitute(name.body, &name.parameters, &arguments),
                }
            }
            TypeKind::Function(parts) | TypeKind::Tuple(parts) => {
                let constructor =
                    if let TypeKind::Tuple(_) = written.kind { Constructor::Tuple } else { Constructor::Function };
                let parts = build_all(self, &mut parts.iter());
                self.context.store.constructor(constructor, &parts)
            }
            TypeKind::Record(fields, rest) => {
                let types = build_all(self, &mut fields.iter().map(|field| &field.1).chain(rest.as_deref()));
                let rest = types.get(fields.len()).copied().unwrap_or(Type::EMPTY_ROW);
                let row =
                    self.context.store.row(fields.iter().map(|field| field.0.name.clone()).zip(types).collect(), rest);
                if kinds.rows.contains(&written.span) { row } else { self.context.store.record(Vec::new(), row) }
            }
        }
    }
}
