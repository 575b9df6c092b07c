//! The optimiser. Cranelift allocates registers and tidies arithmetic; all that needs to know the language is here.

mod bounds;
mod contify;
mod devirtualise;
mod facts;
mod forward;
mod hoist;
mod initialisers;
mod local;
mod modulo_cons;
mod object;
mod parameters;
mod peel;
mod results;
mod rotate;
mod select;
mod simplify;
mod sink;
mod worker;

use crate::ir::{Body, FunctionId, Program, Reach, Role};
use crate::passes::Passes;
use simplify::Simplifier;

/// Each round can take one more layer off a result or a dictionary, and programs seldom have more.
const ROUNDS: usize = 4;

/// Without `specialise`, a function that takes functions or records of them is neither copied nor inlined.
pub fn optimise(program: &mut Program, specialise: bool, passes: &mut Passes) {
    // First, so that an argument which a recursion only hands on is seen to be the same throughout.
    passes.transform("make loops", program, make_loops);
    let mut simplifier = Simplifier::new(program, specialise);
    passes.transform("simplify", program, |program| simplifier.run(program));

    // These passes leave wrappers and copies for the simplifier to clear away, which gives them more to find.
    for _ in 0..ROUNDS {
        passes.transform("prune initialisers", program, initialisers::prune);
        passes.transform("contify", program, contify::contify);
        if specialise {
            passes.transform("devirtualise", program, devirtualise::call_sole_kinds);
        }
        passes.transform("prune parameters", program, |program| parameters::prune(program, specialise));
        passes.transform("unbox results", program, results::unbox);
        if !passes.transform("simplify", program, |program| simplifier.run(program)) {
            break;
        }
    }

    if specialise {
        passes.transform("test for closures", program, devirtualise::test_for_kinds);
    }
    // Late, because a peeled recursion is harder for the passes above to see through.
    passes.transform("peel base cases", program, peel::peel);
    passes.transform("forward reads", program, forward::forward_reads);
    passes.transform("simplify", program, |program| simplifier.run(program));

    // After the last simplification, which takes every field to be immutable.
    passes.transform("recursion modulo cons", program, modulo_cons::transform);
    // Before branches become selections, which hide what a test proves.
    passes.transform("remove bounds checks", program, each_function(|_, _, body| bounds::remove_checks(body)));
    passes.transform("select", program, each_function(|_, _, body| select::convert_branches(body)));
    // Before hoisting, which can move more out of a loop whose body is sure to run.
    passes.transform("rotate loops", program, each_function(|program, _, body| rotate::rotate(program, body)));
    passes.transform("sink", program, each_function(|_, _, body| sink::sink(body)));
    passes.transform("hoist", program, hoist::hoist);
}

/// Turns self tail calls into loops. Unoptimised code gets this too.
pub fn make_loops(program: &mut Program) {
    each_function(|_, function, body| {
        if local::tail_calls::make_loop(function, body) {
            local::block_parameters::remove_redundant(body);
        }
    })(program);
}

fn each_function(mut pass: impl FnMut(&mut Program, FunctionId, &mut Body)) -> impl FnOnce(&mut Program) {
    move |program| {
        for function in Reach::new(program).functions {
            if program.functions[function].role != Role::Opaque {
                program.edit(function, |program, body| pass(program, function, body));
            }
        }
    }
}
