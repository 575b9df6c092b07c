//! Types as inference sees them: a graph of nodes that unification links together.
//!
//! Every node has a level, which is at least that of each variable inside it. Traversals use it to skip what cannot
//! concern them, and they visit a shared node once. Every change can be undone, so that a candidate can be tried.

mod inspect;
pub mod kind;
mod levels;
pub mod print;
mod rows;
mod unify;

use std::rc::Rc;

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

pub use crate::core_ir::Constructor;
use crate::core_ir::{DataId, Name};
use crate::source::Span;
use kind::Kind;
pub use unify::{Clash, Mismatch};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Type(u32);
entity_impl!(Type, "type");

/// How many bindings enclose the place where a variable was made.
pub type Level = u32;
/// The level of a type without variables.
pub const GROUND: Level = 0;
pub const TOP_LEVEL: Level = 1;
/// The level of a quantified variable. Unification never binds one.
pub const GENERIC: Level = Level::MAX;

pub type Arguments = SmallVec<[Type; 4]>;
pub type Field = (Name, Type);

#[derive(Clone, Debug)]
pub enum Node {
    Variable(Kind),
    Link(Type),
    /// Lacks its last arguments where a constructor variable stands for it.
    Constructor(Constructor, Arguments),
    /// A constructor variable, perhaps already applied, and one argument.
    Apply(Type, Type),
    /// Fields sorted by label, the newest of each label first, in front of another row.
    Row(Rc<[Field]>, Type),
    /// A wide closed row without variables, less the fields at these sorted indexes. `view` turns it into a `Row`, and
    /// usually nothing asks, so that a function which reads one field of a wide record is quick to apply.
    Remainder(Type, Rc<[usize]>),
    EmptyRow,
    /// The type of something that has been reported. It unifies with everything, so one fault gets one message.
    Error,
}

#[derive(Clone, Debug)]
struct Entry {
    node: Node,
    level: Level,
}

/// A variant type.
#[derive(Debug)]
pub struct DataType {
    pub name: Name,
    /// The module to write before the name, unless it is open.
    pub qualifier: Option<Name>,
    pub span: Span,
    pub parameters: Vec<Type>,
    pub variants: Vec<(Name, Option<Type>)>,
    /// Only its own file may name its constructors.
    pub is_private: bool,
}

#[derive(Debug)]
pub struct Store {
    entries: PrimaryMap<Type, Entry>,
    pub data_types: PrimaryMap<DataId, DataType>,
    /// What the changes since the oldest open snapshot replaced.
    trail: Vec<(Type, Entry)>,
    open_snapshots: usize,
    /// How often unification has met the error type.
    errors_met: usize,
    /// For each node, the last traversal that reached it and what that found.
    visits: Vec<(u64, u64)>,
    traversal: u64,
    /// The sizes of rows without variables, which never change and may be wide.
    ground_weights: FxHashMap<Type, u64>,
}

#[must_use]
pub struct Snapshot {
    trail: usize,
    entries: usize,
}

impl Type {
    pub const ERROR: Type = Type(0);
    pub const EMPTY_ROW: Type = Type(1);
    pub const UNIT: Type = Type(2);
    pub const INT: Type = Type(3);
    pub const FLOAT: Type = Type(4);
    pub const BOOL: Type = Type(5);
    pub const CHAR: Type = Type(6);
    pub const STRING: Type = Type(7);
    const CONSTANTS: usize = 8;
}

impl Default for Store {
    fn default() -> Self {
        use Constructor::{Bool, Char, Float, Int, String, Tuple};
        let scalars = [Tuple, Int, Float, Bool, Char, String].map(|scalar| Node::Constructor(scalar, smallvec![]));
        let nodes = [Node::Error, Node::EmptyRow].into_iter().chain(scalars);
        let entries = nodes.map(|node| Entry { node, level: GROUND }).collect();
        Self {
            entries,
            data_types: PrimaryMap::new(),
            trail: Vec::new(),
            open_snapshots: 0,
            errors_met: 0,
            visits: Vec::new(),
            traversal: 0,
            ground_weights: FxHashMap::default(),
        }
    }
}

impl Node {
    fn children(&self) -> Arguments {
        match self {
            Node::Variable(_) | Node::EmptyRow | Node::Error => smallvec![],
            Node::Link(target) | Node::Remainder(target, _) => smallvec![*target],
            Node::Constructor(_, arguments) => arguments.clone(),
            Node::Apply(head, argument) => smallvec![*head, *argument],
            Node::Row(fields, rest) => fields.iter().map(|field| field.1).chain([*rest]).collect(),
        }
    }
}

impl Store {
    pub fn variable(&mut self, kind: Kind, level: Level) -> Type {
        self.entries.push(Entry { node: Node::Variable(kind), level })
    }

    pub fn constructor(&mut self, constructor: Constructor, arguments: &[Type]) -> Type {
        self.add(Node::Constructor(constructor, arguments.into()))
    }

    pub fn function(&mut self, parameter: Type, result: Type) -> Type {
        self.constructor(Constructor::Function, &[parameter, result])
    }

    pub fn curried(&mut self, parameters: &[Type], result: Type) -> Type {
        parameters.iter().rfold(result, |result, &parameter| self.function(parameter, result))
    }

    pub fn apply(&mut self, head: Type, argument: Type) -> Type {
        self.add(Node::Apply(head, argument))
    }

    fn add(&mut self, node: Node) -> Type {
        let level = self.highest_level(&node.children());
        self.entries.push(Entry { node, level })
    }

    fn highest_level(&mut self, types: &[Type]) -> Level {
        types.iter().map(|&ty| self.level(ty)).max().unwrap_or(GROUND)
    }

    fn level(&mut self, ty: Type) -> Level {
        let ty = self.resolve(ty);
        self.entries[ty].level
    }

    /// The node that stands for a type now: never a link, nor the application of a known constructor.
    pub fn resolve(&mut self, ty: Type) -> Type {
        match self.entries[ty].node {
            Node::Link(next) => {
                let target = self.resolve(next);
                if target != next {
                    self.set_node(ty, Node::Link(target));
                }
                target
            }
            Node::Apply(head, argument) => {
                if let Node::Constructor(constructor, mut arguments) = self.view(head) {
                    arguments.push(argument);
                    self.set_node(ty, Node::Constructor(constructor, arguments));
                }
                ty
            }
            _ => ty,
        }
    }

    pub fn view(&mut self, ty: Type) -> Node {
        let ty = self.resolve(ty);
        if let Some((row, omitted)) = self.as_remainder(ty) {
            self.spell_out(ty, row, &omitted);
        }
        self.entries[ty].node.clone()
    }

    /// The arguments of a type, if it is known to be built with this constructor.
    pub fn arguments_of(&mut self, ty: Type, wanted: Constructor) -> Option<Arguments> {
        match self.view(ty) {
            Node::Constructor(constructor, arguments) if constructor == wanted => Some(arguments),
            _ => None,
        }
    }

    pub fn as_function(&mut self, ty: Type) -> Option<(Type, Type)> {
        self.arguments_of(ty, Constructor::Function).map(|parts| (parts[0], parts[1]))
    }

    pub fn is_variable(&mut self, ty: Type) -> bool {
        matches!(self.view(ty), Node::Variable(_))
    }

    pub fn is_generic(&mut self, ty: Type) -> bool {
        self.level(ty) == GENERIC
    }

    fn set(&mut self, ty: Type, entry: Entry) {
        let old = std::mem::replace(&mut self.entries[ty], entry);
        if self.open_snapshots > 0 {
            self.trail.push((ty, old));
        }
    }

    fn set_node(&mut self, ty: Type, node: Node) {
        self.set(ty, Entry { node, level: self.entries[ty].level });
    }

    fn set_level(&mut self, ty: Type, level: Level) {
        if self.entries[ty].level != level {
            self.set(ty, Entry { node: self.entries[ty].node.clone(), level });
        }
    }

    pub fn snapshot(&mut self) -> Snapshot {
        self.open_snapshots += 1;
        Snapshot { trail: self.trail.len(), entries: self.entries.len() }
    }

    pub fn commit(&mut self, _: Snapshot) {
        self.open_snapshots -= 1;
        if self.open_snapshots == 0 {
            self.trail.clear();
        }
    }

    pub fn roll_back(&mut self, snapshot: Snapshot) {
        for (ty, entry) in self.trail.drain(snapshot.trail..).rev() {
            self.entries[ty] = entry;
        }
        self.open_snapshots -= 1;
    }

    /// Runs a trial and undoes all that it did to types.
    pub fn probe<T>(&mut self, trial: impl FnOnce(&mut Self) -> T) -> T {
        let snapshot = self.snapshot();
        let result = trial(self);
        self.roll_back(snapshot);
        result
    }

    /// The variables older than the snapshot that have been bound since.
    pub fn bound_since(&self, snapshot: &Snapshot) -> Vec<Type> {
        let changes = self.trail[snapshot.trail..].iter().filter(|(ty, _)| ty.index() < snapshot.entries);
        let bound = changes
            .filter(|(ty, old)| matches!((&old.node, &self.entries[*ty].node), (Node::Variable(_), Node::Link(_))));
        bound.map(|change| change.0).collect()
    }

    /// Forgets which nodes have been visited. Traversals do not nest.
    fn start_traversal(&mut self) {
        self.traversal += 1;
    }

    /// Computes something for a node, once in each traversal.
    fn once(&mut self, ty: Type, compute: impl FnOnce(&mut Self) -> u64) -> u64 {
        if self.visits.len() <= ty.index() {
            self.visits.resize(self.entries.len(), (0, 0));
        }
        if self.visits[ty.index()].0 != self.traversal {
            self.visits[ty.index()] = (self.traversal, compute(self));
        }
        self.visits[ty.index()].1
    }

    fn is_first_visit(&mut self, ty: Type) -> bool {
        let mut is_first = false;
        self.once(ty, |_| {
            is_first = true;
            0
        });
        is_first
    }
}
