//! The whole program is known, and so are all the kinds of closure that a type has. Where they are few, a call of that
//! type can go straight to the function. This reaches functions that are kept in data, such as the order of a map.

use rustc_hash::FxHashMap;

use crate::ir::{
    Atom, Body, Builder, Callee, ClosureKind, ENTRY, INT, Operation, Program, Reach, Role, Terminator, Transfer,
    TypeId, Value,
};

/// Up to this many kinds, testing for each is quicker than a call through a table, which is harder to predict.
const MOST_KINDS_CALLED_DIRECTLY: usize = 3;
/// Up to this many, a call still tests for those that are so small that a call would cost more than they do.
const MOST_KINDS_TESTED: usize = 8;
const LARGEST_TESTED_FUNCTION: usize = 12;

/// Calls of the types that have just one kind of closure.
pub fn call_sole_kinds(program: &mut Program) {
    devirtualise(program, 1);
}

/// The tests that this leaves would hide a call from specialisation, so it comes after that.
pub fn test_for_kinds(program: &mut Program) {
    devirtualise(program, MOST_KINDS_TESTED);
}

/// How one call is made: a test for each of some kinds, and then what is left.
struct Dispatch {
    tested: Vec<ClosureKind>,
    /// Without it, the rest go through their tables.
    last: Option<ClosureKind>,
}

fn devirtualise(program: &mut Program, most_kinds: usize) {
    let reach = Reach::new(program);
    let mut kinds = FxHashMap::<TypeId, Vec<ClosureKind>>::default();
    for &ClosureKind { function, held } in &reach.closures {
        // Applying a closure to too few arguments makes another.
        for kind in (held..program.functions[function].parameters.len()).map(|held| ClosureKind { function, held }) {
            let known = kinds.entry(program.closure_type(kind)).or_default();
            if known.len() <= most_kinds && !known.contains(&kind) {
                known.push(kind);
            }
        }
    }
    kinds.retain(|_, kinds| kinds.len() <= most_kinds);
    let plan = |&(ty, count): &(TypeId, usize)| Some(((ty, count), Dispatch::plan(program, kinds.get(&ty)?, count)?));
    let plans: FxHashMap<(TypeId, usize), Dispatch> = reach.applications.iter().filter_map(plan).collect();

    let dispatch = |program: &Program, body: &Body, callee, arguments: &[Atom]| match callee {
        Callee::Closure => plans.get(&(program.type_of(body, arguments[0]), arguments.len() - 1)),
        Callee::Direct(_) => None,
    };
    for function in reach.functions {
        let data = &program.functions[function];
        if data.role == Role::Opaque
            || data.body.calls().all(|(callee, arguments)| dispatch(program, &data.body, callee, arguments).is_none())
        {
            continue;
        }
        // A wrapper is inlined whatever its size, and one that has taken in its worker may now come to call itself.
        program.functions[function].role = Role::Ordinary;
        program.edit(function, |program, body| {
            let mut builder = Builder::at(std::mem::take(body), ENTRY);
            for block in builder.body.blocks.keys() {
                builder.current = block;
                let Terminator { transfer, arguments } = std::mem::take(&mut builder.body.blocks[block].terminator);
                for step in std::mem::take(&mut builder.body.blocks[block].instructions) {
                    if let Operation::Call(callee) = step.operation
                        && let Some(dispatch) = dispatch(program, &builder.body, callee, &step.arguments)
                    {
                        dispatch.emit(program, &mut builder, &step.arguments, Some(step.results[0]));
                    } else {
                        builder.body.blocks[builder.current].instructions.push(step);
                    }
                }
                if let Transfer::TailCall(callee) = transfer
                    && let Some(dispatch) = dispatch(program, &builder.body, callee, &arguments)
                {
                    dispatch.emit(program, &mut builder, &arguments, None);
                } else {
                    builder.terminate(transfer, &arguments);
                }
            }
            *body = builder.finish();
        });
    }
}

impl Dispatch {
    fn plan(program: &Program, kinds: &[ClosureKind], count: usize) -> Option<Self> {
        let size = |kind: &ClosureKind| program.functions[kind.function].body.size();
        let is_saturated = |kind: &ClosureKind| kind.held + count == program.functions[kind.function].parameters.len();
        let is_tiny = |kind: &ClosureKind| {
            size(kind) <= LARGEST_TESTED_FUNCTION && program.functions[kind.function].body.calls().next().is_none()
        };
        let is_chosen =
            |kind: &ClosureKind| is_saturated(kind) && (kinds.len() <= MOST_KINDS_CALLED_DIRECTLY || is_tiny(kind));
        let mut tested: Vec<ClosureKind> = kinds.iter().copied().filter(is_chosen).collect();
        tested.sort_by_key(size);
        let last = if tested.len() == kinds.len() { tested.pop() } else { None };
        (last.is_some() || !tested.is_empty()).then_some(Self { tested, last })
    }

    /// Makes a call that defines `result`, or else a tail call.
    fn emit(&self, program: &Program, builder: &mut Builder, arguments: &[Atom], result: Option<Value>) {
        let join = result.map(|result| {
            let join = builder.block(&[]);
            builder.body.blocks[join].parameters.push(result);
            (join, builder.body.values[result])
        });
        let call = |builder: &mut Builder, kind: Option<ClosureKind>| {
            let (callee, arguments) = match kind {
                Some(ClosureKind { function, held }) => {
                    let types = program.functions[function].parameters[..held].iter().enumerate();
                    let held = types.map(|(index, &ty)| builder.emit(Operation::Held(index), &arguments[..1], ty));
                    (Callee::Direct(function), held.chain(arguments[1..].iter().copied()).collect())
                }
                None => (Callee::Closure, arguments.to_vec()),
            };
            let Some((join, ty)) = join else { return builder.terminate(Transfer::TailCall(callee), &arguments) };
            let result = builder.emit(Operation::Call(callee), &arguments, ty);
            builder.jump(join, &[result]);
        };
        for &kind in &self.tested {
            let is_kind = builder.emit(Operation::IsClosure(kind), &arguments[..1], INT);
            builder.leave_if(is_kind, |builder| call(builder, Some(kind)));
        }
        call(builder, self.last);
        builder.current = join.map_or(builder.current, |join| join.0);
    }
}
