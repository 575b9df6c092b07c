//! `lwc check`

use std::path::PathBuf;

use clap::{Args, ValueHint};

use crate::cli::SourceFlags;
use crate::error::Error;
use crate::loader;

#[derive(Args)]
pub struct Arguments {
    /// The program
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    #[command(flatten)]
    source: SourceFlags,
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    loader::load(&arguments.file, &arguments.source.include, arguments.source.message_format)?;
    Ok(())
}
