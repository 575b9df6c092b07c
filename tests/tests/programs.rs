//! Every program under `tests/programs` and `examples`, as a test of its own. `expectation.rs` lists what they can state.

use std::fs;
use std::process::ExitCode;

use libtest_mimic::{Arguments, Trial};
use lwc_tests::{Mode, expectation, program, repository};

fn main() -> ExitCode {
    let sources = ["tests/programs", "examples"].map(|directory| program::sources_under(&repository().join(directory)));
    let programs = sources.into_iter().flatten();
    let trials = programs
        .filter(|path| !fs::read_to_string(path).is_ok_and(|source| expectation::is_module(&source)))
        .map(|path| {
            let name = path.strip_prefix(repository()).unwrap_or(&path).display().to_string();
            Trial::test(name, move || Ok(program::check(&path, &Mode::ALL)?))
        });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit_code()
}
