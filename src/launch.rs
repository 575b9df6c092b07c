//! Running an executable that has no name in any directory, so that nothing is left however it ends.

use std::env;
use std::ffi::{OsStr, OsString};
use std::fs::{File, Permissions};
use std::io::{self, Write};
use std::os::fd::{AsRawFd, FromRawFd};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;

use lwc_backend::target::Target;

use crate::error::Error;

pub struct Executable {
    file: File,
    emulator: Option<PathBuf>,
}

impl Executable {
    pub fn new(bytes: &[u8], target: Target) -> Result<Self, Error> {
        let emulator = (target != Target::HOST).then(|| find_emulator(target)).transpose()?;
        // A system may forbid running from memory, and still allow it from a file that has been unlinked.
        let file = memory_file()
            .and_then(|file| fill(file, bytes))
            .or_else(|_| fill(tempfile::tempfile()?, bytes))
            .map_err(|error| Error::io("hold the executable", &error))?;
        // An emulator opens the file after it has started, so the descriptor must outlive the `exec`.
        if emulator.is_some() {
            // SAFETY: this changes only a flag of a descriptor that is open.
            unsafe { libc::fcntl(file.as_raw_fd(), libc::F_SETFD, 0) };
        }
        Ok(Self { file, emulator })
    }

    /// A command that runs the program with `name` as its `Sys.argv.(0)`. It works as long as `self` lives.
    pub fn command(&self, name: &OsStr) -> Command {
        let mut command = Command::new(self.emulator.clone().unwrap_or_else(|| path_of(&self.file)));
        match self.emulator {
            Some(_) => command.arg("-0").arg(name).arg(path_of(&self.file)),
            None => command.arg0(name),
        };
        command
    }

    /// The same as a path and an `argv`, for another process to start.
    pub fn shared_command(&self, name: &OsStr) -> (PathBuf, Vec<OsString>) {
        let path = lwc_measure::launcher::shared_path(&self.file);
        match &self.emulator {
            Some(emulator) => (emulator.clone(), vec![emulator.into(), "-0".into(), name.into(), path.into()]),
            None => (path, vec![name.into()]),
        }
    }
}

fn path_of(file: &File) -> PathBuf {
    format!("/proc/self/fd/{}", file.as_raw_fd()).into()
}

fn memory_file() -> io::Result<File> {
    // SAFETY: the name ends with a zero, and a descriptor that the call returns has no other owner.
    unsafe {
        match libc::memfd_create(c"lw".as_ptr(), libc::MFD_CLOEXEC) {
            -1 => Err(io::Error::last_os_error()),
            descriptor => Ok(File::from_raw_fd(descriptor)),
        }
    }
}

/// Opens the file again for reading, since one that is open for writing cannot be run.
fn fill(mut file: File, bytes: &[u8]) -> io::Result<File> {
    file.set_permissions(Permissions::from_mode(0o700))?;
    file.write_all(bytes)?;
    File::open(path_of(&file))
}

/// Looks in `PATH`, then where `scripts/setup` unpacks one.
fn find_emulator(target: Target) -> Result<PathBuf, Error> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let cache = variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")));
    let path = env::var_os("PATH").unwrap_or_default();
    let directories = env::split_paths(&path).filter(|directory| directory.is_absolute());
    let name = format!("qemu-{}", target.architecture());
    directories
        .chain(cache.map(|cache| cache.join("lwc/bin")))
        .flat_map(|directory| [directory.join(&name), directory.join(format!("{name}-static"))])
        .find(|file| file.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0))
        .ok_or_else(|| {
            Error::Refused(format!(
                "running a program for {target} on this machine needs `{name}`, which is not in PATH\n\
                 Install it with `sudo apt-get install qemu-user`, or run `scripts/setup` in lwc's source."
            ))
        })
}
