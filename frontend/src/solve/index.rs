//! Finds the few instances of a name that may fit a type without trying them all. Each type is spelled out in prefix
//! order, and the spellings share a tree: a discrimination tree, as theorem provers call it.

use rustc_hash::FxHashMap;

use super::candidates::have_same_type;
use crate::context::{BindingId, Context, Meaning};
use crate::core_ir::Name;
use crate::scope::{EntryId, Namespace};
use crate::types::{Constructor, Node, Store, Type};

#[derive(Default)]
pub struct Instances {
    top_level: FxHashMap<Name, Tree>,
    /// Those of the current top-level declaration, whether still in scope or not.
    local: FxHashMap<Name, Tree>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Symbol {
    /// A variable, or something that unifies in too many ways to index.
    Anything,
    Constructor(Constructor, usize),
    ClosedRecord(Vec<Name>),
}

#[derive(Default)]
struct Tree {
    /// The instances whose spelling ends here, or was cut short here.
    entries: Vec<EntryId>,
    branches: FxHashMap<Symbol, Tree>,
}

const SPELLING_LENGTH: usize = 64;

impl Symbol {
    fn of(store: &mut Store, ty: Type) -> (Symbol, Vec<Type>) {
        match store.view(ty) {
            Node::Constructor(Constructor::Record, row) => match store.fields(row[0]) {
                (fields, Type::EMPTY_ROW) => {
                    let (labels, types) = fields.into_iter().unzip();
                    (Symbol::ClosedRecord(labels), types)
                }
                _ => (Symbol::Anything, Vec::new()),
            },
            Node::Constructor(constructor, arguments) => {
                (Symbol::Constructor(constructor, arguments.len()), arguments.to_vec())
            }
            _ => (Symbol::Anything, Vec::new()),
        }
    }

    fn arity(&self) -> usize {
        match self {
            Symbol::Anything => 0,
            Symbol::Constructor(_, arity) => *arity,
            Symbol::ClosedRecord(labels) => labels.len(),
        }
    }
}

impl Tree {
    fn leaf(&mut self, store: &mut Store, ty: Type) -> &mut Vec<EntryId> {
        let (mut tree, mut unspelled) = (self, vec![ty]);
        for _ in 0..SPELLING_LENGTH {
            let Some(next) = unspelled.pop() else { break };
            let (symbol, parts) = Symbol::of(store, next);
            unspelled.extend(parts.into_iter().rev());
            tree = tree.branches.entry(symbol).or_default();
        }
        &mut tree.entries
    }

    /// Passes over `skipped` whole types, which variables of the goal stand for, then follows the rest of the goal.
    fn search(&self, store: &mut Store, mut skipped: usize, mut goal: Vec<Type>, found: &mut Vec<EntryId>) {
        found.extend(&self.entries);
        if skipped == 0 {
            let Some(next) = goal.pop() else { return };
            let (symbol, parts) = Symbol::of(store, next);
            if symbol != Symbol::Anything {
                if let Some(branch) = self.branches.get(&Symbol::Anything) {
                    branch.search(store, 0, goal.clone(), found);
                }
                goal.extend(parts.into_iter().rev());
                return self.branches.get(&symbol).map_or((), |branch| branch.search(store, 0, goal, found));
            }
            skipped = 1;
        }
        for (symbol, branch) in &self.branches {
            branch.search(store, skipped - 1 + symbol.arity(), goal.clone(), found);
        }
    }
}

impl Instances {
    pub(super) fn that_may_fit(&self, store: &mut Store, name: &Name, goal: Type, top_level: bool) -> Vec<EntryId> {
        let mut found = Vec::new();
        if let Some(tree) = if top_level { &self.top_level } else { &self.local }.get(name) {
            tree.search(store, 0, vec![goal], &mut found);
        }
        found
    }

    /// No constraint outlives its top-level declaration, so the instances inside one are not needed after it.
    pub fn forget_local(&mut self) {
        self.local = FxHashMap::default();
    }
}

impl Context {
    /// Brings an instance into scope, for the rest of the file or only for a part of one declaration.
    pub fn add_instance(&mut self, instance: BindingId, for_rest_of_file: bool) {
        let (name, ty) = (self.bindings[instance].name.clone(), self.bindings[instance].scheme.ty);
        let entry = self.scopes.add(Namespace::Instance, &name, Meaning::Binding(instance));
        let mut instances = std::mem::take(&mut self.instances);
        let trees = if for_rest_of_file { &mut instances.top_level } else { &mut instances.local };
        let leaf = trees.entry(name).or_default().leaf(&mut self.store, ty);
        if for_rest_of_file {
            leaf.retain(|&earlier| {
                !self.scopes[earlier].meaning.binding().is_some_and(|earlier| have_same_type(self, earlier, instance))
            });
        }
        leaf.push(entry);
        self.instances = instances;
    }
}
