//! What a caller needs to know of a function to decide whether to inline or specialise it.

use cranelift_entity::SecondaryMap;

use super::Simplifier;
use crate::ir::{
    Atom, Body, Callee, Flow, FunctionId, Instruction, Loops, Operation, Program, Transfer, Type, TypeId, Types, Value,
};

/// What may become of a parameter.
#[derive(Clone, Copy, Default)]
pub struct Usage {
    /// It, or a part of it, may be called.
    pub is_called: bool,
    /// It is taken apart or tested.
    pub is_inspected: bool,
    /// It is needed whole.
    pub escapes: bool,
}

const ANY_USE: Usage = Usage { is_called: true, is_inspected: false, escapes: true };

pub struct Summary {
    pub size: usize,
    pub parameters: Vec<Usage>,
    pub calls: usize,
    pub calls_itself: bool,
    pub has_loop: bool,
    pub returns: bool,
    pub allocates: bool,
    /// It may leave any amount of garbage, rather than a few objects.
    pub allocates_freely: bool,
    /// It takes a function, or a record with one, and may call it, and specialisation is off.
    pub must_pass_dictionary: bool,
}

impl Summary {
    pub fn new(simplifier: &Simplifier, program: &Program, function: FunctionId) -> Self {
        let body = &*program.functions[function].body;
        let parameters = parameter_usage(simplifier, function, body);
        let mut typed = parameters.iter().zip(&program.functions[function].parameters);
        let must_pass_dictionary = !simplifier.specialise
            && typed.any(|(usage, &ty)| usage.is_called && holds_function(&program.types, ty, 3));
        let callee_allocates = |callee| match callee {
            Callee::Direct(callee) => {
                callee != function && simplifier.summaries[callee].as_ref().is_none_or(|summary| summary.allocates)
            }
            Callee::Closure => true,
        };
        let mut summary = Self {
            size: body.size(),
            parameters,
            calls: body.calls().count(),
            calls_itself: body.calls().any(|call| call.0 == Callee::Direct(function)),
            has_loop: body.has_loop(),
            returns: body
                .blocks
                .values()
                .any(|block| matches!(block.terminator.transfer, Transfer::Return | Transfer::TailCall(_))),
            allocates: body.blocks.values().filter_map(|block| block.tail_call()).any(|call| callee_allocates(call.0)),
            allocates_freely: false,
            must_pass_dictionary,
        };
        let loops = summary.has_loop.then(|| Loops::new(body, &Flow::new(body)));
        for (block, data) in body.blocks.iter().filter(|block| !block.1.terminator.stops()) {
            for Instruction { operation, results, .. } in &data.instructions {
                let gives_pointer = results.iter().any(|&result| program.types.is_pointer(body.values[result]));
                let allocates = operation.allocates()
                    || matches!(*operation, Operation::Call(callee) if gives_pointer && callee_allocates(callee));
                let is_small = matches!(
                    operation,
                    Operation::Construct(_)
                        | Operation::Closure(_)
                        | Operation::RefNew
                        | Operation::Call(Callee::Closure)
                );
                let is_repeated = loops.as_ref().is_some_and(|loops| loops.innermost(block).is_some())
                    && *operation != Operation::Call(Callee::Closure);
                summary.allocates |= allocates;
                summary.allocates_freely |= allocates && (is_repeated || !is_small);
            }
        }
        summary
    }
}

pub fn holds_function(types: &Types, ty: TypeId, depth: usize) -> bool {
    match &types[ty] {
        Type::Function(..) => true,
        Type::Data(variants) if depth > 0 && variants.len() == 1 => {
            variants[0].fields.iter().any(|&field| holds_function(types, field, depth - 1))
        }
        _ => false,
    }
}

/// Works backward from uses. It only guides choices, so two sweeps are enough for loops and recursion.
fn parameter_usage(simplifier: &Simplifier, function: FunctionId, body: &Body) -> Vec<Usage> {
    let mut uses = Uses { simplifier, function, body, usage: SecondaryMap::new() };
    for block in body.blocks.values().rev().chain(body.blocks.values().rev()) {
        match block.terminator.transfer {
            Transfer::Jump(_) => {
                body.passed_by(block).for_each(|(parameter, argument)| {
                    uses.add(argument, Usage { escapes: true, ..uses.usage[parameter] })
                });
            }
            Transfer::TailCall(callee) => uses.call(callee, &block.terminator.arguments),
            Transfer::Switch(..) => {
                uses.add(block.terminator.arguments[0], Usage { is_inspected: true, ..Usage::default() })
            }
            _ => block.terminator.arguments.iter().for_each(|&argument| uses.add(argument, ANY_USE)),
        }
        for Instruction { operation, arguments, results } in block.instructions.iter().rev() {
            let is_called = results.iter().any(|&result| uses.usage[result].is_called);
            let usage = match *operation {
                Operation::Call(callee) => {
                    uses.call(callee, arguments);
                    continue;
                }
                Operation::Tag | Operation::Field(..) | Operation::Held(_) => {
                    Usage { is_called, is_inspected: true, escapes: false }
                }
                Operation::Closure(_) => ANY_USE,
                Operation::Construct(_) => Usage { is_called, ..ANY_USE },
                _ => Usage { is_called: false, ..ANY_USE },
            };
            arguments.iter().for_each(|&argument| uses.add(argument, usage));
        }
    }
    body.parameters().iter().map(|&parameter| uses.usage[parameter]).collect()
}

struct Uses<'a> {
    simplifier: &'a Simplifier,
    function: FunctionId,
    body: &'a Body,
    usage: SecondaryMap<Value, Usage>,
}

impl Uses<'_> {
    fn add(&mut self, atom: Atom, more: Usage) {
        if let Atom::Value(value) = atom {
            let usage = &mut self.usage[value];
            usage.is_called |= more.is_called;
            usage.is_inspected |= more.is_inspected;
            usage.escapes |= more.escapes;
        }
    }

    fn call(&mut self, callee: Callee, arguments: &[Atom]) {
        for (index, &argument) in arguments.iter().enumerate() {
            let usage = match callee {
                Callee::Closure if index == 0 => Usage { is_called: true, ..Usage::default() },
                Callee::Closure => ANY_USE,
                Callee::Direct(callee) if callee == self.function => self.usage[self.body.parameters()[index]],
                Callee::Direct(callee) => {
                    self.simplifier.summaries[callee].as_ref().map_or(ANY_USE, |summary| summary.parameters[index])
                }
            };
            self.add(argument, usage);
        }
    }
}
