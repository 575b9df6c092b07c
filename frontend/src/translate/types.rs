//! From the graph that inference built to interned core types.

use super::Translator;
use crate::core_ir::{self as core, Constructor, TypeId, TypeVariable};
use crate::types::kind::Kind;
use crate::types::{Node, Type};

impl Translator<'_> {
    pub(super) fn data_types(&mut self) {
        for data in self.context.store.data_types.keys() {
            let definition = &self.context.store.data_types[data];
            let name = definition
                .qualifier
                .as_ref()
                .map_or_else(|| definition.name.clone(), |module| format!("{module}.{}", definition.name).into());
            let (parameters, variants) = (definition.parameters.clone(), definition.variants.clone());
            let parameters = self.type_variables(&parameters);
            let variants = variants
                .into_iter()
                .map(|(name, payload)| core::Variant { name, payload: payload.map(|payload| self.ty(payload)) })
                .collect();
            self.program.data_types.push(core::DataType { name, parameters, variants });
        }
    }

    pub(super) fn ty(&mut self, ty: Type) -> TypeId {
        let ty = self.context.store.resolve(ty);
        if let Some(translated) = self.types[ty].expand() {
            return translated;
        }
        let translated = match self.context.store.view(ty) {
            Node::Variable(kind) => {
                let variable = self.program.types.new_variable(match kind {
                    Kind::Row => core::Kind::Row,
                    Kind::Arrow(_) => core::Kind::Constructor,
                    Kind::Type | Kind::Unknown(_) => core::Kind::Type,
                });
                self.program.types.variable(variable)
            }
            Node::Constructor(constructor, arguments) => {
                let arguments = arguments.into_iter().map(|argument| self.ty(argument)).collect();
                self.program.types.constructor(constructor, arguments)
            }
            Node::Apply(head, argument) => {
                let (head, argument) = (self.ty(head), self.ty(argument));
                self.program.types.apply(head, &[argument])
            }
            Node::Row(..) | Node::Remainder(..) | Node::EmptyRow => {
                let (fields, end) = self.context.store.fields(ty);
                let fields = fields.into_iter().map(|(label, field)| (label, self.ty(field))).collect();
                let rest = (end != Type::EMPTY_ROW).then(|| self.ty(end));
                self.program.types.row(fields, rest)
            }
            Node::Link(_) | Node::Error => unreachable!("a program with errors is not translated"),
        };
        self.types[ty] = translated.into();
        translated
    }

    pub(super) fn type_argument(&mut self, ty: Type) -> TypeId {
        let Some((row, omitted)) = self.context.store.as_remainder(ty) else { return self.ty(ty) };
        let row = self.ty(row);
        self.program.types.remainder(row, omitted.to_vec())
    }

    pub(super) fn type_variables(&mut self, variables: &[Type]) -> Vec<TypeVariable> {
        let translate = |&variable: &Type| {
            let ty = self.ty(variable);
            let core::Type::Variable(variable, _) = self.program.types[ty] else {
                unreachable!("a quantified variable is never bound")
            };
            variable
        };
        variables.iter().map(translate).collect()
    }

    pub(super) fn curried(&mut self, parameters: impl DoubleEndedIterator<Item = TypeId>, result: TypeId) -> TypeId {
        parameters.rfold(result, |result, parameter| {
            self.program.types.constructor(Constructor::Function, vec![parameter, result])
        })
    }

    /// The parameter and the result of a function's type.
    pub(super) fn split_function(&self, ty: TypeId) -> (TypeId, TypeId) {
        match &self.program.types[ty] {
            core::Type::Constructor(Constructor::Function, parts) => (parts[0], parts[1]),
            _ => unreachable!("a primitive's type has an arrow for each argument"),
        }
    }
}
