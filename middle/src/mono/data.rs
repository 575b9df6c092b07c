//! Tuples, records, variants, lists and arrays. Rows are closed by now, so a label is an index.

use lwc_frontend::core_ir::{self as core, Expression, ExpressionKind, Name};
use lwc_frontend::source::Span;

use super::Translator;
use crate::ir::{Atom, Builder, INT, IntOperation, Operation, StaticKind};

/// The items of a longer literal are put away one by one, since register allocation is slow when many values are live.
const MOST_ITEMS_AT_ONCE: usize = 32;

const MOST_CONSTANTS_STORED_IN_LINE: usize = 500;

const NIL: usize = 0;
const CONS: usize = 1;

impl<'a> Translator<'_, 'a> {
    pub fn construct(&mut self, ground: core::TypeId, tag: usize, fields: &[Atom]) -> Atom {
        let ty = self.mono.lower(ground);
        if self.mono.types.wrapped(ground).is_some() {
            fields[0]
        } else if ty == INT {
            Atom::Int(tag as i64)
        } else if fields.iter().all(|field| field.is_constant()) {
            self.mono.program.statics.intern(ty, StaticKind::Construct(tag), fields)
        } else {
            self.builder.emit(Operation::Construct(tag), fields, ty)
        }
    }

    pub fn field(&mut self, object: Atom, tag: usize, index: usize) -> Atom {
        let ty = self.mono.program.types.fields(self.type_of(object), tag)[index];
        self.builder.emit(Operation::Field(tag, index), &[object], ty)
    }

    pub fn all_fields(&mut self, object: Atom, tag: usize) -> Vec<Atom> {
        match self.type_of(object) {
            INT => Vec::new(),
            ty => self.builder.fields(object, tag, self.mono.program.types.fields(ty, tag)),
        }
    }

    /// The parts of a tuple or a record, in the order in which it holds them, without making it if that can be helped.
    pub fn parts(&mut self, expression: &'a Expression) -> Vec<Atom> {
        match &expression.kind {
            ExpressionKind::Tuple(items) => self.values(items),
            ExpressionKind::Record(fields, rest) => {
                let mut parts: Vec<(Name, Atom)> =
                    fields.iter().map(|(label, value)| (label.clone(), self.value(value))).collect();
                if let Some(rest) = rest {
                    let (older, ty) = (self.parts(rest), self.ground(rest.ty));
                    parts.extend(self.mono.types.row(ty).iter().map(|field| field.0.clone()).zip(older));
                }
                parts.sort_by(|left, right| left.0.cmp(&right.0));
                parts.into_iter().map(|part| part.1).collect()
            }
            ExpressionKind::Restrict(record, label) => {
                let (mut parts, ty) = (self.parts(record), self.ground(record.ty));
                parts.remove(self.mono.types.field_index(ty, label));
                parts
            }
            _ => {
                let whole = self.value(expression);
                self.all_fields(whole, 0)
            }
        }
    }

    pub fn select(&mut self, record: &'a Expression, label: &str) -> Atom {
        let (object, ty) = (self.value(record), self.ground(record.ty));
        self.field(object, 0, self.mono.types.field_index(ty, label))
    }

    pub fn variant(&mut self, ty: core::TypeId, tag: usize, payload: Option<&'a Expression>) -> Atom {
        let fields = match payload {
            Some(payload) if self.mono.types.cases(ty)[tag].flattened => self.parts(payload),
            Some(payload) => vec![self.value(payload)],
            None => Vec::new(),
        };
        self.construct(ty, tag, &fields)
    }

    pub fn list(&mut self, items: &'a [Expression], ty: core::TypeId) -> Atom {
        let nil = self.construct(ty, NIL, &[]);
        let (mut reversed, mut waiting) = (nil, Vec::new());
        for item in items {
            let value = self.value(item);
            waiting.push(value);
            if items.len() > MOST_ITEMS_AT_ONCE && !value.is_constant() {
                reversed = waiting.drain(..).fold(reversed, |rest, item| self.construct(ty, CONS, &[item, rest]));
            }
        }
        let end = waiting.into_iter().rfold(nil, |rest, item| self.construct(ty, CONS, &[item, rest]));
        if reversed == nil {
            return end;
        }
        let ty = self.type_of(nil);
        self.fold_list(reversed, end, |builder, rest, item| builder.emit(Operation::Construct(CONS), &[item, rest], ty))
    }

    /// A loop over a list, whose `step` takes the result so far and an item.
    fn fold_list(&mut self, list: Atom, first: Atom, step: impl FnOnce(&mut Builder, Atom, Atom) -> Atom) -> Atom {
        let header = self.builder.block(&[self.type_of(list), self.type_of(first)]);
        self.builder.jump(header, &[list, first]);
        let state = self.builder.enter(header);
        let tag = self.builder.emit(Operation::Tag, &[state[0]], INT);
        let cases = self.builder.switch(tag, 2);
        self.builder.enter(cases[CONS]);
        let cell = self.all_fields(state[0], CONS);
        let next = step(&mut self.builder, state[1], cell[0]);
        self.builder.jump(header, &[cell[1], next]);
        self.builder.enter(cases[NIL]);
        state[1]
    }

    pub fn array(&mut self, items: &'a [Expression], ground: core::TypeId, span: Span) -> Atom {
        let ty = self.mono.lower(ground);
        if items.len() <= MOST_ITEMS_AT_ONCE {
            let items = self.values(items);
            return self.builder.emit(Operation::ArrayOf, &items, ty);
        }
        let arguments = [Atom::Int(items.len() as i64), self.value(&items[0]), self.position(span)];
        let array = self.builder.emit(Operation::ArrayMake, &arguments, ty);
        let list = self.mono.types.list_of_items(ground);
        let (mut stored, mut waiting) = (1, Vec::new());
        for (next, item) in (2..).zip(&items[1..]) {
            let value = self.value(item);
            if !value.is_constant() {
                self.store_constants(array, stored, &std::mem::take(&mut waiting), list);
                self.builder.effect(Operation::ItemSet, &[array, Atom::Int(next - 1), value]);
                stored = next;
            } else {
                waiting.push(value);
            }
        }
        self.store_constants(array, stored, &waiting, list);
        array
    }

    /// Stores them from the index `start` on. Many become a constant list and a loop, which is data rather than code.
    fn store_constants(&mut self, array: Atom, start: i64, constants: &[Atom], list: core::TypeId) {
        if constants.len() <= MOST_CONSTANTS_STORED_IN_LINE {
            for (index, &constant) in (start..).zip(constants) {
                self.builder.effect(Operation::ItemSet, &[array, Atom::Int(index), constant]);
            }
            return;
        }
        let nil = self.construct(list, NIL, &[]);
        let constants = constants.iter().rfold(nil, |rest, &item| self.construct(list, CONS, &[item, rest]));
        self.fold_list(constants, Atom::Int(start), |builder, index, item| {
            builder.effect(Operation::ItemSet, &[array, index, item]);
            builder.int(IntOperation::Add, index, Atom::Int(1))
        });
    }
}
