//! The layout of expressions.

use lwc_frontend::core_ir::{
    Arm, Constructor, Declaration, Expression, ExpressionKind, ForLoop, Pattern, Type, TypeId, VariableId,
};
use pretty::DocAllocator;

use super::Precedence::{self, Application, Atom, Infix, Open};
use super::{Doc, Printer, label};
use crate::core_ir::label::is_operator;

impl<'a> Printer<'a> {
    pub(super) fn expression(&mut self, expression: &'a Expression, needed: Precedence) -> Doc<'a> {
        self.depth += 1;
        let form = self.scoped(|printer| printer.form(expression));
        self.depth -= 1;
        self.bracket(form, needed)
    }

    fn expressions(&mut self, expressions: &'a [Expression], needed: Precedence) -> Vec<Doc<'a>> {
        expressions.iter().map(|expression| self.expression(expression, needed)).collect()
    }

    fn form(&mut self, expression: &'a Expression) -> (Doc<'a>, Precedence) {
        match &expression.kind {
            ExpressionKind::Literal(literal) => self.literal(literal),
            ExpressionKind::Variable(variable, arguments) => self.variable(*variable, arguments),
            ExpressionKind::Lambda(parameters, body) => (self.lambda(parameters, body), Open),
            ExpressionKind::Apply(function, arguments) => self.apply(function, arguments),
            ExpressionKind::Primitive(primitive, arguments) => {
                self.application(self.text(format!("%{}", primitive.name())), arguments)
            }
            ExpressionKind::Let(declarations, body) => (self.block(declarations, body), Open),
            ExpressionKind::If(..) => (self.conditional(expression), Open),
            ExpressionKind::Match(subject, arms) => (self.cases(subject, arms), Open),
            ExpressionKind::While(condition, body) => {
                let head = self.text("while ") + self.expression(condition, Open);
                (self.repeat(head, body), Infix)
            }
            ExpressionKind::For(for_loop) => (self.for_loop(for_loop), Infix),
            ExpressionKind::Tuple(items) => self.sequence("(", items, ",", ")"),
            ExpressionKind::List(items) => self.sequence("[", items, ";", "]"),
            ExpressionKind::Array(items) => self.sequence("[|", items, ";", "|]"),
            ExpressionKind::Construct(index, payload) => self.construct(expression.ty, *index, payload.as_deref()),
            ExpressionKind::Record(fields, extended) => {
                let fields = fields.iter().map(|(name, value)| (name, self.expression(value, Open))).collect();
                let extended = extended.as_ref().map(|record| self.expression(record, Infix));
                (self.record(fields, extended), Atom)
            }
            ExpressionKind::Select(record, name) => (self.expression(record, Atom) + "." + label(name), Atom),
            ExpressionKind::Restrict(record, name) => {
                (self.expression(record, Atom) + " \\ " + label(name), Application)
            }
        }
    }

    fn variable(&mut self, variable: VariableId, arguments: &[TypeId]) -> (Doc<'a>, Precedence) {
        let name = self.name(variable);
        let text = arguments.iter().fold(name, |text, &argument| format!("{text} @{}", self.types.atom(argument)));
        (self.text(text), if arguments.is_empty() { Atom } else { Application })
    }

    fn lambda(&mut self, parameters: &[VariableId], body: &'a Expression) -> Doc<'a> {
        let mut head = self.text("fun");
        for &parameter in parameters {
            self.bind(parameter);
            let ty = self.types.text(self.program.variables[parameter].ty);
            head = head + self.arena.softline() + format!("({} : {ty})", self.name(parameter));
        }
        let body = self.expression(body, Open);
        self.hang(self.indent(self.indent(head)) + " ->", body)
    }

    fn apply(&mut self, function: &'a Expression, arguments: &'a [Expression]) -> (Doc<'a>, Precedence) {
        if let (ExpressionKind::Variable(variable, types), [left, right]) = (&function.kind, arguments) {
            let name = &self.program.variables[*variable].name;
            if is_operator(name) && types.is_empty() && self.ordinal_to_show(*variable).is_none() {
                return self.infix(left, name, right);
            }
        }
        let function = self.expression(function, Application);
        self.application(function, arguments)
    }

    fn infix(&mut self, left: &'a Expression, operator: &'a str, right: &'a Expression) -> (Doc<'a>, Precedence) {
        let left = self.expression(left, Application);
        let right = self.expression(right, Application);
        (self.hang(left + " " + operator, right), Infix)
    }

    fn application(&mut self, function: Doc<'a>, arguments: &'a [Expression]) -> (Doc<'a>, Precedence) {
        let arguments = self.expressions(arguments, Atom);
        (self.hang(function, self.arena.intersperse(arguments, self.arena.line())), Application)
    }

    fn construct(&mut self, ty: TypeId, index: usize, payload: Option<&'a Expression>) -> (Doc<'a>, Precedence) {
        let Type::Constructor(Constructor::Data(data), _) = self.program.types[ty] else {
            unreachable!("a constructor makes a variant")
        };
        let name = self.arena.text(label(&self.variant(data, index).name));
        let Some(payload) = payload else { return (name, Atom) };
        match &payload.kind {
            ExpressionKind::Tuple(pair) if data == self.program.list => self.infix(&pair[0], "::", &pair[1]),
            _ => self.application(name, std::slice::from_ref(payload)),
        }
    }

    fn sequence(
        &mut self,
        open: &'a str,
        items: &'a [Expression],
        separator: &'a str,
        close: &'a str,
    ) -> (Doc<'a>, Precedence) {
        let items = self.expressions(items, Infix);
        (self.enclose(open, items, separator, close), Atom)
    }

    fn block(&mut self, declarations: &'a [Declaration], body: &'a Expression) -> Doc<'a> {
        let mut lines = Vec::new();
        for declaration in declarations {
            lines.push(match declaration {
                Declaration::Pattern(Pattern::Wildcard, statement, _) => self.expression(statement, Infix) + ";",
                _ => (self.declaration(declaration) + self.arena.line() + "in").group(),
            });
        }
        // What follows is not indented, so it counts as no deeper.
        lines.push(self.form(body).0);
        self.arena.intersperse(lines, self.arena.hardline())
    }

    /// A chain of `else if` stays at one margin.
    fn conditional(&mut self, mut rest: &'a Expression) -> Doc<'a> {
        let mut branches = Vec::new();
        while let ExpressionKind::If(condition, then, otherwise) = &rest.kind {
            let keyword = if branches.is_empty() { "if " } else { "else if " };
            let (condition, then) = (self.expression(condition, Infix), self.expression(then, Infix));
            branches.push(self.hang(self.text(keyword) + self.indent(condition) + " then", then));
            rest = otherwise;
        }
        let otherwise = self.expression(rest, Open);
        branches.push(self.hang(self.text("else"), otherwise));
        self.arena.intersperse(branches, self.arena.line()).group()
    }

    fn cases(&mut self, subject: &'a Expression, arms: &'a [Arm]) -> Doc<'a> {
        let value = self.expression(subject, Infix);
        let mut lines = vec![self.text("match ") + self.indent(value) + " with"];
        for (index, arm) in arms.iter().enumerate() {
            // Only the last arm can reach to the right without taking the others with it.
            let needed = if index + 1 == arms.len() || !may_end_in_match(&arm.body) { Open } else { Infix };
            lines.push(self.scoped(|printer| printer.arm(arm, subject.ty, needed)));
        }
        self.arena.intersperse(lines, self.arena.hardline())
    }

    fn arm(&mut self, arm: &'a Arm, subject: TypeId, needed: Precedence) -> Doc<'a> {
        let mut head = self.text("| ") + self.binding_pattern(&arm.pattern, subject);
        if let Some(guard) = &arm.guard {
            head = head + " when " + self.expression(guard, Infix);
        }
        let body = self.expression(&arm.body, needed);
        self.indent(self.hang(head + " ->", body))
    }

    fn for_loop(&mut self, for_loop: &'a ForLoop) -> Doc<'a> {
        let (first, last) = (self.expression(&for_loop.first, Infix), self.expression(&for_loop.last, Infix));
        self.bind(for_loop.counter);
        let direction = if for_loop.ascending { " to " } else { " downto " };
        let head = self.text(format!("for {} = ", self.name(for_loop.counter))) + first + direction + last;
        self.repeat(head, &for_loop.body)
    }

    fn repeat(&mut self, head: Doc<'a>, body: &'a Expression) -> Doc<'a> {
        let body = self.expression(body, Open);
        (head + " do" + self.indent(self.arena.line() + body) + self.arena.line() + "done").group()
    }
}

fn may_end_in_match(mut expression: &Expression) -> bool {
    loop {
        expression = match &expression.kind {
            ExpressionKind::Match(..) => return true,
            ExpressionKind::Lambda(_, last) | ExpressionKind::Let(_, last) | ExpressionKind::If(_, _, last) => last,
            _ => return false,
        };
    }
}
