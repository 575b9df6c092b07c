//! Runs every Lw snippet of `README.md` and `docs/*.md`, and checks that the pages' links lead somewhere.
//!
//! | a block fenced as | is |
//! |---|---|
//! | `lw` | a program, saved as `example.lw`, with the comments that `expectation.rs` lists |
//! | `lw continued` | the same, appended to the page's latest program that was not meant to go wrong |
//! | `lw file=NAME` | a module, for the page's later programs |
//! | `text message` | exactly what the program before it writes to standard error |
//! | `text lwc ARGUMENTS` | exactly what that command writes about the program before it |
//! | `json lwc ARGUMENTS` | the same, as JSON values, however they are laid out |

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use libtest_mimic::{Arguments, Failed, Trial};
use lwc_tests::expectation::Expectation;
use lwc_tests::{Mode, Scratch, program, repository};

const MODES: [Mode; 3] = [Mode::Interpreted, Mode::Optimised, Mode::Unoptimised];

struct Block<'a> {
    line: usize,
    label: &'a str,
    text: String,
}

fn fenced_blocks(page: &str) -> Vec<Block<'_>> {
    let mut blocks = Vec::new();
    let mut lines = (1..).zip(page.lines());
    while let Some((line, opening)) = lines.next() {
        let Some((indent, label)) = opening.split_once("```").filter(|(indent, _)| indent.trim().is_empty()) else {
            continue;
        };
        let inside = lines.by_ref().map(|(_, text)| text).take_while(|text| text.trim() != "```");
        let text = inside.flat_map(|text| [text.strip_prefix(indent).unwrap_or(text), "\n"]).collect();
        blocks.push(Block { line, label, text });
    }
    blocks
}

struct Snippet {
    line: usize,
    source: String,
    modules: Vec<(String, String)>,
    message: Option<String>,
    /// The label and the text of each block that shows what a command writes.
    commands: Vec<(String, String)>,
}

fn snippets(page: &str) -> Vec<Snippet> {
    let mut snippets: Vec<Snippet> = Vec::new();
    let mut modules = Vec::new();
    for Block { line, label, text } in fenced_blocks(page) {
        let source = match label {
            "lw" => text,
            "lw continued" => {
                let goes_right =
                    |snippet: &&Snippet| !["// error:", "// fails:"].iter().any(|s| snippet.source.contains(s));
                snippets.iter().rfind(goes_right).expect("a program to continue").source.clone() + &text
            }
            "text message" => {
                snippets.last_mut().expect("a program before the message").message = Some(text);
                continue;
            }
            _ if label.contains(" lwc ") => {
                snippets.last_mut().expect("a program before the command").commands.push((label.to_owned(), text));
                continue;
            }
            _ => {
                match label.strip_prefix("lw file=") {
                    Some(name) => modules.push((name.to_owned(), text)),
                    None => assert!(!label.starts_with("lw"), "line {line}: unknown kind of block `{label}`"),
                }
                continue;
            }
        };
        snippets.push(Snippet { line, source, modules: modules.clone(), message: None, commands: Vec::new() });
    }
    snippets
}

fn check_snippet(snippet: &Snippet) -> Result<(), Failed> {
    let scratch = Scratch::with(&[]);
    for (name, text) in &snippet.modules {
        scratch.write(name, text);
    }
    // A snippet that states nothing else must still run to its end and print nothing.
    let states_nothing = Expectation::parse(&snippet.source).is_err();
    let source = snippet.source.clone() + if states_nothing { "// status: 0\n" } else { "" };
    program::check(&scratch.write("example.lw", &source), &MODES)?;
    snippet.commands.iter().try_for_each(|(label, wanted)| check_command(&scratch, label, wanted))?;
    let Some(wanted) = &snippet.message else { return Ok(()) };
    let command = if Expectation::parse(&source)?.failure.is_some() { "run" } else { "check" };
    let message = scratch.lwc(&[command, "example.lw"]).stderr;
    if message.trim_end() == wanted.trim_end() { Ok(()) } else { Err(format!("the message is\n{message}").into()) }
}

fn check_command(scratch: &Scratch, label: &str, wanted: &str) -> Result<(), Failed> {
    let (language, arguments) = label.split_once(" lwc ").ok_or("there is no command")?;
    let outcome = scratch.lwc(&arguments.split(' ').collect::<Vec<_>>());
    let written = outcome.stderr + &outcome.stdout;
    let values =
        |text| serde_json::Deserializer::from_str(text).into_iter().collect::<Result<Vec<serde_json::Value>, _>>();
    let agrees =
        if language == "json" { values(&written)? == values(wanted)? } else { written.trim_end() == wanted.trim_end() };
    if agrees { Ok(()) } else { Err(format!("`lwc {arguments}` writes\n{written}").into()) }
}

/// The anchor that a Markdown renderer gives a heading.
fn anchor(heading: &str) -> String {
    let kept = heading.trim_start_matches('#').trim().chars().filter(|c| c.is_alphanumeric() || " -_".contains(*c));
    kept.collect::<String>().to_lowercase().replace(' ', "-")
}

fn leads_somewhere(page: &Path, link: &str) -> bool {
    let (file, fragment) = link.split_once('#').unwrap_or((link, ""));
    let target = if file.is_empty() { page.to_owned() } else { page.with_file_name(file) };
    let has_heading = |text: String| text.lines().any(|line| line.starts_with('#') && anchor(line) == fragment);
    if fragment.is_empty() { target.exists() } else { fs::read_to_string(target).is_ok_and(has_heading) }
}

fn check_links(page: &Path, text: &str) -> Result<(), Failed> {
    // Code lies between backticks, in fences too, so every other piece is prose.
    let prose: String = text.split('`').step_by(2).collect();
    let links = prose.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
    let broken: Vec<_> = links.filter(|link| !link.contains("://") && !leads_somewhere(page, link)).collect();
    if broken.is_empty() { Ok(()) } else { Err(format!("these lead nowhere: {broken:?}").into()) }
}

/// The README shows the program that its first command runs, and lists every page.
fn check_readme(pages: &[PathBuf]) -> Result<(), Failed> {
    let readme = fs::read_to_string(repository().join("README.md"))?;
    let Snippet { source, mut modules, .. } = snippets(&readme).into_iter().next().ok_or("there is no example")?;
    modules.push(("two_libraries.lw".to_owned(), source));
    for (name, text) in modules {
        if !fs::read_to_string(repository().join("examples").join(&name))?.ends_with(&text) {
            return Err(format!("examples/{name} differs").into());
        }
    }
    let mut names = pages.iter().filter_map(|page| page.file_name()?.to_str());
    names
        .find(|name| !readme.contains(&format!("(docs/{name})")))
        .map_or(Ok(()), |name| Err(format!("no link to {name}").into()))
}

fn page_trials(page: PathBuf) -> Vec<Trial> {
    let name = page.strip_prefix(repository()).unwrap_or(&page).display().to_string();
    let text = fs::read_to_string(&page).unwrap_or_else(|error| panic!("{name}: {error}"));
    let trial = |snippet: Snippet| Trial::test(format!("{name}:{}", snippet.line), move || check_snippet(&snippet));
    let mut trials: Vec<_> = snippets(&text).into_iter().map(trial).collect();
    trials.push(Trial::test(format!("{name}:links"), move || check_links(&page, &text)));
    trials
}

fn main() -> ExitCode {
    let pages = program::files_under(&repository().join("docs"), "md");
    let mut trials: Vec<_> =
        pages.iter().cloned().chain([repository().join("README.md")]).flat_map(page_trials).collect();
    trials.push(Trial::test("README.md:contents", move || check_readme(&pages)));
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}
