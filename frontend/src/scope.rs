//! Nested scopes that remember their past. A constraint is solved long after it is raised, in the scope where it was
//! raised, so a scope is named by a moment, and each name keeps the history of what it has meant.

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use crate::core_ir::Name;

/// Advances whenever a name comes into scope or leaves it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Moment(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Namespace {
    Value,
    Constructor,
    Type,
    Instance,
    /// The names that an `inject` takes.
    Injected,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct EntryId(u32);
entity_impl!(EntryId, "entry");

pub struct Entry<Meaning> {
    pub meaning: Meaning,
    pub since: Moment,
    until: Moment,
    /// The entry of the same name that this one hides.
    hidden: Option<EntryId>,
    history: usize,
}

impl<Meaning> Entry<Meaning> {
    pub fn is_in_scope(&self, moment: Moment) -> bool {
        (self.since..self.until).contains(&moment)
    }
}

pub struct Scopes<Meaning> {
    now: Moment,
    names: [FxHashMap<Name, usize>; 5],
    /// For each name, the moments at which its innermost entry changed.
    histories: Vec<Vec<(Moment, Option<EntryId>)>>,
    entries: PrimaryMap<EntryId, Entry<Meaning>>,
    in_scope: Vec<EntryId>,
}

/// A scope to go back to.
#[derive(Clone, Copy)]
pub struct ScopeMark(usize);

impl<Meaning> Default for Scopes<Meaning> {
    fn default() -> Self {
        Self {
            now: Moment(0),
            names: Default::default(),
            histories: Vec::new(),
            entries: PrimaryMap::new(),
            in_scope: Vec::new(),
        }
    }
}

impl<Meaning> std::ops::Index<EntryId> for Scopes<Meaning> {
    type Output = Entry<Meaning>;

    fn index(&self, entry: EntryId) -> &Entry<Meaning> {
        &self.entries[entry]
    }
}

impl<Meaning> Scopes<Meaning> {
    pub fn now(&self) -> Moment {
        self.now
    }

    pub fn mark(&self) -> ScopeMark {
        ScopeMark(self.in_scope.len())
    }

    pub fn add(&mut self, namespace: Namespace, name: &Name, meaning: Meaning) -> EntryId {
        self.now.0 += 1;
        let history = *self.names[namespace as usize].entry(name.clone()).or_insert_with(|| {
            self.histories.push(Vec::new());
            self.histories.len() - 1
        });
        let hidden = self.histories[history].last().and_then(|change| change.1);
        let entry = self.entries.push(Entry { meaning, since: self.now, until: Moment(u32::MAX), hidden, history });
        self.histories[history].push((self.now, Some(entry)));
        self.in_scope.push(entry);
        entry
    }

    /// Removes all that was added since the mark.
    pub fn leave(&mut self, mark: ScopeMark) {
        for entry in self.in_scope.drain(mark.0..).rev() {
            self.now.0 += 1;
            let entry = &mut self.entries[entry];
            entry.until = self.now;
            self.histories[entry.history].push((self.now, entry.hidden));
        }
    }

    /// The entries that a name had at a moment, the innermost first.
    pub fn all_at(
        &self,
        namespace: Namespace,
        name: &str,
        moment: Moment,
    ) -> impl Iterator<Item = &Entry<Meaning>> + use<'_, Meaning> {
        let innermost = self.names[namespace as usize].get(name).and_then(|&history| {
            let changes = &self.histories[history];
            changes[..changes.partition_point(|change| change.0 <= moment)].last()?.1
        });
        std::iter::successors(innermost, |&entry| self.entries[entry].hidden).map(|entry| &self.entries[entry])
    }

    pub fn find_at(&self, namespace: Namespace, name: &str, moment: Moment) -> Option<&Entry<Meaning>> {
        self.all_at(namespace, name, moment).next()
    }

    pub fn find(&self, namespace: Namespace, name: &str) -> Option<&Meaning> {
        self.find_at(namespace, name, self.now).map(|entry| &entry.meaning)
    }

    /// The names that were in scope at a moment, in no particular order.
    pub fn names_at(&self, namespace: Namespace, moment: Moment) -> impl Iterator<Item = &Name> {
        self.names[namespace as usize].keys().filter(move |name| self.find_at(namespace, name, moment).is_some())
    }
}
