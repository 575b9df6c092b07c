//! Decides where the arena gives memory back: after a call, at the end of a loop's round, and before a tail call that
//! may be part of a loop. It runs last, because it must see the stores and allocations that will really happen.
//!
//! What such a *scope* allocated can be reached afterwards in two ways only: through the values that leave it, and
//! through a store into an older cell. The release tests the first, if types and definitions do not settle it. For the
//! second, a scope that may store keeps a boundary in the arena's state, which the write barrier raises
//! (`Enter`, `Release`, `Leave`). One that cannot store just remembers the top (`Mark`, `ReleaseTo`).

mod effects;

use cranelift_entity::SecondaryMap;

use crate::ir::{
    ADDRESS, Atom, Block, Body, ENTRY, Flow, FunctionId, Instruction, Loops, Operation, Program, Reach, Role, Transfer,
    Value,
};
pub use effects::stores_pointer;
use effects::{Effects, Target};

pub fn place_releases(program: &mut Program) {
    let reach = Reach::new(program);
    let effects = Effects::new(program, &reach);
    for function in reach.functions {
        if program.functions[function].role != Role::Opaque {
            program.edit(function, |program, body| {
                let placer = Placer { program, effects: &effects };
                placer.scope_repetitions(function, body);
                placer.scope_calls(body);
                placer.scope_holes(function, body);
            });
        }
    }
}

/// What a stretch of code may do to the arena.
#[derive(Clone, Copy, Default)]
struct Activity {
    allocates: bool,
    stores: bool,
}

impl std::ops::BitOrAssign for Activity {
    fn bitor_assign(&mut self, other: Self) {
        self.allocates |= other.allocates;
        self.stores |= other.stores;
    }
}

/// A mark, or the three words of the enclosing scope.
#[derive(Clone)]
struct Scope(Vec<Value>);

impl Scope {
    fn new(body: &mut Body, stores: bool) -> Self {
        Self((0..if stores { 3 } else { 1 }).map(|_| body.values.push(ADDRESS)).collect())
    }

    fn has_boundary(&self) -> bool {
        self.0.len() > 1
    }

    fn open(&self) -> Instruction {
        Instruction::new(&self.0, if self.has_boundary() { Operation::Enter } else { Operation::Mark }, &[])
    }

    fn release(&self, unless_new: &[Atom]) -> Instruction {
        match self.has_boundary() {
            true => Instruction::new(&[], Operation::Release, unless_new),
            false => Instruction::new(&[], Operation::ReleaseTo, &[&[self.0[0].into()], unless_new].concat()),
        }
    }

    fn close(&self) -> Option<Instruction> {
        let outer: Vec<Atom> = self.0.iter().map(|&value| value.into()).collect();
        self.has_boundary().then(|| Instruction::new(&[], Operation::Leave, &outer))
    }
}

/// The end of one round of a loop, with the pointers that it carries into the next and that may be new.
struct Repetition {
    block: Block,
    carried: Vec<Atom>,
    /// One of them is certainly new, so nothing can be released.
    is_growing: bool,
}

struct Placer<'a> {
    program: &'a Program,
    effects: &'a Effects,
}

impl Placer<'_> {
    fn pointers(&self, body: &Body, values: impl IntoIterator<Item = Value>) -> Vec<Value> {
        values.into_iter().filter(|&value| self.program.types.is_pointer(body.values[value])).collect()
    }

    fn target(&self, body: &Body, instruction: &Instruction) -> Option<Target> {
        let Operation::Call(callee) = instruction.operation else { return None };
        Some(Target::of(self.program, body, callee, &instruction.arguments))
    }

    fn activity(&self, body: &Body, instruction: &Instruction) -> Activity {
        match self.target(body, instruction) {
            Some(target) => Activity {
                allocates: self.effects.allocating.contains(&target)
                    && !self.pointers(body, instruction.results.clone()).is_empty(),
                stores: self.effects.storing.contains(&target),
            },
            None => Activity {
                allocates: instruction.operation.allocates(),
                stores: stores_pointer(self.program, body, instruction),
            },
        }
    }

    fn scope_calls(&self, body: &mut Body) {
        for block in body.blocks.keys() {
            for instruction in std::mem::take(&mut body.blocks[block].instructions) {
                let results: Vec<Atom> =
                    self.pointers(body, instruction.results.clone()).into_iter().map(Atom::from).collect();
                let worth_a_scope = |target: &Target| {
                    self.effects.allocating.contains(target)
                        && (results.is_empty() || !self.effects.returning_new.contains(target))
                };
                let Some(target) = self.target(body, &instruction).filter(worth_a_scope) else {
                    body.blocks[block].instructions.push(instruction);
                    continue;
                };
                let scope = Scope::new(body, self.effects.storing.contains(&target));
                let scoped = [scope.open(), instruction, scope.release(&results)];
                body.blocks[block].instructions.extend(scoped.into_iter().chain(scope.close()));
            }
        }
    }

    /// Recursion modulo cons links older cells to newer ones with no write barrier, so a store between two of them leaves
    /// the boundary in the middle of the result. A release that carries its newest parts moves the boundary past it all.
    fn scope_holes(&self, function: FunctionId, body: &mut Body) {
        let is_fill = |instruction: &&Instruction| instruction.operation == Operation::Fill;
        if !self.effects.storing.contains(&Target::Function(function)) || body.instructions().find(is_fill).is_none() {
            return;
        }
        let scope = Scope::new(body, true);
        body.blocks[ENTRY].instructions.insert(0, scope.open());
        for block in body.blocks.values_mut().filter(|block| block.terminator.transfer == Transfer::Return) {
            let last = block.instructions.iter().rfind(is_fill).expect("the last hole is filled before the return");
            let newest: Vec<Atom> = last.arguments.iter().copied().filter(|atom| !atom.is_constant()).collect();
            block.instructions.extend([scope.release(&newest)].into_iter().chain(scope.close()));
        }
    }

    fn scope_repetitions(&self, function: FunctionId, body: &mut Body) {
        body.add_preheaders();
        let flow = Flow::new(body);
        let loops = Loops::new(body, &flow);
        let mut scopes = SecondaryMap::<Block, Option<Scope>>::new();
        for (header, stores, repetitions) in self.plan(function, body, &flow, &loops) {
            let scope = Scope::new(body, stores);
            // A boundary lasts from round to round, while a mark costs nothing to take again.
            match header != ENTRY && stores {
                true => body.blocks[flow.dominator(header)].instructions.push(scope.open()),
                false => body.blocks[header].instructions.insert(0, scope.open()),
            }
            for Repetition { block, carried, is_growing } in repetitions {
                if stores || !is_growing {
                    body.blocks[block].instructions.push(scope.release(&carried));
                }
            }
            scopes[header] = Some(scope);
        }

        let close = |header: Block| scopes[header].as_ref().and_then(Scope::close);
        for block in body.blocks.keys() {
            if let [source] = flow.predecessors[block][..] {
                let left = loops.around(source).take_while(|&header| !loops.contains(header, block));
                body.blocks[block].instructions.splice(0..0, left.filter_map(close));
            }
            if let Transfer::Return | Transfer::TailCall(_) = body.blocks[block].terminator.transfer {
                body.blocks[block].instructions.extend(close(ENTRY));
            }
        }
    }

    /// The loops that are worth a scope, each with whether it stores. The entry stands for a loop of tail calls.
    fn plan(
        &self,
        function: FunctionId,
        body: &Body,
        flow: &Flow,
        loops: &Loops,
    ) -> Vec<(Block, bool, Vec<Repetition>)> {
        let mut activities = SecondaryMap::<Block, Activity>::new();
        for (block, data) in body.blocks.iter().filter(|block| !block.1.terminator.stops()) {
            let mut activity = Activity::default();
            data.instructions.iter().for_each(|instruction| activity |= self.activity(body, instruction));
            loops.around(block).chain([ENTRY]).for_each(|header| activities[header] |= activity);
        }
        let is_looping = |target| self.effects.looping.contains(&target);
        let goes_round = |&block: &Block| {
            let tail_call = body.blocks[block].tail_call();
            tail_call.is_some_and(|(callee, arguments)| is_looping(Target::of(self.program, body, callee, arguments)))
        };

        let (definitions, homes) = (body.definitions(), body.homes());
        let mut plans = Vec::new();
        let whole = is_looping(Target::Function(function)).then_some(ENTRY);
        for header in loops.headers.iter().copied().chain(whole).filter(|&header| activities[header].allocates) {
            let is_old = |mut value: Value| loop {
                match definitions[value] {
                    _ if header != ENTRY && !loops.contains(header, homes[value]) => return true,
                    None => return homes[value] == header,
                    Some(read)
                        if matches!(
                            read.operation,
                            Operation::Field(..) | Operation::Held(_) | Operation::Global(_)
                        ) =>
                    {
                        let Some(&Atom::Value(object)) = read.arguments.first() else { return true };
                        value = object;
                    }
                    Some(_) => return false,
                }
            };
            let is_new = |made: &Instruction| {
                made.operation.allocates() || matches!(made.operation, Operation::FieldAddress(..))
            };
            let repetition = |block: Block| {
                let mut carried =
                    self.pointers(body, body.blocks[block].terminator.arguments.iter().filter_map(|atom| atom.value()));
                carried.retain(|&value| !is_old(value));
                let is_growing = carried.iter().any(|&value| definitions[value].is_some_and(is_new));
                Repetition { block, carried: carried.into_iter().map(Atom::from).collect(), is_growing }
            };
            let repetitions: Vec<Repetition> = match header {
                ENTRY => body.blocks.keys().filter(goes_round).map(repetition).collect(),
                _ => flow.back_edges(header).map(repetition).collect(),
            };
            if repetitions.iter().any(|repetition| !repetition.is_growing) {
                plans.push((header, activities[header].stores, repetitions));
            }
        }
        plans
    }
}
