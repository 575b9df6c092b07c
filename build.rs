//! Lists the files of the standard library, so that `lwc` carries them inside it.

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=std");
    let mut names = Vec::new();
    for entry in fs::read_dir("std")? {
        names.extend(entry?.file_name().into_string().ok().filter(|name| name.ends_with(".lw")));
    }
    names.sort();
    let entry =
        |name| format!("({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/std/\", {name:?}))),\n");
    let table: String = names.iter().map(entry).collect();
    let directory = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    fs::write(directory.join("library.rs"), format!("&[\n{table}]\n"))
}
