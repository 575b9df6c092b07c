//! The examples on awkward and bad input. The `programs` test runs each one's own sample in every mode.

use std::path::PathBuf;
use std::process::Command;

use lwc_tests::{Outcome, Scratch, repository, run_with_input};

struct Example {
    scratch: Scratch,
    executable: PathBuf,
}

impl Example {
    fn build(name: &str) -> Self {
        let scratch = Scratch::with(&[]);
        let source = repository().join(format!("examples/{name}.lw"));
        let built = scratch.lwc(&["build", "--check-ir", source.to_str().unwrap()]);
        assert_eq!((built.status, built.stderr.as_str()), (0, ""));
        Self { executable: scratch.path().join(name), scratch }
    }

    fn run(&self, arguments: &[&str], input: &str) -> Outcome {
        run_with_input(
            Command::new(&self.executable).current_dir(self.scratch.path()).args(arguments),
            input.as_bytes(),
        )
    }

    /// The words of the last line that it prints.
    fn last_row(&self, arguments: &[&str], input: &str) -> String {
        let output = self.run(arguments, input).success();
        output.lines().last().unwrap().split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

#[test]
fn paths() {
    let paths = Example::build("paths");
    let diamond = "b d\nc d\nb c 2\r\na b 5 # the long way\n";
    assert_eq!(paths.last_row(&["count"], diamond), "a 1 2 1 1");
    assert_eq!(paths.last_row(&["shortest"], diamond), "a 5 6 7 0");
    assert_eq!(paths.last_row(&["reach"], "a b\nc b"), "c - yes yes");
    assert_eq!(paths.last_row(&["count"], "a a\nb c\nd a\nd c"), "d inf 0 1 1");
    assert_eq!(paths.last_row(&["shortest"], "a b 1\nb a -2\nc a"), "c -inf -inf 0");
    let doubling: String = (1..=64).map(|node| format!("{node} {}\n", node - 1).repeat(2)).collect();
    assert!(paths.last_row(&["count"], &doubling).starts_with("64 >9e18 >9e18 4611686018427387904 "));
    paths.run(&["count"], "a b\na b nan").assert_failure(1, "line 2: the length \"nan\"");
    paths.run(&["count"], "a").assert_failure(1, "line 1: expected FROM TO");
    paths.run(&["count"], "").assert_failure(1, "no edges");
    paths.run(&["count", "absent.txt"], "").assert_failure(1, "absent.txt");
    paths.run(&["longest"], "").assert_failure(1, "usage");
}

#[test]
fn format_json_keeps_the_value() {
    let format = Example::build("format_json");
    let input = r#" {"z":[1e2,-0.5,true,{}],"a\u0001":"\ud83d\ude00\/\n\f\u20ac\\","":[[],[null]]} "#;
    let parse = |text: &str| serde_json::from_str::<serde_json::Value>(text).unwrap();
    for arguments in [&[][..], &["--width", "0", "--indent", "0"], &["--sort-keys", "--width", "20"]] {
        assert_eq!(parse(&format.run(arguments, input).success()), parse(input));
    }
    assert_eq!(
        format.run(&["--indent", "1", "--width", "8"], "[[1,2],[3,44]]").success(),
        "[\n [1, 2],\n [3, 44]\n]\n"
    );
    assert_eq!(format.run(&[], "\u{feff}12345678901234567890.10").success(), "12345678901234567890.10\n");
    assert_eq!(format.run(&["--summary"], "[1,2,null]").success(), "{\"lists\": 1, \"nulls\": 1, \"numbers\": 2}\n");
}

#[test]
fn format_json_locates_faults() {
    let format = Example::build("format_json");
    for (input, message) in [
        ("", "line 1, column 1: expected a value, but the input ends"),
        ("{\n \"é\": [1,]}", "line 2, column 10: expected a value, but found ']'"),
        ("[01]", "expected ',' or ']'"),
        ("1.", "expected a digit"),
        ("\"a\n\"", "expected a closing quote"),
        ("\"\\ud800x\"", "half of a surrogate pair"),
        ("{a:1}", "expected a string in double quotes"),
        ("nul", "expected null"),
        ("1 2", "expected the end of the input"),
        (&"[".repeat(100_000), "nested more than 1000 deep"),
    ] {
        let outcome = format.run(&[], input);
        outcome.assert_failure(1, message);
        assert_eq!(outcome.stdout, "");
    }
    format.run(&["--indent", "-1"], "1").assert_failure(1, "--indent needs a whole number");
}

#[test]
fn word_frequency() {
    let frequency = Example::build("word_frequency");
    frequency.scratch.write("one.txt", "\u{feff}Tea, tea\r\nand café.");
    frequency.scratch.write("two.txt", "'Café' and TEA");
    frequency.scratch.write("wide.txt", b"\xFF\xFEa\0");
    let counts = "      3  42.9%  tea\n      2  28.6%  and\n      2  28.6%  café\n      7 words, 3 different\n";
    assert_eq!(frequency.run(&["one.txt", "--top", "0", "two.txt"], "").success(), counts);
    assert_eq!(frequency.last_row(&[], ""), "0 words, 0 different");
    frequency.run(&["one.txt", "absent.txt"], "").assert_failure(1, "absent.txt");
    frequency.run(&["wide.txt"], "").assert_failure(1, "UTF-16");
    frequency.run(&["--top"], "").assert_failure(1, "usage");
}

#[test]
fn derivatives() {
    let derivatives = Example::build("derivatives");
    assert!(derivatives.last_row(&["4"], "").ends_with(" 0.000000 0.800000 0.072000 4.000000"));
    assert!(derivatives.run(&["-1"], "").success().contains("undefined  none found"));
    derivatives.run(&["two"], "").assert_failure(1, "usage");
}

#[test]
fn spreadsheet_computes() {
    let sheet = Example::build("spreadsheet");
    let csv = |input: &str| sheet.run(&["--csv"], input).success();
    assert_eq!(
        csv("=B1+1,=c1*2,=2^3-1/4\r\n007,\"a,\"\"b\"\"\",=$A$2&Z9\r\n"),
        "16.5,15.5,7.75\n007,\"a,\"\"b\"\"\",7\n"
    );
    assert_eq!(
        csv("1,x,5\n2\n=MEDIAN(A1:ZZ2),=COUNT(C2:A1),\"=IF(A1<=1,-A2,1/0)\",=B1=\"X\""),
        "1,x,5\n2\n2,3,-2,TRUE\n"
    );
    assert_eq!(sheet.run(&["--csv", "--separator", ";", "--digits", "3"], "=2/3;=MAX(1,2)").success(), "0.667;2\n");
    let chain: String = (2..=50_000).map(|row| format!("=A{row}+1\n")).collect();
    assert!(csv(&chain).starts_with("49999\n49998\n"));
    assert_eq!(csv(""), "");
}

#[test]
fn spreadsheet_names_the_cell_at_fault() {
    let sheet = Example::build("spreadsheet");
    let outcome = sheet.run(&["--csv"], "=B1,=1/0,=2\n=B2,=A2,=(1\n=C3*2,=NO(1),tea");
    assert_eq!(outcome.stdout, "#ERROR,#ERROR,2\n#ERROR,#ERROR,#ERROR\n#ERROR,#ERROR,tea\n");
    let faults = "B1: division by zero\nA2: the formula depends on itself\nC2: a ) is missing\n\
                  A3: \"tea\" is not a number\nB3: NO is not a function, or takes other arguments\n";
    assert_eq!((outcome.status, outcome.stderr.as_str()), (1, faults));
    sheet.run(&[], "a\n\"b").assert_failure(1, "row 2: a quote is never closed");
}

#[test]
fn ledger() {
    let ledger = Example::build("ledger");
    let journal = "2024-03-01 SHOP\n expenses:tea 1.5 EUR\n cash = -3.75 EUR\n\
                   2024-02-29 Shop ; out of order\r\n\texpenses:tea 2.25 EUR\r\n cash\nbudget expenses 2 EUR";
    assert_eq!(
        ledger.last_row(&["register", "--only", "TEA"], journal),
        "2024-03-01 SHOP expenses:tea 1.50 EUR 3.75 EUR"
    );
    assert_eq!(ledger.last_row(&["monthly", "--depth", "1"], journal), "expenses 2.25 EUR 1.50 EUR");
    assert_eq!(
        ledger.last_row(&["budget", "--to", "2024-02-29"], journal),
        "expenses 2024-02 2.25 EUR over by 0.25 EUR"
    );
    assert_eq!(ledger.run(&["payees"], journal).success(), "SHOP  3.75 EUR\n");
    assert_eq!(ledger.last_row(&["balance"], ""), "total 0");
    for (input, message) in [
        ("2025-02-29 x", "line 1: \"2025-02-29\" is not a date"),
        ("\n a 1 EUR", "line 2: this posting has no date line"),
        ("2025-01-01\n a 1 EUR\n b -1 GBP", "line 1: the entry is out by 1.00 EUR, -1.00 GBP"),
        ("2025-01-01\n a\n b", "only one posting may leave out its amount"),
        ("2025-01-01\n a 1.234 EUR", "line 2: \"1.234\" is not an amount"),
        ("2025-01-01\n a 1 EUR = 2 EUR\n b", "line 2: a holds 1.00 EUR, not 2.00 EUR"),
    ] {
        ledger.run(&["balance"], input).assert_failure(1, message);
    }
    ledger.run(&["profit"], "").assert_failure(1, "usage");
}
