//! What a dictionary costs: five workloads, each with 1, 4 and 16 operations, in every style and language.

mod tables;
mod variants;

use std::fmt;
use std::path::{Path, PathBuf};

use anyhow::Result;
use lwc_measure::comparison::{self, Measurement, Program};
use rayon::prelude::*;

use self::variants::{Build, Variant};
use crate::instructions;
use crate::report::Report;
use crate::workshop::{self, Workshop};

const SUITE: &str = "dictionaries";

#[derive(Clone, Copy)]
struct Workload {
    name: &'static str,
    /// For 1, 4 and 16 operations: enough that direct code takes about 15 ms.
    rounds: [u64; 3],
}

const OPERATIONS: [u64; 3] = [1, 4, 16];

const WORKLOADS: [Workload; 5] = [
    Workload { name: "fold", rounds: [12_000, 5_000, 1_500] },
    Workload { name: "tree", rounds: [6_000, 4_000, 1_400] },
    Workload { name: "sort", rounds: [150, 150, 150] },
    Workload { name: "matrix", rounds: [400, 150, 45] },
    Workload { name: "nested", rounds: [10_000, 2_500, 600] },
];

/// Valgrind is slow, so it gets this fraction of the rounds. That still dwarfs the set-up.
const COUNTED_FRACTION: u64 = 5;

#[derive(Clone, Copy)]
struct Case {
    workload: Workload,
    operations: u64,
    rounds: u64,
}

impl fmt::Display for Case {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}-{}", self.workload.name, self.operations)
    }
}

/// The figures of one case.
struct Outcome {
    case: Case,
    measurements: Vec<(Variant, Measurement)>,
    /// Of lwc's variants.
    instructions: Vec<(Variant, u64)>,
}

fn cases() -> impl Iterator<Item = Case> {
    WORKLOADS.into_iter().flat_map(|workload| {
        OPERATIONS.into_iter().zip(workload.rounds).map(move |(operations, rounds)| Case {
            workload,
            operations,
            rounds,
        })
    })
}

/// One size of dictionary is enough to check a template.
fn sample_cases() -> impl Iterator<Item = Case> {
    cases().filter(|case| case.operations == 4)
}

pub fn check(workshop: &Workshop) -> Result<()> {
    let variants = Build::variants(&[&Build::LWC[..], &[Build::Ocaml]].concat());
    for (case, directory) in build(workshop, sample_cases(), &variants)? {
        workshop::check_agreement(&case.to_string(), &programs(&variants, &directory, 3))?;
    }
    Ok(())
}

pub fn write_haskell(directory: &Path) -> Result<()> {
    sample_cases().try_for_each(|case| variants::write_haskell(case, &directory.join(case.to_string())))
}

pub fn measure(workshop: &Workshop) -> Result<Report> {
    let variants = Build::variants(&[&Build::LWC[..], &[Build::Ocaml], &Build::HASKELL].concat());
    let mut outcomes = Vec::new();
    for (case, directory) in build(workshop, cases(), &variants)? {
        let measurements = comparison::compare(&programs(&variants, &directory, case.rounds), workshop.plan)?;
        let count = |variant: Variant| {
            Ok((variant, instructions::count(&variant.program(&directory, case.rounds / COUNTED_FRACTION))?))
        };
        outcomes.push(Outcome {
            case,
            measurements: variants.iter().copied().zip(measurements).collect(),
            instructions: Build::variants(&Build::LWC).into_par_iter().map(count).collect::<Result<_>>()?,
        });
    }
    Ok(if outcomes.is_empty() { Report::default() } else { tables::report(&outcomes) })
}

/// Builds the selected ones among `cases`, and returns each with its directory.
fn build(workshop: &Workshop, cases: impl Iterator<Item = Case>, variants: &[Variant]) -> Result<Vec<(Case, PathBuf)>> {
    let selected: Vec<_> = cases.filter(|case| workshop.selects(&case.to_string())).collect();
    let build_case = |case: Case| {
        let directory = workshop.directory(SUITE, &case.to_string())?;
        variants.par_iter().try_for_each(|variant| variant.build(workshop, case, &directory))?;
        Ok((case, directory))
    };
    selected.into_par_iter().map(build_case).collect()
}

fn programs(variants: &[Variant], directory: &Path, rounds: u64) -> Vec<Program> {
    variants.iter().map(|variant| variant.program(directory, rounds)).collect()
}
