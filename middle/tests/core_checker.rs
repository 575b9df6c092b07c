//! The core checker accepts what the frontend makes, and rejects it once it is broken.

use lwc_frontend::core_ir::{
    Constructor, Declaration, Expression, ExpressionKind as Kind, Pattern, Primitive, Program, TypeId, VariableId,
};
use lwc_frontend::source::{Author, FileId, Sources};
use lwc_frontend::{LoadFailure, ModuleLoader};
use lwc_middle::core_ir::check;

struct OnlyPrelude;

impl ModuleLoader for OnlyPrelude {
    fn prelude(&mut self, sources: &mut Sources) -> FileId {
        sources.add("prelude.lw", include_bytes!("../../std/prelude.lw"), Author::Library)
    }

    fn module(&mut self, _: &mut Sources, name: &str, _: FileId) -> Result<FileId, LoadFailure> {
        panic!("a test names the module {name}")
    }
}

fn translate(source: &str) -> Program {
    let mut sources = Sources::default();
    let root = sources.add("main.lw", source.as_bytes(), Author::User);
    lwc_frontend::check(&mut sources, root, &mut OnlyPrelude).program.expect("the program has no error")
}

fn last(program: &mut Program) -> &mut Declaration {
    program.declarations.last_mut().unwrap()
}

/// The last declaration's variable and value.
fn definition(program: &mut Program) -> (VariableId, &mut Expression) {
    match last(program) {
        Declaration::Value(variable, value) => (*variable, value),
        Declaration::Recursive(group) => (group[0].0, &mut group[0].1),
        Declaration::Pattern(..) => panic!("the last declaration binds no name"),
    }
}

fn visit(expression: &mut Expression, action: &mut dyn FnMut(&mut Expression)) {
    action(expression);
    let children: Vec<&mut Expression> = match &mut expression.kind {
        Kind::Literal(_) | Kind::Variable(..) => Vec::new(),
        Kind::Lambda(_, inner) | Kind::Select(inner, _) | Kind::Restrict(inner, _) => vec![inner],
        Kind::Apply(function, arguments) => arguments.iter_mut().chain([&mut **function]).collect(),
        Kind::Primitive(_, items) | Kind::Tuple(items) | Kind::List(items) | Kind::Array(items) => {
            items.iter_mut().collect()
        }
        Kind::Let(declarations, body) => declarations.iter_mut().flat_map(values).chain([&mut **body]).collect(),
        Kind::If(condition, then, otherwise) => vec![condition, then, otherwise],
        Kind::Match(subject, arms) => arms
            .iter_mut()
            .flat_map(|arm| arm.guard.iter_mut().chain([&mut arm.body]))
            .chain([&mut **subject])
            .collect(),
        Kind::While(condition, body) => vec![condition, body],
        Kind::For(for_loop) => vec![&mut for_loop.first, &mut for_loop.last, &mut for_loop.body],
        Kind::Construct(_, payload) => payload.as_deref_mut().into_iter().collect(),
        Kind::Record(fields, rest) => fields.iter_mut().map(|field| &mut field.1).chain(rest.as_deref_mut()).collect(),
    };
    children.into_iter().for_each(|child| visit(child, action));
}

fn values(declaration: &mut Declaration) -> Vec<&mut Expression> {
    match declaration {
        Declaration::Value(_, value) | Declaration::Pattern(_, value, _) => vec![value],
        Declaration::Recursive(group) => group.iter_mut().map(|member| &mut member.1).collect(),
    }
}

#[track_caller]
fn rejects(source: &str, words: &str, damage: impl FnOnce(&mut Program)) {
    let mut program = translate(source);
    assert_eq!(check(&mut program), Ok(()));
    damage(&mut program);
    let fault = check(&mut program).expect_err("the damage is found");
    assert!(fault.contains(words), "{fault}");
}

/// Damages the expressions of the last declaration.
#[track_caller]
fn rejects_edit(source: &str, words: &str, mut damage: impl FnMut(&mut Kind)) {
    rejects(source, words, |program| visit(definition(program).1, &mut |expression| damage(&mut expression.kind)));
}

#[track_caller]
fn rejects_pattern(source: &str, words: &str, mut damage: impl FnMut(&mut Pattern)) {
    rejects_edit(source, words, |kind| {
        if let Kind::Match(_, arms) = kind {
            damage(&mut arms[0].pattern);
        }
    });
}

fn named(program: &Program, name: &str) -> VariableId {
    program.variables.iter().find(|(_, variable)| &*variable.name == name).unwrap().0
}

fn float(program: &mut Program) -> TypeId {
    program.types.constructor(Constructor::Float, Vec::new())
}

#[test]
fn no_expression_can_change_its_type() {
    let source = "
        type shape = Dot | Box of int * int
        overload size : 'a -> int
        let over size (n : int) = n
        let all flag items =
          let rec walk l = match l with [] -> 0 | (Box (n, _)) :: _ when flag -> size n | _ :: rest -> walk rest in
          let r = { a = 'x'; a = [|1; 2|] | { b = \"text\" } } in
          for i = 0 to 1 do (r \\ a).a.(i) <- walk [Dot; Box (i, 2)] done;
          while flag do () done;
          if flag then (inject size 1) { size = fun n -> n } else walk items";
    let mut count = 0;
    visit(definition(&mut translate(source)).1, &mut |_| count += 1);
    assert!(count > 50);
    for chosen in 1..=count {
        rejects(source, "", |program| {
            let (wrong, mut seen) = (float(program), 0);
            visit(definition(program).1, &mut |expression| {
                seen += 1;
                if seen == chosen {
                    expression.ty = wrong;
                }
            });
        });
    }
}

#[test]
fn variables_are_in_scope_and_bound_once() {
    rejects("let first = 1\nlet second = first", "`first`", |program| program.declarations.reverse());
    rejects("let v = ((let inner = 1 in inner), (let other = 2 in other))", "not in scope", |program| {
        let (inner, other) = (named(program, "inner"), named(program, "other"));
        visit(definition(program).1, &mut |expression| {
            if matches!(expression.kind, Kind::Variable(used, _) if used == other) {
                expression.kind = Kind::Variable(inner, Vec::new());
            }
        });
    });
    rejects_edit("let f (x : int) (y : int) = x", "bound twice", |kind| {
        if let Kind::Lambda(parameters, _) = kind {
            parameters[1] = parameters[0];
        }
    });
}

#[test]
fn type_arguments_fit_their_parameters() {
    let source = "let get r = r.a\nlet v = get { a = 1 }";
    let edit = |change: fn(&mut Vec<TypeId>)| {
        move |kind: &mut Kind| {
            if let Kind::Variable(_, arguments) = kind {
                change(arguments);
            }
        }
    };
    rejects_edit(source, "number of type arguments", edit(Vec::clear));
    rejects_edit(source, "not of kind", edit(|arguments| arguments.reverse()));
}

#[test]
fn recursion_is_of_functions_at_types_that_do_not_grow() {
    let source = "let rec spin seed = let _ = [seed] in spin seed";
    rejects(source, "polymorphically recursive", |program| {
        let list = Constructor::Data(program.list);
        let parameter = program.variables[named(program, "seed")].ty;
        let larger = program.types.constructor(list, vec![parameter]);
        visit(definition(program).1, &mut |expression| {
            if let Kind::Variable(_, arguments) = &mut expression.kind {
                arguments.fill(larger);
            }
        });
    });
    rejects_edit(source, "not a function", |kind| *kind = Kind::Tuple(Vec::new()));
}

#[test]
fn only_values_are_polymorphic() {
    rejects("let cells = [|[]|]", "outside any function", |program| {
        let variable = definition(program).0;
        let parameter = program.types.new_variable(lwc_frontend::core_ir::Kind::Type);
        program.variables[variable].type_parameters.push(parameter);
    });
    rejects("let outer x = let inner () = x in inner", "of its surroundings", |program| {
        let (outer, inner) = (named(program, "outer"), named(program, "inner"));
        program.variables[inner].type_parameters = std::mem::take(&mut program.variables[outer].type_parameters);
    });
}

#[test]
fn records_have_the_fields_that_are_used() {
    rejects_edit("let v = { a = 1 }.a", "lacks a field `b`", |kind| {
        if let Kind::Select(_, label) = kind {
            *label = "b".into();
        }
    });
    rejects_edit("let v = { a = 1; a = true }", "should have type", |kind| {
        if let Kind::Record(fields, _) = kind {
            fields.reverse();
        }
    });
    rejects_pattern("let v = match { a = 1 } with { a = 1 } -> 1 | _ -> 2", "lacks a field `a`", |pattern| {
        if let Pattern::Record(fields, _) = pattern {
            fields.push(fields[0].clone());
        }
    });
}

#[test]
fn primitives_have_their_types() {
    let with = |other| {
        move |kind: &mut Kind| {
            if let Kind::Primitive(primitive, _) = kind {
                *primitive = other;
            }
        }
    };
    rejects_edit("let v = [|1|].(0)", "in the primitive `string_get`", with(Primitive::StringGet));
    rejects_edit("let v = [|1|].(0)", "in the primitive `compare`", with(Primitive::Compare));
    rejects_edit("let v = [|1|].(0)", "has 2 arguments", with(Primitive::ArraySet));
}

#[test]
fn patterns_fit_their_subjects() {
    let source = "type t = A | B of int\nlet f t = match t with B n -> n | A -> 0";
    rejects_pattern(source, "payload", |pattern| *pattern = Pattern::Construct(1, None));
    rejects_pattern(source, "no variant 2", |pattern| *pattern = Pattern::Construct(2, None));
    rejects_pattern(source, "Char", |pattern| *pattern = Pattern::CharRange(b'a', b'z'));
    rejects_pattern(source, "different variables", |pattern| {
        *pattern = Pattern::Or(vec![pattern.clone(), Pattern::Wildcard])
    });
}
