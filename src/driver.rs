//! The pipeline, from a checked program to an executable.

use std::ffi::OsString;

use lwc_backend::target::Target;
use lwc_middle::passes::Passes;
use lwc_middle::{core_ir, interpreter};

use crate::error::Error;
use crate::loader::Loaded;

#[expect(dead_code)]
pub struct Options {
    pub optimise: bool,
    pub specialize: bool,
    pub target: Target,
    pub native_cpu: bool,
    pub check_ir: bool,
    pub overwrite_released: bool,
    pub timings: bool,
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

pub fn compile(mut loaded: Loaded, options: &Options, emit: Emit) -> Result<Vec<u8>, Error> {
    let mut passes = Passes::new(options.check_ir);
    check_core(&mut loaded, &mut passes)?;
    let locate = |span| loaded.sources.position(span);
    match emit {
        Emit::Core => Ok(passes.run("print", || core_ir::print(&loaded.program, &locate)).into_bytes()),
        _ => unimplemented!("code generation"),
    }
}

/// Runs the program in the reference interpreter, and gives its exit status.
pub fn interpret(mut loaded: Loaded, options: &Options, arguments: &[OsString]) -> Result<i32, Error> {
    let mut passes = Passes::new(options.check_ir);
    check_core(&mut loaded, &mut passes)?;
    let locate = |span| loaded.sources.position(span);
    Ok(passes.run("interpret", || interpreter::run(&loaded.program, &locate, arguments)))
}

fn check_core(loaded: &mut Loaded, passes: &mut Passes) -> Result<(), Error> {
    if !passes.check_ir {
        return Ok(());
    }
    passes.run("check core", || core_ir::check(&mut loaded.program)).map_err(Error::Bug)
}
