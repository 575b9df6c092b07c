//! Variables, functions and applications. A known function with all of its arguments is a direct, uncurried call.

use lwc_frontend::core_ir::{Expression, ExpressionKind};

use super::Translator;
use super::templates::Binding;
use crate::ir::{Atom, Callee, ClosureKind, Operation, StaticKind, Transfer};

/// A function and the arguments that it has so far, which may be too few or too many.
pub struct Call {
    callee: Callee,
    arguments: Vec<Atom>,
}

impl<'a> Translator<'_, 'a> {
    /// Evaluates all but the last application.
    pub fn call(&mut self, expression: &'a Expression) -> Call {
        let of_value = |value| Call { callee: Callee::Closure, arguments: vec![value] };
        match &expression.kind {
            ExpressionKind::Variable(variable, types) => match self.look_up(*variable) {
                Binding::Atom(value) => of_value(value),
                Binding::Template { template, member, held } => {
                    let function = self.instance(template, member, types, expression.span);
                    Call { callee: Callee::Direct(function), arguments: held.to_vec() }
                }
            },
            ExpressionKind::Lambda(..) => {
                let (function, held) = self.anonymous_function(expression);
                Call { callee: Callee::Direct(function), arguments: held.to_vec() }
            }
            ExpressionKind::Apply(function, arguments) => {
                let mut call = self.call(function);
                if self.is_ready(&call) {
                    call = of_value(self.finish_call(call));
                }
                call.arguments.extend(self.values(arguments));
                call
            }
            _ => of_value(self.value(expression)),
        }
    }

    /// Whether there are enough arguments for some code to run.
    fn is_ready(&self, call: &Call) -> bool {
        match call.callee {
            Callee::Direct(function) => call.arguments.len() >= self.mono.program.functions[function].parameters.len(),
            Callee::Closure => call.arguments.len() > 1,
        }
    }

    /// With too many arguments, calls the function, which leaves its result to take the others.
    fn saturate(&mut self, mut call: Call) -> Call {
        let Callee::Direct(id) = call.callee else { return call };
        let function = &self.mono.program.functions[id];
        if call.arguments.len() <= function.parameters.len() {
            return call;
        }
        let mut rest = call.arguments.split_off(function.parameters.len());
        rest.insert(0, self.builder.call(id, &call.arguments, function.results[0]));
        Call { callee: Callee::Closure, arguments: rest }
    }

    pub fn finish_call(&mut self, call: Call) -> Atom {
        if self.is_ready(&call) {
            let Call { callee, arguments } = self.saturate(call);
            let result = self.mono.program.call_results(&self.builder.body, callee, &arguments)[0];
            return self.builder.emit(Operation::Call(callee), &arguments, result);
        }
        let Callee::Direct(function) = call.callee else { return call.arguments[0] };
        let ty = self.mono.program.closure_type(ClosureKind { function, held: call.arguments.len() });
        if call.arguments.iter().all(|argument| argument.is_constant()) {
            return self.mono.program.statics.intern(ty, StaticKind::Closure(function), &call.arguments);
        }
        self.builder.emit(Operation::Closure(function), &call.arguments, ty)
    }

    pub fn finish_tail_call(&mut self, call: Call) {
        if self.is_ready(&call) {
            let Call { callee, arguments } = self.saturate(call);
            self.builder.terminate(Transfer::TailCall(callee), &arguments);
        } else {
            let closure = self.finish_call(call);
            self.builder.give_back(closure);
        }
    }
}
