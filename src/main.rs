//! `lwc`, the Lw compiler. `driver` is the pipeline, and the rest is how a user reaches it.

mod cli;
mod commands;
mod driver;
mod error;
mod launch;
mod loader;
mod output;
mod process;

use std::process::ExitCode;

use cli::{Cli, Command};
use error::Error;

fn main() -> ExitCode {
    process::prepare();
    let command = Cli::from_arguments().command;
    process::on_large_stack(|| execute(&command).unwrap_or_else(|error| error.report(command.message_format())))
}

fn execute(command: &Command) -> Result<ExitCode, Error> {
    match command {
        Command::Build(arguments) => commands::build::run(arguments)?,
        Command::Run(arguments) => return commands::run::run(arguments),
        Command::Check(arguments) => commands::check::run(arguments)?,
        Command::Bench(arguments) => commands::bench::run(arguments)?,
        Command::Launch { words } => commands::bench::launch(words)?,
        Command::Targets => commands::targets::run()?,
        Command::Runtime(arguments) => commands::runtime::run(arguments)?,
        Command::Completions(arguments) => commands::completions::run(arguments)?,
    }
    Ok(ExitCode::SUCCESS)
}
