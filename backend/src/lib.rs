//! From first-order code to an executable.

pub mod generate;
mod image;
mod layout;
pub mod link;
mod lower;
mod symbols;
pub mod target;
