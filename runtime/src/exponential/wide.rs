//! Numbers with about twice a float's precision, as the sum of two floats.

/// `low` is what rounding the number to `high` lost.
#[derive(Clone, Copy)]
pub struct Wide {
    pub high: f64,
    pub low: f64,
}

/// Keeps the leading `bits` bits of the significand, so that a product of two such numbers can be exact.
pub const fn leading(number: f64, bits: u32) -> f64 {
    f64::from_bits(number.to_bits() & (u64::MAX << (f64::MANTISSA_DIGITS - bits)))
}

impl Wide {
    pub const fn of(number: f64) -> Self {
        Self { high: number, low: 0.0 }
    }

    /// The exact sum, by Knuth's method.
    pub const fn sum(left: f64, right: f64) -> Self {
        let high = left + right;
        let from_right = high - left;
        Self { high, low: (left - (high - from_right)) + (right - from_right) }
    }

    /// The same, quicker, where `large` is zero or no smaller than `small` in size.
    pub const fn ordered_sum(large: f64, small: f64) -> Self {
        let high = large + small;
        Self { high, low: small - (high - large) }
    }

    /// The product, by Dekker's method, since the baseline x86-64 has no fused multiply-add.
    pub const fn product(left: f64, right: f64) -> Self {
        let (left_top, right_top) = (leading(left, 26), leading(right, 26));
        let (left_rest, right_rest) = (left - left_top, right - right_top);
        let high = left * right;
        let low =
            (left_top * right_top - high + left_top * right_rest + left_rest * right_top) + left_rest * right_rest;
        Self { high, low }
    }

    pub const fn plus(self, other: Self) -> Self {
        let highs = Self::sum(self.high, other.high);
        Self::sum(highs.high, highs.low + self.low + other.low)
    }

    pub const fn times(self, other: Self) -> Self {
        let highs = Self::product(self.high, other.high);
        Self::sum(highs.high, highs.low + self.high * other.low + self.low * other.high)
    }

    pub const fn over(self, divisor: f64) -> Self {
        let quotient = self.high / divisor;
        Self::sum(quotient, self.plus(Self::product(-quotient, divisor)).high / divisor)
    }

    /// By Taylor's series, for a number up to 1 in size. It is slow, and meant for making tables.
    pub const fn exp(self) -> Self {
        let (mut total, mut term, mut count) = (Self::of(1.0), Self::of(1.0), 1.0);
        while count < 30.0 {
            term = term.times(self).over(count);
            total = total.plus(term);
            count += 1.0;
        }
        total
    }

    /// By the series of 2 atanh ((x - 1) / (x + 1)), for a short number from 0.5 to 2. It too is for tables.
    pub const fn log(number: f64) -> Self {
        let ratio = Self::of(number - 1.0).over(number + 1.0);
        let (mut total, mut power, mut exponent) = (Self::of(0.0), ratio, 1.0);
        while exponent < 70.0 {
            total = total.plus(power.over(exponent));
            power = power.times(ratio).times(ratio);
            exponent += 2.0;
        }
        total.plus(total)
    }
}
