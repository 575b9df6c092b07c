//! Walks a body down its dominator tree and builds a simpler one. Inlining is the same walk over the callee's body.

use cranelift_entity::SecondaryMap;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Simplifier;
use crate::ir::{
    Arguments, Atom, Block, Body, Builder, Comparison, ENTRY, Flow, FunctionId, INT, Instruction, IntOperation,
    Operation, Program, Terminator, Transfer, TypeId, Value,
};
use crate::optimise::object::Definitions;

pub struct Rebuilder<'a> {
    pub simplifier: &'a mut Simplifier,
    pub program: &'a mut Program,
    pub function: FunctionId,
    pub builder: Builder,
    pub definitions: SecondaryMap<Value, Option<Instruction>>,
    /// What has been computed or checked on every path to here. Like `known`, it is cut back on leaving a subtree.
    pub available: IndexMap<(Operation, Arguments), Atom, FxBuildHasher>,
    /// What the switches on the way to here have shown.
    pub known: IndexMap<Value, i64, FxBuildHasher>,
    /// The cases that they have ruled out.
    excluded: IndexSet<(Value, i64), FxBuildHasher>,
    /// The size of all that has been inlined in this walk, and how deeply the current code is.
    pub inlined: usize,
    pub depth: usize,
    pub being_inlined: Vec<FunctionId>,
}

/// A finished block of the new body that has yet to be joined to its successor.
#[derive(Clone)]
struct Arrival {
    block: Block,
    arguments: Vec<Atom>,
    fact: Option<Fact>,
}

#[derive(Clone, Copy)]
enum Fact {
    Is(Value, i64),
    IsNot(Value, i64),
}

/// The walk of one body.
struct Walk<'b> {
    source: &'b Body,
    flow: Flow,
    values: SecondaryMap<Value, Option<Atom>>,
    arrivals: SecondaryMap<Block, Vec<Arrival>>,
    headers: FxHashMap<Block, Block>,
    /// Absent when this body's results are those of the function being built.
    returns: Option<Vec<Arrival>>,
}

pub fn rebuild(simplifier: &mut Simplifier, program: &mut Program, function: FunctionId) -> Body {
    let builder = Builder::new(&program.functions[function].parameters);
    let parameters = builder.parameters();
    let mut rebuilder = Rebuilder {
        simplifier,
        program,
        function,
        builder,
        definitions: SecondaryMap::new(),
        available: IndexMap::default(),
        known: IndexMap::default(),
        excluded: IndexSet::default(),
        inlined: 0,
        depth: 0,
        being_inlined: Vec::new(),
    };
    rebuilder.copy(function, &parameters, true);
    rebuilder.builder.finish()
}

impl Rebuilder<'_> {
    /// Copies a function's body to here, and gives its results unless control does not come back.
    pub fn copy(&mut self, function: FunctionId, arguments: &[Atom], is_tail: bool) -> Option<Vec<Atom>> {
        let source = self.program.functions[function].body.clone();
        let mut walk = Walk {
            source: &source,
            flow: Flow::new(&source),
            values: SecondaryMap::with_capacity(source.values.len()),
            arrivals: SecondaryMap::new(),
            headers: FxHashMap::default(),
            returns: (!is_tail).then(Vec::new),
        };
        walk.arrivals[ENTRY].push(self.arrival(arguments.to_vec()));
        self.copy_subtree(&mut walk, ENTRY);
        let returns = walk.returns.filter(|returns| !returns.is_empty())?;
        Some(self.join(returns, &self.program.functions[function].results.clone(), false))
    }

    fn arrival(&self, arguments: Vec<Atom>) -> Arrival {
        Arrival { block: self.builder.current, arguments, fact: None }
    }

    /// Goes on from where the arrivals meet, and gives what they pass.
    fn join(&mut self, mut arrivals: Vec<Arrival>, types: &[TypeId], is_header: bool) -> Vec<Atom> {
        if !is_header && let [only] = &mut arrivals[..] {
            self.builder.current = only.block;
            match only.fact {
                Some(Fact::Is(value, key)) => _ = self.known.entry(value).or_insert(key),
                Some(Fact::IsNot(value, key)) => _ = self.excluded.insert((value, key)),
                None => {}
            }
            return std::mem::take(&mut only.arguments);
        }
        let block = self.builder.block(types);
        for arrival in arrivals {
            self.builder.body.blocks[arrival.block].terminator = Terminator::jump(block, &arrival.arguments);
        }
        self.builder.enter(block)
    }

    /// Children come in order, so all forward edges into a block have been seen before it is.
    fn copy_subtree(&mut self, walk: &mut Walk, block: Block) {
        let (arrivals, data) = (std::mem::take(&mut walk.arrivals[block]), &walk.source.blocks[block]);
        if arrivals.is_empty() {
            return;
        }
        let (available, known, excluded) = (self.available.len(), self.known.len(), self.excluded.len());
        let types: Vec<TypeId> = data.parameters.iter().map(|&parameter| walk.source.values[parameter]).collect();
        let arguments = self.join(arrivals, &types, walk.flow.is_loop_header(block));
        if walk.flow.is_loop_header(block) {
            walk.headers.insert(block, self.builder.current);
        }
        data.parameters
            .iter()
            .zip(arguments)
            .for_each(|(&parameter, argument)| walk.values[parameter] = Some(argument));
        if data.instructions.iter().all(|instruction| self.copy_instruction(walk, instruction)) {
            self.copy_terminator(walk, &data.terminator);
            for child in std::mem::take(&mut walk.flow.dominated[block]) {
                self.copy_subtree(walk, child);
            }
        }
        // What an inlined function's entry has computed is still there after it returns.
        if block != ENTRY {
            (available..self.available.len()).for_each(|_| _ = self.available.pop());
            (known..self.known.len()).for_each(|_| _ = self.known.pop());
            (excluded..self.excluded.len()).for_each(|_| _ = self.excluded.pop());
        }
    }

    pub fn refined(&self, atom: Atom) -> Atom {
        atom.value().and_then(|value| self.known.get(&value)).map_or(atom, |&number| Atom::Int(number))
    }

    fn translate(&self, walk: &Walk, atoms: &[Atom]) -> Arguments {
        let translate = |atom: Atom| {
            atom.value().map_or(atom, |value| walk.values[value].expect("it is defined before it is used"))
        };
        atoms.iter().map(|&atom| self.refined(translate(atom))).collect()
    }

    /// Says whether control goes on after it.
    fn copy_instruction(&mut self, walk: &mut Walk, instruction: &Instruction) -> bool {
        let arguments = self.translate(walk, &instruction.arguments);
        match (instruction.operation, &instruction.results[..]) {
            (Operation::Call(callee), values) => {
                let Some(results) = self.call(callee, &arguments, false) else { return false };
                values.iter().zip(results).for_each(|(&value, result)| walk.values[value] = Some(result));
            }
            (operation, &[value]) => {
                walk.values[value] = Some(self.emit(operation, &arguments, walk.source.values[value]))
            }
            (operation, _) => self.effect(operation, &arguments),
        }
        true
    }

    fn copy_terminator(&mut self, walk: &mut Walk, terminator: &Terminator) {
        let arguments = self.translate(walk, &terminator.arguments);
        match (&terminator.transfer, &mut walk.returns) {
            (Transfer::Jump(target), _) => match walk.headers.get(target) {
                Some(&header) => self.builder.jump(header, &arguments),
                None => walk.arrivals[*target].push(self.arrival(arguments.to_vec())),
            },
            (Transfer::Switch(cases, default), _) => self.copy_switch(walk, arguments[0], cases, *default),
            (Transfer::Return, Some(returns)) => returns.push(self.arrival(arguments.to_vec())),
            (Transfer::TailCall(callee), Some(returns)) => {
                returns.extend(self.call(*callee, &arguments, false).map(|results| self.arrival(results)));
            }
            (Transfer::TailCall(callee), None) => _ = self.call(*callee, &arguments, true),
            (transfer, _) => self.builder.terminate(transfer.clone(), &arguments),
        }
    }

    fn copy_switch(&mut self, walk: &mut Walk, selector: Atom, cases: &[(i64, Block)], default: Block) {
        let Atom::Value(value) = selector else {
            let case = cases.iter().find(|case| selector == Atom::Int(case.0));
            return walk.arrivals[case.map_or(default, |case| case.1)].push(self.arrival(Vec::new()));
        };
        // A test of equality with a constant is a switch on what it tests, which then is known on one side.
        match (cases, self.definitions.defining(selector)) {
            (&[(0, no)], Some((Operation::Compare(Comparison::Equal), &[tested, Atom::Int(key)]))) => {
                return self.copy_switch(walk, self.refined(tested), &[(key, default)], no);
            }
            (&[(0, no)], Some((Operation::Compare(Comparison::NotEqual), &[tested, Atom::Int(key)]))) => {
                return self.copy_switch(walk, self.refined(tested), &[(key, no)], default);
            }
            (&[(0, _)], Some((Operation::Int(IntOperation::Order), &[left, right]))) => {
                let differs = self.emit(Operation::Compare(Comparison::NotEqual), &[left, right], INT);
                return self.copy_switch(walk, differs, cases, default);
            }
            (&[(key, _)], _) if self.excluded.contains(&(value, key)) => {
                return walk.arrivals[default].push(self.arrival(Vec::new()));
            }
            // A test for zero is the shortest.
            (&[(1, one)], _) if self.possible_values(selector) == Some(2) => {
                return self.copy_switch(walk, selector, &[(0, default)], one);
            }
            _ => {}
        }

        let only_other = self.possible_values(selector).filter(|&count| count == cases.len() + 1);
        let only_other = only_other.filter(|&count| cases.iter().all(|case| (0..count as i64).contains(&case.0)));
        let other = only_other
            .and_then(|count| (0..count as i64).find(|&key| cases.binary_search_by_key(&key, |case| case.0).is_err()));
        let mut new_cases = Vec::new();
        for (key, target) in cases.iter().map(|case| (Some(case.0), case.1)).chain([(other, default)]) {
            match walk.arrivals[target].first_mut() {
                Some(shared) => shared.fact = None,
                None => {
                    let block = self.builder.block(&[]);
                    let fact = key.map_or(Fact::IsNot(value, cases[0].0), |key| Fact::Is(value, key));
                    walk.arrivals[target].push(Arrival { block, arguments: Vec::new(), fact: Some(fact) });
                }
            }
            new_cases.push((key.unwrap_or(0), walk.arrivals[target][0].block));
        }
        let default = new_cases.pop().expect("the default comes last").1;
        self.builder.terminate(Transfer::Switch(new_cases, default), &[selector]);
    }

    /// How many values a tag or a truth value can have, counting from 0.
    fn possible_values(&self, atom: Atom) -> Option<usize> {
        match self.definitions.defining(atom)? {
            (
                Operation::Compare(_) | Operation::FloatCompare(_) | Operation::SameObject | Operation::IsClosure(_),
                _,
            ) => Some(2),
            (Operation::Tag, &[object]) => Some(self.program.types.variants(self.type_of(object)).len()),
            _ => None,
        }
    }

    pub fn type_of(&self, atom: Atom) -> TypeId {
        self.program.type_of(&self.builder.body, atom)
    }
}
