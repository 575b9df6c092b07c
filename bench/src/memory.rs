//! Long-running programs: how much memory they hold, beside how much they allocate.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result};
use lwc_measure::comparison::{self, Program};
use lwc_measure::table::{Table, bytes, duration};

use crate::report::{Report, Target};
use crate::sized_program::SizedProgram;
use crate::workshop::{self, Workshop};

const SUITE: &str = "memory";
const MEBIBYTE: u64 = 1 << 20;

pub fn check(workshop: &Workshop) -> Result<()> {
    SizedProgram::build_all(workshop, SUITE)?.iter().try_for_each(|program| {
        with_input(program, program.tiny, |versions| workshop::check_agreement(&program.name, versions))
    })
}

/// Memory hardly varies between runs, and these runs are long, so there is one of each.
pub fn measure(workshop: &Workshop) -> Result<Report> {
    let mut table = Table::new(["program", "allocated", "limit", "lwc peak", "OCaml peak", "lwc time", "OCaml time"]);
    let mut target = Target::new("Each peak within its limit");
    for program in SizedProgram::build_all(workshop, SUITE)? {
        let runs = with_input(&program, program.size, comparison::check)?;
        let (lwc, ocaml, limit) = (runs[0].usage, runs[1].usage, limit(&program)?);
        if let Some(limit) = limit {
            target.judge(lwc.peak_bytes <= limit, format!("{} ({})", program.name, bytes(lwc.peak_bytes)));
        }
        table.push([
            program.name,
            runs[0].allocated_bytes.map(bytes).unwrap_or_default(),
            limit.map_or("none".into(), bytes),
            bytes(lwc.peak_bytes),
            bytes(ocaml.peak_bytes),
            duration(lwc.cpu_seconds),
            duration(ocaml.cpu_seconds),
        ]);
    }
    let mut report = Report::default();
    report.table(SUITE, &table);
    report.targets(SUITE, &[target]);
    Ok(report)
}

/// `updates` is there to show a pattern that grows.
fn limit(program: &SizedProgram) -> Result<Option<u64>> {
    if program.name != "simulation" {
        return Ok((program.name != "updates").then_some(64 * MEBIBYTE));
    }
    // The state keeps its size, and with no generations it is all that the program allocates.
    let live = comparison::check(&program.versions(0))?[0].allocated_bytes.context("lwc reported no allocation")?;
    Ok(Some(4 * live + 16 * MEBIBYTE))
}

/// Gives a program that reads lines `size` megabytes of them, in a file that is gone afterwards.
fn with_input<T>(program: &SizedProgram, size: u64, run: impl FnOnce(&[Program]) -> Result<T>) -> Result<T> {
    let mut versions = program.versions(size);
    if !["filter", "word_count"].contains(&program.name.as_str()) {
        return run(&versions);
    }
    let input = program.directory.join("input.txt");
    for version in &mut versions {
        version.input = Some(input.clone());
    }
    let result = write_text(&input, size).and_then(|()| run(&versions));
    fs::remove_file(input)?;
    result
}

/// Lines of eight words, from a vocabulary of a thousand.
fn write_text(path: &Path, megabytes: u64) -> Result<()> {
    let mut block = String::new();
    let mut state = 1_u64;
    while block.len() < 1_000_000 {
        for separator in "       \n".chars() {
            state = state * 48_271 % 0x7fff_ffff;
            block += &format!("word{}{separator}", state % 1000);
        }
    }
    let mut file = File::create(path)?;
    Ok((0..megabytes).try_for_each(|_| file.write_all(block.as_bytes()))?)
}
