//! Writes the core IR as ML, for people: this is where they see what `inject` and `eject` became.

mod expression;
mod pattern;
mod types;

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use lwc_frontend::core_ir::{DataId, Declaration, Locate, Name, Program, VariableId, Variant};
use pretty::{Arena, DocAllocator, DocBuilder};
use rustc_hash::FxHashMap;

use super::label::label;
pub(super) use types::TypePrinter;

const LEGEND: &str = "\
// A constraint that a binding keeps is a parameter here, and what solves it is an argument.
// So `inject` reads arguments out of a record, and `eject` puts parameters into one.
// `'a. t` takes a type, and `f @int` gives one. `<x : int>` is a row of fields, and `<>` is no more fields.
// `%add` is a primitive, and `x#2` is the second variable in scope that is named `x`.
";

const WIDTH: usize = 100;
const INDENT: isize = 2;
/// Deeper code is indented no further, which keeps the output linear in the size of the program.
const DEEPEST_INDENTED: usize = 40;

type Doc<'a> = DocBuilder<'a, Arena<'a>>;

/// Prints the user's declarations, after the variant types that they build or match. The library is left out.
pub fn print(program: &Program, locate: Locate) -> String {
    let arena = Arena::new();
    let mut printer = Printer {
        arena: &arena,
        program,
        types: TypePrinter::new(&program.types, &program.data_types),
        ordinals: SecondaryMap::new(),
        namesakes: FxHashMap::default(),
        scope: Vec::new(),
        used_data_types: BTreeSet::new(),
        depth: 0,
    };
    let mut declarations = Vec::new();
    for declaration in program.declarations.iter().filter(|declaration| is_users(declaration, locate)) {
        printer.types.forget_names();
        declarations.push(printer.declaration(declaration));
    }
    let data_types: Vec<_> = printer.used_data_types.clone().into_iter().map(|data| printer.data_type(data)).collect();
    let items = data_types.into_iter().chain(declarations).map(|item| format!("{}\n", item.pretty(WIDTH)));
    [LEGEND.to_owned()].into_iter().chain(items).collect::<Vec<_>>().join("\n")
}

fn is_users(declaration: &Declaration, locate: Locate) -> bool {
    match declaration {
        Declaration::Value(_, value) => locate(value.span).is_some(),
        Declaration::Recursive(group) => group.iter().any(|member| locate(member.1.span).is_some()),
        Declaration::Pattern(_, _, span) => locate(*span).is_some(),
    }
}

/// How tightly a form holds together. It gets brackets where a tighter one is needed.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    /// Reaches as far right as it can, like `let` and `fun`.
    Open,
    Infix,
    Application,
    Atom,
}

struct Printer<'a> {
    arena: &'a Arena<'a>,
    program: &'a Program,
    types: TypePrinter<'a>,
    /// Which of the variables with its name each one is, counting from 1. The library's are all 0.
    ordinals: SecondaryMap<VariableId, usize>,
    /// How many variables in scope have each name.
    namesakes: FxHashMap<&'a Name, usize>,
    scope: Vec<&'a Name>,
    used_data_types: BTreeSet<DataId>,
    depth: usize,
}

impl<'a> Printer<'a> {
    fn data_type(&mut self, data: DataId) -> Doc<'a> {
        self.types.forget_names();
        let head = self.arena.text(format!("type {} =", self.types.data_type_head(data)));
        let variants = self.program.data_types[data].variants.iter().map(|variant| match variant.payload {
            Some(payload) => format!("{} of {}", variant.name, self.types.text(payload)),
            None => variant.name.to_string(),
        });
        let variants = self.arena.intersperse(variants, self.arena.line() + "| ");
        self.hang(head, self.text("  ").flat_alt(self.arena.nil()) + variants)
    }

    fn declaration(&mut self, declaration: &'a Declaration) -> Doc<'a> {
        match declaration {
            Declaration::Value(variable, value) => {
                let signature = self.signature(*variable);
                // First, so that no parameter inside gets the same number.
                self.bind(*variable);
                let value = self.expression(value, Precedence::Open);
                self.definition("let", *variable, signature, value)
            }
            Declaration::Recursive(group) => {
                group.iter().for_each(|member| self.bind(member.0));
                let arena = self.arena;
                let members = group.iter().enumerate().map(|(index, (variable, value))| {
                    let signature = self.signature(*variable);
                    let value = self.expression(value, Precedence::Open);
                    self.definition(if index == 0 { "let rec" } else { "and" }, *variable, signature, value)
                });
                arena.intersperse(members, arena.hardline())
            }
            Declaration::Pattern(pattern, value, _) => {
                let body = self.expression(value, Precedence::Open);
                let pattern = self.binding_pattern(pattern, value.ty);
                self.hang(self.text("let ") + pattern + " =", body)
            }
        }
    }

    fn signature(&mut self, variable: VariableId) -> String {
        let variable = &self.program.variables[variable];
        self.types.scheme(&variable.type_parameters, variable.ty)
    }

    fn definition(&self, keyword: &str, variable: VariableId, signature: String, value: Doc<'a>) -> Doc<'a> {
        let head = self.text(format!("{keyword} {} :", self.name(variable)));
        let signature =
            self.arena.intersperse(signature.split(" -> ").map(String::from), self.text(" ->") + self.arena.softline());
        self.hang(head + " " + signature.nest(2 * INDENT) + " =", value)
    }

    fn bind(&mut self, variable: VariableId) {
        let name = &self.program.variables[variable].name;
        let count = self.namesakes.entry(name).or_default();
        *count += 1;
        self.ordinals[variable] = *count;
        self.scope.push(name);
    }

    fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        let result = inside(self);
        self.scope.drain(outer..).for_each(|name| *self.namesakes.entry(name).or_default() -= 1);
        result
    }

    fn name(&self, variable: VariableId) -> String {
        let name = &self.program.variables[variable].name;
        match self.ordinal_to_show(variable) {
            Some(ordinal) => format!("{}#{ordinal}", label(name)),
            None => label(name),
        }
    }

    /// The first of a name needs no number, nor does one of the library's that nothing hides.
    fn ordinal_to_show(&self, variable: VariableId) -> Option<usize> {
        let name = &self.program.variables[variable].name;
        match self.ordinals[variable] {
            0 => self.namesakes.get(name).is_some_and(|&count| count > 0).then_some(0),
            1 => None,
            ordinal => Some(ordinal),
        }
    }

    /// Also notes that the type's definition is to be printed.
    fn variant(&mut self, data: DataId, index: usize) -> &'a Variant {
        if data != self.program.list {
            self.used_data_types.insert(data);
        }
        &self.program.data_types[data].variants[index]
    }

    fn text(&self, text: impl Into<std::borrow::Cow<'a, str>>) -> Doc<'a> {
        self.arena.text(text)
    }

    fn indent(&self, doc: Doc<'a>) -> Doc<'a> {
        if self.depth > DEEPEST_INDENTED { doc } else { doc.nest(INDENT) }
    }

    /// On one line if they fit, and otherwise with the body indented below the head.
    fn hang(&self, head: Doc<'a>, body: Doc<'a>) -> Doc<'a> {
        head + self.indent(self.arena.line() + body).group()
    }

    /// Items between brackets: on one line if they fit, and otherwise one below the other.
    fn enclose(&self, open: &'a str, items: Vec<Doc<'a>>, separator: &'a str, close: &'a str) -> Doc<'a> {
        let items = self.arena.intersperse(items, self.text(separator) + self.arena.line());
        let items = if self.depth > DEEPEST_INDENTED { items } else { items.nest(open.len() as isize) };
        (self.text(open) + items + close).group()
    }

    /// The layout that record expressions and record patterns share.
    fn record(&self, fields: Vec<(&Name, Doc<'a>)>, rest: Option<Doc<'a>>) -> Doc<'a> {
        let fields = fields.into_iter().map(|(name, value)| self.hang(self.text(label(name) + " ="), value));
        let mut items: Vec<_> = fields.collect();
        match (items.pop(), rest) {
            (None, rest) => return rest.unwrap_or_else(|| self.text("{}")),
            (Some(last), Some(rest)) => items.push(last + self.arena.line() + "| " + rest),
            (Some(last), None) => items.push(last),
        }
        self.enclose("{ ", items, ";", " }")
    }

    fn bracket(&self, (doc, precedence): (Doc<'a>, Precedence), needed: Precedence) -> Doc<'a> {
        if precedence < needed { self.enclose("(", vec![doc], "", ")") } else { doc }
    }
}
