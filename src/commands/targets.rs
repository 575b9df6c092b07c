//! `lwc targets`, and what other commands say of a target that this lwc lacks.

use std::ffi::OsStr;

use clap::builder::{PossibleValue, TypedValueParser};
use lwc_backend::target::Target;

use crate::error::Error;
use crate::output;

pub fn run() -> Result<(), Error> {
    output::print(list("").as_bytes())
}

fn list(indent: &str) -> String {
    let available = Target::ALL.into_iter().filter(|target| target.runtime().is_some());
    available.map(|target| format!("{indent}{target}\n")).collect()
}

pub fn runtime(target: Target) -> Result<&'static [u8], Error> {
    target.runtime().ok_or_else(|| {
        Error::Refused(format!(
            "this lwc was built without the runtime for {target}\n\
             To add it, run `rustup target add {target}`, or `scripts/setup` in lwc's source, \
             then build or install lwc again."
        ))
    })
}

/// Reads `--target`, and offers its values to shell completion.
#[derive(Clone)]
pub struct TargetParser;

impl TypedValueParser for TargetParser {
    type Value = Target;

    fn parse_ref(
        &self,
        command: &clap::Command,
        flag: Option<&clap::Arg>,
        name: &OsStr,
    ) -> Result<Target, clap::Error> {
        let refusal = || format!("unsupported target; this lwc can build for:\n{}", list("  ").trim_end());
        let parse = move |name: &str| Target::from_name(name).ok_or_else(refusal);
        parse.parse_ref(command, flag, name)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue>>> {
        Some(Box::new(Target::ALL.into_iter().map(|target| PossibleValue::new(target.architecture()))))
    }
}
