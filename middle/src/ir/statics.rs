//! Objects that are known at compile time, and so lie in the executable rather than in the arena.

use std::sync::Arc;

use cranelift_entity::{EntityRef, entity_impl};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Atom, FunctionId, STRING, TypeId};

/// A static's parts have lower ids than it has.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StaticId(u32);
entity_impl!(StaticId, "static");

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Static {
    pub ty: TypeId,
    pub kind: StaticKind,
    /// Constants all.
    pub parts: Vec<Atom>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum StaticKind {
    String(Arc<[u8]>),
    Construct(usize),
    Closure(FunctionId),
    /// A ref that is made once. Its part is its first content, and the number tells it from others.
    Cell(usize),
}

#[derive(Clone, Copy)]
struct Facts {
    has_function: bool,
    depth: usize,
}

#[derive(Default)]
pub struct Statics {
    table: IndexMap<Static, Facts, FxBuildHasher>,
}

impl std::ops::Index<StaticId> for Statics {
    type Output = Static;

    fn index(&self, id: StaticId) -> &Static {
        self.table.get_index(id.index()).expect("statics are never removed").0
    }
}

impl Statics {
    pub fn intern(&mut self, ty: TypeId, kind: StaticKind, parts: &[Atom]) -> Atom {
        let has_function = match kind {
            StaticKind::Closure(_) => true,
            StaticKind::Construct(_) => parts.iter().any(|&part| self.has_function(part)),
            StaticKind::String(_) | StaticKind::Cell(_) => false,
        };
        let depth = 1 + parts.iter().map(|&part| self.depth(part)).max().unwrap_or(0);
        let (index, _) =
            self.table.insert_full(Static { ty, kind, parts: parts.to_vec() }, Facts { has_function, depth });
        Atom::Static(StaticId::new(index))
    }

    pub fn string(&mut self, text: &[u8]) -> Atom {
        self.intern(STRING, StaticKind::String(text.into()), &[])
    }

    pub fn new_cell(&mut self, ty: TypeId, content: Atom) -> Atom {
        self.intern(ty, StaticKind::Cell(self.table.len()), &[content])
    }

    /// Whether this is a constant closure, or a constant with one among its immutable parts.
    pub fn has_function(&self, atom: Atom) -> bool {
        matches!(atom, Atom::Static(id) if self.table[id.index()].has_function)
    }

    pub fn depth(&self, atom: Atom) -> usize {
        match atom {
            Atom::Static(id) => self.table[id.index()].depth,
            _ => 0,
        }
    }
}
