//! The compiler's benchmarks. `bench/run` starts this, and docs/performance.md explains the figures.

mod compile_time;
mod dictionaries;
mod general;
mod instructions;
mod memory;
mod report;
mod sized_program;
mod workshop;

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Result, bail};
use clap::{Parser, Subcommand, ValueEnum};
use lwc_measure::launcher;

use crate::report::Report;
use crate::workshop::Workshop;

/// Measures lwc against OCaml, GHC and C, and checks that all versions of a program print the same
#[derive(Parser)]
#[command(bin_name = "bench/run", args_conflicts_with_subcommands = true)]
struct Options {
    /// The suites to run [default: all]
    suites: Vec<Suite>,
    /// Run only the programs whose names contain one of these, such as fib,queens or fold-16
    #[arg(long, value_delimiter = ',', value_name = "NAMES")]
    only: Vec<String>,
    /// Timed runs of each program
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Replace the tables and charts of docs/performance.md
    #[arg(long, conflicts_with_all = ["only", "check"])]
    write_docs: bool,
    /// Measure nothing: only compare outputs at a tiny size, without GHC
    #[arg(long)]
    check: bool,
    /// The compiler [default: the lwc beside this executable]
    #[arg(long, value_name = "FILE")]
    lwc: Option<PathBuf>,
    /// Where sources and executables go, and stay for profiling [default: target/bench]
    #[arg(long, value_name = "DIRECTORY")]
    work: Option<PathBuf>,
    #[command(subcommand)]
    helper: Option<Helper>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Suite {
    Dictionaries,
    General,
    CompileTime,
    Memory,
}

#[derive(Subcommand)]
enum Helper {
    #[command(hide = true, name = launcher::SUBCOMMAND)]
    Launch { words: Vec<OsString> },
    /// Write the Haskell programs into a directory, for bench/lint
    #[command(hide = true)]
    WriteHaskell { directory: PathBuf },
}

fn main() -> Result<()> {
    let options = Options::parse();
    match &options.helper {
        Some(Helper::Launch { words }) => launcher::serve(words),
        Some(Helper::WriteHaskell { directory }) => dictionaries::write_haskell(directory),
        None => run(options),
    }
}

fn run(options: Options) -> Result<()> {
    let workshop = Workshop::new(options.lwc, options.work, options.only, options.runs)?;
    for suite in if options.suites.is_empty() { Suite::value_variants() } else { &options.suites } {
        let start = Instant::now();
        if options.check {
            suite.check(&workshop)?;
        } else {
            let report = suite.measure(&workshop)?;
            print!("{report}");
            if options.write_docs {
                report.write_docs(&workshop)?;
            }
        }
        eprintln!("({:.0} s)", start.elapsed().as_secs_f64());
    }
    if !workshop.selected_any() {
        bail!("no program has such a name");
    }
    Ok(())
}

impl Suite {
    fn check(self, workshop: &Workshop) -> Result<()> {
        match self {
            Self::Dictionaries => dictionaries::check(workshop),
            Self::General => general::check(workshop),
            Self::CompileTime => compile_time::check(workshop),
            Self::Memory => memory::check(workshop),
        }
    }

    fn measure(self, workshop: &Workshop) -> Result<Report> {
        match self {
            Self::Dictionaries => dictionaries::measure(workshop),
            Self::General => general::measure(workshop),
            Self::CompileTime => compile_time::measure(workshop),
            Self::Memory => memory::measure(workshop),
        }
    }
}
