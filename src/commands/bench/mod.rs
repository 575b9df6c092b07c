//! `lwc bench`. The measuring itself is in `lwc_measure`.

mod report;

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint, value_parser};
use lwc_backend::target::Target;
use lwc_measure::comparison::{self, Plan, Program};
use lwc_measure::launcher;

use self::report::Report;
use super::build;
use crate::cli::CompileFlags;
use crate::driver::{self, Emit};
use crate::error::Error;
use crate::launch::Executable;
use crate::output::{self, Mode};

const EXAMPLES: &str = "\
Examples:
  lwc bench old.lw new.lw
  lwc bench old.lw new.lw -- 1000000                  Pass arguments to the programs
  lwc bench old.lw new.lw --input words.txt           Give each run this input
  lwc bench direct.lw generic.lw --no-specialize      See what passing dictionaries costs
  lwc bench old.lw new.lw --json --svg chart.svg";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The programs. The others are compared with the first
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Timed runs of each program
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = value_parser!(u32).range(1..))]
    runs: u32,
    /// Untimed runs of each program, after the one that checks its output
    #[arg(long, value_name = "N", default_value_t = 1)]
    warmup: u32,
    /// What each run reads as standard input; `-` is all of lwc's own [default: the file after `<`, or nothing]
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    input: Option<PathBuf>,
    /// Print JSON instead of a table
    #[arg(long)]
    json: bool,
    /// Also draw a chart
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    svg: Option<PathBuf>,
    #[command(flatten)]
    flags: CompileFlags,
    /// The programs' arguments
    #[arg(last = true, value_name = "ARGS")]
    arguments: Vec<OsString>,
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let executables = arguments.files.iter().map(|file| compile(file, arguments)).collect::<Result<Vec<_>, _>>()?;
    let input = open_input(arguments.input.as_deref())?;
    let program = |(file, executable): (&PathBuf, &Executable)| {
        let (executable, mut argv) = executable.shared_command(file.as_os_str());
        argv.extend(arguments.arguments.iter().cloned());
        Program { name: file.display().to_string(), executable, argv, input: input.as_ref().map(launcher::shared_path) }
    };
    let programs: Vec<_> = arguments.files.iter().zip(&executables).map(program).collect();
    if arguments.flags.target.get() != Target::HOST {
        _ = writeln!(io::stderr(), "warning: the programs run in an emulator, and its time and memory are included");
    }

    let plan = Plan { warmup: arguments.warmup, runs: arguments.runs };
    let measurements = comparison::compare(&programs, plan).map_err(refusal)?;
    let report = Report { programs: &programs, measurements: &measurements, plan };
    output::print(if arguments.json { report.json() } else { report.text() }.as_bytes())?;
    arguments.svg.iter().try_for_each(|path| output::write(path, report.chart().to_svg().as_bytes(), Mode::Data))
}

/// The hidden command through which each run is started.
pub fn launch(words: &[OsString]) -> Result<(), Error> {
    launcher::serve(words).map_err(refusal)
}

fn compile(file: &Path, arguments: &Arguments) -> Result<Executable, Error> {
    let flags = &arguments.flags;
    let (loaded, passes) = build::load(file, flags, Emit::Executable)?;
    if let Some(chart) = &arguments.svg {
        let inputs = arguments.input.as_deref().unwrap_or(Path::new("/dev/stdin"));
        let sources = loaded.files.iter().map(PathBuf::as_path).chain(inputs.is_file().then_some(inputs));
        output::refuse_source(chart, sources)?;
    }
    Executable::new(&driver::compile(loaded, passes, &flags.options(), Emit::Executable)?, flags.target.get())
}

/// Every run reads the input from its start, so what comes through a pipe is saved first.
fn open_input(path: Option<&Path>) -> Result<Option<File>, Error> {
    let stdin = Path::new("/dev/stdin");
    let path = match path {
        Some(path) if path == "-" => stdin,
        Some(path) => path,
        None if stdin.is_file() => stdin,
        None => return Ok(None),
    };
    let open = || {
        let mut source = File::open(path)?;
        if fs::metadata(path)?.is_file() {
            return Ok(source);
        }
        let mut copy = tempfile::tempfile()?;
        io::copy(&mut source, &mut copy)?;
        Ok(copy)
    };
    open().map(Some).map_err(|error| Error::io(format_args!("read `{}`", path.display()), &error))
}

/// Keeps the error's causes, which `{:#}` lists.
fn refusal(error: impl std::fmt::Display) -> Error {
    Error::Refused(format!("{error:#}"))
}
