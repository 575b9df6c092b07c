//! From first-order code to an executable.

pub mod link;
pub mod target;
