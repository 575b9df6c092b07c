//! Turns the core IR into instructions: variables become slots, and closures list what they capture.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use indexmap::IndexSet;
use lwc_frontend::core_ir::{
    Arm, Constructor, DataId, Declaration, Expression, ExpressionKind, ForLoop, Pattern, Primitive, Program, Type,
    VariableId,
};
use lwc_frontend::source::Span;

use super::instruction::{Code, ConstructorInfo, Function, Instruction, Label, Place};
use super::value::{ConstructorId, Value};

pub fn flatten(program: &Program) -> Code<'_> {
    let mut constructors = PrimaryMap::new();
    let mut first_constructors = PrimaryMap::<DataId, usize>::new();
    for data_type in program.data_types.values() {
        first_constructors.push(constructors.len());
        let variants = data_type.variants.iter().enumerate();
        constructors.extend(variants.map(|(index, variant)| ConstructorInfo { name: &variant.name, index }));
    }
    let code = Code {
        instructions: Vec::new(),
        labels: PrimaryMap::new(),
        functions: PrimaryMap::new(),
        constructors,
        nil: ConstructorId::new(first_constructors[program.list]),
        cons: ConstructorId::new(first_constructors[program.list] + 1),
        homes: SecondaryMap::new(),
        top_level_slots: 0,
    };
    let frames = vec![Frame::default()];
    let mut flattener = Flattener { program, code, first_constructors, frames, depths: SecondaryMap::new() };
    for declaration in &program.declarations {
        flattener.declaration(declaration);
        flattener.frame().globals = flattener.frame().used;
    }
    flattener.emit(Instruction::Halt);
    Code { top_level_slots: flattener.frame().most_used, ..flattener.code }
}

struct Flattener<'a> {
    program: &'a Program,
    code: Code<'a>,
    first_constructors: PrimaryMap<DataId, usize>,
    /// The top level, then the functions around the current expression.
    frames: Vec<Frame>,
    /// The index in `frames` of each variable's home.
    depths: SecondaryMap<VariableId, usize>,
}

#[derive(Default)]
struct Frame {
    used: usize,
    most_used: usize,
    /// The slots of finished top-level declarations. They never change again, so closures need not capture them.
    globals: usize,
    captured: IndexSet<VariableId>,
}

impl<'a> Flattener<'a> {
    fn declaration(&mut self, declaration: &'a Declaration) {
        match declaration {
            Declaration::Value(variable, value) => {
                self.expression(value, false);
                let slot = self.bind(*variable);
                self.emit(Instruction::Store(slot));
            }
            Declaration::Recursive(group) => {
                self.closures(&group.iter().map(|(variable, lambda)| (Some(*variable), lambda)).collect::<Vec<_>>());
                for (variable, _) in group.iter().rev() {
                    let slot = self.bind(*variable);
                    self.emit(Instruction::Store(slot));
                }
            }
            Declaration::Pattern(Pattern::Wildcard, statement, _) => self.statement(statement),
            Declaration::Pattern(pattern, value, span) => {
                let (subject, mismatch, end) = (self.temporary(value), self.label(), self.label());
                self.test(subject, pattern, mismatch);
                self.emit(Instruction::Jump(end));
                self.place(mismatch);
                self.emit(Instruction::NoMatchingCase(*span));
                self.place(end);
            }
        }
    }

    /// The code leaves the expression's value on the stack or, in tail position, may call a function for it instead.
    fn expression(&mut self, expression: &'a Expression, is_tail: bool) {
        let used = self.frame().used;
        match &expression.kind {
            ExpressionKind::Lambda(..) => self.closures(&[(None, expression)]),
            ExpressionKind::Let(declarations, body) => {
                declarations.iter().for_each(|declaration| self.declaration(declaration));
                self.expression(body, is_tail);
            }
            ExpressionKind::If(condition, then, otherwise) => self.conditional(condition, then, otherwise, is_tail),
            ExpressionKind::Match(subject, arms) => self.cases(subject, arms, expression.span, is_tail),
            ExpressionKind::While(condition, body) => self.while_loop(condition, body),
            ExpressionKind::For(for_loop) => self.for_loop(for_loop, expression.span),
            ExpressionKind::Primitive(Primitive::ArenaLoop, arguments) => self.arena_loop(&arguments[0], &arguments[1]),
            _ => {
                let instruction = self.operation(expression, is_tail);
                self.emit(instruction);
            }
        }
        self.frame().used = used;
    }

    /// Pushes the operands of an expression that is then one instruction.
    fn operation(&mut self, expression: &'a Expression, is_tail: bool) -> Instruction<'a> {
        match &expression.kind {
            ExpressionKind::Literal(literal) => Instruction::Constant(Value::from_literal(literal)),
            ExpressionKind::Variable(variable, _) => Instruction::Load(self.find(*variable)),
            ExpressionKind::Apply(function, arguments) => {
                let count = self.operands([&**function].into_iter().chain(arguments)) - 1;
                if is_tail { Instruction::TailCall(count) } else { Instruction::Call(count) }
            }
            ExpressionKind::Primitive(Primitive::ArenaScope, function) => {
                self.operands(function);
                self.emit(Instruction::Constant(Value::Unit));
                Instruction::Call(1)
            }
            ExpressionKind::Primitive(primitive, arguments) => {
                self.operands(arguments);
                Instruction::Primitive(*primitive, expression.span)
            }
            ExpressionKind::Tuple(items) if items.is_empty() => Instruction::Constant(Value::Unit),
            ExpressionKind::Tuple(items) => Instruction::Tuple(self.operands(items)),
            ExpressionKind::List(items) => Instruction::List(self.operands(items)),
            ExpressionKind::Array(items) => Instruction::Array(self.operands(items)),
            ExpressionKind::Construct(index, payload) => {
                let constructor = self.constructor(expression, *index);
                match self.operands(payload.as_deref()) {
                    0 => Instruction::Constant(Value::Constant(constructor)),
                    _ => Instruction::Construct(constructor),
                }
            }
            ExpressionKind::Record(fields, extended) => {
                self.operands(fields.iter().map(|field| &field.1).chain(extended.as_deref()));
                Instruction::Record { fields, extends: extended.is_some() }
            }
            ExpressionKind::Select(record, label) => {
                self.expression(record, false);
                Instruction::Select(label)
            }
            ExpressionKind::Restrict(record, label) => {
                self.expression(record, false);
                Instruction::Restrict(label)
            }
            _ => unreachable!("control flow takes several instructions"),
        }
    }

    fn operands(&mut self, operands: impl IntoIterator<Item = &'a Expression>) -> usize {
        operands.into_iter().map(|operand| self.expression(operand, false)).count()
    }

    fn statement(&mut self, statement: &'a Expression) {
        self.expression(statement, false);
        self.emit(Instruction::Pop);
    }

    fn constructor(&self, variant: &Expression, index: usize) -> ConstructorId {
        match self.program.types[variant.ty] {
            Type::Constructor(Constructor::Data(data), _) => ConstructorId::new(self.first_constructors[data] + index),
            _ => unreachable!("a constructor makes a variant"),
        }
    }

    /// Pushes a closure for each function of a group. The members of a recursive one have names.
    fn closures(&mut self, group: &[(Option<VariableId>, &'a Expression)]) {
        let functions: Vec<_> = group.iter().map(|_| self.code.functions.push(Function::default())).collect();
        self.frames.push(Frame::default());
        for (member, &function) in group.iter().zip(&functions) {
            member.0.into_iter().for_each(|variable| self.settle(variable, Place::Sibling(function)));
        }
        let after = self.label();
        self.emit(Instruction::Jump(after));
        for (member, &function) in group.iter().zip(&functions) {
            self.code.functions[function] = self.function(member.1);
        }
        self.place(after);
        let captured = self.frames.pop().expect("the group has a frame").captured;
        for &variable in &captured {
            let place = self.find(variable);
            self.emit(Instruction::Load(place));
        }
        if let Some(&first) = functions.first() {
            self.emit(Instruction::Closures { first, members: group.len(), captured: captured.len() });
        }
    }

    fn function(&mut self, lambda: &'a Expression) -> Function {
        let ExpressionKind::Lambda(parameters, body) = &lambda.kind else { unreachable!("only functions recur") };
        (self.frame().used, self.frame().most_used) = (0, 0);
        let entry = self.code.instructions.len();
        parameters.iter().for_each(|&parameter| _ = self.bind(parameter));
        self.expression(body, true);
        self.emit(Instruction::Return);
        Function { entry, arity: parameters.len(), slots: self.frame().most_used }
    }

    fn conditional(
        &mut self,
        condition: &'a Expression,
        then: &'a Expression,
        otherwise: &'a Expression,
        is_tail: bool,
    ) {
        let (if_false, end) = (self.label(), self.label());
        self.jump_unless(condition, if_false);
        self.expression(then, is_tail);
        self.emit(Instruction::Jump(end));
        self.place(if_false);
        self.expression(otherwise, is_tail);
        self.place(end);
    }

    fn cases(&mut self, subject: &'a Expression, arms: &'a [Arm], span: Span, is_tail: bool) {
        let (subject, end) = (self.temporary(subject), self.label());
        for arm in arms {
            let next = self.label();
            self.test(subject, &arm.pattern, next);
            arm.guard.iter().for_each(|guard| self.jump_unless(guard, next));
            self.expression(&arm.body, is_tail);
            self.emit(Instruction::Jump(end));
            self.place(next);
            self.frame().used = subject + 1;
        }
        self.emit(Instruction::NoMatchingCase(span));
        self.place(end);
    }

    fn test(&mut self, subject: usize, pattern: &'a Pattern, mismatch: Label) {
        self.bind_all(pattern);
        self.emit(Instruction::Match(subject, pattern, mismatch));
    }

    fn bind_all(&mut self, pattern: &Pattern) {
        match pattern {
            Pattern::Wildcard | Pattern::Literal(_) | Pattern::CharRange(..) => {}
            Pattern::Bind(variable, inner) => {
                self.bind(*variable);
                self.bind_all(inner);
            }
            Pattern::Tuple(items) | Pattern::Array(items) => items.iter().for_each(|item| self.bind_all(item)),
            Pattern::Construct(_, payload) => payload.iter().for_each(|payload| self.bind_all(payload)),
            Pattern::Record(fields, rest) => {
                fields.iter().map(|field| &field.1).chain(rest.as_deref()).for_each(|part| self.bind_all(part));
            }
            Pattern::Or(alternatives) => self.bind_all(&alternatives[0]),
        }
    }

    /// Repeats `body`, which leaves by jumping to the label that it is given. Then pushes `result`.
    fn repeat(&mut self, result: Instruction<'a>, body: impl FnOnce(&mut Self, Label)) {
        let (start, end) = (self.label(), self.label());
        self.place(start);
        body(self, end);
        self.emit(Instruction::Jump(start));
        self.place(end);
        self.emit(result);
    }

    fn while_loop(&mut self, condition: &'a Expression, body: &'a Expression) {
        self.repeat(Instruction::Constant(Value::Unit), |this, end| {
            this.jump_unless(condition, end);
            this.statement(body);
        });
    }

    /// The counter is compared with the last value before it steps, so that a loop up to `max_int` ends.
    fn for_loop(&mut self, for_loop: &'a ForLoop, span: Span) {
        use Instruction::{Constant, JumpUnless, Load, Store};
        let (counter, last) = (self.temporary(&for_loop.first), self.temporary(&for_loop.last));
        self.settle(for_loop.counter, Place::Local(counter));
        let (in_range, step) =
            if for_loop.ascending { (Primitive::LessOrEqual, 1) } else { (Primitive::GreaterOrEqual, -1) };
        let primitive = |primitive| Instruction::Primitive(primitive, span);
        let leave_unless = |comparison, end| {
            [Load(Place::Local(counter)), Load(Place::Local(last)), primitive(comparison), JumpUnless(end)]
        };
        self.repeat(Constant(Value::Unit), |this, end| {
            this.code.instructions.extend(leave_unless(in_range, end));
            this.statement(&for_loop.body);
            this.code.instructions.extend(leave_unless(Primitive::NotEqual, end));
            let advance =
                [Load(Place::Local(counter)), Constant(Value::Int(step)), primitive(Primitive::Add), Store(counter)];
            this.code.instructions.extend(advance);
        });
    }

    fn arena_loop(&mut self, step: &'a Expression, initial: &'a Expression) {
        use Instruction::{Call, Load, Payload, Store};
        let (step, state, next) = (self.temporary(step), self.temporary(initial), self.new_slot());
        self.repeat(Load(Place::Local(state)), |this, end| {
            let call = [Load(Place::Local(step)), Load(Place::Local(state)), Call(1), Store(next)];
            this.code.instructions.extend(call.into_iter().chain([Payload(next, end), Store(state)]));
        });
    }

    fn jump_unless(&mut self, condition: &'a Expression, target: Label) {
        self.expression(condition, false);
        self.emit(Instruction::JumpUnless(target));
    }

    /// Evaluates an expression into a new slot.
    fn temporary(&mut self, value: &'a Expression) -> usize {
        self.expression(value, false);
        let slot = self.new_slot();
        self.emit(Instruction::Store(slot));
        slot
    }

    fn new_slot(&mut self) -> usize {
        let frame = self.frame();
        frame.used += 1;
        frame.most_used = frame.most_used.max(frame.used);
        frame.used - 1
    }

    fn bind(&mut self, variable: VariableId) -> usize {
        let slot = self.new_slot();
        self.settle(variable, Place::Local(slot));
        slot
    }

    fn settle(&mut self, variable: VariableId, home: Place) {
        self.code.homes[variable] = home;
        self.depths[variable] = self.frames.len() - 1;
    }

    /// Where the current function finds a variable, which it captures if it must.
    fn find(&mut self, variable: VariableId) -> Place {
        match (self.code.homes[variable], self.depths[variable]) {
            (home, depth) if depth == self.frames.len() - 1 => home,
            (Place::Local(slot), 0) if slot < self.frames[0].globals => Place::Global(slot),
            _ => Place::Captured(self.frame().captured.insert_full(variable).0),
        }
    }

    fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the top level has a frame")
    }

    fn label(&mut self) -> Label {
        self.code.labels.push(usize::MAX)
    }

    fn place(&mut self, label: Label) {
        self.code.labels[label] = self.code.instructions.len();
    }

    fn emit(&mut self, instruction: Instruction<'a>) {
        self.code.instructions.push(instruction);
    }
}
