//! The command line: the commands, and the flags that several of them share.

use std::path::PathBuf;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use lwc_backend::target::Target;

use crate::commands::{bench, build, check, completions, run, runtime, targets};
use crate::driver::Options;
use crate::loader::MessageFormat;

const EXAMPLES: &str = "\
Examples:
  lwc run hello.lw                     Compile and run, leaving no files
  lwc run count.lw -- notes.txt        Pass arguments to the program
  lwc build hello.lw                   Write the executable ./hello
  lwc build hello.lw --target aarch64  Build for another processor
  lwc build hello.lw --emit core       See what inject and eject become
  lwc check hello.lw --types           Print the type of each definition
  lwc bench old.lw new.lw              See which is faster

`lwc help COMMAND` lists a command's flags.";

/// A native compiler for Lw, an ML that converts between records and overloads
#[derive(Parser)]
#[command(name = "lwc", version, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

impl Cli {
    /// Reads the command line, or exits with a message. Two common slips get a better tip than clap's own.
    pub fn from_arguments() -> Self {
        Self::try_parse().unwrap_or_else(|mut error| {
            let word = |kind| error.get(kind).map(ContextValue::to_string);
            let takes_arguments = word(ContextKind::Usage).is_some_and(|usage| usage.contains("<ARGS>"));
            let tip = match (word(ContextKind::InvalidSubcommand), word(ContextKind::InvalidArg)) {
                (Some(file), _) if file.ends_with(".lw") => format!("to run it, use 'lwc run {file}'"),
                (_, Some(word)) if takes_arguments && error.kind() == ErrorKind::UnknownArgument => {
                    format!("to pass it to the program, use '-- {word}'")
                }
                _ => error.exit(),
            };
            error.remove(ContextKind::SuggestedSubcommand);
            error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
            error.exit()
        })
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Compile a program to a static executable
    Build(build::Arguments),
    /// Compile a program and run it, leaving no files
    Run(run::Arguments),
    /// Report a program's errors and warnings, without compiling it
    Check(check::Arguments),
    /// Compare the time and memory of programs that print the same
    Bench(bench::Arguments),
    #[command(hide = true, name = lwc_measure::launcher::SUBCOMMAND)]
    Launch { words: Vec<std::ffi::OsString> },
    /// List the targets that this lwc can build for
    Targets,
    /// Write the runtime as an object file, to link by hand with `build --emit obj`
    Runtime(runtime::Arguments),
    /// Print a shell's completion script
    Completions(completions::Arguments),
}

impl Command {
    pub fn message_format(&self) -> MessageFormat {
        match self {
            Self::Build(build::Arguments { flags, .. }) | Self::Run(run::Arguments { flags, .. }) => {
                flags.source.message_format
            }
            Self::Check(arguments) => arguments.source.message_format,
            _ => MessageFormat::Human,
        }
    }
}

// The flags of every command that reads a program.
#[derive(Args, Clone)]
pub struct SourceFlags {
    /// Also look for modules in this directory
    #[arg(short = 'I', long = "include", value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub include: Vec<PathBuf>,
    /// How to write errors and warnings
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    pub message_format: MessageFormat,
}

#[derive(Args, Clone)]
pub struct TargetFlag {
    /// x86_64 or aarch64, or a triple from `lwc targets` [default: this machine]
    #[arg(long, value_name = "TARGET", value_parser = targets::TargetParser, hide_possible_values = true)]
    target: Option<Target>,
}

impl TargetFlag {
    pub fn get(&self) -> Target {
        self.target.unwrap_or(Target::HOST)
    }
}

// The flags of every command that compiles a program.
#[derive(Args, Clone)]
pub struct CompileFlags {
    /// -O0 turns the optimiser off; 1, 2 and 3 all mean the default
    #[arg(short = 'O', value_name = "LEVEL", value_parser = clap::value_parser!(u8).range(..=3), overrides_with = "level")]
    level: Option<u8>,
    #[command(flatten)]
    pub source: SourceFlags,
    #[command(flatten)]
    pub target: TargetFlag,
    /// The instructions that the program may use
    #[arg(long, default_value = "baseline")]
    pub cpu: Cpu,
    /// Optimise, but really pass dictionaries and records of functions
    #[arg(long)]
    no_specialize: bool,
    /// Print the time that each pass takes
    #[arg(long)]
    timings: bool,
    /// Check the intermediate code after each pass, to find bugs in the compiler
    #[arg(long)]
    check_ir: bool,
    /// Make the program overwrite the memory that it releases, to find bugs in the compiler
    #[arg(long)]
    overwrite_released: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Cpu {
    /// Those that every processor of the target has
    Baseline,
    /// All that this machine has
    Native,
}

impl CompileFlags {
    pub fn options(&self) -> Options {
        Options {
            optimise: self.level != Some(0),
            specialize: !self.no_specialize,
            target: self.target.get(),
            native_cpu: self.cpu == Cpu::Native,
            check_ir: self.check_ir,
            overwrite_released: self.overwrite_released,
            timings: self.timings,
            message_format: self.source.message_format,
        }
    }
}
