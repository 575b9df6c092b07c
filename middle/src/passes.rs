//! The one wrapper that names, times and checks every pass.

use std::sync::Mutex;
use std::time::{Duration, Instant};

static CURRENT: Mutex<&str> = Mutex::new("start-up");

/// The pass that is running, for the report of an internal error.
pub fn current() -> &'static str {
    CURRENT.lock().map_or("unknown", |name| *name)
}

pub struct Passes {
    pub check_ir: bool,
    /// The total for each pass, in the order of their first runs.
    pub timings: Vec<(&'static str, Duration)>,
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
}
