//! The ways in which a dictionary benchmark is written, and how each is built from the templates.

use std::path::{Path, PathBuf};

use anyhow::Result;
use lwc_measure::comparison::Program;
use minijinja::{Value, context};

use super::Case;
use crate::workshop::{self, Workshop};

/// A style is a pair: how the generic library takes its operations, and how its client holds them.
#[derive(Clone, Copy, PartialEq)]
pub struct Style {
    pub name: &'static str,
    library: &'static str,
    client: &'static str,
}

const fn uniform(name: &'static str) -> Style {
    Style { name, library: name, client: name }
}

pub const DIRECT: Style = uniform("direct");
const CONSTRAINTS: Style = uniform("constraints");
const RECORD: Style = uniform("record");
const INJECT: Style = Style { name: "inject", library: "constraints", client: "record" };
const EJECT: Style = Style { name: "eject", library: "record", client: "constraints" };
const FUNCTOR: Style = uniform("functor");
const CLASS: Style = uniform("class");

/// A compiler, and what it is told or can know.
#[derive(Clone, Copy, PartialEq)]
pub enum Build {
    Lwc,
    NoSpecialize,
    ChosenAtRunTime,
    Ocaml,
    Ghc,
    GhcInlinable,
}

impl Build {
    pub const LWC: [Self; 3] = [Self::Lwc, Self::NoSpecialize, Self::ChosenAtRunTime];
    pub const HASKELL: [Self; 2] = [Self::Ghc, Self::GhcInlinable];

    pub fn variants(builds: &[Self]) -> Vec<Variant> {
        builds.iter().flat_map(|&build| build.styles().iter().map(move |&style| Variant { build, style })).collect()
    }

    fn styles(self) -> &'static [Style] {
        match self {
            Self::Lwc | Self::NoSpecialize => &[DIRECT, CONSTRAINTS, RECORD, INJECT, EJECT],
            Self::ChosenAtRunTime => &[RECORD, INJECT],
            Self::Ocaml => &[DIRECT, RECORD, FUNCTOR],
            Self::Ghc => &[DIRECT, CLASS, RECORD],
            Self::GhcInlinable => &[CLASS, RECORD],
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Lwc => "lwc",
            Self::NoSpecialize => "no-specialize",
            Self::ChosenAtRunTime => "run-time",
            Self::Ocaml => "OCaml",
            Self::Ghc => "GHC",
            Self::GhcInlinable => "GHC INLINABLE",
        }
    }

    /// The direct code that this build's styles are compared with.
    pub fn baseline(self) -> Variant {
        let build = match self {
            Self::Lwc | Self::NoSpecialize | Self::ChosenAtRunTime => Self::Lwc,
            Self::Ocaml => Self::Ocaml,
            Self::Ghc | Self::GhcInlinable => Self::Ghc,
        };
        Variant { build, style: DIRECT }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Variant {
    pub build: Build,
    pub style: Style,
}

impl Variant {
    pub fn name(self) -> String {
        format!("{} {}", self.build.name(), self.style.name)
    }

    fn directory(self, case_directory: &Path) -> PathBuf {
        let is_haskell = Build::HASKELL.contains(&self.build);
        case_directory.join(if is_haskell { "haskell".into() } else { self.name().replace(' ', "-") })
    }

    fn haskell_module(self) -> String {
        let (initial, rest) = self.style.name.split_at(1);
        format!("{}{rest}{}", initial.to_uppercase(), if self.build == Build::GhcInlinable { "Inlinable" } else { "" })
    }

    /// A case's Haskell variants are one executable, which is built along with their direct style.
    pub fn build(self, workshop: &Workshop, case: Case, case_directory: &Path) -> Result<()> {
        let directory = self.directory(case_directory);
        match self.build {
            Build::Lwc | Build::NoSpecialize | Build::ChosenAtRunTime => {
                self.write_ml(case, &directory, "lw")?;
                let flags: &[&str] = if self.build == Build::NoSpecialize { &["--no-specialize"] } else { &[] };
                workshop.build_lw(&directory.join("main.lw"), flags, directory.join("lwc"))?;
            }
            Build::Ocaml => {
                self.write_ml(case, &directory, "ml")?;
                workshop::build_ocaml(&directory, &["library.ml", "main.ml"])?;
            }
            Build::Ghc if self.style == DIRECT => {
                write_haskell(case, &directory)?;
                workshop::build_haskell(&directory)?;
            }
            Build::Ghc | Build::GhcInlinable => {}
        }
        Ok(())
    }

    pub fn program(self, case_directory: &Path, rounds: u64) -> Program {
        let (executable, choice) = match self.build {
            Build::Lwc | Build::NoSpecialize | Build::ChosenAtRunTime => ("lwc", "0".into()),
            Build::Ocaml => ("ocaml", "0".into()),
            Build::Ghc | Build::GhcInlinable => ("ghc", self.haskell_module()),
        };
        workshop::program(&self.directory(case_directory).join(executable), &[&rounds.to_string(), &choice])
    }

    fn write_ml(self, case: Case, directory: &Path, extension: &str) -> Result<()> {
        let values = context! {
            is_ocaml => self.build == Build::Ocaml,
            chosen_at_run_time => self.build == Build::ChosenAtRunTime,
            library => self.style.library,
            client => self.style.client,
        };
        render(case, "ml/library.jinja", values.clone(), &directory.join("library").with_extension(extension))?;
        render(case, "ml/main.jinja", values, &directory.join("main").with_extension(extension))
    }
}

pub fn write_haskell(case: Case, directory: &Path) -> Result<()> {
    let mut styles = Vec::new();
    for variant in Build::variants(&Build::HASKELL) {
        let module = variant.haskell_module();
        let inlinable = variant.build == Build::GhcInlinable;
        let style = context!(module, inlinable, library => variant.style.library);
        render(case, "haskell/library.jinja", style.clone(), &directory.join(module).with_extension("hs"))?;
        styles.push(style);
    }
    render(case, "haskell/types.jinja", context!(), &directory.join("Types.hs"))?;
    render(case, "haskell/main.jinja", context!(styles), &directory.join("Main.hs"))
}

fn render(case: Case, template: &str, values: Value, path: &Path) -> Result<()> {
    let numbers: Vec<_> = (1..=case.operations).collect();
    let values = context!(workload => case.workload.name, count => case.operations, numbers, ..values);
    workshop::write(path, &workshop::templates(super::SUITE).get_template(template)?.render(values)?)
}
