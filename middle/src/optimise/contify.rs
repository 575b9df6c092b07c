//! A function that is only ever tail-called, and by one other function, becomes a block of that function.
//! Functions that call each other in tail position so become one loop.

use cranelift_entity::{EntityRef, SecondaryMap};

use super::local::tail_calls;
use crate::ir::{Block, Body, Callee, FunctionId, Program, Reach, Role, Transfer, Value};

const LARGEST_RESULT: usize = 1_500;

pub fn contify(program: &mut Program) {
    let reach = Reach::new(program);
    let mut tail_callers = SecondaryMap::<FunctionId, Vec<FunctionId>>::new();
    for &function in &reach.functions {
        for (callee, _) in program.functions[function].body.blocks.values().filter_map(|block| block.tail_call()) {
            if let Callee::Direct(callee) = callee {
                tail_callers[callee].push(function);
            }
        }
    }
    let mut hosts = SecondaryMap::<FunctionId, Option<FunctionId>>::new();
    for &guest in &reach.functions {
        let host_of =
            |&function: &FunctionId| std::iter::successors(Some(function), |&function| hosts[function]).last();
        let mut callers = tail_callers[guest].iter().filter_map(host_of).filter(|&caller| caller != guest);
        let Some(host) = callers.next().filter(|&first| callers.all(|other| other == first)) else { continue };
        let (inner, outer) = (&program.functions[guest], &program.functions[host]);
        if tail_callers[guest].len() == reach.call_counts[guest]
            && !reach.escaping.contains(guest)
            && [inner.role, outer.role] == [Role::Ordinary; 2]
            && inner.body.size() + outer.body.size() <= LARGEST_RESULT
            && is_worth_it(guest, &inner.body, tail_callers[guest].len())
        {
            let inner = inner.body.clone();
            program.edit(host, |_, body| {
                take_in(body, guest, &inner);
                tail_calls::make_loop(host, body);
            });
            hosts[guest] = Some(host);
        }
    }
}

/// A function with one call and no way back is the inliner's business.
fn is_worth_it(guest: FunctionId, body: &Body, calls: usize) -> bool {
    calls > 1 || body.blocks.values().filter_map(|block| block.tail_call()).any(|call| call.0 != Callee::Direct(guest))
}

fn take_in(body: &mut Body, guest: FunctionId, inner: &Body) {
    let (first_value, first_block) = (body.values.len(), body.blocks.len());
    inner.values.values().for_each(|&ty| _ = body.values.push(ty));
    for mut block in inner.blocks.values().cloned() {
        block.rename(|value| Value::new(first_value + value.index()));
        block.terminator.retarget(|target| Block::new(first_block + target.index()));
        body.blocks.push(block);
    }
    for block in
        body.blocks.values_mut().filter(|block| block.terminator.transfer == Transfer::TailCall(Callee::Direct(guest)))
    {
        block.terminator.transfer = Transfer::Jump(Block::new(first_block));
    }
    body.renumber();
}
