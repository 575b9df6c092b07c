//! The one wrapper that names, times and checks every pass.

use std::fmt;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::ir::{self, Program};

static CURRENT: Mutex<&str> = Mutex::new("start-up");

/// The pass that is running, for the report of an internal error.
pub fn current() -> &'static str {
    CURRENT.lock().map_or("unknown", |name| *name)
}

pub struct Passes {
    pub check_ir: bool,
    /// The total for each pass, in the order of their first runs.
    timings: Vec<(&'static str, Duration)>,
}

impl Passes {
    pub fn new(check_ir: bool) -> Self {
        Self { check_ir, timings: Vec::new() }
    }

    pub fn run<T>(&mut self, name: &'static str, pass: impl FnOnce() -> T) -> T {
        if let Ok(mut current) = CURRENT.lock() {
            *current = name;
        }
        let start = Instant::now();
        let result = pass();
        match self.timings.iter_mut().find(|timing| timing.0 == name) {
            Some(timing) => timing.1 += start.elapsed(),
            None => self.timings.push((name, start.elapsed())),
        }
        result
    }

    pub fn transform<T>(
        &mut self,
        name: &'static str,
        program: &mut Program,
        pass: impl FnOnce(&mut Program) -> T,
    ) -> T {
        let result = self.run(name, || pass(program));
        self.check(program);
        result
    }

    /// A fault is blamed on the pass that ran last.
    pub fn check(&self, program: &Program) {
        if self.check_ir
            && let Err(problem) = ir::check(program)
        {
            panic!("its output is not valid: {problem}");
        }
    }
}

impl fmt::Display for Passes {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let total = ("total", self.timings.iter().map(|timing| timing.1).sum());
        let mut rows = self.timings.iter().chain([&total]);
        rows.try_for_each(|(name, time)| writeln!(formatter, "{:>9.2} ms  {name}", time.as_secs_f64() * 1000.0))
    }
}
