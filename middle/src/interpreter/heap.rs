//! Counts live data, roughly as compiled code would lay it out, for `Arena.used` and the limit on memory.

use std::cell::Cell;
use std::os::unix::ffi::OsStrExt;

use lwc_runtime::failure::Failure;
use lwc_runtime::number;

pub const WORD: usize = 8;

/// A list takes about this many times more memory here than in compiled code.
const OVERHEAD: u64 = 6;

thread_local! {
    static LIVE_BYTES: Cell<usize> = const { Cell::new(0) };
}

pub fn allocate(bytes: usize) {
    LIVE_BYTES.set(used() + bytes);
}

pub fn free(bytes: usize) {
    LIVE_BYTES.set(used() - bytes);
}

pub fn used() -> usize {
    LIVE_BYTES.get()
}

#[derive(Clone, Copy)]
pub struct Limit(u64);

impl Limit {
    /// `LW_MAX_HEAP`, or else as much as the machine can hold.
    pub fn from_environment() -> Self {
        let chosen = std::env::var_os("LW_MAX_HEAP").and_then(|size| number::parse_size(size.as_bytes()));
        Self(chosen.or_else(|| Some(physical_memory()? / OVERHEAD)).unwrap_or(u64::MAX))
    }

    /// Fails if the live data, with a large object that is about to be made, is past the limit.
    pub fn check(self, request: Option<u64>) -> Result<(), Failure<'static>> {
        let fits = used() as u64 + request.unwrap_or(0) <= self.0;
        if fits { Ok(()) } else { Err(Failure::OutOfMemory { limit: self.0, request }) }
    }
}

fn physical_memory() -> Option<u64> {
    let report = std::fs::read_to_string("/proc/meminfo").ok()?;
    let kibibytes: u64 = report.strip_prefix("MemTotal:")?.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes << 10)
}
