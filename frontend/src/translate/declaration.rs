//! Declarations: type parameters and dictionary parameters.

use super::{Translator, translate_pattern};
use crate::context::BindingKind;
use crate::core_ir::{self as core, ExpressionKind as Core, VariableId};
use crate::typed::{Declaration, DeclarationKind, Definition, Destructuring, ExpressionKind};
use crate::types::Type;

impl Translator<'_> {
    pub(super) fn declarations(&mut self, declarations: Vec<Declaration>) -> Vec<core::Declaration> {
        let mut output = Vec::with_capacity(declarations.len());
        for Declaration { kind, is_value } in declarations {
            match kind {
                DeclarationKind::Value(definition) => {
                    let variable = self.declare_definition(&definition, is_value);
                    output.push(core::Declaration::Value(variable, self.definition(definition)));
                }
                DeclarationKind::Recursive(definitions) => {
                    let is_delayed =
                        |definition: &&Definition| definition.dictionary.is_empty() && !definition.body.is_function();
                    self.delayed.extend(definitions.iter().filter(is_delayed).map(|definition| definition.binding));
                    let variables: Vec<_> =
                        definitions.iter().map(|definition| self.declare_definition(definition, true)).collect();
                    let bodies = definitions.into_iter().map(|definition| self.definition(definition));
                    output.push(core::Declaration::Recursive(variables.into_iter().zip(bodies).collect()));
                }
                DeclarationKind::Pattern(destructuring) if destructuring.quantified.is_empty() => {
                    let Destructuring { pattern, body, span, .. } = *destructuring;
                    let body = self.expression(body);
                    output.push(core::Declaration::Pattern(self.binding_pattern(&pattern), body, span));
                }
                DeclarationKind::Pattern(destructuring) => self.generalised_pattern(*destructuring, &mut output),
            }
        }
        output
    }

    fn declare_definition(
        &mut self,
        Definition { binding, dictionary, body }: &Definition,
        is_value: bool,
    ) -> VariableId {
        let variable = self.declare(*binding);
        let mut entries: Vec<_> =
            dictionary.iter().map(|&entry| self.ty(self.context.bindings[entry].scheme.ty)).collect();
        entries.extend(self.delayed.contains(binding).then(|| self.ty(Type::UNIT)));
        self.program.variables[variable].ty = self.curried(entries.into_iter(), self.program.variables[variable].ty);
        let quantified = self.context.bindings[*binding].scheme.quantified.clone();
        self.program.variables[variable].type_parameters = self.type_variables(&quantified);
        if is_value && !dictionary.is_empty() {
            self.values.insert(*binding);
        }
        // After `let over (/) = (/)`, a division by zero is still reported where the operator is used.
        if let ExpressionKind::Reference(reference) = body.kind
            && let kind @ BindingKind::External(_) =
                self.context.bindings[self.context.references[reference].binding].kind
        {
            self.primitives.insert(*binding, kind);
        }
        variable
    }

    fn definition(&mut self, Definition { binding, dictionary, body }: Definition) -> core::Expression {
        let mut parameters: Vec<_> = dictionary.into_iter().map(|entry| self.declare(entry)).collect();
        if self.delayed.contains(&binding) {
            let unit = self.ty(Type::UNIT);
            parameters.push(self.new_variable("_".into(), unit));
        }
        let body = self.expression(body);
        if parameters.is_empty() {
            return body;
        }
        let span = body.span;
        let body = match body.kind {
            Core::Lambda(own, inner) => {
                parameters.extend(own);
                inner
            }
            _ => Box::new(body),
        };
        core::Expression {
            kind: Core::Lambda(parameters, body),
            ty: self.program.variables[self.variable(binding)].ty,
            span,
        }
    }

    /// Only a variable can have type parameters, so `let (a, b) = e` becomes `let whole = e`, a check that it matches,
    /// and a `match` on `whole` for each name.
    fn generalised_pattern(
        &mut self,
        Destructuring { pattern, body, span, quantified }: Destructuring,
        output: &mut Vec<core::Declaration>,
    ) {
        let type_parameters = self.type_variables(&quantified);
        let body = self.expression(body);
        let whole = self.new_variable("whole".into(), body.ty);
        self.program.variables[whole].type_parameters = type_parameters.clone();
        output.push(core::Declaration::Value(whole, body));

        let types = &mut self.program.types;
        let unconstrained: Vec<_> =
            type_parameters.iter().map(|&parameter| types.new_variable(types.kind(parameter))).collect();
        let unconstrained: Vec<_> = unconstrained.into_iter().map(|variable| types.variable(variable)).collect();
        let ty = core::Substitution::new(type_parameters.iter().copied().zip(unconstrained.clone()))
            .apply(types, self.program.variables[whole].ty);
        let any_instance = core::Expression { kind: Core::Variable(whole, unconstrained), ty, span };
        output.push(core::Declaration::Pattern(translate_pattern(&pattern, &|_| None), any_instance, span));

        let mut bindings = Vec::new();
        pattern.variables(&mut bindings);
        for binding in bindings {
            let part = self.declare(binding);
            let pattern = translate_pattern(&pattern, &|other| (other == binding).then_some(part));
            let arm = core::Arm { pattern, guard: None, body: self.use_of(part, span) };
            let selection = core::Expression {
                ty: arm.body.ty,
                kind: Core::Match(Box::new(self.use_of(whole, span)), vec![arm]),
                span,
            };
            let variable = self.declare(binding);
            self.program.variables[variable].type_parameters = type_parameters.clone();
            output.push(core::Declaration::Value(variable, selection));
        }
    }
}
