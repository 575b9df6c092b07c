//! The commands and their flags, and what becomes of the user's files.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use lwc_tests::mode::{HOST_TARGET, OTHER_TARGET};
use lwc_tests::{Scratch, command, run};

const HELLO: &str = "let () = print_endline \"hello\"\n";

fn hello() -> Scratch {
    Scratch::with(&[("hello.lw", HELLO)])
}

fn names(scratch: &Scratch) -> Vec<String> {
    let mut names: Vec<_> = scratch.shell("ls -A").success().lines().map(str::to_owned).collect();
    names.sort();
    names
}

#[test]
fn the_output_is_the_stem_in_the_current_directory() {
    let scratch = Scratch::with(&[("sources/my prógram.v2.lw", HELLO)]);
    assert_eq!(scratch.shell("lwc build sources/*.lw && './my prógram.v2'").success(), "hello\n");
    scratch.lwc(&["build", "sources/my prógram.v2.lw", "--emit", "obj"]).success();
    assert_eq!(names(&scratch), ["my prógram.v2", "my prógram.v2.o", "sources"]);
}

#[test]
fn flags_stand_before_or_after_the_file() {
    let scratch = Scratch::with(&[("main.lw", "let () = print Far.answer"), ("library/far.lw", "let answer = 42")]);
    scratch.lwc(&["build", "-O0", "-Ilibrary", "-o", "before", "main.lw"]).success();
    scratch.lwc(&["build", "main.lw", "-o", "after", "-I", "library", "-O0"]).success();
    assert_eq!(scratch.read("before"), scratch.read("after"));
    assert_eq!(scratch.lwc(&["run", "-I", "library", "main.lw", "--cpu", "native"]).success(), "42\n");
}

#[test]
fn intermediate_code_goes_to_standard_output_or_to_a_file() {
    let scratch = Scratch::with(&[(
        "main.lw",
        "let rec collatz n = if n < 2 then 0 else 1 + collatz (n / 2)\nlet () = print (collatz (read_int ()))",
    )]);
    for stage in ["core", "mono", "closure", "clif", "asm"] {
        let text = scratch.lwc(&["build", "main.lw", "--emit", stage]).success();
        assert!(text.contains("collatz"), "{stage}: {text}");
        assert_eq!(names(&scratch), ["main.lw"]);
        assert_eq!(scratch.lwc(&["build", "main.lw", "--emit", stage, "-o", "-"]).success(), text);
        assert_eq!(
            scratch.shell(&format!("lwc build main.lw --emit {stage} -o text && cat text && rm text")).success(),
            text
        );
    }
}

#[test]
fn timings_name_the_passes() {
    let outcome = hello().lwc(&["build", "hello.lw", "--timings"]);
    assert!(
        outcome.status == 0 && outcome.stderr.contains("frontend") && outcome.stderr.contains("link"),
        "{outcome:#?}"
    );
}

#[test]
fn a_source_is_never_overwritten() {
    let main = "let () = print Helper.answer";
    let scratch =
        Scratch::with(&[("main.lw", main), ("helper.lw", "let answer = 1"), ("bare", HELLO), ("other.lw", HELLO)]);
    scratch.shell("ln -s main.lw soft && ln main.lw hard && ln helper.lw hard-helper && mkdir inner").success();
    for output in ["main.lw", "inner/../main.lw", "soft", "hard", "helper.lw", "hard-helper", "other.lw"] {
        for stage in ["exe", "core"] {
            scratch.lwc(&["build", "main.lw", "--emit", stage, "-o", output]).assert_failure(1, "overwrite the source");
        }
    }
    scratch.lwc(&["build", "bare"]).assert_failure(1, "choose another with -o");
    assert_eq!((scratch.read("main.lw"), scratch.read("bare")), (main.into(), HELLO.into()));
}

#[test]
fn a_failed_build_leaves_the_previous_executable() {
    let scratch = hello();
    scratch.lwc(&["build", "hello.lw"]).success();
    let previous = scratch.read("hello");
    // The limit on a file's size stands for a full disk.
    scratch.shell("ulimit -f 1; lwc build hello.lw -O0").assert_failure(1, "cannot write the linker's temporary files");
    scratch.shell("ulimit -f 1; lwc build hello.lw -O0 --emit obj -o hello").assert_failure(1, "cannot write `hello`");
    scratch.write("hello.lw", "let () = 1");
    scratch.lwc(&["build", "hello.lw"]).assert_failure(1, "hello.lw:1:");
    assert_eq!(scratch.read("hello"), previous);
    assert_eq!(names(&scratch), ["hello", "hello.lw"]);
}

#[test]
fn bad_paths_get_clear_errors() {
    let scratch = Scratch::with(&[("hello.lw", HELLO), ("hello/file", "")]);
    for command in ["build", "run", "check"] {
        scratch.lwc(&[command, "missing.lw"]).assert_failure(1, "missing.lw");
        scratch.lwc(&[command, "hello"]).assert_failure(1, "directory");
    }
    scratch.lwc(&["build", "hello.lw"]).assert_failure(1, "`hello` is a directory");
    scratch.lwc(&["build", "hello.lw", "-o", "no/where"]).assert_failure(1, "`no/where`: its directory does not exist");
}

#[test]
fn links_and_pipes_stay_what_they_are() {
    let scratch = hello();
    let script = "touch real && ln -s real link && lwc build hello.lw -o link && test -L link && ./real
        mkfifo pipe && { cat pipe > copy & lwc build hello.lw -o pipe; wait; } && test -p pipe && cmp copy real";
    assert_eq!(scratch.shell(script).success(), "hello\n");
}

#[test]
fn run_is_the_program_and_leaves_nothing_when_killed() {
    let scratch = Scratch::with(&[("wait.lw", "let () = print_endline \"ready\"; ignore (read_line ())")]);
    for flags in [&[][..], &["--interpret"], &["--target", OTHER_TARGET]] {
        let mut lwc = scratch.command(&["run", "wait.lw"]);
        lwc.args(flags).env("TMPDIR", scratch.path()).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = lwc.spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        assert_eq!(lines.next().unwrap().unwrap(), "ready");
        child.kill().unwrap();
        assert_eq!(command::wait(&mut child), -9);
        assert!(lines.next().is_none(), "the program is gone too");
        assert_eq!(names(&scratch), ["wait.lw"]);
    }
}

#[test]
fn a_closed_pipe_ends_lwc_quietly() {
    let scratch = hello();
    for arguments in [&["build", "hello.lw", "--emit", "core"][..], &["completions", "bash"], &["targets"]] {
        let (_, writer) = std::io::pipe().unwrap();
        let output = scratch.command(arguments).stdout(writer).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    }
}

#[test]
fn targets() {
    let scratch = hello();
    let list = scratch.lwc(&["targets"]).success();
    assert_eq!(list, "x86_64-unknown-linux-gnu\naarch64-unknown-linux-gnu\n", "scripts/test sets up both");
    for triple in list.lines() {
        assert_eq!(scratch.lwc(&["run", "hello.lw", "--target", triple]).success(), "hello\n");
        scratch.lwc(&["build", "hello.lw", "--target", "riscv64gc-unknown-linux-gnu"]).assert_failure(2, triple);
    }
    scratch.lwc(&["build", "hello.lw", "--target", OTHER_TARGET, "--cpu", "native"]).assert_failure(1, "this machine");
}

#[test]
fn only_running_the_other_target_needs_another_tool() {
    let scratch = hello();
    let alone = |arguments: &[&str]| run(scratch.command(arguments).env_clear().env("PATH", ""));
    for target in [OTHER_TARGET, HOST_TARGET] {
        alone(&["build", "hello.lw", "--target", target]).success();
    }
    assert_eq!(run(Command::new(scratch.path().join("hello")).env_clear()).success(), "hello\n");
    assert_eq!(alone(&["run", "hello.lw"]).success(), "hello\n");
    alone(&["run", "hello.lw", "--target", OTHER_TARGET]).assert_failure(1, "apt-get install qemu-user");
}

#[test]
fn help_version_and_completions() {
    let scratch = hello();
    assert_eq!(scratch.lwc(&["--version"]).success(), format!("lwc {}\n", env!("CARGO_PKG_VERSION")));
    assert!(scratch.lwc(&["--help"]).success().contains("Examples:\n  lwc run hello.lw"));
    for shell in ["bash", "zsh", "fish"] {
        let script = scratch.lwc(&["completions", shell]).success();
        assert!(script.contains("no-specialize") && script.contains("aarch64"), "{shell}");
    }
    scratch.shell("lwc completions bash | bash -n").success();
}

#[test]
fn common_slips_get_a_tip() {
    hello().lwc(&["hello.lw"]).assert_failure(2, "use 'lwc run hello.lw'");
    hello().lwc(&["run", "hello.lw", "notes.txt"]).assert_failure(2, "use '-- notes.txt'");
}

#[test]
fn the_manual_has_every_command_and_flag() {
    let manual = fs::read_to_string(lwc_tests::repository().join("docs/command-line.md")).unwrap();
    let scratch = hello();
    let overview = scratch.lwc(&["-h"]).success();
    let commands = overview.lines().skip_while(|&line| line != "Commands:").skip(1);
    for command in commands.map_while(|line| line.split_whitespace().next()).filter(|&command| command != "help") {
        assert!(manual.contains(&format!("lwc {command}")), "{command}");
        let help = scratch.lwc(&[command, "-h"]).success();
        for flag in
            help.split("\nExample").take(1).flat_map(str::split_whitespace).filter(|word| word.starts_with("--"))
        {
            assert!(
                manual.contains(flag.trim_end_matches(|letter: char| !letter.is_alphanumeric())),
                "{command} {flag}"
            );
        }
    }
}

#[test]
fn an_internal_error_names_the_pass_and_has_a_status_of_its_own() {
    let scratch = hello();
    // The linker reads this variable, and refuses its value.
    let outcome = run(scratch.command(&["build", "hello.lw"]).env("WILD_FILES_PER_GROUP", "many"));
    outcome.assert_failure(70, "internal error in the pass `link`");
    outcome.assert_failure(70, "compiler bug");
}
