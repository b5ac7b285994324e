//! One descriptor over the whole corpus, and the scale that makes it comparable with others.

use crate::statistics::nth_smallest;

/// Maps a descriptor's own unit onto 0 to 1, where nearly all of the corpus lies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale {
    pub low: f32,
    /// Always above `low`.
    pub high: f32,
    /// Set for what is heard in ratios, such as hertz: above about this value the scale is logarithmic.
    pub knee: Option<f32>,
}

impl Scale {
    pub(crate) const UNIT: Self = Self::linear(0.0, 1.0);
    /// Enough values to place the quantiles; more would only cost time.
    const SAMPLE: usize = 1024;

    pub(crate) const fn linear(low: f32, high: f32) -> Self {
        Self { low, high, knee: None }
    }

    fn fit_ratios(values: &[f32], knee: f32) -> Self {
        let ratios = Self { knee: Some(knee), ..Self::UNIT };
        let fitted = Self::fit(&values.iter().map(|&value| ratios.straighten(value)).collect::<Vec<_>>());
        Self { low: ratios.bend(fitted.low), high: ratios.bend(fitted.high), ..ratios }
    }

    /// The value on a line where equal steps sound equal.
    pub(crate) fn straighten(self, value: f32) -> f32 {
        self.knee.map_or(value, |knee| (value / knee).asinh())
    }

    fn bend(self, straight: f32) -> f32 {
        self.knee.map_or(straight, |knee| knee * straight.sinh())
    }

    pub(crate) fn straight_span(self) -> f32 {
        self.straighten(self.high) - self.straighten(self.low)
    }

    /// The span of the values, less those that lie far outside the middle 80%.
    pub(crate) fn fit(values: &[f32]) -> Self {
        let finite = || values.iter().copied().filter(|v| v.is_finite());
        let mut sample: Vec<f32> = finite().step_by(finite().count() / Self::SAMPLE + 1).collect();
        if sample.is_empty() {
            return Self::UNIT;
        }
        let tenth = sample.len() / 10;
        let upper = sample.len() - 1 - tenth;
        let [lower, upper] = [tenth, upper].map(|rank| nth_smallest(&mut sample, rank));
        let reach = if upper > lower { 0.75 * (upper - lower) } else { f32::INFINITY };
        let (low, high) = finite()
            .filter(|v| (lower - reach..=upper + reach).contains(v))
            .fold((lower, upper), |(low, high), v| (low.min(v), high.max(v)));
        // A column that differs only by rounding must not be stretched into a real difference.
        let size = low.abs().max(high.abs());
        if high - low > (1e-4 * size).max(1e-12) {
            Self::linear(low, high)
        } else {
            let half = 0.5 * size.max(1.0);
            Self::linear(low - half, low + half)
        }
    }

    /// In the descriptor's own unit.
    pub fn span(self) -> f32 {
        self.high - self.low
    }

    /// Outliers fall outside 0 to 1.
    pub fn normalise(self, value: f32) -> f32 {
        (self.straighten(value) - self.straighten(self.low)) / self.straight_span()
    }

    pub fn value_at(self, position: f32) -> f32 {
        self.bend(self.straighten(self.low) + position * self.straight_span())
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
        let scale = match name.as_str() {
            "centroid" | "centroid_min" | "centroid_max" | "centroid_first" | "centroid_last" => {
                Scale::fit_ratios(&values, 100.0)
            }
            "duration" | "attack_time" => Scale::fit_ratios(&values, 0.01),
            _ => Scale::fit(&values),
        };
        Self { name, unit, scale, values }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outlier_does_not_squash_the_rest() {
        let values: Vec<f32> = (0..100).map(|i| i as f32).chain([1e9, f32::NAN]).collect();
        assert_eq!(Scale::fit(&values), Scale::linear(0.0, 99.0));
    }

    #[test]
    fn octaves_of_the_centroid_are_equal_steps() {
        let scale = Column::new("centroid".into(), "Hz", vec![1000.0, 2000.0, 4000.0, 8000.0, 16_000.0]).scale;
        assert!((scale.normalise(2000.0) - 0.25).abs() < 1e-3 && (scale.value_at(0.5) - 4000.0).abs() < 10.0);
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
        assert_eq!(Scale::fit(&values), Scale::linear(0.0, 3.0));
    }
}
