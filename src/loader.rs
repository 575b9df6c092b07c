//! Reads a program and its modules, checks it, and prints the diagnostics.

use std::path::{Path, PathBuf};

use lwc_frontend::core_ir::Program;
use lwc_frontend::source::Span;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum MessageFormat {
    Human,
    Json,
}

/// The program has errors, which have been printed.
pub struct Reported;

pub struct Sources;

impl Sources {
    pub fn position(&self, _: Span) -> Option<String> {
        None
    }
}

pub struct Loaded {
    pub program: Program,
    pub sources: Sources,
    /// Every file that was read from disk.
    pub files: Vec<PathBuf>,
}

pub fn load(_path: &Path, _include: &[PathBuf], _format: MessageFormat) -> Result<Loaded, Reported> {
    unimplemented!("loading")
}
