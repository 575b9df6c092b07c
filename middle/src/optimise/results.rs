//! A function that makes a tuple, a record, an option or a closure only to return it returns its parts in registers.
//! Its wrapper makes the object, and where the caller takes it apart at once, the simplifier sees that.

use cranelift_entity::SecondaryMap;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::object::{Definitions, Head};
use super::worker;
use crate::ir::{Atom, Builder, Callee, ENTRY, FunctionId, INT, Operation, Program, Reach, Role, Transfer, TypeId};

/// Cranelift returns six integers in registers on aarch64, and eight on x86-64.
const MOST_RESULTS: usize = 6;

/// How one result is returned: its tag if it can have several heads, then the parts of each head in turn.
#[derive(Clone, PartialEq)]
struct Unboxing {
    position: usize,
    heads: Vec<Head>,
}

/// What a function's own returns allow.
#[derive(Clone, Default)]
struct Candidate {
    /// The closure that it returns, if the result is one.
    closure: Option<Head>,
    makes_object: bool,
    /// The functions that it tail-calls, which must be unboxed alike so that the calls stay tail calls.
    tail_called: Vec<FunctionId>,
    /// The functions whose results it returns after doing more.
    passed_on: Vec<FunctionId>,
}

pub fn unbox(program: &mut Program) {
    let reach = Reach::new(program);
    let mut chosen = IndexMap::<FunctionId, Unboxing, FxBuildHasher>::default();
    for position in 0..MOST_RESULTS {
        let is_free = |&function: &FunctionId| !chosen.contains_key(&function) && reach.call_counts[function] > 0;
        let functions = reach.functions.iter().copied().filter(is_free);
        let candidates =
            functions.filter_map(|function| Some((function, candidate(program, function, position)?))).collect();
        for (function, candidate) in consistent(candidates) {
            let variants = program.types.variants(program.functions[function].results[position]).len();
            let heads = candidate.closure.map_or_else(|| (0..variants).map(Head::Variant).collect(), |head| vec![head]);
            chosen.insert(function, Unboxing { position, heads });
        }
    }
    let mut workers = SecondaryMap::new();
    chosen.keys().for_each(|&function| workers[function] = Some(worker::copy(program, function)));
    for (&function, unboxing) in &chosen {
        split(program, function, unboxing, &workers);
    }
}

fn candidate(program: &Program, function: FunctionId, position: usize) -> Option<Candidate> {
    let data = &program.functions[function];
    let (&ty, types) = (data.results.get(position)?, &program.types);
    if data.role != Role::Ordinary || !types.is_pointer(ty) || types.content(ty).is_some() || types.contains_itself(ty)
    {
        return None;
    }
    let (variants, definitions, mut candidate) = (types.variants(ty), data.body.definitions(), Candidate::default());
    for block in data.body.blocks.values() {
        let result = match block.terminator.transfer {
            Transfer::Return => block.terminator.arguments[position],
            Transfer::TailCall(Callee::Direct(callee)) if !variants.is_empty() => {
                candidate.tail_called.push(callee);
                continue;
            }
            Transfer::TailCall(_) => return None,
            _ => continue,
        };
        // Beside other results, one that is not made here may be undefined, and cannot be read.
        let can_be_read = data.results.len() == 1 && !variants.is_empty();
        match (definitions.object(program, result), definitions.defining(result)) {
            (Some((head @ Head::Closure(..), _)), _) if *candidate.closure.get_or_insert(head) != head => return None,
            (Some(_), _) => candidate.makes_object |= variants.is_empty() || !result.is_constant(),
            _ if matches!(result, Atom::Undefined(_)) => {}
            (_, Some((Operation::Call(Callee::Direct(callee)), _)))
                if can_be_read && program.functions[callee].results == [ty] =>
            {
                candidate.passed_on.push(callee);
            }
            (_, None) if can_be_read => {}
            _ => return None,
        }
    }
    let parts = match candidate.closure {
        Some(head) => head.part_types(program, ty).len(),
        None if variants.is_empty() => return None,
        None => usize::from(variants.len() > 1) + variants.iter().map(|variant| variant.fields.len()).sum::<usize>(),
    };
    (data.results.len() - 1 + parts <= MOST_RESULTS).then_some(candidate)
}

/// Keeps the candidates that depend only on others that are kept, and that lead to some object being made.
fn consistent(
    mut candidates: IndexMap<FunctionId, Candidate, FxBuildHasher>,
) -> IndexMap<FunctionId, Candidate, FxBuildHasher> {
    let mut dependents = SecondaryMap::<FunctionId, Vec<FunctionId>>::new();
    for (&function, candidate) in &candidates {
        candidate.tail_called.iter().chain(&candidate.passed_on).for_each(|&callee| dependents[callee].push(function));
    }
    let mut makers: Vec<FunctionId> =
        candidates.iter().filter(|pair| pair.1.makes_object).map(|pair| *pair.0).collect();
    while let Some(maker) = makers.pop() {
        makers.extend(
            dependents[maker].iter().filter(|&caller| !std::mem::replace(&mut candidates[caller].makes_object, true)),
        );
    }
    candidates.retain(|_, candidate| candidate.makes_object);
    let mut lost: Vec<FunctionId> = dependents.keys().filter(|function| !candidates.contains_key(function)).collect();
    while let Some(function) = lost.pop() {
        lost.extend(dependents[function].iter().filter(|&caller| candidates.swap_remove(caller).is_some()));
    }
    candidates
}

fn split(
    program: &mut Program,
    function: FunctionId,
    unboxing: &Unboxing,
    workers: &SecondaryMap<FunctionId, Option<FunctionId>>,
) {
    let worker_of = |function: FunctionId| workers[function].expect("what is tail-called is unboxed too");
    let (Unboxing { position, heads }, worker) = (unboxing, worker_of(function));
    let ty = program.functions[function].results[*position];
    let parts: Vec<Vec<TypeId>> = heads.iter().map(|head| head.part_types(program, ty)).collect();
    let has_tag = heads.len() > 1;
    let flat: Vec<TypeId> = has_tag.then_some(INT).into_iter().chain(parts.concat()).collect();
    let place = |index: usize| {
        let start = usize::from(has_tag) + parts[..index].iter().map(Vec::len).sum::<usize>();
        start..start + parts[index].len()
    };
    program.functions[worker].results.splice(*position..=*position, flat.iter().copied());

    program.edit(worker, |_, body| {
        let mut builder = Builder::at(std::mem::take(body), ENTRY);
        for block in builder.body.blocks.keys() {
            let terminator = &mut builder.body.blocks[block].terminator;
            if let Transfer::TailCall(Callee::Direct(callee)) = &mut terminator.transfer {
                *callee = worker_of(*callee);
            } else if terminator.transfer == Transfer::Return {
                let results = terminator.arguments.to_vec();
                builder.enter(block);
                let tag = if has_tag { builder.emit(Operation::Tag, &[results[*position]], INT) } else { Atom::UNIT };
                for (index, case) in builder.switch(tag, heads.len()).into_iter().enumerate() {
                    builder.enter(case);
                    let mut unboxed: Vec<Atom> = flat.iter().map(|&ty| Atom::Undefined(ty)).collect();
                    unboxed[..usize::from(has_tag)].fill(Atom::Int(index as i64));
                    for (part, slot) in place(index).enumerate() {
                        unboxed[slot] = builder.emit(heads[index].read(part), &[results[*position]], flat[slot]);
                    }
                    builder.terminate(
                        Transfer::Return,
                        &[&results[..*position], &unboxed, &results[position + 1..]].concat(),
                    );
                }
            }
        }
        *body = builder.finish();
    });

    worker::wrap(program, function, |program, builder| {
        let results = builder.emit_many(
            Operation::Call(Callee::Direct(worker)),
            &builder.parameters(),
            &program.functions[worker].results,
        );
        let (before, unboxed, after) =
            (&results[..*position], &results[*position..][..flat.len()], &results[position + flat.len()..]);
        for (index, case) in
            builder.switch(unboxed.first().copied().unwrap_or(Atom::UNIT), heads.len()).into_iter().enumerate()
        {
            builder.enter(case);
            let (head, parts) = (heads[index], &unboxed[place(index)]);
            let object = head.constant(program, ty, parts).unwrap_or_else(|| builder.emit(head.make(), parts, ty));
            builder.terminate(Transfer::Return, &[before, &[object], after].concat());
        }
    });
}
