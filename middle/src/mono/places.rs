//! The parts of a value that is being matched. A part is loaded only where a test or a binding needs it.

use lwc_frontend::core_ir::{self as core, Expression, ExpressionKind};
use rustc_hash::FxHashMap;

use super::Translator;
use crate::ir::{Atom, Operation};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Place(usize);

/// The whole value.
pub const SUBJECT: Place = Place(0);

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Step {
    /// Of a tuple or a record.
    Part(usize),
    /// Of the variant with this tag.
    Payload(usize),
    /// Of an array.
    Item(usize),
    /// A record less the parts at these indexes, which are sorted.
    Without(Vec<usize>),
}

struct PlaceData {
    ty: core::TypeId,
    path: Option<(Place, Step)>,
}

#[derive(Default)]
pub struct Places {
    all: Vec<PlaceData>,
    ids: FxHashMap<(Place, Step), Place>,
    loaded: FxHashMap<Place, Atom>,
    load_order: Vec<Place>,
}

impl Places {
    pub fn ty(&self, place: Place) -> core::TypeId {
        self.all[place.0].ty
    }

    pub fn load_count(&self) -> usize {
        self.load_order.len()
    }

    /// Forgets later loads, on leaving the code that they dominate.
    pub fn forget_loads(&mut self, count: usize) {
        self.load_order.drain(count..).for_each(|place| _ = self.loaded.remove(&place));
    }
}

impl<'a> Translator<'_, 'a> {
    /// Evaluates the subject of a match. A tuple written in place is not made, unless a pattern binds it whole.
    pub fn subject(&mut self, subject: &'a Expression) -> Places {
        let mut places = Places::default();
        places.all.push(PlaceData { ty: self.ground(subject.ty), path: None });
        match &subject.kind {
            ExpressionKind::Tuple(items) => {
                for (index, item) in self.values(items).into_iter().enumerate() {
                    let place = self.place(&mut places, SUBJECT, Step::Part(index));
                    places.loaded.insert(place, item);
                }
            }
            _ => _ = places.loaded.insert(SUBJECT, self.value(subject)),
        }
        places
    }

    pub fn place(&mut self, places: &mut Places, parent: Place, step: Step) -> Place {
        let (path, whole, types) = ((parent, step), places.ty(parent), &mut self.mono.types);
        if let Some(&place) = places.ids.get(&path) {
            return place;
        }
        let ty = match &path.1 {
            Step::Part(index) => types.cases(whole)[0].fields[*index],
            Step::Payload(tag) => types.cases(whole)[*tag].payload.expect("the pattern has a payload"),
            Step::Item(_) => types.head(whole).1[0],
            Step::Without(removed) => {
                let kept = types.row(whole).iter().enumerate().filter(|field| removed.binary_search(&field.0).is_err());
                let kept = kept.map(|field| field.1.clone()).collect();
                let row = types.core.row(kept, None);
                types.core.constructor(core::Constructor::Record, vec![row])
            }
        };
        places.ids.insert(path.clone(), Place(places.all.len()));
        places.all.push(PlaceData { ty, path: Some(path) });
        Place(places.all.len() - 1)
    }

    pub fn load(&mut self, places: &mut Places, place: Place) -> Atom {
        if let Some(&atom) = places.loaded.get(&place) {
            return atom;
        }
        let ty = places.ty(place);
        let atom = match places.all[place.0].path.clone() {
            None => self.gather(places, place, &[], ty),
            Some(_) if self.flattened_into(places, place).is_some() => self.gather(places, place, &[], ty),
            Some((parent, Step::Without(removed))) => self.gather(places, parent, &removed, ty),
            Some((parent, Step::Part(index))) => {
                let (holder, tag) = self.flattened_into(places, parent).unwrap_or((parent, 0));
                let object = self.load(places, holder);
                self.field(object, tag, index)
            }
            Some((parent, Step::Payload(tag))) => {
                let object = self.load(places, parent);
                if self.mono.types.wrapped(places.ty(parent)).is_some() { object } else { self.field(object, tag, 0) }
            }
            Some((parent, Step::Item(index))) => {
                let (array, item) = (self.load(places, parent), self.mono.lower(ty));
                self.builder.emit(Operation::ItemGet, &[array, Atom::Int(index as i64)], item)
            }
        };
        places.loaded.insert(place, atom);
        places.load_order.push(place);
        atom
    }

    /// The variant that holds this payload's parts as its own fields, if it does.
    fn flattened_into(&mut self, places: &Places, place: Place) -> Option<(Place, usize)> {
        match places.all[place.0].path {
            Some((parent, Step::Payload(tag))) if self.mono.types.cases(places.ty(parent))[tag].flattened => {
                Some((parent, tag))
            }
            _ => None,
        }
    }

    /// Makes a tuple or a record from the parts of `source` that are not `removed`.
    fn gather(&mut self, places: &mut Places, source: Place, removed: &[usize], ty: core::TypeId) -> Atom {
        let count = self.mono.types.cases(places.ty(source))[0].fields.len();
        let mut parts = Vec::new();
        for index in (0..count).filter(|index| removed.binary_search(index).is_err()) {
            let part = self.place(places, source, Step::Part(index));
            parts.push(self.load(places, part));
        }
        self.construct(ty, 0, &parts)
    }
}
