//! All of a program's static data, as one object: constants, globals, closure tables and layouts.

use lwc_middle::ir::{
    Atom, ClosureKind, FunctionId, GlobalId, Operation, Program, Reach, StaticId, StaticKind, Type, TypeId,
};
use lwc_runtime::abi::LayoutKind;
use rustc_hash::FxHashMap;

use crate::layout::{self, Tagging, WORD};

/// One word of static data, or a constant in code.
#[derive(Clone, Copy)]
pub enum Word {
    Number(i64),
    /// An offset in the image.
    Address(usize),
    Code(FunctionId),
    /// The address of this type's layout, which may come later in the image.
    Layout(TypeId),
}

const NULL: Word = Word::Number(0);

fn number(count: usize) -> Word {
    Word::Number(count as i64)
}

#[derive(Default)]
pub struct Image {
    pub words: Vec<Word>,
    statics: FxHashMap<StaticId, Word>,
    pub globals: FxHashMap<GlobalId, usize>,
    pub tables: FxHashMap<ClosureKind, usize>,
    pub layouts: FxHashMap<TypeId, usize>,
}

impl Image {
    pub fn new(program: &Program, reach: &Reach) -> Self {
        let mut image = Self::default();
        let mut compacted = Vec::new();
        for body in reach.functions.iter().map(|&function| &program.functions[function].body) {
            for instruction in body.instructions() {
                match instruction.operation {
                    Operation::Compact => compacted.push(body.values[instruction.results[0]]),
                    // Each is set once, even if its only reader has turned out to be a closure that nothing calls.
                    Operation::SetGlobal(global) => {
                        let offset = image.push([NULL]);
                        image.globals.insert(global, offset);
                    }
                    _ => {}
                }
            }
        }
        for &kind in &reach.closures {
            image.add_table(program, kind, !compacted.is_empty());
        }
        let mut statics = reach.statics.clone();
        statics.sort();
        for id in statics {
            let value = image.add_static(program, id);
            image.statics.insert(id, value);
        }
        if !compacted.is_empty() {
            image.push(compacted.into_iter().map(Word::Layout));
            image.resolve_layouts(program);
        }
        image
    }

    pub fn constant(&self, atom: Atom) -> Word {
        match atom {
            Atom::Int(number) => Word::Number(number),
            Atom::Float(bits) => Word::Number(bits.cast_signed()),
            Atom::Static(id) => self.statics[&id],
            Atom::Undefined(_) => NULL,
            Atom::Value(_) => unreachable!("a value is not a constant"),
        }
    }

    fn push(&mut self, words: impl IntoIterator<Item = Word>) -> usize {
        let offset = self.words.len() * WORD;
        self.words.extend(words);
        offset
    }

    fn add_table(&mut self, program: &Program, kind: ClosureKind, with_layout: bool) {
        let held = &program.functions[kind.function].parameters[..kind.held];
        let layout = if with_layout { self.add_block_layout(program, layout::held_offset(0), held) } else { NULL };
        let entries = &program.closure_tables.as_ref().expect("closures are converted")[&kind];
        let table = self.push([layout].into_iter().chain(entries.iter().map(|entry| entry.map_or(NULL, Word::Code))));
        self.tables.insert(kind, table);
    }

    fn add_static(&mut self, program: &Program, id: StaticId) -> Word {
        let object = &program.statics[id];
        let parts: Vec<Word> = object.parts.iter().map(|&part| self.constant(part)).collect();
        Word::Address(match object.kind {
            StaticKind::String(ref text) => {
                let pack =
                    |bytes: &[u8]| Word::Number(bytes.iter().rfold(0, |word, &byte| word << 8 | i64::from(byte)));
                self.push([number(text.len())].into_iter().chain(text.chunks(WORD).map(pack)))
            }
            StaticKind::Construct(tag) => match Tagging::of(&program.types, object.ty) {
                Tagging::InPointer if parts.is_empty() => return number(tag),
                tagging => {
                    self.push(tagging.header(tag).map(Word::Number).into_iter().chain(parts)) + tagging.bias(tag)
                }
            },
            StaticKind::Closure(function) => {
                let table = self.tables[&ClosureKind { function, held: parts.len() }];
                self.push([Word::Address(table)].into_iter().chain(parts))
            }
            StaticKind::Cell(_) => self.push(parts),
        })
    }

    /// Adds each layout that is mentioned, which may mention more.
    fn resolve_layouts(&mut self, program: &Program) {
        let mut index = 0;
        while let Some(&word) = self.words.get(index) {
            if let Word::Layout(ty) = word {
                let offset = self.layouts.get(&ty).copied().unwrap_or_else(|| self.add_layout(program, ty));
                self.layouts.insert(ty, offset);
                self.words[index] = Word::Address(offset);
            }
            index += 1;
        }
    }

    fn add_layout(&mut self, program: &Program, ty: TypeId) -> usize {
        let (types, kind) = (&program.types, |kind: LayoutKind| Word::Number(kind as i64));
        let start = self.words.len() * WORD;
        match &types[ty] {
            Type::Function(..) => self.push([kind(LayoutKind::Closure)]),
            Type::Ref(content) => {
                self.add_block_layout(program, 0, &[*content]);
                start
            }
            Type::Data(variants) => {
                let tagging = Tagging::of(types, ty);
                let blocks: Vec<Word> = variants
                    .iter()
                    .map(|variant| self.add_block_layout(program, tagging.field_offset(0), &variant.fields))
                    .collect();
                match tagging {
                    _ if blocks.len() == 1 => start,
                    Tagging::InPointer => self.push([kind(LayoutKind::TagInPointer)].into_iter().chain(blocks)),
                    Tagging::InObject => self.push([kind(LayoutKind::TagInObject)].into_iter().chain(blocks)),
                }
            }
            _ => {
                let items = types.content(ty).filter(|&item| types.is_pointer(item)).map_or(NULL, Word::Layout);
                self.push([kind(LayoutKind::Sequence), number(layout::item_bytes(types, ty)), items])
            }
        }
    }

    fn add_block_layout(&mut self, program: &Program, first_offset: usize, fields: &[TypeId]) -> Word {
        let located = (first_offset..).step_by(WORD).zip(fields.iter().copied());
        let pointers: Vec<_> = located.filter(|field| program.types.is_pointer(field.1)).collect();
        let head = [
            Word::Number(LayoutKind::Block as i64),
            number(first_offset + fields.len() * WORD),
            number(pointers.len()),
        ];
        let pointers = pointers.into_iter().flat_map(|(offset, ty)| [number(offset), Word::Layout(ty)]);
        Word::Address(self.push(head.into_iter().chain(pointers)))
    }
}
