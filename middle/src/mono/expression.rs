//! Expressions and control flow.

use lwc_frontend::core_ir::{Declaration, Expression, ExpressionKind, ForLoop, Literal, Pattern};

use super::Translator;
use super::templates::Binding;
use crate::ir::{Atom, Block, Comparison, INT, IntOperation};

/// Where the value of an expression goes.
#[derive(Clone, Copy)]
pub enum Destination {
    Return,
    /// To the block's one parameter.
    Jump(Block),
    /// A condition goes to one block or the other, and is never held as a value.
    Branch {
        yes: Block,
        no: Block,
    },
}

impl<'a> Translator<'_, 'a> {
    pub fn value(&mut self, expression: &'a Expression) -> Atom {
        self.mono.copied += usize::from(self.is_copy);
        let ty = self.ground(expression.ty);
        let value = match &expression.kind {
            ExpressionKind::Literal(literal) => self.literal(literal),
            ExpressionKind::Variable(..) | ExpressionKind::Lambda(..) | ExpressionKind::Apply(..) => {
                let call = self.call(expression);
                self.finish_call(call)
            }
            ExpressionKind::Primitive(primitive, arguments) => self.primitive(*primitive, arguments, expression),
            ExpressionKind::Let(declarations, body) => {
                declarations.iter().for_each(|declaration| self.declare(declaration));
                self.value(body)
            }
            ExpressionKind::If(..) | ExpressionKind::Match(..) => {
                let ty = self.mono.lower(ty);
                let join = self.builder.block(&[ty]);
                self.deliver(expression, Destination::Jump(join));
                self.builder.enter(join)[0]
            }
            ExpressionKind::While(condition, body) => self.while_loop(condition, body),
            ExpressionKind::For(for_loop) => self.for_loop(for_loop),
            ExpressionKind::Record(..) if let Some(record) = self.wide_update(expression, ty) => record,
            ExpressionKind::Tuple(_) | ExpressionKind::Record(..) | ExpressionKind::Restrict(..) => {
                let parts = self.parts(expression);
                self.construct(ty, 0, &parts)
            }
            ExpressionKind::List(items) => self.list(items, ty),
            ExpressionKind::Array(items) => self.array(items, ty, expression.span),
            ExpressionKind::Construct(tag, payload) => self.variant(ty, *tag, payload.as_deref()),
            ExpressionKind::Select(record, label) => self.select(record, label),
        };
        if self.mono.types.is_unit(ty) { Atom::UNIT } else { value }
    }

    pub fn values(&mut self, expressions: &'a [Expression]) -> Vec<Atom> {
        expressions.iter().map(|expression| self.value(expression)).collect()
    }

    pub fn literal(&mut self, literal: &Literal) -> Atom {
        match literal {
            Literal::Int(number) => Atom::Int(*number),
            Literal::Float(number) => Atom::float(*number),
            Literal::Bool(truth) => Atom::Int(i64::from(*truth)),
            Literal::Char(byte) => Atom::Int(i64::from(*byte)),
            Literal::String(text) => self.mono.program.statics.string(text),
        }
    }

    /// Ends the current block.
    pub fn deliver(&mut self, expression: &'a Expression, destination: Destination) {
        self.mono.copied += usize::from(self.is_copy);
        match (&expression.kind, destination) {
            (ExpressionKind::Let(declarations, body), _) => {
                declarations.iter().for_each(|declaration| self.declare(declaration));
                self.deliver(body, destination);
            }
            (ExpressionKind::If(condition, consequence, alternative), _) => {
                let (yes, no) = self.condition(condition);
                for (block, branch) in [(yes, consequence), (no, alternative)] {
                    self.builder.enter(block);
                    self.deliver(branch, destination);
                }
            }
            (ExpressionKind::Match(subject, arms), _) => self.match_arms(subject, arms, expression.span, destination),
            (ExpressionKind::Apply(..), Destination::Return) => {
                let call = self.call(expression);
                self.finish_tail_call(call);
            }
            _ => {
                let value = self.value(expression);
                self.send(value, destination);
            }
        }
    }

    fn send(&mut self, value: Atom, destination: Destination) {
        match (destination, value) {
            (Destination::Return, _) => self.builder.give_back(value),
            (Destination::Jump(target), _) => self.builder.jump(target, &[value]),
            (Destination::Branch { yes, no }, Atom::Int(truth)) => {
                self.builder.jump(if truth == 0 { no } else { yes }, &[])
            }
            (Destination::Branch { yes, no }, _) => {
                self.builder.leave_if(value, |builder| builder.jump(yes, &[]));
                self.builder.jump(no, &[]);
            }
        }
    }

    /// Gives the blocks for when the condition is true and for when it is false.
    pub fn condition(&mut self, condition: &'a Expression) -> (Block, Block) {
        if let ExpressionKind::Primitive(..) | ExpressionKind::Apply(..) | ExpressionKind::Variable(..) = condition.kind
        {
            let truth = self.value(condition);
            return self.builder.branch(truth);
        }
        let (yes, no) = (self.builder.block(&[]), self.builder.block(&[]));
        self.deliver(condition, Destination::Branch { yes, no });
        (yes, no)
    }

    pub fn declare(&mut self, declaration: &'a Declaration) {
        match declaration {
            Declaration::Pattern(Pattern::Wildcard, value, _) => _ = self.value(value),
            Declaration::Pattern(pattern, value, span) => self.destructure(pattern, value, *span),
            _ if let Some(members) = self.mono.members(declaration, &self.name_prefix()) => {
                let (template, held) = self.local_template(members);
                self.scope.extend(self.mono.bindings(template, held));
            }
            Declaration::Value(variable, value) => {
                let value = self.value(value);
                self.scope.insert(*variable, Binding::Atom(value));
            }
            Declaration::Recursive(_) => unreachable!("a recursive group is a template"),
        }
    }

    fn while_loop(&mut self, condition: &'a Expression, body: &'a Expression) -> Atom {
        let header = self.builder.block(&[]);
        self.builder.jump(header, &[]);
        self.builder.enter(header);
        let (again, done) = self.condition(condition);
        self.builder.enter(again);
        self.value(body);
        self.builder.jump(header, &[]);
        self.builder.enter(done);
        Atom::UNIT
    }

    /// The counter is tested before it is stepped, so a loop up to `max_int` ends.
    fn for_loop(&mut self, for_loop: &'a ForLoop) -> Atom {
        let (first, last) = (self.value(&for_loop.first), self.value(&for_loop.last));
        let (step, beyond, reached) = match for_loop.ascending {
            true => (1, Comparison::Greater, Comparison::GreaterOrEqual),
            false => (-1, Comparison::Less, Comparison::LessOrEqual),
        };
        let (header, done) = (self.builder.block(&[INT]), self.builder.block(&[]));
        let is_empty = self.builder.compare(beyond, first, last);
        self.builder.leave_if(is_empty, |builder| builder.jump(done, &[]));
        self.builder.jump(header, &[first]);

        let counter = self.builder.enter(header)[0];
        self.scope.insert(for_loop.counter, Binding::Atom(counter));
        self.value(&for_loop.body);
        let is_last = self.builder.compare(reached, counter, last);
        self.builder.leave_if(is_last, |builder| builder.jump(done, &[]));
        let next = self.builder.int(IntOperation::Add, counter, Atom::Int(step));
        self.builder.jump(header, &[next]);
        self.builder.enter(done);
        Atom::UNIT
    }
}
