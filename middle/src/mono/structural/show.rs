//! `show`. The runtime builds the text in place at the arena's top, so the code that writes it allocates nothing.

use lwc_frontend::core_ir::{self as core, Constructor};

use super::{Mono, Purpose, fold_indexes};
use crate::core_ir::label;
use crate::ir::{Atom, Builder, FunctionId, INT, Operation, Role, RuntimeFunction, STRING};

/// Whether a value stands as a constructor's argument, where it may need brackets.
const AS_ARGUMENT: Atom = Atom::Int(1);
const ALONE: Atom = Atom::Int(0);

impl Mono<'_> {
    pub fn show(&mut self, builder: &mut Builder, ty: core::TypeId, value: Atom) -> Atom {
        let function = self.generated(Purpose::Show, ty);
        builder.call(function, &[value], STRING)
    }

    pub(super) fn generate_show(&mut self, builder: &mut Builder, ty: core::TypeId, function: FunctionId) {
        self.program.functions[function].role = Role::Opaque;
        builder.effect(Operation::Runtime(RuntimeFunction::TextStart), &[]);
        self.write(builder, ty, builder.parameters()[0], ALONE);
        let text = builder.emit(Operation::Runtime(RuntimeFunction::TextFinish), &[], STRING);
        builder.give_back(text);
    }

    fn write(&mut self, builder: &mut Builder, ty: core::TypeId, value: Atom, stance: Atom) {
        let (function, arguments) = match self.types.head(ty).0 {
            Constructor::Int => (RuntimeFunction::TextInt, &[value, stance][..]),
            Constructor::Float => (RuntimeFunction::TextFloat, &[value, stance][..]),
            Constructor::Char => (RuntimeFunction::TextChar, &[value][..]),
            Constructor::String => (RuntimeFunction::TextString, &[value][..]),
            _ => {
                builder.call(self.generated(Purpose::Write, ty), &[value, stance], INT);
                return;
            }
        };
        builder.effect(Operation::Runtime(function), arguments);
    }

    fn write_text(&mut self, builder: &mut Builder, text: &str) {
        self.write_either(builder, Atom::Int(1), text, text);
    }

    fn write_either(&mut self, builder: &mut Builder, condition: Atom, yes: &str, no: &str) {
        let [yes, no] = [yes, no].map(|text| self.program.statics.string(text.as_bytes()));
        let text = if yes == no { yes } else { builder.emit(Operation::Select, &[condition, yes, no], STRING) };
        builder.effect(Operation::Runtime(RuntimeFunction::TextAppend), &[text]);
    }

    pub(super) fn generate_write(&mut self, builder: &mut Builder, ty: core::TypeId) {
        let [value, stance] = builder.parameters()[..] else { unreachable!() };
        let (constructor, arguments) = self.types.head(ty);
        match (constructor, arguments.first().copied()) {
            (Constructor::Bool, _) => self.write_either(builder, value, "true", "false"),
            (Constructor::Function, _) => self.write_text(builder, "<fun>"),
            (Constructor::Ref, Some(content)) => {
                self.write_either(builder, stance, "(ref ", "ref ");
                let value = self.read(builder, Operation::RefGet, &[value], content);
                self.write(builder, content, value, AS_ARGUMENT);
                self.write_either(builder, stance, ")", "");
            }
            (Constructor::Array, Some(item)) => {
                self.write_text(builder, "[|");
                let length = builder.emit(Operation::Length, &[value], INT);
                fold_indexes(builder, length, (Atom::UNIT, INT), |builder, index, unit| {
                    self.write_either(builder, index, "; ", "");
                    let value = self.read(builder, Operation::ItemGet, &[value, index], item);
                    self.write(builder, item, value, ALONE);
                    unit
                });
                self.write_text(builder, "|]");
            }
            (Constructor::Data(data), Some(item)) if data == self.types.list => {
                self.write_list(builder, ty, item, value)
            }
            (Constructor::Data(_), _) => self.write_variant(builder, ty, value, stance),
            _ => self.write_parts(builder, ty, value, 0),
        }
        builder.give_back(Atom::UNIT);
    }

    fn write_list(&mut self, builder: &mut Builder, ty: core::TypeId, item: core::TypeId, list: Atom) {
        self.write_text(builder, "[");
        let header = builder.block(&[self.lower(ty), INT]);
        builder.jump(header, &[list, Atom::Int(0)]);
        let [list, has_started] = builder.enter(header)[..] else { unreachable!() };
        let is_cons = self.tag(builder, ty, list);
        builder.leave_if(is_cons, |builder| {
            self.write_either(builder, has_started, "; ", "");
            let first = self.read(builder, Operation::Field(1, 0), &[list], item);
            self.write(builder, item, first, ALONE);
            let rest = self.read(builder, Operation::Field(1, 1), &[list], ty);
            builder.jump(header, &[rest, Atom::Int(1)]);
        });
        self.write_text(builder, "]");
    }

    fn write_variant(&mut self, builder: &mut Builder, ty: core::TypeId, value: Atom, stance: Atom) {
        let (cases, tag) = (self.types.cases(ty), self.tag(builder, ty, value));
        let done = builder.block(&[]);
        for (tag, block) in builder.switch(tag, cases.len()).into_iter().enumerate() {
            builder.enter(block);
            let case = &cases[tag];
            if let Some(payload) = case.payload {
                self.write_either(builder, stance, &format!("({} ", case.name), &format!("{} ", case.name));
                if case.flattened {
                    self.write_parts(builder, payload, value, tag);
                } else if self.types.wrapped(ty).is_some() {
                    self.write(builder, payload, value, AS_ARGUMENT);
                } else {
                    let field = self.read(builder, Operation::Field(tag, 0), &[value], payload);
                    self.write(builder, payload, field, AS_ARGUMENT);
                }
                self.write_either(builder, stance, ")", "");
            } else {
                self.write_text(builder, &case.name);
            }
            builder.jump(done, &[]);
        }
        builder.enter(done);
    }

    /// Writes a tuple or a record whose parts are the fields of one variant of `holder`.
    fn write_parts(&mut self, builder: &mut Builder, ty: core::TypeId, holder: Atom, tag: usize) {
        let (parts, is_record) = (self.types.parts(ty), self.types.head(ty).0 == Constructor::Record);
        if parts.is_empty() {
            return self.write_text(builder, if is_record { "{}" } else { "()" });
        }
        let (opening, separator, closing) = if is_record { ("{ ", "; ", " }") } else { ("(", ", ", ")") };
        for (index, part) in parts.into_iter().enumerate() {
            let heading = self.types.row(ty).get(index).map(|field| format!("{} = ", label(&field.0)));
            self.write_text(
                builder,
                &format!("{}{}", if index == 0 { opening } else { separator }, heading.unwrap_or_default()),
            );
            let field = self.read(builder, Operation::Field(tag, index), &[holder], part);
            self.write(builder, part, field, ALONE);
        }
        self.write_text(builder, closing);
    }
}
