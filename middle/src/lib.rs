//! From the core IR to optimised first-order code, and the reference interpreter.

pub mod passes;
