//! How messages reach the user, and that a file means the same however it was saved. `messages.rs` has their words.

use std::fs::{self, File};
use std::io::Read;
use std::os::fd::FromRawFd;
use std::ptr::{null, null_mut};

use lwc_tests::{Scratch, command, repository};
use serde_json::{Value, json};

/// The ways in which editors and systems save the same text.
fn saved_forms(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let windows = text.replace('\n', "\r\n");
    let marked = format!("\u{FEFF}{windows}");
    vec![
        ("UTF-8 with a mark", format!("\u{FEFF}{text}").into()),
        ("UTF-16, little end first", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16, big end first", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("CRLF", windows.into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no final newline", text.trim_end().into()),
        ("blank lines at the end", format!("{text}\n \t\n").into()),
    ]
}

const PROGRAM: &str = "#!/usr/bin/env -S lwc run
// A comment ends with its line, however that is spelled.
let poem = \"two
lines, é and 🙂, \\
\tjoined\"
let () =
\tprint_endline poem;
\tprint (String.length poem, String.length Quoted.text)
";

#[test]
fn a_program_runs_the_same_however_it_is_saved() {
    let scratch = Scratch::with(&[]);
    for ((form, main), (_, module)) in saved_forms(PROGRAM).into_iter().zip(saved_forms("let text = {|a\nb|}\n")) {
        scratch.write("my prögrams/日本 語.lw", main);
        scratch.write("my prögrams/quoted.lw", module);
        let output = scratch.lwc(&["run", "-O0", "my prögrams/日本 語.lw"]).success();
        assert_eq!(output, "two\nlines, é and 🙂, joined\n(30, 3)\n", "{form}");
    }
}

#[test]
fn an_error_reads_the_same_however_its_file_is_saved() {
    let text = "let a = 1 + \"é\"\n\nlet b =\n\t(\"日本\", missing)\nlet c = (\n";
    let scratch = Scratch::with(&[("naïve file.lw", text)]);
    let clean = scratch.lwc(&["check", "naïve file.lw"]);
    for place in ["1:13", "4:9", "5:9"] {
        clean.assert_failure(1, &format!("naïve file.lw:{place}\n"));
    }
    for (form, bytes) in saved_forms(text) {
        scratch.write("naïve file.lw", bytes);
        assert_eq!(scratch.lwc(&["check", "naïve file.lw"]), clean, "{form}");
    }
}

#[test]
fn an_example_has_the_same_types_however_it_is_saved() {
    let read = |name| fs::read_to_string(repository().join("examples").join(name)).unwrap();
    let text = read("json.lw");
    let scratch = Scratch::with(&[("main.lw", &text), ("command.lw", &read("command.lw"))]);
    let clean = scratch.lwc(&["check", "--types", "main.lw"]).success();
    assert!(clean.contains("=>"), "{clean}");
    for (form, bytes) in saved_forms(&text).into_iter().chain([("tabs", text.replace("  ", "\t").into())]) {
        scratch.write("main.lw", bytes);
        assert_eq!(scratch.lwc(&["check", "--types", "main.lw"]).success(), clean, "{form}");
    }
}

#[test]
fn a_file_without_declarations_is_a_program() {
    let scratch = Scratch::with(&[]);
    for bytes in [&b""[..], b"\xEF\xBB\xBF", b"\xFF\xFE", b"\r\n", b"#!/usr/bin/env lwc", b"// nothing yet"] {
        scratch.write("empty.lw", bytes);
        assert_eq!(scratch.lwc(&["run", "-O0", "empty.lw"]).success(), "", "{bytes:?}");
    }
}

/// What `lwc check` writes when its standard error is a terminal.
fn on_a_terminal(scratch: &Scratch, flags: &[&str], environment: &[(&str, &str)]) -> String {
    let (mut ours, mut theirs) = (0, 0);
    // SAFETY: the call writes only the two descriptors, which are new, so each gets its only owner here.
    let (mut screen, terminal) = unsafe {
        assert_eq!(libc::openpty(&raw mut ours, &raw mut theirs, null_mut(), null(), null()), 0);
        (File::from_raw_fd(ours), File::from_raw_fd(theirs))
    };
    let mut lwc = scratch.command(&["check", "main.lw"]);
    lwc.args(flags).env_remove("NO_COLOR").env("TERM", "xterm").envs(environment.iter().copied()).stderr(terminal);
    assert_eq!(command::wait(&mut lwc.spawn().unwrap()), 1);
    drop(lwc);
    let mut bytes = Vec::new();
    // Reading a terminal that has been closed ends in an error.
    _ = screen.read_to_end(&mut bytes);
    String::from_utf8(bytes).unwrap().replace("\r\n", "\n")
}

#[test]
fn colour_is_only_for_a_terminal_that_wants_it() {
    let scratch = Scratch::with(&[("main.lw", "let a = missing")]);
    let plain = scratch.lwc(&["check", "main.lw"]).stderr;
    assert!(plain.starts_with("error: ") && !plain.contains('\x1b'), "{plain}");
    assert!(on_a_terminal(&scratch, &[], &[]).contains("\x1b["));
    assert!(on_a_terminal(&scratch, &[], &[("NO_COLOR", "")]).contains("\x1b["));
    assert_eq!(on_a_terminal(&scratch, &[], &[("NO_COLOR", "1")]), plain);
    assert_eq!(on_a_terminal(&scratch, &[], &[("TERM", "dumb")]), plain);
    let json: Value = serde_json::from_str(&on_a_terminal(&scratch, &["--message-format", "json"], &[])).unwrap();
    assert_eq!(json["rendered"].as_str().unwrap().trim_end(), plain.trim_end());
}

#[test]
fn a_programs_text_cannot_drive_the_terminal() {
    let scratch =
        Scratch::with(&[("ma\x1b[1min.lw", "let f () = ?x // \x1b[2J\nlet () = f () + \"\x1b[2J\"; printf \"%\x1b\"")]);
    let outcome = scratch.lwc(&["check", "ma\x1b[1min.lw"]);
    assert!(outcome.status == 1 && !outcome.stderr.contains('\x1b'), "{outcome:#?}");
}

#[test]
fn every_command_gives_the_same_json() {
    let scratch = Scratch::with(&[("main.lw", "let first (x :: _) = x\nlet a = (\"é\\\"\", prnt)\n")]);
    for command in ["check", "build", "run"] {
        let outcome = scratch.lwc(&[command, "main.lw", "--message-format", "json"]);
        let lines: Vec<Value> = outcome.stderr.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        let [warning, error] = &lines[..] else { panic!("{outcome:#?}") };
        assert_eq!((outcome.status, &warning["severity"], &error["severity"]), (1, &json!("warning"), &json!("error")));
        let place = json!({ "file": "main.lw", "line": 2, "column": 17, "end_line": 2, "end_column": 21 });
        assert_eq!(error["location"], place);
    }
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    let scratch = Scratch::with(&[("main.lw", &"let a = missing\n".repeat(500))]);
    let outcome = scratch.lwc(&["check", "main.lw"]);
    outcome.assert_failure(1, "only the first 100");
    assert_eq!(outcome.stderr.matches("unknown name").count(), 100);
}
