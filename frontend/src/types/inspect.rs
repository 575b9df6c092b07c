//! Questions about types that the rules for constraints ask.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Arguments, Constructor, GROUND, Node, Store, Type};
use crate::core_ir::{DataId, Name};

/// What a node is, apart from the types inside it.
#[derive(PartialEq, Eq, Hash)]
enum Shape {
    Leaf(Type),
    Constructor(Constructor, usize),
    Apply,
    Row(Vec<Name>),
}

impl Store {
    /// The same for equal types, however their rows were put together.
    fn shape(&mut self, ty: Type) -> (Shape, Arguments) {
        match self.view(ty) {
            Node::Constructor(constructor, arguments) => (Shape::Constructor(constructor, arguments.len()), arguments),
            node @ Node::Apply(..) => (Shape::Apply, node.children()),
            Node::Row(..) => {
                let (fields, end) = self.fields(ty);
                let (labels, mut children): (_, Arguments) = fields.into_iter().unzip();
                children.push(end);
                (Shape::Row(labels), children)
            }
            _ => (Shape::Leaf(self.resolve(ty)), Arguments::new()),
        }
    }

    /// The sum of the ranks: each constructor, arrow, tuple, record, label and closed row end counts 1.
    pub fn rank(&mut self, types: &[Type]) -> u64 {
        self.start_traversal();
        types.iter().fold(0, |sum, &ty| self.weigh(ty, 0).saturating_add(sum))
    }

    /// The number of parts in the type when it is written out.
    pub fn size(&mut self, ty: Type) -> u64 {
        self.start_traversal();
        self.weigh(ty, 1)
    }

    fn weigh(&mut self, ty: Type, variable_weight: u64) -> u64 {
        let ty = self.resolve(ty);
        if let Some(&weight) = self.ground_weights.get(&ty) {
            return weight;
        }
        self.once(ty, |store| {
            let node = store.view(ty);
            let own = match &node {
                Node::Variable(_) | Node::Apply(..) => variable_weight,
                Node::Row(fields, _) => fields.len() as u64,
                _ => 1,
            };
            let children = node.children().into_iter();
            let weight = children.fold(own, |sum, child| store.weigh(child, variable_weight).saturating_add(sum));
            if matches!(node, Node::Row(..)) && store.entries[ty].level == GROUND && store.open_snapshots == 0 {
                store.ground_weights.insert(ty, weight);
            }
            weight
        })
    }

    /// A hash that agrees with `are_identical` and, since quantified variables count as one, with `are_alike`.
    pub fn fingerprint(&mut self, ty: Type) -> u64 {
        self.start_traversal();
        self.hash_parts(ty)
    }

    fn hash_parts(&mut self, ty: Type) -> u64 {
        let ty = self.resolve(ty);
        self.once(ty, |store| match store.shape(ty) {
            (Shape::Leaf(_), _) if store.is_generic(ty) => 0,
            (shape, children) => children.into_iter().fold(FxBuildHasher.hash_one(shape), |hash, child| {
                FxBuildHasher.hash_one((hash, store.hash_parts(child)))
            }),
        })
    }

    pub fn are_identical(&mut self, left: Type, right: Type) -> bool {
        self.compare(left, right, &mut FxHashSet::default(), &mut |left, right| left == right)
    }

    /// Whether two types differ at most in the names of their quantified variables.
    pub fn are_alike(&mut self, left: (Type, &[Type]), right: (Type, &[Type])) -> bool {
        let (mut forward, mut backward) = (FxHashMap::default(), FxHashMap::default());
        self.compare(left.0, right.0, &mut FxHashSet::default(), &mut |one, other| {
            if !left.1.contains(&one) || !right.1.contains(&other) {
                return one == other;
            }
            *forward.entry(one).or_insert(other) == other && *backward.entry(other).or_insert(one) == one
        })
    }

    fn compare(
        &mut self,
        left: Type,
        right: Type,
        seen: &mut FxHashSet<(Type, Type)>,
        leaves_agree: &mut impl FnMut(Type, Type) -> bool,
    ) -> bool {
        let (left, right) = (self.resolve(left), self.resolve(right));
        if left == right && !self.is_generic(left) || !seen.insert((left, right)) {
            return true;
        }
        match (self.shape(left), self.shape(right)) {
            ((Shape::Leaf(_), _), (Shape::Leaf(_), _)) => leaves_agree(left, right),
            ((left, lefts), (right, rights)) => {
                left == right
                    && lefts.into_iter().zip(rights).all(|(left, right)| self.compare(left, right, seen, leaves_agree))
            }
        }
    }

    /// Each distinct node inside a type, itself included.
    pub fn parts(&mut self, ty: Type) -> Vec<Node> {
        self.start_traversal();
        let (mut pending, mut parts) = (vec![ty], Vec::new());
        while let Some(next) = pending.pop() {
            let next = self.resolve(next);
            if self.is_first_visit(next) {
                let node = self.view(next);
                pending.extend(node.children());
                parts.push(node);
            }
        }
        parts
    }

    pub fn has_error(&mut self, ty: Type) -> bool {
        self.parts(ty).iter().any(|part| matches!(part, Node::Error))
    }

    pub fn variant_types(&mut self, ty: Type) -> Vec<DataId> {
        let data = |part| if let Node::Constructor(Constructor::Data(data), _) = part { Some(data) } else { None };
        self.parts(ty).into_iter().filter_map(data).collect()
    }

    /// The payload of a variant, in the type that has these arguments.
    pub fn payload(&mut self, data: DataId, variant: usize, arguments: &[Type]) -> Option<Type> {
        let definition = &self.data_types[data];
        let (payload, parameters) = (definition.variants[variant].1?, definition.parameters.clone());
        Some(self.substitute(payload, &parameters, arguments))
    }

    /// Whether one of the types holds a `ref` or an array outside any function, through definitions too.
    pub fn holds_state(&mut self, mut pending: Vec<Type>) -> bool {
        let mut seen = FxHashSet::default();
        while let Some(ty) = pending.pop() {
            if !seen.insert(self.fingerprint(ty)) {
                continue;
            }
            match self.view(ty) {
                Node::Constructor(Constructor::Ref | Constructor::Array, _) => return true,
                Node::Constructor(Constructor::Function, _) => {}
                Node::Constructor(Constructor::Data(data), arguments) => {
                    let variants = 0..self.data_types[data].variants.len();
                    pending.extend(variants.filter_map(|variant| self.payload(data, variant, &arguments)));
                }
                node => pending.extend(node.children()),
            }
        }
        false
    }
}
