//! What inference and the solver share: bindings, their uses, and the constraints that uses raise.

use std::rc::Rc;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use crate::core_ir::{DataId, Name, Primitive};
use crate::diagnostic::Report;
use crate::scope::{Moment, Namespace, Scopes};
use crate::solve::{Decision, Instances};
use crate::source::Span;
use crate::types::kind::Kind;
use crate::types::{Level, Store, Type};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BindingId(u32);
entity_impl!(BindingId, "binding");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ReferenceId(u32);
entity_impl!(ReferenceId, "reference");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ConstraintId(u32);
entity_impl!(ConstraintId, "constraint");

/// What a name in scope stands for.
#[derive(Clone)]
pub enum Meaning {
    /// A value, an overload or an instance.
    Binding(BindingId),
    Constructor(DataId, usize),
    Type(Rc<TypeName>),
}

pub struct TypeName {
    pub parameters: Vec<Type>,
    pub body: Type,
    /// An alias must be given all of its arguments.
    pub is_alias: bool,
}

pub struct Binding {
    pub name: Name,
    pub span: Span,
    pub kind: BindingKind,
    pub scheme: Scheme,
    pub is_top_level: bool,
    /// It keeps constraints and is no value, so each use runs it.
    pub is_computation: bool,
    pub is_used: bool,
    /// It is at top level and no value, and its type had variables, which its first uses decide.
    pub is_weak: bool,
    /// It has an error, or uses a binding that has one, so it may lack constraints that it should keep.
    pub is_damaged: bool,
    /// While its own recursive part is being inferred: which of `Context::open_parts` is that part's.
    pub open_part: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BindingKind {
    Plain,
    Instance,
    /// Has the scope outside the declaration.
    Overload(Moment),
    External(Primitive),
    /// `&&` decides on a left operand that is false, and `||` on one that is true.
    ShortCircuit {
        decides_on: bool,
    },
    Format(Destination),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Destination {
    StandardOutput,
    StandardError,
    String,
}

#[derive(Clone)]
pub struct Scheme {
    pub quantified: Vec<Type>,
    /// The first occurrence of each constraint that the binding keeps, in source order.
    pub kept: Vec<ConstraintId>,
    pub ty: Type,
}

/// One use of a binding.
pub struct Reference {
    pub binding: BindingId,
    pub ty: Type,
    /// Nothing for a use inside the binding's own recursive part, which is at the binding's own variables.
    pub type_arguments: Option<Vec<Type>>,
    /// One constraint for each that the binding keeps.
    pub dictionary: Vec<ConstraintId>,
}

/// Where a constraint is raised.
#[derive(Clone, Copy)]
pub struct Site {
    pub span: Span,
    pub scope: Moment,
    /// The constraint whose solution raises it.
    pub parent: Option<ConstraintId>,
    /// A recursive use raises it, once its function's constraints are known.
    pub is_recursive: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Form {
    /// Has the declaration whose use first raised it.
    Overload(BindingId),
    Implicit,
}

pub struct Constraint {
    pub name: Name,
    pub form: Form,
    pub ty: Type,
    pub site: Site,
    /// It is an implicit that has left the scope of its `overload`.
    pub was_overload: bool,
    /// Sorts constraints into source order; those that a solution raises stand in the place of what it solved.
    pub order: SmallVec<[u32; 4]>,
    /// The start of the chain of parents.
    pub root: ConstraintId,
    /// The binding whose use raised it, and the constraint that this binding kept.
    pub needed_by: Option<(BindingId, ConstraintId)>,
    pub outcome: Outcome,
    /// What the solver last thought of it.
    pub decision: Option<Box<Decision>>,
}

impl Constraint {
    pub fn is_implicit(&self) -> bool {
        self.form == Form::Implicit
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Open,
    Solved(ReferenceId),
    /// An equal goal in the same scope was solved already.
    SameAs(ConstraintId),
    Kept {
        parameter: BindingId,
        by: BindingId,
    },
    Injected {
        field: BindingId,
        by: Span,
    },
    /// An error has been reported, about it or about its type.
    Abandoned,
}

/// An `inject` whose operand is being inferred.
pub struct Barrier {
    pub start: Moment,
    /// Empty if it takes every name.
    pub names: Vec<Name>,
}

/// A strongly connected part of a `let rec` that is being inferred.
pub struct OpenPart {
    pub level: Level,
    /// The uses of its members.
    pub uses: Vec<(ReferenceId, Site)>,
}

#[derive(Default)]
pub struct Context {
    pub store: Store,
    pub level: Level,
    pub scopes: Scopes<Meaning>,
    pub instances: Instances,
    pub bindings: PrimaryMap<BindingId, Binding>,
    pub references: PrimaryMap<ReferenceId, Reference>,
    pub constraints: PrimaryMap<ConstraintId, Constraint>,
    /// The constraints on their way out to a solving point. Those of the innermost one are at the end.
    pub pending: Vec<ConstraintId>,
    pub barriers: Vec<Barrier>,
    pub open_parts: Vec<OpenPart>,
    /// Counts the uses of computations, so that a binding can tell whether it had any.
    pub computation_uses: usize,
    /// The current top-level item has used a damaged binding.
    pub uses_damaged: bool,
    pub report: Report,
}

impl Context {
    pub fn fresh(&mut self) -> Type {
        self.store.variable(Kind::Type, self.level)
    }

    pub fn fresh_row(&mut self) -> Type {
        self.store.variable(Kind::Row, self.level)
    }

    /// A local binding with a type that is not generalised. It is not in scope yet.
    pub fn new_binding(&mut self, name: Name, span: Span, kind: BindingKind, ty: Type) -> BindingId {
        let scheme = Scheme { quantified: Vec::new(), kept: Vec::new(), ty };
        self.bindings.push(Binding {
            name,
            span,
            kind,
            scheme,
            is_top_level: false,
            is_computation: false,
            is_used: false,
            is_weak: false,
            is_damaged: false,
            open_part: None,
        })
    }

    /// The innermost `let`, parameter, pattern or `overload` of a name, and when it came into scope.
    pub fn value_at(&self, name: &str, scope: Moment) -> Option<(BindingId, Moment)> {
        let entry = self.scopes.find_at(Namespace::Value, name, scope)?;
        Some((entry.meaning.binding()?, entry.since))
    }

    pub fn is_overload(&self, binding: BindingId) -> bool {
        matches!(self.bindings[binding].kind, BindingKind::Overload(_))
    }

    pub fn site(&self, span: Span) -> Site {
        Site { span, scope: self.scopes.now(), parent: None, is_recursive: false }
    }

    /// A fresh copy of a binding's type, and what stands for its variables there. Raises nothing.
    pub fn instantiate(&mut self, binding: BindingId) -> (Type, Vec<Type>) {
        let scheme = &self.bindings[binding].scheme;
        let arguments = self.store.fresh_copies(&scheme.quantified, self.level);
        (self.store.substitute(scheme.ty, &scheme.quantified, &arguments), arguments)
    }

    /// Uses a binding, which raises its constraints again.
    pub fn refer(&mut self, binding: BindingId, site: Site) -> ReferenceId {
        let (ty, arguments) = self.instantiate(binding);
        let Binding { scheme, is_computation, open_part, .. } = &self.bindings[binding];
        if let Some(part) = *open_part {
            let reference =
                self.references.push(Reference { binding, ty, type_arguments: None, dictionary: Vec::new() });
            self.open_parts[part].uses.push((reference, site));
            return reference;
        }
        self.computation_uses += usize::from(*is_computation);
        let kept = scheme.kept.clone();
        let types: Vec<_> = kept.iter().map(|&kept| self.constraints[kept].ty).collect();
        let types = self.store.substitute_all(&types, &scheme.quantified, &arguments);
        let dictionary =
            kept.into_iter().zip(types).map(|(kept, ty)| self.raise_again(binding, kept, ty, site)).collect();
        self.bindings[binding].is_used = true;
        self.uses_damaged |= self.bindings[binding].is_damaged;
        self.references.push(Reference { binding, ty, type_arguments: Some(arguments), dictionary })
    }

    pub fn raise_again(&mut self, binding: BindingId, kept: ConstraintId, ty: Type, site: Site) -> ConstraintId {
        let constraint = self.raise(self.constraints[kept].name.clone(), self.constraints[kept].form, ty, site);
        self.constraints[constraint].needed_by = Some((binding, kept));
        constraint
    }

    pub fn raise(&mut self, name: Name, form: Form, ty: Type, site: Site) -> ConstraintId {
        let id = self.constraints.next_key();
        let (mut order, root) = match site.parent {
            Some(parent) => (self.constraints[parent].order.clone(), self.constraints[parent].root),
            None => (smallvec![site.span.start], id),
        };
        if site.is_recursive {
            order[0] = u32::MAX;
        }
        order.push(id.as_u32());
        self.pending.push(id);
        self.constraints.push(Constraint {
            name,
            form,
            ty,
            site,
            was_overload: false,
            order,
            root,
            needed_by: None,
            outcome: Outcome::Open,
            decision: None,
        })
    }

    /// The constraints that were solved on the way to this one, the latest first, with what solved each.
    pub fn chain(&self, constraint: ConstraintId) -> impl Iterator<Item = (ConstraintId, BindingId)> + use<'_> {
        let parent = |&constraint: &ConstraintId| self.constraints[constraint].site.parent;
        std::iter::successors(parent(&constraint), parent).filter_map(|ancestor| {
            match self.constraints[ancestor].outcome {
                Outcome::Solved(reference) => Some((ancestor, self.references[reference].binding)),
                _ => None,
            }
        })
    }

    /// Whether a solution, or any that it needs in turn, uses one of these bindings.
    pub fn leads_to(&self, solution: Outcome, bindings: &[BindingId]) -> bool {
        let (mut pending, mut seen) = (vec![solution], FxHashSet::default());
        while let Some(next) = pending.pop() {
            match next {
                Outcome::Solved(reference) if seen.insert(reference) => {
                    let Reference { binding, dictionary, .. } = &self.references[reference];
                    if bindings.contains(binding) {
                        return true;
                    }
                    pending.extend(dictionary.iter().map(|&goal| self.constraints[goal].outcome));
                }
                Outcome::SameAs(goal) => pending.push(self.constraints[goal].outcome),
                _ => {}
            }
        }
        false
    }

    /// The start of the innermost `inject` that takes this name. Nothing older can solve such a constraint.
    pub fn barrier(&self, name: &Name) -> Option<Moment> {
        let takes = |barrier: &&Barrier| barrier.names.is_empty() || barrier.names.contains(name);
        self.barriers.iter().rfind(takes).map(|barrier| barrier.start)
    }
}

impl Meaning {
    pub fn binding(&self) -> Option<BindingId> {
        if let Meaning::Binding(binding) = self { Some(*binding) } else { None }
    }
}
