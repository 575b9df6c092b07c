//! The pipeline, from a checked program to an executable.

use std::ffi::OsString;
use std::io::{self, Write};

use lwc_backend::generate::{self, Output, generate};
use lwc_backend::link::{LinkError, link};
use lwc_backend::target::Target;
use lwc_middle::mono::monomorphise;
use lwc_middle::passes::Passes;
use lwc_middle::{closure, core_ir, interpreter, ir, optimise, release, split};

use crate::error::Error;
use crate::loader::{self, Loaded, MessageFormat};

pub struct Options {
    pub optimise: bool,
    pub specialize: bool,
    pub target: Target,
    pub native_cpu: bool,
    pub check_ir: bool,
    pub overwrite_released: bool,
    pub timings: bool,
    pub message_format: MessageFormat,
}

/// Where the pipeline stops.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Emit {
    /// The typed core, with dictionaries explicit
    Core,
    /// The program with one copy of each function for each type
    Mono,
    /// First-order code, with closures explicit
    Closure,
    /// Cranelift's intermediate code
    Clif,
    /// Machine code, as text
    Asm,
    /// An object file, without the runtime
    #[value(name = "obj")]
    Object,
    /// A static executable
    #[value(name = "exe")]
    Executable,
}

/// `passes` has run the frontend.
pub fn compile(mut loaded: Loaded, mut passes: Passes, options: &Options, emit: Emit) -> Result<Vec<u8>, Error> {
    let result = run_pipeline(&mut loaded, options, emit, &mut passes);
    print_timings(&passes, options);
    // The process is about to end, which is quicker than freeing a large tree.
    std::mem::forget(loaded);
    result
}

fn run_pipeline(loaded: &mut Loaded, options: &Options, emit: Emit, passes: &mut Passes) -> Result<Vec<u8>, Error> {
    check_core(loaded, passes)?;
    let locate = |span| loaded.sources.position(span);
    if emit == Emit::Core {
        return Ok(passes.run("print", || core_ir::print(&loaded.program, &locate)).into_bytes());
    }

    let monomorphic = passes.run("monomorphise", || monomorphise(&mut loaded.program, &locate));
    let mut program = monomorphic.map_err(|runaway| {
        loader::print_diagnostic(&runaway.diagnostic(), &loaded.sources, options.message_format);
        Error::Reported
    })?;
    passes.check(&program);
    if emit == Emit::Mono {
        return Ok(passes.run("print", || ir::print(&program)).into_bytes());
    }

    if options.optimise {
        optimise::optimise(&mut program, options.specialize, passes);
    } else {
        passes.transform("make loops", &mut program, optimise::make_loops);
    }
    passes.transform("convert closures", &mut program, closure::convert);
    passes.transform("place releases", &mut program, release::place_releases);
    passes.transform("split huge functions", &mut program, split::split_huge_functions);
    let output = match emit {
        Emit::Closure => return Ok(passes.run("print", || ir::print(&program)).into_bytes()),
        Emit::Clif => Output::Clif,
        Emit::Asm => Output::Assembly,
        _ => Output::Object,
    };

    let &Options { target, optimise, native_cpu, overwrite_released, check_ir: verify, .. } = options;
    let settings = generate::Options { target, optimise, native_cpu, verify, overwrite_released };
    let code = passes.run("generate code", || generate(&program, &settings, output));
    let code = code.map_err(|failure| Error::Bug(failure.to_string()))?;
    if emit != Emit::Executable {
        return Ok(code);
    }
    passes.run("link", || link(&code, target)).map_err(|error| match error {
        LinkError::Files(error) => Error::io("write the linker's temporary files", &error),
        LinkError::Bug(details) => Error::Bug(details),
    })
}

fn print_timings(passes: &Passes, options: &Options) {
    if options.timings {
        _ = write!(io::stderr(), "{passes}");
    }
}

/// Runs the program in the reference interpreter, and gives its exit status.
pub fn interpret(
    mut loaded: Loaded,
    mut passes: Passes,
    options: &Options,
    arguments: &[OsString],
) -> Result<i32, Error> {
    check_core(&mut loaded, &mut passes)?;
    let locate = |span| loaded.sources.position(span);
    let status = passes.run("interpret", || interpreter::run(&loaded.program, &locate, arguments));
    print_timings(&passes, options);
    Ok(status)
}

fn check_core(loaded: &mut Loaded, passes: &mut Passes) -> Result<(), Error> {
    if !passes.check_ir {
        return Ok(());
    }
    passes.run("check core", || core_ir::check(&mut loaded.program)).map_err(Error::Bug)
}
