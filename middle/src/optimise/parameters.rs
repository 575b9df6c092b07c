//! Removes the parameters that a function never uses, such as a dictionary's spare fields, and those for which every
//! caller passes the same constant.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::worker;
use crate::ir::{
    Atom, Body, Builder, Callee, ENTRY, FunctionId, Operation, Program, Reach, Role, Transfer, TypeId, Value,
};

/// What the callers seen so far pass.
#[derive(Clone, Copy, PartialEq)]
enum Passed {
    Nothing,
    Always(Atom),
    Various,
}

pub fn prune(program: &mut Program, specialise: bool) {
    let reach = Reach::new(program);
    let mut passed = SecondaryMap::<FunctionId, Vec<Passed>>::new();
    for &caller in &reach.functions {
        let body = &program.functions[caller].body;
        for (callee, arguments) in body.calls() {
            let Callee::Direct(callee) = callee else { continue };
            passed[callee].resize(
                arguments.len(),
                if reach.escaping.contains(callee) { Passed::Various } else { Passed::Nothing },
            );
            for (index, (&argument, passed)) in arguments.iter().zip(&mut passed[callee]).enumerate() {
                let is_known = argument.is_constant() && (specialise || !program.statics.has_function(argument));
                *passed = match *passed {
                    _ if callee == caller && argument == body.parameters()[index].into() => continue,
                    Passed::Nothing if is_known => Passed::Always(argument),
                    Passed::Always(constant) if constant == argument => continue,
                    _ => Passed::Various,
                };
            }
        }
    }
    for function in reach.functions {
        let data = &program.functions[function];
        if data.role != Role::Ordinary || passed[function].is_empty() {
            continue;
        }
        let used = used_values(function, &data.body);
        let fixed = data.body.parameters().iter().zip(&passed[function]).map(|(&parameter, passed)| match *passed {
            Passed::Always(constant) => Some(constant),
            _ => (!used.contains(parameter)).then_some(Atom::Undefined(data.body.values[parameter])),
        });
        let fixed: Vec<Option<Atom>> = fixed.collect();
        if fixed.iter().any(Option::is_some) {
            split(program, function, &fixed);
        }
    }
}

/// Handing a parameter on to the function itself, in the same place, is no use of it.
fn used_values(function: FunctionId, body: &Body) -> EntitySet<Value> {
    let mut used = EntitySet::new();
    for block in body.blocks.values() {
        let is_recursion = |operation| operation == Operation::Call(Callee::Direct(function));
        let steps =
            block.instructions.iter().map(|instruction| (is_recursion(instruction.operation), &instruction.arguments));
        for (is_recursion, arguments) in steps.chain([(false, &block.terminator.arguments)]) {
            let values = arguments.iter().enumerate().filter_map(|(index, atom)| Some((index, atom.value()?)));
            used.extend(
                values.filter(|&(index, value)| !is_recursion || body.parameters()[index] != value).map(|pair| pair.1),
            );
        }
    }
    used
}

/// The wrapper ignores a constant argument, which is right for every call that there is.
fn split(program: &mut Program, function: FunctionId, fixed: &[Option<Atom>]) {
    let worker = worker::copy(program, function);
    let kept = |index: &usize| fixed[*index].is_none();
    let types: Vec<TypeId> =
        (0..fixed.len()).filter(kept).map(|index| program.functions[function].parameters[index]).collect();
    program.edit(worker, |_, body| {
        let mut builder = Builder::at(std::mem::take(body), ENTRY);
        let rest = builder.body.displace_entry(&types);
        let mut parameters = builder.parameters().into_iter();
        let arguments: Vec<Atom> = fixed.iter().filter_map(|fixed| fixed.or_else(|| parameters.next())).collect();
        builder.jump(rest, &arguments);
        *body = builder.finish();
    });
    program.functions[worker].parameters = types;
    worker::wrap(program, function, |_, builder| {
        let parameters = builder.parameters();
        let arguments: Vec<Atom> = (0..fixed.len()).filter(kept).map(|index| parameters[index]).collect();
        builder.terminate(Transfer::TailCall(Callee::Direct(worker)), &arguments);
    });
}
