//! Programs that are one source for lwc and OCaml, and state their sizes in a line `(* size: 40, tiny: 15 *)`.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use lwc_measure::comparison::Program;
use rayon::prelude::*;

use crate::workshop::{self, Workshop};

pub struct SizedProgram {
    pub name: String,
    pub size: u64,
    /// A size for tests.
    pub tiny: u64,
    pub directory: PathBuf,
    /// From lwc, from ocamlopt and, if a C file stands beside the source, from gcc.
    executables: Vec<PathBuf>,
}

impl SizedProgram {
    /// Builds the selected programs in the suite's directory.
    pub fn build_all(workshop: &Workshop, suite: &str) -> Result<Vec<Self>> {
        let mut sources = Vec::new();
        for entry in fs::read_dir(workshop::source_path(suite))? {
            let path = entry?.path();
            if path.extension().is_some_and(|extension| extension == "lw") && workshop.selects(&name_of(&path)) {
                sources.push(path);
            }
        }
        sources.sort();
        sources.par_iter().map(|source| Self::build(workshop, suite, source)).collect()
    }

    fn build(workshop: &Workshop, suite: &str, source: &Path) -> Result<Self> {
        let (name, text) = (name_of(source), fs::read_to_string(source)?);
        let (size, tiny) = sizes(&text).with_context(|| format!("{} states no sizes", source.display()))?;
        let directory = workshop.directory(suite, &name)?;
        let mut executables = vec![workshop.build_lw(source, &[], directory.join("lwc"))?];

        let compatibility = fs::read_to_string(workshop::source_path("compatibility.ml"))?;
        workshop::write(&directory.join("compatibility.ml"), &compatibility)?;
        workshop::write(&directory.join("main.ml"), &format!("open! Compatibility [@@warning \"-66\"]\n{text}"))?;
        executables.push(workshop::build_ocaml(&directory, &["compatibility.ml", "main.ml"])?);

        let in_c = source.with_extension("c");
        if in_c.exists() {
            executables.push(workshop::build_c(&in_c, directory.join("gcc"))?);
        }
        Ok(Self { name, size, tiny, directory, executables })
    }

    /// lwc's, then OCaml's, then C's if there is one.
    pub fn versions(&self, size: u64) -> Vec<Program> {
        self.executables.iter().map(|executable| workshop::program(executable, &[&size.to_string()])).collect()
    }
}

fn name_of(source: &Path) -> String {
    source.file_stem().unwrap_or_default().display().to_string()
}

fn sizes(text: &str) -> Option<(u64, u64)> {
    let line = text.lines().find_map(|line| line.strip_prefix("(* size: ")?.strip_suffix(" *)"))?;
    let (size, tiny) = line.split_once(", tiny: ")?;
    Some((size.parse().ok()?, tiny.parse().ok()?))
}
