//! Core types as text.

use cranelift_entity::PrimaryMap;
use lwc_frontend::core_ir::{Constructor, DataId, DataType, Name, Type, TypeId, TypeVariable, Types};
use rustc_hash::FxHashMap;

use super::{Precedence, label};

/// Types share their parts, so one may be exponentially larger as text. Past this many parts, `...` stands for more.
const MOST_PARTS: usize = 400;

/// Names type variables `'a`, `'b` and so on, in the order in which it meets them.
pub struct TypePrinter<'a> {
    types: &'a Types,
    data_types: &'a PrimaryMap<DataId, DataType>,
    names: FxHashMap<TypeVariable, usize>,
    parts_left: usize,
}

impl<'a> TypePrinter<'a> {
    pub fn new(types: &'a Types, data_types: &'a PrimaryMap<DataId, DataType>) -> Self {
        Self { types, data_types, names: FxHashMap::default(), parts_left: 0 }
    }

    pub fn text(&mut self, ty: TypeId) -> String {
        self.whole(ty, Precedence::Open)
    }

    pub(super) fn atom(&mut self, ty: TypeId) -> String {
        self.whole(ty, Precedence::Atom)
    }

    pub(super) fn forget_names(&mut self) {
        self.names.clear();
    }

    pub(super) fn scheme(&mut self, parameters: &[TypeVariable], ty: TypeId) -> String {
        let parameters: Vec<_> = parameters.iter().map(|&parameter| self.variable(parameter)).collect();
        if parameters.is_empty() { self.text(ty) } else { format!("{}. {}", parameters.join(" "), self.text(ty)) }
    }

    pub(super) fn data_type_head(&mut self, data: DataId) -> String {
        let data_type = &self.data_types[data];
        let parameters = data_type.parameters.iter().map(|&parameter| self.variable(parameter)).collect();
        applied(parameters, &data_type.name).0
    }

    fn whole(&mut self, ty: TypeId, needed: Precedence) -> String {
        self.parts_left = MOST_PARTS;
        self.part(ty, needed)
    }

    fn part(&mut self, ty: TypeId, needed: Precedence) -> String {
        let Some(parts_left) = self.parts_left.checked_sub(1) else { return "...".into() };
        self.parts_left = parts_left;
        let (text, precedence) = match &self.types[ty] {
            Type::Constructor(constructor, arguments) => self.constructor(*constructor, arguments),
            Type::Variable(variable, arguments) => {
                let arguments = self.arguments(arguments);
                applied(arguments, &self.variable(*variable))
            }
            Type::Row(fields, rest) => (format!("<{}>", self.row(fields, *rest)), Precedence::Atom),
            Type::Remainder(row, omitted) => {
                let Type::Row(fields, _) = &self.types[*row] else { unreachable!("a remainder is of a row") };
                let kept = fields.iter().enumerate().filter(|field| omitted.binary_search(&field.0).is_err());
                let kept: Vec<_> = kept.map(|field| field.1.clone()).collect();
                (format!("<{}>", self.row(&kept, None)), Precedence::Atom)
            }
        };
        if precedence < needed { format!("({text})") } else { text }
    }

    fn constructor(&mut self, constructor: Constructor, arguments: &[TypeId]) -> (String, Precedence) {
        let name = match (constructor, arguments) {
            (Constructor::Function, &[parameter, result]) => {
                let parameter = self.part(parameter, Precedence::Infix);
                return (format!("{parameter} -> {}", self.part(result, Precedence::Open)), Precedence::Open);
            }
            (Constructor::Tuple, [_, _, ..]) => {
                let items: Vec<_> = arguments.iter().map(|&item| self.part(item, Precedence::Application)).collect();
                return (items.join(" * "), Precedence::Infix);
            }
            (Constructor::Record, &[row]) => return (self.record(row), Precedence::Atom),
            (Constructor::Tuple, []) => "unit",
            (Constructor::Tuple, _) => "( * )",
            (Constructor::Function, _) => "(->)",
            (Constructor::Record, _) => "record",
            (Constructor::Int, _) => "int",
            (Constructor::Float, _) => "float",
            (Constructor::Bool, _) => "bool",
            (Constructor::Char, _) => "char",
            (Constructor::String, _) => "string",
            (Constructor::Array, _) => "array",
            (Constructor::Ref, _) => "ref",
            (Constructor::Data(data), _) => &self.data_types[data].name,
        };
        applied(self.arguments(arguments), name)
    }

    fn arguments(&mut self, arguments: &[TypeId]) -> Vec<String> {
        let needed = if arguments.len() == 1 { Precedence::Application } else { Precedence::Open };
        arguments.iter().map(|&argument| self.part(argument, needed)).collect()
    }

    fn record(&mut self, row: TypeId) -> String {
        match &self.types[row] {
            Type::Row(fields, None) if fields.is_empty() => "{}".into(),
            Type::Row(fields, rest) => format!("{{ {} }}", self.row(fields, *rest)),
            _ => format!("{{ | {} }}", self.part(row, Precedence::Open)),
        }
    }

    fn row(&mut self, fields: &[(Name, TypeId)], rest: Option<TypeId>) -> String {
        let mut parts = Vec::new();
        for (name, ty) in fields {
            if self.parts_left == 0 {
                parts.push("...".into());
                break;
            }
            parts.push(format!("{} : {}", label(name), self.part(*ty, Precedence::Open)));
        }
        let rest = rest.map(|rest| format!(" | {}", self.part(rest, Precedence::Open)));
        parts.join("; ") + &rest.unwrap_or_default()
    }

    fn variable(&mut self, variable: TypeVariable) -> String {
        let next = self.names.len();
        let number = *self.names.entry(variable).or_insert(next);
        let letter = char::from(b'a' + (number % 26) as u8);
        if number < 26 { format!("'{letter}") } else { format!("'{letter}{}", number / 26) }
    }
}

fn applied(arguments: Vec<String>, name: &str) -> (String, Precedence) {
    match &arguments[..] {
        [] => (name.into(), Precedence::Atom),
        [argument] => (format!("{argument} {name}"), Precedence::Application),
        _ => (format!("({}) {name}", arguments.join(", ")), Precedence::Application),
    }
}
