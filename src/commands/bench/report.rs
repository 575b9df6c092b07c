//! The results of `lwc bench`, as a table, as JSON and as a chart.

use lwc_measure::chart::{Bar, Chart, Colour};
use lwc_measure::comparison::{Measurement, Plan, Program};
use lwc_measure::statistics::FEWEST_TO_TELL_APART;
use lwc_measure::table::{Table, bytes, duration, printable};
use serde_json::json;

pub struct Report<'a> {
    pub programs: &'a [Program],
    pub measurements: &'a [Measurement],
    pub plan: Plan,
}

/// One program beside the first.
struct Row<'a> {
    name: &'a str,
    measurement: &'a Measurement,
    ratio: f64,
    /// There is no answer for the first itself.
    is_within_noise: Option<bool>,
}

impl Report<'_> {
    fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        let first = &self.measurements[0].cpu_seconds;
        self.programs.iter().zip(self.measurements).enumerate().map(|(index, (program, measurement))| Row {
            name: &program.name,
            measurement,
            ratio: measurement.cpu_seconds.ratio_to(first),
            is_within_noise: (index > 0).then(|| measurement.cpu_seconds.is_within_noise_of(first)),
        })
    }

    pub fn text(&self) -> String {
        let mut table = Table::new(["program", "CPU time", "spread", "ratio", "allocated", "peak memory"]);
        for Row { name, measurement, ratio, .. } in self.rows() {
            table.push([
                name.to_owned(),
                duration(measurement.cpu_seconds.median()),
                format!("±{:.1}%", 100.0 * measurement.cpu_seconds.spread()),
                format!("{ratio:.2}"),
                measurement.allocated_bytes.map(bytes).unwrap_or_default(),
                bytes(measurement.peak_bytes),
            ]);
        }
        let mut lines: Vec<_> = self.rows().filter_map(|row| row.verdict(&self.programs[0].name)).collect();
        if !lines.is_empty() && self.plan.runs < FEWEST_TO_TELL_APART {
            lines.push(format!("It takes at least {FEWEST_TO_TELL_APART} runs to tell two programs apart."));
        }
        lines.push(format!("{}.", self.method()));
        format!("{}\n{}\n", table.to_text(), lines.join("\n"))
    }

    pub fn json(&self) -> String {
        let program = |Row { name, measurement, ratio, is_within_noise }: Row| {
            json!({
                "file": name,
                "median_seconds": measurement.cpu_seconds.median(),
                "spread": measurement.cpu_seconds.spread(),
                "ratio": ratio,
                "within_noise": is_within_noise,
                "allocated_bytes": measurement.allocated_bytes,
                "peak_bytes": measurement.peak_bytes,
                "cpu_seconds": measurement.cpu_seconds.values(),
                "wall_seconds": measurement.wall_seconds.values(),
            })
        };
        let programs: Vec<_> = self.rows().map(program).collect();
        format!("{:#}\n", json!({ "runs": self.plan.runs, "warmup": self.plan.warmup, "programs": programs }))
    }

    pub fn chart(&self) -> Chart {
        Chart {
            title: "lwc bench".into(),
            subtitle: format!("{}. Whiskers span the middle half.", self.method()),
            bars: self.rows().map(Row::bar).collect(),
            reference: Some(self.measurements[0].cpu_seconds.median()),
        }
    }

    fn method(&self) -> String {
        match self.plan.runs {
            1 => "CPU time of one run".into(),
            runs => format!("Median CPU time of {runs} runs"),
        }
    }
}

impl Row<'_> {
    fn verdict(&self, first: &str) -> Option<String> {
        let (name, first) = (printable(self.name), printable(first));
        Some(match self.is_within_noise? {
            true => format!("The difference between {name} and {first} is within noise."),
            false if self.ratio < 1.0 => format!("{name} is {:.2} times as fast as {first}.", 1.0 / self.ratio),
            false => format!("{name} takes {:.2} times as long as {first}.", self.ratio),
        })
    }

    fn bar(self) -> Bar {
        let times = &self.measurement.cpu_seconds;
        let (remark, colour) = match self.is_within_noise {
            None => (String::new(), Colour::Grey),
            Some(true) => (format!(" ({:.2}×, within noise)", self.ratio), Colour::Grey),
            Some(false) => {
                (format!(" ({:.2}×)", self.ratio), if self.ratio < 1.0 { Colour::Blue } else { Colour::Orange })
            }
        };
        let caption = duration(times.median()) + &remark;
        Bar { label: self.name.into(), value: times.median(), range: Some(times.quartiles()), caption, colour }
    }
}

#[cfg(test)]
mod tests {
    use lwc_measure::statistics::Sample;

    use super::*;

    #[test]
    fn each_program_is_judged_against_the_first() {
        let entry = |(name, fastest): (&str, u32)| {
            let times = Sample::new((fastest..fastest + 5).map(|time| f64::from(time) / 1000.0).collect()).unwrap();
            let (cpu_seconds, wall_seconds) = (times.clone(), times);
            (
                Program { name: name.into(), executable: name.into(), argv: Vec::new(), input: None },
                Measurement { cpu_seconds, wall_seconds, peak_bytes: 3 << 20, allocated_bytes: Some(2048) },
            )
        };
        let (programs, measurements): (Vec<_>, Vec<_>) =
            [("a.lw", 98), ("b.lw", 99), ("c.lw", 48), ("d.lw", 298)].map(entry).into_iter().unzip();
        let report = Report { programs: &programs, measurements: &measurements, plan: Plan { warmup: 1, runs: 5 } };
        let expected = "\
program   CPU time   spread   ratio   allocated   peak memory
a.lw        100 ms    ±1.0%    1.00     2.0 KiB       3.0 MiB
b.lw        101 ms    ±1.0%    1.01     2.0 KiB       3.0 MiB
c.lw       50.0 ms    ±2.0%    0.50     2.0 KiB       3.0 MiB
d.lw        300 ms    ±0.3%    3.00     2.0 KiB       3.0 MiB

The difference between b.lw and a.lw is within noise.
c.lw is 2.00 times as fast as a.lw.
d.lw takes 3.00 times as long as a.lw.
Median CPU time of 5 runs.
";
        assert_eq!(report.text(), expected);
    }
}
