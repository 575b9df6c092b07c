//! A shape is what is known of a value: which objects it is made of, down to constants and unknown *leaves*.

use cranelift_entity::PrimaryMap;

use crate::ir::{Atom, Body, Builder, FunctionId, Program, TypeId, Value};
use crate::optimise::object::{Definitions, Head};

/// Deeper constants are data, such as a long list of functions, rather than dictionaries.
const DEEPEST_CONSTANT: usize = 24;
const DEEPEST_OBJECT: usize = 6;
/// How many parts one search may look at, since shared parts can make a value exponentially large.
const MOST_PARTS_VISITED: usize = 400;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Shape {
    Leaf(usize),
    Constant(Atom),
    Object(TypeId, Head, Vec<Shape>),
}

impl Shape {
    pub fn build(&self, builder: &mut Builder, leaves: &[Atom]) -> Atom {
        self.fold(leaves, &mut |ty, head, parts| builder.emit(head.make(), parts, ty))
    }

    /// Makes the value from its leaves, the innermost objects first.
    pub fn fold(&self, leaves: &[Atom], make: &mut impl FnMut(TypeId, Head, &[Atom]) -> Atom) -> Atom {
        match self {
            Self::Leaf(index) => leaves[*index],
            Self::Constant(atom) => *atom,
            Self::Object(ty, head, parts) => {
                let parts: Vec<Atom> = parts.iter().map(|part| part.fold(leaves, make)).collect();
                make(*ty, *head, &parts)
            }
        }
    }
}

pub struct Shaper<'a, D> {
    program: &'a Program,
    definitions: &'a D,
    types: &'a PrimaryMap<Value, TypeId>,
    pub leaves: Vec<Atom>,
    /// The closures around the part that is being looked at.
    enclosing: Vec<FunctionId>,
    parts_left: usize,
}

impl<'a, D: Definitions> Shaper<'a, D> {
    pub fn new(program: &'a Program, definitions: &'a D, body: &'a Body) -> Self {
        Self {
            program,
            definitions,
            types: &body.values,
            leaves: Vec::new(),
            enclosing: Vec::new(),
            parts_left: MOST_PARTS_VISITED,
        }
    }

    pub fn leaf(&mut self, atom: Atom) -> Shape {
        self.leaves.push(atom);
        Shape::Leaf(self.leaves.len() - 1)
    }

    /// An object's own parts, whatever they are.
    pub fn outermost(&mut self, atom: Atom, ty: TypeId, most_parts: usize) -> Option<Shape> {
        let (head, parts) =
            self.definitions.object(self.program, atom).filter(|object| (1..=most_parts).contains(&object.1.len()))?;
        Some(Shape::Object(ty, head, parts.iter().map(|&part| self.leaf(part)).collect()))
    }

    /// As much of a value as shows its known functions, if it has any.
    pub fn with_functions(&mut self, atom: Atom) -> Option<Shape> {
        self.search(atom, self.leaves.len(), DEEPEST_OBJECT)
    }

    fn search(&mut self, atom: Atom, first_leaf: usize, depth: usize) -> Option<Shape> {
        let statics = &self.program.statics;
        let Atom::Value(value) = atom else {
            return (statics.has_function(atom) && statics.depth(atom) <= DEEPEST_CONSTANT)
                .then_some(Shape::Constant(atom));
        };
        let (head, parts) = self.definitions.object(self.program, atom).filter(|_| depth > 0)?;
        self.parts_left = self.parts_left.checked_sub(parts.len())?;
        let (leaves, enclosing) = (self.leaves.len(), self.enclosing.len());
        match head {
            // A closure inside one of its own kind is a continuation that a recursion builds up without end.
            Head::Closure(function, _) if self.enclosing.contains(&function) => return None,
            Head::Closure(function, _) => self.enclosing.push(function),
            Head::Variant(_) if self.program.types.contains_itself(self.types[value]) => return None,
            Head::Variant(_) => {}
        }
        let mut has_function = matches!(head, Head::Closure(..));
        let mut shapes = Vec::new();
        for &part in parts {
            let shape = self.search(part, first_leaf, depth - 1);
            has_function |= shape.is_some();
            // The closures of a dictionary often all hold the same value, which is then passed once.
            let earlier = self.leaves[first_leaf..]
                .iter()
                .position(|&leaf| leaf == part)
                .map(|index| Shape::Leaf(first_leaf + index));
            let constant = part.is_constant().then_some(Shape::Constant(part));
            shapes.push(shape.or(constant).or(earlier).unwrap_or_else(|| self.leaf(part)));
        }
        self.enclosing.truncate(enclosing);
        if !has_function {
            self.leaves.truncate(leaves);
        }
        has_function.then_some(Shape::Object(self.types[value], head, shapes))
    }
}
