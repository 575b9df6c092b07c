//! The address space of the stack and the arena: `guard | stack | arena | guard`, in one mapping.
//!
//! Both grow away from the middle. The memory around the middle has small pages, which keeps a short program small and
//! quick. The rest has huge ones, because faults on fresh pages are most of the cost of allocating.

use core::ops::Range;

use super::system::{self, Descriptor, LARGEST_PAGE, Mapping};
use super::{exit, process};
use crate::failure::Failure;
use crate::{memory_limit, number};

const HUGE_PAGE: usize = 2 << 20;
const STACK_SIZE: usize = (1 << 30) + HUGE_PAGE;
/// A guard is a 64th of the whole within these bounds, and so far larger than a frame or an unchecked object.
const GUARD_SIZES: Range<usize> = 1 << 20..64 << 20;
const SMALLEST_BUDGET: usize = 3 << 20;
const LARGEST_ARENA: usize = 1 << 46;

pub struct Reservation {
    mapping: Mapping,
    pub stack: Range<usize>,
    pub arena: Range<usize>,
}

impl Reservation {
    /// Asks for less and less until the system agrees: `ulimit` and strict overcommit refuse large mappings.
    pub fn new() -> Self {
        let memory = usable_memory();
        let arena = requested_heap().unwrap_or(memory).min(LARGEST_ARENA).next_multiple_of(LARGEST_PAGE);
        let mut budget = STACK_SIZE + arena;
        loop {
            // A stack that outgrew the memory would have the program killed with no message.
            let stack = (budget / 3).max(budget.saturating_sub(arena)).min(STACK_SIZE).min(memory);
            let stack = stack / LARGEST_PAGE * LARGEST_PAGE;
            let attempt = Self::with_sizes(stack, arena.min(budget - stack));
            if attempt.is_ok() || budget < SMALLEST_BUDGET {
                return exit::or_fail(attempt, "reserve memory");
            }
            budget = budget / 8 * 7 / LARGEST_PAGE * LARGEST_PAGE;
        }
    }

    fn with_sizes(stack: usize, arena: usize) -> system::Result<Self> {
        let guard = ((stack + arena) / 64).clamp(GUARD_SIZES.start, GUARD_SIZES.end).next_multiple_of(LARGEST_PAGE);
        let mapping = Mapping::new(guard + stack + HUGE_PAGE + arena + guard)?;
        // Generated code takes an address below the arena to be static data.
        if mapping.0.start < Self::with_sizes as *const () as usize {
            return Err(system::ENOMEM);
        }
        let small_pages = (mapping.0.start + guard + stack - HUGE_PAGE / 2).next_multiple_of(HUGE_PAGE);
        let middle = small_pages + HUGE_PAGE / 2;
        let writable = middle - stack..middle + arena;
        mapping.make_writable(&writable)?;
        mapping.use_huge_pages(&writable, true);
        mapping.use_huge_pages(&(small_pages..small_pages + HUGE_PAGE), false);
        Ok(Self { mapping, stack: writable.start..middle, arena: middle..writable.end })
    }

    pub fn stack_guard(&self) -> Range<usize> {
        self.mapping.0.start..self.stack.start
    }

    pub fn arena_guard(&self) -> Range<usize> {
        self.arena.end..self.mapping.0.end
    }
}

fn requested_heap() -> Option<usize> {
    let text = process::variable(b"LW_MAX_HEAP").filter(|text| !text.is_empty())?;
    match number::parse_size(text) {
        Some(size @ 1..) => Some(size as usize),
        _ => exit::fail(Failure::Message(b"LW_MAX_HEAP must be a size above zero, such as 512M or 8G"), b""),
    }
}

/// Seven eighths of what the machine or the container has, so that the program notices before the kernel kills it.
fn usable_memory() -> usize {
    let machine = system::physical_memory().unwrap_or(LARGEST_ARENA);
    let container = memory_limit::of_control_groups(&read_start).map_or(usize::MAX, |limit| limit as usize);
    (machine.min(container) / 8 * 7 / HUGE_PAGE).max(1) * HUGE_PAGE
}

fn read_start<'buffer>(path: &[&[u8]], buffer: &'buffer mut [u8]) -> &'buffer [u8] {
    let Ok(file) = Descriptor::open(path) else { return b"" };
    let length = file.read(buffer).unwrap_or(0);
    _ = file.close();
    &buffer[..length]
}
