//! Rows with scoped labels: a label may occur several times, and only the order among equal labels matters.

use super::{Constructor, Field, Node, Store, Type};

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
