//! Writes the reachable part of a program for people to read.

use std::collections::BTreeSet;

use cranelift_entity::EntityRef;

use super::{
    Atom, Body, Callee, ENTRY, FunctionId, GlobalId, Instruction, Operation, Program, Reach, StaticId, StaticKind,
    Terminator, Transfer, Type, TypeId, Value, Variant,
};

pub fn print(program: &Program) -> String {
    let mut reach = Reach::new(program);
    reach.statics.sort();
    let mut printer = Printer { program, named_types: BTreeSet::new(), undefined_types: Vec::new() };
    let mut lines: Vec<String> = reach.statics.iter().filter_map(|&id| printer.static_definition(id)).collect();
    for (kind, entries) in program.closure_tables.iter().flatten().filter(|table| reach.closures.contains(table.0)) {
        let entries = list(entries, |entry| entry.map_or("-".into(), |entry| printer.function_name(entry)));
        lines.push(format!("table {} holding {} = [{entries}]", printer.function_name(kind.function), kind.held));
    }
    for initialiser in &program.initialisers {
        let globals = list(&initialiser.globals, |&global| printer.global_name(global));
        lines.push(format!("run ({globals}) = {}()", printer.function_name(initialiser.function)));
    }
    for &function in &reach.functions {
        printer.function(function, &mut lines);
    }
    let mut definitions = Vec::new();
    while let Some(ty) = printer.undefined_types.pop() {
        definitions.push((ty, format!("type {ty} = {}", printer.type_definition(ty))));
    }
    definitions.sort();
    definitions.into_iter().map(|definition| definition.1).chain(lines).map(|line| line + "\n").collect()
}

fn list<T>(items: impl IntoIterator<Item = T>, write: impl FnMut(T) -> String) -> String {
    items.into_iter().map(write).collect::<Vec<_>>().join(", ")
}

/// `FloatOfInt` becomes `float_of_int`, and `Compare(Less)` becomes `compare_less`.
fn mnemonic(name: impl std::fmt::Debug) -> String {
    let mut words = String::new();
    for letter in format!("{name:?}").chars().filter(char::is_ascii_alphanumeric) {
        if !letter.is_lowercase() && !words.is_empty() {
            words.push('_');
        }
        words.push(letter.to_ascii_lowercase());
    }
    words
}

/// Compound types go by name, since one written in full can be exponentially long.
struct Printer<'a> {
    program: &'a Program,
    named_types: BTreeSet<TypeId>,
    undefined_types: Vec<TypeId>,
}

impl Printer<'_> {
    fn function_name(&self, function: FunctionId) -> String {
        format!("{}#{}", self.program.functions[function].name, function.index())
    }

    fn global_name(&self, global: GlobalId) -> String {
        format!("@{}#{}", self.program.globals[global].name, global.index())
    }

    fn ty(&mut self, ty: TypeId) -> String {
        if let Type::Int | Type::Float | Type::String | Type::Address = self.program.types[ty] {
            return self.type_definition(ty);
        }
        if self.named_types.insert(ty) {
            self.undefined_types.push(ty);
        }
        ty.to_string()
    }

    fn type_definition(&mut self, ty: TypeId) -> String {
        match &self.program.types[ty] {
            Type::Int => "int".into(),
            Type::Float => "float".into(),
            Type::String => "string".into(),
            Type::Address => "address".into(),
            Type::Array { packed: true, .. } => "byte array".into(),
            Type::Array { item, .. } => format!("{} array", self.ty(*item)),
            Type::Ref(content) => format!("{} ref", self.ty(*content)),
            Type::Function(parameter, result) => format!("{} -> {}", self.ty(*parameter), self.ty(*result)),
            Type::Data(variants) => {
                variants.iter().map(|variant| self.variant(variant)).collect::<Vec<_>>().join(" | ")
            }
        }
    }

    fn variant(&mut self, variant: &Variant) -> String {
        let fields = list(variant.fields.iter().enumerate(), |(index, &field)| match variant.labels.get(index) {
            Some(label) => format!("{label}: {}", self.ty(field)),
            None => self.ty(field),
        });
        if fields.is_empty() { variant.name.to_string() } else { format!("{}({fields})", variant.name) }
    }

    fn atom(&self, atom: Atom) -> String {
        match atom {
            Atom::Value(value) => value.to_string(),
            Atom::Int(number) => number.to_string(),
            Atom::Float(bits) => format!("{:?}", f64::from_bits(bits)),
            Atom::Undefined(_) => "undefined".into(),
            Atom::Static(id) if self.program.statics[id].parts.is_empty() => self.static_object(id),
            Atom::Static(id) => id.to_string(),
        }
    }

    fn atoms(&self, atoms: &[Atom]) -> String {
        list(atoms, |&atom| self.atom(atom))
    }

    fn static_definition(&self, id: StaticId) -> Option<String> {
        (!self.program.statics[id].parts.is_empty()).then(|| format!("{id} = {}", self.static_object(id)))
    }

    fn static_object(&self, id: StaticId) -> String {
        let object = &self.program.statics[id];
        let head = match &object.kind {
            StaticKind::String(text) => return format!("\"{}\"", text.escape_ascii()),
            StaticKind::Construct(tag) => self.program.types.variants(object.ty)[*tag].name.to_string(),
            StaticKind::Closure(function) => format!("closure {}", self.function_name(*function)),
            StaticKind::Cell(_) => "ref".into(),
        };
        if object.parts.is_empty() { head } else { format!("{head}({})", self.atoms(&object.parts)) }
    }

    fn typed_values(&mut self, body: &Body, values: &[Value]) -> String {
        list(values, |&value| format!("{value}: {}", self.ty(body.values[value])))
    }

    fn function(&mut self, id: FunctionId, lines: &mut Vec<String>) {
        let function = &self.program.functions[id];
        let body = &function.body;
        let (parameters, results) =
            (self.typed_values(body, body.parameters()), list(&function.results, |&ty| self.ty(ty)));
        lines.push(format!("\nfunction {}({parameters}) -> ({results})", self.function_name(id)));
        for (block, data) in body.blocks.iter() {
            if block != ENTRY {
                let parameters = self.typed_values(body, &data.parameters);
                lines.push(if parameters.is_empty() {
                    format!("  {block}:")
                } else {
                    format!("  {block}({parameters}):")
                });
            }
            for instruction in &data.instructions {
                let results = self.typed_values(body, &instruction.results);
                let equals = if results.is_empty() { "" } else { " = " };
                lines.push(format!("    {results}{equals}{}", self.instruction(body, instruction)));
            }
            lines.push(format!("    {}", self.terminator(&data.terminator)));
        }
    }

    fn call(&self, callee: Callee, arguments: &[Atom]) -> String {
        match callee {
            Callee::Direct(function) => format!("call {}({})", self.function_name(function), self.atoms(arguments)),
            Callee::Closure => format!("apply {}({})", self.atom(arguments[0]), self.atoms(&arguments[1..])),
        }
    }

    fn instruction(&self, body: &Body, instruction: &Instruction) -> String {
        let arguments = self.atoms(&instruction.arguments);
        let variant = |atom, tag: usize| &self.program.types.variants(self.program.type_of(body, atom))[tag];
        let head = match instruction.operation {
            Operation::Call(callee) => return self.call(callee, &instruction.arguments),
            Operation::Global(global) => return self.global_name(global),
            Operation::SetGlobal(global) => return format!("{} <- {arguments}", self.global_name(global)),
            Operation::Field(tag, index) => {
                let variant = variant(instruction.arguments[0], tag);
                let label = variant.labels.get(index).map_or(index.to_string(), |label| label.to_string());
                let assumption = if variant.name.is_empty() { "" } else { " as " };
                return format!("{arguments}.{label}{assumption}{}", variant.name);
            }
            Operation::Construct(tag) => format!("new {}", variant(instruction.results[0].into(), tag).name),
            Operation::Closure(function) => format!("closure {}", self.function_name(function)),
            Operation::IsClosure(kind) => format!("is closure {} of {}", self.function_name(kind.function), kind.held),
            Operation::Int(operation) => mnemonic(operation),
            Operation::Compare(comparison) => mnemonic(comparison),
            Operation::Runtime(function) => format!("runtime {}", function.name()),
            operation => mnemonic(operation),
        };
        format!("{head}({arguments})")
    }

    fn terminator(&self, terminator: &Terminator) -> String {
        let arguments = self.atoms(&terminator.arguments);
        match &terminator.transfer {
            Transfer::Jump(target) => format!("jump {target}({arguments})"),
            Transfer::Switch(cases, default) => {
                format!(
                    "switch {arguments} [{}, else {default}]",
                    list(cases, |(case, target)| format!("{case}: {target}"))
                )
            }
            Transfer::Return => format!("return ({arguments})"),
            Transfer::TailCall(callee) => format!("tail {}", self.call(*callee, &terminator.arguments)),
            Transfer::Fail(kind) => format!("fail {}({arguments})", mnemonic(kind)),
            Transfer::Exit => format!("exit({arguments})"),
            Transfer::Unreachable => "unreachable".into(),
        }
    }
}
