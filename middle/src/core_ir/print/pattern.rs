//! The layout of patterns and literals.

use std::rc::Rc;

use lwc_frontend::core_ir::{Constructor, Literal, Name, Pattern, Type, TypeId, TypeVariable, VariableId};
use lwc_runtime::{escape, number};
use pretty::DocAllocator;

use super::Precedence::{self, Application, Atom, Infix, Open};
use super::{Doc, Printer, label};

/// The type of a part of a pattern, which names its constructors. A printer cannot intern the instance of a variant's
/// payload, so this is the type as declared, with what its parameters stand for.
#[derive(Clone)]
struct Subject {
    ty: TypeId,
    parameters: Rc<[(TypeVariable, Subject)]>,
}

impl Subject {
    fn part(&self, ty: TypeId) -> Self {
        Self { ty, parameters: self.parameters.clone() }
    }

    fn parameter(&self, variable: TypeVariable) -> Option<&Self> {
        self.parameters.iter().find(|parameter| parameter.0 == variable).map(|parameter| &parameter.1)
    }
}

impl<'a> Printer<'a> {
    /// Also brings the pattern's variables into scope.
    pub(super) fn binding_pattern(&mut self, pattern: &'a Pattern, ty: TypeId) -> Doc<'a> {
        self.pattern(pattern, &Subject { ty, parameters: Rc::new([]) }, Open)
    }

    fn pattern(&mut self, pattern: &'a Pattern, subject: &Subject, needed: Precedence) -> Doc<'a> {
        let form = match pattern {
            Pattern::Wildcard => (self.text("_"), Atom),
            Pattern::Bind(variable, inner) => self.alias(*variable, inner, subject),
            Pattern::Literal(literal) => self.literal(literal),
            Pattern::CharRange(first, last) => {
                (self.literal(&Literal::Char(*first)).0 + " .. " + self.literal(&Literal::Char(*last)).0, Application)
            }
            Pattern::Tuple(items) => {
                let items = self.items(items, subject, Infix);
                (self.enclose("(", items, ",", ")"), Atom)
            }
            Pattern::Array(items) => {
                let item = self.resolve(subject).1.remove(0);
                let items = items.iter().map(|pattern| self.pattern(pattern, &item, Infix)).collect();
                (self.enclose("[|", items, ";", "|]"), Atom)
            }
            Pattern::Construct(index, payload) => self.variant_pattern(*index, payload.as_deref(), subject),
            Pattern::Record(fields, rest) => (self.record_pattern(fields, rest.as_deref(), subject), Atom),
            Pattern::Or(alternatives) => {
                let alternatives: Vec<_> = alternatives.iter().map(|one| self.pattern(one, subject, Infix)).collect();
                (self.arena.intersperse(alternatives, self.arena.softline() + "| "), Open)
            }
        };
        self.bracket(form, needed)
    }

    fn alias(&mut self, variable: VariableId, inner: &'a Pattern, subject: &Subject) -> (Doc<'a>, Precedence) {
        // An earlier alternative may have bound it.
        if self.ordinals[variable] == 0 {
            self.bind(variable);
        }
        match inner {
            Pattern::Wildcard => (self.text(self.name(variable)), Atom),
            _ => (self.pattern(inner, subject, Infix) + " as " + self.name(variable), Open),
        }
    }

    fn items(&mut self, items: &'a [Pattern], tuple: &Subject, needed: Precedence) -> Vec<Doc<'a>> {
        items.iter().zip(self.resolve(tuple).1).map(|(item, subject)| self.pattern(item, &subject, needed)).collect()
    }

    fn variant_pattern(
        &mut self,
        index: usize,
        payload: Option<&'a Pattern>,
        subject: &Subject,
    ) -> (Doc<'a>, Precedence) {
        let (Constructor::Data(data), arguments) = self.resolve(subject) else { unreachable!("a variant is matched") };
        let variant = self.variant(data, index);
        let name = self.text(label(&variant.name));
        let (Some(payload), Some(ty)) = (payload, variant.payload) else { return (name, Atom) };
        let parameters = self.program.data_types[data].parameters.iter().copied().zip(arguments).collect();
        let subject = Subject { ty, parameters };
        match payload {
            Pattern::Tuple(pair) if data == self.program.list => {
                let pair = self.items(pair, &subject, Application);
                (self.arena.intersperse(pair, " :: "), Infix)
            }
            _ => (name + " " + self.pattern(payload, &subject, Atom), Application),
        }
    }

    fn record_pattern(
        &mut self,
        fields: &'a [(Name, Pattern)],
        rest: Option<&'a Pattern>,
        subject: &Subject,
    ) -> Doc<'a> {
        let mut remaining = self.fields(self.resolve(subject).1.remove(0));
        let mut parts = Vec::new();
        for (name, pattern) in fields {
            let position = remaining.iter().position(|field| field.0 == name).expect("a matched field exists");
            parts.push((name, self.pattern(pattern, &remaining.remove(position).1, Infix)));
        }
        let rest = rest.map(|rest| self.pattern(rest, subject, Infix));
        self.record(parts, rest)
    }

    fn resolve(&self, subject: &Subject) -> (Constructor, Vec<Subject>) {
        let ((constructor, mut arguments), more) = match &self.program.types[subject.ty] {
            Type::Constructor(constructor, arguments) => ((*constructor, Vec::new()), arguments),
            Type::Variable(variable, arguments) => {
                (self.resolve(subject.parameter(*variable).expect("a matched type is known")), arguments)
            }
            Type::Row(..) | Type::Remainder(..) => unreachable!("no value has a row as its type"),
        };
        arguments.extend(more.iter().map(|&ty| subject.part(ty)));
        (constructor, arguments)
    }

    fn fields(&self, row: Subject) -> Vec<(&'a Name, Subject)> {
        match &self.program.types[row.ty] {
            Type::Row(fields, rest) => {
                let older = rest.iter().flat_map(|&rest| self.fields(row.part(rest)));
                fields.iter().map(|(name, ty)| (name, row.part(*ty))).chain(older).collect()
            }
            Type::Variable(variable, _) => row.parameter(*variable).map_or(Vec::new(), |row| self.fields(row.clone())),
            Type::Constructor(..) | Type::Remainder(..) => unreachable!("a record takes a row in normal form"),
        }
    }

    pub(super) fn literal(&self, literal: &Literal) -> (Doc<'a>, Precedence) {
        let mut text = Vec::new();
        let output = &mut |piece: &[u8]| text.extend_from_slice(piece);
        match literal {
            Literal::Int(value) => number::int(*value, output),
            Literal::Float(value) => number::float(*value, output),
            Literal::Bool(value) => output(value.to_string().as_bytes()),
            Literal::Char(value) => escape::char_literal(*value, output),
            Literal::String(value) => escape::string_literal(value, output),
        }
        let precedence = if text.starts_with(b"-") { Infix } else { Atom };
        (self.text(String::from_utf8_lossy(&text).into_owned()), precedence)
    }
}
