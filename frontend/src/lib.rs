//! From source text to the typed core IR. This crate does no I/O: a `ModuleLoader` hands it the files.
//!
//! `syntax` parses a file, `infer` types it and calls `solve` for its constraints, and `translate` makes dictionaries
//! explicit. Each stage goes on after an error, and `diagnostic` puts the errors into words.

mod analysis;
mod context;
pub mod core_ir;
mod coverage;
pub mod diagnostic;
mod graph;
mod infer;
pub mod limits;
mod modules;
mod scope;
mod solve;
pub mod source;
mod syntax;
mod translate;
mod typed;
mod types;

pub use analysis::Analysis;
use diagnostic::Diagnostic;
pub use modules::{LoadFailure, ModuleLoader};
use source::{FileId, Sources};

pub struct Checked {
    /// There is one unless some diagnostic is an error.
    pub program: Option<core_ir::Program>,
    pub diagnostics: Vec<Diagnostic>,
    pub analysis: Analysis,
}

/// Checks a program and the modules that it names. Deep nesting needs a large stack: see `limits`.
pub fn check(sources: &mut Sources, root: FileId, loader: &mut dyn ModuleLoader) -> Checked {
    let mut inference = modules::infer_program(sources, root, loader);
    let report = std::mem::take(&mut inference.context.report);
    let program = (!report.has_errors()).then(|| translate::translate(&mut inference));
    let files = inference.interfaces.iter().map(|interface| interface.file);
    Checked {
        program,
        diagnostics: report.into_diagnostics(sources, files, loader),
        analysis: Analysis::new(inference),
    }
}
