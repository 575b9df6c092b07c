//! Joins a program's object with the runtime. The linker is Wild, in this process.
//!
//! Wild could read from memory instead of a temporary directory, but only through generic code, which would compile the
//! whole linker a second time whenever lwc is built.

use std::path::Path;
use std::{fs, io};

use libwild::Args;

use crate::target::Target;

pub enum LinkError {
    /// The temporary files could not be written or read.
    Files(io::Error),
    Bug(String),
}

impl From<io::Error> for LinkError {
    fn from(error: io::Error) -> Self {
        Self::Files(error)
    }
}

/// Gives a static executable. The target must have a runtime.
pub fn link(object: &[u8], target: Target) -> Result<Vec<u8>, LinkError> {
    let runtime = target.runtime().ok_or_else(|| LinkError::Bug(format!("there is no runtime for {target}")))?;
    // The linker takes its arguments as text.
    let places = [std::env::temp_dir(), "/tmp".into(), "/dev/shm".into()];
    let mut directory = Err(io::ErrorKind::NotFound.into());
    for place in places.iter().filter(|place| place.is_absolute() && place.to_str().is_some()) {
        directory = directory.or_else(|_| tempfile::tempdir_in(place));
    }
    let directory = directory?;
    let [program, library, output] = ["program.o", "runtime.o", "program"].map(|name| directory.path().join(name));
    fs::write(&program, object)?;
    fs::write(&library, runtime)?;
    run_linker(target, [&output, &program, &library]).map_err(|error| {
        // A directory with no room for the result is no fault of the compiler's.
        let no_room = fs::write(&output, [object, runtime].concat()).err();
        no_room.map_or_else(|| LinkError::Bug(error.to_string()), LinkError::Files)
    })?;
    Ok(fs::read(output)?)
}

/// Takes the output, then the inputs.
fn run_linker(target: Target, paths: [&Path; 3]) -> libwild::error::Result {
    // The emulation sets the alignment of segments too: 64 KiB on aarch64, which suits every page size.
    let emulation = match target {
        Target::X86_64 => "elf_x86_64",
        Target::Aarch64 => "aarch64linux",
    };
    let options =
        "wild -static --gc-sections --strip-debug -z noexecstack -z norelro --threads=1 --no-mmap-output-file";
    let words = || options.split(' ').chain(["-m", emulation, "-o"]).chain(paths.into_iter().filter_map(Path::to_str));
    let mut arguments = Args::new(words)?;
    arguments.parse(words)?;
    libwild::run(arguments)
}
