//! Statistics that a few slow runs do not upset: quantiles and ranks, not means and deviations.

/// Smaller samples than this are always [within noise](Sample::is_within_noise_of).
pub const FEWEST_TO_TELL_APART: u32 = 5;

/// Repeated measurements of one quantity. There is at least one.
#[derive(Clone, Debug)]
pub struct Sample {
    sorted: Vec<f64>,
}

impl Sample {
    pub fn new(mut values: Vec<f64>) -> Option<Self> {
        values.sort_by(f64::total_cmp);
        (!values.is_empty()).then_some(Self { sorted: values })
    }

    /// From least to greatest.
    pub fn values(&self) -> &[f64] {
        &self.sorted
    }

    pub fn median(&self) -> f64 {
        self.quantile(0.5)
    }

    /// The range that holds the middle half of the values.
    pub fn quartiles(&self) -> (f64, f64) {
        (self.quantile(0.25), self.quantile(0.75))
    }

    /// Half the distance between the quartiles, as a fraction of the median.
    pub fn spread(&self) -> f64 {
        let (low, high) = self.quartiles();
        if low == high { 0.0 } else { (high - low) / 2.0 / self.median() }
    }

    pub fn ratio_to(&self, baseline: &Self) -> f64 {
        self.median() / baseline.median()
    }

    /// Whether chance could explain the difference: a two-sided Mann-Whitney test at the 1% level, by its normal
    /// approximation.
    pub fn is_within_noise_of(&self, other: &Self) -> bool {
        const CRITICAL_DEVIATIONS: f64 = 2.576;
        let beaten_by = |value: &f64| {
            let below = other.sorted.partition_point(|rival| rival < value);
            let not_above = other.sorted.partition_point(|rival| rival <= value);
            (below + not_above) as f64 / 2.0
        };
        let wins: f64 = self.sorted.iter().map(beaten_by).sum();
        let (m, n) = (self.sorted.len() as f64, other.sorted.len() as f64);
        (wins - m * n / 2.0).abs() < CRITICAL_DEVIATIONS * (m * n * (m + n + 1.0) / 12.0).sqrt()
    }

    fn quantile(&self, fraction: f64) -> f64 {
        let position = fraction * (self.sorted.len() - 1) as f64;
        let (below, above) = (self.sorted[position.floor() as usize], self.sorted[position.ceil() as usize]);
        below + (above - below) * position.fract()
    }
}

/// The average that suits ratios: twice as fast and twice as slow cancel.
pub fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample(values: impl IntoIterator<Item = u32>) -> Sample {
        Sample::new(values.into_iter().map(f64::from).collect()).unwrap()
    }

    #[test]
    fn an_outlier_moves_neither_median_nor_spread() {
        for slowest in [12, 1000] {
            let times = sample([11, 8, slowest, 10, 9]);
            assert_eq!((times.median(), times.quartiles(), times.spread()), (10.0, (9.0, 11.0), 0.1));
        }
    }

    #[test]
    fn quantiles_interpolate() {
        assert_eq!(sample([4, 1, 3, 2]).median(), 2.5);
        assert_eq!(sample([4, 1, 3, 2]).quartiles(), (1.75, 3.25));
        assert_eq!((sample([7]).median(), sample([0]).spread()), (7.0, 0.0));
    }

    #[test]
    fn overlapping_samples_are_within_noise_and_separate_ones_are_not() {
        assert!(sample(10..20).is_within_noise_of(&sample(12..22)));
        assert!(sample([5; 10]).is_within_noise_of(&sample([5; 10])));
        assert!(!sample(10..20).is_within_noise_of(&sample(17..27)));
        assert!(!sample(17..27).is_within_noise_of(&sample(10..20)));
    }

    #[test]
    fn five_runs_are_the_fewest_that_can_show_a_difference() {
        assert!(sample(0..4).is_within_noise_of(&sample(100..104)));
        assert!(!sample(0..5).is_within_noise_of(&sample(100..105)));
    }

    #[test]
    fn opposite_ratios_cancel() {
        assert!((geometric_mean(&[0.25, 4.0, 8.0]) - 2.0).abs() < 1e-12);
    }
}
