//! Runs several programs against each other: once to check that they agree, then in turns to time them.

use std::ffi::OsString;
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::process::Stdio;

use anyhow::{Context, Result, bail};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::launcher::{Usage, launch, scratch_file};
use crate::statistics::Sample;
use crate::table::printable;

/// A command to measure.
#[derive(Clone, Debug)]
pub struct Program {
    /// What messages call it.
    pub name: String,
    pub executable: PathBuf,
    /// The name that it runs under, then its arguments.
    pub argv: Vec<OsString>,
    /// The file that each run reads as standard input. Without one the input is empty.
    pub input: Option<PathBuf>,
}

/// How often each program runs, after the run that checks its output.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub warmup: u32,
    pub runs: u32,
}

/// One run of a program that succeeded.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub usage: Usage,
    /// Only a program that lwc built reports this.
    pub allocated_bytes: Option<u64>,
}

#[derive(Clone, Debug)]
pub struct Measurement {
    pub cpu_seconds: Sample,
    pub wall_seconds: Sample,
    /// The highest of any timed run.
    pub peak_bytes: u64,
    pub allocated_bytes: Option<u64>,
}

/// Checks the programs, warms them up and times them. They take turns, so that a machine whose speed drifts treats
/// them alike, and each round starts with another, so that none is always first.
pub fn compare(programs: &[Program], plan: Plan) -> Result<Vec<Measurement>> {
    let rounds = plan.warmup as usize + plan.runs as usize;
    let runner = Runner::new(programs.len() * (1 + rounds))?;
    let checked = runner.check(programs)?;
    let mut timed = vec![Vec::new(); programs.len()];
    for round in 0..rounds {
        for turn in 0..programs.len() {
            let index = (round + turn) % programs.len();
            let usage = runner.run(&programs[index], None)?.usage;
            if round >= plan.warmup as usize {
                timed[index].push(usage);
            }
        }
    }
    timed.iter().zip(checked).map(|(runs, checked)| summarise(runs, checked)).collect()
}

/// Runs each program once. It is an error if one fails, or prints anything else than the first.
pub fn check(programs: &[Program]) -> Result<Vec<Run>> {
    Runner::new(programs.len())?.check(programs)
}

fn summarise(runs: &[Usage], checked: Run) -> Result<Measurement> {
    let sample = |of: fn(&Usage) -> f64| Sample::new(runs.iter().map(of).collect()).context("there were no runs");
    Ok(Measurement {
        cpu_seconds: sample(|usage| usage.cpu_seconds)?,
        wall_seconds: sample(|usage| usage.wall_seconds)?,
        peak_bytes: runs.iter().map(|usage| usage.peak_bytes).max().unwrap_or(0),
        allocated_bytes: checked.allocated_bytes,
    })
}

struct Runner {
    /// Drawn only on a terminal.
    progress: ProgressBar,
}

impl Runner {
    fn new(runs: usize) -> Result<Self> {
        let style = ProgressStyle::with_template("{bar:30} {pos}/{len} runs, {eta} left  {wide_msg}")?;
        Ok(Self { progress: ProgressBar::new(runs as u64).with_style(style).with_finish(ProgressFinish::AndClear) })
    }

    fn check(&self, programs: &[Program]) -> Result<Vec<Run>> {
        let mut first_output = None;
        let mut runs = Vec::new();
        for program in programs {
            let output = scratch_file()?;
            runs.push(self.run(program, Some(&output))?);
            let Some(expected) = &first_output else {
                first_output = Some(output);
                continue;
            };
            if let Some(Difference { line, texts: [wanted, found] }) = first_difference([expected, &output])? {
                let (first, other) = (printable(&programs[0].name), printable(&program.name));
                bail!(
                    "the programs print different things, from line {line}:\n  {first}: {wanted}\n  {other}: {found}"
                );
            }
        }
        Ok(runs)
    }

    /// Only a run whose output is kept is asked for the arena's statistics.
    fn run(&self, program: &Program, output: Option<&File>) -> Result<Run> {
        let name = printable(&program.name);
        self.progress.set_message(name.clone());
        let stream = |file: Option<File>| file.map_or(Stdio::null(), Stdio::from);
        let stdin = stream(program.input.as_ref().map(File::open).transpose().context("cannot open the input")?);
        let stdout = stream(output.map(File::try_clone).transpose()?);
        let errors = scratch_file()?;
        let stderr = errors.try_clone()?;
        let usage = launch(&program.executable, &program.argv, |command| {
            command.stdin(stdin).stdout(stdout).stderr(stderr).env_remove("LW_STATS");
            command.envs(output.map(|_| ("LW_STATS", "1")));
        })?;
        let errors = ending(errors)?;
        let (messages, allocated_bytes) = split_statistics(&errors);
        if !usage.status.success() {
            let quoted: String = messages.lines().map(|line| format!("\n  {line}")).collect();
            bail!("{name} failed ({}){quoted}", usage.status);
        }
        self.progress.inc(1);
        Ok(Run { usage, allocated_bytes })
    }
}

/// The last few lines of a file that may be huge.
fn ending(mut file: File) -> Result<String> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(2000)))?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// Parts what a program wrote to standard error from the three lines that `LW_STATS=1` adds, and reads from those
/// the bytes allocated.
fn split_statistics(errors: &str) -> (&str, Option<u64>) {
    let split = errors.rsplit_once("allocated: ").filter(|(_, statistics)| statistics.lines().count() == 3);
    split.map_or((errors, None), |(own, statistics)| (own, statistics.split(' ').next().and_then(|n| n.parse().ok())))
}

struct Difference {
    line: usize,
    texts: [String; 2],
}

fn first_difference(files: [&File; 2]) -> Result<Option<Difference>> {
    let mut readers = files.map(BufReader::new);
    readers.iter_mut().try_for_each(Seek::rewind)?;
    let mut lines = [Vec::new(), Vec::new()];
    for line in 1.. {
        for (reader, text) in readers.iter_mut().zip(&mut lines) {
            text.clear();
            reader.read_until(b'\n', text)?;
        }
        if lines[0] != lines[1] {
            let common = lines[0].iter().zip(&lines[1]).take_while(|(a, b)| a == b).count();
            return Ok(Some(Difference { line, texts: lines.map(|text| excerpt(&text, common)) }));
        }
        if lines[0].is_empty() {
            break;
        }
    }
    Ok(None)
}

/// Quotes the part of a line around `position`, with its line ending, since that may be all that differs.
fn excerpt(line: &[u8], position: usize) -> String {
    if line.is_empty() {
        return "(no more output)".into();
    }
    let (start, end) = (position.saturating_sub(40), line.len().min(position + 40));
    let dots = |cut: bool| if cut { "..." } else { "" };
    format!("{}{:?}{}", dots(start > 0), String::from_utf8_lossy(&line[start..end]), dots(end < line.len()))
}

#[cfg(test)]
mod tests {
    use super::excerpt;

    #[test]
    fn an_excerpt_of_a_long_line_is_around_the_difference() {
        let line = format!("{}X{}\n", "a".repeat(500), "b".repeat(500));
        assert_eq!(excerpt(line.as_bytes(), 500), format!("...\"{}X{}\"...", "a".repeat(40), "b".repeat(39)));
        assert_eq!(excerpt(b"1\n", 1), r#""1\n""#);
    }
}
