//! A suite's results, for the terminal and for docs/performance.md.

use std::process::Command;
use std::{fmt, fs, thread};

use anyhow::{Context, Result};
use lwc_measure::chart::Chart;
use lwc_measure::table::Table;

use crate::workshop::{self, Workshop};

#[derive(Default)]
pub struct Report {
    /// Each replaces what stands between `<!-- NAME -->` and `<!-- end -->` in the page.
    sections: Vec<(String, String)>,
    /// Each becomes `NAME.svg` beside the page.
    charts: Vec<(&'static str, Chart)>,
}

impl Report {
    pub fn table(&mut self, name: &str, table: &Table) {
        self.sections.push((name.into(), table.to_markdown()));
    }

    pub fn chart(&mut self, name: &'static str, chart: Chart) {
        self.charts.push((name, chart));
    }

    pub fn targets(&mut self, suite: &str, targets: &[Target]) {
        self.sections.push((format!("{suite} targets"), targets.iter().map(Target::to_string).collect()));
    }

    pub fn write_docs(&self, workshop: &Workshop) -> Result<()> {
        let path = workshop::source_path("../docs/performance.md");
        let mut page = fs::read_to_string(&path)?;
        for (name, text) in self.sections.iter().chain([&("machine".into(), describe_machine(workshop)?)]) {
            page = replace_section(&page, name, text).with_context(|| format!("the page has no section `{name}`"))?;
        }
        for (name, chart) in &self.charts {
            workshop::write(&path.with_file_name(format!("{name}.svg")), &chart.to_svg())?;
        }
        workshop::write(&path, &page)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.sections.iter().try_for_each(|(name, text)| writeln!(formatter, "## {name}\n\n{text}"))
    }
}

/// A figure that the compiler aims for, and the programs that fall short of it.
pub struct Target {
    aim: &'static str,
    judged: usize,
    misses: Vec<String>,
}

impl Target {
    pub fn new(aim: &'static str) -> Self {
        Self { aim, judged: 0, misses: Vec::new() }
    }

    pub fn judge(&mut self, is_met: bool, figure: String) {
        self.judged += 1;
        self.misses.extend((!is_met).then_some(figure));
    }
}

impl fmt::Display for Target {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { aim, judged, misses } = self;
        match (judged, misses.len()) {
            (0, _) => writeln!(formatter, "- {aim}: not measured."),
            (_, 0) => writeln!(formatter, "- {aim}: met."),
            (1, _) => writeln!(formatter, "- {aim}: **missed**, at {}.", misses[0]),
            (_, count) => writeln!(formatter, "- {aim}: **missed** by {count} of {judged}: {}.", misses.join(", ")),
        }
    }
}

fn replace_section(page: &str, name: &str, text: &str) -> Option<String> {
    let opening = format!("<!-- {name} -->\n");
    let (before, rest) = page.split_once(&opening)?;
    let after = &rest[rest.find("<!-- end -->")?..];
    Some(format!("{before}{opening}\n{text}\n{after}"))
}

fn describe_machine(workshop: &Workshop) -> Result<String> {
    let processors = fs::read_to_string("/proc/cpuinfo")?;
    let model = processors.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let model = model.map_or("an unnamed processor", |(_, name)| name);
    let ask = |command: &mut Command| workshop::output_of(command).map(|answer| answer.trim().to_owned());
    Ok(format!(
        "Measured on {} cores of {model} ({}), with {} timed runs: {}, OCaml {}, GHC {}, gcc {}.\n",
        thread::available_parallelism()?,
        std::env::consts::ARCH,
        workshop.plan.runs,
        ask(Command::new(&workshop.lwc).arg("--version"))?,
        ask(Command::new("ocamlopt").arg("-version"))?,
        ask(Command::new("ghc").arg("--numeric-version"))?,
        ask(Command::new("gcc").arg("-dumpfullversion"))?,
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_named_section_is_replaced() {
        let page = "<!-- a -->\nold\n<!-- end -->\nprose\n<!-- b -->\nold\n<!-- end -->\n";
        let expected = "<!-- a -->\n\nnew\n\n<!-- end -->\nprose\n<!-- b -->\nold\n<!-- end -->\n";
        assert_eq!(replace_section(page, "a", "new\n").as_deref(), Some(expected));
        assert_eq!(replace_section(page, "c", "new\n"), None);
    }

    #[test]
    fn a_target_names_what_misses_it() {
        let mut target = Target::new("Below 1");
        assert_eq!(target.to_string(), "- Below 1: not measured.\n");
        target.judge(true, "a 0.5".into());
        assert_eq!(target.to_string(), "- Below 1: met.\n");
        target.judge(false, "b 1.5".into());
        assert_eq!(target.to_string(), "- Below 1: **missed** by 1 of 2: b 1.5.\n");
    }
}
