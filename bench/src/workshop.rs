//! What every suite works with: the chosen programs, the directory that they are built in, and the compilers.

use std::ffi::OsString;
use std::path::{self, Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{env, fs};

use anyhow::{Context, Result, bail};
use lwc_measure::comparison::{self, Plan, Program};
use minijinja::{Environment, UndefinedBehavior};

pub struct Workshop {
    pub lwc: PathBuf,
    /// The run that checks a program's output is its warm-up.
    pub plan: Plan,
    work: PathBuf,
    only: Vec<String>,
    selected_any: AtomicBool,
}

impl Workshop {
    pub fn new(lwc: Option<PathBuf>, work: Option<PathBuf>, only: Vec<String>, runs: u32) -> Result<Self> {
        let executable = env::current_exe()?;
        let lwc = path::absolute(lwc.unwrap_or_else(|| executable.with_file_name("lwc")))?;
        if !lwc.is_file() {
            bail!("there is no compiler at {}: `cargo build --release` makes one", lwc.display());
        }
        let target = executable.ancestors().nth(2).context("this executable is not in a target directory")?;
        let work = path::absolute(work.unwrap_or_else(|| target.join("bench")))?;
        Ok(Self { lwc, plan: Plan { warmup: 0, runs }, work, only, selected_any: AtomicBool::new(false) })
    }

    /// Whether the program of this name is to run.
    pub fn selects(&self, name: &str) -> bool {
        let selected = self.only.is_empty() || self.only.iter().any(|wanted| name.contains(wanted));
        self.selected_any.fetch_or(selected, Ordering::Relaxed);
        selected
    }

    pub fn selected_any(&self) -> bool {
        self.selected_any.load(Ordering::Relaxed)
    }

    pub fn directory(&self, suite: &str, program: &str) -> Result<PathBuf> {
        let directory = self.work.join(suite).join(program);
        fs::create_dir_all(&directory).with_context(|| format!("cannot make {}", directory.display()))?;
        Ok(directory)
    }

    pub fn build_lw(&self, source: &Path, flags: &[&str], executable: PathBuf) -> Result<PathBuf> {
        output_of(Command::new(&self.lwc).arg("build").arg(source).args(flags).arg("-o").arg(&executable))?;
        Ok(executable)
    }
}

/// `arguments` name source files in `directory`.
pub fn build_ocaml(directory: &Path, arguments: &[&str]) -> Result<PathBuf> {
    // All warnings but two: for a match with a wildcard, and for a module without an interface file.
    let flags = ["-inline", "200", "-w", "+a-4-70", "-warn-error", "+a", "-o", "ocaml"];
    output_of(Command::new("ocamlopt").current_dir(directory).args(flags).args(arguments))?;
    Ok(directory.join("ocaml"))
}

pub fn build_haskell(directory: &Path) -> Result<PathBuf> {
    let flags = ["-O2", "-Wall", "-Werror", "-outputdir", "objects", "-o", "ghc", "Main.hs"];
    output_of(Command::new("ghc").current_dir(directory).args(flags))?;
    Ok(directory.join("ghc"))
}

pub fn build_c(source: &Path, executable: PathBuf) -> Result<PathBuf> {
    // A fused multiply-add rounds differently, and the outputs have to agree.
    let flags = ["-O2", "-ffp-contract=off", "-Wall", "-Wextra", "-Werror", "-lm", "-o"];
    output_of(Command::new("gcc").arg(source).args(flags).arg(&executable))?;
    Ok(executable)
}

/// Runs a tool that has to succeed, and returns its standard output.
pub fn output_of(command: &mut Command) -> Result<String> {
    let tool = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("cannot run {tool}; bench/install-peers installs it"))?;
    if !output.status.success() {
        bail!("{command:?} failed ({}):\n{}", output.status, String::from_utf8_lossy(&output.stderr));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Leaves a file alone if it has this text already, so that GHC need not compile it again.
pub fn write(path: &Path, text: &str) -> Result<()> {
    if fs::read_to_string(path).is_ok_and(|old| old == text) {
        return Ok(());
    }
    fs::create_dir_all(path.parent().context("a file needs a directory")?)?;
    fs::write(path, text).with_context(|| format!("cannot write {}", path.display()))
}

/// A path from the repository's `bench` directory.
pub fn source_path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

pub fn templates(suite: &str) -> Environment<'static> {
    let mut templates = Environment::new();
    templates.set_loader(minijinja::path_loader(source_path(suite)));
    templates.set_undefined_behavior(UndefinedBehavior::SemiStrict);
    templates.set_trim_blocks(true);
    templates.set_keep_trailing_newline(true);
    templates
}

/// A run of `executable`, which messages name by its path.
pub fn program(executable: &Path, arguments: &[&str]) -> Program {
    // Only the file's name, because a program allocates its arguments, and directories differ in length.
    let argv =
        executable.file_name().map(OsString::from).into_iter().chain(arguments.iter().map(OsString::from)).collect();
    let name = format!("{} {}", executable.display(), arguments.join(" "));
    Program { name, executable: executable.into(), argv, input: None }
}

/// The work of `--check` for one benchmark.
pub fn check_agreement(name: &str, versions: &[Program]) -> Result<()> {
    comparison::check(versions)?;
    println!("{name}: {} versions print the same", versions.len());
    Ok(())
}
