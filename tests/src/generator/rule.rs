//! Reads the rules in `rules/`, each a piece of Lw with typed holes.
//!
//! A rule is `LANGUAGE WEIGHT gives TYPE = EXPRESSION` or `LANGUAGE WEIGHT binds VARIABLES = DECLARATIONS`, and may go
//! on over indented lines. The language is `lw`, `ocaml` or `both`, and `;;` separates declarations.
//!
//! | in a rule | stands for |
//! |---|---|
//! | `A` to `D` | any type; `E` and `F` hold no function, `K` to `M` no type variable, and `R` is a record |
//! | `'x` | the type of the parameter `$x`, in which the function is polymorphic |
//! | `$x`, `#l` | a fresh name, and any label |
//! | `@A`, `&A` | the type `A` as an annotation, and a function that shows its values |
//! | `` `T` `` | an expression of type `T`. For OCaml, which runs operands in its own order, it is computed beforehand |
//! | `` `>T` `` | the same, but always computed where it stands |
//! | `` `T with $x: A, $f 1: B` `` | the same, and it may use these |
//! | `` `T only $x: A` `` | the same, and it may use nothing else |
//! | `implicit $x: A` | as a variable: `?x`, which may be rebound |
//! | `dynamic $x: A`, `over $x: A` | a name that implicits refer to, and an overload; both may be rebound |
//! | `[[left ~ right]]` | the two sides of a law |

use std::sync::LazyLock;

use super::Language;
use super::scope::Binding;
use super::shape::Shape;

/// The rules of this file make programs fail at run time, so most programs go without them.
pub const FAILURES: &str = "failures";

macro_rules! files {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("rules/", $name, ".rules")))),*] };
}

pub static RULES: LazyLock<Vec<Rule>> = LazyLock::new(|| {
    let files = files![
        "values",
        "control",
        "functions",
        "records",
        "constraints",
        "laws",
        "arena",
        "optimiser",
        "library",
        "failures"
    ];
    files.into_iter().flat_map(|(file, text)| parse_file(file, text)).collect()
});

pub struct Rule {
    /// Its file and line.
    pub origin: String,
    /// None if it is for both.
    pub language: Option<Language>,
    pub weight: usize,
    pub head: Head,
    pub template: Vec<Piece>,
}

pub enum Head {
    Gives(Shape),
    Binds(Vec<Variable>),
}

pub struct Variable {
    pub binding: Binding,
    pub text: Vec<Piece>,
    pub shape: Shape,
}

pub enum Piece {
    Text(String),
    Name(String),
    Annotation(Shape),
    Printer(Shape),
    Hole(Hole),
    Law([Vec<Piece>; 2]),
    NextDeclaration,
}

pub struct Hole {
    pub shape: Shape,
    pub variables: Vec<Variable>,
    pub is_operand: bool,
    pub hides_scope: bool,
}

fn parse_file(file: &str, text: &str) -> Vec<Rule> {
    let mut rules: Vec<(usize, String)> = Vec::new();
    for (index, line) in text.lines().enumerate().filter(|(_, line)| !line.is_empty() && !line.starts_with("//")) {
        match rules.last_mut() {
            Some((_, rule)) if line.starts_with(' ') => *rule = format!("{rule} {}", line.trim_start()),
            _ => rules.push((index + 1, line.into())),
        }
    }
    let parse = |(line, text): (usize, String)| {
        let origin = format!("{file}.rules:{line}");
        parse_rule(origin.clone(), &text).unwrap_or_else(|| panic!("{origin}: the rule is malformed"))
    };
    rules.into_iter().map(parse).collect()
}

fn parse_rule(origin: String, text: &str) -> Option<Rule> {
    let (header, template) = text.split_once(" = ")?;
    let [language, weight, verb, head] = header.splitn(4, ' ').collect::<Vec<_>>().try_into().ok()?;
    let language = match language {
        "lw" => Some(Language::Lw),
        "ocaml" => Some(Language::OCaml),
        "both" => None,
        _ => return None,
    };
    let head = match verb {
        "gives" => Head::Gives(Shape::parse(head)),
        "binds" => Head::Binds(parse_variables(head)?),
        _ => return None,
    };
    Some(Rule { origin, language, weight: weight.parse().ok()?, head, template: parse_template(template)? })
}

fn parse_variables(text: &str) -> Option<Vec<Variable>> {
    let keywords = [("implicit ", Binding::Implicit), ("dynamic ", Binding::Dynamic), ("over ", Binding::Overload)];
    let parse = |variable: &str| {
        // The colon of an annotation or a field has a space before it.
        let (colon, _) = variable.match_indices(": ").find(|(at, _)| !variable[..*at].ends_with(' '))?;
        let (text, shape) = (&variable[..colon], &variable[colon + 1..]);
        let marked = keywords.into_iter().find_map(|(keyword, binding)| Some((binding, text.strip_prefix(keyword)?)));
        let (binding, text) = marked.unwrap_or((Binding::Plain, text));
        Some(Variable { binding, text: parse_template(text)?, shape: Shape::parse(shape) })
    };
    text.split(", ").map(parse).collect()
}

fn parse_template(mut text: &str) -> Option<Vec<Piece>> {
    let mut pieces = Vec::new();
    while !text.is_empty() {
        let (piece, rest) = parse_piece(text)?;
        match (pieces.last_mut(), piece) {
            (Some(Piece::Text(before)), Piece::Text(more)) => before.push_str(&more),
            (_, piece) => pieces.push(piece),
        }
        text = rest;
    }
    Some(pieces)
}

fn parse_piece(text: &str) -> Option<(Piece, &str)> {
    let (first, after) = text.split_at(1);
    let (word, after_word) = after.split_at(after.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(after.len()));
    Some(match first {
        "$" | "#" if !word.is_empty() => (Piece::Name(format!("{first}{word}")), after_word),
        "@" if !word.is_empty() => (Piece::Annotation(Shape::parse(word)), after_word),
        "&" if !word.is_empty() => (Piece::Printer(Shape::parse(word)), after_word),
        "`" => {
            let (hole, rest) = after.split_once('`')?;
            (Piece::Hole(parse_hole(hole)?), rest)
        }
        "[" if after.starts_with('[') => {
            let (law, rest) = after[1..].split_once("]]")?;
            let (left, right) = law.split_once('~')?;
            (Piece::Law([parse_template(left)?, parse_template(right)?]), rest)
        }
        " " if after.starts_with(";; ") => (Piece::NextDeclaration, &after[3..]),
        _ => (Piece::Text(first.into()), after),
    })
}

fn parse_hole(text: &str) -> Option<Hole> {
    let split = text.split_once(" with ").or(text.split_once(" only "));
    Some(Hole {
        shape: Shape::parse(split.map_or(text, |split| split.0).trim_start_matches('>')),
        variables: split.map_or(Some(Vec::new()), |split| parse_variables(split.1))?,
        is_operand: split.is_none() && !text.starts_with('>'),
        hides_scope: text.contains(" only "),
    })
}
