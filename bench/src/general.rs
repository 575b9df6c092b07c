//! General programs: lwc's time and memory against OCaml's, with C as the limit for the numeric ones.

use anyhow::Result;
use lwc_measure::chart::{Bar, Chart, Colour};
use lwc_measure::comparison::{self, Measurement};
use lwc_measure::statistics::geometric_mean;
use lwc_measure::table::{Table, bytes, duration};

use crate::report::{Report, Target};
use crate::sized_program::SizedProgram;
use crate::workshop::{self, Workshop};

const SUITE: &str = "general";

struct Row {
    name: String,
    lwc: Measurement,
    ocaml: Measurement,
    c: Option<Measurement>,
}

impl Row {
    fn ratio(&self) -> f64 {
        self.lwc.cpu_seconds.ratio_to(&self.ocaml.cpu_seconds)
    }
}

pub fn check(workshop: &Workshop) -> Result<()> {
    let programs = SizedProgram::build_all(workshop, SUITE)?;
    programs.iter().try_for_each(|program| workshop::check_agreement(&program.name, &program.versions(program.tiny)))
}

pub fn measure(workshop: &Workshop) -> Result<Report> {
    let mut rows = Vec::new();
    for program in SizedProgram::build_all(workshop, SUITE)? {
        let all = comparison::compare(&program.versions(program.size), workshop.plan)?;
        rows.push(Row { name: program.name, lwc: all[0].clone(), ocaml: all[1].clone(), c: all.get(2).cloned() });
    }
    let mut report = Report::default();
    if !rows.is_empty() {
        let mean = geometric_mean(&rows.iter().map(Row::ratio).collect::<Vec<_>>());
        report.table(SUITE, &table(&rows, mean));
        report.targets(SUITE, &targets(&rows, mean));
        report.chart(SUITE, chart(&rows, mean));
    }
    Ok(report)
}

fn table(rows: &[Row], mean: f64) -> Table {
    let mut table = Table::new([
        "program",
        "lwc ÷ OCaml",
        "C ÷ OCaml",
        "lwc",
        "OCaml",
        "spread",
        "lwc allocated",
        "lwc peak",
        "OCaml peak",
    ]);
    for row @ Row { name, lwc, ocaml, c } in rows {
        table.push([
            name.clone(),
            format!("{:.2}", row.ratio()),
            c.as_ref().map(|c| format!("{:.2}", c.cpu_seconds.ratio_to(&ocaml.cpu_seconds))).unwrap_or_default(),
            duration(lwc.cpu_seconds.median()),
            duration(ocaml.cpu_seconds.median()),
            format!("±{:.0}%", 100.0 * lwc.cpu_seconds.spread().max(ocaml.cpu_seconds.spread())),
            lwc.allocated_bytes.map(bytes).unwrap_or_default(),
            bytes(lwc.peak_bytes),
            bytes(ocaml.peak_bytes),
        ]);
    }
    table.push(["**geometric mean**", &format!("**{mean:.2}**")]);
    table
}

fn targets(rows: &[Row], mean: f64) -> [Target; 2] {
    let mut overall = Target::new("A geometric mean of at most 0.65");
    overall.judge(mean <= 0.65, format!("{mean:.3}"));
    let mut each = Target::new("No program above 1.05");
    for row in rows {
        each.judge(row.ratio() <= 1.05, format!("{} ({:.2})", row.name, row.ratio()));
    }
    [overall, each]
}

fn chart(rows: &[Row], mean: f64) -> Chart {
    let bar = |label: &str, value: f64, range, colour| Bar {
        label: label.into(),
        value,
        range,
        caption: format!("{value:.2}"),
        colour,
    };
    let program_bar = |row: &Row| {
        let ((low, high), unit) = (row.lwc.cpu_seconds.quartiles(), row.ocaml.cpu_seconds.median());
        let colour = if row.ratio() > 1.0 { Colour::Orange } else { Colour::Blue };
        bar(&row.name, row.ratio(), Some((low / unit, high / unit)), colour)
    };
    let mut bars: Vec<_> = rows.iter().map(program_bar).collect();
    bars.sort_by(|a, b| a.value.total_cmp(&b.value));
    bars.push(bar("geometric mean", mean, None, Colour::Grey));
    Chart {
        title: "CPU time under lwc, as a fraction of OCaml's".into(),
        subtitle: "Shorter is faster. The dashed line is ocamlopt -inline 200.".into(),
        bars,
        reference: Some(1.0),
    }
}
