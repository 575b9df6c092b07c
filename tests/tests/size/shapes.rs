//! Programs that are large in one dimension, each in the forms in which someone might write or generate it.

/// `one` is 1, but only at run time, so that nothing folds away. `step` adds it in a call that is never inlined.
const PREAMBLE: &str = "\
let one = Array.length Sys.argv
let rec step x = if x < -1 then 1 + step (x + 1) else x + one
let total = foldl (+) 0
";

pub struct Shape {
    pub name: &'static str,
    /// The size at which it must build in seconds.
    pub size: i64,
    /// For a size, declarations that end with one of `result`, and the value that it must have.
    write: fn(i64) -> (String, i64),
}

impl Shape {
    /// The program, and what it prints.
    pub fn at(&self, size: i64) -> (String, String) {
        let (text, result) = (self.write)(size);
        (format!("{PREAMBLE}{text}\nlet () = print result\n"), format!("{result}\n"))
    }
}

/// The text for each number from 1 to `count`, each on a line of its own, with a separator in between.
pub fn each(count: i64, separator: &str, text: impl Fn(i64) -> String) -> String {
    (1..=count).map(text).collect::<Vec<_>>().join(&format!("{separator}\n"))
}

/// 1 + 2 + … + count
fn sum(count: i64) -> i64 {
    count * (count + 1) / 2
}

/// How many digits it takes to write the numbers from 1 to `count`.
fn digits(count: i64) -> i64 {
    (1..=count).map(|number| i64::from(number.ilog10()) + 1).sum()
}

/// A function of `x` that is called twice, with 1 and through a list, so that it is compiled as it stands.
fn in_function(body: &str) -> String {
    format!("let f x =\n{body}\nlet result = (f one + total (map f [one])) / 2")
}

fn constructors(count: i64, payload: &str) -> String {
    let all = each(count, ";", |i| format!("C{i}{}", if payload.is_empty() { "" } else { " one" }));
    format!("type t = {}\nlet all = [{all}]\n", each(count, " |", |i| format!("C{i}{payload}")))
}

fn record(count: i64, value: impl Fn(i64) -> String) -> String {
    format!("{{ {} }}", each(count, ";", |i| format!("f{i} = {}", value(i))))
}

fn record_type(count: i64) -> String {
    format!("type t = {{ {} }}\n", each(count, ";", |i| format!("f{i} : int")))
}

/// Adds up `g1`, `g2` … applied to the argument.
fn sum_of_calls(count: i64, argument: &str) -> String {
    each(count, " +", |i| format!("g{i} {argument}"))
}

macro_rules! shapes {
    ($($name:ident($count:ident = $size:literal) $body:block)*) => {
        &[$(Shape { name: stringify!($name), size: $size, write: |$count| $body }),*]
    };
}

pub const SHAPES: &[Shape] = shapes! {
    list_of_ints(n = 100_000) { (format!("let result = total [{}]", each(n, ";", |i| i.to_string())), sum(n)) }
    list_of_strings(n = 100_000) {
        (format!("let result = total (map String.length [{}])", each(n, ";", |i| format!("\"{i}\""))), digits(n))
    }
    list_of_tuples(n = 100_000) {
        let items = each(n, ";", |i| format!("({i}, (-{i}.5, Some \"{i}\"))"));
        (format!("let items = [{items}]\nlet result = total (map fst items)"), sum(n))
    }
    list_of_records(n = 100_000) {
        let items = each(n, ";", |i| format!("{{ id = {i}; name = \"{i}\"; tags = [] }}"));
        (in_function(&format!("total (map (fun r -> r.id * x) [{items}])")), sum(n))
    }
    list_on_one_line(n = 100_000) {
        (in_function(&format!("total [{}]", each(n, ";", |i| format!("{i} / x")).replace('\n', " "))), sum(n))
    }
    list_of_sums(n = 100_000) { (in_function(&format!("total [{}]", each(n, ";", |i| format!("x + {i}")))), sum(n) + n) }
    list_of_calls(n = 100_000) {
        (format!("let result = total [{}]", each(n, ";", |i| format!("step {i}"))), sum(n) + n)
    }
    list_of_computed_tuples(n = 100_000) {
        (format!("let result = total (map snd [{}])", each(n, ";", |i| format!("({i}, one)"))), n)
    }
    list_from_helper(n = 100_000) {
        let items = each(n, ";", |i| format!("make {i}"));
        (format!("let make id = {{ id; twice = 2 * id }}\nlet result = total (map (fun r -> r.id) [{items}])"), sum(n))
    }
    list_of_functions(n = 10_000) {
        let items = each(n, ";", |i| format!("(fun y -> x * y + {i})"));
        (in_function(&format!("total (map (fun g -> g 0) [{items}])")), sum(n))
    }
    list_by_cons(n = 20_000) { (format!("let result = total ({} :: [])", each(n, " ::", |i| i.to_string())), sum(n)) }
    list_by_computed_cons(n = 20_000) {
        (in_function(&format!("total ({} :: [])", each(n, " ::", |i| format!("step {i}")))), sum(n) + n)
    }
    array_of_ints(n = 100_000) {
        (format!("let result = Array.fold_left (+) 0 [|{}|]", each(n, ";", |i| i.to_string())), sum(n))
    }
    array_of_strings(n = 100_000) {
        let items = each(n, ";", |i| format!("\"{i}\""));
        (in_function(&format!("Array.fold_left (fun sum s -> sum + x * String.length s) 0 [|{items}|]")), digits(n))
    }
    array_of_calls(n = 100_000) {
        (format!("let result = Array.fold_left (+) 0 [|{}|]", each(n, ";", |i| format!("step {i}"))), sum(n) + n)
    }

    lets(n = 20_000) {
        let lets = each(n, "", |i| format!("let x{i} = x{} lxor 0 + x * {i} in", i - 1));
        (in_function(&format!("let x0 = 0 in {lets} x{n}")), sum(n))
    }
    lets_of_calls(n = 20_000) {
        (format!("let result = let x0 = 0 in {} x{n}", each(n, "", |i| format!("let x{i} = step x{} in", i - 1))), n)
    }
    lets_all_used_at_the_end(n = 20_000) {
        let (lets, uses) = (each(n, "", |i| format!("let x{i} = step {i} in")), each(n, " +", |i| format!("x{i}")));
        (in_function(&format!("{lets} x * ({uses})")), sum(n) + n)
    }
    lets_with_branches(n = 20_000) {
        let lets = each(n, "", |i| format!("let x{i} = if x{0} > {i} then 0 else step x{0} in", i - 1));
        (in_function(&format!("let x0 = x in {lets} x{n}")), n + 1)
    }
    lets_of_pairs(n = 20_000) {
        let lets = each(n, "", |i| format!("let (a{i}, b{i}) = (b{0} + x, a{0} + x) in", i - 1));
        (in_function(&format!("let (a0, b0) = (x, x) in {lets} a{n}")), n + 1)
    }
    lets_of_lists(n = 20_000) {
        let lets = each(n, "", |i| format!("let items = ({i} * x) :: items in"));
        (in_function(&format!("let items = [] in {lets} total items")), sum(n))
    }
    lets_of_functions(n = 20_000) {
        let lets = each(n, "", |i| format!("let g{i} y = g{} (y + x) in", i - 1));
        (in_function(&format!("let g0 y = y in {lets} g{n} 0")), n)
    }
    top_level_lets(n = 20_000) {
        (format!("let x0 = 0\n{}\nlet result = x{n}", each(n, "", |i| format!("let x{i} = x{} + one", i - 1))), n)
    }
    top_level_constants(n = 20_000) {
        (format!("let x0 = 0\n{}\nlet result = x{n}", each(n, "", |i| format!("let x{i} = x{} + 1", i - 1))), n)
    }
    top_level_effects(n = 20_000) {
        let effects = each(n, "", |i| format!("let () = cell := step !cell + {i}"));
        (format!("let cell = ref 0\n{effects}\nlet result = !cell"), sum(n) + n)
    }
    top_level_functions(n = 20_000) {
        let functions = each(n, "", |i| format!("let g{i} y = if y < 0 then {i} else one + g{} y", i - 1));
        (format!("let g0 y = y\n{functions}\nlet result = g{n} one"), n + 1)
    }
    top_level_generic_functions(n = 20_000) {
        let functions = each(n, "", |i| format!("let g{i} y = g{} y", i - 1));
        (format!("let g0 y = y\n{functions}\nlet result = g{n} one + String.length (g{n} \"a\")"), 2)
    }
    recursive_group(n = 3_000) {
        let members = each(n, " and", |i| format!("g{i} y = if y = 0 then {i} else g{} (y - 1)", i % n + 1));
        (format!("let rec {members}\nlet result = g1 ({n} * 2 - one)"), n)
    }

    operands(n = 20_000) { (in_function(&each(n, " +", |i| format!("x * {i}"))), sum(n)) }
    constant_operands(n = 20_000) { (format!("let result = {}", each(n, " +", |i| i.to_string())), sum(n)) }
    float_operands(n = 20_000) {
        (in_function(&format!("let y = float x in truncate ({})", each(n, " +.", |i| format!("y *. {i}.0")))), sum(n))
    }
    overloaded_operands(n = 20_000) {
        (format!("open Overloads\n{}", in_function(&each(n, " +", |_| "x".to_owned()))), n)
    }
    string_operands(n = 20_000) {
        (format!("let result = String.length ({})", each(n, " ^", |_| "\"a\"".to_owned())), n)
    }
    computed_string_operands(n = 20_000) {
        (in_function(&format!("String.length ({})", each(n, " ^", |_| "string_of_int x".to_owned()))), n)
    }
    list_operands(n = 20_000) { (in_function(&format!("total ({})", each(n, " @", |i| format!("[x * {i}]")))), sum(n)) }
    conjunction(n = 20_000) {
        (in_function(&format!("if {} then 1 else 0", each(n, " &&", |i| format!("x <> -{i}")))), 1)
    }
    disjunction(n = 20_000) {
        (in_function(&format!("if {} then 1 else 0", each(n, " ||", |i| format!("step {i} = {n} + x")))), 1)
    }
    pipeline(n = 20_000) { (in_function(&format!("x |> {}", each(n, " |>", |_| "step".to_owned()))), n + 1) }
    statements(n = 20_000) {
        let statements = each(n, ";", |i| format!("cell := step !cell + {i} * x"));
        (in_function(&format!("let cell = ref 0 in {statements}; !cell")), sum(n) + n)
    }
    conditional_statements(n = 20_000) {
        let statements = each(n, ";", |i| format!("if step {i} > x then incr cell"));
        (in_function(&format!("let cell = ref 0 in {statements}; !cell")), n)
    }
    array_statements(n = 20_000) {
        let statements = each(n, ";", |i| format!("a.({i}) <- a.({}) + x", i - 1));
        (in_function(&format!("let a = Array.make ({n} + x) 0 in {statements}; a.({n})")), n)
    }
    table_statements(n = 20_000) {
        let statements = each(n, ";", |i| format!("Hashtbl.replace table (sprintf \"%d\" {i}) {i}"));
        (format!("let table = Hashtbl.create 16\nlet () = {statements}\nlet result = Hashtbl.length table"), n)
    }
    loops(n = 3_000) {
        let loops = each(n, ";", |i| format!("for i = 1 to x do cell := !cell + i * {i} done"));
        (in_function(&format!("let cell = ref 0 in {loops}; !cell")), sum(n))
    }

    else_ifs(n = 3_000) {
        (in_function(&format!("{} 0", each(n, "", |i| format!("if x * {n} = {i} then {i} else")))), n)
    }
    else_ifs_on_strings(n = 3_000) {
        let tests = each(n, "", |i| format!("if s = \"{i}\" then step {i} else"));
        (in_function(&format!("let s = string_of_int (x * {n}) in x + ({tests} 0)")), n + 2)
    }
    else_ifs_on_ranges(n = 3_000) {
        let tests = each(n, "", |i| format!("if y >= {i} && y < {i} + x then cell := {i} else"));
        (in_function(&format!("let cell = ref 0 in let y = {n} * x in ({tests} ()); !cell")), n)
    }
    match_on_ints(n = 3_000) {
        let arms = each(n, "", |i| format!("| {} -> step {i}", i * i));
        (in_function(&format!("match x * {n} * {n} with {arms} | _ -> 0")), n + 1)
    }
    match_on_strings(n = 3_000) {
        let arms = each(n, "", |i| format!("| \"{i}\" -> {i}"));
        (in_function(&format!("match string_of_int (x * {n}) with {arms} | _ -> 0")), n)
    }
    match_with_guards(n = 3_000) {
        let arms = each(n, "", |i| format!("| Some y when y = {i} -> {i}"));
        (in_function(&format!("match List.nth_opt [{n}; {n}] x with {arms} | _ -> 0")), n)
    }
    match_on_constructors(n = 3_000) {
        let (arms, all) = (each(n, "", |i| format!("| C{i} y -> y * {i}")), constructors(n, " of int"));
        let sorted = "List.sort compare all";
        (format!("{all}let f = function {arms}\nlet result = total (map f ({sorted})) + String.length (show (C1 1))"), sum(n) + 4)
    }
    equal_pairs(n = 60) {
        let (arms, all) = (each(n, "", |i| format!("| C{i}, C{i} -> {i}")), constructors(n, ""));
        let result = "total (map (fun a -> total (map (f a) all)) all)";
        (format!("{all}let f a b = match a, b with {arms} | _ -> 0\nlet result = {result}"), sum(n))
    }
    equal_pairs_then_each_side(n = 60) {
        let (equal, all) = (each(n, "", |i| format!("| C{i} y, C{i} z -> y * z * {i}")), constructors(n, " of int"));
        let rest = each(n, "", |i| format!("| C{i} _, _ | _, C{i} _ -> 0"));
        let result = "total (map (fun a -> total (map (f a) all)) all)";
        (format!("{all}let f a b = match a, b with {equal}{rest}\nlet result = {result}"), sum(n))
    }

    record_read_by_generic_functions(n = 2_000) {
        let (functions, whole) = (each(n, "", |i| format!("let g{i} r = r.f{i}")), record(n, |i| format!("step {i}")));
        (format!("{functions}\nlet r = {whole}\nlet result = {}", sum_of_calls(n, "r")), sum(n) + n)
    }
    record_read_by_annotated_functions(n = 2_000) {
        let functions = each(n, "", |i| format!("let g{i} (r : t) = r.f{i} + r.f1"));
        let uses = in_function(&format!("let r = {} in {}", record(n, |i| format!("x * {i}")), sum_of_calls(n, "r")));
        (format!("{}{functions}\n{uses}", record_type(n)), sum(n) + n)
    }
    record_read_by_one_function(n = 2_000) {
        let (reads, whole) = (each(n, " +", |i| format!("r.f{i}")), record(n, |i| i.to_string()));
        (format!("let f r = {reads}\nlet result = total (map f [{whole}])"), sum(n))
    }
    record_taken_apart(n = 2_000) {
        let (names, reads) = (each(n, ";", |i| format!("f{i}")), each(n, " +", |i| format!("f{i}")));
        (format!("let f {{ {names} }} = {reads}\nlet result = total (map f [{}])", record(n, |i| i.to_string())), sum(n))
    }
    record_updated_by_functions(n = 2_000) {
        let functions = each(n, "", |i| format!("let g{i} (r : t) = {{ r with f{i} = r.f{i} + one }}"));
        let (whole, updates) = (record(n, |i| i.to_string()), each(n, " |>", |i| format!("g{i}")));
        (format!("{}{functions}\nlet r = {whole} |> {updates}\nlet result = r.f1 + r.f{n}", record_type(n)), n + 3)
    }
    record_updated_by_generic_functions(n = 2_000) {
        let functions = each(n, "", |i| format!("let g{i} r = {{ r with f{i} = r.f{i} + one }}"));
        let (whole, updates) = (record(n, |i| i.to_string()), each(n, "", |i| format!("let r = g{i} r in")));
        (format!("{functions}\nlet result = let r = {whole} in {updates} r.f1 + r.f{n}"), n + 3)
    }
    record_compared_and_shown(n = 2_000) {
        let uses = "if f 1 = f one && f 0 < f one && Hashtbl.hash (f 1) = Hashtbl.hash (f one) then (show (f 1)).[0] else ' '";
        (format!("let f x = {}\nlet result = Char.code ({uses})", record(n, |_| "x".to_owned())), '{' as i64)
    }
    record_of_functions(n = 2_000) {
        let (reads, whole) = (each(n, " +", |i| format!("?f{i} one")), record(n, |i| format!("(fun y -> y * {i})")));
        (format!("let f () = {reads}\nlet result = (inject f ()) {whole}"), sum(n))
    }

    instances(n = 1_000) {
        let instances = each(n, "", |i| format!("type t{i} = C{i} of int\nlet over size (C{i} y) = y * {i}"));
        let uses = each(n, " +", |i| format!("size (C{i} one)"));
        (format!("overload size : 'a -> int\n{instances}\nlet result = {uses}"), sum(n))
    }
    instances_for_records(n = 1_000) {
        let instances = each(n, "", |i| format!("let over size (r : {{ f{i} : int }}) = r.f{i} * {i}"));
        let uses = each(n, "", |i| format!("let x{i} = x{} + twice {{ f{i} = one }}", i - 1));
        let twice = "let twice r = size r + size r";
        (format!("overload size : 'a -> int\n{twice}\n{instances}\nlet x0 = 0\n{uses}\nlet result = x{n}"), 2 * sum(n))
    }
    instances_that_need_others(n = 1_000) {
        let instances = each(n, "", |i| format!("type 'a t{i} = C{i} of 'a\nlet over size (C{i} y) = size y * {i}"));
        let uses = each(n, ";", |i| format!("size [C{i} one]"));
        let base = "let over size (y : int) = y\nlet over size items = total (map size items)";
        (format!("overload size : 'a -> int\n{base}\n{instances}\nlet result = total [{uses}]"), sum(n))
    }
    doubling_lets(n = 60) {
        let lets = each(n, "", |i| format!("let x{i} = pick x{0} x{0} in", i - 1));
        let instance = "let over pick a (b : int) = (a + b) / 2 + one";
        (format!("overload pick : 'a -> 'a -> 'a\nlet g x0 = {lets} x{n}\n{instance}\nlet result = g 0"), n)
    }
    doubling_top_level_lets(n = 60) {
        let lets = each(n, "", |i| format!("let x{i} = (x{0} + x{0}) / 2 + 1", i - 1));
        (format!("open Overloads\nlet x0 = step 0\n{lets}\nlet result = x{n}"), n + 1)
    }
    doubling_functions(n = 60) {
        let lets = each(n, "", |i| format!("let g{i} y = if y < zero then g{0} (g{0} y) else g{0} (y + one)", i - 1));
        (format!("let x = one\nopen Overloads\nlet g0 y = y + zero\n{lets}\nlet result = g{n} x"), n + 1)
    }
    doubling_local_functions(n = 60) {
        let lets = each(n, "", |i| format!("let g{i} y = if y < zero then g{0} (g{0} y) else g{0} (y + one) in", i - 1));
        (format!("let x = one\nopen Overloads\nlet result = let g0 y = y + zero in {lets} g{n} x"), n + 1)
    }
    closures_of_unfixed_types(n = 1_000) {
        let records = each(n, "", |i| format!("let x{i} = (fun r -> x{} + r.size) (make {i}) in", i - 1));
        let make = "let make size = let seen = ref [] in { size; add = (fun y -> seen := y :: !seen); same = fun y -> y }";
        (format!("{make}\nlet weak = make 0\nlet result = let x0 = weak.size in {records} x{n}"), sum(n))
    }
};
