//! What a call may do to the arena, found over the whole call graph.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Atom, Body, Callee, FunctionId, Instruction, Operation, Program, Reach, Transfer, TypeId};

/// What a call goes to: a function, or any closure of a type with a number of arguments.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Target {
    Function(FunctionId),
    Closures(TypeId, usize),
}

impl Target {
    pub fn of(program: &Program, body: &Body, callee: Callee, arguments: &[Atom]) -> Self {
        match callee {
            Callee::Direct(function) => Self::Function(function),
            Callee::Closure => Self::Closures(program.type_of(body, arguments[0]), arguments.len() - 1),
        }
    }
}

pub struct Effects {
    /// May leave new objects in the arena when it returns.
    pub allocating: FxHashSet<Target>,
    /// May store a pointer into a ref or an array.
    pub storing: FxHashSet<Target>,
    /// Has a way of returning a new object, so it is not worth testing whether its result is an old one.
    pub returning_new: FxHashSet<Target>,
    /// May be one of a cycle of tail calls.
    pub looping: FxHashSet<Target>,
}

/// A property that some targets have, and that passes from callee to caller along some edges.
#[derive(Default)]
struct Property {
    holders: Vec<Target>,
    callers: FxHashMap<Target, Vec<Target>>,
}

impl Property {
    fn passes(&mut self, callee: Target, caller: Target) {
        self.callers.entry(callee).or_default().push(caller);
    }

    fn spread(mut self) -> FxHashSet<Target> {
        let mut found = FxHashSet::default();
        while let Some(target) = self.holders.pop() {
            if found.insert(target) {
                self.holders.extend(self.callers.remove(&target).unwrap_or_default());
            }
        }
        found
    }
}

/// Whether the backend puts a write barrier on this instruction.
pub fn stores_pointer(program: &Program, body: &Body, instruction: &Instruction) -> bool {
    let stored = instruction.arguments.last().and_then(|atom| atom.value());
    matches!(instruction.operation, Operation::RefSet | Operation::ItemSet)
        && stored.is_some_and(|value| program.types.is_pointer(body.values[value]))
}

impl Effects {
    pub fn new(program: &mut Program, reach: &Reach) -> Self {
        let [mut allocating, mut storing, mut returning_new] = std::array::from_fn(|_| Property::default());
        // A call of a closure goes on to an entry of its table as a tail call would.
        let mut tail_calls = Vec::new();
        for (kind, entries) in program.closure_tables.clone().into_iter().flatten() {
            let ty = program.closure_type(kind);
            let entries = (1..).zip(entries).filter_map(|(count, entry)| Some((count, entry?)));
            tail_calls.extend(entries.map(|(count, entry)| (Target::Closures(ty, count), Target::Function(entry))));
        }

        for &function in &reach.functions {
            let (body, caller) = (&program.functions[function].body, Target::Function(function));
            // What is allocated on the way to a failure does not matter.
            let going_on = body.blocks.values().filter(|block| !block.terminator.stops());
            for instruction in going_on.flat_map(|block| &block.instructions) {
                allocating.holders.extend(instruction.operation.allocates().then_some(caller));
                storing.holders.extend(stores_pointer(program, body, instruction).then_some(caller));
                if let Operation::Call(callee) = instruction.operation {
                    let callee = Target::of(program, body, callee, &instruction.arguments);
                    storing.passes(callee, caller);
                    // A call that gives no pointer is about to get a scope, which cleans up after it.
                    if instruction.results.iter().any(|&result| program.types.is_pointer(body.values[result])) {
                        allocating.passes(callee, caller);
                    }
                }
            }
            let own = body.blocks.values().filter_map(|block| block.tail_call());
            tail_calls.extend(own.map(|(callee, arguments)| (caller, Target::of(program, body, callee, arguments))));
            trace_results(program, body, caller, &mut returning_new);
        }
        for property in [&mut allocating, &mut storing, &mut returning_new] {
            tail_calls.iter().for_each(|&(caller, callee)| property.passes(callee, caller));
        }

        let reversed: Vec<_> = tail_calls.iter().map(|&(caller, callee)| (callee, caller)).collect();
        let looping = &leading_to_cycles(&tail_calls) & &leading_to_cycles(&reversed);
        Self {
            allocating: allocating.spread(),
            storing: storing.spread(),
            returning_new: returning_new.spread(),
            looping,
        }
    }
}

/// Follows returned pointers back to the allocations and calls that they come from.
fn trace_results(program: &Program, body: &Body, caller: Target, returning_new: &mut Property) {
    let (definitions, incoming) = (body.definitions(), body.incoming());
    let returns = body.blocks.values().filter(|block| block.terminator.transfer == Transfer::Return);
    let mut pending: Vec<Atom> = returns.flat_map(|block| block.terminator.arguments.clone()).collect();
    let mut seen = FxHashSet::default();
    while let Some(atom) = pending.pop() {
        let Some(value) =
            atom.value().filter(|&value| program.types.is_pointer(body.values[value]) && seen.insert(value))
        else {
            continue;
        };
        match definitions[value].map(|instruction| (instruction.operation, &instruction.arguments)) {
            None => pending.extend(&incoming[value]),
            Some((Operation::Call(callee), arguments)) => {
                returning_new.passes(Target::of(program, body, callee, arguments), caller)
            }
            Some((Operation::Field(..) | Operation::Select, arguments)) => pending.extend(arguments),
            Some((operation, _)) if operation.allocates() || operation == Operation::ReadSlot => {
                returning_new.holders.push(caller)
            }
            Some(_) => {}
        }
    }
}

/// What is left of a graph when nodes that lead nowhere are removed, again and again.
fn leading_to_cycles(edges: &[(Target, Target)]) -> FxHashSet<Target> {
    let (mut ways_on, mut sources) =
        (FxHashMap::<Target, usize>::default(), FxHashMap::<Target, Vec<Target>>::default());
    for &(source, destination) in edges {
        *ways_on.entry(source).or_default() += 1;
        sources.entry(destination).or_default().push(source);
    }
    let mut dead_ends: Vec<Target> = sources.keys().copied().filter(|node| !ways_on.contains_key(node)).collect();
    while let Some(dead_end) = dead_ends.pop() {
        for source in sources.remove(&dead_end).unwrap_or_default() {
            let ways = ways_on.entry(source).or_default();
            *ways -= 1;
            dead_ends.extend((*ways == 0).then_some(source));
        }
    }
    ways_on.into_iter().filter(|node| node.1 > 0).map(|node| node.0).collect()
}
