//! A generated program: text in a tree that knows enough of types to be shrunk.

use super::types::Type;

#[derive(Clone, Debug, Default)]
pub struct Node {
    /// An expression has a type, and a declaration or an arm has none.
    pub ty: Option<Type>,
    /// What may stand in the node's place: a plain value of its type, or nothing at all.
    pub simplest: String,
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug)]
pub enum Part {
    Text(String),
    Child(Node),
    /// Text that differs between the two sides of a law.
    Law([String; 2]),
}

/// Which side of each law a program is written with. The two must behave alike.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

impl Node {
    /// A declaration or an arm, which shrinking may remove.
    pub fn optional(parts: Vec<Part>) -> Self {
        Self { parts, ..Self::default() }
    }

    /// Whole programs, one after another.
    pub fn sequence(programs: impl IntoIterator<Item = Self>) -> Self {
        Self::optional(programs.into_iter().map(Part::Child).collect())
    }

    pub fn has_law(&self) -> bool {
        self.parts.iter().any(|part| matches!(part, Part::Law(_))) || self.children().any(Self::has_law)
    }

    pub fn text(&self, side: Side) -> String {
        let mut text = String::new();
        self.write(side, &mut text);
        text
    }

    fn write(&self, side: Side, text: &mut String) {
        for part in &self.parts {
            match part {
                Part::Text(piece) => text.push_str(piece),
                Part::Child(child) => child.write(side, text),
                Part::Law(sides) => text.push_str(&sides[side as usize]),
            }
        }
    }

    pub fn children(&self) -> impl DoubleEndedIterator<Item = &Node> {
        self.parts.iter().filter_map(|part| if let Part::Child(child) = part { Some(child) } else { None })
    }
}

impl<T: Into<String>> From<T> for Part {
    fn from(text: T) -> Self {
        Self::Text(text.into())
    }
}

impl From<Node> for Part {
    fn from(child: Node) -> Self {
        Self::Child(child)
    }
}

/// A list of parts, from text and nodes.
macro_rules! parts {
    ($($part:expr),* $(,)?) => { vec![$($crate::generator::tree::Part::from($part)),*] };
}
pub(super) use parts;
