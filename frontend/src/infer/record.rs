//! Making records and taking them apart.

use rustc_hash::FxHashSet;

use super::Inference;
use super::expression::{Expected, INVALID, Inferred};
use crate::core_ir::Name;
use crate::diagnostic::{Hint, Origin, TypeProblem};
use crate::syntax::ast;
use crate::typed::{Declaration, Expression, ExpressionKind};
use crate::types::print::Printer;
use crate::types::{Node, Type};

type Fields = [(ast::Identifier, ast::Expression)];

impl Inference {
    pub(super) fn record(&mut self, fields: &Fields, base: Option<&ast::Expression>, expected: Expected) -> Inferred {
        let (expected_row, cause) = (self.context.store.row_of(expected.ty), expected.origin.cause());
        let mut seen = FxHashSet::default();
        let fields = fields.iter().map(|(label, value)| {
            let row = expected_row.filter(|_| seen.insert(&label.name));
            let expected = row.and_then(|row| self.context.store.find_field(row, &label.name).ok());
            let ty = expected.unwrap_or_else(|| self.context.fresh());
            let errors_before = self.context.report.error_count();
            let checked = self.check(value, Expected { ty, origin: Origin::Field { label: label.span, cause } });
            if self.context.report.error_count() > errors_before && looks_like_more_fields(value) {
                self.context.report.add_hint(errors_before, Hint::CommaBetweenFields);
                self.context.report.mute();
            }
            (label.name.clone(), checked)
        });
        let fields = fields.collect();
        let base = base.map(|base| self.record_operand(base));
        self.extend(fields, base)
    }

    /// Infers something that must be a record, and gives it with its row.
    fn record_operand(&mut self, syntax: &ast::Expression) -> (Expression, Type) {
        let record = self.infer(syntax);
        if let Some(row) = self.context.store.row_of(record.ty) {
            return (record, row);
        }
        let row = self.context.fresh_row();
        let ty = self.context.store.record(Vec::new(), row);
        if self.context.store.unify(record.ty, ty).is_ok() {
            return (record, row);
        }
        let ty = Printer::for_message().print(&mut self.context.store, record.ty);
        self.report(record.span, TypeProblem::NotRecord(ty));
        (record, Type::ERROR)
    }

    pub(super) fn extend(&mut self, fields: Vec<(Name, Expression)>, base: Option<(Expression, Type)>) -> Inferred {
        let types = fields.iter().map(|(label, value)| (label.clone(), value.ty)).collect();
        let ty = self.context.store.record(types, base.as_ref().map_or(Type::EMPTY_ROW, |base| base.1));
        (ExpressionKind::Record(fields, base.map(|base| Box::new(base.0))), ty)
    }

    /// The type of the newest field with this label. An open row grows to have one.
    fn field_type(&mut self, row: Type, label: &ast::Identifier) -> Type {
        let end = match self.context.store.find_field(row, &label.name) {
            Ok(ty) => return ty,
            Err(end) => end,
        };
        let (ty, rest) = (self.context.fresh(), self.context.fresh_row());
        let grown = self.context.store.row(vec![(label.name.clone(), ty)], rest);
        if self.context.store.unify(end, grown).is_ok() {
            return if matches!(self.context.store.view(end), Node::Error) { Type::ERROR } else { ty };
        }
        let labels = self.context.store.fields(row).0.into_iter().map(|field| field.0).collect();
        self.report(label.span, TypeProblem::NoSuchField { label: label.name.clone(), labels });
        Type::ERROR
    }

    pub(super) fn selection(&mut self, record: &ast::Expression, label: &ast::Identifier) -> Inferred {
        let (record, row) = self.record_operand(record);
        (ExpressionKind::Select(Box::new(record), label.name.clone()), self.field_type(row, label))
    }

    pub(super) fn restriction(&mut self, record: &ast::Expression, label: &ast::Identifier) -> Inferred {
        let (record, row) = self.record_operand(record);
        if self.field_type(row, label) == Type::ERROR {
            return INVALID;
        }
        let (restricted, _) = self.without(record, row, &label.name);
        (restricted.kind, restricted.ty)
    }

    /// Removes a field that the row is known to have. Gives the new record and its row.
    pub(super) fn without(&mut self, record: Expression, row: Type, label: &Name) -> (Expression, Type) {
        let (mut fields, end) = self.context.store.fields(row);
        if let Some(newest) = fields.iter().position(|field| field.0 == *label) {
            fields.remove(newest);
        }
        let row = self.context.store.row(fields, end);
        let ty = self.context.store.record(Vec::new(), row);
        (Expression { span: record.span, kind: ExpressionKind::Restrict(Box::new(record), label.clone()), ty }, row)
    }

    /// The old record is written first, so it is evaluated first.
    pub(super) fn update(&mut self, base: &ast::Expression, fields: &Fields) -> Inferred {
        let (mut base, mut row) = self.record_operand(base);
        let (span, mut declarations) = (base.span, Vec::new());
        let is_plain_name = match base.kind {
            ExpressionKind::Reference(reference) => self.context.references[reference].dictionary.is_empty(),
            _ => false,
        };
        if !is_plain_name {
            let (variable, use_of_it) = self.temporary("record", base.ty, span);
            declarations.push(Declaration::temporary(variable, std::mem::replace(&mut base, use_of_it)));
        }
        let mut has_failed = false;
        let mut values = Vec::new();
        for (label, value) in fields {
            has_failed |= self.field_type(row, label) == Type::ERROR;
            (base, row) = self.without(base, row, &label.name);
            values.push((label.name.clone(), self.infer(value)));
        }
        let (kind, ty) = self.extend(values, Some((base, row)));
        if has_failed { INVALID } else { (Expression { kind, ty, span }.after(declarations).kind, ty) }
    }
}

/// `{ x = 1, y = 2 }` has one field, a pair that ends in a comparison.
fn looks_like_more_fields(value: &ast::Expression) -> bool {
    let ast::ExpressionKind::Tuple(items) = &value.kind else { return false };
    let Some(ast::ExpressionKind::Apply(operator, _)) = items.get(1).map(|item| &item.kind) else { return false };
    matches!(&operator.kind, ast::ExpressionKind::Name(path) if &*path.name == "=")
}
