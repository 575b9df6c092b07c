//! `lwc build`

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use lwc_backend::target::Target;
use lwc_middle::passes::Passes;

use super::targets;
use crate::cli::CompileFlags;
use crate::driver::{self, Emit};
use crate::error::Error;
use crate::loader::{self, Loaded};
use crate::output::{self, Mode};

const EXAMPLES: &str = "\
Examples:
  lwc build hello.lw                   Write the executable ./hello
  lwc build main.lw -I lib -o bin/app  Look for modules in lib too
  lwc build hello.lw --emit asm        Print the machine code";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The program
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Where to write [default: FILE's stem, in the current directory; standard output for intermediate code]
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// What to write
    #[arg(long, value_name = "STAGE", default_value = "exe")]
    emit: Emit,
    #[command(flatten)]
    pub flags: CompileFlags,
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let Arguments { file, emit, flags, .. } = arguments;
    let (loaded, passes) = load(file, flags, *emit)?;
    let Some(path) = arguments.output.clone().or_else(|| default_output(file, *emit)) else {
        return output::print(&driver::compile(loaded, passes, &flags.options(), *emit)?);
    };
    output::refuse_source(&path, loaded.files.iter().map(PathBuf::as_path))?;
    let bytes = driver::compile(loaded, passes, &flags.options(), *emit)?;
    output::write(&path, &bytes, if *emit == Emit::Executable { Mode::Executable } else { Mode::Data })
}

/// Compiles a file in memory.
pub fn compile(file: &Path, flags: &CompileFlags, emit: Emit) -> Result<Vec<u8>, Error> {
    let (loaded, passes) = load(file, flags, emit)?;
    driver::compile(loaded, passes, &flags.options(), emit)
}

/// Refuses flags that cannot be met, then reads the program.
pub fn load(file: &Path, flags: &CompileFlags, emit: Emit) -> Result<(Loaded, Passes), Error> {
    let options = flags.options();
    if options.native_cpu && options.target != Target::HOST {
        let target = options.target;
        return Err(Error::Refused(format!("`--cpu native` means this machine, which cannot run code for {target}")));
    }
    if emit == Emit::Executable {
        targets::runtime(options.target)?;
    }
    let load = || loader::load(file, &flags.source.include, flags.source.message_format);
    let mut passes = Passes::new(options.check_ir);
    Ok((passes.run("frontend", load)?, passes))
}

fn default_output(file: &Path, emit: Emit) -> Option<PathBuf> {
    let stem = Path::new(file.file_stem()?);
    match emit {
        Emit::Executable => Some(stem.to_owned()),
        Emit::Object => Some(stem.with_added_extension("o")),
        _ => None,
    }
}
