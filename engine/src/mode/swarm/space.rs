//! Ties the model's coordinates to one corpus.
//!
//! A descriptor's coordinate is a rank among the units. So any point lies where there are sounds, and a model learned
//! on one corpus plays on another.

use super::dimension::{Dimension, Point};
use crate::analysis::Descriptor;
use crate::corpus::{Corpus, UnitId};
use crate::select::DescriptorName;

/// The keys of a small keyboard, over which sounds with no pitch are spread from dark to bright.
pub(super) const SPREAD: std::ops::RangeInclusive<f32> = 36.0..=96.0;

const KNOTS: usize = 65;
const LAST_KNOT: f32 = (KNOTS - 1) as f32;

/// Evenly spaced quantiles, from the least value to the greatest.
struct Ranks([f32; KNOTS]);

impl Ranks {
    /// Enough values to place the quantiles.
    const SAMPLE: usize = 4096;

    fn new(values: &[f32]) -> Self {
        let finite = || values.iter().copied().filter(|value| value.is_finite());
        let mut sample: Vec<f32> = finite().step_by(values.len() / Self::SAMPLE + 1).collect();
        sample.extend(finite().reduce(f32::min).into_iter().chain(finite().reduce(f32::max)));
        sample.sort_by(f32::total_cmp);
        let quantile = |knot: usize| sample.get(knot * sample.len().saturating_sub(1) / (KNOTS - 1)).copied();
        Self(std::array::from_fn(|knot| quantile(knot).unwrap_or(0.0)))
    }

    fn value_at(&self, rank: f32) -> f32 {
        let place = rank.clamp(0.0, 1.0) * LAST_KNOT;
        let knot = (place as usize).min(KNOTS - 2);
        self.0[knot] + (place - knot as f32) * (self.0[knot + 1] - self.0[knot])
    }

    /// A value that many units share gets the middle of their ranks.
    fn rank(&self, value: f32) -> f32 {
        let (below, up_to) = (self.0.partition_point(|&v| v < value), self.0.partition_point(|&v| v <= value));
        let place = match below {
            _ if value.is_nan() => 0.5 * LAST_KNOT,
            _ if below < up_to => 0.5 * (below + up_to - 1) as f32,
            0 => 0.0,
            KNOTS => LAST_KNOT,
            _ => below as f32 - (self.0[below] - value) / (self.0[below] - self.0[below - 1]),
        };
        place / LAST_KNOT
    }
}

struct Axis {
    name: DescriptorName,
    /// None if this corpus lacks it.
    descriptor: Option<Descriptor>,
    ranks: Ranks,
}

pub struct Space {
    axes: Vec<Axis>,
    brightness: Ranks,
}

impl Space {
    pub(super) fn new(corpus: &Corpus, names: &[DescriptorName]) -> Self {
        let ranks = |descriptor: Option<Descriptor>| Ranks::new(descriptor.map_or(&[], |d| &corpus.column(d).values));
        let axis = |name: &DescriptorName| {
            let descriptor = corpus.descriptor(name.as_str());
            Axis { name: name.clone(), descriptor, ranks: ranks(descriptor) }
        };
        let axes = names.iter().take(Dimension::DESCRIPTORS).map(axis).collect();
        Self { axes, brightness: ranks(Some(Descriptor::CENTROID)) }
    }

    /// Those in use: the descriptors, then the grain's settings.
    pub fn dimensions(&self) -> impl Iterator<Item = Dimension> {
        Dimension::all().filter(|dimension| !(self.axes.len()..Dimension::DESCRIPTORS).contains(&dimension.index()))
    }

    pub fn name(&self, dimension: Dimension) -> &str {
        self.axes.get(dimension.index()).map_or(dimension.name(), |axis| axis.name.as_str())
    }

    /// The dimension that asks for this descriptor, if one does.
    pub fn dimension_of(&self, descriptor: Descriptor) -> Option<Dimension> {
        let own = Dimension::all().zip(&self.axes).find(|(_, axis)| axis.descriptor == Some(descriptor));
        own.map(|(dimension, _)| dimension).or((descriptor == Descriptor::PITCH).then_some(Dimension::NOTE))
    }

    /// In the descriptor's own unit, or else the dimension's.
    pub fn value_at(&self, dimension: Dimension, coordinate: f32) -> f32 {
        let axis = self.axes.get(dimension.index());
        axis.map_or(dimension.value_at(coordinate), |axis| axis.ranks.value_at(coordinate))
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &DescriptorName> {
        self.axes.iter().map(|axis| &axis.name)
    }

    pub(super) fn descriptors(&self) -> impl Iterator<Item = Descriptor> {
        self.axes.iter().filter_map(|axis| axis.descriptor)
    }

    /// The point that asks for this unit, played as it is. With no pitch, its note goes by its brightness.
    pub(super) fn place(&self, corpus: &Corpus, unit: UnitId) -> Point {
        let mut point = Dimension::neutral();
        for (coordinate, axis) in point.iter_mut().zip(&self.axes) {
            *coordinate = axis.ranks.rank(axis.descriptor.map_or(f32::NAN, |d| corpus.value(unit, d)));
        }
        let brightness = self.brightness.rank(corpus.value(unit, Descriptor::CENTROID));
        let spread = (SPREAD.start() + brightness * (SPREAD.end() - SPREAD.start())).round();
        Dimension::NOTE.write(&mut point, corpus.pitch(unit).unwrap_or(spread));
        point
    }
}

/// From 0 to 1 across [`SPREAD`].
pub(super) fn spread_of(key: u8) -> f32 {
    ((f32::from(key) - SPREAD.start()) / (SPREAD.end() - SPREAD.start())).clamp(0.0, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chance::Chance;

    #[test]
    fn a_value_comes_back_from_its_rank_through_ties_gaps_and_outliers() {
        let mut chance = Chance::new(3);
        let skewed = (0..500).map(|_| chance.uniform().powi(4));
        let values: Vec<f32> = skewed.chain([0.25; 200]).chain([f32::NAN, -3.0, 40.0]).collect();
        let ranks = Ranks::new(&values);
        for &value in values.iter().filter(|value| value.is_finite()) {
            assert!((ranks.value_at(ranks.rank(value)) - value).abs() < 1e-3, "{value}");
        }
        let below_middle = values.iter().filter(|&&value| value < ranks.value_at(0.3)).count();
        assert!(below_middle.abs_diff(210) < 8, "{below_middle}");
    }
}
