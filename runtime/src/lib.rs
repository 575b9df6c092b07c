//! What compiled programs need at run time.
//!
//! The public modules make no system calls, so the interpreter gives the same answers by calling the same code.
//! `native` is the rest. The backend's build script compiles it to one object for each target, and embeds those.

#![no_std]

pub mod abi;
pub mod compact;
pub mod escape;
pub mod exponential;
pub mod failure;
pub mod hash;
pub mod memory_limit;
#[cfg(feature = "freestanding")]
mod native;
pub mod number;

pub use libm;

/// Takes text, piece by piece.
pub type Output<'a> = &'a mut dyn FnMut(&[u8]);

/// Where the backend's build script finds this crate: in a checkout, or among Cargo's downloads.
pub const SOURCE_DIRECTORY: &str = env!("CARGO_MANIFEST_DIR");
