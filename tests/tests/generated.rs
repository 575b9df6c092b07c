//! Generated programs mean the same however they are run, and keep the laws of `inject` and `eject`.

use std::ops::Range;

use lwc_tests::campaign::{Campaign, Check, Report};
use lwc_tests::generator::Language;

fn agree(seeds: Range<u64>, language: Language) -> Report {
    let report = Campaign { seeds, language, checks: &Check::ALL, jobs: 2, most_faults: 1 }.run(&|_| {});
    assert!(report.faults.is_empty(), "{}", report.faults[0]);
    assert!(report.discarded * 20 < report.programs, "too few programs were compared: {report}");
    report
}

#[test]
fn all_modes_agree_and_the_laws_hold() {
    let report = agree(0..300, Language::Lw);
    assert!(report.passed["Laws"] >= 30, "too few programs have a law: {report}");
}

#[test]
fn ocaml_agrees() {
    let report = agree(300..360, Language::OCaml);
    assert!(report.passed["OCaml"] >= 50, "too few programs reached OCaml: {report}");
}
