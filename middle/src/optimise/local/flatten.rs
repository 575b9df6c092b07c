//! A block that takes an object takes its parts instead, so that a tuple which a loop carries, or which two branches
//! make for a join, is never allocated.

use cranelift_entity::SecondaryMap;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::ir::{Atom, Block, Body, Callee, ENTRY, Flow, Instruction, Loops, Operation, Program, Transfer, Value};
use crate::optimise::object::{Definitions, Head, maybe_undefined};

const MOST_PARTS: usize = 16;

/// Parameters that are passed to each other, which are flattened together or not at all.
#[derive(Default)]
struct Web {
    parameters: Vec<Value>,
    heads: Vec<Head>,
    /// The objects that it gets whose parts would have to be loaded.
    unknown: Vec<Atom>,
    /// The greatest loop depth at which an object is made for it, and at which one of its parameters is needed whole.
    made_at: Option<usize>,
    needed_at: Option<usize>,
    is_inspected: bool,
    is_carried: bool,
}

impl Web {
    /// An object that is needed whole is made again there, which must not happen more often than it used to be made.
    fn head(&self, is_product: bool) -> Option<Head> {
        let &[head] = &self.heads[..] else { return None };
        let saves = self.needed_at.is_none() || self.needed_at < self.made_at;
        let breaks_even =
            self.needed_at <= self.made_at && self.is_inspected && !self.is_carried && self.unknown.is_empty();
        let helps = self.made_at.is_some() || self.unknown.is_empty();
        (helps && (saves || breaks_even) && (is_product || self.unknown.is_empty())).then_some(head)
    }
}

pub fn flatten(program: &Program, body: &mut Body) -> bool {
    let mut chosen = IndexMap::<Value, (Head, Vec<Value>), FxBuildHasher>::default();
    let mut doubtful = None;
    for web in webs(program, body) {
        let ty = body.values[web.parameters[0]];
        let Some(head) = web.head(program.types.is_product(ty)) else { continue };
        let types = head.part_types(program, ty);
        let mut unknown = web.unknown.iter().filter_map(|atom| atom.value());
        let can_load = unknown.all(|value| !doubtful.get_or_insert_with(|| maybe_undefined(body)).contains(&value));
        if can_load && (1..=MOST_PARTS).contains(&types.len()) {
            for parameter in web.parameters {
                chosen.insert(parameter, (head, types.iter().map(|&ty| body.values.push(ty)).collect()));
            }
        }
    }
    if chosen.is_empty() {
        return false;
    }
    // The simplifier will fold these reads, and most of the objects that are made again will then be dead.
    for block in body.blocks.keys() {
        if let Transfer::Jump(_) = body.blocks[block].terminator.transfer {
            let passed: Vec<(Value, Atom)> = body.passed_by(&body.blocks[block]).collect();
            body.blocks[block].terminator.arguments.clear();
            for (parameter, argument) in passed {
                let Some((head, parts)) = chosen.get(&parameter) else {
                    body.blocks[block].terminator.arguments.push(argument);
                    continue;
                };
                for (index, &part) in parts.iter().enumerate() {
                    let read = body.values.push(body.values[part]);
                    body.blocks[block].instructions.push(Instruction::new(&[read], head.read(index), &[argument]));
                    body.blocks[block].terminator.arguments.push(read.into());
                }
            }
        }
    }
    body.redefine_where_used(|_, value| {
        chosen.get(&value).map(|(head, parts)| (head.make(), parts.iter().map(|&part| part.into()).collect()))
    });
    for block in body.blocks.values_mut() {
        let parts = |parameter| chosen.get(&parameter).map_or(vec![parameter], |chosen| chosen.1.clone());
        block.parameters = block.parameters.iter().copied().flat_map(parts).collect();
    }
    true
}

fn webs(program: &Program, body: &Body) -> Vec<Web> {
    let joins = body.blocks.iter().filter(|block| block.0 != ENTRY);
    let mut parameters = joins
        .flat_map(|block| &block.1.parameters)
        .filter(|&&value| program.types.is_pointer(body.values[value]))
        .peekable();
    if parameters.peek().is_none() {
        return Vec::new();
    }
    let (definitions, incoming, homes, flow) = (body.definitions(), body.incoming(), body.homes(), Flow::new(body));
    let loops = Loops::new(body, &flow);
    let mut passed_to = SecondaryMap::<Value, Vec<Value>>::new();
    for (parameter, argument) in body.blocks.values().flat_map(|block| body.passed_by(block)) {
        argument.value().into_iter().for_each(|value| passed_to[value].push(parameter));
    }

    let (mut webs, mut web_of) = (Vec::new(), FxHashMap::<Value, usize>::default());
    for &first in parameters {
        let (mut web, mut pending) = (Web::default(), vec![first]);
        while let Some(parameter) = pending.pop() {
            if web_of.contains_key(&parameter) {
                continue;
            }
            web_of.insert(parameter, webs.len());
            web.parameters.push(parameter);
            web.is_carried |= flow.is_loop_header(homes[parameter]);
            pending.extend(&passed_to[parameter]);
            for &argument in &incoming[parameter] {
                match (argument, definitions.object(program, argument)) {
                    (Atom::Value(value), _) if !incoming[value].is_empty() => pending.push(value),
                    (Atom::Undefined(_), _) => {}
                    (_, Some((head, _))) => {
                        web.heads.extend((web.heads.len() < 2 && !web.heads.contains(&head)).then_some(head));
                        web.made_at = web.made_at.max(argument.value().map(|value| loops.depth(homes[value])));
                    }
                    _ => web.unknown.push(argument),
                }
            }
        }
        webs.extend((!web.parameters.is_empty()).then_some(web));
    }
    note_uses(body, &loops, &web_of, &mut webs);
    webs
}

fn note_uses(body: &Body, loops: &Loops, web_of: &FxHashMap<Value, usize>, webs: &mut [Web]) {
    let mut note = |block: Block, arguments: &[Atom], inspects_first: bool| {
        for (index, argument) in arguments.iter().enumerate() {
            let Some(&web) = argument.value().and_then(|value| web_of.get(&value)) else { continue };
            match inspects_first && index == 0 {
                true => webs[web].is_inspected = true,
                false => webs[web].needed_at = webs[web].needed_at.max(Some(loops.depth(block))),
            }
        }
    };
    for (block, data) in body.blocks.iter() {
        for Instruction { operation, arguments, .. } in &data.instructions {
            note(
                block,
                arguments,
                matches!(
                    operation,
                    Operation::Tag | Operation::Field(..) | Operation::Held(_) | Operation::Call(Callee::Closure)
                ),
            );
        }
        if !matches!(data.terminator.transfer, Transfer::Jump(_)) {
            note(block, &data.terminator.arguments, data.terminator.transfer == Transfer::TailCall(Callee::Closure));
        }
    }
}
