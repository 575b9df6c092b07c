//! `exp`, `log` and `pow` against the C library's, which are within 0.52 of the last digit too.

use fastrand::Rng;
use lwc_runtime::exponential::{exp, log, pow};

const SAMPLES: usize = 200_000;

/// `sample` gives our result and theirs. They may round a near tie differently, but only rarely.
#[track_caller]
fn assert_agreement(mut sample: impl FnMut(&mut Rng) -> (f64, f64)) {
    let (mut random, mut differences) = (Rng::with_seed(1), 0);
    for (ours, theirs) in (0..SAMPLES).map(|_| sample(&mut random)) {
        assert!(ours.to_bits().abs_diff(theirs.to_bits()) <= 1, "{ours:e} is not {theirs:e}");
        differences += usize::from(ours != theirs);
    }
    assert!(differences < SAMPLES / 200, "{differences} results differ");
}

fn up_to(size: f64, random: &mut Rng) -> f64 {
    (2.0 * random.f64() - 1.0) * size
}

/// From far away to within a few digits of 1, on either side.
fn near_one(random: &mut Rng) -> f64 {
    1.0 + up_to(0.5_f64.powi(random.i32(1..50)), random)
}

#[test]
fn exp_agrees() {
    for size in [1e-9, 1.0, 720.0] {
        assert_agreement(|random| {
            let number = up_to(size, random);
            (exp(number), number.exp())
        });
    }
}

#[test]
fn log_agrees() {
    let any: fn(&mut Rng) -> f64 = |random| f64::from_bits(random.u64(1..f64::INFINITY.to_bits()));
    for choose in [any, near_one, |random| 10.0 * random.f64()] {
        assert_agreement(|random| {
            let number = choose(random);
            (log(number), number.ln())
        });
    }
}

#[test]
fn pow_agrees() {
    let both = |base: f64, power: f64| (pow(base, power), base.powf(power));
    assert_agreement(|random| both(100.0 * random.f64(), up_to(20.0, random)));
    assert_agreement(|random| both(up_to(9.0, random), random.i32(-40..40).into()));
    // A large result magnifies any error in the logarithm.
    assert_agreement(|random| {
        let base = near_one(random);
        both(base, up_to(690.0, random) / base.ln())
    });
}

#[test]
fn a_power_that_is_a_float_is_exact() {
    for base in -1000_i64..=1000 {
        for power in (0..53).take_while(|&power| base.unsigned_abs().saturating_pow(power) < 1 << 53) {
            assert_eq!(pow(base as f64, power.into()), base.pow(power) as f64);
        }
        assert_eq!(pow((base * base) as f64, 0.5), base.abs() as f64);
    }
    assert_eq!((exp(0.0), exp(1.0), log(1.0).to_bits()), (1.0, std::f64::consts::E, 0));
}

#[test]
fn special_arguments() {
    let sizes = [0.0, 5e-324, 1e-300, 0.5, 1.0, 2.0, 3.0, 4294967297.0, 1e300, f64::MAX, f64::INFINITY, f64::NAN];
    let arguments = || sizes.into_iter().flat_map(|size| [size, -size]);
    let same = |ours: f64, theirs: f64| {
        (ours.is_nan() && theirs.is_nan()) || ours.to_bits().abs_diff(theirs.to_bits()) <= u64::from(ours.is_normal())
    };
    for left in arguments() {
        assert!(same(exp(left), left.exp()) && same(log(left), left.ln()), "{left}");
        arguments().for_each(|right| assert!(same(pow(left, right), left.powf(right)), "{left:e} ** {right:e}"));
    }
}
