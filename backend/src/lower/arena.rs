//! The arena: allocation, scopes and the write barrier. Cranelift's pinned register holds the top.
//!
//! The invariant is that nothing below the innermost scope's boundary points to anything at or above it. A new object
//! points only downward, so only a store can break that, and the barrier then raises the boundary to the top.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use lwc_middle::ir::{Atom, INT, Operation};
use lwc_runtime::abi::{Arena, LARGEST_UNCHECKED_OBJECT};

use super::Lowerer;
use super::memory::Region;
use crate::symbols::Code;

const TOP: usize = offset_of!(Arena, top);
const BOUNDARY: usize = offset_of!(Arena, boundary);
const OLDEST_CELL: usize = offset_of!(Arena, oldest_cell);
const NEWEST_STORED: usize = offset_of!(Arena, newest_stored);
const RELEASED: usize = offset_of!(Arena, released);
const PEAK: usize = offset_of!(Arena, peak);
const PINNED: usize = offset_of!(Arena, pinned);

impl Lowerer<'_> {
    fn state(&mut self, field: usize) -> clif::Value {
        let arena = self.address(self.around.symbols.arena, 0);
        self.load(Region::Arena, INT, arena, field as i32)
    }

    fn set_state(&mut self, field: usize, value: clif::Value) {
        let arena = self.address(self.around.symbols.arena, 0);
        self.store(Region::Arena, value, arena, field as i32);
    }

    pub(super) fn top(&mut self) -> clif::Value {
        self.builder.ins().get_pinned_reg(I64)
    }

    fn is_below(&mut self, address: clif::Value, limit: clif::Value) -> clif::Value {
        self.builder.ins().icmp(IntCC::UnsignedLessThan, address, limit)
    }

    fn is_not_below(&mut self, address: clif::Value, limit: clif::Value) -> clif::Value {
        self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, address, limit)
    }

    /// Adds the bytes from `start` up to `end` to a counter.
    fn count(&mut self, counter: usize, start: clif::Value, end: clif::Value) {
        let (bytes, before) = (self.builder.ins().isub(end, start), self.state(counter));
        let after = self.builder.ins().iadd(before, bytes);
        self.set_state(counter, after);
    }

    pub(super) fn publish_top(&mut self) {
        let top = self.top();
        self.set_state(TOP, top);
    }

    pub(super) fn fetch_top(&mut self) {
        let top = self.state(TOP);
        self.builder.ins().set_pinned_reg(top);
    }

    pub(super) fn call_allocating(&mut self, code: Code, arguments: &[clif::Value]) -> clif::Value {
        self.publish_top();
        let result = self.call(code, arguments)[0];
        self.fetch_top();
        result
    }

    /// Gives the new object as a base and an offset. Nothing tests a limit: writing the object meets the guard.
    pub(super) fn allocate(&mut self, bytes: usize) -> (clif::Value, usize) {
        if bytes > LARGEST_UNCHECKED_OBJECT {
            self.settle_top();
            let bytes = self.number(bytes as i64);
            return (self.call_allocating(Code::Allocate, &[bytes]), 0);
        }
        let (base, offset) = self.unsettled_top.unwrap_or_else(|| (self.top(), 0));
        self.unsettled_top = Some((base, offset + bytes));
        (base, offset)
    }

    pub(super) fn settle_top(&mut self) {
        if let Some((base, bytes)) = self.unsettled_top.take() {
            let top = self.builder.ins().iadd_imm_s(base, bytes as i64);
            self.builder.ins().set_pinned_reg(top);
        }
    }

    /// Besides keeping the invariant, it notes what `leave` needs to keep it for the enclosing scope.
    pub(super) fn write_barrier(&mut self, cell: clif::Value, stored: clif::Value) {
        let (boundary, done) = (self.state(BOUNDARY), self.builder.create_block());
        let is_young_cell = self.is_not_below(cell, boundary);
        self.side_exit(is_young_cell, done);
        let oldest = self.state(OLDEST_CELL);
        let is_oldest = self.is_below(cell, oldest);
        self.rarely(is_oldest, |lowerer| {
            lowerer.set_state(OLDEST_CELL, cell);
            true
        });
        // All that was stored earlier is below the boundary by now, so a pointer above the boundary is the newest.
        let newest = self.state(NEWEST_STORED);
        let is_not_newest = self.is_not_below(newest, stored);
        self.side_exit(is_not_newest, done);
        self.set_state(NEWEST_STORED, stored);
        let is_old = self.is_below(stored, boundary);
        self.side_exit(is_old, done);
        let top = self.top();
        self.count(PINNED, boundary, top);
        self.set_state(BOUNDARY, top);
        self.continue_in(done);
    }

    pub(super) fn scope_operation(&mut self, operation: Operation, atoms: &[Atom]) -> Vec<clif::Value> {
        let values = self.atoms(atoms);
        match operation {
            Operation::Mark => return vec![self.top()],
            Operation::Enter => return self.enter(),
            Operation::YoungBytes => {
                let (top, boundary) = (self.top(), self.state(BOUNDARY));
                return vec![self.builder.ins().isub(top, boundary)];
            }
            Operation::Compact => return vec![self.compact(atoms[0], values[0])],
            Operation::Leave => self.leave(values[0], values[1], values[2]),
            Operation::ReleaseTo => self.release(values[0], &values[1..], false),
            _ => {
                let boundary = self.state(BOUNDARY);
                self.release(boundary, &values, true);
            }
        }
        Vec::new()
    }

    fn enter(&mut self) -> Vec<clif::Value> {
        let fresh = [(BOUNDARY, self.top()), (OLDEST_CELL, self.number(-1)), (NEWEST_STORED, self.number(0))];
        let outer = fresh.iter().map(|&(field, _)| self.state(field)).collect();
        fresh.into_iter().for_each(|(field, value)| self.set_state(field, value));
        outer
    }

    /// What was pinned for cells of the enclosing scope's own making is that scope's to release. So its boundary comes
    /// back, unless a cell below it may have got a pointer to something above it.
    fn leave(&mut self, outer_boundary: clif::Value, outer_oldest: clif::Value, outer_newest: clif::Value) {
        let (restore, done) = (self.builder.create_block(), self.builder.create_block());
        let merged_newest = self.builder.append_block_param(restore, I64);
        let (oldest, reached_out) = (self.state(OLDEST_CELL), self.builder.create_block());
        let merged_oldest = self.builder.ins().umin(oldest, outer_oldest);
        self.set_state(OLDEST_CELL, merged_oldest);
        let is_outside = self.is_below(oldest, outer_boundary);
        self.builder.ins().brif(is_outside, reached_out, &[], restore, &[outer_newest.into()]);

        self.builder.switch_to_block(reached_out);
        let newest = self.state(NEWEST_STORED);
        let (stays_pinned, higher) =
            (self.is_not_below(newest, outer_boundary), self.builder.ins().umax(newest, outer_newest));
        self.builder.ins().brif(stays_pinned, done, &[], restore, &[higher.into()]);

        self.builder.switch_to_block(restore);
        self.set_state(NEWEST_STORED, merged_newest);
        self.set_state(BOUNDARY, outer_boundary);
        self.continue_in(done);
    }

    fn release(&mut self, mark: clif::Value, carried: &[clif::Value], has_boundary: bool) {
        let (top, done) = (self.top(), self.builder.create_block());
        let keep = if has_boundary && !carried.is_empty() { self.builder.create_block() } else { done };
        let is_empty = self.builder.ins().icmp(IntCC::Equal, top, mark);
        self.side_exit(is_empty, done);
        for &pointer in carried {
            let is_new = self.is_not_below(pointer, mark);
            self.side_exit(is_new, keep);
        }
        self.count(RELEASED, mark, top);
        let peak = self.state(PEAK);
        let is_peak = self.is_below(peak, top);
        self.rarely(is_peak, |lowerer| {
            lowerer.set_state(PEAK, top);
            true
        });
        self.overwrite(mark, top);
        self.builder.ins().set_pinned_reg(mark);
        if keep != done {
            self.builder.ins().jump(done, &[]);
            self.builder.switch_to_block(keep);
            self.set_state(BOUNDARY, top);
        }
        self.continue_in(done);
    }

    fn compact(&mut self, atom: Atom, value: clif::Value) -> clif::Value {
        let (before, layout) = (self.top(), self.image_address(self.around.image.layouts[&self.type_of(atom)]));
        let moved = self.call_allocating(Code::Compact, &[value, layout]);
        let after = self.top();
        self.overwrite(after, before);
        moved
    }

    fn overwrite(&mut self, start: clif::Value, end: clif::Value) {
        if self.around.overwrite_released {
            self.call(Code::Overwrite, &[start, end]);
        }
    }
}
