//! `lwc completions`

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use crate::cli::Cli;
use crate::error::Error;
use crate::output;

const EXAMPLES: &str = "\
Examples:
  source <(lwc completions bash)
  lwc completions zsh > ~/.zfunc/_lwc
  lwc completions fish > ~/.config/fish/completions/lwc.fish";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    shell: Shell,
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut Cli::command(), "lwc", &mut script);
    output::print(&script)
}
