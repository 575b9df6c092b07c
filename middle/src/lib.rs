//! From the core IR to optimised first-order code, and the reference interpreter.

pub mod closure;
pub mod core_ir;
pub mod interpreter;
pub mod ir;
pub mod mono;
pub mod optimise;
pub mod passes;
pub mod release;
pub mod split;
