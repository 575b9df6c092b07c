//! Joins a program's object with the runtime. The linker is Wild, in this process, and it touches no real file.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use libwild::error::Result as WildResult;
use libwild::{Args, FileSystem, FileType, InputFileData, Linker, OutputFileData, OutputOptions};

use crate::target::Target;

const PROGRAM: &str = "program.o";
const RUNTIME: &str = "runtime.o";

/// Gives a static executable. An error is a bug in the compiler, provided that the target has a runtime.
pub fn link(object: &[u8], target: Target) -> Result<Vec<u8>, String> {
    let runtime = target.runtime().ok_or_else(|| format!("there is no runtime for {target}"))?;
    let output = Arc::new(OnceLock::new());
    let files = Files { program: Input(object.into()), runtime: Input(runtime.into()), output: Arc::clone(&output) };
    run_linker(files, target).map_err(|error| error.to_string())?;
    Arc::into_inner(output).and_then(OnceLock::into_inner).ok_or_else(|| "the linker wrote nothing".to_owned())
}

fn run_linker(files: Files, target: Target) -> WildResult {
    // The emulation sets the alignment of segments too: 64 KiB on aarch64, which suits every page size.
    let emulation = match target {
        Target::X86_64 => "elf_x86_64",
        Target::Aarch64 => "aarch64linux",
    };
    let options = ["-static", "--gc-sections", "--strip-debug", "-z", "noexecstack", "-z", "norelro", "-m", emulation];
    let words = || ["wild"].into_iter().chain(options).chain([PROGRAM, RUNTIME]);
    let mut arguments = Args::new(words)?;
    arguments.parse(words)?;
    Linker::with_file_system(files).run(&arguments).map(drop)
}

/// All that the linker sees of a file system.
struct Files {
    program: Input,
    runtime: Input,
    output: Arc<OnceLock<Vec<u8>>>,
}

#[derive(Clone, Debug)]
struct Input(Arc<[u8]>);

struct Output {
    bytes: Vec<u8>,
    finished: Arc<OnceLock<Vec<u8>>>,
}

impl Files {
    fn input(&self, path: &Path) -> WildResult<&Input> {
        match path.to_str() {
            Some(PROGRAM) => Ok(&self.program),
            Some(RUNTIME) => Ok(&self.runtime),
            _ => Err(no_such_file(path)),
        }
    }
}

fn no_such_file(path: &Path) -> libwild::error::Error {
    libwild::error!("there is no file {}", path.display())
}

impl FileSystem for Files {
    type Input = Input;
    type Output = Output;

    fn open_input(&self, path: &Path, _prepopulate: bool) -> WildResult<(Input, Option<Arc<File>>)> {
        Ok((self.input(path)?.clone(), None))
    }

    fn file_type(&self, path: &Path) -> WildResult<FileType> {
        self.input(path).map(|_| FileType::File)
    }

    fn canonicalize(&self, path: &Path) -> WildResult<PathBuf> {
        Ok(path.to_owned())
    }

    fn remove_file(&self, path: &Path) -> WildResult {
        Err(no_such_file(path))
    }

    fn rename_file(&self, path: &Path, _new_path: &Path) -> WildResult {
        Err(no_such_file(path))
    }

    fn create_output(&self, _path: Arc<Path>, options: OutputOptions) -> WildResult<Output> {
        Ok(Output { bytes: vec![0; options.size as usize], finished: Arc::clone(&self.output) })
    }

    fn write_auxiliary(&self, path: &Path, _bytes: &[u8]) -> WildResult {
        Err(no_such_file(path))
    }
}

impl InputFileData for Input {
    fn bytes(&self) -> &[u8] {
        &self.0
    }
}

impl OutputFileData for Output {
    fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }

    fn finish(self) -> WildResult {
        self.finished.set(self.bytes).map_err(|_| libwild::error!("the linker wrote two outputs"))
    }
}
