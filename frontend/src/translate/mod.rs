//! The dictionary-passing translation: from the typed tree, with every constraint settled, to the core IR.
//!
//! A binding that keeps constraints gains one parameter for each, and a use of it passes what solved them there.

mod declaration;
mod reference;
mod types;

use cranelift_entity::{PrimaryMap, SecondaryMap, packed_option::PackedOption};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::context::{BindingId, BindingKind, ConstraintId, Context, Outcome};
use crate::core_ir::{self as core, ExpressionKind as Core, Name, Program, TypeId, VariableId};
use crate::infer::Inference;
use crate::source::{FileId, Span};
use crate::typed::{Arm, Expression, ExpressionKind as Typed, Pattern};
use crate::types::Type;

/// The program must be free of errors.
pub fn translate(inference: &mut Inference) -> Program {
    let declarations = std::mem::take(&mut inference.declarations);
    // The prelude comes first and the program last; the names of neither are qualified.
    let imported = &inference.interfaces[1..inference.interfaces.len() - 1];
    let shared_goal = |constraint: &crate::context::Constraint| {
        if let Outcome::SameAs(goal) = constraint.outcome { Some(goal) } else { None }
    };
    let mut translator = Translator {
        module_names: imported.iter().map(|module| (module.file, module.name.clone())).collect(),
        shared_goals: inference.context.constraints.values().filter_map(shared_goal).collect(),
        context: &mut inference.context,
        program: Program {
            types: Default::default(),
            data_types: PrimaryMap::new(),
            list: inference.list,
            variables: PrimaryMap::new(),
            declarations: Vec::new(),
        },
        variables: SecondaryMap::new(),
        types: SecondaryMap::new(),
        values: FxHashSet::default(),
        primitives: FxHashMap::default(),
        delayed: FxHashSet::default(),
    };
    translator.data_types();
    translator.program.declarations = translator.declarations(declarations);
    translator.program
}

struct Translator<'a> {
    context: &'a mut Context,
    program: Program,
    module_names: FxHashMap<FileId, Name>,
    /// The goals whose solution other goals share.
    shared_goals: FxHashSet<ConstraintId>,
    /// The latest variable made for each binding. The members of a recursive part each bind its dictionary anew.
    variables: SecondaryMap<BindingId, PackedOption<VariableId>>,
    types: SecondaryMap<Type, PackedOption<TypeId>>,
    /// The constrained bindings that do nothing when they are given their dictionary.
    values: FxHashSet<BindingId>,
    /// The bindings that only give a primitive another name.
    primitives: FxHashMap<BindingId, BindingKind>,
    /// The recursive values, such as `let rec ones = Cons (1, fun () -> ones)`. Only functions are recursive in the
    /// core IR, so these take `()` and are built at each use, which no program can tell.
    delayed: FxHashSet<BindingId>,
}

impl Translator<'_> {
    /// Makes the variable for a binding, with the type of its body.
    fn declare(&mut self, id: BindingId) -> VariableId {
        let binding = &self.context.bindings[id];
        let module = self.module_names.get(&binding.span.file).filter(|_| binding.is_top_level);
        let name = module.map_or_else(
            || binding.name.clone(),
            |module| format!("{module}.{}", crate::syntax::written(&binding.name)).into(),
        );
        let ty = self.ty(binding.scheme.ty);
        let variable = self.new_variable(name, ty);
        self.variables[id] = variable.into();
        variable
    }

    fn new_variable(&mut self, name: Name, ty: TypeId) -> VariableId {
        self.program.variables.push(core::Variable { name, type_parameters: Vec::new(), ty })
    }

    fn variable(&self, binding: BindingId) -> VariableId {
        self.variables[binding].expect("a binding is declared before it is used")
    }

    /// A use of a variable at its own type parameters.
    fn use_of(&mut self, variable: VariableId, span: Span) -> core::Expression {
        let Program { variables, types, .. } = &mut self.program;
        let arguments =
            variables[variable].type_parameters.iter().map(|&parameter| types.variable(parameter)).collect();
        core::Expression { kind: Core::Variable(variable, arguments), ty: variables[variable].ty, span }
    }

    fn boxed(&mut self, expression: Expression) -> Box<core::Expression> {
        Box::new(self.expression(expression))
    }

    fn all(&mut self, expressions: Vec<Expression>) -> Vec<core::Expression> {
        expressions.into_iter().map(|expression| self.expression(expression)).collect()
    }

    fn expression(&mut self, Expression { kind, ty, span }: Expression) -> core::Expression {
        let kind = match kind {
            Typed::Literal(literal) => Core::Literal(literal),
            Typed::Variable(binding) => Core::Variable(self.variable(binding), Vec::new()),
            Typed::Reference(_) | Typed::Constraint(_) => {
                return self.call(Expression { kind, ty, span }, Vec::new(), ty, span);
            }
            Typed::Apply(function, arguments) => return self.call(*function, arguments, ty, span),
            Typed::Lambda(parameters, body) => Core::Lambda(
                parameters.into_iter().map(|parameter| self.declare(parameter)).collect(),
                self.boxed(*body),
            ),
            Typed::Primitive(primitive, arguments) => Core::Primitive(primitive, self.all(arguments)),
            Typed::Let(declarations, body) => Core::Let(self.declarations(declarations), self.boxed(*body)),
            Typed::If(parts) => self.conditional(*parts),
            Typed::Match(scrutinee, arms) => {
                Core::Match(self.boxed(*scrutinee), arms.into_iter().map(|arm| self.arm(arm)).collect())
            }
            Typed::While(parts) => {
                let [condition, body] = parts.map(|part| self.boxed(part));
                Core::While(condition, body)
            }
            Typed::For(counter, ascending, parts) => self.for_loop(counter, ascending, *parts),
            Typed::Tuple(items) => Core::Tuple(self.all(items)),
            Typed::List(items) => Core::List(self.all(items)),
            Typed::Array(items) => Core::Array(self.all(items)),
            Typed::Construct(index, payload) => Core::Construct(index, payload.map(|payload| self.boxed(*payload))),
            Typed::Record(fields, base) => {
                let fields = fields.into_iter().map(|(label, value)| (label, self.expression(value))).collect();
                Core::Record(fields, base.map(|base| self.boxed(*base)))
            }
            Typed::Select(record, label) => Core::Select(self.boxed(*record), label),
            Typed::Restrict(record, label) => Core::Restrict(self.boxed(*record), label),
            Typed::Invalid => unreachable!("a program with errors is not translated"),
        };
        core::Expression { kind, ty: self.ty(ty), span }
    }

    fn conditional(&mut self, parts: [Expression; 3]) -> Core {
        let [condition, consequence, alternative] = parts.map(|part| self.boxed(part));
        Core::If(condition, consequence, alternative)
    }

    fn for_loop(&mut self, counter: BindingId, ascending: bool, parts: [Expression; 3]) -> Core {
        let counter = self.declare(counter);
        let [first, last, body] = parts.map(|part| self.expression(part));
        Core::For(Box::new(core::ForLoop { counter, first, last, ascending, body }))
    }

    fn arm(&mut self, Arm { pattern, guard, body }: Arm) -> core::Arm {
        core::Arm {
            pattern: self.binding_pattern(&pattern),
            guard: guard.map(|guard| self.expression(guard)),
            body: self.expression(body),
        }
    }

    fn binding_pattern(&mut self, pattern: &Pattern) -> core::Pattern {
        let mut bindings = Vec::new();
        pattern.variables(&mut bindings);
        bindings.into_iter().for_each(|binding| _ = self.declare(binding));
        translate_pattern(pattern, &|binding| Some(self.variable(binding)))
    }
}

/// A binding that has no variable is left out.
fn translate_pattern(pattern: &Pattern, variable: &dyn Fn(BindingId) -> Option<VariableId>) -> core::Pattern {
    let one = |pattern| translate_pattern(pattern, variable);
    let all = |patterns: &[Pattern]| patterns.iter().map(|pattern| translate_pattern(pattern, variable)).collect();
    let bind = |binding, inner| match variable(binding) {
        Some(variable) => core::Pattern::Bind(variable, Box::new(inner)),
        None => inner,
    };
    match pattern {
        Pattern::Wildcard => core::Pattern::Wildcard,
        Pattern::Bind(binding, inner) => bind(*binding, one(inner)),
        Pattern::Literal(literal) => core::Pattern::Literal(literal.clone()),
        Pattern::CharRange(first, last) => core::Pattern::CharRange(*first, *last),
        Pattern::Tuple(items) => core::Pattern::Tuple(all(items)),
        Pattern::Array(items) => core::Pattern::Array(all(items)),
        Pattern::Construct(_, index, payload) => {
            core::Pattern::Construct(*index, payload.as_ref().map(|payload| Box::new(one(payload))))
        }
        Pattern::Record(fields, rest) => {
            let fields = fields.iter().map(|(label, field)| (label.clone(), one(field))).collect();
            core::Pattern::Record(fields, rest.map(|rest| Box::new(bind(rest, core::Pattern::Wildcard))))
        }
        Pattern::Or(alternatives) => core::Pattern::Or(all(alternatives)),
    }
}
