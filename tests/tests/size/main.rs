//! Large programs build and run, and those past a limit of `docs/limits.md` get a short refusal. Nothing here is timed.

mod refusals;
mod rewrites;
mod shapes;

use lwc_tests::{Mode, Scratch};
use shapes::{SHAPES, Shape};

const ON_THIS_MACHINE: [Mode; 3] = [Mode::Interpreted, Mode::Optimised, Mode::Unoptimised];

#[track_caller]
fn assert_prints(name: &str, program: &str, output: &str, modes: &[Mode]) {
    let scratch = Scratch::with(&[("large.lw", program)]);
    for mode in modes {
        let outcome = scratch.lwc(&[&["run", "large.lw"], &mode.flags()[..]].concat());
        assert_eq!((outcome.status, &*outcome.stdout), (0, output), "{name}, {mode:?}: {}", outcome.stderr);
    }
}

#[track_caller]
fn assert_runs(shape: &Shape, size: i64, modes: &[Mode]) {
    let (program, output) = shape.at(size);
    assert_prints(shape.name, &program, &output, modes);
}

/// A size of under a hundred is there to catch exponential growth, so it is not cut.
#[test]
fn every_shape_runs_at_a_tenth_of_its_size() {
    for shape in SHAPES {
        assert_runs(shape, if shape.size < 100 { shape.size } else { shape.size / 10 }, &ON_THIS_MACHINE);
    }
}

#[test]
fn the_plainest_shapes_run_at_full_size() {
    for name in ["list_of_ints", "lets", "operands", "else_ifs", "record_read_by_annotated_functions", "instances"] {
        let shape = SHAPES.iter().find(|shape| shape.name == name).expect("it is one of the shapes");
        assert_runs(shape, shape.size, &ON_THIS_MACHINE);
    }
}

#[test]
#[ignore = "takes several minutes"]
fn every_shape_runs_at_full_size() {
    SHAPES.iter().for_each(|shape| assert_runs(shape, shape.size, &ON_THIS_MACHINE));
}
