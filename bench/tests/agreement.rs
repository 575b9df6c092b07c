//! Every benchmark still builds, and prints what OCaml's and C's versions print, at a tiny size.

use std::process::Command;

use lwc_tests::{Scratch, lwc_path, run};

fn check(suite: &str, fewest_programs: usize) {
    let work = Scratch::with(&[]);
    let mut bench = Command::new(env!("CARGO_BIN_EXE_lwc-bench"));
    let text = run(bench.args([suite, "--check", "--lwc"]).arg(lwc_path()).arg("--work").arg(work.path())).success();
    assert!(text.matches("versions print the same").count() >= fewest_programs, "{text}");
}

#[test]
fn dictionaries() {
    check("dictionaries", 5);
}

#[test]
fn general() {
    check("general", 19);
}

#[test]
fn compile_time() {
    check("compile-time", 2);
}

#[test]
fn memory() {
    check("memory", 7);
}
