//! How values lie in memory. Objects have no headers: every field is one word, at an offset that its type fixes.

use lwc_middle::ir::{Type, TypeId, Types};

pub const WORD: usize = 8;

/// Objects are aligned to a word, which leaves three bits of a pointer for a tag.
pub const TAG_MASK: i64 = 7;

/// Where the items of an array or a string start, after the length.
pub const ITEMS_OFFSET: usize = WORD;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tagging {
    /// The value is the object's address plus its tag. A variant without fields has no object: it is just its tag.
    InPointer,
    /// The object's first word is its tag.
    InObject,
}

impl Tagging {
    pub fn of(types: &Types, ty: TypeId) -> Self {
        if types.variants(ty).len() <= TAG_MASK as usize + 1 { Self::InPointer } else { Self::InObject }
    }

    /// What is added to an object's address to make the value.
    pub fn bias(self, tag: usize) -> usize {
        if self == Self::InPointer { tag } else { 0 }
    }

    /// The word before the fields, if there is one.
    pub fn header(self, tag: usize) -> Option<i64> {
        (self == Self::InObject).then_some(tag as i64)
    }

    /// From the object's address.
    pub fn field_offset(self, index: usize) -> usize {
        (index + usize::from(self == Self::InObject)) * WORD
    }
}

/// A closure is a pointer to its table, then the arguments that it holds.
pub fn held_offset(index: usize) -> usize {
    (index + 1) * WORD
}

/// A closure's table is the address of its layout, then the code for one argument, for two, and so on.
pub fn entry_offset(argument_count: usize) -> usize {
    argument_count * WORD
}

pub fn item_bytes(types: &Types, sequence: TypeId) -> usize {
    if let Type::String | Type::Array { packed: true, .. } = types[sequence] { 1 } else { WORD }
}
