//! Writes types as source text. One printer letters the variables of one line or message.

use rustc_hash::FxHashMap;

use super::{Constructor, Node, Store, Type};
use crate::syntax::written;

pub struct Printer {
    letters: FxHashMap<Type, usize>,
    /// In a listing, a variable that was not generalised has an underscore, and nothing is left out.
    is_listing: bool,
    text: String,
}

/// Where a type stands, from the place that needs the fewest brackets to the one that needs the most.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Position {
    Alone,
    Parameter,
    Argument,
}

/// In a message, what comes after this many bytes or fields is left out.
const MESSAGE_LENGTH: usize = 160;
const MESSAGE_FIELDS: usize = 8;
/// A type that unification made huge after its binding was checked is cut short even in a listing.
const LISTING_LENGTH: usize = 16 << 20;

impl Printer {
    pub fn for_listing() -> Self {
        Self { is_listing: true, ..Self::for_message() }
    }

    pub fn for_message() -> Self {
        Self { letters: FxHashMap::default(), is_listing: false, text: String::new() }
    }

    pub fn print(&mut self, store: &mut Store, ty: Type) -> String {
        self.write(store, ty, Position::Alone);
        std::mem::take(&mut self.text)
    }

    fn is_full(&self) -> bool {
        self.text.len() > if self.is_listing { LISTING_LENGTH } else { MESSAGE_LENGTH }
    }

    fn write(&mut self, store: &mut Store, ty: Type, position: Position) {
        match store.view(ty) {
            _ if self.is_full() || !self.is_listing && self.text.is_empty() && self.is_deep(store, ty) => {
                self.text += "..."
            }
            Node::Variable(_) => self.variable(store, ty),
            Node::Link(_) | Node::Error => self.text += "_",
            Node::Row(..) | Node::Remainder(..) | Node::EmptyRow => self.row(store, ty),
            Node::Apply(mut head, last) => {
                let mut arguments = vec![last];
                while let Node::Apply(inner, argument) = store.view(head) {
                    arguments.insert(0, argument);
                    head = inner;
                }
                self.arguments(store, &arguments);
                self.write(store, head, Position::Argument);
            }
            Node::Constructor(constructor, arguments) => self.constructed(store, constructor, &arguments, position),
        }
    }

    /// Whether postfix applications would run on for longer than a message may be.
    fn is_deep(&self, store: &mut Store, mut ty: Type) -> bool {
        (0..MESSAGE_FIELDS * 2).all(|_| match store.view(ty) {
            Node::Constructor(Constructor::Data(_) | Constructor::Array | Constructor::Ref, arguments)
                if arguments.len() == 1 =>
            {
                ty = arguments[0];
                true
            }
            _ => false,
        })
    }

    fn constructed(&mut self, store: &mut Store, constructor: Constructor, arguments: &[Type], position: Position) {
        let name = match (constructor, arguments) {
            (Constructor::Record, &[row]) => return self.row(store, row),
            (Constructor::Function, &[parameter, result]) => {
                return self.bracketed(position > Position::Alone, |printer| {
                    printer.write(store, parameter, Position::Parameter);
                    printer.text += " -> ";
                    printer.write(store, result, Position::Alone);
                });
            }
            (Constructor::Tuple, [_, _, ..]) => {
                return self.bracketed(position > Position::Parameter, |printer| {
                    printer.list(store, arguments, " * ", Position::Argument);
                });
            }
            (Constructor::Tuple, []) => "unit".to_owned(),
            (Constructor::Tuple, _) => "( * )".to_owned(),
            (Constructor::Function, _) => "(->)".to_owned(),
            (Constructor::Data(data), _) => {
                let data = &store.data_types[data];
                data.qualifier
                    .as_ref()
                    .map_or_else(|| data.name.to_string(), |module| format!("{module}.{}", data.name))
            }
            (built_in, _) => format!("{built_in:?}").to_lowercase(),
        };
        self.arguments(store, arguments);
        self.text += &name;
    }

    fn arguments(&mut self, store: &mut Store, arguments: &[Type]) {
        match arguments {
            [] => return,
            &[argument] => self.write(store, argument, Position::Argument),
            _ => self.bracketed(true, |printer| printer.list(store, arguments, ", ", Position::Alone)),
        }
        self.text += " ";
    }

    fn list(&mut self, store: &mut Store, items: &[Type], separator: &str, position: Position) {
        for (index, &item) in items.iter().enumerate() {
            let is_last = self.is_full();
            self.text += if index > 0 { separator } else { "" };
            self.write(store, item, position);
            if is_last {
                break;
            }
        }
    }

    fn bracketed(&mut self, is_needed: bool, write: impl FnOnce(&mut Self)) {
        self.text += if is_needed { "(" } else { "" };
        write(self);
        self.text += if is_needed { ")" } else { "" };
    }

    fn row(&mut self, store: &mut Store, row: Type) {
        let (fields, end) = store.fields(row);
        if fields.is_empty() && end == Type::EMPTY_ROW {
            return self.text += "{}";
        }
        self.text += "{";
        for (index, (label, field)) in fields.iter().enumerate() {
            self.text += if index > 0 { "; " } else { " " };
            if self.is_full() || !self.is_listing && index == MESSAGE_FIELDS {
                self.text += &format!("... {} more", fields.len() - index);
                break;
            }
            self.text += &format!("{} : ", written(label));
            self.write(store, *field, Position::Alone);
        }
        if end != Type::EMPTY_ROW {
            self.text += " | ";
            self.write(store, end, Position::Alone);
        }
        self.text += " }";
    }

    /// `'a` to `'z`, then `'a1` and so on.
    fn variable(&mut self, store: &mut Store, variable: Type) {
        let count = self.letters.len();
        let number = *self.letters.entry(store.resolve(variable)).or_insert(count);
        self.text += if self.is_listing && !store.is_generic(variable) { "'_" } else { "'" };
        self.text.push(char::from(b'a' + (number % 26) as u8));
        if number >= 26 {
            self.text += &(number / 26).to_string();
        }
    }
}
