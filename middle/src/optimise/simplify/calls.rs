//! What becomes of a call: a known closure is called directly, and a known function is inlined or specialised.

use super::Simplifier;
use super::rebuild::Rebuilder;
use super::shape::{Shape, Shaper};
use super::summary::Summary;
use crate::ir::{Atom, Builder, Callee, ClosureKind, ENTRY, FunctionId, Operation, Program, Role, Transfer, TypeId};
use crate::optimise::object::{Definitions, Head};

/// The largest function that is inlined: anywhere; where it inspects or calls an argument that is known; where this is
/// its only call; and where that only call gives it an object, which may then never have to be made.
const ANYWHERE: usize = 30;
const WITH_KNOWN_ARGUMENT: usize = 60;
const AT_ONLY_CALL: usize = 200;
const AT_ONLY_CALL_WITH_OBJECT: usize = 800;

/// Past this much inlined code in one walk, only what is about as small as its call is inlined. It bounds the growth of
/// a function, on which register allocation would otherwise take more than linear time.
const INLINING_BUDGET: usize = 2_000;
const AS_SMALL_AS_A_CALL: usize = 6;
/// Inlining through a function that is stored in a constant, and applied to that constant, would never end.
const DEEPEST_INLINING: usize = 16;
/// A combinator that is nested in itself can double the code at each level. Deeper ones are specialised, and so shared.
const MOST_NESTED_INLININGS: usize = 2;

const MOST_UNBOXED_PARTS: usize = 6;
const MOST_LEAVES: usize = 40;
/// A recursion that calls itself with ever larger functions is followed this far.
const MOST_NESTED_COPIES: usize = 4;

impl Simplifier {
    /// Whether a call that was left as it is might be treated otherwise now.
    pub(super) fn deserves_another_look(&mut self, program: &mut Program, callee: FunctionId) -> bool {
        program.functions[callee].role == Role::Wrapper || {
            let summary = self.summary(program, callee);
            self.round.rebuilt.contains(callee)
                || self.round.called_once.contains(&callee)
                    && !summary.calls_itself
                    && summary.size <= AT_ONLY_CALL_WITH_OBJECT
        }
    }

    /// The copy of `function` for arguments of these shapes. It takes their leaves.
    fn specialised(
        &mut self,
        program: &mut Program,
        function: FunctionId,
        shapes: Vec<Shape>,
        leaves: Vec<TypeId>,
    ) -> Option<FunctionId> {
        let key = (function, shapes);
        if let Some(&copy) = self.copies.get(&key) {
            return Some(copy);
        }
        let (source, original) = (program.functions[function].clone(), self.originals[function].unwrap_or(function));
        if self.round.being_copied.iter().filter(|&&other| other == original).count() >= MOST_NESTED_COPIES {
            return None;
        }
        self.copy_budget = self.copy_budget.checked_sub(source.body.size())?;
        let mut builder = Builder::at((*source.body).clone(), ENTRY);
        let rest = builder.body.displace_entry(&leaves);
        let parameters = builder.parameters();
        let arguments: Vec<Atom> = key.1.iter().map(|shape| shape.build(&mut builder, &parameters)).collect();
        builder.jump(rest, &arguments);

        let copy = program.declare(source.name, leaves, source.results);
        program.define(copy, builder.finish());
        self.copies.insert(key, copy);
        self.originals[copy] = Some(original);
        self.round.being_copied.push(original);
        self.visit(program, copy);
        self.round.being_copied.pop();
        Some(copy)
    }
}

impl Rebuilder<'_> {
    /// Gives the results, unless control does not come back.
    pub fn call(&mut self, callee: Callee, arguments: &[Atom], is_tail: bool) -> Option<Vec<Atom>> {
        match callee {
            Callee::Direct(function) => self.call_function(function, arguments, is_tail),
            Callee::Closure => match self.definitions.object(self.program, arguments[0]) {
                Some((Head::Closure(function, _), held)) => {
                    self.apply(function, [held, &arguments[1..]].concat(), is_tail)
                }
                _ => self.keep_call(callee, arguments, is_tail),
            },
        }
    }

    fn apply(&mut self, function: FunctionId, mut arguments: Vec<Atom>, is_tail: bool) -> Option<Vec<Atom>> {
        let arity = self.program.functions[function].parameters.len();
        if arguments.len() == arity {
            return self.call_function(function, &arguments, is_tail);
        }
        if arguments.len() > arity {
            let rest = arguments.split_off(arity);
            let result = self.call_function(function, &arguments, false)?;
            return self.call(Callee::Closure, &[result, rest].concat(), is_tail);
        }
        let ty = self.program.closure_type(ClosureKind { function, held: arguments.len() });
        let closure = self.emit(Operation::Closure(function), &arguments, ty);
        if is_tail {
            self.builder.give_back(closure);
        }
        (!is_tail).then(|| vec![closure])
    }

    fn keep_call(&mut self, callee: Callee, arguments: &[Atom], is_tail: bool) -> Option<Vec<Atom>> {
        if is_tail {
            self.builder.terminate(Transfer::TailCall(callee), arguments);
            return None;
        }
        let results = self.program.call_results(&self.builder.body, callee, arguments);
        Some(self.builder.emit_many(Operation::Call(callee), arguments, &results))
    }

    fn call_function(&mut self, function: FunctionId, arguments: &[Atom], is_tail: bool) -> Option<Vec<Atom>> {
        let may_inline = self.depth < DEEPEST_INLINING && function != self.function;
        match self.program.functions[function].role {
            Role::Wrapper if may_inline => return self.inline(function, arguments, is_tail),
            Role::Wrapper | Role::Opaque => return self.keep_call(Callee::Direct(function), arguments, is_tail),
            Role::Ordinary => {}
        }
        let summary = self.simplifier.summary(self.program, function);
        if !summary.returns && summary.size > AS_SMALL_AS_A_CALL {
            self.keep_call(Callee::Direct(function), arguments, false);
            self.builder.terminate(Transfer::Unreachable, &[]);
            return None;
        }
        if summary.must_pass_dictionary {
            return self.keep_call(Callee::Direct(function), arguments, is_tail);
        }
        // The arena is released after a call that gives no pointer, so one that may leave much garbage must stay a
        // call. Where that depends on the functions that it is given, only a copy for them can tell.
        let results = &self.program.functions[function].results;
        let is_released = !is_tail && !results.iter().any(|&ty| self.program.types.is_pointer(ty));
        let is_in_doubt = is_released && summary.allocates && summary.parameters.iter().any(|usage| usage.is_called);
        let copy = if is_in_doubt { self.specialise(function, &summary, arguments) } else { None };
        let must_stay = copy.is_some() || is_released && summary.allocates_freely;
        if may_inline && !must_stay && self.is_worth_inlining(function, &summary, arguments) {
            self.inlined += summary.size;
            self.simplifier.round.called_once.remove(&function);
            return self.inline(function, arguments, is_tail);
        }
        let Some((copy, leaves)) = copy.or_else(|| self.specialise(function, &summary, arguments)) else {
            return self.keep_call(Callee::Direct(function), arguments, is_tail);
        };
        // The copy may be small enough to inline.
        self.depth += 1;
        let results = self.call_function(copy, &leaves, is_tail);
        self.depth -= 1;
        results
    }

    fn inline(&mut self, function: FunctionId, arguments: &[Atom], is_tail: bool) -> Option<Vec<Atom>> {
        self.depth += 1;
        self.being_inlined.push(function);
        let results = self.copy(function, arguments, is_tail);
        self.being_inlined.pop();
        self.depth -= 1;
        results
    }

    fn is_worth_inlining(&self, function: FunctionId, summary: &Summary, arguments: &[Atom]) -> bool {
        let round = &self.simplifier.round;
        if !round.finished.contains(function)
            || summary.calls_itself
            || self.being_inlined.iter().filter(|&&outer| outer == function).count() >= MOST_NESTED_INLININGS
        {
            return false;
        }
        let is_known = |argument: Atom| {
            matches!(argument, Atom::Int(_)) || self.definitions.object(self.program, argument).is_some()
        };
        let mut used =
            arguments.iter().zip(&summary.parameters).filter(|(_, usage)| usage.is_called || usage.is_inspected);
        let uses_known =
            used.any(|(&argument, _)| is_known(argument) && !(summary.has_loop && matches!(argument, Atom::Int(_))));
        let is_made_here = |&argument: &Atom| {
            self.definitions.defining(argument).is_some_and(|made| made.0.allocates() && made.0.is_removable())
        };
        let largest = match round.called_once.contains(&function) {
            _ if self.inlined > INLINING_BUDGET && summary.calls > 1 => 0,
            _ if self.inlined > INLINING_BUDGET => AS_SMALL_AS_A_CALL,
            true if arguments.iter().any(is_made_here) => AT_ONLY_CALL_WITH_OBJECT,
            true => AT_ONLY_CALL,
            false if uses_known => WITH_KNOWN_ARGUMENT,
            false => ANYWHERE,
        };
        summary.size <= largest
    }

    /// Looks for a copy of the function that knows the functions among its arguments, and takes unboxed those that it
    /// only takes apart. Gives that with its arguments.
    fn specialise(
        &mut self,
        function: FunctionId,
        summary: &Summary,
        arguments: &[Atom],
    ) -> Option<(FunctionId, Vec<Atom>)> {
        if self.depth >= DEEPEST_INLINING {
            return None;
        }
        let mut shaper = Shaper::new(self.program, &self.definitions, &self.builder.body);
        let mut shapes = Vec::new();
        for (&argument, usage) in arguments.iter().zip(&summary.parameters) {
            let ty = self.type_of(argument);
            let mut shape =
                if usage.is_called && self.simplifier.specialise { shaper.with_functions(argument) } else { None };
            let is_constant_structure = argument.is_constant() && !self.program.types.is_product(ty);
            if shape.is_none() && usage.is_inspected && !usage.escapes && !is_constant_structure {
                shape = shaper.outermost(argument, ty, MOST_UNBOXED_PARTS);
            }
            shapes.push(shape.unwrap_or_else(|| shaper.leaf(argument)));
        }
        let leaves = shaper.leaves;
        if shapes.iter().all(|shape| matches!(shape, Shape::Leaf(_))) || leaves.len() > MOST_LEAVES {
            return None;
        }
        let types = leaves.iter().map(|&leaf| self.type_of(leaf)).collect();
        Some((self.simplifier.specialised(self.program, function, shapes, types)?, leaves))
    }
}
