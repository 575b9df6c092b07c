//! The simplifier: folds what is known, inlines, and specialises, which is where abstraction disappears.
//!
//! It works from callees up to callers, on demand. A function is simplified by walking its body and building a new one
//! ([`rebuild`]), in turn with the passes of [`super::local`], until they find nothing more.

mod calls;
mod fold;
mod globals;
mod rebuild;
mod shape;
mod summary;

use std::rc::Rc;
use std::sync::Arc;

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use super::local;
use crate::ir::{Body, Callee, FunctionId, GlobalId, Operation, Program, Reach, Role};
use shape::Shape;
use summary::Summary;

/// One walk can uncover work for the next, but this many is nearly always enough.
const MOST_WALKS: usize = 6;

/// Specialised copies may add this much code, and this many times the program's own size.
const BASE_COPY_BUDGET: usize = 30_000;
const COPY_BUDGET_FACTOR: usize = 3;

pub struct Simplifier {
    specialise: bool,
    copies: FxHashMap<(FunctionId, Vec<Shape>), FunctionId>,
    /// The function of which each copy is, in the end, a copy.
    originals: SecondaryMap<FunctionId, Option<FunctionId>>,
    copy_budget: usize,
    /// What a global is known to be, in terms of other globals.
    known_globals: FxHashMap<GlobalId, (Shape, Vec<GlobalId>)>,
    /// Each function's body as it was last left, to tell whether a pass has changed it since.
    settled: SecondaryMap<FunctionId, Arc<Body>>,
    summaries: SecondaryMap<FunctionId, Option<Rc<Summary>>>,
    round: Round,
}

#[derive(Default)]
struct Round {
    started: EntitySet<FunctionId>,
    finished: EntitySet<FunctionId>,
    rebuilt: EntitySet<FunctionId>,
    /// Inlining one of these adds no code.
    called_once: FxHashSet<FunctionId>,
    /// The originals of the copies that are being simplified now.
    being_copied: Vec<FunctionId>,
}

impl Simplifier {
    pub fn new(program: &Program, specialise: bool) -> Self {
        let size: usize = program.functions.values().map(|function| function.body.size()).sum();
        Self {
            specialise,
            copies: FxHashMap::default(),
            originals: SecondaryMap::new(),
            copy_budget: BASE_COPY_BUDGET + COPY_BUDGET_FACTOR * size,
            known_globals: FxHashMap::default(),
            settled: SecondaryMap::new(),
            summaries: SecondaryMap::new(),
            round: Round::default(),
        }
    }

    /// Says whether any function had to be walked.
    pub fn run(&mut self, program: &mut Program) -> bool {
        let reach = Reach::new(program);
        // Other passes fit a function to the calls that it has, and skip dead code, so those copies take no new calls.
        self.copies
            .retain(|_, &mut copy| reach.call_counts[copy] > 0 && program.functions[copy].role == Role::Ordinary);
        let is_called_once =
            |&function: &FunctionId| reach.call_counts[function] == 1 && !reach.escaping.contains(function);
        self.round =
            Round { called_once: reach.functions.iter().copied().filter(is_called_once).collect(), ..Round::default() };
        for index in 0..program.initialisers.len() {
            self.visit(program, program.initialisers[index].function);
            self.learn_globals(program, index);
        }
        // What only closures refer to comes last, when the closures that were never needed are gone.
        Reach::for_each_changing(program, |program, function| self.visit(program, function));
        !self.round.rebuilt.is_empty()
    }

    fn visit(&mut self, program: &mut Program, function: FunctionId) {
        if !self.round.started.insert(function) {
            return;
        }
        if self.is_stale(program, function) {
            self.round.rebuilt.insert(function);
            if program.functions[function].role != Role::Opaque {
                self.simplify(program, function);
            }
            self.settled[function] = program.functions[function].body.clone();
            self.summaries[function] = Some(Rc::new(Summary::new(self, program, function)));
        }
        self.round.finished.insert(function);
    }

    fn simplify(&mut self, program: &mut Program, function: FunctionId) {
        for walks_left in (0..MOST_WALKS).rev() {
            let mut body = rebuild::rebuild(self, program, function);
            // Dead closures go first, since a ref that one holds would seem to escape.
            local::dead_code::remove(&mut body);
            let goes_on = walks_left > 0 && local::tidy(program, function, &mut body);
            program.define(function, body);
            if !goes_on {
                return;
            }
        }
    }

    /// Whether anything that the last walk of a function relied on has changed.
    fn is_stale(&mut self, program: &mut Program, function: FunctionId) -> bool {
        let body = program.functions[function].body.clone();
        let reads_known_global =
            |operation| matches!(operation, Operation::Global(global) if self.known_globals.contains_key(&global));
        !Arc::ptr_eq(&self.settled[function], &body)
            || body.instructions().any(|instruction| reads_known_global(instruction.operation))
            || body.calls().any(|(callee, _)| match callee {
                Callee::Direct(callee) if callee != function => self.deserves_another_look(program, callee),
                _ => false,
            })
    }

    /// A function in the middle of its first simplification is summed up as it stands.
    fn summary(&mut self, program: &mut Program, function: FunctionId) -> Rc<Summary> {
        self.visit(program, function);
        let summary =
            self.summaries[function].clone().unwrap_or_else(|| Rc::new(Summary::new(self, program, function)));
        self.summaries[function] = Some(summary.clone());
        summary
    }
}
