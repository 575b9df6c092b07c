//! The outputs that the programs in `tests/programs/library/like_ocaml` state are OCaml's own answers. The `programs`
//! test holds lwc to the same lines.

use std::fs;
use std::process::Command;

use lwc_tests::expectation::{Expectation, is_module};
use lwc_tests::{Scratch, program, repository, run};

/// OCaml has no `//` comments. One that starts with `ocaml:` holds code for OCaml alone.
fn as_ocaml(source: &str) -> String {
    let code = source
        .lines()
        .filter_map(|line| line.strip_prefix("// ocaml:").or(Some(line).filter(|_| !line.starts_with("//"))));
    code.flat_map(|line| [line, "\n"]).collect()
}

#[test]
fn ocaml_prints_the_stated_lines() {
    let directory = repository().join("tests/programs/library/like_ocaml");
    let helpers = as_ocaml(&fs::read_to_string(directory.join("text.lw")).unwrap());
    for path in program::sources_under(&directory) {
        let source = fs::read_to_string(&path).unwrap();
        if is_module(&source) {
            continue;
        }
        let scratch = Scratch::with(&[("text.ml", &helpers), ("main.ml", &as_ocaml(&source))]);
        run(Command::new("ocamlopt").current_dir(scratch.path()).args(["text.ml", "main.ml", "-o", "main"])).success();
        let output = run(&mut Command::new(scratch.path().join("main"))).success();
        assert_eq!(
            output.lines().collect::<Vec<_>>(),
            Expectation::parse(&source).unwrap().output,
            "{}",
            path.display()
        );
    }
}
