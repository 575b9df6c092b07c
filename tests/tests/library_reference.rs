//! Makes `docs/library.md` from the comments in `std/` and the types that lwc infers, and checks that the page is current.
//! `UPDATE_DOCS=1 cargo test --release --test library_reference` rewrites it.
//!
//! In `std/`, `//!` describes a module, `///` the declaration below it, and `// #` starts a section.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

use lwc_tests::{Scratch, program, repository};

const INTRODUCTION: &str = "\
<!-- Made from std/ by: UPDATE_DOCS=1 cargo test --release --test library_reference -->
# Library

The library is written in Lw and is part of lwc. A program holds only the functions that it uses.

Where OCaml has a function, this one has the same name, order of arguments and result, and OCaml's labelled arguments are
passed by position. Where OCaml raises an exception, this one [fails](language.md#failures) with a message; the forms that
end in `_opt` or return a `result` do not. `printf`, `eprintf`, `sprintf`, `&&`, `||` and `assert` belong to the
[language](language.md#expressions).
";

enum Entry {
    Section {
        title: String,
        text: String,
    },
    /// A type or an overload, shown as it is written.
    Declaration {
        source: String,
        text: String,
    },
    Value {
        name: String,
        text: String,
    },
}

struct Module {
    name: String,
    description: String,
    entries: Vec<Entry>,
}

/// The public name that a line of the library binds, if any.
fn bound_name(line: &str) -> Option<&str> {
    let rest = ["let rec ", "let ", "external "].iter().find_map(|keyword| line.strip_prefix(keyword))?;
    let end = if rest.starts_with('(') { rest.find(')')? + 1 } else { rest.find(' ')? };
    Some(&rest[..end]).filter(|name| *name != "over" && !name.starts_with('_'))
}

fn read_module(path: &Path) -> Module {
    let stem = path.file_stem().unwrap().to_str().unwrap();
    let name = stem[..1].to_uppercase() + &stem[1..];
    let source = fs::read_to_string(path).unwrap();
    let description = source.lines().filter_map(|line| line.strip_prefix("//!")).flat_map(|line| [line.trim(), "\n"]);
    let mut entries = Vec::new();
    let mut comment = Vec::new();
    let mut lines = source.lines().peekable();
    while let Some(line) = lines.next() {
        if let Some(text) = line.strip_prefix("/// ") {
            comment.push(text);
            continue;
        }
        let text = std::mem::take(&mut comment).join(" ");
        if let Some(title) = line.strip_prefix("// # ") {
            let text = lines.next_if(|line| line.starts_with("// ")).map_or("", |line| &line[3..]);
            entries.push(Entry::Section { title: title.to_owned(), text: text.to_owned() });
        } else if let Some(value) = bound_name(line) {
            assert!(!text.is_empty(), "{name}.{value} has no comment");
            entries.push(Entry::Value { name: value.to_owned(), text });
        } else if !text.is_empty() {
            let source = line.split(" = private").next().unwrap_or(line).to_owned();
            entries.push(Entry::Declaration { source, text });
        }
    }
    Module { description: description.collect(), name, entries }
}

/// The types of a module's values, in order, as a program that names each of them sees them.
fn inferred_types(module: &Module) -> Vec<String> {
    let qualifier = if module.name == "Prelude" { "Stdlib" } else { &module.name };
    // The prelude's plain `compare` would solve `?compare`, and so hide it.
    let mut probe = "overload compare : 'a -> 'a -> int\n".to_owned();
    for entry in &module.entries {
        if let Entry::Value { name, .. } = entry {
            writeln!(probe, "let probe = {qualifier}.{name}").unwrap();
        }
    }
    let types = Scratch::with(&[("probe.lw", &probe)]).lwc(&["check", "--types", "probe.lw"]).success();
    types.lines().filter_map(|line| line.strip_prefix("probe : ")).map(with_sequence_alias).collect()
}

/// lwc expands aliases, but `'a Seq.t` reads better than `unit -> 'a Seq.node`.
fn with_sequence_alias(ty: &str) -> String {
    let Some((start, after)) = ty.split_once(" Seq.node") else { return ty.to_owned() };
    let (before, item) = start.rsplit_once("unit -> ").expect("a node comes from a call");
    let (before, after) = before.strip_suffix('(').zip(after.strip_prefix(')')).unwrap_or((before, after));
    with_sequence_alias(&format!("{before}{item} Seq.t{after}"))
}

fn write_module(page: &mut String, module: &Module) {
    write!(page, "\n## {}\n\n{}", module.name, module.description).unwrap();
    let mut types = inferred_types(module).into_iter();
    let mut in_table = false;
    for entry in &module.entries {
        let (code, text) = match entry {
            Entry::Section { title, text } => {
                writeln!(page, "\n{}", format!("### {title}\n\n{text}").trim_end()).unwrap();
                in_table = false;
                continue;
            }
            Entry::Declaration { source, text } => (source.clone(), text),
            Entry::Value { name, text } => (format!("{name} : {}", types.next().expect("a type for each value")), text),
        };
        if !std::mem::replace(&mut in_table, true) {
            page.push_str("\n| name and type | meaning |\n|---|---|\n");
        }
        writeln!(page, "| `{}` | {} |", code.replace('|', "\\|"), text.replace('|', "\\|")).unwrap();
    }
}

#[test]
fn the_reference_is_current() {
    let mut modules: Vec<_> =
        program::sources_under(&repository().join("std")).iter().map(|path| read_module(path)).collect();
    modules.sort_by_key(|module| module.name != "Prelude");
    let links: Vec<_> =
        modules.iter().map(|Module { name, .. }| format!("[{name}](#{})", name.to_lowercase())).collect();
    let mut page = format!("{INTRODUCTION}\n{}\n", links.join(" ·\n"));
    for module in &modules {
        write_module(&mut page, module);
    }
    let path = repository().join("docs/library.md");
    if env::var_os("UPDATE_DOCS").is_some() {
        fs::write(&path, &page).unwrap();
    }
    assert!(fs::read_to_string(&path).unwrap() == page, "docs/library.md is stale: run this test with UPDATE_DOCS=1");
}
