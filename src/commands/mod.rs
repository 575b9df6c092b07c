//! One module for each command.

pub mod bench;
pub mod build;
pub mod check;
pub mod completions;
pub mod run;
pub mod runtime;
pub mod targets;
