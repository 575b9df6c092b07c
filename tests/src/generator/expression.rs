//! Generates an expression of a given type and rough size.

use super::Generator;
use super::scope::Binding;
use super::tree::{Node, Part, parts};
use super::types::{Constructor, Type};

const SMALL_INTS: [&str; 10] = ["0", "0", "1", "1", "2", "2", "3", "4", "7", "(-1)"];
/// At the edges of immediates, of words and of shift counts.
const LARGE_INTS: [&str; 9] =
    ["63", "64", "255", "(-128)", "2147483648", "(-4294967297)", "4611686018427387904", "max_int", "min_int"];
const FLOATS: [&str; 9] = ["0.0", "(-0.0)", "1.0", "2.0", "0.5", "(-2.5)", "3.0", "0.1", "1e300"];
const CHARS: [&str; 6] = ["'a'", "'a'", "'b'", "'m'", "'\\n'", "'\\200'"];
const STRINGS: [&str; 6] = ["\"\"", "\"a\"", "\"a\"", "\"ab\"", "\"eight ch\"", "\"a \\\"longer\\\" text\""];

/// The `let`s that compute an expression's operands in order, for OCaml.
#[derive(Default)]
pub struct Operands(Vec<Part>);

impl Generator {
    pub(super) fn expression(&mut self, ty: &Type, size: usize) -> Node {
        let Some(size) = size.checked_sub(1) else { return self.leaf(ty) };
        let is_cell = matches!(ty.constructor, Constructor::Ref | Constructor::Array);
        let node = match self.random.u8(..100) {
            _ if is_cell && self.chance(40) => self.access(ty, size),
            0..22 => self.access(ty, size),
            22..48 => self.by_rule(ty, size, false),
            48..54 => None,
            _ if size < 2 => self.access(ty, size),
            54..76 => self.by_rule(ty, size, true),
            76..88 => Some(self.local_declarations(ty, size)),
            88..96 => Some(self.cases(ty, size)),
            _ => self.rebinding(ty, size),
        };
        node.unwrap_or_else(|| self.build(ty, size))
    }

    fn leaf(&mut self, ty: &Type) -> Node {
        match self.recent(|access| access.ty == *ty && access.calls() == 0) {
            Some(access) if self.chance(80) => self.follow(&access, 0),
            _ => self.build(ty, 0),
        }
    }

    fn access(&mut self, ty: &Type, size: usize) -> Option<Node> {
        let call = self.recent(|access| access.ty == *ty && access.calls() > 0).filter(|_| self.chance(80));
        let access = call.or_else(|| self.recent(|access| access.ty == *ty))?;
        Some(self.follow(&access, size))
    }

    /// A literal, or a value put together from parts.
    fn build(&mut self, ty: &Type, size: usize) -> Node {
        use Constructor as C;
        match &ty.constructor {
            C::Int | C::Float | C::Bool | C::Char | C::String | C::Unit => {
                let literal = self.literal(ty);
                let text = match ty.constructor {
                    C::Int if self.chance(45) => format!("(zero + {literal})"),
                    C::Float | C::Bool | C::Char | C::String if self.chance(25) => format!("(opaque {literal})"),
                    _ => literal.into(),
                };
                self.node(ty, parts![text])
            }
            C::Abstract(witness) => self.node(ty, parts![witness]),
            C::Function => self.scoped(|generator| generator.lambda(ty, size)),
            C::Tuple => self.items(
                ty,
                size,
                ["", ", ", ""],
                ty.arguments.iter().map(|item| (String::new(), item.clone())).collect(),
            ),
            C::Ref => self.items(ty, size, ["ref ", "", ""], vec![(String::new(), ty.arguments[0].clone())]),
            C::List | C::Array => {
                let (brackets, least) =
                    if ty.constructor == C::List { (["[", "; ", "]"], 0) } else { (["[|", "; ", "|]"], 1) };
                let length = self.pick(&[least, 1, 2, 2, 3]).min(size + 2);
                self.items(ty, size, brackets, vec![(String::new(), ty.arguments[0].clone()); length])
            }
            C::Record(_) => {
                let mut fields = ty.fields().unwrap_or_default();
                // Any order will do that keeps the newer of a label first.
                let salt = self.random.u8(..);
                fields.sort_by_key(|field| field.0.as_bytes()[0] ^ salt);
                self.items(
                    ty,
                    size,
                    ["{", "; ", "}"],
                    fields.into_iter().map(|(label, ty)| (label + " = ", ty)).collect(),
                )
            }
            C::Option | C::Tree | C::Box | C::Data { .. } => self.construct(ty, size),
        }
    }

    pub(super) fn literal(&mut self, ty: &Type) -> &'static str {
        match ty.constructor {
            Constructor::Int if self.is_lw() && self.chance(8) => self.pick(&LARGE_INTS),
            Constructor::Int => self.pick(&SMALL_INTS),
            Constructor::Float => self.pick(&FLOATS),
            Constructor::Bool => self.pick(&["true", "false"]),
            Constructor::Char => self.pick(&CHARS),
            Constructor::String => self.pick(&STRINGS),
            _ => "()",
        }
    }

    fn items(
        &mut self,
        ty: &Type,
        size: usize,
        [open, separator, close]: [&str; 3],
        items: Vec<(String, Type)>,
    ) -> Node {
        let (mut operands, mut parts) = (Operands::default(), parts![open]);
        for (index, ((prefix, item), size)) in items.iter().zip(self.split(size, items.len())).enumerate() {
            let item = self.expression(item, size);
            parts.extend(parts![if index == 0 { "" } else { separator }, prefix, self.operand(item, &mut operands)]);
        }
        parts.push(close.into());
        self.compound(ty, operands, parts)
    }

    fn construct(&mut self, ty: &Type, size: usize) -> Node {
        let variants = ty.variants(&self.variants);
        // Without size to spend, only so many recursive variants are taken.
        let may_recur = size > 0 || self.depth < 2;
        let (name, payload) = if may_recur { self.pick(&variants) } else { variants[0].clone() };
        let Some(payload) = payload else { return self.node(ty, parts![name]) };
        self.depth += 1;
        let node = self.items(ty, size, [&format!("{name} "), "", ""], vec![(String::new(), payload)]);
        self.depth -= 1;
        node
    }

    /// Takes one parameter or several, whatever its callers will give it at once.
    fn lambda(&mut self, ty: &Type, size: usize) -> Node {
        let (mut head, mut result) = (String::from("fun"), ty);
        while result.constructor == Constructor::Function && (result == ty || self.chance(70)) {
            let (name, parameter) = (self.fresh("x"), &result.arguments[0]);
            head += &if self.chance(30) { format!(" ({name} : {parameter})") } else { format!(" {name}") };
            self.bind(Binding::Plain, name, parameter.clone());
            result = &result.arguments[1];
        }
        let body = self.expression(result, size);
        self.compound(ty, Operands::default(), parts![head, " -> ", body])
    }

    fn local_declarations(&mut self, ty: &Type, size: usize) -> Node {
        let parts = self.scoped(|generator| {
            let outer = generator.scope.len();
            let declarations = generator.declarations(size / 2, " in ");
            let observation =
                if generator.chance(60) { generator.observe_since(outer, 1, "", "; ") } else { Vec::new() };
            let body = generator.expression(ty, size - size / 2);
            [parts![declarations], observation, parts![body]].concat()
        });
        self.compound(ty, Operands::default(), parts)
    }

    /// Gives an implicit another value, or an overload a local instance.
    fn rebinding(&mut self, ty: &Type, size: usize) -> Option<Node> {
        let rebound = self.recent(|access| access.binding != Binding::Plain && access.path.is_empty())?;
        let keyword = if rebound.binding == Binding::Overload { "let over" } else { "let" };
        let value = self.expression(&rebound.ty, size / 3);
        let declaration = parts![format!("{keyword} {} = (", rebound.name), value, format!(" : {}) in ", rebound.ty)];
        let body = self.expression(ty, size - size / 3);
        Some(self.compound(ty, Operands::default(), parts![Node::optional(declaration), body]))
    }

    /// Prints up to `most` of the values that can be reached from the scope's entries after `first`.
    pub(super) fn observe_since(&mut self, first: usize, most: usize, before: &str, after: &str) -> Vec<Part> {
        let mut accesses: Vec<_> =
            self.scope[first..].iter().filter(|access| access.is_worth_showing()).cloned().collect();
        self.random.shuffle(&mut accesses);
        let observe = |access| {
            let value = self.follow(&access, 2);
            Node::optional(parts![before, format!("print_endline ({} ", self.printer(&access.ty)), value, ")", after])
                .into()
        };
        accesses.into_iter().take(most).map(observe).collect()
    }

    pub(super) fn operand(&mut self, node: Node, operands: &mut Operands) -> Part {
        if self.is_lw() || matches!(node.parts[..], [Part::Text(ref text)] if !text.contains(' ')) {
            return node.into();
        }
        let name = self.fresh("t");
        operands.0.extend(parts![format!("let {name} = "), node, " in "]);
        name.into()
    }

    pub(super) fn compound(&self, ty: &Type, operands: Operands, parts: Vec<Part>) -> Node {
        self.node(ty, parts!["("].into_iter().chain(operands.0).chain(parts).chain(parts![")"]).collect())
    }

    pub(super) fn node(&self, ty: &Type, parts: Vec<Part>) -> Node {
        Node { ty: Some(ty.clone()), simplest: ty.simplest(&self.variants), parts }
    }
}
