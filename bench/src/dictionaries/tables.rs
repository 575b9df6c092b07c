//! The dictionary suite's tables, chart and targets. Each figure is relative to direct code in the same language.

use lwc_measure::chart::{Bar, Chart, Colour};
use lwc_measure::comparison::Measurement;
use lwc_measure::statistics::geometric_mean;
use lwc_measure::table::{Table, bytes, duration};

use super::variants::{Build, DIRECT, Variant};
use super::{Outcome, SUITE};
use crate::report::{Report, Target};

const PEERS: [Build; 3] = [Build::Ocaml, Build::Ghc, Build::GhcInlinable];

/// One quantity, for a variant of a case.
type Figure = fn(&Outcome, Variant) -> f64;

const SECONDS: Figure = |outcome, variant| outcome.measurement(variant).cpu_seconds.median();
const INSTRUCTIONS: Figure = |outcome, variant| *find(&outcome.instructions, variant) as f64;
const ALLOCATED: Figure =
    |outcome, variant| outcome.measurement(variant).allocated_bytes.expect("lwc's programs report it") as f64;

impl Outcome {
    fn measurement(&self, variant: Variant) -> &Measurement {
        find(&self.measurements, variant)
    }

    fn ratio(&self, figure: Figure, variant: Variant) -> f64 {
        figure(self, variant) / figure(self, variant.build.baseline())
    }

    fn highest_peak(&self, builds: &[Build]) -> u64 {
        Build::variants(builds).into_iter().map(|variant| self.measurement(variant).peak_bytes).max().unwrap_or(0)
    }
}

fn find<T>(figures: &[(Variant, T)], wanted: Variant) -> &T {
    &figures.iter().find(|(variant, _)| *variant == wanted).expect("every variant was measured").1
}

fn mean_ratio(outcomes: &[Outcome], figure: Figure, variant: Variant) -> f64 {
    geometric_mean(&outcomes.iter().map(|outcome| outcome.ratio(figure, variant)).collect::<Vec<_>>())
}

pub fn report(outcomes: &[Outcome]) -> Report {
    let mut report = Report::default();
    report.table(
        "dictionaries instructions",
        &ratios(outcomes, &Build::LWC, INSTRUCTIONS, |n| format!("{:.1} M", n / 1e6)),
    );
    report.table("dictionaries time", &ratios(outcomes, &Build::LWC, SECONDS, duration));
    report.table("dictionaries peers", &ratios(outcomes, &PEERS, SECONDS, duration));
    report.table("dictionaries allocation", &allocation(outcomes));
    report.table("dictionaries peak memory", &peak_memory(outcomes));
    report.targets(SUITE, &targets(outcomes));
    report.chart(SUITE, chart(outcomes));
    report
}

fn grid(outcomes: &[Outcome], variants: &[Variant], cell: impl Fn(&Outcome, Variant) -> String) -> Table {
    let mut table = Table::new(["case".into()].into_iter().chain(variants.iter().map(|variant| variant.name())));
    for outcome in outcomes {
        table.push([outcome.case.to_string()].into_iter().chain(variants.iter().map(|&each| cell(outcome, each))));
    }
    table
}

/// Direct code's own figure, and the others as multiples of it.
fn ratios(outcomes: &[Outcome], builds: &[Build], figure: Figure, show: fn(f64) -> String) -> Table {
    let variants = Build::variants(builds);
    let is_baseline = |variant: Variant| variant == variant.build.baseline();
    let mut table = grid(outcomes, &variants, |outcome, variant| match is_baseline(variant) {
        true => show(figure(outcome, variant)),
        false => format!("{:.2}", outcome.ratio(figure, variant)),
    });
    let means = variants.iter().map(|&variant| match is_baseline(variant) {
        true => String::new(),
        false => format!("**{:.2}**", mean_ratio(outcomes, figure, variant)),
    });
    table.push(["**mean**".into()].into_iter().chain(means));
    table
}

/// Direct code's bytes, and how many more the others allocate.
fn allocation(outcomes: &[Outcome]) -> Table {
    grid(outcomes, &Build::variants(&Build::LWC), |outcome, variant| {
        let direct = ALLOCATED(outcome, variant.build.baseline());
        match ALLOCATED(outcome, variant) - direct {
            _ if variant == variant.build.baseline() => bytes(direct as u64),
            0.0 => "0".into(),
            extra => format!("{}{}", if extra < 0.0 { '-' } else { '+' }, bytes(extra.abs() as u64)),
        }
    })
}

fn peak_memory(outcomes: &[Outcome]) -> Table {
    let columns: [&[Build]; 5] =
        [&[Build::Lwc], &[Build::NoSpecialize], &[Build::ChosenAtRunTime], &[Build::Ocaml], &Build::HASKELL];
    let mut table = Table::new(["workload"].into_iter().chain(columns.map(|builds| builds[0].name())));
    for cases in outcomes.chunk_by(|a, b| a.case.workload.name == b.case.workload.name) {
        let highest = |builds| bytes(cases.iter().map(|outcome| outcome.highest_peak(builds)).max().unwrap_or(0));
        table.push([cases[0].case.workload.name.into()].into_iter().chain(columns.map(highest)));
    }
    table
}

fn targets(outcomes: &[Outcome]) -> [Target; 2] {
    let mut speed = Target::new("With a known dictionary, within 3% of direct code's instructions");
    let mut memory = Target::new("With a known dictionary, no more allocation than direct code");
    for outcome in outcomes {
        for variant in Build::variants(&[Build::Lwc]).into_iter().filter(|variant| variant.style != DIRECT) {
            let name = format!("{} {}", outcome.case, variant.style.name);
            let ratio = outcome.ratio(INSTRUCTIONS, variant);
            speed.judge(ratio <= 1.03, format!("{name} ({ratio:.2})"));
            let extra = ALLOCATED(outcome, variant) - ALLOCATED(outcome, Build::Lwc.baseline());
            memory.judge(extra <= 0.0, format!("{name} (+{})", bytes(extra as u64)));
        }
    }
    [speed, memory]
}

fn chart(outcomes: &[Outcome]) -> Chart {
    let bar = |variant: Variant| {
        let value = mean_ratio(outcomes, SECONDS, variant);
        let (label, colour) = match variant.build {
            Build::Lwc => (variant.name(), Colour::Blue),
            Build::NoSpecialize | Build::ChosenAtRunTime => (format!("lwc {}", variant.name()), Colour::Orange),
            Build::Ocaml | Build::Ghc | Build::GhcInlinable => (variant.name(), Colour::Grey),
        };
        Bar { label, value, range: None, caption: format!("{value:.2}"), colour }
    };
    let variants = Build::variants(&[Build::LWC, PEERS].concat());
    Chart {
        title: "What a dictionary costs".into(),
        subtitle: "CPU time as a multiple of direct code's in the same language: geometric mean of all cases.".into(),
        bars: variants.into_iter().filter(|variant| variant.style != DIRECT).map(bar).collect(),
        reference: Some(1.0),
    }
}
