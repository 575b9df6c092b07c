//! Looks ahead through one top-level declaration for the two things that inference needs before it gets there: which
//! members of a `let rec` mention which, and what is rebound between a local binding and each of its uses.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Interface;
use crate::core_ir::Name;
use crate::scope::{Moment, Namespace, Scopes};
use crate::source::Span;
use crate::syntax::ast::{
    Arm, Conversion, Declaration, Expression, ExpressionKind, Group, Identifier, Pattern, Target,
};

#[derive(Default)]
pub struct Usage {
    scopes: Scopes<Binder>,
    /// For each name that a `let` binds: the scope right after it, and the scope of each use.
    uses: FxHashMap<Span, (Moment, Vec<Moment>)>,
    /// For each `let rec`: the members that each member mentions.
    mentions: FxHashMap<Span, Vec<Vec<usize>>>,
}

#[derive(Clone, Copy)]
enum Binder {
    Let(Span),
    /// A member of a `let rec`, seen from inside that group.
    Member {
        group: Span,
        index: usize,
    },
    Other,
}

/// The name under which an `inject` that takes everything is noted.
const EVERY_NAME: &str = "";

impl Usage {
    pub fn of(declaration: &Declaration, imports: &FxHashMap<Name, Option<Rc<Interface>>>) -> Self {
        let mut walk = Walk { usage: Usage::default(), imports };
        walk.declaration(declaration);
        walk.usage
    }

    pub fn take_mentions(&mut self, group: &Group) -> Vec<Vec<usize>> {
        self.mentions.remove(&group.span).expect("every `let rec` has been walked")
    }

    /// Whether a binding is used under a `let over` of this name, an `inject` that takes it or, for an implicit, any
    /// binder of it.
    pub fn is_used_under_rebinding(&self, binding: Span, name: &str, is_implicit: bool) -> bool {
        let Some((bound, uses)) = self.uses.get(&binding) else { return false };
        let rebinders = [
            (Namespace::Instance, name),
            (Namespace::Injected, name),
            (Namespace::Injected, EVERY_NAME),
            (Namespace::Value, name),
        ];
        let rebinders = &rebinders[..3 + usize::from(is_implicit)];
        let is_rebound = |scope, &(namespace, name)| {
            self.scopes.find_at(namespace, name, scope).is_some_and(|entry| entry.since > *bound)
        };
        uses.iter().any(|&scope| rebinders.iter().any(|rebinder| is_rebound(scope, rebinder)))
    }
}

struct Walk<'a> {
    usage: Usage,
    imports: &'a FxHashMap<Name, Option<Rc<Interface>>>,
}

impl Walk<'_> {
    fn add(&mut self, namespace: Namespace, name: &Name, binder: Binder) {
        self.usage.scopes.add(namespace, name, binder);
    }

    fn scoped(&mut self, walk: impl FnOnce(&mut Self)) {
        let outside = self.usage.scopes.mark();
        walk(self);
        self.usage.scopes.leave(outside);
    }

    fn pattern(&mut self, pattern: &Pattern) {
        pattern.each_variable(&mut |variable| self.add(Namespace::Value, &variable.name, Binder::Other));
    }

    fn declaration(&mut self, declaration: &Declaration) {
        match declaration {
            Declaration::Let(group) => self.group(group),
            Declaration::Overload(signatures) => {
                signatures.iter().for_each(|(name, _)| self.add(Namespace::Value, &name.name, Binder::Other))
            }
            Declaration::Open(module) => {
                let exports =
                    self.imports.get(&module.name).into_iter().flatten().flat_map(|interface| interface.exports());
                exports.for_each(|(namespace, name, _)| self.add(*namespace, name, Binder::Other));
            }
            Declaration::Effect(expression) => self.expression(expression),
        }
    }

    fn group(&mut self, group: &Group) {
        self.scoped(|walk| {
            if group.recursive {
                walk.bind_targets(group, |index, _| Binder::Member { group: group.span, index });
                walk.usage.mentions.insert(group.span, Vec::new());
            }
            for binding in &group.bindings {
                walk.usage.mentions.entry(group.span).and_modify(|members| members.push(Vec::new()));
                walk.expression(&binding.body);
            }
        });
        self.bind_targets(group, |_, name| Binder::Let(name.span));
        for binding in &group.bindings {
            if let Target::Name(name) = &binding.target {
                self.usage.uses.insert(name.span, (self.usage.scopes.now(), Vec::new()));
            }
        }
    }

    fn bind_targets(&mut self, group: &Group, binder: impl Fn(usize, &Identifier) -> Binder) {
        for (index, binding) in group.bindings.iter().enumerate() {
            match &binding.target {
                Target::Name(name) => self.add(Namespace::Value, &name.name, binder(index, name)),
                Target::Instance(name) => self.add(Namespace::Instance, &name.name, binder(index, name)),
                Target::Pattern(pattern) => self.pattern(pattern),
            }
        }
    }

    /// Types are not known yet, so an overloaded name mentions every member that is an instance of it.
    fn mention(&mut self, name: &str) {
        let Usage { scopes, uses, mentions } = &mut self.usage;
        let instances = scopes.all_at(Namespace::Instance, name, scopes.now()).take(if mentions.is_empty() {
            0
        } else {
            usize::MAX
        });
        for binder in instances.map(|entry| &entry.meaning).chain(scopes.find(Namespace::Value, name)) {
            match *binder {
                Binder::Let(span) => uses.get_mut(&span).into_iter().for_each(|(_, uses)| uses.push(scopes.now())),
                Binder::Member { group, index } => {
                    mentions
                        .get_mut(&group)
                        .and_then(|members| members.last_mut())
                        .into_iter()
                        .for_each(|current| current.push(index));
                }
                Binder::Other => {}
            }
        }
    }

    fn arms(&mut self, arms: &[Arm]) {
        for arm in arms {
            self.scoped(|walk| {
                walk.pattern(&arm.pattern);
                walk.all(arm.guard.iter().chain([&arm.body]));
            });
        }
    }

    fn inject(&mut self, Conversion { names, operand, .. }: &Conversion) {
        if names.is_empty() {
            self.add(Namespace::Injected, &EVERY_NAME.into(), Binder::Other);
        }
        names.iter().for_each(|name| self.add(Namespace::Injected, &name.name, Binder::Other));
        self.expression(operand);
    }

    fn all<'e>(&mut self, expressions: impl IntoIterator<Item = &'e Expression>) {
        expressions.into_iter().for_each(|expression| self.expression(expression));
    }

    fn expression(&mut self, expression: &Expression) {
        use ExpressionKind::*;
        match &expression.kind {
            Name(path) if path.module.is_none() => self.mention(&path.name),
            Implicit(name) => self.mention(name),
            Literal(_) | Name(_) => {}
            Construct(_, payload) => self.all(payload.as_deref()),
            Lambda(parameters, body) => self.scoped(|walk| {
                parameters.iter().for_each(|parameter| walk.pattern(parameter));
                walk.expression(body);
            }),
            Function(_, arms) => self.arms(arms),
            Apply(function, arguments) => self.all(std::iter::once(&**function).chain(arguments)),
            Block(declarations, body) => self.scoped(|walk| {
                declarations.iter().for_each(|declaration| walk.declaration(declaration));
                walk.expression(body);
            }),
            If(condition, consequence, alternative) => {
                self.all([&**condition, consequence].into_iter().chain(alternative.as_deref()))
            }
            Match(_, scrutinee, arms) => {
                self.expression(scrutinee);
                self.arms(arms);
            }
            While(condition, body) => self.all([&**condition, body]),
            For(parts) => self.scoped(|walk| {
                walk.all([&parts.first, &parts.last]);
                walk.add(Namespace::Value, &parts.counter.name, Binder::Other);
                walk.expression(&parts.body);
            }),
            Assert(inner) | Annotated(inner, _) | Select(inner, _) | Restrict(inner, _) => self.expression(inner),
            Tuple(items) | List(items) | Array(items) | Index(_, items) => self.all(items),
            Record(fields, base) => self.all(fields.iter().map(|field| &field.1).chain(base.as_deref())),
            Update(base, fields) => self.all(std::iter::once(&**base).chain(fields.iter().map(|field| &field.1))),
            Inject(conversion) => self.scoped(|walk| walk.inject(conversion)),
            Eject(conversion) => self.expression(&conversion.operand),
        }
    }
}
