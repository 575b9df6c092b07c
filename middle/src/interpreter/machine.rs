//! The stack machine: runs instructions, and makes calls without using Rust's stack.
//!
//! A running function's part of the stack is its closure, its slots from `base` on, and then its operands.

use std::rc::Rc;

use cranelift_entity::EntityRef;
use lwc_runtime::failure::Failure;

use super::instruction::{Code, Instruction, Place};
use super::system::System;
use super::value::{FunctionId, Items, Value};
use super::{Stop, pattern, primitive};

/// Frames here are larger than compiled ones, so this is twice their limit.
const STACK_BYTES: usize = 2 << 30;

/// What to do with the result of a call.
enum Continuation {
    Resume {
        next: u32,
        base: u32,
    },
    /// The call had this many arguments to spare, which wait on the stack for the function that it returns.
    Apply(u32),
}

pub struct Machine<'a> {
    code: &'a Code<'a>,
    system: &'a mut System,
    stack: Vec<Value>,
    continuations: Vec<Continuation>,
    next: usize,
    base: usize,
}

impl<'a> Machine<'a> {
    pub fn new(code: &'a Code, system: &'a mut System) -> Self {
        let stack = vec![Value::Unit; code.top_level_slots];
        Self { code, system, stack, continuations: Vec::new(), next: 0, base: 0 }
    }

    pub fn run(mut self) -> Result<(), Stop> {
        let code = self.code;
        loop {
            let instruction = &code.instructions[self.next];
            self.next += 1;
            match *instruction {
                Instruction::Constant(ref value) => self.stack.push(value.clone()),
                Instruction::Load(place) => self.stack.push(self.load(place)),
                Instruction::Store(slot) => self.stack[self.base + slot] = self.pop(),
                Instruction::Pop => drop(self.pop()),
                Instruction::Jump(label) => {
                    self.system.heap_limit.check(None)?;
                    self.next = code.labels[label];
                }
                Instruction::JumpUnless(label) => {
                    if !self.pop().bool() {
                        self.next = code.labels[label];
                    }
                }
                Instruction::Match(slot, pattern, mismatch) => {
                    let subject = self.load(Place::Local(slot));
                    if !pattern::matches(code, pattern, &subject, &mut self.stack[self.base..]) {
                        self.next = code.labels[mismatch];
                    }
                }
                Instruction::Payload(slot, otherwise) => match &self.stack[self.base + slot] {
                    Value::Variant(_, items) => self.stack.push(Value::payload(items)),
                    _ => self.next = code.labels[otherwise],
                },
                Instruction::NoMatchingCase(span) => return Err(Stop::at(Failure::NoMatchingCase, span)),
                Instruction::Closures { first, members, captured } => {
                    let captured = self.pop_items(captured);
                    let functions = (first.index()..first.index() + members).map(FunctionId::new);
                    self.stack.extend(functions.map(|function| Value::Closure(function, captured.clone())));
                }
                Instruction::Call(count) => {
                    self.continuations.push(Continuation::Resume { next: self.next as u32, base: self.base as u32 });
                    self.apply(count)?;
                }
                Instruction::TailCall(count) => {
                    self.stack.drain(self.base - 1..self.stack.len() - count - 1);
                    self.apply(count)?;
                }
                Instruction::Return => {
                    let result = self.pop();
                    self.stack.truncate(self.base - 1);
                    if let Some(count) = self.deliver(result) {
                        self.apply(count)?;
                    }
                }
                Instruction::Halt => return Ok(()),
                Instruction::Primitive(primitive, span) => {
                    let first = self.stack.len() - primitive.arity();
                    let result = primitive::apply(primitive, &self.stack[first..], span, code, self.system)?;
                    self.stack.truncate(first);
                    self.stack.push(result);
                }
                _ => {
                    let value = self.data(instruction);
                    self.stack.push(value);
                }
            }
        }
    }

    /// Builds or takes apart a piece of data.
    fn data(&mut self, instruction: &Instruction) -> Value {
        match *instruction {
            Instruction::Tuple(count) => Value::Tuple(self.pop_items(count)),
            Instruction::Array(count) => Value::Array(self.pop_items(count)),
            Instruction::List(count) => (0..count).fold(Value::Constant(self.code.nil), |tail, _| {
                Value::Variant(self.code.cons, Items::new([self.pop(), tail]))
            }),
            Instruction::Construct(constructor) => Value::construct(constructor, self.pop()),
            Instruction::Record { fields, extends } => {
                let older = if extends { self.pop().record().fields() } else { Vec::new() };
                let values = self.stack.drain(self.stack.len() - fields.len()..);
                Value::from_fields(fields.iter().map(|field| field.0.clone()).zip(values).chain(older).collect())
            }
            Instruction::Select(label) => {
                let value = self.pop();
                value.record().values.get()[value.record().position(label)].clone()
            }
            Instruction::Restrict(label) => {
                let value = self.pop();
                let mut fields = value.record().fields();
                fields.remove(value.record().position(label));
                Value::from_fields(fields)
            }
            _ => unreachable!("`run` has the other instructions"),
        }
    }

    fn load(&self, place: Place) -> Value {
        match place {
            Place::Local(slot) => self.stack[self.base + slot].clone(),
            Place::Global(slot) => self.stack[slot].clone(),
            Place::Captured(index) => self.captured().get()[index].clone(),
            Place::Sibling(function) => Value::Closure(function, self.captured().clone()),
        }
    }

    fn captured(&self) -> &Rc<Items> {
        match &self.stack[self.base - 1] {
            Value::Closure(_, captured) => captured,
            _ => unreachable!("a frame starts with its closure"),
        }
    }

    /// Applies the function that lies beneath `count` arguments, for the newest continuation.
    fn apply(&mut self, mut count: usize) -> Result<(), Failure<'static>> {
        loop {
            let callee = self.stack.len() - count - 1;
            let function = match &self.stack[callee] {
                Value::Closure(function, _) => self.code.functions[*function],
                Value::Partial(items) => {
                    let items = items.clone();
                    count += items.get().len() - 1;
                    self.stack.splice(callee..=callee, items.get().iter().cloned());
                    continue;
                }
                _ => unreachable!("the checked program calls only functions"),
            };
            if count < function.arity {
                let partial = Value::Partial(self.pop_items(count + 1));
                let Some(waiting) = self.deliver(partial) else { return Ok(()) };
                count = waiting;
                continue;
            }
            if count > function.arity {
                self.stack[callee..].rotate_left(function.arity + 1);
                self.continuations.push(Continuation::Apply((count - function.arity) as u32));
            }
            (self.next, self.base) = (function.entry, self.stack.len() - function.arity);
            self.stack.resize_with(self.base + function.slots, Value::default);
            return self.check_limits();
        }
    }

    /// Gives a result to the newest continuation. If that is to apply it, returns the number of arguments.
    fn deliver(&mut self, result: Value) -> Option<usize> {
        match self.continuations.pop().expect("a function has a caller") {
            Continuation::Resume { next, base } => {
                (self.next, self.base) = (next as usize, base as usize);
                self.stack.push(result);
                None
            }
            Continuation::Apply(count) => {
                self.stack.insert(self.stack.len() - count as usize, result);
                Some(count as usize)
            }
        }
    }

    fn check_limits(&self) -> Result<(), Failure<'static>> {
        if size_of_val(&self.stack[..]) + size_of_val(&self.continuations[..]) > STACK_BYTES {
            return Err(Failure::StackOverflow);
        }
        self.system.heap_limit.check(None)
    }

    fn pop(&mut self) -> Value {
        self.stack.pop().expect("an instruction finds its operands")
    }

    fn pop_items(&mut self, count: usize) -> Rc<Items> {
        Items::new(self.stack.drain(self.stack.len() - count..))
    }
}
