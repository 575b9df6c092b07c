//! `inject` turns constraints into a record parameter, and `eject` turns a record parameter into constraints.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Inference;
use super::expression::{INVALID, Inferred};
use crate::context::{Barrier, BindingId, ConstraintId, Form, Outcome};
use crate::core_ir::Name;
use crate::diagnostic::{ConversionProblem, Hint, Holder};
use crate::solve;
use crate::source::Span;
use crate::syntax::ast;
use crate::typed::{Declaration, Expression, ExpressionKind};
use crate::types::print::Printer;
use crate::types::{Field, Type};

fn labels_of(conversion: &ast::Conversion) -> Vec<Name> {
    conversion.names.iter().map(|name| name.name.clone()).collect()
}

impl Inference {
    /// `inject e` is `fun record -> let x = record.x … in e`.
    pub(super) fn inject(&mut self, syntax: &ast::Conversion) -> Inferred {
        let errors_before = self.context.report.error_count();
        let names = labels_of(syntax);
        let outside = self.enter_binding(false);
        self.context.barriers.push(Barrier { start: outside.scope, names: names.clone() });
        let operand = self.infer(&syntax.operand);
        let point = self.point(&outside, vec![operand.ty], Vec::new());
        let goals = self.context.pending.split_off(outside.pending);
        let goals = solve::solve(&mut self.context, &point, goals);
        self.context.barriers.pop();
        let is_taken =
            |&&goal: &&ConstraintId| names.is_empty() || names.contains(&self.context.constraints[goal].name);
        let (taken, passed): (Vec<_>, Vec<_>) = goals.iter().partition(is_taken);
        if self.context.report.error_count() == errors_before {
            match self.context.uses_damaged || self.context.store.has_error(operand.ty) {
                true => self.context.report.add_consequence(),
                false => self.check_something_is_taken(syntax, &goals),
            }
        }
        if self.context.report.error_count() > errors_before {
            self.hint_at_other_reading(syntax, errors_before);
            self.leave_binding(&outside, Vec::new(), Holder::Expression);
            return INVALID;
        }
        self.leave_binding(&outside, passed, Holder::Expression);

        let groups = solve::merge_equal(&mut self.context, &taken);
        let variables = self.dictionary_entries(&groups, |field| Outcome::Injected { field, by: syntax.keyword });
        let fields = groups
            .iter()
            .map(|group| &self.context.constraints[group[0]])
            .map(|first| (first.name.clone(), first.ty))
            .collect();
        let (parameter, values) = self.record_parameter(fields, syntax.keyword);
        let declarations =
            variables.into_iter().zip(values).map(|(variable, value)| Declaration::temporary(variable, value));
        let (kind, ty) = self.function_of(parameter, operand.after(declarations.collect()));
        self.context.store.lower(&[ty], outside.level);
        (kind, ty)
    }

    fn check_something_is_taken(&mut self, syntax: &ast::Conversion, goals: &[ConstraintId]) {
        let mut raised: Vec<_> = goals.iter().map(|&goal| self.context.constraints[goal].name.clone()).collect();
        raised.sort();
        raised.dedup();
        if raised.is_empty() && syntax.names.is_empty() {
            self.report(syntax.keyword, ConversionProblem::NothingToInject { operand: syntax.operand.span });
        }
        for name in syntax.names.iter().filter(|name| !raised.contains(&name.name)) {
            self.report(name.span, ConversionProblem::NotRaised { name: name.name.clone(), raised: raised.clone() });
        }
    }

    /// `inject f in …` can be read in two ways. After an error, the one that was not taken is worth a word.
    fn hint_at_other_reading(&mut self, syntax: &ast::Conversion, first_error: usize) {
        let mut names_function = |name: &ast::Identifier| {
            let binding = self
                .context
                .value_at(&name.name, self.context.scopes.now())
                .filter(|found| !self.context.is_overload(found.0));
            binding.is_some_and(|(binding, _)| {
                let binding = &self.context.bindings[binding];
                !binding.scheme.kept.is_empty()
                    || binding.span.file == name.span.file
                        && self.context.store.as_function(binding.scheme.ty).is_some()
            })
        };
        let keyword = syntax.keyword;
        let is_record = |argument: &ast::Expression| matches!(argument.kind, ast::ExpressionKind::Record(..));
        let hint = match (&syntax.names[..], &syntax.operand.kind) {
            _ if syntax.yielded_in => Hint::LetTookTheIn { keyword, names: syntax.operand.span },
            ([first, ..], _) if names_function(first) => {
                Hint::Restricted { keyword, names: first.span.to(syntax.names[syntax.names.len() - 1].span) }
            }
            ([], ast::ExpressionKind::Apply(function, arguments)) if is_record(&arguments[0]) => {
                Hint::ReachesRight { keyword, function: function.span }
            }
            _ => return,
        };
        self.context.report.add_hint(first_error, hint);
        if syntax.yielded_in {
            self.context.report.mute();
        }
    }

    /// A parameter that is an open record with these fields, and an expression for each of them.
    fn record_parameter(&mut self, fields: Vec<Field>, span: Span) -> (BindingId, Vec<Expression>) {
        let rest = self.context.fresh_row();
        let row = self.context.store.row(fields.clone(), rest);
        let record_type = self.context.store.record(Vec::new(), row);
        let parameter = self.temporary("record", record_type, span).0;
        let mut newer: FxHashMap<Name, usize> = FxHashMap::default();
        let select = |(label, ty): Field| {
            let hiding = newer.entry(label.clone()).or_default();
            let whole = Expression { kind: ExpressionKind::Variable(parameter), ty: record_type, span };
            let (record, _) = (0..*hiding).fold((whole, row), |(record, row), _| self.without(record, row, &label));
            *hiding += 1;
            Expression { kind: ExpressionKind::Select(Box::new(record), label), ty, span }
        };
        (parameter, fields.into_iter().map(select).collect())
    }

    fn function_of(&mut self, parameter: BindingId, body: Expression) -> Inferred {
        let ty = self.context.store.function(self.context.bindings[parameter].scheme.ty, body.ty);
        (ExpressionKind::Lambda(vec![parameter], Box::new(body)), ty)
    }

    /// `eject e` is `e { x = ?x; … }`. Fields that are not named come from a parameter instead.
    pub(super) fn eject(&mut self, syntax: &ast::Conversion) -> Inferred {
        let errors_before = self.context.report.error_count();
        let operand = self.infer(&syntax.operand);
        let Some((fields, result)) = self.close_record_parameter(syntax, &operand) else {
            self.hint_at_other_reading(syntax, errors_before);
            return INVALID;
        };
        let names: FxHashSet<_> = labels_of(syntax).into_iter().collect();
        let (ejected, remaining): (Vec<_>, Vec<_>) =
            fields.into_iter().partition(|field| names.is_empty() || names.contains(&field.0));
        let span = syntax.keyword;
        let mut values: Vec<_> =
            ejected.into_iter().map(|field| (field.0.clone(), self.ejected_field(field, span))).collect();
        let parameter = (!remaining.is_empty()).then(|| {
            let (parameter, selections) = self.record_parameter(remaining.clone(), span);
            values.extend(remaining.into_iter().map(|field| field.0).zip(selections));
            parameter
        });
        let (kind, ty) = self.extend(values, None);
        let call = ExpressionKind::Apply(Box::new(operand), vec![Expression { kind, ty, span }]);
        match parameter {
            Some(parameter) => self.function_of(parameter, Expression { kind: call, ty: result, span }),
            None => (call, result),
        }
    }

    /// The fields that the operand is known to take, which are now all that it takes, and its result.
    fn close_record_parameter(&mut self, syntax: &ast::Conversion, operand: &Expression) -> Option<(Vec<Field>, Type)> {
        let store = &mut self.context.store;
        let known = store.as_function(operand.ty).and_then(|(parameter, result)| {
            let row = store.row_of(parameter)?;
            Some((store.fields(row), result))
        });
        let Some(((fields, end), result)) = known.filter(|((fields, _), _)| !fields.is_empty()) else {
            if !store.has_error(operand.ty) {
                let ty = Printer::for_message().print(store, operand.ty);
                self.report(operand.span, ConversionProblem::NothingToEject { ty });
            }
            return None;
        };
        store.unify(end, Type::EMPTY_ROW).ok()?;
        let labels: Vec<_> = fields.iter().map(|field| field.0.clone()).collect();
        if let Some(name) = syntax.names.iter().find(|name| labels.binary_search(&name.name).is_err()) {
            self.report(name.span, ConversionProblem::UnknownField { name: name.name.clone(), labels });
            return None;
        }
        Some((fields, result))
    }

    /// The overload of this name, if the name is overloaded here, and otherwise the implicit.
    fn ejected_field(&mut self, (label, ty): Field, span: Span) -> Expression {
        let site = self.context.site(span);
        let overload = self
            .context
            .value_at(&label, site.scope)
            .map(|found| found.0)
            .filter(|&binding| self.context.is_overload(binding));
        if let Some(overload) = overload {
            let signature = self.context.instantiate(overload).0;
            if self.context.store.unify(signature, ty).is_err() {
                let field = Printer::for_message().print(&mut self.context.store, ty);
                let signature = solve::describe::declared(&mut self.context, overload);
                self.report(span, ConversionProblem::FieldDiffers { field, signature });
                return Expression::invalid(span);
            }
        } else {
            self.implicit_names.insert(label.clone());
        }
        let form = overload.map_or(Form::Implicit, Form::Overload);
        Expression { kind: ExpressionKind::Constraint(self.context.raise(label, form, ty, site)), ty, span }
    }
}
