//! What compiled programs need at run time.
//!
//! The modules here are pure, so that the interpreter gives the same answers by calling the same code.

#![no_std]

pub mod abi;
pub mod escape;
pub mod failure;
pub mod hash;
pub mod number;

pub use libm;

/// Takes text, piece by piece.
pub type Output<'a> = &'a mut dyn FnMut(&[u8]);
