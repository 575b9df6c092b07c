//! How long `lwc build` takes beside ocamlopt. Here the time is by the clock, since lwc uses every core.

use std::fs;
use std::path::PathBuf;

use anyhow::Result;
use lwc_measure::comparison::{self, Measurement, Plan, Program};
use lwc_measure::table::{Table, bytes, duration};
use minijinja::context;

use crate::report::{Report, Target};
use crate::workshop::{self, Workshop};

const SUITE: &str = "compile_time";

/// One source, and the commands that compile it.
struct Case {
    directory: PathBuf,
    lwc: Program,
    ocaml: Program,
}

impl Case {
    fn new(workshop: &Workshop, name: &str, text: &str) -> Result<Self> {
        let directory = workshop.directory(SUITE, name)?;
        let path = |file: &str| directory.join(file).display().to_string();
        workshop::write(&directory.join("main.lw"), text)?;
        workshop::write(&directory.join("main.ml"), text)?;
        let lwc = workshop::program(&workshop.lwc, &["build", &path("main.lw"), "-o", &path("lwc")]);
        let ocaml = workshop::program("ocamlopt".as_ref(), &[&path("main.ml"), "-o", &path("ocaml")]);
        Ok(Self { directory, lwc, ocaml })
    }

    fn hello(workshop: &Workshop) -> Result<Self> {
        Self::new(workshop, "hello", &fs::read_to_string(workshop::source_path("compile_time/hello.lw"))?)
    }

    fn generated(workshop: &Workshop, lines: usize) -> Result<Self> {
        let templates = workshop::templates(SUITE);
        let render = |parts: usize| templates.get_template("program.jinja")?.render(context!(parts));
        let lines_of_a_part = render(2)?.lines().count() - render(1)?.lines().count();
        Self::new(workshop, &format!("lines-{lines}"), &render(lines.div_ceil(lines_of_a_part))?)
    }

    /// The executables that the commands make.
    fn versions(&self) -> [Program; 2] {
        ["lwc", "ocaml"].map(|executable| workshop::program(&self.directory.join(executable), &["20"]))
    }

    /// Adds a row to `table`, and returns lwc's seconds and their ratio to ocamlopt's.
    fn time(&self, name: &str, plan: Plan, table: &mut Table) -> Result<(f64, f64)> {
        let all = comparison::compare(&[self.lwc.clone(), self.ocaml.clone()], plan)?;
        comparison::check(&self.versions())?;
        let clock = |compiler: &Measurement| compiler.wall_seconds.median();
        let (lwc, ocaml) = (&all[0], &all[1]);
        table.push([
            name.into(),
            format!("{:.2}", clock(lwc) / clock(ocaml)),
            duration(clock(lwc)),
            duration(clock(ocaml)),
            duration(lwc.cpu_seconds.median()),
            bytes(lwc.peak_bytes),
            bytes(ocaml.peak_bytes),
            bytes(fs::metadata(self.directory.join("lwc"))?.len()),
        ]);
        Ok((clock(lwc), clock(lwc) / clock(ocaml)))
    }
}

pub fn check(workshop: &Workshop) -> Result<()> {
    for (name, case) in [("hello", Case::hello(workshop)?), ("lines-300", Case::generated(workshop, 300)?)] {
        if workshop.selects(name) {
            comparison::check(&[case.lwc.clone(), case.ocaml.clone()])?;
            workshop::check_agreement(name, &case.versions())?;
        }
    }
    Ok(())
}

pub fn measure(workshop: &Workshop) -> Result<Report> {
    let mut table = Table::new([
        "program",
        "lwc ÷ ocamlopt",
        "lwc",
        "ocamlopt",
        "lwc CPU time",
        "lwc peak",
        "ocamlopt peak",
        "lwc executable",
    ]);
    let mut hello = Target::new("Hello world in under 30 ms, and at most a third of ocamlopt's time");
    let mut speed = Target::new("No slower than ocamlopt at 6,000 lines");
    let mut growth = Target::new("At most 13 times as long for ten times the lines");
    if workshop.selects("hello") {
        let plan = Plan { runs: 4 * workshop.plan.runs, ..workshop.plan };
        let (seconds, ratio) = Case::hello(workshop)?.time("hello world", plan, &mut table)?;
        hello.judge(seconds < 0.030 && ratio <= 1.0 / 3.0, format!("{} and {ratio:.2}", duration(seconds)));
    }
    let mut small_seconds = None;
    if workshop.selects("small") {
        let (seconds, ratio) = Case::generated(workshop, 6_000)?.time("6,000 lines", workshop.plan, &mut table)?;
        speed.judge(ratio <= 1.0, format!("{ratio:.2}"));
        small_seconds = Some(seconds);
    }
    if workshop.selects("large") {
        let plan = Plan { runs: 1, ..workshop.plan };
        let (seconds, _) = Case::generated(workshop, 60_000)?.time("60,000 lines", plan, &mut table)?;
        if let Some(factor) = small_seconds.map(|small| seconds / small) {
            growth.judge(factor <= 13.0, format!("{factor:.1}"));
        }
    }
    let mut report = Report::default();
    report.table("compile time", &table);
    report.targets("compile time", &[hello, speed, growth]);
    Ok(report)
}
