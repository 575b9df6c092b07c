//! Runs any number of generated programs, from any seed.

use std::process::ExitCode;
use std::sync::atomic::{AtomicUsize, Ordering};

use clap::Parser;
use lwc_tests::campaign::{Campaign, Check};
use lwc_tests::generator::{self, Language, Side};

const PROGRESS_INTERVAL: usize = 500;

/// Runs generated programs in every mode, and prints a shrunk form of each on which the modes disagree
#[derive(Parser)]
struct Arguments {
    /// The first program's seed. The others follow it
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// How many programs to run
    #[arg(long, default_value_t = 1000)]
    count: u64,
    /// Keep to OCaml's subset of Lw, and compare with ocamlopt too
    #[arg(long)]
    ocaml: bool,
    /// Make only the checks whose names hold these words, such as `laws,overwriting`
    #[arg(long, value_delimiter = ',')]
    only: Vec<String>,
    /// How many programs to run at once [default: one for each core]
    #[arg(long)]
    jobs: Option<usize>,
    /// Stop after this many faults
    #[arg(long, default_value_t = 5)]
    most_faults: usize,
    /// Print the first program instead of running any
    #[arg(long)]
    print: bool,
}

fn main() -> ExitCode {
    let Arguments { seed, count, ocaml, only, jobs, most_faults, print } = Arguments::parse();
    let language = if ocaml { Language::OCaml } else { Language::Lw };
    if print {
        print!("{}", generator::source(&generator::generate(seed, language), Side::Left));
        return ExitCode::SUCCESS;
    }
    let is_named = |check: &Check, word: &String| format!("{check:?}").to_lowercase().contains(&word.to_lowercase());
    if let Some(word) = only.iter().find(|word| !Check::ALL.iter().any(|check| is_named(check, word))) {
        eprintln!("error: `{word}` names none of the checks: {:?}", Check::ALL);
        return ExitCode::FAILURE;
    }
    let is_chosen = |check: &Check| only.is_empty() || only.iter().any(|word| is_named(check, word));
    let checks: Vec<_> = Check::ALL.into_iter().filter(is_chosen).collect();
    let jobs = jobs.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from)).max(1);
    let (shown, last_step) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let campaign = Campaign { seeds: seed..seed.saturating_add(count), language, checks: &checks, jobs, most_faults };
    let report = campaign.run(&|report| {
        report.faults[shown.swap(report.faults.len(), Ordering::Relaxed)..]
            .iter()
            .for_each(|fault| println!("{fault}"));
        let step = report.programs / PROGRESS_INTERVAL;
        if last_step.swap(step, Ordering::Relaxed) < step {
            eprintln!("{report}");
        }
    });
    println!("{report}");
    if report.faults.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
