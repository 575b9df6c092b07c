//! What the compiler does only to large programs must keep their meaning.

use lwc_tests::{Mode, Scratch};

use crate::shapes::each;
use crate::{ON_THIS_MACHINE, assert_prints};

/// The interpreter says what the program prints.
#[track_caller]
fn assert_split_and_agrees(program: &str) {
    let scratch = Scratch::with(&[("large.lw", program)]);
    assert!(scratch.lwc(&["build", "large.lw", "--emit", "closure"]).success().contains(":part"), "nothing was split");
    let output = scratch.lwc(&["run", "large.lw", "--interpret"]).success();
    assert_prints("split", program, &output, &[Mode::Unoptimised, Mode::Overwriting, Mode::OtherTarget]);
}

#[test]
fn a_split_loop_keeps_its_values_and_scopes() {
    let steps = each(500, ";", |i| {
        format!(
            "if (!count + round) mod 3 = {} then kept := [string_of_int !count] else scale := !scale *. 0.5 +. half;
             for j = 1 to 2 do count := (!count * 31 + j + {i} + List.length !kept) land 0xffff done",
            i % 3
        )
    });
    assert_split_and_agrees(&format!(
        "let kept = ref []
         let run rounds =
           let count = ref 0 and scale = ref 1.0 and half = float rounds /. 7.0 in
           for round = 1 to rounds do {steps} done;
           (!count, !scale, !kept, rounds)
         let () = print (run (Array.length Sys.argv * 7))"
    ));
}

#[test]
fn a_split_match_keeps_its_tail_calls() {
    let sum = each(12, " +", |i| format!("total / (fuel + {i})"));
    let arms = each(250, "", |i| {
        format!("| {i} -> next (fuel - 1) ({i} * 7 mod 250 + 1) ((total * {i} + {sum}) land 0xffffff)")
    });
    assert_split_and_agrees(&format!(
        "let rec machine fuel state total = if fuel = 0 then total else match state with {arms} | _ -> -1
         and next fuel state total = (if fuel mod 2 = 0 then machine else again) fuel state total
         and again fuel state total = machine fuel (state mod 250 + 1) (total + 1)
         let () = print (machine 2000 (Array.length Sys.argv) 1)"
    ));
}

#[test]
fn a_function_with_many_live_values_is_split_around_a_frame() {
    let lets = each(700, "", |i| format!("let a{i} = (x + round) / {i} and b{i} = float (x * {i}) in"));
    let uses = each(700, ";", |i| format!("if a{i} mod 2 = 0 then sum := !sum + truncate b{i} else cell := [a{i}]"));
    assert_split_and_agrees(&format!(
        "let cell = ref []
         let f x = let sum = ref 0 in for round = 1 to x mod 7 do {lets} {uses} done; (!sum, !cell)
         let () = print (f (Array.length Sys.argv * 1000))"
    ));
}

#[test]
fn what_remains_of_a_wide_record_keeps_its_type() {
    let fields = each(100, ";", |i| format!("f{i} = {i}"));
    let program = format!(
        "overload size : 'a -> int
         let over size r = r.f7
         let wide = {{ twin = 'a'; twin = 2.5; {fields} }}
         let twins r = (r.twin, (r \\ twin).twin, r.f3)
         let hand_on r = r.f1 + r.f100 + String.length (show (twins r))
         let drop r = r \\ twin
         let retype r = {{ r with f2 = \"two\" }}
         let same a b = a.f1 = b.f1 && a \\ f1 = b \\ f1
         let () = print (twins wide, hand_on wide, (drop wide).twin, (retype wide).f2, same wide wide, size wide)"
    );
    assert_prints("remainder", &program, "(('a', 2.5, 3), 114, 2.5, \"two\", true, 7)\n", &ON_THIS_MACHINE);

    let scratch = Scratch::with(&[("large.lw", &format!("let get r = r.f9 ^ r.f1\nlet x = get {{ {fields} }}"))]);
    scratch.lwc(&["check", "large.lw"]).assert_failure(1, "string");
}

#[test]
fn a_wide_update_copies_the_record() {
    let fields = each(150, ";", |i| format!("f{i} = {i} * one"));
    let program = format!(
        "let one = Array.length Sys.argv
         let noisy x = print x; x
         let old = {{ twin = 1; text = \"old\"; ratio = 0.5; twin = 2; {fields} }}
         let fresh = {{ old with text = noisy \"new\" ^ \"er\"; ratio = noisy 1.5; f150 = noisy 0 }}
         let twins = {{ twin = 3; twin = 4 | fresh \\ twin \\ twin }}
         let retyped = {{ twins with f1 = 'a' }}
         let view r = (r.text, r.ratio, r.f1, r.f149, r.f150, r.twin, (r \\ twin).twin)
         let () = print (view old); print (view fresh); print (view twins); print (view retyped)"
    );
    let output = "\"new\"\n1.5\n0\n(\"old\", 0.5, 1, 149, 150, 1, 2)\n(\"newer\", 1.5, 1, 149, 0, 1, 2)\n\
                  (\"newer\", 1.5, 1, 149, 0, 3, 4)\n(\"newer\", 1.5, 'a', 149, 0, 3, 4)\n";
    assert_prints("wide update", &program, output, &Mode::ALL);
}

#[test]
fn a_long_array_mixes_constants_with_computed_items() {
    let item = |i| if [1, 2, 700, 710].contains(&i) { format!("float ({i} * one)") } else { format!("{i}.0") };
    let program = format!(
        "let one = Array.length Sys.argv
         let make () = [| {} |]
         let () = (make ()).(900) <- 0.0; print (make () = Array.init 1500 (fun i -> float (i + 1)))",
        each(1500, ";", item)
    );
    assert_prints("long array", &program, "true\n", &ON_THIS_MACHINE);
}

/// Each arm has two alternatives that test different places, which uses up the budget for copying rows.
#[test]
fn a_guard_runs_once_when_a_match_is_compiled_in_groups() {
    let arms = each(60, "", |i| format!("| ({i}, _, _) | (_, {i}, _) | (_, _, {i}) when refuse {i} -> 0"));
    let program = format!(
        "let tried = ref []
         let refuse arm = tried := arm :: !tried; false
         let f triple = match triple with {arms} | _ -> 1
         let runs_each_once a b c =
           tried := [];
           f (a, b, c) = 1 && List.rev !tried = List.sort_uniq compare [a; b; c]
         let all test = List.for_all test [1; 2; 30; 59; 60]
         let () = print (all (fun a -> all (fun b -> all (runs_each_once a b))))"
    );
    assert_prints("guards", &program, "true\n", &ON_THIS_MACHINE);
}
