//! Writing results, so that a failure leaves what was there and a source is never lost.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;

use crate::error::Error;

/// The permissions of a new file, before the umask.
#[derive(Clone, Copy)]
pub enum Mode {
    Data = 0o666,
    Executable = 0o777,
}

pub fn print(bytes: &[u8]) -> Result<(), Error> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes).and_then(|()| stdout.flush()).map_err(|error| Error::io("write to standard output", &error))
}

/// Refuses an output that is one of `sources`, under any name, or that is any other Lw file.
pub fn refuse_source<'a>(output: &Path, sources: impl IntoIterator<Item = &'a Path>) -> Result<(), Error> {
    let identity = |path: &Path| fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
    let Ok(existing) = fs::canonicalize(output) else { return Ok(()) };
    let is_lw = |path: &Path| path.extension().is_some_and(|extension| extension == "lw");
    let source = match sources.into_iter().find(|source| identity(source) == identity(&existing)) {
        Some(source) => source,
        None if is_lw(output) || is_lw(&existing) => output,
        None => return Ok(()),
    };
    Err(Error::Refused(format!(
        "the output `{}` would overwrite the source file `{}`; choose another with -o",
        output.display(),
        source.display()
    )))
}

pub fn write(path: &Path, bytes: &[u8], mode: Mode) -> Result<(), Error> {
    if path == "-" {
        return print(bytes);
    }
    let result = match fs::metadata(path) {
        Ok(file) if file.is_dir() => {
            let path = path.display();
            return Err(Error::Refused(format!("the output `{path}` is a directory; choose another with -o")));
        }
        // A device or a pipe, such as /dev/null, must stay what it is.
        Ok(file) if !file.is_file() => fs::write(path, bytes),
        // So must a symbolic link.
        Ok(_) => fs::canonicalize(path).and_then(|file| replace(&file, bytes, mode)),
        Err(_) => replace(path, bytes, mode),
    };
    result.map_err(|error| Error::io(format_args!("write `{}`", path.display()), &error))
}

/// Writes beside the file, then renames. That is atomic, and works while the old executable is running.
fn replace(path: &Path, bytes: &[u8], mode: Mode) -> io::Result<()> {
    let directory = path.parent().unwrap_or(Path::new("."));
    let permissions = Permissions::from_mode(mode as u32);
    // The message of this error would name the temporary file.
    let file = tempfile::Builder::new().prefix(".lwc-").permissions(permissions).tempfile_in(directory);
    let mut file = file.map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => io::Error::other("its directory does not exist"),
        kind => kind.into(),
    })?;
    file.as_file_mut().write_all(bytes)?;
    file.persist(path)?;
    Ok(())
}
