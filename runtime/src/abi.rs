//! What generated code and the runtime agree on.
//!
//! Every object is a whole number of 8-byte words, at least one. A string or an array is a word that holds its length,
//! then its items. The arena grows upward and lies above all static data, so "older than" is "at a lower address".
//!
//! The runtime calls `lw_main()`, a C function that saves the register in which generated code keeps the arena's top.
//! Generated code writes that register to [`Arena::top`] before a call that allocates, fails, exits, builds text or
//! reads the arena's state, and reads it back after one that allocates. It checks no limit for an object of up to
//! [`LARGEST_UNCHECKED_OBJECT`] bytes: a guard at the end of the arena catches it.
//!
//! Beside the functions that the library names, the runtime has these:
//!
//! | symbol | what it does |
//! |---|---|
//! | `lw_fail(kind, position, first, second) -> !` | reports a [`FailureKind`]; `position` is a string, maybe empty |
//! | `lw_exit(status) -> !` | flushes and exits |
//! | `lw_allocate(bytes) -> address` | allocates with a check |
//! | `lw_array_make(length, item, item_bytes, position) -> array` | `item` is a value's bits; items take 1 or 8 bytes |
//! | `lw_compact(value, layout) -> value` | keeps, of all at or above [`Arena::boundary`], what `value` reaches |
//! | `lw_overwrite(start, end)` | fills released memory with [`OVERWRITTEN`], in the test mode |

pub const LARGEST_UNCHECKED_OBJECT: usize = 32 * 1024;

/// As a pointer this faults, and as a length or an index it is far out of range.
pub const OVERWRITTEN: u8 = 0xDB;

/// The symbol `lw_arena`.
#[repr(C)]
pub struct Arena {
    pub top: usize,
    /// A release in the innermost scope goes down to here. It starts at the arena's base.
    pub boundary: usize,
    /// The lowest cell below the boundary that got a pointer in the innermost scope. It starts at `usize::MAX`.
    pub oldest_cell: usize,
    /// The highest pointer that such a cell got. It starts at 0.
    pub newest_stored: usize,
    /// The bytes released so far.
    pub released: usize,
    /// The highest top that any release started from.
    pub peak: usize,
    /// The bytes that stores have kept from a release so far.
    pub pinned: usize,
}

/// The first argument of `lw_fail`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u64)]
pub enum FailureKind {
    /// `first` is a string.
    Message,
    Assertion,
    NoMatchingCase,
    DivisionByZero,
    /// `first` is the index and `second` the length.
    Index,
    ComparedFunctions,
}

/// The first word of a layout: static words that tell `lw_compact` the size of a value and where its pointers are.
///
/// A value below the boundary is never looked at, which covers static data and constructors without a payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u64)]
pub enum LayoutKind {
    /// Followed by the size in bytes, the number of pointers, and for each pointer its offset and its layout's address.
    Block,
    /// Followed by the size of an item, 1 or 8, and the items' layout's address, or 0 if they are not pointers.
    /// A string is a sequence of 1-byte items.
    Sequence,
    /// The value is an address plus a tag from 0 to 7. Followed by the address of a `Block` for each tag.
    TagInPointer,
    /// The object's first word is its tag. Followed by the address of a `Block` for each tag.
    TagInObject,
    /// The object's first word points to a table whose first word is the address of a `Block`.
    Closure,
}
