//! The types of generated expressions.

use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Type {
    pub constructor: Constructor,
    pub arguments: Vec<Type>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Constructor {
    Int,
    Float,
    Bool,
    Char,
    String,
    Unit,
    List,
    Option,
    Tree,
    /// A type that only wraps a value.
    Box,
    /// Generated arrays are never empty.
    Array,
    Ref,
    Tuple,
    Function,
    /// A label for each argument. They are sorted, with the newest of each label first.
    Record(Vec<String>),
    /// One of the program's own variant types.
    Data {
        name: String,
        index: usize,
        is_comparable: bool,
    },
    /// A type variable, seen from inside a polymorphic function. Its name is that of a parameter which has the type.
    Abstract(String),
}

/// The constructors that are written as a name, with the number of their arguments.
pub const NAMED: [(&str, Constructor, usize); 12] = [
    ("int", Constructor::Int, 0),
    ("float", Constructor::Float, 0),
    ("bool", Constructor::Bool, 0),
    ("char", Constructor::Char, 0),
    ("string", Constructor::String, 0),
    ("unit", Constructor::Unit, 0),
    ("list", Constructor::List, 1),
    ("option", Constructor::Option, 1),
    ("tree", Constructor::Tree, 1),
    ("box", Constructor::Box, 1),
    ("array", Constructor::Array, 1),
    ("ref", Constructor::Ref, 1),
];

/// A constructor's name and the type of its payload. The first variant of a type does not mention that type.
pub type Variant = (String, Option<Type>);

impl Constructor {
    pub fn of(self, arguments: impl Into<Vec<Type>>) -> Type {
        Type { constructor: self, arguments: arguments.into() }
    }
}

impl Type {
    /// Of two fields with one label, the first is the newer.
    pub fn record(mut fields: Vec<(String, Type)>) -> Self {
        fields.sort_by(|left, right| left.0.cmp(&right.0));
        let (labels, arguments): (_, Vec<_>) = fields.into_iter().unzip();
        Constructor::Record(labels).of(arguments)
    }

    pub fn fields(&self) -> Option<Vec<(String, Type)>> {
        let Constructor::Record(labels) = &self.constructor else { return None };
        Some(labels.iter().cloned().zip(self.arguments.iter().cloned()).collect())
    }

    pub fn is_closed(&self) -> bool {
        !matches!(self.constructor, Constructor::Abstract(_)) && self.arguments.iter().all(Self::is_closed)
    }

    /// Whether it is known to hold no function.
    pub fn is_comparable(&self) -> bool {
        match self.constructor {
            Constructor::Function | Constructor::Abstract(_) => false,
            Constructor::Data { is_comparable, .. } => is_comparable,
            _ => self.arguments.iter().all(Self::is_comparable),
        }
    }

    pub fn size(&self) -> usize {
        1 + self.arguments.iter().map(Self::size).sum::<usize>()
    }

    /// Empty for what is not a variant type. Lists have their own syntax, and do not count as one.
    pub fn variants(&self, data_types: &[Vec<Variant>]) -> Vec<Variant> {
        match (&self.constructor, &self.arguments[..]) {
            (Constructor::Option, [item]) => vec![("None".into(), None), ("Some".into(), Some(item.clone()))],
            (Constructor::Box, [item]) => vec![("Box".into(), Some(item.clone()))],
            (Constructor::Tree, [item]) => {
                let node = Constructor::Tuple.of([self.clone(), item.clone(), self.clone()]);
                vec![("Leaf".into(), None), ("Node".into(), Some(node))]
            }
            (Constructor::Data { index, .. }, _) => data_types[*index].clone(),
            _ => Vec::new(),
        }
    }

    /// The text of the plainest value of this type, which is what an expression shrinks to.
    pub fn simplest(&self, data_types: &[Vec<Variant>]) -> String {
        let parts: Vec<_> = self.arguments.iter().map(|argument| argument.simplest(data_types)).collect();
        match &self.constructor {
            Constructor::Int => "0".into(),
            Constructor::Float => "0.0".into(),
            Constructor::Bool => "false".into(),
            Constructor::Char => "'a'".into(),
            Constructor::String => "\"\"".into(),
            Constructor::List => "[]".into(),
            Constructor::Array => format!("[|{}|]", parts[0]),
            Constructor::Ref => format!("(ref {})", parts[0]),
            Constructor::Unit | Constructor::Tuple => format!("({})", parts.join(", ")),
            Constructor::Function => format!("(fun _ -> {})", parts[1]),
            Constructor::Record(labels) => braces(labels, "=", &parts),
            Constructor::Abstract(witness) => witness.clone(),
            Constructor::Option | Constructor::Tree | Constructor::Box | Constructor::Data { .. } => {
                match self.variants(data_types).remove(0) {
                    (name, Some(payload)) => format!("({name} {})", payload.simplest(data_types)),
                    (name, None) => name,
                }
            }
        }
    }
}

fn braces(labels: &[String], between: &str, parts: &[String]) -> String {
    let fields: Vec<_> = labels.iter().zip(parts).map(|(label, part)| format!("{label} {between} {part}")).collect();
    format!("{{{}}}", fields.join("; "))
}

/// As an annotation, with brackets wherever they could be needed.
impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let parts: Vec<_> = self.arguments.iter().map(Self::to_string).collect();
        match &self.constructor {
            Constructor::Tuple => write!(formatter, "({})", parts.join(" * ")),
            Constructor::Function => write!(formatter, "({})", parts.join(" -> ")),
            Constructor::Record(labels) => write!(formatter, "{}", braces(labels, ":", &parts)),
            Constructor::Data { name, .. } => write!(formatter, "{name}"),
            Constructor::Abstract(_) => write!(formatter, "_"),
            named => {
                parts.iter().try_for_each(|part| write!(formatter, "{part} "))?;
                write!(formatter, "{}", NAMED.iter().find(|entry| entry.1 == *named).ok_or(fmt::Error)?.0)
            }
        }
    }
}
