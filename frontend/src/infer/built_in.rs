//! The types and functions that the prelude cannot declare by itself.

use std::rc::Rc;

use super::{Inference, Interface};
use crate::context::{BindingKind, Destination, Meaning, TypeName};
use crate::scope::Namespace;
use crate::source::Span;
use crate::types::kind::Kind;
use crate::types::{Constructor, DataType, GENERIC, Type};

/// What qualifies a name of the prelude, as in OCaml.
pub const PRELUDE_NAME: &str = "Stdlib";
const FORMATS_NAME: &str = "Printf";

impl Inference {
    pub(super) fn declare_built_ins(&mut self, span: Span) {
        let scalars = [
            ("unit", Type::UNIT),
            ("int", Type::INT),
            ("float", Type::FLOAT),
            ("bool", Type::BOOL),
            ("char", Type::CHAR),
            ("string", Type::STRING),
        ];
        for (name, body) in scalars {
            self.declare_type(name, Vec::new(), body);
        }
        let item = self.context.store.variable(Kind::Type, GENERIC);
        for (name, constructor) in
            [("array", Constructor::Array), ("ref", Constructor::Ref), ("list", Constructor::Data(self.list))]
        {
            let body = self.context.store.constructor(constructor, &[item]);
            self.declare_type(name, vec![item], body);
        }
        let list = self.list_of(item);
        let pair = self.context.store.constructor(Constructor::Tuple, &[item, list]);
        let variants = vec![("[]".into(), None), ("::".into(), Some(pair))];
        self.context.store.data_types.push(DataType {
            name: "list".into(),
            qualifier: None,
            span,
            parameters: vec![item],
            variants,
            is_private: false,
        });
        self.define(Namespace::Constructor, &"::".into(), Meaning::Constructor(self.list, 1));

        let logical = self.context.store.curried(&[Type::BOOL, Type::BOOL], Type::BOOL);
        let functions = [
            ("&&", BindingKind::ShortCircuit { decides_on: false }, logical),
            ("||", BindingKind::ShortCircuit { decides_on: true }, logical),
            ("or", BindingKind::ShortCircuit { decides_on: true }, logical),
            ("printf", BindingKind::Format(Destination::StandardOutput), Type::ERROR),
            ("eprintf", BindingKind::Format(Destination::StandardError), Type::ERROR),
            ("sprintf", BindingKind::Format(Destination::String), Type::ERROR),
        ];
        for (name, kind, ty) in functions {
            let binding = self.context.new_binding(name.into(), span, kind, ty);
            self.bind(binding);
        }
    }

    fn declare_type(&mut self, name: &str, parameters: Vec<Type>, body: Type) {
        self.define(
            Namespace::Type,
            &name.into(),
            Meaning::Type(Rc::new(TypeName { parameters, body, is_alias: false })),
        );
    }

    pub(super) fn list_of(&mut self, item: Type) -> Type {
        self.context.store.constructor(Constructor::Data(self.list), &[item])
    }

    /// The modules that have no file of their own.
    pub fn built_in_module(&self, name: &str) -> Option<Rc<Interface>> {
        let prelude = self.interfaces.first()?;
        if name != FORMATS_NAME {
            return (name == PRELUDE_NAME).then(|| prelude.clone());
        }
        let mut formats = Interface::new(name.into(), prelude.file, prelude.author);
        for (namespace, name, meaning) in prelude.exports() {
            if meaning
                .binding()
                .is_some_and(|binding| matches!(self.context.bindings[binding].kind, BindingKind::Format(_)))
            {
                formats.export(*namespace, name, meaning.clone());
            }
        }
        Some(Rc::new(formats))
    }
}
