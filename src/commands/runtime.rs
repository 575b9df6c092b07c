//! `lwc runtime`

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::targets;
use crate::cli::TargetFlag;
use crate::error::Error;
use crate::output::{self, Mode};

const EXAMPLES: &str = "\
Example:
  lwc build hello.lw --emit obj
  lwc runtime
  ld --gc-sections -o hello hello.o lw-runtime.o";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Where to write
    #[arg(short, long, value_name = "OUT", default_value = "lw-runtime.o", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    #[command(flatten)]
    target: TargetFlag,
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    output::refuse_source(&arguments.output, [])?;
    output::write(&arguments.output, targets::runtime(arguments.target.get())?, Mode::Data)
}
