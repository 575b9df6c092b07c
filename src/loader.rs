//! Reads a program and its modules, checks it, and prints the diagnostics.

use std::collections::HashMap;
use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::{env, fs};

use lwc_frontend::core_ir::Program;
use lwc_frontend::diagnostic::Diagnostic;
use lwc_frontend::source::{Author, FileId, Sources};
use lwc_frontend::{Analysis, Checked, LoadFailure, ModuleLoader, limits};

/// The name and the text of each file in `std/`.
const LIBRARY: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/library.rs"));
const PRELUDE: &str = "prelude.lw";

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum MessageFormat {
    /// With source lines, and in colour on a terminal
    Human,
    /// One JSON object on each line
    Json,
}

/// The program has errors, which have been printed.
pub struct Reported;

pub struct Loaded {
    pub program: Program,
    pub sources: Sources,
    pub root: FileId,
    pub analysis: Analysis,
    /// Every file that was read from disk.
    pub files: Vec<PathBuf>,
}

pub fn load(path: &Path, include: &[PathBuf], format: MessageFormat) -> Result<Loaded, Reported> {
    let mut sources = Sources::default();
    let mut loader = Loader { include, on_disk: HashMap::new(), paths: HashMap::new(), embedded: HashMap::new() };
    let root = loader.read(&mut sources, path).map_err(|error| {
        print_error(&format!("cannot read {}: {}", path.display(), reason(&error)), format);
        Reported
    })?;
    let Checked { program, diagnostics, analysis } = lwc_frontend::check(&mut sources, root, &mut loader);
    diagnostics.iter().for_each(|diagnostic| print_diagnostic(diagnostic, &sources, format));
    Ok(Loaded {
        program: program.ok_or(Reported)?,
        sources,
        root,
        analysis,
        files: loader.paths.into_values().collect(),
    })
}

pub fn print_diagnostic(diagnostic: &Diagnostic, sources: &Sources, format: MessageFormat) {
    match format {
        MessageFormat::Human => print_line(&diagnostic.render(sources, wants_colour())),
        MessageFormat::Json => print_line(&diagnostic.to_json(sources).to_string()),
    }
}

/// An error that has no place in any file.
pub fn print_error(message: &str, format: MessageFormat) {
    match format {
        MessageFormat::Human => print_line(&format!("error: {message}")),
        MessageFormat::Json => print_line(&Diagnostic::json_without_place(message).to_string()),
    }
}

fn print_line(text: &str) {
    // If standard error is closed, the exit status still tells.
    _ = writeln!(io::stderr(), "{text}");
}

fn wants_colour() -> bool {
    let is_refused = env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    io::stderr().is_terminal() && !is_refused && env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
}

/// What the system says, without its error number.
pub fn reason(error: &io::Error) -> String {
    error.to_string().split(" (os error").next().unwrap_or_default().to_owned()
}

struct Loader<'a> {
    include: &'a [PathBuf],
    /// By canonical path, so that a module reached in two ways runs once.
    on_disk: HashMap<PathBuf, FileId>,
    paths: HashMap<FileId, PathBuf>,
    embedded: HashMap<&'static str, FileId>,
}

impl Loader<'_> {
    fn read(&mut self, sources: &mut Sources, path: &Path) -> io::Result<FileId> {
        let canonical = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        if let Some(&file) = self.on_disk.get(&canonical) {
            return Ok(file);
        }
        let mut bytes = Vec::new();
        // One byte past the limit is enough to report it, even of a device that never ends.
        fs::File::open(path)?.take(limits::FILE_SIZE as u64 + 1).read_to_end(&mut bytes)?;
        let file = sources.add(path.display().to_string(), &bytes, Author::User);
        self.on_disk.insert(canonical, file);
        self.paths.insert(file, path.to_owned());
        Ok(file)
    }

    fn library_file(&mut self, sources: &mut Sources, file_name: &str) -> Option<FileId> {
        let (name, text) = LIBRARY.iter().find(|(name, _)| *name == file_name)?;
        Some(
            *self
                .embedded
                .entry(name)
                .or_insert_with(|| sources.add(format!("std/{name}"), text.as_bytes(), Author::Library)),
        )
    }

    /// A file of the library has none, so a user's file can never stand in for one of its modules.
    fn directories_for(&self, importer: FileId) -> Vec<PathBuf> {
        let Some(path) = self.paths.get(&importer) else { return Vec::new() };
        std::iter::once(path.parent().unwrap_or(Path::new("")).to_owned()).chain(self.include.iter().cloned()).collect()
    }
}

impl ModuleLoader for Loader<'_> {
    fn prelude(&mut self, sources: &mut Sources) -> FileId {
        self.library_file(sources, PRELUDE).expect("the library has a prelude")
    }

    fn module(&mut self, sources: &mut Sources, name: &str, importer: FileId) -> Result<FileId, LoadFailure> {
        let file_name = format!("{}.lw", with_initial(name, char::to_ascii_lowercase));
        let spellings = [file_name.clone(), file_name.to_lowercase(), format!("{name}.lw")];
        let directories = self.directories_for(importer);
        let mut itself = None;
        for path in directories
            .iter()
            .flat_map(|directory| spellings.iter().map(|spelling| directory.join(spelling)))
            .filter(|path| path.is_file() || path.is_dir())
        {
            match self.read(sources, &path) {
                // A program called queue.lw may use the library's `Queue`.
                Ok(file) if file == importer => itself = Some(file),
                Ok(file) => return Ok(file),
                Err(error) => {
                    return Err(LoadFailure::Unreadable { path: path.display().to_string(), reason: reason(&error) });
                }
            }
        }
        let in_library = if file_name == PRELUDE { None } else { self.library_file(sources, &file_name) };
        in_library.or(itself).ok_or_else(|| not_found(file_name, &directories))
    }

    fn library_modules_with(&self, name: &str) -> Vec<String> {
        let defines = |line: &str| {
            let rest = ["let rec ", "let ", "and ", "external ", "overload "]
                .iter()
                .find_map(|start| line.strip_prefix(start));
            rest.and_then(|rest| rest.strip_prefix(name)).is_some_and(|rest| rest.starts_with(' '))
        };
        let modules = LIBRARY.iter().filter(|(file, text)| *file != PRELUDE && text.lines().any(defines));
        modules.filter_map(|(file, _)| module_name(file)).collect()
    }
}

fn not_found(file_name: String, directories: &[PathBuf]) -> LoadFailure {
    let directories: Vec<_> = directories
        .iter()
        .map(|directory| if directory.as_os_str().is_empty() { Path::new(".") } else { directory })
        .collect();
    let entries = directories.iter().filter_map(|directory| fs::read_dir(directory).ok()).flatten().flatten();
    let library = LIBRARY.iter().map(|(name, _)| name.to_string()).filter(|name| name != PRELUDE);
    let files = entries.filter_map(|entry| entry.file_name().into_string().ok()).chain(library);
    let available = files.filter_map(|file| module_name(&file)).collect();
    let places = directories
        .iter()
        .map(|directory| format!("the directory `{}`", directory.display()))
        .chain(["the standard library".to_owned()])
        .collect();
    LoadFailure::NotFound { file_name, places, available }
}

fn module_name(file_name: &str) -> Option<String> {
    Some(with_initial(file_name.strip_suffix(".lw")?, char::to_ascii_uppercase))
}

fn with_initial(name: &str, change: fn(&char) -> char) -> String {
    let mut letters = name.chars();
    letters.next().iter().map(change).chain(letters).collect()
}
