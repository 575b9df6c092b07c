//! Checks the invariants of the monomorphic IR and, once closures are converted, of the closure IR.

use cranelift_entity::SecondaryMap;

use super::{
    ADDRESS, Atom, Block, Body, Callee, ENTRY, FLOAT, FailureKind, Flow, Function, FunctionId, INT, Instruction,
    Operation, Program, Reach, STRING, Scalar, StaticKind, Terminator, Transfer, Type, TypeId, Value, scalar_type,
};

type Checked = Result<(), String>;

pub fn check(program: &Program) -> Checked {
    let reach = Reach::new(program);
    for &id in &reach.functions {
        let function = &program.functions[id];
        let checker = Checker { program, body: &function.body };
        checker.function(function).map_err(|problem| format!("in {} ({id}): {problem}", function.name))?;
    }
    let checker = Checker { program, body: &Body::default() };
    for &id in &reach.statics {
        let object = &program.statics[id];
        let parts = checker.types_of(&object.parts);
        let fits = match object.kind {
            StaticKind::String(_) => object.ty == STRING,
            StaticKind::Construct(tag) => checker.constructs(object.ty, tag, &parts),
            StaticKind::Closure(function) => checker.closes(object.ty, function, &parts),
            StaticKind::Cell(_) => program.types[object.ty] == Type::Ref(parts[0]),
        };
        require(fits, || format!("{id} is ill-typed"))?;
    }
    for initialiser in &program.initialisers {
        let function = &program.functions[initialiser.function];
        let globals = initialiser.globals.iter().map(|&global| program.globals[global].ty);
        let fits = function.parameters.is_empty() && globals.eq(function.results.iter().copied());
        require(fits, || format!("the initialiser {} does not fit its globals", function.name))?;
    }
    checker.closure_tables(&reach)
}

fn require(condition: bool, problem: impl FnOnce() -> String) -> Checked {
    if condition { Ok(()) } else { Err(problem()) }
}

struct Checker<'a> {
    program: &'a Program,
    body: &'a Body,
}

impl Checker<'_> {
    fn types_of(&self, atoms: &[Atom]) -> Vec<TypeId> {
        atoms.iter().map(|&atom| self.program.type_of(self.body, atom)).collect()
    }

    fn types_of_values(&self, values: &[Value]) -> Vec<TypeId> {
        values.iter().map(|&value| self.body.values[value]).collect()
    }

    fn function(&self, function: &Function) -> Checked {
        require(!self.body.blocks.is_empty(), || "there is no body".into())?;
        require(self.types_of_values(self.body.parameters()) == function.parameters, || "wrong parameters".into())?;
        self.block_order()?;
        let flow = Flow::new(self.body);
        require(flow.predecessors[ENTRY].is_empty(), || "a jump to the entry".into())?;
        let mut homes = SecondaryMap::<Value, Option<Block>>::new();
        for (block, data) in self.body.blocks.iter() {
            let enters_at_header = flow.back_edges(block).all(|source| flow.dominates(block, source));
            require(enters_at_header, || format!("the loop at {block} has a second entrance"))?;
            let steps =
                data.instructions.iter().map(|instruction| (&instruction.arguments[..], &instruction.results[..]));
            let steps = [(&[][..], &data.parameters[..])].into_iter().chain(steps);
            for (used, defined) in steps.chain([(&data.terminator.arguments[..], &[][..])]) {
                for value in used.iter().filter_map(|atom| atom.value()) {
                    let visible = homes[value].is_some_and(|home| flow.dominates(home, block));
                    require(visible, || format!("{value} is used in {block}, where it is not defined"))?;
                }
                for &value in defined {
                    require(homes[value].replace(block).is_none(), || format!("{value} is defined twice"))?;
                }
            }
            for instruction in &data.instructions {
                require(self.instruction(instruction), || {
                    format!("{:?} in {block} is ill-typed", instruction.operation)
                })?;
            }
            require(self.terminator(function, &flow, &data.terminator), || format!("{block} ends wrongly"))?;
        }
        Ok(())
    }

    fn block_order(&self) -> Checked {
        let mut reached = SecondaryMap::<Block, bool>::new();
        for (block, data) in self.body.blocks.iter() {
            require(block == ENTRY || reached[block], || format!("no earlier block leads to {block}"))?;
            data.terminator.successors().into_iter().for_each(|successor| reached[successor] = true);
        }
        Ok(())
    }

    fn terminator(&self, function: &Function, flow: &Flow, terminator: &Terminator) -> bool {
        let arguments = self.types_of(&terminator.arguments);
        match &terminator.transfer {
            Transfer::Jump(target) => self.types_of_values(&self.body.blocks[*target].parameters) == arguments,
            Transfer::Switch(cases, _) => {
                let private = |&target: &Block| {
                    flow.predecessors[target].len() == 1 && self.body.blocks[target].parameters.is_empty()
                };
                arguments == [INT]
                    && cases.is_sorted_by(|left, right| left.0 < right.0)
                    && terminator.successors().iter().all(private)
            }
            Transfer::Return => arguments == function.results,
            Transfer::TailCall(callee) => self.calls(*callee, &arguments, &function.results),
            Transfer::Fail(FailureKind::Message) => arguments == [STRING, STRING],
            Transfer::Fail(FailureKind::Index) => arguments == [STRING, INT, INT],
            Transfer::Fail(_) => arguments == [STRING],
            Transfer::Exit => arguments == [INT],
            Transfer::Unreachable => arguments.is_empty(),
        }
    }

    /// The type that is left when a function type has taken these arguments, if it takes them.
    fn apply(&self, function: TypeId, arguments: &[TypeId]) -> Option<TypeId> {
        arguments.iter().try_fold(function, |ty, &argument| match self.program.types[ty] {
            Type::Function(parameter, result) if parameter == argument => Some(result),
            _ => None,
        })
    }

    fn calls(&self, callee: Callee, arguments: &[TypeId], results: &[TypeId]) -> bool {
        match callee {
            Callee::Direct(function) => {
                let function = &self.program.functions[function];
                function.parameters == arguments && function.results == results
            }
            Callee::Closure => arguments.len() > 1 && self.apply(arguments[0], &arguments[1..]).as_slice() == results,
        }
    }

    fn constructs(&self, ty: TypeId, tag: usize, fields: &[TypeId]) -> bool {
        self.program.types.variants(ty).get(tag).is_some_and(|variant| variant.fields == fields)
    }

    fn closes(&self, ty: TypeId, function: FunctionId, held: &[TypeId]) -> bool {
        let function = &self.program.functions[function];
        let missing = function.parameters.strip_prefix(held).filter(|missing| !missing.is_empty());
        missing.and_then(|missing| self.apply(ty, missing)).is_some_and(|result| function.results == [result])
    }

    fn instruction(&self, instruction: &Instruction) -> bool {
        use Operation::*;
        let types = &self.program.types;
        let (arguments, results) = (self.types_of(&instruction.arguments), self.types_of_values(&instruction.results));
        let field =
            |ty, tag: usize, index: usize| types.variants(ty).get(tag).and_then(|variant| variant.fields.get(index));
        let item = |ty| types.content(ty).filter(|_| !matches!(types[ty], Type::Ref(_)));
        let all_pointers = |arguments: &[TypeId]| arguments.iter().all(|&ty| types.is_pointer(ty));
        match (instruction.operation, &arguments[..], &results[..]) {
            (Int(_) | Compare(_), [INT, INT], [INT])
            | (Float(_), [FLOAT, FLOAT], [FLOAT])
            | (FloatCompare(_), [FLOAT, FLOAT], [INT])
            | (FloatNegate | FloatAbsolute | SquareRoot, [FLOAT], [FLOAT])
            | (FloatOfInt, [INT], [FLOAT])
            | (IntOfFloat | FloatBits, [FLOAT], [INT])
            | (CheckIndex, [INT, INT, STRING], [])
            | (CheckDivisor, [INT, STRING], [])
            | (StackSlot | Mark, [], [ADDRESS])
            | (Fill, [ADDRESS, _], [])
            | (ReadSlot, [ADDRESS], [_])
            | (Enter, [], [ADDRESS, ADDRESS, ADDRESS])
            | (Leave, [ADDRESS, ADDRESS, ADDRESS], [])
            | (YoungBytes, [], [INT]) => true,
            (StackRecord, [], &[ty]) => types.is_product(ty),
            (Select, &[INT, yes, no], &[result]) => yes == result && no == result,
            (SameObject, &[left, right], [INT]) => left == right && types.is_pointer(left),
            (Construct(tag), fields, &[ty]) => !fields.is_empty() && self.constructs(ty, tag, fields),
            (Tag, &[ty], [INT]) => !types.variants(ty).is_empty(),
            (Field(tag, index), &[ty], [result]) => field(ty, tag, index) == Some(result),
            (FieldAddress(tag, index), &[ty], [ADDRESS]) => field(ty, tag, index).is_some(),
            (Closure(function), held, &[ty]) => self.closes(ty, function, held),
            (Held(_), &[ty], [_]) | (IsClosure(_), &[ty], [INT]) => matches!(types[ty], Type::Function(..)),
            (Global(global), [], &[ty]) | (SetGlobal(global), &[ty], []) => self.program.globals[global].ty == ty,
            (RefNew, &[content], &[cell]) | (RefGet, &[cell], &[content]) | (RefSet, &[cell, content], []) => {
                types[cell] == Type::Ref(content)
            }
            (ArrayMake, &[INT, content, STRING], &[array])
            | (ItemGet, &[array, INT], &[content])
            | (ItemSet, &[array, INT, content], []) => item(array) == Some(content),
            (ArrayOf, items, &[array]) => item(array).is_some_and(|content| items.iter().all(|&ty| ty == content)),
            (Length, &[array], [INT]) => item(array).is_some(),
            (Call(callee), arguments, results) => self.calls(callee, arguments, results),
            (Runtime(function), arguments, results) => {
                let passed = function.parameters().iter().filter(|&&scalar| scalar != Scalar::Unit);
                let fits = |(&scalar, &ty): (&Scalar, &TypeId)| match scalar {
                    Scalar::Sequence => item(ty).is_some(),
                    _ => scalar_type(scalar) == Some(ty),
                };
                passed.clone().count() == arguments.len()
                    && passed.zip(arguments).all(fits)
                    && scalar_type(function.result()).as_slice() == results
            }
            (ReleaseTo, [ADDRESS, pointers @ ..], []) | (Release, pointers, []) => all_pointers(pointers),
            (Compact, [before], [after]) => before == after && types.is_pointer(*before),
            _ => false,
        }
    }

    /// Every closure must have code for every way in which closures of its type are called.
    fn closure_tables(&self, reach: &Reach) -> Checked {
        let Some(tables) = &self.program.closure_tables else { return Ok(()) };
        require(self.program.initialisers.len() == 1, || "the closure IR has one initialiser".into())?;
        for kind in &reach.closures {
            let function = &self.program.functions[kind.function];
            let entries = tables.get(kind).ok_or_else(|| format!("a closure of {} has no table", function.name))?;
            let held = &function.parameters[..kind.held];
            for &(ty, count) in reach.applications.iter().filter(|call| self.closes(call.0, kind.function, held)) {
                let entry = entries.get(count - 1).copied().flatten().map(|entry| &self.program.functions[entry]);
                let fits = entry.is_some_and(|entry| {
                    entry.parameters.len() == count + 1
                        && entry.parameters[0] == ty
                        && self.calls(Callee::Closure, &entry.parameters, &entry.results)
                });
                require(fits, || format!("a closure of {} cannot take {count} arguments", function.name))?;
            }
        }
        Ok(())
    }
}
