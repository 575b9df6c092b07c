//! What a test program says about itself, in comments.
//!
//! | comment | meaning |
//! |---|---|
//! | `// module`, as the first line | the file is only imported |
//! | `// type: LINE` | `lwc check --types` prints this line |
//! | `// error: WORD, WORD` | `lwc check` exits with 1, and names this line and these words |
//! | `// warning: WORD, WORD` | the same, but it exits with 0 |
//! | `// out: LINE` | the program prints exactly these lines |
//! | `// fails: WORD, WORD` | it then exits with 2, and standard error has these words |
//! | `// status: N` | it exits with N instead |
//! | `// in: LINE` | a line of its standard input |
//! | `// args: WORDS` | its arguments, quoted as in a shell |
//! | `// env: NAME=VALUE` | a variable in its environment |
//! | `// native: REASON` | the interpreter does not run it, because it is too long or looks at the arena |
//! | `// optimised: REASON` | only optimised native code runs it, because it needs memory to be released |

#[derive(Debug)]
pub struct Expectation<'a> {
    pub types: Vec<&'a str>,
    pub errors: Vec<Message<'a>>,
    pub warnings: Vec<Message<'a>>,
    pub output: Vec<&'a str>,
    pub failure: Option<&'a str>,
    pub status: i32,
    pub input: String,
    pub arguments: Vec<String>,
    pub environment: Vec<(&'a str, &'a str)>,
    pub native_only: bool,
    pub optimised_only: bool,
}

/// A diagnostic: its line, counted from 1, and its words.
pub type Message<'a> = (usize, &'a str);

pub fn is_module(source: &str) -> bool {
    source.lines().next() == Some("// module")
}

impl<'a> Expectation<'a> {
    pub fn parse(source: &'a str) -> Result<Self, String> {
        let all = |name| stated(source, name).into_iter().map(|(_, text)| text).collect::<Vec<_>>();
        let with_reason = |name| match all(name).first() {
            Some(&"") => Err(format!("`// {name}:` needs a reason")),
            reason => Ok(reason.is_some()),
        };
        let failure = all("fails").first().copied();
        let status = all("status").first().map(|status| status.parse()).transpose();
        let environment = all("env").into_iter().map(|setting| setting.split_once('=')).collect::<Option<_>>();
        let expectation = Self {
            types: all("type"),
            errors: stated(source, "error"),
            warnings: stated(source, "warning"),
            output: all("out"),
            failure,
            status: status.map_err(|_| "`// status:` needs a number")?.unwrap_or(if failure.is_some() { 2 } else { 0 }),
            input: all("in").into_iter().flat_map(|line| [line, "\n"]).collect(),
            arguments: shlex::split(&all("args").join(" ")).ok_or("`// args:` has an open quote")?,
            environment: environment.ok_or("`// env:` needs NAME=VALUE")?,
            native_only: with_reason("native")?,
            optimised_only: with_reason("optimised")?,
        };
        let states_something = ["type", "error", "out", "fails", "status"].iter().any(|name| !all(name).is_empty());
        states_something.then_some(expectation).ok_or_else(|| "the program states nothing to check".to_owned())
    }
}

fn stated<'a>(source: &'a str, name: &str) -> Vec<Message<'a>> {
    let marker = format!("// {name}:");
    let found = (1..).zip(source.lines()).filter_map(|(number, line)| Some((number, line.split_once(&marker)?.1)));
    found.map(|(number, text)| (number, text.strip_prefix(' ').unwrap_or(text))).collect()
}
