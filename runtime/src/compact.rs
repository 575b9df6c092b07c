//! The engine of `Arena.scope` and `Arena.loop`: keeps what one value reaches, and releases the rest of a stretch.
//!
//! Objects have no headers, so all bookkeeping is in a side table above the arena's top, with a bit for each word.
//! Marking follows the value's layout and sets the bits of the live words. A word's new address is then the number of
//! live words before it, so one pass in address order can correct the pointers and slide the words down. Nothing is
//! copied twice, and objects keep their order, which keeps their locality.

use core::{ptr, slice};

use crate::abi::{Arena, LayoutKind};

const WORD: usize = size_of::<usize>();
const CHUNK_WORDS: usize = u64::BITS as usize;
const TAG_MASK: usize = WORD - 1;

/// Slides what `value` reaches down to the boundary, and gives the value's new address.
///
/// The memory from the top to `end` is work space. If that is too little, nothing is released and nothing moves.
///
/// # Safety
///
/// The memory from the boundary to `end` must be writable, `layout` must describe `value`, and nothing else that is
/// used later may point into the stretch.
pub unsafe fn compact(arena: &mut Arena, end: usize, value: usize, layout: Layout) -> usize {
    let (value, top) = if value < arena.boundary {
        (value, arena.boundary)
    } else {
        // SAFETY: these are the caller's promises.
        unsafe { keep(arena, end, value, layout) }.unwrap_or((value, arena.top))
    };
    arena.peak = arena.peak.max(arena.top);
    arena.released += arena.top - top;
    arena.top = top;
    value
}

/// Gives the new value and the new top.
unsafe fn keep(arena: &Arena, end: usize, value: usize, layout: Layout) -> Option<(usize, usize)> {
    let chunk_count = (arena.top - arena.boundary).div_ceil(CHUNK_WORDS * WORD);
    let table_end = arena.top + chunk_count * size_of::<Chunk>();
    let capacity = end.checked_sub(table_end)? / size_of::<Pending>();
    // SAFETY: the table and the stack lie apart, between the top and `end`; the rest is as for `compact`.
    unsafe {
        ptr::write_bytes(arena.top as *mut Chunk, 0, chunk_count);
        let chunks = slice::from_raw_parts_mut(arena.top as *mut Chunk, chunk_count);
        let mut stretch = Stretch { start: arena.boundary, chunks };
        stretch.mark(value, layout, Stack { end: end as *mut Pending, length: 0, capacity })?;
        let top = stretch.plan();
        stretch.slide();
        Some((stretch.new_address(value), top))
    }
}

/// The address of a layout, in the form that [`LayoutKind`] describes.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(transparent)]
pub struct Layout(pub *const usize);

impl Layout {
    unsafe fn word(self, index: usize) -> usize {
        // SAFETY: the caller knows the layout's kind, and so its length.
        unsafe { *self.0.add(index) }
    }

    unsafe fn inner(self, index: usize) -> Self {
        // SAFETY: as for `word`.
        Self(unsafe { self.word(index) } as *const usize)
    }

    /// The `Block` that describes this very value, or nothing for a sequence.
    unsafe fn block_of(self, value: usize) -> Option<Self> {
        // SAFETY: the layout describes the value, whose object has at least one word.
        unsafe {
            match *self.0.cast::<LayoutKind>() {
                LayoutKind::Block => Some(self),
                LayoutKind::Sequence => None,
                LayoutKind::TagInPointer => Some(self.inner(1 + (value & TAG_MASK))),
                LayoutKind::TagInObject => Some(self.inner(1 + *(value as *const usize))),
                LayoutKind::Closure => Some(**(value as *const *const Self)),
            }
        }
    }
}

/// What is known of 64 words of the stretch.
#[repr(C)]
struct Chunk {
    live: u64,
    /// The live words that point into the stretch.
    pointers: u64,
    /// Where the first live word goes.
    destination: usize,
}

/// Neighbouring cells whose values are yet to be marked. A whole array is one of these.
#[derive(Clone, Copy)]
struct Pending {
    cell: *const usize,
    count: usize,
    layout: Layout,
}

/// Grows down from the end of the work space.
struct Stack {
    end: *mut Pending,
    length: usize,
    capacity: usize,
}

impl Stack {
    /// Puts an entry at `index`, which is at most the length. The entry that was there goes on top.
    fn insert(&mut self, index: usize, pending: Pending) -> Option<()> {
        (self.length < self.capacity).then(|| {
            self.length += 1;
            // SAFETY: both entries are within the capacity.
            unsafe {
                ptr::copy(self.end.sub(index + 1), self.end.sub(self.length), 1);
                self.end.sub(index + 1).write(pending);
            }
        })
    }

    fn pop_cell(&mut self) -> Option<(*const usize, Layout)> {
        // SAFETY: the top entry was written by `insert`.
        let top = (self.length > 0).then(|| unsafe { &mut *self.end.sub(self.length) })?;
        let cell = top.cell;
        top.cell = cell.wrapping_add(1);
        top.count -= 1;
        self.length -= usize::from(top.count == 0);
        Some((cell, top.layout))
    }
}

struct Stretch<'a> {
    start: usize,
    chunks: &'a mut [Chunk],
}

impl Stretch<'_> {
    /// The chunk and the bit of the word at an address, which may carry a tag.
    fn locate(&self, address: usize) -> (usize, usize) {
        let word = (address - self.start) / WORD;
        (word / CHUNK_WORDS, word % CHUNK_WORDS)
    }

    /// Gives nothing if the stack runs out.
    unsafe fn mark(&mut self, mut value: usize, mut layout: Layout, mut stack: Stack) -> Option<()> {
        loop {
            // SAFETY: each value comes with its layout, from a cell of a live object.
            unsafe {
                self.mark_object(value, layout, &mut stack)?;
                (value, layout) = loop {
                    let Some((cell, layout)) = stack.pop_cell() else { return Some(()) };
                    if *cell >= self.start {
                        let (chunk, bit) = self.locate(cell as usize);
                        self.chunks[chunk].pointers |= 1 << bit;
                        break (*cell, layout);
                    }
                };
            }
        }
    }

    unsafe fn mark_object(&mut self, value: usize, layout: Layout, stack: &mut Stack) -> Option<()> {
        let (chunk, bit) = self.locate(value);
        if self.chunks[chunk].live >> bit & 1 == 1 {
            return Some(());
        }
        let object = (value & !TAG_MASK) as *const usize;
        // SAFETY: the layout describes the object, and is read as its kind says.
        unsafe {
            let Some(block) = layout.block_of(value) else {
                let (count, items) = (*object, layout.inner(2));
                self.set_live(chunk, bit, 1 + (count * layout.word(1)).div_ceil(WORD));
                if count == 0 || items.0.is_null() {
                    return Some(());
                }
                return stack.insert(stack.length, Pending { cell: object.add(1), count, layout: items });
            };
            self.set_live(chunk, bit, block.word(1) / WORD);
            let bottom = stack.length;
            for field in 0..block.word(2) {
                let (cell, inner) = (object.byte_add(block.word(3 + 2 * field)), block.inner(4 + 2 * field));
                if *cell >= self.start {
                    // A field of the object's own type goes last, so a list of any length takes constant space.
                    let index = if inner == layout { bottom } else { stack.length };
                    stack.insert(index, Pending { cell, count: 1, layout: inner })?;
                }
            }
        }
        Some(())
    }

    fn set_live(&mut self, mut chunk: usize, mut bit: usize, mut words: usize) {
        while bit + words > CHUNK_WORDS {
            self.chunks[chunk].live |= u64::MAX << bit;
            words -= CHUNK_WORDS - bit;
            (chunk, bit) = (chunk + 1, 0);
        }
        self.chunks[chunk].live |= u64::MAX >> (CHUNK_WORDS - words) << bit;
    }

    /// Gives each chunk that has live words its destination, and returns where the last one ends.
    fn plan(&mut self) -> usize {
        self.chunks.iter_mut().filter(|chunk| chunk.live != 0).fold(self.start, |destination, chunk| {
            chunk.destination = destination;
            destination + chunk.live.count_ones() as usize * WORD
        })
    }

    fn new_address(&self, value: usize) -> usize {
        let (chunk, bit) = self.locate(value);
        let chunk = &self.chunks[chunk];
        chunk.destination + (chunk.live & !(u64::MAX << bit)).count_ones() as usize * WORD + (value & TAG_MASK)
    }

    unsafe fn slide(&self) {
        for (index, chunk) in self.chunks.iter().enumerate().filter(|(_, chunk)| chunk.live != 0) {
            let words = (self.start as *mut usize).wrapping_add(index * CHUNK_WORDS);
            // SAFETY: only live words are read, and each goes to its own address or to one that is done with.
            unsafe {
                for bit in set_bits(chunk.pointers) {
                    *words.add(bit) = self.new_address(*words.add(bit));
                }
                let destination = chunk.destination as *mut usize;
                if chunk.live != u64::MAX {
                    set_bits(chunk.live).enumerate().for_each(|(rank, bit)| *destination.add(rank) = *words.add(bit));
                } else if destination != words {
                    ptr::copy(words, destination, CHUNK_WORDS);
                }
            }
        }
    }
}

fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(lowest)
    })
}
