//! Programs past a limit.

use lwc_tests::{Scratch, repository};

use crate::shapes::each;

/// Asserts one short error with these words, which shows its source line, and that nothing is written.
#[track_caller]
fn assert_refused(program: &str, words: &str) {
    let scratch = Scratch::with(&[("large.lw", program)]);
    let outcome = scratch.lwc(&["build", "large.lw"]);
    outcome.assert_failure(1, words);
    let message = outcome.stderr;
    assert!(message.len() < 2_000 && message.matches("error:").count() == 1, "{message}");
    assert!(message.contains("--> large.lw:") && message.contains('^'), "{message}");
    assert!(!scratch.path().join("large").exists());
}

/// Each function needs the one before at two new types.
fn runaway_functions() -> String {
    let padding = each(30, " +", |i| format!("{i} * {i}"));
    let functions = each(40, "", |i| format!("let f{i} x = f{0} (x, 1) + f{0} (x, 'a') + {padding}", i - 1));
    format!("let f0 x = 1\n{functions}\nlet () = print (f40 0)")
}

#[test]
fn a_million_brackets() {
    for (before, open, inside, close, after) in [
        ("let x = ", "(", "1", ")", ""),
        ("let x = ", "[", "", "", ""),
        ("let ", "(", "x", ")", " = 1"),
        ("let x : ", "(", "int", ")", " = 1"),
    ] {
        let (open, close) = (open.repeat(1_000_000), close.repeat(1_000_000));
        assert_refused(&format!("{before}{open}{inside}{close}{after}"), "nested");
    }
}

#[test]
fn types_that_double() {
    let functions = each(12, "", |i| format!("let f{i} x = f{0} (f{0} x)", i - 1));
    assert_refused(&format!("let f0 x = (x, x)\n{functions}"), "too large");
    let aliases = each(12, "", |i| format!("type 'a t{i} = 'a t{0} t{0}", i - 1));
    assert_refused(&format!("type 'a t0 = 'a * 'a\n{aliases}"), "too large");
}

#[test]
fn variant_types_whose_instances_double() {
    for other in ["", "| Empty"] {
        let variants = each(40, "", |i| format!("type 'a t{i} = Full of 'a t{0} t{0} {other}", i - 1));
        let program = format!("type 'a t0 = Leaf of 'a\n{variants}\nlet () = print ([] : int t40 list)");
        assert_refused(&program, "too many different types");
    }
}

#[test]
fn an_instance_that_needs_itself_at_larger_types() {
    let instance = "let rec over size x = size [x] + size (x, x) + size (Some x)";
    assert_refused(&format!("overload size : 'a -> int\n{instance}\nlet () = print (size 1)"), "256");
}

#[test]
fn runaway_specialisation() {
    assert_refused(&runaway_functions(), "is needed at too many different types");
}

#[test]
fn runaway_specialisation_as_json() {
    let scratch = Scratch::with(&[("large.lw", &runaway_functions())]);
    let outcome = scratch.lwc(&["build", "large.lw", "--message-format", "json"]);
    let error: serde_json::Value = serde_json::from_str(&outcome.stderr).expect("standard error is one object");
    assert_eq!((outcome.status, &error["severity"]), (1, &"error".into()));
    assert_eq!(error["location"]["file"], "large.lw");
}

#[test]
fn the_manual_states_every_limit() {
    let read = |path: &str| std::fs::read_to_string(repository().join(path)).expect("the file is there");
    let (manual, sources) =
        (read("docs/limits.md"), read("frontend/src/limits.rs") + &read("middle/src/mono/runaway.rs"));
    let constants: Vec<_> = sources.lines().filter_map(|line| line.strip_prefix("pub const ")).collect();
    assert!(constants.len() > 2);
    for constant in constants {
        let (name, rest) = constant.split_once(':').expect("a constant has a type");
        let value = rest.split_once("= ").expect("a constant has a value").1;
        let value = value.trim_end_matches(';').replace('_', ",").replace(" << 20", " MiB");
        let states_it = |row: &str| row.contains(&format!("`{name}`")) && row.contains(&format!("| {value} |"));
        assert!(manual.lines().any(states_it), "docs/limits.md should give {name} as {value}");
    }
}
