//! Closure conversion: gives each kind of closure the code that calls through it will run.
//!
//! A closure points to a table with an entry for each number of arguments. The whole program is known, and so is every
//! way in which closures of a type are called, so a call loads its entry and jumps: nothing tests an arity at run time.

use rustc_hash::FxHashMap;

use crate::ir::{
    Atom, Builder, Callee, ClosureKind, ENTRY, FunctionId, Initialiser, Operation, Program, Reach, Role, Transfer,
    Type, TypeId,
};

/// An entry holds a copy of a function up to this size, which saves a jump.
const LARGEST_COPIED_FUNCTION: usize = 120;

pub fn convert(program: &mut Program) {
    join_initialisers(program);
    // While the tables are empty, a function is reached only through the entries that are made for it.
    program.closure_tables = Some(Default::default());
    let mut reach = Reach::new(program);
    let mut tables = indexmap::IndexMap::<ClosureKind, Vec<Option<FunctionId>>, _>::default();
    let mut by_type = FxHashMap::<TypeId, (Vec<ClosureKind>, Vec<usize>)>::default();
    let mut applications_done = 0;
    loop {
        let missing: Vec<(ClosureKind, usize)> = if let Some(&kind) = reach.closures.get_index(tables.len()) {
            tables.insert(kind, Vec::new());
            let (kinds, counts) = by_type.entry(program.closure_type(kind)).or_default();
            kinds.push(kind);
            counts.iter().map(|&count| (kind, count)).collect()
        } else if let Some(&(ty, count)) = reach.applications.get_index(applications_done) {
            applications_done += 1;
            let (kinds, counts) = by_type.entry(ty).or_default();
            counts.push(count);
            kinds.iter().map(|&kind| (kind, count)).collect()
        } else {
            break;
        };
        for (kind, count) in missing {
            let (entry, table) = (make_entry(program, kind, count), &mut tables[&kind]);
            table.resize(table.len().max(count), None);
            table[count - 1] = Some(entry);
            reach.add_root(program, entry);
        }
    }
    program.closure_tables = Some(tables);
}

fn join_initialisers(program: &mut Program) {
    let read = Reach::new(program).read_globals;
    let mut builder = Builder::new(&[]);
    for Initialiser { function, globals } in std::mem::take(&mut program.initialisers) {
        let values =
            builder.emit_many(Operation::Call(Callee::Direct(function)), &[], &program.functions[function].results);
        for (global, value) in globals.into_iter().zip(values).filter(|pair| read.contains(pair.0)) {
            builder.effect(Operation::SetGlobal(global), &[value]);
        }
    }
    builder.terminate(Transfer::Return, &[]);
    let function = program.declare("main".into(), Vec::new(), Vec::new());
    program.define(function, builder.finish());
    program.initialisers.push(Initialiser { function, globals: Vec::new() });
}

/// The code that applies one kind of closure to `count` arguments, be they too few, just right or too many.
fn make_entry(program: &mut Program, kind: ClosureKind, count: usize) -> FunctionId {
    let target = program.functions[kind.function].clone();
    let mut result = program.closure_type(kind);
    let mut parameters = vec![result];
    for _ in 0..count {
        let Type::Function(parameter, rest) = program.types[result] else { unreachable!("the call is well typed") };
        parameters.push(parameter);
        result = rest;
    }

    let arity = target.parameters.len();
    let is_copied =
        kind.held + count == arity && target.role != Role::Opaque && target.body.size() <= LARGEST_COPIED_FUNCTION;
    let mut builder = if is_copied { Builder::at((*target.body).clone(), ENTRY) } else { Builder::new(&parameters) };
    let copy = is_copied.then(|| builder.body.displace_entry(&parameters));
    let given = builder.parameters();
    let held = target.parameters[..kind.held].iter().enumerate();
    let mut arguments: Vec<Atom> =
        held.map(|(index, &ty)| builder.emit(Operation::Held(index), &given[..1], ty)).collect();
    arguments.extend(&given[1..]);

    if let Some(copy) = copy {
        builder.jump(copy, &arguments);
    } else if arguments.len() == arity {
        builder.terminate(Transfer::TailCall(Callee::Direct(kind.function)), &arguments);
    } else if arguments.len() < arity {
        let closure = builder.emit(Operation::Closure(kind.function), &arguments, result);
        builder.give_back(closure);
    } else {
        let mut rest = arguments.split_off(arity);
        rest.insert(0, builder.call(kind.function, &arguments, target.results[0]));
        builder.terminate(Transfer::TailCall(Callee::Closure), &rest);
    }
    let entry = program.declare(format!("{}:apply{count}", target.name).into(), parameters, vec![result]);
    program.define(entry, builder.finish());
    entry
}
