//! Making, reading and writing objects.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, AliasRegionData, InstBuilder, MemFlagsData, StackSlotData, StackSlotKind};
use lwc_middle::ir::{Atom, ClosureKind, FLOAT, INT, Instruction, Operation, TypeId};
use lwc_middle::release::stores_pointer;

use super::Lowerer;
use crate::layout::{self, ITEMS_OFFSET, TAG_MASK, Tagging, WORD};
use crate::symbols::{Code, register_type};

/// Kinds of memory that never overlap while they are live, so that a store to one keeps what was loaded from another.
///
/// No load is marked `readonly` or `can_move`: Cranelift could then move it past the release of its object.
#[derive(Clone, Copy, Debug)]
pub enum Region {
    Immutable,
    Cells,
    Bytes,
    Floats,
    Words,
    Arena,
}

impl Lowerer<'_> {
    fn flags(&mut self, region: Region) -> MemFlagsData {
        let data = AliasRegionData { user_id: region as u32, description: "".into() };
        MemFlagsData::trusted().with_alias_region(Some(self.builder.func.dfg.alias_regions.insert(data)))
    }

    pub(super) fn load(&mut self, region: Region, ty: TypeId, address: clif::Value, offset: i32) -> clif::Value {
        let flags = self.flags(region);
        match region {
            Region::Bytes => self.builder.ins().uload8(I64, flags, address, offset),
            _ => self.builder.ins().load(register_type(ty), flags, address, offset),
        }
    }

    pub(super) fn store(&mut self, region: Region, value: clif::Value, address: clif::Value, offset: i32) {
        let flags = self.flags(region);
        match region {
            Region::Bytes => self.builder.ins().istore8(flags, value, address, offset),
            _ => self.builder.ins().store(flags, value, address, offset),
        };
    }

    fn tagging(&self, ty: TypeId) -> Tagging {
        Tagging::of(&self.around.program.types, ty)
    }

    /// From the value, whose tag the offset takes off again.
    fn field_offset(&self, object: Atom, tag: usize, index: usize) -> i32 {
        let tagging = self.tagging(self.type_of(object));
        tagging.field_offset(index) as i32 - tagging.bias(tag) as i32
    }

    fn items(&self, sequence: TypeId) -> (Region, usize) {
        let types = &self.around.program.types;
        match layout::item_bytes(types, sequence) {
            1 => (Region::Bytes, 1),
            bytes if types.content(sequence) == Some(FLOAT) => (Region::Floats, bytes),
            bytes => (Region::Words, bytes),
        }
    }

    /// The item's region, and its address less [`ITEMS_OFFSET`].
    fn item(&mut self, atoms: &[Atom]) -> (Region, clif::Value) {
        let ((region, bytes), pair) = (self.items(self.type_of(atoms[0])), self.atoms(&atoms[..2]));
        let distance =
            if bytes == 1 { pair[1] } else { self.builder.ins().ishl_imm_u(pair[1], i64::from(bytes.ilog2())) };
        (region, self.builder.ins().iadd(pair[0], distance))
    }

    /// Makes an object of an immutable header word, if any, and items of one size. `bias` is added to its address.
    fn make(
        &mut self,
        header: Option<clif::Value>,
        (region, bytes): (Region, usize),
        items: &[Atom],
        bias: usize,
    ) -> clif::Value {
        let first = usize::from(header.is_some()) * WORD;
        let (base, start) = self.allocate((first + items.len() * bytes).next_multiple_of(WORD));
        if let Some(header) = header {
            self.store(Region::Immutable, header, base, start as i32);
        }
        for (offset, &item) in (start + first..).step_by(bytes).zip(items) {
            let item = self.atom(item);
            self.store(region, item, base, offset as i32);
        }
        self.builder.ins().iadd_imm_s(base, (start + bias) as i64)
    }

    pub(super) fn make_or_read(&mut self, operation: Operation, atoms: &[Atom], ty: TypeId) -> clif::Value {
        const FIELDS: (Region, usize) = (Region::Immutable, WORD);
        match operation {
            Operation::Construct(tag) => {
                let header = self.tagging(ty).header(tag).map(|tag| self.number(tag));
                self.make(header, FIELDS, atoms, self.tagging(ty).bias(tag))
            }
            Operation::Closure(function) => {
                let table = self.image_address(self.around.image.tables[&ClosureKind { function, held: atoms.len() }]);
                self.make(Some(table), FIELDS, atoms, 0)
            }
            Operation::RefNew => self.make(None, (Region::Cells, WORD), atoms, 0),
            Operation::ArrayOf => {
                let length = self.number(atoms.len() as i64);
                self.make(Some(length), self.items(ty), atoms, 0)
            }
            Operation::ArrayMake => {
                let mut arguments = self.atoms(&[atoms[0], atoms[1], Atom::Int(self.items(ty).1 as i64), atoms[2]]);
                arguments[1] = self.bits(arguments[1]);
                self.call_allocating(Code::ArrayMake, &arguments)
            }
            Operation::StackSlot | Operation::StackRecord => {
                let words = self.around.program.types.variants(ty).first().map_or(1, |record| record.fields.len());
                let slot = StackSlotData::new(StackSlotKind::ExplicitSlot, (words * WORD) as u32, WORD.ilog2() as u8);
                let slot = self.builder.create_sized_stack_slot(slot);
                self.builder.ins().stack_addr(I64, slot, 0)
            }
            Operation::Global(global) => {
                let address = self.image_address(self.around.image.globals[&global]);
                self.load(Region::Immutable, ty, address, 0)
            }
            Operation::ItemGet => {
                let (region, address) = self.item(atoms);
                self.load(region, ty, address, ITEMS_OFFSET as i32)
            }
            _ => self.read(operation, atoms[0], ty),
        }
    }

    fn read(&mut self, operation: Operation, object: Atom, ty: TypeId) -> clif::Value {
        let address = self.atom(object);
        match operation {
            Operation::Tag if self.tagging(self.type_of(object)) == Tagging::InPointer => {
                self.builder.ins().band_imm_u(address, TAG_MASK)
            }
            Operation::Tag | Operation::Length => self.load(Region::Immutable, INT, address, 0),
            Operation::Field(tag, index) => {
                self.load(Region::Immutable, ty, address, self.field_offset(object, tag, index))
            }
            Operation::FieldAddress(tag, index) => {
                let offset = self.field_offset(object, tag, index);
                self.builder.ins().iadd_imm_s(address, i64::from(offset))
            }
            Operation::Held(index) => self.load(Region::Immutable, ty, address, layout::held_offset(index) as i32),
            Operation::IsClosure(kind) => {
                // The code that made this kind may have turned out to be dead.
                let Some(&table) = self.around.image.tables.get(&kind) else { return self.number(0) };
                let (own, table) = (self.load(Region::Immutable, INT, address, 0), self.image_address(table));
                self.truth(IntCC::Equal, own, table)
            }
            Operation::ReadSlot => self.load(Region::Immutable, ty, address, 0),
            Operation::RefGet => self.load(Region::Cells, ty, address, 0),
            _ => unreachable!("{operation:?} does not read"),
        }
    }

    pub(super) fn write(&mut self, instruction: &Instruction) {
        let atoms = &instruction.arguments[..];
        let ((region, address), offset) = match instruction.operation {
            Operation::SetGlobal(global) => {
                ((Region::Immutable, self.image_address(self.around.image.globals[&global])), 0)
            }
            Operation::ItemSet => (self.item(atoms), ITEMS_OFFSET as i32),
            Operation::RefSet => ((Region::Cells, self.atom(atoms[0])), 0),
            _ => ((Region::Immutable, self.atom(atoms[0])), 0),
        };
        let value = self.atom(atoms[atoms.len() - 1]);
        self.store(region, value, address, offset);
        if stores_pointer(self.around.program, self.body, instruction) {
            let cell = self.atom(atoms[0]);
            self.write_barrier(cell, value);
        }
    }
}
