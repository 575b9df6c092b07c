//! Finds what a program can reach, and how each function is used.

use cranelift_entity::{EntitySet, SecondaryMap};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{
    Atom, Callee, ClosureKind, FunctionId, GlobalId, Operation, Program, StaticId, StaticKind, Transfer, TypeId,
};

/// The lists only grow, so a caller can add functions and pick up where it was.
#[derive(Default)]
pub struct Reach {
    pub functions: Vec<FunctionId>,
    pub statics: Vec<StaticId>,
    pub closures: IndexSet<ClosureKind, FxBuildHasher>,
    /// The type of each closure that is called, with the number of arguments.
    pub applications: IndexSet<(TypeId, usize), FxBuildHasher>,
    pub read_globals: EntitySet<GlobalId>,
    /// Direct calls, tail calls included.
    pub call_counts: SecondaryMap<FunctionId, usize>,
    /// Functions that something other than a direct call refers to.
    pub escaping: EntitySet<FunctionId>,
    seen_functions: EntitySet<FunctionId>,
    seen_statics: EntitySet<StaticId>,
    scanned_functions: usize,
    scanned_statics: usize,
}

impl Reach {
    pub fn new(program: &Program) -> Self {
        let mut reach = Self::default();
        for initialiser in &program.initialisers {
            reach.add_root(program, initialiser.function);
        }
        reach
    }

    pub fn add_root(&mut self, program: &Program, root: FunctionId) {
        self.escaping.insert(root);
        self.add_function(root);
        while let Some(function) = self.next_function(program) {
            self.scan_function(program, function);
        }
    }

    /// Lets `change` at each reachable function before looking at what that one reaches.
    pub fn for_each_changing(program: &mut Program, mut change: impl FnMut(&mut Program, FunctionId)) {
        let mut reach = Self::default();
        program.initialisers.iter().for_each(|initialiser| reach.add_function(initialiser.function));
        while let Some(function) = reach.next_function(program) {
            change(program, function);
            reach.scan_function(program, function);
        }
    }

    fn next_function(&mut self, program: &Program) -> Option<FunctionId> {
        while let Some(&id) = self.statics.get(self.scanned_statics) {
            self.scanned_statics += 1;
            let object = &program.statics[id];
            object.parts.iter().for_each(|&part| self.add_atom(part));
            if let StaticKind::Closure(function) = object.kind {
                self.add_closure(program, ClosureKind { function, held: object.parts.len() });
            }
        }
        let function = *self.functions.get(self.scanned_functions)?;
        self.scanned_functions += 1;
        Some(function)
    }

    fn scan_function(&mut self, program: &Program, function: FunctionId) {
        let body = &program.functions[function].body;
        for block in body.blocks.values() {
            block.atoms().for_each(|atom| self.add_atom(atom));
            for instruction in &block.instructions {
                match instruction.operation {
                    Operation::Closure(function) => {
                        self.add_closure(program, ClosureKind { function, held: instruction.arguments.len() });
                    }
                    Operation::Global(global) => _ = self.read_globals.insert(global),
                    _ => {}
                }
            }
            for (callee, arguments) in block.calls() {
                match callee {
                    Callee::Direct(function) => {
                        self.call_counts[function] += 1;
                        self.add_function(function);
                    }
                    Callee::Closure => {
                        self.applications.insert((program.type_of(body, arguments[0]), arguments.len() - 1));
                    }
                }
            }
        }
    }

    fn add_closure(&mut self, program: &Program, kind: ClosureKind) {
        if !self.closures.insert(kind) {
            return;
        }
        let code = match &program.closure_tables {
            Some(tables) => tables.get(&kind).into_iter().flatten().flatten().copied().collect(),
            None => vec![kind.function],
        };
        for function in code {
            self.escaping.insert(function);
            self.add_function(function);
        }
    }

    fn add_function(&mut self, function: FunctionId) {
        if self.seen_functions.insert(function) {
            self.functions.push(function);
        }
    }

    fn add_atom(&mut self, atom: Atom) {
        if let Atom::Static(id) = atom
            && self.seen_statics.insert(id)
        {
            self.statics.push(id);
        }
    }

    /// The functions whose tail calls lead, in a finite number of steps, only to known functions that return. Calling
    /// one of them in place of a tail call cannot make a loop use more and more stack.
    pub fn without_endless_tail_calls(&self, program: &Program) -> EntitySet<FunctionId> {
        let mut waiting_for = SecondaryMap::<FunctionId, usize>::new();
        let mut callers = SecondaryMap::<FunctionId, Vec<FunctionId>>::new();
        for &function in &self.functions {
            for block in program.functions[function].body.blocks.values() {
                if let Transfer::TailCall(callee) = block.terminator.transfer {
                    waiting_for[function] += 1;
                    if let Callee::Direct(callee) = callee {
                        callers[callee].push(function);
                    }
                }
            }
        }
        let mut ready: Vec<_> = self.functions.iter().copied().filter(|&function| waiting_for[function] == 0).collect();
        let mut found = EntitySet::new();
        while let Some(function) = ready.pop() {
            found.insert(function);
            for &caller in &callers[function] {
                waiting_for[caller] -= 1;
                if waiting_for[caller] == 0 {
                    ready.push(caller);
                }
            }
        }
        found
    }
}
