//! Measures one run of a program, from a process of its own.
//!
//! The peak memory that Linux reports for a child includes what it held before `exec`: its parent's private pages
//! after `fork`, and its parent's whole peak after `vfork`. A parent that has just run a compiler would swamp the
//! figure. So the measuring executable starts itself afresh, with [`SUBCOMMAND`], and that small process forks the
//! program, waits for it and writes what it used to a file.

use std::ffi::OsString;
use std::fs::{self, File};
use std::os::fd::AsRawFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::time::Instant;
use std::{env, io, mem, process};

use anyhow::{Context, Result, bail};

/// An executable that measures must answer this subcommand by passing the words after it to [`serve`].
pub const SUBCOMMAND: &str = "measure-one-run";

/// What one run used, with the children that it waited for.
#[derive(Clone, Copy, Debug)]
pub struct Usage {
    pub status: ExitStatus,
    /// In the program and in the kernel on its behalf.
    pub cpu_seconds: f64,
    pub wall_seconds: f64,
    /// The most memory that was resident at once.
    pub peak_bytes: u64,
}

/// A path by which this process and its children can open a file afresh, even one that has no name.
pub fn shared_path(file: &impl AsRawFd) -> PathBuf {
    format!("/proc/{}/fd/{}", process::id(), file.as_raw_fd()).into()
}

/// A file with no name, so that nothing is left behind after an interrupt.
pub fn scratch_file() -> Result<File> {
    tempfile::tempfile().context("cannot make a temporary file")
}

/// Runs `executable` under a launcher. `connect` sets the streams and the environment, which the program inherits.
pub(crate) fn launch(executable: &Path, argv: &[OsString], connect: impl FnOnce(&mut Command)) -> Result<Usage> {
    let report = scratch_file()?;
    let mut launcher = Command::new(env::current_exe().context("cannot find this executable")?);
    launcher.args([SUBCOMMAND, "--"]).arg(shared_path(&report)).arg(executable).args(argv);
    connect(&mut launcher);
    let status = launcher.status().context("cannot start the measuring process")?;
    if !status.success() {
        bail!("the measuring process failed ({status})");
    }
    let text = io::read_to_string(report)?;
    decode(&text).with_context(|| text.clone())
}

/// The launcher's side: `words` are the report's path, the executable and its `argv`.
pub fn serve(words: &[OsString]) -> Result<()> {
    let [report, program, name, arguments @ ..] = words else { bail!("{SUBCOMMAND} is not for direct use") };
    let text = match run(Command::new(program).arg0(name).args(arguments)) {
        Ok(usage) => encode(usage),
        Err(error) => format!("cannot run {}: {error}", program.display()),
    };
    Ok(fs::write(report, text)?)
}

fn run(command: &mut Command) -> io::Result<Usage> {
    // SAFETY: the hook does nothing. Having one makes the standard library use `fork` rather than `vfork`.
    unsafe { command.pre_exec(|| Ok(())) };
    let start = Instant::now();
    let (status, usage) = wait(command.spawn()?.id() as libc::pid_t)?;
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    Ok(Usage {
        status,
        cpu_seconds: seconds(usage.ru_utime) + seconds(usage.ru_stime),
        wall_seconds: start.elapsed().as_secs_f64(),
        peak_bytes: usage.ru_maxrss as u64 * 1024,
    })
}

fn wait(child: libc::pid_t) -> io::Result<(ExitStatus, libc::rusage)> {
    let mut status = 0;
    // SAFETY: `rusage` holds only integers, for which zero is a value.
    let mut usage: libc::rusage = unsafe { mem::zeroed() };
    // SAFETY: both pointers are to live locals of the types that `wait4` writes.
    while unsafe { libc::wait4(child, &mut status, 0, &mut usage) } < 0 {
        let error = io::Error::last_os_error();
        if error.kind() != io::ErrorKind::Interrupted {
            return Err(error);
        }
    }
    Ok((ExitStatus::from_raw(status), usage))
}

fn encode(usage: Usage) -> String {
    format!("{} {} {} {}", usage.status.into_raw(), usage.cpu_seconds, usage.wall_seconds, usage.peak_bytes)
}

/// A report that does not decode is the reason why the program did not start.
fn decode(text: &str) -> Option<Usage> {
    let mut fields = text.split(' ');
    Some(Usage {
        status: ExitStatus::from_raw(fields.next()?.parse().ok()?),
        cpu_seconds: fields.next()?.parse().ok()?,
        wall_seconds: fields.next()?.parse().ok()?,
        peak_bytes: fields.next()?.parse().ok()?,
    })
}
