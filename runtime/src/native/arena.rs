//! The arena's state, and the allocations that need a check.

use core::cell::Cell;
use core::ops::Range;
use core::{ptr, slice};

use super::string::LwString;
use super::{Global, exit};
use crate::abi::{Arena, OVERWRITTEN};
use crate::compact::{self, Layout};
use crate::failure::{self, Failure};
use crate::{Output, number};

pub const WORD: usize = size_of::<usize>();

#[unsafe(export_name = "lw_arena")]
static mut ARENA: Arena =
    Arena { top: 0, boundary: 0, oldest_cell: usize::MAX, newest_stored: 0, released: 0, peak: 0, pinned: 0 };

static BASE: Global<Cell<usize>> = Global(Cell::new(0));
static END: Global<Cell<usize>> = Global(Cell::new(0));

fn with_state<T>(action: impl FnOnce(&mut Arena) -> T) -> T {
    let state = &raw mut ARENA;
    // SAFETY: no action in this file comes back here, and generated code waits for the runtime.
    action(unsafe { &mut *state })
}

pub fn initialise(memory: &Range<usize>) {
    BASE.set(memory.start);
    END.set(memory.end);
    with_state(|arena| (arena.top, arena.boundary, arena.peak) = (memory.start, memory.start, memory.start));
}

pub fn top() -> usize {
    with_state(|arena| arena.top)
}

pub fn set_top(top: usize) {
    with_state(|arena| arena.top = top);
}

/// The number of bytes from an address to the end of the arena.
pub fn room_above(address: usize) -> usize {
    END.get().saturating_sub(address)
}

#[inline]
pub fn allocate(bytes: usize, position: &[u8]) -> *mut usize {
    let object = top();
    if bytes > room_above(object) {
        out_of_memory(Some(bytes as u64), position);
    }
    set_top(object + bytes.next_multiple_of(WORD));
    object as *mut usize
}

#[cold]
pub fn out_of_memory(request: Option<u64>, position: &[u8]) -> ! {
    exit::fail(Failure::OutOfMemory { limit: room_above(BASE.get()) as u64, request }, position)
}

/// What `LW_STATS` asks for.
pub fn write_statistics(output: Output) {
    let base = BASE.get();
    let figures: [(&[u8], usize); 3] = with_state(|arena| {
        [
            (&b"allocated: "[..], arena.released + arena.top - base),
            (b"peak: ", arena.peak.max(arena.top) - base),
            (b"pinned: ", arena.pinned),
        ]
    });
    for (name, bytes) in figures {
        output(name);
        number::int(bytes as i64, output);
        output(b" bytes\n");
    }
}

#[unsafe(no_mangle)]
extern "C" fn lw_allocate(bytes: usize) -> *mut usize {
    allocate(bytes, b"")
}

#[unsafe(no_mangle)]
extern "C" fn lw_array_make(length: i64, item: u64, item_bytes: usize, position: LwString) -> *mut usize {
    if !failure::is_valid_length(length) {
        exit::fail(Failure::ArrayLength(length), position.bytes());
    }
    let length = length as usize;
    let array = allocate(WORD + length * item_bytes, position.bytes());
    // SAFETY: the array has room for its length and its items.
    unsafe {
        array.write(length);
        if item_bytes == 1 || item == 0 {
            ptr::write_bytes(array.add(1).cast::<u8>(), item as u8, length * item_bytes);
        } else {
            slice::from_raw_parts_mut(array.add(1).cast(), length).fill(item);
        }
    }
    array
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lw_compact(value: usize, layout: Layout) -> usize {
    // SAFETY: generated code passes a value's own layout, and has raised the boundary above all else that is in use.
    with_state(|arena| unsafe { compact::compact(arena, END.get(), value, layout) })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lw_overwrite(start: usize, end: usize) {
    // SAFETY: generated code passes a part of the arena that it has released.
    unsafe { ptr::write_bytes(start as *mut u8, OVERWRITTEN, end.saturating_sub(start)) }
}

#[unsafe(no_mangle)]
extern "C" fn lw_arena_used() -> usize {
    top() - BASE.get()
}
