//! What the optimiser promises beyond the right output: no allocation, no indirect call, no index check.

use lwc_tests::{Scratch, run};

/// `size` comes at run time, and `tree` is made before anything is counted.
const SETTING: &str = "
overload zero : 'a  plus : 'a -> 'a -> 'a
let over zero = 0
let over plus = (+)
let over zero = (zero, zero)
let over plus (a, b) (c, d) = (plus a c, plus b d)
type count = Count of int
type tree = Leaf | Node of tree * int * tree
let rec grow n = if n = 0 then Leaf else Node (grow (n / 2), n, grow (n / 3))
let size = Array.length Sys.argv + 99
let tree = grow size
let rec total item = function
  | Leaf -> zero
  | Node (left, here, right) -> plus (total item left) (plus (item here) (total item right))
let rec total_by operations = function
  | Leaf -> operations.zero
  | Node (left, here, right) -> operations.plus (total_by operations left) (operations.plus here (total_by operations right))
";

const STYLES: [(&str, i32); 5] = [
    ("total (fun n -> n) tree", 374),
    ("let (count, sum) = total (fun n -> (1, n)) tree in sum - count", 320),
    ("total_by { zero = size; plus = max; spare = \"unused\" } tree", 100),
    ("(inject total) { zero = 0; plus = (fun a b -> a + b + size - 100) } (fun n -> n) tree", 374),
    ("(eject total_by) tree", 374),
];

fn program(expression: &str) -> Scratch {
    Scratch::with(&[("main.lw", &format!("{SETTING}let () = print_int (if tree = Leaf then 0 else ({expression}))"))])
}

/// The bytes that the whole program allocates.
fn allocated(expression: &str, expected: i32, flags: &[&str]) -> u64 {
    let outcome = run(program(expression).command(&["run", "--check-ir", "main.lw"]).args(flags).env("LW_STATS", "1"));
    assert_eq!(outcome.stdout, expected.to_string(), "{expression}: {}", outcome.stderr);
    let figure = outcome.stderr.lines().find_map(|line| line.strip_prefix("allocated: ")?.strip_suffix(" bytes"));
    figure.and_then(|figure| figure.parse().ok()).expect("the statistics are printed")
}

fn optimised(scratch: &Scratch, flags: &[&str]) -> String {
    run(scratch.command(&["build", "--check-ir", "--emit", "closure", "main.lw"]).args(flags)).success()
}

#[test]
fn dictionaries_tuples_and_options_allocate_nothing() {
    let wrapped = "let cell = [| Count size |] in for i = 1 to size do let (Count n) = cell.(0) in cell.(0) <- Count (n + i) done;
                   let (Count n) = cell.(0) in n";
    let plain = wrapped.replace("Count ", "");
    assert_eq!(allocated(wrapped, 5150, &[]), allocated(&plain, 5150, &[]));
    let unboxed = [
        (
            "let rec split n = if n < 10 then (n, 1) else let (a, b) = split (n / 10) in (a, b + 1) in snd (split size)",
            3,
        ),
        (
            "let rec fibonacci n (a, b) = if n = 0 then a else fibonacci (n - 1) (b, a + b) in fibonacci (size / 10) (0, 1)",
            55,
        ),
        (
            "let rec search = function
               | Leaf -> None
               | Node (left, here, right) ->
                 if here < 5 then Some here else match search left with None -> search right | Some n -> Some (n + 1)
             in Option.get (search tree)",
            8,
        ),
    ];
    let (baseline, unoptimised_baseline) = (allocated("0", 0, &[]), allocated("0", 0, &["-O0"]));
    for (expression, expected) in STYLES.into_iter().chain(unboxed) {
        assert_eq!(allocated(expression, expected, &[]), baseline, "{expression}");
    }
    for (expression, expected) in unboxed {
        assert!(allocated(expression, expected, &["-O0"]) > unoptimised_baseline, "{expression}");
    }
}

#[test]
fn a_known_dictionary_is_called_directly_unless_asked_not_to() {
    for (expression, _) in STYLES {
        let calls_a_closure = |flags| optimised(&program(expression), flags).contains(" apply ");
        assert!(!calls_a_closure(&[]) && calls_a_closure(&["--no-specialize"]), "{expression}");
    }
}

#[test]
fn a_range_proves_its_indexes() {
    let is_checked = |statement: &str| {
        let source = format!("let () = let a = Array.make (read_int ()) 1 in let n = Array.length a in\n{statement}");
        optimised(&Scratch::with(&[("main.lw", &source)]), &[]).contains("\"main.lw:2:")
    };
    for statement in [
        "for i = 0 to n - 1 do print a.(i) done",
        "for i = n - 1 downto 0 do print a.(i) done",
        "for i = 1 to n - 1 do print (a.(i) - a.(i - 1)) done",
        "for i = 0 to n - 2 do for j = i + 1 to n - 1 do print (a.(i + 1) + a.(j)) done done",
        "let i = ref 0 in while !i < n do print a.(!i); i := !i + 2 done",
        "let rec up i = if i <> n then (print a.(i); up (i + 1)) in up 0",
        "let rec down i = if i <> 0 then (print a.(i - 1); down (i - 1)) in down n",
    ] {
        assert!(!is_checked(statement), "{statement}");
    }
    for statement in [
        "for i = 0 to n do print a.(i) done",
        "for i = 0 to n - 1 do print a.(i - 1) done",
        "let rec up i = if i <> n then (print a.(i); up (i + 2)) in up 0",
        "let rec up i = if i <> n then (print a.(i); up (i + 1)) in up 1",
        "let rec down i = if i <> 0 then (print a.(i); down (i - 1)) in down n",
    ] {
        assert!(is_checked(statement), "{statement}");
    }
}
