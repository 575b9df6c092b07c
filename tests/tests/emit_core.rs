//! `--emit core` shows the user's declarations in a form that a person can read.

use lwc_tests::Scratch;

fn core(source: &str) -> String {
    let printed = Scratch::with(&[("main.lw", source)]).lwc(&["build", "main.lw", "--emit", "core"]).success();
    format!("{source}\n---\n{printed}")
}

#[test]
fn inject_and_eject() {
    insta::assert_snapshot!(core(
        "overload join : 'a -> 'a -> 'a
let total items = foldl join ?start items
let by_record = inject total
let by_instance = eject by_record
let over join = (^)
let () = let start = \"\" in print (by_instance [\"a\"], by_record { start = 0; join = (+) } [1; 2])"
    ));
}

#[test]
fn restricted_forms_and_instances_with_constraints() {
    insta::assert_snapshot!(core(
        "let scale x = x * ?factor + ?offset
let by_factor = (inject factor in scale)
let area { width; height } = width * height
let by_height = (eject width in area)
overload join : 'a -> 'a -> 'a
let over join = (^)
let over join (a, b) (c, d) = (join a c, join b d)
let joined = join (\"a\", \"b\") (\"c\", \"d\")"
    ));
}

#[test]
fn control_flow_and_patterns() {
    insta::assert_snapshot!(core(
        "type 'a shape = Dot | Pair of 'a * 'a | Named of { name : string; parts : 'a shape list }
let rec weigh shape =
  match shape with
  | Dot | Pair (None, None) -> 0
  | Pair (Some ('a'..'z' as letter), _) when letter <> 'q' -> (match letter with 'a' -> -1 | _ -> 1)
  | Named { parts = first :: _ | rest } -> String.length rest.name + weigh first
  | _ -> 2
let count limit =
  let total = ref 0 in
  for i = limit downto 1 do
    let total = total in
    if i mod 15 = 0 then print_endline \"fifteen\" else if i mod 3 = 0 then incr total else total := !total + [|1; 2|].(i land 1)
  done;
  !total"
    ));
}
