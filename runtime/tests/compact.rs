//! Compaction, on heaps that are built by hand and at random.

use std::collections::HashMap;

use lwc_runtime::abi::{Arena, LayoutKind};
use lwc_runtime::compact::{Layout, compact};

struct Heap {
    words: Vec<usize>,
    arena: Arena,
}

impl Heap {
    fn new(capacity: usize) -> Self {
        let mut words = vec![0xDEAD; capacity];
        let base = words.as_mut_ptr() as usize;
        let arena =
            Arena { top: base, boundary: base, oldest_cell: 0, newest_stored: 0, released: 0, peak: 0, pinned: 0 };
        Self { words, arena }
    }

    fn cell(&mut self, address: usize) -> &mut usize {
        let index = (address - self.words.as_ptr() as usize) / 8;
        &mut self.words[index]
    }

    fn allocate(&mut self, fields: &[usize]) -> usize {
        let object = self.arena.top;
        for &field in fields {
            *self.cell(self.arena.top) = field;
            self.arena.top += 8;
        }
        object
    }

    /// With `room` bytes of work space.
    fn compact(&mut self, value: usize, layout: *const usize, room: usize) -> usize {
        let end = self.arena.top + room;
        assert!(end <= self.words.as_ptr_range().end as usize);
        // SAFETY: the memory is the vector's, and each test passes the value's layout.
        unsafe { compact(&mut self.arena, end, value, Layout(layout)) }
    }

    fn used(&self) -> usize {
        self.arena.top - self.arena.boundary
    }
}

fn layout(kind: LayoutKind, rest: &[usize]) -> &'static mut [usize] {
    [&[kind as usize], rest].concat().leak()
}

fn address(layout: &[usize]) -> usize {
    layout.as_ptr() as usize
}

#[test]
fn a_long_list_needs_constant_work_space_whichever_field_is_its_tail() {
    const LENGTH: usize = 1_000_000;
    for (head, tail) in [(0, 8), (8, 0)] {
        let list = layout(LayoutKind::Block, &[16, 2, 0, 0, 8, 0]);
        (list[4 + head / 4], list[4 + tail / 4]) = (address(layout(LayoutKind::Block, &[8, 0])), address(list));
        let mut heap = Heap::new(LENGTH * 5);
        let mut value = 0;
        for item in 0..LENGTH {
            let item = heap.allocate(&[item, 0]);
            value = heap.allocate(&if head == 0 { [item, value] } else { [value, item] });
        }
        value = heap.compact(value, list.as_ptr(), heap.used() * 3 / 64 + 100);
        assert_eq!((heap.used(), heap.arena.released), (LENGTH * 24, LENGTH * 8));
        for item in (0..LENGTH).rev() {
            let boxed = *heap.cell(value + head);
            assert_eq!(*heap.cell(boxed), item);
            value = *heap.cell(value + tail);
        }
    }
}

#[test]
fn without_work_space_nothing_moves() {
    let mut heap = Heap::new(16);
    heap.allocate(&[0; 4]);
    let value = heap.allocate(&[7]);
    assert_eq!(heap.compact(value, layout(LayoutKind::Block, &[8, 0]).as_ptr(), 16), value);
    assert_eq!((heap.used(), *heap.cell(value)), (40, 7));
}

#[test]
fn closures_tags_in_objects_and_strings() {
    let string = layout(LayoutKind::Sequence, &[1, 0]);
    let variant =
        layout(LayoutKind::TagInObject, &[0, address(layout(LayoutKind::Block, &[16, 1, 8, address(string)]))]);
    let table = [address(layout(LayoutKind::Block, &[16, 1, 8, address(variant)]))];
    let mut heap = Heap::new(64);
    heap.allocate(&[0; 3]);
    let text = heap.allocate(&[9, 0x11, 0x22]);
    let captured = heap.allocate(&[1, text]);
    let closure = heap.allocate(&[address(&table), captured]);
    let base = heap.arena.boundary;
    assert_eq!(heap.compact(closure, layout(LayoutKind::Closure, &[]).as_ptr(), 128), base + 40);
    assert_eq!(heap.words[..heap.used() / 8], [9, 0x11, 0x22, 1, base, address(&table), base + 24]);
}

/// The objects that a value reaches, numbered as they are met: equal for two graphs of one shape and content.
///
/// A value with tag 1 is `[number, value, value]`, and one with tag 2 is an array of values.
fn describe(heap: &mut Heap, root: usize) -> (Vec<usize>, usize) {
    let (mut description, mut bytes) = (Vec::new(), 0);
    let (mut seen, mut pending) = (HashMap::new(), vec![root]);
    while let Some(value) = pending.pop() {
        if value < heap.arena.boundary {
            description.push(value);
        } else if let Some(&number) = seen.get(&value) {
            description.push(number);
        } else {
            seen.insert(value, seen.len());
            let (first, mut fields) = (*heap.cell(value), (value & !7, 2));
            if value & 7 == 2 {
                fields = (first, *heap.cell(first));
                bytes += 8;
            }
            description.extend([value & 7, *heap.cell(fields.0)]);
            pending.extend((1..=fields.1).map(|index| *heap.cell(fields.0 + 8 * index)));
            bytes += 8 + 8 * fields.1;
        }
    }
    (description, bytes)
}

#[test]
fn random_graphs_keep_their_shape_and_nothing_else() {
    let node = layout(LayoutKind::TagInPointer, &[0; 3]);
    let array = layout(LayoutKind::Sequence, &[8, address(node)]);
    node[2] = address(layout(LayoutKind::Block, &[24, 2, 8, address(node), 16, address(node)]));
    node[3] = address(layout(LayoutKind::Block, &[8, 1, 0, address(array)]));
    for seed in 0..500 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut heap = Heap::new(100_000);
        let mut values = vec![0, heap.allocate(&[5, 0, 0]) + 1];
        heap.arena.boundary = heap.arena.top;
        let mut cells = Vec::new();
        for _ in 0..random.usize(..200) {
            let is_array = random.u8(..10) == 0;
            let length = if is_array { random.usize(..150) } else { 2 };
            let object = heap.allocate(&[if is_array { length } else { random.usize(..) }]);
            cells.extend((0..length).map(|_| heap.allocate(&[0])));
            values.push(if is_array { heap.allocate(&[object]) + 2 } else { object + 1 });
        }
        let density = random.u8(..);
        for cell in cells {
            *heap.cell(cell) = if random.u8(..) < density { values[random.usize(..values.len())] } else { 0 };
        }
        let (root, top) = (values[random.usize(..values.len())], heap.arena.top);
        let before = describe(&mut heap, root);
        let root = heap.compact(root, node.as_ptr(), 100_000);
        assert_eq!(describe(&mut heap, root), before, "seed {seed}");
        assert_eq!((heap.used(), heap.arena.released, heap.arena.peak), (before.1, top - heap.arena.top, top));
    }
}
