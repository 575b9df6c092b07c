//! `lwc bench`, as a user meets it. Nothing here depends on how long a program takes.

use lwc_tests::{Scratch, run_with_input};
use serde_json::Value;

const FORMULA: &str = "let n = int_of_string Sys.argv.(1)\nlet () = print (n * (n + 1) / 2)";
const ARRAY: &str = "let () = print (Array.fold_left (+) 0 (Array.init (int_of_string Sys.argv.(1)) succ))";
const HELLO: &str = "let () = print_endline \"hello\"";

fn programs(json: &str) -> Vec<Value> {
    serde_json::from_str::<Value>(json).unwrap()["programs"].as_array().unwrap().clone()
}

#[test]
fn the_table_has_a_row_for_each_program_and_says_when_it_cannot_tell() {
    let scratch = Scratch::with(&[("a.lw", FORMULA), ("b.lw", ARRAY)]);
    let outcome = scratch.lwc(&["bench", "a.lw", "b.lw", "--runs", "2", "--", "10"]);
    assert_eq!(outcome.stderr, "", "there is no progress bar off a terminal");
    let text = outcome.success();
    let lines: Vec<_> = text.lines().collect();
    assert!(lines[1].starts_with("a.lw ") && lines[1].contains(" 1.00 ") && lines[2].starts_with("b.lw "), "{text}");
    assert_eq!(lines[4], "The difference between b.lw and a.lw is within noise.");
    assert_eq!(lines[5], "It takes at least 5 runs to tell two programs apart.");
    assert_eq!(std::fs::read_dir(scratch.path()).unwrap().count(), 2, "no files are left");
}

#[test]
fn memory_is_each_programs_own() {
    let scratch = Scratch::with(&[("a.lw", FORMULA), ("b.lw", ARRAY)]);
    let both = programs(&scratch.lwc(&["bench", "a.lw", "b.lw", "--json", "--runs", "3", "--", "4000000"]).success());
    let figure = |program: usize, name: &str| both[program][name].as_u64().unwrap();
    assert!(figure(0, "allocated_bytes") < 10_000);
    assert!((32_000_000..32_010_000).contains(&figure(1, "allocated_bytes")));
    assert!(figure(0, "peak_bytes") < 6_000_000, "the compiler's memory must not count: {}", both[0]);
    assert!((31_000_000..40_000_000).contains(&figure(1, "peak_bytes")), "{}", both[1]);
    assert_eq!((both[0]["ratio"].as_f64(), &both[0]["within_noise"]), (Some(1.0), &Value::Null));
    assert_eq!(both[1]["cpu_seconds"].as_array().unwrap().len(), 3);
}

#[test]
fn runs_take_turns_after_a_check_and_a_warm_up() {
    let logging = |letter| {
        format!(
            "let log = Result.get_ok (File.read \"log\")\nlet () = Result.get_ok (File.write \"log\" (log ^ \"{letter}\"))"
        )
    };
    let scratch = Scratch::with(&[("a.lw", &logging('a')), ("b.lw", &logging('b')), ("log", "")]);
    scratch.lwc(&["bench", "a.lw", "b.lw", "--warmup", "1", "--runs", "3"]).success();
    assert_eq!(String::from_utf8(scratch.read("log")).unwrap(), ["ab", "ab", "ba", "ab", "ba"].concat());
}

#[test]
fn programs_must_print_the_same() {
    let scratch = Scratch::with(&[
        ("a.lw", "let () = print 1; print 2"),
        ("b.lw", "let () = print 1; print 3"),
        ("short.lw", "let () = print 1"),
    ]);
    let outcome = scratch.lwc(&["bench", "a.lw", "a.lw", "b.lw"]);
    outcome.assert_failure(1, "different things, from line 2:\n  a.lw: \"2\\n\"\n  b.lw: \"3\\n\"");
    assert_eq!(outcome.stdout, "");
    scratch.lwc(&["bench", "a.lw", "short.lw"]).assert_failure(1, "short.lw: (no more output)");
}

#[test]
fn a_program_that_fails_or_does_not_compile_is_named() {
    let scratch =
        Scratch::with(&[("a.lw", HELLO), ("fails.lw", "let () = failwith \"boom\""), ("bad.lw", "let x = y")]);
    let outcome = scratch.lwc(&["bench", "a.lw", "fails.lw"]);
    outcome.assert_failure(1, "fails.lw failed (exit status: 2)");
    assert!(outcome.stderr.contains("boom") && !outcome.stderr.contains("allocated"), "{}", outcome.stderr);
    scratch.lwc(&["bench", "a.lw", "bad.lw"]).assert_failure(1, "bad.lw:1:9");
    scratch.lwc(&["bench", "a.lw", "absent.lw"]).assert_failure(1, "absent.lw");
    scratch.lwc(&["bench", "a.lw", "--runs", "0"]).assert_failure(2, "--runs");
}

#[test]
fn every_run_gets_the_whole_input() {
    let scratch = Scratch::with(&[("a.lw", "let () = assert (read_line () = \"text\")"), ("input", "text\n")]);
    scratch.lwc(&["bench", "a.lw", "--input", "input"]).success();
    run_with_input(&mut scratch.command(&["bench", "a.lw"]), b"text\n").success();
    scratch.shell("echo text | lwc bench a.lw --input -").success();
    scratch.lwc(&["bench", "a.lw"]).assert_failure(1, "a.lw failed");
    scratch.lwc(&["bench", "a.lw", "--input", "absent"]).assert_failure(1, "cannot read `absent`");
}

#[test]
fn it_takes_the_flags_of_build() {
    let scratch = Scratch::with(&[
        ("a.lw", "let () = assert (Sys.argv.(0) = Names.own)"),
        ("lib/names.lw", "let own = \"a.lw\""),
    ]);
    scratch.lwc(&["bench", "-O0", "a.lw", "-I", "lib", "--no-specialize", "--runs", "1"]).success();
    let other = if cfg!(target_arch = "aarch64") { "x86_64" } else { "aarch64" };
    scratch.lwc(&["bench", "a.lw", "-I", "lib", "--runs", "1", "--target", other]).assert_failure(0, "emulator");
}

#[test]
fn file_names_stay_text() {
    let name = "<b>\"é\" & $(x)\\\t.lw";
    let scratch = Scratch::with(&[(name, HELLO)]);
    let json = scratch.lwc(&["bench", name, "--runs", "1", "--json", "--svg", "chart.svg"]).success();
    assert_eq!(programs(&json)[0]["file"], name);
    let svg = String::from_utf8(scratch.read("chart.svg")).unwrap();
    assert!(svg.contains(">&lt;b&gt;\"é\" &amp; $(x)\\\\t.lw</text>"), "{svg}");
}

#[test]
fn the_chart_overwrites_neither_source_nor_input() {
    let scratch = Scratch::with(&[("a.lw", HELLO), ("input", "text")]);
    scratch.lwc(&["bench", "a.lw", "--svg", "a.lw"]).assert_failure(1, "would overwrite");
    scratch.lwc(&["bench", "a.lw", "--input", "input", "--svg", "./input"]).assert_failure(1, "would overwrite");
    assert_eq!((scratch.read("a.lw"), scratch.read("input")), (HELLO.into(), b"text".into()));
}
