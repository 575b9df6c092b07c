//! Comparison. Every generated function gives 0 for values that are the same, and stops at the first difference.

use lwc_frontend::core_ir::{self as core, Constructor};
use lwc_frontend::source::Span;
use rustc_hash::FxHashSet;

use super::{Mono, Purpose, fold_indexes};
use crate::ir::{
    Atom, Builder, Callee, Comparison, FLOAT, FailureKind, INT, IntOperation, Operation, RuntimeFunction, Transfer,
};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Mode {
    /// Any result but 0 means "different", as with `Identical`.
    Equal,
    Identical,
    /// Gives -1, 0 or 1.
    Total,
    /// Gives 1 for a NaN too, which is right for `<` and `<=`. The other two exchange their operands.
    Partial,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Request {
    mode: Mode,
    /// Where to report reaching a function. Only types that have one need a copy for each use.
    span: Option<Span>,
}

impl Mono<'_> {
    pub fn relate(
        &mut self,
        builder: &mut Builder,
        comparison: Comparison,
        ty: core::TypeId,
        pair: &[Atom],
        span: Span,
    ) -> Atom {
        let (mode, comparison, pair) = match (self.lower(ty), comparison) {
            (INT, _) => return builder.compare(comparison, pair[0], pair[1]),
            (FLOAT, _) => return builder.emit(Operation::FloatCompare(comparison), pair, INT),
            (_, Comparison::Equal | Comparison::NotEqual) => (Mode::Equal, comparison, [pair[0], pair[1]]),
            (_, Comparison::Less | Comparison::LessOrEqual) => (Mode::Partial, comparison, [pair[0], pair[1]]),
            _ => (Mode::Partial, comparison.swapped(), [pair[1], pair[0]]),
        };
        let difference = self.difference(builder, Request { mode, span: Some(span) }, ty, &pair);
        builder.compare(comparison, difference, Atom::Int(0))
    }

    pub fn total_order(&mut self, builder: &mut Builder, ty: core::TypeId, pair: &[Atom], span: Span) -> Atom {
        self.difference(builder, Request { mode: Mode::Total, span: Some(span) }, ty, pair)
    }

    pub fn identical(&mut self, builder: &mut Builder, ty: core::TypeId, pair: &[Atom], span: Span) -> Atom {
        let difference = self.difference(builder, Request { mode: Mode::Identical, span: Some(span) }, ty, pair);
        builder.compare(Comparison::Equal, difference, Atom::Int(0))
    }

    fn has_function(&mut self, root: core::TypeId) -> bool {
        let (mut seen, mut pending) = (FxHashSet::from_iter([root]), vec![root]);
        while let Some(ty) = pending.pop() {
            let inner = match (self.generated.has_function.get(&ty), self.types.head(ty)) {
                (Some(false), _) => continue,
                (Some(true), _) | (_, (Constructor::Function, _)) => {
                    self.generated.has_function.insert(root, true);
                    return true;
                }
                (_, (Constructor::Array | Constructor::Ref, content)) => content.to_vec(),
                _ => self.types.cases(ty).iter().flat_map(|case| case.fields.clone()).collect(),
            };
            pending.extend(inner.into_iter().filter(|&inner| seen.insert(inner)));
        }
        self.generated.has_function.extend(seen.into_iter().map(|ty| (ty, false)));
        false
    }

    fn comparer(&mut self, request: Request, ty: core::TypeId) -> Callee {
        let span = request.span.filter(|_| self.has_function(ty));
        Callee::Direct(self.generated(Purpose::Compare(Request { span, ..request }), ty))
    }

    fn difference(&mut self, builder: &mut Builder, request: Request, ty: core::TypeId, pair: &[Atom]) -> Atom {
        match self.lower(ty) {
            INT => integer_difference(builder, request.mode, pair),
            _ => builder.emit(Operation::Call(self.comparer(request, ty)), pair, INT),
        }
    }

    /// The last comparison is a tail call, so a long list takes no stack.
    fn finish_with(&mut self, builder: &mut Builder, request: Request, ty: core::TypeId, pair: &[Atom]) {
        if self.lower(ty) == INT {
            let difference = integer_difference(builder, request.mode, pair);
            return builder.give_back(difference);
        }
        builder.terminate(Transfer::TailCall(self.comparer(request, ty)), pair);
    }

    pub(super) fn generate_compare(&mut self, builder: &mut Builder, request: Request, ty: core::TypeId) {
        let pair = builder.parameters();
        if let Some(payload) = self.types.wrapped(ty) {
            return self.finish_with(builder, request, payload, &pair);
        }
        let (constructor, arguments) = self.types.head(ty);
        match (constructor, arguments.first().copied(), request.mode) {
            (Constructor::Float, ..) => compare_floats(builder, request.mode, &pair),
            (Constructor::String, ..) => compare_strings(builder, request.mode, &pair),
            (Constructor::Function, ..) => {
                let position = request.span.and_then(self.locate).unwrap_or_default();
                let position = self.program.statics.string(position.as_bytes());
                builder.terminate(Transfer::Fail(FailureKind::ComparedFunctions), &[position]);
            }
            (Constructor::Ref | Constructor::Array, _, Mode::Identical) => {
                if constructor == Constructor::Array {
                    let [left, right] = lengths(builder, &pair);
                    let either = builder.int(IntOperation::Or, left, right);
                    let both_empty = builder.compare(Comparison::Equal, either, Atom::Int(0));
                    builder.leave_if(both_empty, |builder| builder.give_back(Atom::Int(0)));
                }
                let same = builder.emit(Operation::SameObject, &pair, INT);
                give_back_unless(builder, same);
            }
            (Constructor::Ref, Some(content), _) => {
                let contents = [0, 1].map(|side| self.read(builder, Operation::RefGet, &[pair[side]], content));
                self.finish_with(builder, request, content, &contents);
            }
            (Constructor::Array, Some(item), _) => self.compare_arrays(builder, request, item, &pair),
            _ => self.compare_cases(builder, request, ty, &pair),
        }
    }

    fn compare_arrays(&mut self, builder: &mut Builder, request: Request, item: core::TypeId, pair: &[Atom]) {
        let lengths = lengths(builder, pair);
        let difference = integer_difference(builder, request.mode, &lengths);
        stop_at(builder, difference);
        let same = fold_indexes(builder, lengths[0], (Atom::Int(0), INT), |builder, index, same| {
            let items = [0, 1].map(|side| self.read(builder, Operation::ItemGet, &[pair[side], index], item));
            let difference = self.difference(builder, request, item, &items);
            stop_at(builder, difference);
            same
        });
        builder.give_back(same);
    }

    fn compare_cases(&mut self, builder: &mut Builder, request: Request, ty: core::TypeId, pair: &[Atom]) {
        // Whether immutable values share memory is up to the optimiser, so it must not decide between an answer and a
        // failure on a function.
        if request.mode == Mode::Identical && request.span.is_none() {
            let same = builder.emit(Operation::SameObject, pair, INT);
            builder.leave_if(same, |builder| builder.give_back(Atom::Int(0)));
        }
        let cases = self.types.cases(ty);
        let tags = [0, 1].map(|side| self.tag(builder, ty, pair[side]));
        let difference = integer_difference(builder, request.mode, &tags);
        stop_at(builder, difference);
        for (tag, block) in builder.switch(tags[0], cases.len()).into_iter().enumerate() {
            builder.enter(block);
            builder.give_back(Atom::Int(0));
            for (index, &field) in cases[tag].fields.iter().enumerate() {
                let fields = [0, 1].map(|side| self.read(builder, Operation::Field(tag, index), &[pair[side]], field));
                if index + 1 == cases[tag].fields.len() {
                    self.finish_with(builder, request, field, &fields);
                } else {
                    let difference = self.difference(builder, request, field, &fields);
                    stop_at(builder, difference);
                }
            }
        }
    }
}

fn stop_at(builder: &mut Builder, difference: Atom) {
    builder.leave_if(difference, |builder| builder.give_back(difference));
}

fn give_back_unless(builder: &mut Builder, same: Atom) {
    let difference = builder.compare(Comparison::Equal, same, Atom::Int(0));
    builder.give_back(difference);
}

fn lengths(builder: &mut Builder, pair: &[Atom]) -> [Atom; 2] {
    [0, 1].map(|side| builder.emit(Operation::Length, &[pair[side]], INT))
}

fn integer_difference(builder: &mut Builder, mode: Mode, pair: &[Atom]) -> Atom {
    match mode {
        Mode::Equal | Mode::Identical => builder.compare(Comparison::NotEqual, pair[0], pair[1]),
        Mode::Total | Mode::Partial => builder.int(IntOperation::Order, pair[0], pair[1]),
    }
}

fn compare_floats(builder: &mut Builder, mode: Mode, pair: &[Atom]) {
    let outcomes = match mode {
        Mode::Equal => &[(Comparison::Equal, 0)][..],
        _ => &[(Comparison::Less, -1), (Comparison::Greater, 1), (Comparison::Equal, 0)],
    };
    for &(comparison, outcome) in outcomes {
        let holds = builder.emit(Operation::FloatCompare(comparison), pair, INT);
        builder.leave_if(holds, |builder| builder.give_back(Atom::Int(outcome)));
    }
    if let Mode::Equal | Mode::Partial = mode {
        return builder.give_back(Atom::Int(1));
    }
    let is_number = [0, 1].map(|side| builder.emit(Operation::FloatCompare(Comparison::Equal), &[pair[side]; 2], INT));
    let difference = builder.int(IntOperation::Subtract, is_number[0], is_number[1]);
    builder.give_back(difference);
}

fn compare_strings(builder: &mut Builder, mode: Mode, pair: &[Atom]) {
    if let Mode::Total | Mode::Partial = mode {
        let difference = builder.emit(Operation::Runtime(RuntimeFunction::StringCompare), pair, INT);
        return builder.give_back(difference);
    }
    let lengths = lengths(builder, pair);
    let difference = integer_difference(builder, mode, &lengths);
    stop_at(builder, difference);
    let same = builder.emit(Operation::Runtime(RuntimeFunction::StringEqual), pair, INT);
    give_back_unless(builder, same);
}
