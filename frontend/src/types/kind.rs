//! Kinds: what a type variable may stand for. They are inferred where types are written, by a unifier of their own.

use std::fmt;
use std::rc::Rc;

use super::{Constructor, Node, Store, Type};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    Type,
    Row,
    Arrow(Rc<(Kind, Kind)>),
    /// Occurs only while a written type is being checked.
    Unknown(usize),
}

impl Kind {
    pub fn arrows(parameters: impl DoubleEndedIterator<Item = Kind>, result: Kind) -> Kind {
        parameters.rfold(result, |result, parameter| Kind::Arrow(Rc::new((parameter, result))))
    }

    /// How many arguments a type of this kind takes.
    pub fn arity(&self) -> usize {
        if let Kind::Arrow(parts) = self { 1 + parts.1.arity() } else { 0 }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Kind::Type | Kind::Unknown(_) => write!(formatter, "*"),
            Kind::Row => write!(formatter, "row"),
            Kind::Arrow(parts) if parts.0.arity() > 0 => write!(formatter, "({}) -> {}", parts.0, parts.1),
            Kind::Arrow(parts) => write!(formatter, "{} -> {}", parts.0, parts.1),
        }
    }
}

#[derive(Default)]
pub struct KindSolver {
    solutions: Vec<Option<Kind>>,
}

impl KindSolver {
    pub fn unknown(&mut self) -> Kind {
        self.solutions.push(None);
        Kind::Unknown(self.solutions.len() - 1)
    }

    pub fn resolve(&self, kind: &Kind) -> Kind {
        let mut kind = kind;
        while let Kind::Unknown(unknown) = kind
            && let Some(solution) = &self.solutions[*unknown]
        {
            kind = solution;
        }
        kind.clone()
    }

    pub fn unify(&mut self, left: &Kind, right: &Kind) -> bool {
        match (self.resolve(left), self.resolve(right)) {
            (Kind::Arrow(left), Kind::Arrow(right)) => {
                Rc::ptr_eq(&left, &right) || self.unify(&left.0, &right.0) && self.unify(&left.1, &right.1)
            }
            (left, right) if left == right => true,
            (Kind::Unknown(unknown), kind) | (kind, Kind::Unknown(unknown)) if !self.occurs(unknown, &kind) => {
                self.solutions[unknown] = Some(kind);
                true
            }
            _ => false,
        }
    }

    fn occurs(&self, unknown: usize, kind: &Kind) -> bool {
        match self.resolve(kind) {
            Kind::Arrow(parts) => self.occurs(unknown, &parts.0) || self.occurs(unknown, &parts.1),
            kind => kind == Kind::Unknown(unknown),
        }
    }

    /// The kind as it is known now, with `*` for whatever is not.
    pub fn finish(&self, kind: &Kind) -> Kind {
        match self.resolve(kind) {
            Kind::Arrow(parts) => Kind::Arrow(Rc::new((self.finish(&parts.0), self.finish(&parts.1)))),
            Kind::Unknown(_) => Kind::Type,
            kind => kind,
        }
    }
}

impl Store {
    pub fn kind_of(&mut self, ty: Type) -> Kind {
        match self.view(ty) {
            Node::Variable(kind) => kind,
            Node::Row(..) | Node::Remainder(..) | Node::EmptyRow => Kind::Row,
            Node::Apply(head, _) => match self.kind_of(head) {
                Kind::Arrow(parts) => parts.1.clone(),
                _ => Kind::Type,
            },
            Node::Constructor(Constructor::Data(data), arguments) => {
                let lacking = self.data_types[data].parameters[arguments.len()..].to_vec();
                Kind::arrows(lacking.into_iter().map(|parameter| self.kind_of(parameter)), Kind::Type)
            }
            Node::Constructor(constructor, arguments) => {
                let arity: usize = match constructor {
                    Constructor::Array | Constructor::Ref => 1,
                    Constructor::Function => 2,
                    _ => 0,
                };
                Kind::arrows((arguments.len()..arity).map(|_| Kind::Type), Kind::Type)
            }
            Node::Link(_) | Node::Error => Kind::Type,
        }
    }
}
