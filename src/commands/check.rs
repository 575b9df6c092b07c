//! `lwc check`

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use lwc_middle::passes::Passes;

use crate::cli::SourceFlags;
use crate::error::Error;
use crate::loader::{self, Loaded, MessageFormat};
use crate::output;

#[derive(Args)]
pub struct Arguments {
    /// The program; with --explain, FILE:LINE keeps to one line
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Print the type of each name that the file binds at top level
    #[arg(long)]
    types: bool,
    /// Print what solves or keeps each constraint, and why
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    pub source: SourceFlags,
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let SourceFlags { include, message_format } = &arguments.source;
    let (path, line) = match split_line(&arguments.file).filter(|_| arguments.explain) {
        Some((path, line)) => (path, Some(line)),
        None => (arguments.file.as_path(), None),
    };
    let text = Passes::new(false).run("frontend", || {
        let mut loaded = loader::load(path, include, *message_format)?;
        let mut text = String::new();
        if arguments.types {
            text.extend(loaded.analysis.top_level_types(loaded.root).into_iter().map(|line| line + "\n"));
        }
        if arguments.explain {
            text += &explain(&mut loaded, line, *message_format)?;
        }
        // The process is about to end, and freeing a large program takes a while.
        std::mem::forget(loaded);
        Ok::<_, Error>(text)
    })?;
    output::print(text.as_bytes())
}

/// Splits `FILE:LINE`, unless a file has that very name.
fn split_line(argument: &Path) -> Option<(&Path, usize)> {
    let (path, line) = argument.to_str().filter(|_| !argument.exists())?.rsplit_once(':')?;
    Some((Path::new(path), line.parse().ok()?))
}

fn explain(
    Loaded { sources, root, analysis, .. }: &mut Loaded,
    line: Option<usize>,
    format: MessageFormat,
) -> Result<String, Error> {
    let file = &sources[*root];
    if let Some(line) = line.filter(|line| !(1..=file.text.lines().count()).contains(line)) {
        return Err(Error::Refused(format!("{} has no line {line}", file.path)));
    }
    let explanations =
        analysis.explanations(|span| span.file == *root && line.is_none_or(|line| file.line_of(span.start) == line));
    Ok(match (format, line) {
        (MessageFormat::Json, _) => {
            explanations.iter().map(|explanation| format!("{}\n", explanation.to_json(sources))).collect()
        }
        (_, Some(line)) if explanations.is_empty() => {
            format!("{}:{line}: no constraint is raised on this line\n", file.path)
        }
        (_, None) if explanations.is_empty() => format!("{}: no constraint is raised in this file\n", file.path),
        _ => explanations.iter().map(|explanation| explanation.render(sources)).collect::<Vec<_>>().join("\n"),
    })
}
