//! Support for the whole-program tests.

pub mod campaign;
pub mod command;
pub mod expectation;
pub mod generator;
pub mod mode;
pub mod program;

pub use command::{Outcome, Scratch, lwc, lwc_path, repository, run, run_with_input};
pub use mode::Mode;
