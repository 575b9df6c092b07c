//! `exp`, `log` and `pow`, to within about 0.52 of the last digit. `libm`'s are up to a whole digit off, as at
//! `exp 1.0`, and its `pow` is slow. It still gets the arguments near overflow and underflow, and the special ones.
//!
//! Each takes a nearby value from a table, which leaves an argument so small that a few terms of a series are enough.

mod wide;

use wide::{Wide, leading};

/// The tables have this many entries for each doubling, or for each unit.
const STEPS: usize = 128;

/// Short enough to be multiplied exactly by any number of steps or doublings.
const LN_2_TOP: f64 = leading(Wide::log(2.0).high, 32);
const LN_2_REST: f64 = Wide::log(2.0).plus(Wide::of(-LN_2_TOP)).high;

/// Up to here, in either direction, e to the power is far from overflow and underflow.
const LARGEST_EXPONENT: f64 = 700.0;

const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;

/// The nearest whole number, in both types. A float as large as the shift has no bits left for a fraction.
const fn nearest(number: f64) -> (f64, i32) {
    const SHIFT: f64 = (3_u64 << (FRACTION_BITS - 1)) as f64;
    let shifted = number + SHIFT;
    (shifted - SHIFT, shifted.to_bits() as i32)
}

/// 2 to the power `index / STEPS`.
static POWERS_OF_TWO: [Wide; STEPS] = {
    let (mut table, mut index, ln_2) = ([Wide::of(0.0); STEPS], 0, Wide::log(2.0));
    while index < STEPS {
        table[index] = ln_2.times(Wide::of(index as f64 / STEPS as f64)).exp();
        index += 1;
    }
    table
};

#[inline(always)]
fn exp_of_wide(exponent: Wide) -> f64 {
    let (steps, whole_steps) = nearest(exponent.high * (STEPS as f64 * core::f64::consts::LOG2_E));
    let rest =
        (exponent.high - steps * (LN_2_TOP / STEPS as f64)) + (exponent.low - steps * (LN_2_REST / STEPS as f64));
    let square = rest * rest;
    let growth = rest + square * ((0.5 + rest * (1.0 / 6.0)) + square * (1.0 / 24.0 + rest * (1.0 / 120.0)));
    let near = POWERS_OF_TWO[whole_steps as usize % STEPS];
    let doublings = i64::from(whole_steps >> STEPS.ilog2());
    let scale = f64::from_bits(1.0_f64.to_bits().wrapping_add_signed(doublings << FRACTION_BITS));
    (near.high + (near.low + near.high * growth)) * scale
}

pub fn exp(number: f64) -> f64 {
    if number.abs() < LARGEST_EXPONENT { exp_of_wide(Wide::of(number)) } else { libm::exp(number) }
}

/// A short number near the inverse of some others, and the logarithm of its own inverse.
#[derive(Clone, Copy)]
struct Inverse {
    factor: f64,
    /// Adds exactly to a multiple of [`LN_2_TOP`].
    log_top: f64,
    log_rest: f64,
}

/// A number is scaled by a power of two to lie from this up to twice this, so that 1 is near the middle.
const LEAST_SCALED: f64 = 0.75;
const FIRST_INVERSE: usize = (LEAST_SCALED * STEPS as f64) as usize;

/// For the numbers nearest to `(FIRST_INVERSE + index) / STEPS`.
static INVERSES: [Inverse; FIRST_INVERSE + 1] = {
    const GRID: f64 = (1_u64 << 32) as f64;
    let (mut table, mut index) = ([Inverse { factor: 0.0, log_top: 0.0, log_rest: 0.0 }; FIRST_INVERSE + 1], 0);
    while index < table.len() {
        let factor = leading(STEPS as f64 / (FIRST_INVERSE + index) as f64, 21);
        let log = Wide::log(factor).times(Wide::of(-1.0));
        let log_top = nearest(log.high * GRID).0 / GRID;
        table[index] = Inverse { factor, log_top, log_rest: log.plus(Wide::of(-log_top)).high };
        index += 1;
    }
    table
};

fn is_positive_normal(number: f64) -> bool {
    number.to_bits().wrapping_sub(f64::MIN_POSITIVE.to_bits()) <= f64::MAX.to_bits() - f64::MIN_POSITIVE.to_bits()
}

/// The logarithm of a positive normal number is `top + rest + log (1 + x)`, and the last is x - x²/2 + x³/3 - …
struct Reduced {
    top: f64,
    rest: f64,
    x: Wide,
}

#[inline(always)]
fn reduce(number: f64) -> Reduced {
    let doublings = number.to_bits().wrapping_sub(LEAST_SCALED.to_bits()) as i64 >> FRACTION_BITS;
    let scaled = f64::from_bits(number.to_bits().wrapping_add_signed(-doublings << FRACTION_BITS));
    let inverse = INVERSES[(nearest(scaled * STEPS as f64).1 as usize - FIRST_INVERSE).min(FIRST_INVERSE)];
    let scaled_top = leading(scaled, 32);
    Reduced {
        top: doublings as f64 * LN_2_TOP + inverse.log_top,
        rest: doublings as f64 * LN_2_REST + inverse.log_rest,
        // Both products are exact. The second is the larger only where both are too small to matter beside `top`.
        x: Wide::ordered_sum(scaled_top * inverse.factor - 1.0, (scaled - scaled_top) * inverse.factor),
    }
}

pub fn log(number: f64) -> f64 {
    if !is_positive_normal(number) {
        return libm::log(number);
    }
    let Reduced { top, rest, x: Wide { high: x, low: x_low } } = reduce(number);
    let square = x * x;
    let from_fourth = (x * (1.0 / 5.0) - 1.0 / 4.0) + square * (x * (1.0 / 7.0) - 1.0 / 6.0);
    let from_second = square * (x * (1.0 / 3.0) - 1.0 / 2.0) + square * square * from_fourth;
    let to_first = Wide::ordered_sum(top, x);
    to_first.high + ((rest + x_low + to_first.low) + from_second)
}

/// The logarithm to the 68 bits or so that `pow` needs.
#[inline(always)]
fn wide_log(number: f64) -> Wide {
    let Reduced { top, rest, x: Wide { high: x, low: x_low } } = reduce(number);
    let (x_top, square) = (leading(x, 26), x * x);
    let from_seventh = 1.0 / 7.0 - x * (1.0 / 8.0) + square * (1.0 / 9.0);
    let from_fifth = 1.0 / 5.0 - x * (1.0 / 6.0) + square * from_seventh;
    let from_third = x * square * (1.0 / 3.0 - x * (1.0 / 4.0) + square * from_fifth);
    let to_first = Wide::ordered_sum(top, x);
    let to_second = Wide::ordered_sum(to_first.high, -0.5 * x_top * x_top);
    let rest_of_x = x_low * (1.0 - x) - 0.5 * (x - x_top) * (x + x_top);
    Wide::ordered_sum(to_second.high, rest + (to_first.low + to_second.low) + (rest_of_x + from_third))
}

pub fn pow(base: f64, power: f64) -> f64 {
    if power == 2.0 {
        return base * base;
    }
    // A negative base has only whole powers.
    let whole = power as i32;
    if is_positive_normal(base.abs()) && (base > 0.0 || f64::from(whole) == power) {
        let log = wide_log(base.abs());
        let Wide { high, low } = Wide::product(power, log.high);
        if high.abs() < LARGEST_EXPONENT {
            let size = exp_of_wide(Wide { high, low: low + power * log.low });
            return if base < 0.0 && whole % 2 != 0 { -size } else { size };
        }
    }
    libm::pow(base, power)
}
