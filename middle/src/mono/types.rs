//! From core types to *ground* core types, which have no variables, and from those to how values are held.

use std::rc::Rc;

use cranelift_entity::PrimaryMap;
use lwc_frontend::core_ir::{self as core, Constructor, DataId, DataType, Kind, Name, Substitution, TypeVariable};
use rustc_hash::{FxHashMap, FxHashSet};

use super::runaway::{Excess, TYPE_LIMIT};
use crate::ir::{FLOAT, INT, STRING, Type, TypeId, Types, Variant};

#[derive(Clone, Copy, Default)]
pub struct SubstitutionId(usize);

/// A variant of a ground type. A tuple or a record counts as a type with one variant.
#[derive(Clone)]
pub struct Case {
    pub name: Name,
    pub payload: Option<core::TypeId>,
    /// Whether the payload was declared as a tuple or a record, whose parts are then the variant's own fields.
    pub flattened: bool,
    pub fields: Vec<core::TypeId>,
}

pub struct Lowering<'a> {
    pub core: &'a mut core::Types,
    data_types: &'a PrimaryMap<DataId, DataType>,
    pub list: DataId,
    substitutions: Vec<(Vec<(TypeVariable, core::TypeId)>, Substitution)>,
    /// Stands for every constructor variable that nothing fixes. No value of such a type is ever made.
    phantom: TypeVariable,
    defaulted: FxHashMap<core::TypeId, core::TypeId>,
    cases: FxHashMap<core::TypeId, Rc<[Case]>>,
    lowered: FxHashMap<core::TypeId, TypeId>,
    /// The types that count towards [`TYPE_LIMIT`].
    instances: usize,
}

impl<'a> Lowering<'a> {
    pub fn new(core: &'a mut core::Types, data_types: &'a PrimaryMap<DataId, DataType>, list: DataId) -> Self {
        Self {
            phantom: core.new_variable(Kind::Constructor),
            core,
            data_types,
            list,
            substitutions: vec![Default::default()],
            defaulted: FxHashMap::default(),
            cases: FxHashMap::default(),
            lowered: FxHashMap::default(),
            instances: 0,
        }
    }

    pub fn extend(
        &mut self,
        outer: SubstitutionId,
        variables: &[TypeVariable],
        types: &[core::TypeId],
    ) -> SubstitutionId {
        if variables.is_empty() {
            return outer;
        }
        let mut pairs = self.substitutions[outer.0].0.clone();
        pairs.extend(variables.iter().copied().zip(types.iter().copied()));
        self.substitutions.push((pairs.clone(), Substitution::new(pairs)));
        SubstitutionId(self.substitutions.len() - 1)
    }

    pub fn ground(&mut self, substitution: SubstitutionId, ty: core::TypeId) -> core::TypeId {
        let ty = self.substitutions[substitution.0].1.apply(self.core, ty);
        self.default_variables(ty)
    }

    /// Not always in normal form, so at worst a function gets two copies where one would do.
    pub fn ground_argument(&mut self, substitution: SubstitutionId, ty: core::TypeId) -> core::TypeId {
        let ty = self.substitutions[substitution.0].1.apply_to_argument(self.core, ty);
        self.default_variables(ty)
    }

    /// A variable that nothing fixes becomes `unit` or the empty row.
    fn default_variables(&mut self, ty: core::TypeId) -> core::TypeId {
        if !self.core.has_variables(ty) {
            return ty;
        }
        if let Some(&result) = self.defaulted.get(&ty) {
            return result;
        }
        let result = match self.core[ty].clone() {
            core::Type::Variable(variable, arguments) => match self.core.kind(variable) {
                Kind::Type => self.core.constructor(Constructor::Tuple, Vec::new()),
                Kind::Row => self.core.row(Vec::new(), None),
                Kind::Constructor => {
                    let arguments: Vec<_> = arguments.into_iter().map(|ty| self.default_variables(ty)).collect();
                    let head = self.core.variable(self.phantom);
                    self.core.apply(head, &arguments)
                }
            },
            core::Type::Constructor(constructor, arguments) => {
                let arguments = arguments.into_iter().map(|ty| self.default_variables(ty)).collect();
                self.core.constructor(constructor, arguments)
            }
            core::Type::Row(fields, _) => {
                let fields = fields.into_iter().map(|(label, ty)| (label, self.default_variables(ty))).collect();
                self.core.row(fields, None)
            }
            core::Type::Remainder(..) => ty,
        };
        self.defaulted.insert(ty, result);
        result
    }

    /// A ground type's constructor and its arguments. A phantom type counts as `unit`.
    pub fn head(&self, ty: core::TypeId) -> (Constructor, &[core::TypeId]) {
        match &self.core[ty] {
            core::Type::Constructor(constructor, arguments) => (*constructor, arguments),
            _ => (Constructor::Tuple, &[]),
        }
    }

    /// The type of a list with the same items as this array.
    pub fn list_of_items(&mut self, array: core::TypeId) -> core::TypeId {
        let item = self.head(array).1.to_vec();
        self.core.constructor(Constructor::Data(self.list), item)
    }

    pub fn is_unit(&self, ty: core::TypeId) -> bool {
        matches!(self.head(ty), (Constructor::Tuple, []))
    }

    /// A record's fields in the order in which they are held; nothing for any other type.
    pub fn row(&self, ty: core::TypeId) -> &[(Name, core::TypeId)] {
        match self.head(ty) {
            (Constructor::Record, &[row]) => match &self.core[row] {
                core::Type::Row(fields, _) => fields,
                _ => &[],
            },
            _ => &[],
        }
    }

    /// Where a record holds the newest field with this label.
    pub fn field_index(&self, record: core::TypeId, label: &str) -> usize {
        self.row(record).partition_point(|field| &*field.0 < label)
    }

    /// The items of a tuple or the fields of a record.
    pub fn parts(&self, ty: core::TypeId) -> Vec<core::TypeId> {
        match self.head(ty) {
            (Constructor::Tuple, items) => items.to_vec(),
            _ => self.row(ty).iter().map(|field| field.1).collect(),
        }
    }

    pub fn cases(&mut self, ty: core::TypeId) -> Rc<[Case]> {
        if let Some(cases) = self.cases.get(&ty) {
            return cases.clone();
        }
        let cases: Rc<[Case]> = match self.head(ty) {
            (Constructor::Data(data), arguments) => {
                let data = &self.data_types[data];
                let mut substitution =
                    Substitution::new(data.parameters.iter().copied().zip(arguments.iter().copied()));
                data.variants.iter().map(|variant| self.case(variant, &mut substitution)).collect()
            }
            _ => [Case { name: "".into(), payload: Some(ty), flattened: true, fields: self.parts(ty) }].into(),
        };
        self.cases.insert(ty, cases.clone());
        cases
    }

    fn case(&mut self, variant: &core::Variant, substitution: &mut Substitution) -> Case {
        let flattened = variant.payload.is_some_and(|declared| !self.parts(declared).is_empty());
        let payload = variant.payload.map(|declared| substitution.apply(self.core, declared));
        let fields =
            payload.map_or_else(Vec::new, |payload| if flattened { self.parts(payload) } else { vec![payload] });
        Case { name: variant.name.clone(), payload, flattened, fields }
    }

    /// The payload of a type such as `Metres of float`, which has one constructor and is held as that payload alone.
    pub fn wrapped(&mut self, ty: core::TypeId) -> Option<core::TypeId> {
        let Constructor::Data(data) = self.head(ty).0 else { return None };
        let [only] = &self.data_types[data].variants[..] else { return None };
        let case = &self.cases(ty)[0];
        let payload = case.payload.filter(|_| !case.flattened)?;
        // A recursive type needs a box somewhere. Every cycle has a member that names itself or a later one.
        let (mut seen, mut pending) = (FxHashSet::default(), vec![only.payload?]);
        while let Some(part) = pending.pop() {
            match &self.core[part] {
                _ if !seen.insert(part) => {}
                core::Type::Constructor(Constructor::Data(named), _) if *named >= data => return None,
                core::Type::Constructor(_, arguments) | core::Type::Variable(_, arguments) => pending.extend(arguments),
                core::Type::Row(fields, _) => pending.extend(fields.iter().map(|field| field.1)),
                core::Type::Remainder(row, _) => pending.push(*row),
            }
        }
        Some(payload)
    }

    pub fn lower(&mut self, types: &mut Types, ground: core::TypeId) -> TypeId {
        if let Some(&ty) = self.lowered.get(&ground) {
            return ty;
        }
        if let (Constructor::Data(data), [_, ..]) = self.head(ground) {
            self.instances += 1;
            if self.instances > TYPE_LIMIT {
                Excess::Types(self.data_types[data].name.clone()).give_up();
            }
        }
        if let Some(payload) = self.wrapped(ground) {
            let ty = self.lower(types, payload);
            self.lowered.insert(ground, ty);
            return ty;
        }
        let (constructor, arguments) = self.head(ground);
        let ty = match (constructor, &arguments.to_vec()[..]) {
            (Constructor::Int | Constructor::Bool | Constructor::Char, _) => INT,
            (Constructor::Float, _) => FLOAT,
            (Constructor::String, _) => STRING,
            (Constructor::Array, &[item]) => {
                let packed = matches!(self.head(item).0, Constructor::Bool | Constructor::Char);
                let item = self.lower(types, item);
                types.intern(Type::Array { item, packed })
            }
            (Constructor::Ref, &[content]) => {
                let content = self.lower(types, content);
                types.intern(Type::Ref(content))
            }
            (Constructor::Function, &[parameter, result]) => {
                let function = Type::Function(self.lower(types, parameter), self.lower(types, result));
                types.intern(function)
            }
            _ if self.cases(ground).iter().all(|case| case.fields.is_empty()) => INT,
            (Constructor::Data(_), _) => {
                let ty = types.declare_data();
                self.lowered.insert(ground, ty);
                let variants = self.variants(types, ground);
                types.define_data(ty, variants);
                ty
            }
            _ => {
                let variants = self.variants(types, ground);
                types.intern(Type::Data(variants))
            }
        };
        self.lowered.insert(ground, ty);
        ty
    }

    fn variants(&mut self, types: &mut Types, ground: core::TypeId) -> Vec<Variant> {
        let cases = self.cases(ground);
        let variant = |case: &Case| {
            let row = case.payload.filter(|_| case.flattened).map_or(&[][..], |payload| self.row(payload));
            let labels = row.iter().map(|field| field.0.clone()).collect();
            let fields = case.fields.iter().map(|&field| self.lower(types, field)).collect();
            Variant { name: case.name.clone(), labels, fields }
        };
        cases.iter().map(variant).collect()
    }
}
