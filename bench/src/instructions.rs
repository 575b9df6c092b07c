//! Counts the instructions that a program executes. Unlike a time, the count is the same on every run.

use std::ffi::OsString;
use std::fs;
use std::process::Command;

use anyhow::{Context, Result};
use lwc_measure::comparison::Program;

use crate::workshop;

/// Leaves Cachegrind's profile beside the executable, for `cg_annotate`.
pub fn count(program: &Program) -> Result<u64> {
    let profile = program.executable.with_extension("cachegrind");
    let mut destination = OsString::from("--cachegrind-out-file=");
    destination.push(&profile);
    let mut valgrind = Command::new("valgrind");
    valgrind
        .args(["--tool=cachegrind", "--cache-sim=no"])
        .arg(destination)
        .arg(&program.executable)
        .args(&program.argv[1..]);
    // Valgrind has little address space to give.
    workshop::output_of(valgrind.env("LW_MAX_HEAP", "1G"))?;
    let text = fs::read_to_string(&profile)?;
    let total = text.lines().find_map(|line| line.strip_prefix("summary: ")?.trim().parse().ok());
    total.with_context(|| format!("{} has no total", profile.display()))
}
