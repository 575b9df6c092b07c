//! What compiled programs need at run time.

#![no_std]

pub mod abi;
pub mod hash;
