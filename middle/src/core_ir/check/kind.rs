//! Checks that types are well formed, and the definitions of variant types.

use lwc_frontend::core_ir::{Constructor, Kind, Substitution, Type, TypeId};

use super::{Checked, Checker};

impl Checker<'_> {
    pub(super) fn data_types(&mut self) -> Checked {
        for data_type in self.data_types.values() {
            data_type.parameters.iter().for_each(|&parameter| _ = self.generalised.insert(parameter));
            for payload in data_type.variants.iter().filter_map(|variant| variant.payload) {
                self.proper_type(payload).map_err(|fault| format!("{fault}\n  in the type `{}`", data_type.name))?;
            }
        }
        self.list_definition()
    }

    fn list_definition(&mut self) -> Checked {
        let list = &self.data_types[self.list];
        if let ([parameter], [nil, cons]) = (&list.parameters[..], &list.variants[..]) {
            let item = self.types.variable(*parameter);
            let tail = self.types.constructor(Constructor::Data(self.list), vec![item]);
            let pair = self.types.constructor(Constructor::Tuple, vec![item, tail]);
            if nil.payload.is_none() && cons.payload == Some(pair) {
                return Ok(());
            }
        }
        Err("the list type is not `[] | (::) of 'a * 'a list`".into())
    }

    /// The type of what the variant with this index holds in a value of type `ty`.
    pub(super) fn payload(&mut self, ty: TypeId, index: usize) -> Checked<Option<TypeId>> {
        let Type::Constructor(Constructor::Data(data), arguments) = &self.types[ty] else {
            return Err(format!("{} is not a variant type", self.type_text(ty)));
        };
        let data_type = &self.data_types[*data];
        let variant =
            data_type.variants.get(index).ok_or_else(|| format!("`{}` has no variant {index}", data_type.name))?;
        let mut substitution = Substitution::new(data_type.parameters.iter().copied().zip(arguments.iter().copied()));
        Ok(variant.payload.map(|payload| substitution.apply(self.types, payload)))
    }

    /// Checks for a type that values can have: neither a row, nor a constructor that lacks arguments.
    pub(super) fn proper_type(&mut self, ty: TypeId) -> Checked {
        self.has_kind(ty, Kind::Type)
    }

    pub(super) fn has_kind(&mut self, ty: TypeId, expected: Kind) -> Checked {
        if !self.may_have_kind(ty, expected) {
            return Err(format!("{} is not of kind {expected:?}", self.type_text(ty)));
        }
        if self.well_kinded.insert(ty) { self.parts(ty) } else { Ok(()) }
    }

    /// The IR does not say how many arguments a constructor variable takes, so an applied one may have either kind.
    fn may_have_kind(&self, ty: TypeId, kind: Kind) -> bool {
        match &self.types[ty] {
            Type::Row(..) | Type::Remainder(..) => kind == Kind::Row,
            Type::Variable(variable, arguments) if arguments.is_empty() => kind == self.types.kind(*variable),
            Type::Variable(variable, _) => kind != Kind::Row && self.types.kind(*variable) == Kind::Constructor,
            Type::Constructor(Constructor::Tuple, items) => {
                kind == Kind::Constructor || kind == Kind::Type && items.len() != 1
            }
            Type::Constructor(constructor, arguments) => match kind {
                Kind::Type => arguments.len() == self.arity(*constructor),
                Kind::Constructor => arguments.len() < self.arity(*constructor),
                Kind::Row => false,
            },
        }
    }

    fn arity(&self, constructor: Constructor) -> usize {
        match constructor {
            Constructor::Array | Constructor::Ref | Constructor::Record => 1,
            Constructor::Function => 2,
            Constructor::Data(data) => self.data_types[data].parameters.len(),
            _ => 0,
        }
    }

    fn parts(&mut self, ty: TypeId) -> Checked {
        match self.types[ty].clone() {
            Type::Constructor(constructor, arguments) => {
                arguments.iter().enumerate().try_for_each(|(index, &argument)| {
                    let kind = match constructor {
                        Constructor::Record => Kind::Row,
                        Constructor::Data(data) => self.types.kind(self.data_types[data].parameters[index]),
                        _ => Kind::Type,
                    };
                    self.has_kind(argument, kind)
                })
            }
            Type::Variable(variable, arguments) => {
                self.mentioned.insert(variable);
                for argument in arguments {
                    let kinds = [Kind::Type, Kind::Row, Kind::Constructor];
                    let kind = kinds.into_iter().find(|&kind| self.may_have_kind(argument, kind));
                    self.has_kind(argument, kind.unwrap_or(Kind::Type))?;
                }
                Ok(())
            }
            Type::Remainder(row, _) => self.has_kind(row, Kind::Row),
            Type::Row(fields, rest) => {
                fields.iter().try_for_each(|field| self.proper_type(field.1))?;
                rest.map_or(Ok(()), |rest| self.has_kind(rest, Kind::Row))
            }
        }
    }
}
