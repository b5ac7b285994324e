//! One descriptor over the whole corpus, and the scale that makes it comparable with others.

/// Maps a descriptor's own unit onto 0 to 1, where nearly all of the corpus lies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale {
    pub low: f32,
    /// Always above `low`.
    pub high: f32,
}

impl Scale {
    /// Enough values to place the quantiles; more would only cost time.
    const SAMPLE: usize = 1024;

    /// The span of the values, less those that lie far outside the middle 80%.
    pub(crate) fn fit(values: &[f32]) -> Self {
        let finite = || values.iter().copied().filter(|v| v.is_finite());
        let mut sample: Vec<f32> = finite().step_by(finite().count() / Self::SAMPLE + 1).collect();
        if sample.is_empty() {
            return Self { low: 0.0, high: 1.0 };
        }
        let tenth = sample.len() / 10;
        let upper = sample.len() - 1 - tenth;
        let [lower, upper] = [tenth, upper].map(|rank| *sample.select_nth_unstable_by(rank, f32::total_cmp).1);
        let reach = if upper > lower { 0.75 * (upper - lower) } else { f32::INFINITY };
        let (low, high) = finite()
            .filter(|v| (lower - reach..=upper + reach).contains(v))
            .fold((lower, upper), |(low, high), v| (low.min(v), high.max(v)));
        // A column that differs only by rounding must not be stretched into a real difference.
        let size = low.abs().max(high.abs());
        if high - low > (1e-4 * size).max(1e-12) {
            Self { low, high }
        } else {
            let half = 0.5 * size.max(1.0);
            Self { low: low - half, high: low + half }
        }
    }

    pub fn span(self) -> f32 {
        self.high - self.low
    }

    /// Outliers fall outside 0 to 1.
    pub fn normalise(self, value: f32) -> f32 {
        (value - self.low) / self.span()
    }

    pub fn value_at(self, position: f32) -> f32 {
        self.low + position * self.span()
    }
}

/// One descriptor's value for every unit.
#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    /// Such as "dB"; empty for a plain number.
    pub unit: &'static str,
    /// NaN where a unit has none, as an unpitched unit has no pitch.
    pub values: Vec<f32>,
    pub scale: Scale,
}

impl Column {
    pub(crate) fn new(name: String, unit: &'static str, values: Vec<f32>) -> Self {
        Self { name, unit, scale: Scale::fit(&values), values }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outlier_does_not_squash_the_rest() {
        let values: Vec<f32> = (0..100).map(|i| i as f32).chain([1e9, f32::NAN]).collect();
        assert_eq!(Scale::fit(&values), Scale { low: 0.0, high: 99.0 });
    }

    #[test]
    fn a_constant_column_lies_in_the_middle() {
        for value in [0.0, -23.0, 4e7] {
            assert_eq!(Scale::fit(&[value; 5]).normalise(value), 0.5);
        }
    }

    #[test]
    fn a_column_that_is_mostly_one_value_keeps_its_span() {
        let values: Vec<f32> = [0.0; 99].into_iter().chain([3.0]).collect();
        assert_eq!(Scale::fit(&values), Scale { low: 0.0, high: 3.0 });
    }
}
