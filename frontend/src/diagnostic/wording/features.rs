//! Messages about what OCaml and other languages have and Lw has not, each with what to use instead.

use super::At;
use crate::diagnostic::{Diagnostic, Feature};

impl At<'_> {
    pub(super) fn missing(&self, feature: Feature) -> Diagnostic {
        let (what, instead) = match feature {
            Feature::Exceptions => (
                "exceptions",
                "return a `result` or an `option`, or stop the program with `failwith`;\n\
                 library functions that can fail have `_opt` forms, such as `List.find_opt`",
            ),
            Feature::Functors => (
                "functors",
                "use an `overload` or pass a record of functions;\n\
                 `Map`, `Set` and `Hashtbl` work as they are, as in `Map.add key value Map.empty`",
            ),
            Feature::Signatures => (
                "signatures",
                "a file is a module and exports all that it declares;\n\
                 to state an interface, use an `overload` or a record type",
            ),
            Feature::Modules => (
                "nested modules or module aliases",
                "a file is a module: put this in `name.lw`, and write `Name.x` or `open Name`",
            ),
            Feature::Objects => {
                ("objects or classes", "use a record of functions, with a `ref` for each piece of state")
            }
            Feature::LabelledArguments => (
                "labelled or optional arguments",
                "pass a record, as in `f { width = 3 }`, or use an implicit such as `?width` in the body;\n\
                 the library takes OCaml's labelled arguments by position, as in `Option.value o 0`",
            ),
            Feature::MutableFields => (
                "mutable fields",
                "put a `ref` in the field: `{ count = ref 0 }`, then `r.count := 1` and `!(r.count)`",
            ),
            Feature::MutableStrings => ("mutable strings", "use `Bytes`, or build the string in a `Buffer`"),
            Feature::PolymorphicVariants => {
                ("polymorphic variants", "declare a variant type, as in `type colour = Red | Green`")
            }
            Feature::Lazy => ("lazy values", "use a function, `fun () -> ...`, and a `ref` to remember its result"),
            Feature::Gadts => {
                ("GADTs or locally abstract types", "declare constructors with `of`, and write type variables as `'a`")
            }
            Feature::PolymorphicFields => {
                ("polymorphic fields", "use an `overload`, which may be used at several types in one function")
            }
            Feature::LocalTypes => ("local types", "declare the type at top level"),
            Feature::LibrarySyntax => (
                "`external` or `private` outside its standard library",
                "define functions with `let`, and types without `private`",
            ),
        };
        self.says(format!("Lw has no {what}")).help(instead)
    }
}

/// What to write for a name that is not defined.
pub(super) fn instead_of_name(name: &str) -> Option<&'static str> {
    Some(match name {
        "open_in" | "open_out" | "close_in" | "close_out" => {
            "files are read and written whole, with `File.read` and `File.write`"
        }
        "fprintf" | "bprintf" | "ksprintf" => "use `printf` or `eprintf`, or pass on the string that `sprintf` makes",
        "True" | "False" => "the booleans are `true` and `false`",
        "Just" | "Nothing" | "null" | "nil" => "a value that may be absent is an `option`: `Some x` or `None`",
        "return" => "a function's result is its last expression",
        "%" => "the remainder is `mod`",
        "++" => "strings are joined with `^`, and lists with `@`",
        "/=" => "inequality is `<>`",
        "+=" | "-=" => "a `ref` is changed with `:=`, as in `total := !total + 1`",
        _ => return None,
    })
}

/// What to use for a module of OCaml's library.
pub(super) fn instead_of_module(name: &str) -> Option<&'static str> {
    Some(match name {
        "Format" => "Lw has no `Format`: use `printf`, or `show` for any value",
        "Scanf" => "Lw has no `Scanf`: use `read_line`, `String.split_on_char` and `int_of_string`",
        "Int32" | "Int64" | "Nativeint" => "an `int` has 64 bits, and is the only type of integers",
        "Lazy" => "Lw has no lazy values: use a function, `fun () -> ...`",
        _ => return None,
    })
}
