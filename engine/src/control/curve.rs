//! Break-point curves: the converters of Aucouturier and Pachet, IV.D, and the sequencer's lanes.

use serde::{Deserialize, Serialize};

/// Straight lines through points whose coordinates run from 0 to 1. Beyond the first and last it stays level.
/// Two points at one place make a step. A preset gives the points, or one of [`Curve::NAMED`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "toml::Value")]
pub struct Curve(Vec<[f32; 2]>);

impl Default for Curve {
    fn default() -> Self {
        Self(Self::NAMED[0].1.to_vec())
    }
}

impl Curve {
    pub const NAMED: [(&str, &[[f32; 2]]); 6] = [
        ("linear", &[[0.0, 0.0], [1.0, 1.0]]),
        ("invert", &[[0.0, 1.0], [1.0, 0.0]]),
        ("slow", &[[0.0, 0.0], [0.4, 0.08], [0.7, 0.35], [1.0, 1.0]]),
        ("fast", &[[0.0, 0.0], [0.3, 0.65], [0.6, 0.92], [1.0, 1.0]]),
        ("peak", &[[0.0, 0.0], [0.5, 1.0], [1.0, 0.0]]),
        ("switch", &[[0.0, 0.0], [0.5, 0.0], [0.5, 1.0], [1.0, 1.0]]),
    ];

    /// Puts the points in order and within range. With none, it is the straight line.
    pub fn new(points: impl Into<Vec<[f32; 2]>>) -> Self {
        let mut points: Vec<[f32; 2]> = points.into();
        points.retain(|point| point.iter().all(|value| value.is_finite()));
        points.iter_mut().flatten().for_each(|value| *value = value.clamp(0.0, 1.0));
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        if points.is_empty() { Self::default() } else { Self(points) }
    }

    /// High gives low and low gives high.
    pub fn inverter() -> Self {
        Self::new(Self::NAMED[1].1)
    }

    pub(crate) fn is_linear(&self) -> bool {
        self.0 == Self::NAMED[0].1
    }

    /// In order, and never empty.
    pub fn points(&self) -> &[[f32; 2]] {
        &self.0
    }

    /// On a step, the value after it.
    pub fn at(&self, x: f32) -> f32 {
        let passed = self.0.partition_point(|point| point[0] <= x);
        let ([x0, y0], [x1, y1]) = (self.0[passed.saturating_sub(1)], self.0[passed.min(self.0.len() - 1)]);
        if x1 > x0 { y0 + (y1 - y0) * (x - x0) / (x1 - x0) } else { y0 }
    }
}

impl TryFrom<toml::Value> for Curve {
    type Error = String;

    fn try_from(written: toml::Value) -> Result<Self, String> {
        let named = Self::NAMED.iter().find(|(name, _)| Some(*name) == written.as_str());
        let points = named.map(|(_, points)| points.to_vec()).or_else(|| written.try_into().ok());
        let in_range = |points: &Vec<[f32; 2]>| points.iter().flatten().all(|value| (0.0..=1.0).contains(value));
        points.filter(|points| !points.is_empty() && in_range(points)).map(Self::new).ok_or_else(|| {
            let names = Self::NAMED.map(|(name, _)| name).join(", ");
            format!("a curve is a list of [in, out] points from 0 to 1, or one of {names}")
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Curve, String> {
        Curve::try_from(text.parse::<toml::Value>().unwrap())
    }

    #[test]
    fn joins_its_points_steps_and_stays_level_outside_them() {
        let curve = read("[[0.75, 1], [0.25, 0.5], [0.75, 0]]").unwrap();
        assert_eq!([-1.0, 0.25, 0.5, 0.75, 2.0, f32::NAN].map(|x| curve.at(x)), [0.5, 0.5, 0.75, 0.0, 0.0, 0.5]);
    }

    #[test]
    fn is_read_by_name_and_a_mistake_lists_the_names() {
        assert_eq!(read("'invert'").unwrap().at(0.25), 0.75);
        for mistake in ["'inverse'", "[]", "[[0, 127]]", "[0, 1]"] {
            assert!(read(mistake).unwrap_err().ends_with("linear, invert, slow, fast, peak, switch"));
        }
    }
}
