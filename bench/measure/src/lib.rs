//! Measuring, shared by `lwc bench` and the compiler's own benchmarks.
//!
//! [`launcher`] measures one run, [`comparison`] arranges the runs of several programs, [`statistics`] sums them up,
//! and [`table`] and [`chart`] present them.

pub mod chart;
pub mod comparison;
pub mod launcher;
pub mod statistics;
pub mod table;
