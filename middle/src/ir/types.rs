//! Monomorphic types. They say how a value is held, so `bool`, `char`, `unit` and enumerations are all `Int`.

use std::sync::Arc;

use cranelift_entity::{EntityRef, entity_impl};
use rustc_hash::FxHashMap;

use super::Scalar;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(u32);
entity_impl!(TypeId, "t");

pub const INT: TypeId = TypeId(0);
pub const FLOAT: TypeId = TypeId(1);
pub const STRING: TypeId = TypeId(2);
pub const ADDRESS: TypeId = TypeId(3);

/// The type in which a runtime function takes or gives a scalar. It takes and gives no unit, and an array may stand for
/// the string of a `Sequence`.
pub fn scalar_type(scalar: Scalar) -> Option<TypeId> {
    match scalar {
        Scalar::Unit => None,
        Scalar::Int | Scalar::Bool | Scalar::Char => Some(INT),
        Scalar::Float => Some(FLOAT),
        Scalar::String | Scalar::Sequence => Some(STRING),
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Type {
    Int,
    Float,
    String,
    /// A place in memory that is not the start of an object.
    Address,
    Array {
        item: TypeId,
        /// Whether each item fits in a byte.
        packed: bool,
    },
    Ref(TypeId),
    Function(TypeId, TypeId),
    /// A tuple or a record has one variant; at least one variant has fields.
    Data(Vec<Variant>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Variant {
    /// For people only, as are the labels.
    pub name: Arc<str>,
    pub labels: Vec<Arc<str>>,
    pub fields: Vec<TypeId>,
}

pub struct Types {
    table: Vec<Type>,
    ids: FxHashMap<Type, TypeId>,
}

impl Default for Types {
    fn default() -> Self {
        let mut types = Self { table: Vec::new(), ids: FxHashMap::default() };
        for ty in [Type::Int, Type::Float, Type::String, Type::Address] {
            types.intern(ty);
        }
        types
    }
}

impl std::ops::Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, ty: TypeId) -> &Type {
        &self.table[ty.index()]
    }
}

impl Types {
    pub fn intern(&mut self, ty: Type) -> TypeId {
        *self.ids.entry(ty).or_insert_with_key(|ty| {
            self.table.push(ty.clone());
            TypeId::new(self.table.len() - 1)
        })
    }

    pub fn product(&mut self, labels: Vec<Arc<str>>, fields: Vec<TypeId>) -> TypeId {
        self.intern(Type::Data(vec![Variant { name: "".into(), labels, fields }]))
    }

    /// A data type whose variants may mention it, and so come later.
    pub fn declare_data(&mut self) -> TypeId {
        self.table.push(Type::Data(Vec::new()));
        TypeId::new(self.table.len() - 1)
    }

    pub fn define_data(&mut self, ty: TypeId, variants: Vec<Variant>) {
        self.table[ty.index()] = Type::Data(variants);
    }

    /// Whether a value of this type can point into the arena.
    pub fn is_pointer(&self, ty: TypeId) -> bool {
        ty != INT && ty != FLOAT
    }

    /// None, unless this is a data type.
    pub fn variants(&self, ty: TypeId) -> &[Variant] {
        match &self[ty] {
            Type::Data(variants) => variants,
            _ => &[],
        }
    }

    pub fn fields(&self, ty: TypeId, tag: usize) -> &[TypeId] {
        &self.variants(ty)[tag].fields
    }

    pub fn is_product(&self, ty: TypeId) -> bool {
        self.variants(ty).len() == 1
    }

    pub fn contains_itself(&self, ty: TypeId) -> bool {
        self.variants(ty).iter().any(|variant| variant.fields.contains(&ty))
    }

    /// What a ref, an array or a string holds.
    pub fn content(&self, ty: TypeId) -> Option<TypeId> {
        match self[ty] {
            Type::String => Some(INT),
            Type::Array { item, .. } | Type::Ref(item) => Some(item),
            _ => None,
        }
    }

    /// The type of a function once it has `count` more arguments.
    pub fn applied(&self, function: TypeId, count: usize) -> TypeId {
        (0..count).fold(function, |ty, _| match self[ty] {
            Type::Function(_, result) => result,
            _ => panic!("{ty} is applied, but is not a function type"),
        })
    }
}
