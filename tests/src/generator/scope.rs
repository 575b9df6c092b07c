//! The variables in scope, and the values that can be reached from them.

use super::Generator;
use super::expression::Operands;
use super::tree::{Node, parts};
use super::types::{Constructor, Type};

const LONGEST_PATH: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binding {
    Plain,
    /// A plain name that solves implicits.
    Dynamic,
    Implicit,
    Overload,
}

/// A way to get a value: a variable, and what to do with it.
#[derive(Clone)]
pub struct Access {
    pub binding: Binding,
    /// A name, or a call that lacks its last arguments.
    pub name: String,
    /// Each step, with the type that it starts from.
    pub path: Vec<(Type, Step)>,
    pub ty: Type,
}

#[derive(Clone, PartialEq)]
pub enum Step {
    Apply,
    Read,
    Index,
    Item(usize),
    Select(String),
}

impl Access {
    pub fn calls(&self) -> usize {
        self.path.iter().filter(|step| step.1 == Step::Apply).count()
    }

    /// A whole variable or the result of a call, rather than a part of one or a function.
    pub fn is_worth_showing(&self) -> bool {
        self.ty.constructor != Constructor::Function && self.path.last().is_none_or(|step| step.1 == Step::Apply)
    }
}

fn steps_from(ty: &Type) -> Vec<(Step, Type)> {
    let parts = ty.arguments.iter().cloned().enumerate();
    match &ty.constructor {
        Constructor::Function => vec![(Step::Apply, ty.arguments[1].clone())],
        Constructor::Ref => vec![(Step::Read, ty.arguments[0].clone())],
        Constructor::Array => vec![(Step::Index, ty.arguments[0].clone())],
        Constructor::Tuple => parts.map(|(index, item)| (Step::Item(index), item)).collect(),
        Constructor::Record(labels) => parts
            .filter(|&(index, _)| !labels[..index].contains(&labels[index]))
            .map(|(index, field)| (Step::Select(labels[index].clone()), field))
            .collect(),
        _ => Vec::new(),
    }
}

impl Generator {
    pub(super) fn bind(&mut self, binding: Binding, name: String, ty: Type) {
        self.add_access(Access { binding, name, path: Vec::new(), ty });
    }

    fn add_access(&mut self, access: Access) {
        self.scope.push(access.clone());
        for (step, ty) in steps_from(&access.ty) {
            if access.path.len() < LONGEST_PATH || step == Step::Apply {
                let path = access.path.iter().cloned().chain([(access.ty.clone(), step)]).collect();
                self.add_access(Access { path, ty, ..access.clone() });
            }
        }
    }

    /// What `inside` binds goes out of scope after it.
    pub(super) fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        let result = inside(self);
        self.scope.truncate(outer);
        result
    }

    /// One of the wanted accesses, more likely a recent one.
    pub(super) fn recent(&mut self, is_wanted: impl Fn(&Access) -> bool) -> Option<Access> {
        let wanted: Vec<_> = self.scope.iter().filter(|access| is_wanted(access)).collect();
        let index = (0..3).filter_map(|_| self.random.choice(0..wanted.len())).max()?;
        Some(wanted[index].clone())
    }

    /// The expression that makes an access. `size` is for the arguments of its calls.
    pub(super) fn follow(&mut self, access: &Access, size: usize) -> Node {
        let root = access.path.first().map_or(&access.ty, |step| &step.0);
        let mut head = match access.binding {
            Binding::Implicit => format!("(?{} : {root})", access.name),
            Binding::Overload => format!("({} : {root})", access.name),
            _ => access.name.clone(),
        };
        let is_called = access.path.first().is_some_and(|step| step.1 == Step::Apply);
        if head.contains([' ', '!', '.']) && !head.starts_with('(') && !is_called {
            head = format!("({head})");
        }
        let mut node = self.node(root, parts![head]);
        let mut path = &access.path[..];
        while let [(from, step), ..] = path {
            let calls = path.iter().take_while(|step| step.1 == Step::Apply).count();
            let (taken, rest) = path.split_at(calls.max(1));
            let mut operands = Operands::default();
            let subject = self.operand(node, &mut operands);
            let parts = match step {
                Step::Apply => taken.iter().fold(parts![subject], |mut parts, (function, _)| {
                    let argument = self.expression(&function.arguments[0], size / access.calls());
                    parts.extend(parts![" ", self.operand(argument, &mut operands)]);
                    parts
                }),
                Step::Read => parts!["!", subject],
                Step::Index => parts!["at ", subject, format!(" {}", self.random.u8(0..4))],
                Step::Select(label) => parts![subject, format!(".{label}")],
                Step::Item(index) => {
                    let items = (0..from.arguments.len()).map(|other| if other == *index { "item" } else { "_" });
                    parts![format!("let ({}) = ", items.collect::<Vec<_>>().join(", ")), subject, " in item"]
                }
            };
            node = self.compound(rest.first().map_or(&access.ty, |step| &step.0), operands, parts);
            path = rest;
        }
        node
    }
}
