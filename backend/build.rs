//! Compiles the runtime to one object for each target that a Rust library can be found for. `target.rs` embeds them.
//!
//! The runtime needs settings of its own (no unwinding, whole-program optimisation, another target, perhaps another
//! compiler), so it is built by a second Cargo, as a package of two lines in `OUT_DIR`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

const ARCHITECTURES: [&str; 2] = ["x86_64", "aarch64"];

/// As a static library with LTO, the package's object holds all that it uses of `core` and `libm`.
const MANIFEST: &str = r#"
[package]
name = "lw-runtime"
edition = "2024"

[lib]
path = "lib.rs"
crate-type = ["staticlib"]

[profile.runtime]
inherits = "release"
opt-level = 3
lto = "fat"
codegen-units = 1
panic = "abort"
debug = false
debug-assertions = false
overflow-checks = false
incremental = false

[workspace]

[dependencies.lwc-runtime]
features = ["freestanding"]
"#;

fn main() -> io::Result<()> {
    let directory = variable("OUT_DIR").expect("Cargo sets OUT_DIR");
    let source = lwc_runtime::SOURCE_DIRECTORY;
    watch(&Path::new(source).join("src"));
    let quoted_source = source.replace('\\', "\\\\").replace('"', "\\\"");
    fs::write(directory.join("Cargo.toml"), format!("{MANIFEST}path = \"{quoted_source}\"\n"))?;
    fs::write(directory.join("lib.rs"), "#![no_std]\nextern crate lwc_runtime;\n")?;

    let cache = variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")));
    let cached_compiler = cache.map(|cache| cache.join("lwc/bin/cross-rustc"));
    let compilers: Vec<PathBuf> = variable("RUSTC").into_iter().chain(cached_compiler).collect();

    for architecture in ARCHITECTURES {
        let object = directory.join(format!("runtime-{architecture}.o"));
        // An empty object stands for a target that this lwc lacks.
        fs::write(&object, "")?;
        let result = find_library(&compilers, architecture)
            .map(|(compiler, triple)| compile(&directory, compiler, &triple, &object));
        let is_host = env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|host| host == architecture);
        match result {
            Some(Err(error)) if is_host => return Err(error),
            Some(Err(error)) => {
                println!("cargo::warning=lwc will lack the target {architecture}: {error}");
                fs::write(&object, "")?;
            }
            Some(Ok(())) | None => {}
        }
    }
    Ok(())
}

fn variable(name: &str) -> Option<PathBuf> {
    env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

/// Cargo would run this script at every build if it watched a path that does not exist.
fn watch(path: &Path) {
    if path.exists() {
        println!("cargo::rerun-if-changed={}", path.display());
    }
}

/// The first compiler that has `core` for the architecture, and the triple. The runtime uses no C library, so any does.
fn find_library<'a>(compilers: &'a [PathBuf], architecture: &str) -> Option<(&'a Path, String)> {
    let triples = ["gnu", "musl"].map(|library| format!("{architecture}-unknown-linux-{library}"));
    compilers.iter().find_map(|compiler| {
        let triple = triples.iter().find(|triple| has_library(compiler, triple).unwrap_or(false))?;
        Some((compiler.as_path(), triple.clone()))
    })
}

fn has_library(compiler: &Path, triple: &str) -> Option<bool> {
    let output = Command::new(compiler).args(["--print", "target-libdir", "--target", triple]).output().ok()?;
    let libraries = PathBuf::from(String::from_utf8(output.stdout).ok()?.trim_end());
    // `rustup target add` changes this file.
    watch(&libraries.ancestors().nth(2)?.join("components"));
    Some(
        fs::read_dir(libraries)
            .ok()?
            .flatten()
            .any(|file| file.file_name().as_encoded_bytes().starts_with(b"libcore-")),
    )
}

fn compile(directory: &Path, compiler: &Path, triple: &str, object: &Path) -> io::Result<()> {
    let build = directory.join("build");
    // Cargo does not know that the object is an output, so it must not find the package up to date.
    if build.exists() {
        fs::remove_dir_all(&build)?;
    }
    let run = |network: &[&str]| {
        Command::new(variable("CARGO").unwrap_or_else(|| "cargo".into()))
            .current_dir(directory)
            .args(["rustc", "--profile", "runtime", "--target", triple])
            .args(network)
            // rustc splits this argument at commas, so it has no full path.
            .args(["--", "--emit", "obj=runtime.o"])
            .envs([("CARGO_TARGET_DIR", &build), ("CARGO_BUILD_BUILD_DIR", &build)])
            .env("RUSTC", compiler)
            // The outer build's flags and wrappers, such as `-Ctarget-cpu=native` and Clippy, must not reach programs.
            .envs([("RUSTC_WRAPPER", ""), ("RUSTC_WORKSPACE_WRAPPER", "")])
            .env("CARGO_ENCODED_RUSTFLAGS", "-Crelocation-model=static\x1f-Cforce-frame-pointers=yes")
            .output()
    };
    // The outer Cargo has fetched `libm` already, so the network is only a last resort.
    let mut output = run(&["--offline"])?;
    if !output.status.success() {
        output = run(&[])?;
    }
    if !output.status.success() {
        eprintln!("{}", String::from_utf8_lossy(&output.stderr));
        return Err(io::Error::other(format!("{} could not compile the runtime", compiler.display())));
    }
    fs::rename(directory.join("runtime.o"), object)
}
