//! Running lwc, and other commands, as a user would.

use std::fs::{self, File};
use std::io::{Read, Seek, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::sync::LazyLock;
use std::time::{Duration, Instant};
use std::{env, thread};

/// Far above what any test needs: it turns a hang into a failure.
const TIME_LIMIT: Duration = Duration::from_secs(180);

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the tests are inside the repository")
}

/// The compiler under test: the one that `LWC` names, or else this checkout's, brought up to date.
pub fn lwc_path() -> &'static Path {
    static PATH: LazyLock<PathBuf> = LazyLock::new(|| match env::var_os("LWC") {
        Some(path) => repository().join(path),
        None => build_lwc(),
    });
    &PATH
}

/// Cargo builds another package's executable for no test, so this asks for it, in the profile of the running test.
fn build_lwc() -> PathBuf {
    let profile = if cfg!(debug_assertions) { "dev" } else { "release" };
    let mut cargo = Command::new(env!("CARGO"));
    // With the whole workspace, dependencies have the features that the tests were just built with.
    cargo.current_dir(repository()).args(["build", "--workspace", "--bin", "lwc", "--profile", profile]);
    let output = cargo.arg("--message-format=json-render-diagnostics").output().expect("cargo starts");
    assert!(output.status.success(), "lwc does not build:\n{}", String::from_utf8_lossy(&output.stderr));
    let mut messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<serde_json::Value>().flatten();
    messages.find_map(|message| Some(message["executable"].as_str()?.into())).expect("cargo names the executable")
}

/// A command for lwc, whose behaviour does not depend on the tester's environment.
pub fn lwc() -> Command {
    let mut command = Command::new(lwc_path());
    for name in ["LW_STATS", "CLICOLOR_FORCE", "RUST_BACKTRACE"] {
        command.env_remove(name);
    }
    // This stops a runaway program early. Also, QEMU 7 starts in time proportional to the memory that is reserved.
    command.env("LW_MAX_HEAP", "1G");
    command
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    /// The exit status, or minus the signal that ended the process.
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    /// Standard output, of a command that must have succeeded.
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.status, 0, "{}", self.stderr);
        self.stdout
    }

    /// Asserts the status, and that standard error has these words.
    #[track_caller]
    pub fn assert_failure(&self, status: i32, words: &str) {
        assert!(self.status == status && self.stderr.contains(words), "wanted {status} and {words:?}, got {self:#?}");
    }
}

pub fn run(command: &mut Command) -> Outcome {
    run_with_input(command, b"")
}

/// The streams are files, so that neither side can block the other.
pub fn run_with_input(command: &mut Command, input: &[u8]) -> Outcome {
    let [mut stdin, stdout, stderr] = [(); 3].map(|()| tempfile::tempfile().expect("a temporary file"));
    stdin.write_all(input).and_then(|()| stdin.rewind()).expect("the input is written");
    let share = |file: &File| file.try_clone().expect("a second descriptor");
    let child = command.stdin(stdin).stdout(share(&stdout)).stderr(share(&stderr)).spawn();
    let status = wait(&mut child.unwrap_or_else(|error| panic!("{command:?} does not start: {error}")));
    Outcome { status, stdout: contents(stdout), stderr: contents(stderr) }
}

/// Gives the status as in [`Outcome`], and kills a process that takes too long.
pub fn wait(child: &mut Child) -> i32 {
    let start = Instant::now();
    let status: ExitStatus = loop {
        if let Some(status) = child.try_wait().expect("the child can be waited for") {
            break status;
        }
        if start.elapsed() > TIME_LIMIT {
            child.kill().expect("the child can be killed");
        }
        thread::sleep((start.elapsed() / 16).max(Duration::from_micros(500)));
    };
    status.code().or(status.signal().map(|signal| -signal)).expect("a process ends by an exit or a signal")
}

fn contents(mut file: File) -> String {
    let mut bytes = Vec::new();
    file.rewind().and_then(|()| file.read_to_end(&mut bytes)).expect("the output is read");
    String::from_utf8_lossy(&bytes).into_owned()
}

/// A directory for one test, removed afterwards.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    /// Makes the directory, with these files and their contents.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let scratch = Self(tempfile::tempdir().expect("a temporary directory"));
        for (name, contents) in files {
            scratch.write(name, contents);
        }
        scratch
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap_or(self.path())).expect("the directory is made");
        fs::write(&path, contents).expect("the file is written");
        path
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path().join(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// A command for lwc in this directory.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = lwc();
        command.current_dir(self.path()).args(arguments);
        command
    }

    pub fn lwc(&self, arguments: &[&str]) -> Outcome {
        run(&mut self.command(arguments))
    }

    /// Runs a script for `sh` in this directory, where `lwc` is the compiler under test.
    pub fn shell(&self, script: &str) -> Outcome {
        let script = format!("lwc() {{ \"$LWC\" \"$@\"; }}\n{script}");
        run(Command::new("sh").current_dir(self.path()).env("LWC", lwc_path()).args(["-c", &script]))
    }
}
