//! Rows with scoped labels: a label may occur several times, and only the order among equal labels matters.

use std::rc::Rc;

use super::{Constructor, Entry, Field, GROUND, Node, Store, Type};

/// Up to this many fields, what remains of a row is simply copied.
const MOST_FIELDS_COPIED: usize = 64;

impl Store {
    /// The row of `fields`, the newest first, in front of the row `rest`.
    pub fn row(&mut self, mut fields: Vec<Field>, rest: Type) -> Type {
        if fields.is_empty() {
            return rest;
        }
        sort(&mut fields);
        self.add(Node::Row(fields.into(), rest))
    }

    pub fn record(&mut self, fields: Vec<Field>, rest: Type) -> Type {
        let row = self.row(fields, rest);
        self.constructor(Constructor::Record, &[row])
    }

    /// The row of a type that is known to be a record.
    pub fn row_of(&mut self, ty: Type) -> Option<Type> {
        self.arguments_of(ty, Constructor::Record).map(|arguments| arguments[0])
    }

    /// All known fields, sorted, and what ends the row: a variable or the empty row.
    pub fn fields(&mut self, mut row: Type) -> (Vec<Field>, Type) {
        let mut all = Vec::new();
        let mut chunks = 0;
        while let Node::Row(fields, rest) = self.view(row) {
            all.extend_from_slice(&fields);
            chunks += 1;
            row = rest;
        }
        if chunks > 1 {
            sort(&mut all);
        }
        (all, self.resolve(row))
    }

    /// The type of the newest field with this label, or else what ends the row.
    pub fn find_field(&mut self, mut row: Type, label: &str) -> Result<Type, Type> {
        loop {
            row = self.resolve(row);
            self.absorb_next_chunks(row);
            let Node::Row(fields, rest) = &self.entries[row].node else { return Err(row) };
            match fields.get(fields.partition_point(|field| &*field.0 < label)) {
                Some(field) if &*field.0 == label => return Ok(field.1),
                _ => row = *rest,
            }
        }
    }

    /// Finds each of a few sorted fields in a wide row that could be a `Remainder`, without looking at the others. Gives
    /// their types there, and what remains.
    pub(super) fn take_from_wide_row(&mut self, row: Type, wanted: &[Field]) -> Option<(Vec<Type>, Type)> {
        let Node::Row(fields, rest) = self.view(row) else { return None };
        let is_wide = fields.len() > wanted.len() + MOST_FIELDS_COPIED;
        if !is_wide || self.resolve(rest) != Type::EMPTY_ROW || !self.variables(row).is_empty() {
            return None;
        }
        let mut taken: Vec<usize> = Vec::new();
        for (label, _) in wanted {
            let index = fields.partition_point(|field| field.0 < *label).max(taken.last().map_or(0, |last| last + 1));
            taken.push(fields.get(index).filter(|field| field.0 == *label).map(|_| index)?);
        }
        let types = taken.iter().map(|&index| fields[index].1).collect();
        Some((types, self.entries.push(Entry { node: Node::Remainder(row, taken.into()), level: GROUND })))
    }

    pub fn as_remainder(&mut self, ty: Type) -> Option<(Type, Rc<[usize]>)> {
        let ty = self.resolve(ty);
        let Node::Remainder(row, omitted) = &self.entries[ty].node else { return None };
        Some((*row, omitted.clone()))
    }

    pub(super) fn spell_out(&mut self, remainder: Type, row: Type, omitted: &[usize]) {
        let fields = self.fields(row).0.into_iter().enumerate();
        let kept = fields.filter(|field| omitted.binary_search(&field.0).is_err()).map(|field| field.1);
        self.set_node(remainder, Node::Row(kept.collect(), Type::EMPTY_ROW));
    }

    /// Selecting many fields grows a row one field at a time. Joining neighbours of like size keeps searches short.
    fn absorb_next_chunks(&mut self, row: Type) {
        while let Node::Row(newer, next) = self.view(row)
            && let Node::Row(older, rest) = self.view(next)
            && (newer.len() / 2..=newer.len() * 2).contains(&older.len())
        {
            let mut fields = [&newer[..], &older[..]].concat();
            sort(&mut fields);
            self.set_node(row, Node::Row(fields.into(), rest));
        }
    }
}

fn sort(fields: &mut [Field]) {
    fields.sort_by(|left, right| left.0.cmp(&right.0));
}

/// Two sorted rows side by side. The nth field of a label in one goes with the nth in the other.
#[derive(Default)]
pub(super) struct Alignment {
    pub shared: Vec<(Field, Type)>,
    pub only_left: Vec<Field>,
    pub only_right: Vec<Field>,
}

pub(super) fn align(left: Vec<Field>, right: Vec<Field>) -> Alignment {
    let mut alignment = Alignment::default();
    let mut right = right.into_iter().peekable();
    for field in left {
        alignment.only_right.extend(std::iter::from_fn(|| right.next_if(|other| other.0 < field.0)));
        match right.next_if(|other| other.0 == field.0) {
            Some(other) => alignment.shared.push((field, other.1)),
            None => alignment.only_left.push(field),
        }
    }
    alignment.only_right.extend(right);
    alignment
}
