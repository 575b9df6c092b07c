//! Updates of very wide records. Spelled out, each would load and store every field, so the code for many of them
//! would grow with the product of their number and the width. Here all updates of one type share a copying function.

use std::collections::BTreeSet;

use lwc_frontend::core_ir::{self as core, Expression, ExpressionKind};

use super::{Mono, Translator};
use crate::ir::{ADDRESS, Atom, Builder, FunctionId, Operation, Role, TypeId};

const MOST_FIELDS_COPIED_IN_LINE: usize = 100;

impl<'a> Translator<'_, 'a> {
    /// Translates the expression, of the ground type `ty`, if it gives new values to a few fields of a wide record.
    pub fn wide_update(&mut self, expression: &'a Expression, ty: core::TypeId) -> Option<Atom> {
        let ExpressionKind::Record(fields, Some(rest)) = &expression.kind else { return None };
        let mut old = &**rest;
        while let ExpressionKind::Restrict(record, _) = &old.kind {
            old = record;
        }
        // If the type is the same, the labels that are added are those that were removed.
        if self.mono.types.row(ty).len() <= fields.len() + MOST_FIELDS_COPIED_IN_LINE || self.ground(old.ty) != ty {
            return None;
        }
        let (mut taken, mut indexes, mut arguments) = (BTreeSet::new(), Vec::new(), Vec::new());
        for (label, value) in fields {
            indexes.extend((self.mono.types.field_index(ty, label)..).find(|&index| taken.insert(index)));
            arguments.push(self.value(value));
        }
        arguments.push(self.value(old));
        let record = self.mono.lower(ty);
        let updater = self.mono.updater(record, &indexes);
        Some(self.builder.call(updater, &arguments, record))
    }
}

impl Mono<'_> {
    /// A function of the new values for these fields, and then of the old record.
    fn updater(&mut self, record: TypeId, indexes: &[usize]) -> FunctionId {
        let fields = self.program.types.fields(record, 0);
        let mut builder = Builder::new(&indexes.iter().map(|&index| fields[index]).chain([record]).collect::<Vec<_>>());
        let parameters = builder.parameters();
        let copy = builder.call(self.copier(record), &parameters[indexes.len()..], record);
        // The values are older than the copy, so these stores need no barrier.
        for (&index, value) in indexes.iter().zip(parameters) {
            let address = builder.emit(Operation::FieldAddress(0, index), &[copy], ADDRESS);
            builder.effect(Operation::Fill, &[address, value]);
        }
        self.opaque_function("update", builder, copy, record)
    }

    fn copier(&mut self, record: TypeId) -> FunctionId {
        if let Some(&copier) = self.copiers.get(&record) {
            return copier;
        }
        let mut builder = Builder::new(&[record]);
        let fields = builder.fields(builder.parameters()[0], 0, self.program.types.fields(record, 0));
        let copy = builder.emit(Operation::Construct(0), &fields, record);
        let copier = self.opaque_function("copy", builder, copy, record);
        self.copiers.insert(record, copier);
        copier
    }

    /// The optimiser takes records to be immutable: it would put the original in the place of its copy.
    fn opaque_function(&mut self, name: &str, mut builder: Builder, result: Atom, ty: TypeId) -> FunctionId {
        builder.give_back(result);
        let body = builder.finish();
        let parameters = body.parameters().iter().map(|&parameter| body.values[parameter]).collect();
        let function = self.program.declare(format!("record:{name}").into(), parameters, vec![ty]);
        self.program.define(function, body);
        self.program.functions[function].role = Role::Opaque;
        function
    }
}
