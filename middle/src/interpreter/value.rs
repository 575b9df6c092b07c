//! Values as the interpreter holds them. They describe themselves, and are freed by reference counting.

use std::cell::{Ref, RefCell, RefMut};
use std::rc::Rc;

use cranelift_entity::entity_impl;
use lwc_frontend::core_ir::{Literal, Name};
use smallvec::SmallVec;

use super::heap;

/// The constructors of one type are numbered in the order of their declaration.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ConstructorId(u32);
entity_impl!(ConstructorId);

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct FunctionId(u32);
entity_impl!(FunctionId);

#[derive(Clone, Default)]
pub enum Value {
    #[default]
    Unit,
    Int(i64),
    Float(f64),
    Bool(bool),
    Char(u8),
    String(Rc<Text>),
    Tuple(Rc<Items>),
    Array(Rc<Items>),
    Ref(Rc<Items>),
    Record(Rc<Record>),
    Constant(ConstructorId),
    /// A constructor with its payload: one item, or the items of a tuple.
    Variant(ConstructorId, Rc<Items>),
    /// A function with the values that it captured, which the members of a recursive group share.
    Closure(FunctionId, Rc<Items>),
    /// A closure, then the arguments that it has so far.
    Partial(Rc<Items>),
}

macro_rules! accessors {
    ($($name:ident: $pattern:pat => $content:expr, $ty:ty;)*) => {
        $(pub fn $name(&self) -> $ty {
            match self {
                $pattern => $content,
                _ => unreachable!(concat!("the checked program has a value of type ", stringify!($name), " here")),
            }
        })*
    };
}

impl Value {
    accessors! {
        int: Self::Int(number) => *number, i64;
        float: Self::Float(number) => *number, f64;
        bool: Self::Bool(truth) => *truth, bool;
        char: Self::Char(byte) => *byte, u8;
        string: Self::String(text) => &text.0, &RefCell<Vec<u8>>;
        cells: Self::Array(items) | Self::Ref(items) => items, &Items;
        record: Self::Record(record) => record, &Record;
    }

    pub fn from_literal(literal: &Literal) -> Self {
        match literal {
            Literal::Int(number) => Self::Int(*number),
            Literal::Float(number) => Self::Float(*number),
            Literal::Bool(truth) => Self::Bool(*truth),
            Literal::Char(byte) => Self::Char(*byte),
            Literal::String(bytes) => Self::from_bytes(bytes.to_vec()),
        }
    }

    pub fn from_bytes(bytes: Vec<u8>) -> Self {
        heap::allocate(bytes.len());
        Self::String(Rc::new(Text(RefCell::new(bytes))))
    }

    /// Of two fields with one label, the first is the newer.
    pub fn from_fields(mut fields: Vec<(Name, Value)>) -> Self {
        fields.sort_by(|left, right| left.0.cmp(&right.0));
        let (labels, values): (_, SmallVec<_>) = fields.into_iter().unzip();
        Self::Record(Rc::new(Record { labels, values: Items::from_vector(values) }))
    }

    pub fn construct(constructor: ConstructorId, payload: Value) -> Self {
        match payload {
            Self::Tuple(items) => Self::Variant(constructor, items),
            _ => Self::Variant(constructor, Items::new([payload])),
        }
    }

    /// What `construct` was given for a variant with these items.
    pub fn payload(items: &Rc<Items>) -> Self {
        match &*items.get() {
            [payload] => payload.clone(),
            _ => Self::Tuple(items.clone()),
        }
    }

    /// The items that dropping this value would free.
    fn owned_items(&self) -> Option<&Items> {
        match self {
            Self::Tuple(items) | Self::Array(items) | Self::Ref(items) | Self::Partial(items) => only_owner(items),
            Self::Variant(_, items) | Self::Closure(_, items) => only_owner(items),
            Self::Record(record) => only_owner(record).map(|record| &record.values),
            _ => None,
        }
    }
}

fn only_owner<T>(shared: &Rc<T>) -> Option<&T> {
    (Rc::strong_count(shared) == 1).then_some(shared)
}

pub struct Text(RefCell<Vec<u8>>);

impl Drop for Text {
    fn drop(&mut self) {
        heap::free(self.0.get_mut().len());
    }
}

/// Fields sorted by label, the newest of each label first.
pub struct Record {
    pub labels: Vec<Name>,
    pub values: Items,
}

impl Record {
    /// Where the newest field with this label is.
    pub fn position(&self, label: &Name) -> usize {
        self.labels.partition_point(|other| other < label)
    }

    pub fn fields(&self) -> Vec<(Name, Value)> {
        self.labels.iter().cloned().zip(self.values.get().iter().cloned()).collect()
    }
}

type Vector = SmallVec<[Value; 2]>;

pub struct Items(RefCell<Vector>);

impl Items {
    pub fn new(values: impl IntoIterator<Item = Value>) -> Rc<Self> {
        Rc::new(Self::from_vector(values.into_iter().collect()))
    }

    fn from_vector(values: Vector) -> Self {
        heap::allocate(values.len() * heap::WORD);
        Self(RefCell::new(values))
    }

    pub fn get(&self) -> Ref<'_, [Value]> {
        Ref::map(self.0.borrow(), |values| &values[..])
    }

    pub fn get_mut(&self) -> RefMut<'_, [Value]> {
        RefMut::map(self.0.borrow_mut(), |values| &mut values[..])
    }

    fn take(&self) -> Vector {
        let values = self.0.take();
        heap::free(values.len() * heap::WORD);
        values
    }
}

/// Empties each object before it is dropped, so that freeing a long list is a loop and not a recursion.
impl Drop for Items {
    fn drop(&mut self) {
        let mut pending = self.take();
        while let Some(value) = pending.pop() {
            if let Some(items) = value.owned_items() {
                pending.extend(items.take());
            }
        }
    }
}
