//! Any bytes are either refused with an error that can be shown, or become core IR that its checker accepts.

#![no_main]

use std::collections::HashMap;
use std::{fs, panic, thread};

use libfuzzer_sys::fuzz_target;
use lwc_frontend::diagnostic::Severity;
use lwc_frontend::source::{Author, FileId, Sources};
use lwc_frontend::{Checked, LoadFailure, ModuleLoader};

/// The frontend recurses as deeply as its input nests, so `lwc` gives it a large stack too.
const STACK_BYTES: usize = 1 << 30;
const LIBRARY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../std");

fuzz_target!(|bytes: &[u8]| {
    thread::scope(|scope| {
        let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || check(bytes));
        worker.expect("a thread can be had").join().unwrap_or_else(|panic| panic::resume_unwind(panic));
    });
});

fn check(bytes: &[u8]) {
    let mut sources = Sources::default();
    let root = sources.add("input.lw", bytes, Author::User);
    let Checked { program, diagnostics, mut analysis } =
        lwc_frontend::check(&mut sources, root, &mut Library::default());
    for diagnostic in &diagnostics {
        // The JSON holds the text for a terminal too.
        diagnostic.to_json(&sources);
    }
    let has_error = diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error);
    assert_eq!(program.is_none(), has_error, "a program is refused exactly when an error is shown");

    let Some(mut program) = program else { return };
    if let Err(problem) = lwc_middle::core_ir::check(&mut program) {
        panic!("the translation is not well typed: {problem}");
    }
    analysis.top_level_types(root);
    for explanation in analysis.explanations(|span| span.file == root) {
        explanation.render(&sources);
    }
}

/// Finds the standard library's modules, and no others.
#[derive(Default)]
struct Library(HashMap<String, FileId>);

impl Library {
    fn file(&mut self, sources: &mut Sources, name: &str) -> Option<FileId> {
        if !self.0.contains_key(name) {
            let text = fs::read(format!("{LIBRARY}/{name}")).ok()?;
            self.0.insert(name.to_owned(), sources.add(format!("std/{name}"), &text, Author::Library));
        }
        Some(self.0[name])
    }
}

impl ModuleLoader for Library {
    fn prelude(&mut self, sources: &mut Sources) -> FileId {
        self.file(sources, "prelude.lw").expect("the library has a prelude")
    }

    fn module(&mut self, sources: &mut Sources, name: &str, _importer: FileId) -> Result<FileId, LoadFailure> {
        let file_name = format!("{}.lw", name.to_lowercase());
        let found = if file_name == "prelude.lw" { None } else { self.file(sources, &file_name) };
        found.ok_or(LoadFailure::NotFound { file_name, places: Vec::new(), available: Vec::new() })
    }
}
