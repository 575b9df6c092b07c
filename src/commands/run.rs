//! `lwc run`

use std::ffi::OsString;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, ValueHint};

use super::build;
use crate::cli::CompileFlags;
use crate::driver::{self, Emit};
use crate::error::Error;
use crate::launch::Executable;

const EXAMPLES: &str = "\
Examples:
  lwc run hello.lw
  lwc run count.lw -- --top 10 notes.txt  Pass arguments to the program
  lwc run hello.lw --target aarch64       Run under qemu";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The program
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Use the reference interpreter, which is slow, instead of native code
    #[arg(long, conflicts_with_all = ["target", "cpu"])]
    interpret: bool,
    #[command(flatten)]
    pub flags: CompileFlags,
    /// The program's arguments
    #[arg(last = true, value_name = "ARGS")]
    arguments: Vec<OsString>,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode, Error> {
    let Arguments { file, interpret, flags, arguments } = arguments;
    if *interpret {
        let arguments = [&[file.into()], &arguments[..]].concat();
        let (loaded, passes) = build::load(file, flags, Emit::Core)?;
        let status = driver::interpret(loaded, passes, &flags.options(), &arguments)?;
        return Ok(ExitCode::from(status as u8));
    }
    let executable = Executable::new(&build::compile(file, flags, Emit::Executable)?, flags.target.get())?;
    // The program takes this process's place, so its streams, its status and the signals sent to it are its own.
    let error = executable.command(file.as_os_str()).args(arguments).exec();
    Err(Error::io("start the program", &error))
}
