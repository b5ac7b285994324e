//! A kd-tree whose nodes have sixteen children, so that a few vector operations bound them all.
//!
//! It stores boxes and no distances, so weights and maps are free to change between searches.

use pulp::Simd;

use super::wide::Wide;
use crate::analysis::Descriptor;
use crate::corpus::{Corpus, Scale, UnitId};

pub(super) const FAN: usize = 16;

/// One axis of sixteen units, or one side of sixteen boxes. One cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Lanes(pub [f32; FAN]);

impl Lanes {
    /// The `part`th vector of them.
    #[inline(always)]
    pub fn wide<S: Simd>(&self, simd: S, part: usize) -> Wide<S> {
        Wide(simd, S::as_simd_f32s(&self.0).0[part])
    }

    /// How many vectors they make.
    #[inline(always)]
    pub fn parts<S: Simd>() -> usize {
        FAN / S::F32_LANES
    }

    #[inline(always)]
    pub fn add<S: Simd>(&mut self, part: usize, more: Wide<S>) {
        S::as_mut_simd_f32s(&mut self.0).0[part] = (self.wide(more.0, part) + more).1;
    }

    #[inline(always)]
    pub fn least<S: Simd>(&self, simd: S) -> f32 {
        let mut least = self.wide(simd, 0);
        for part in 1..Self::parts::<S>() {
            least = least.min(self.wide(simd, part));
        }
        simd.reduce_min_f32s(least.1)
    }
}

/// One axis of a node's children. A child with no value at all has `low` above `high`.
#[derive(Clone, Copy)]
pub(super) struct Boxes {
    pub low: Lanes,
    pub high: Lanes,
    /// 0 where some unit of the child has no value, else infinite.
    pub complete: Lanes,
}

impl Boxes {
    const EMPTY: Self = Self {
        low: Lanes([f32::INFINITY; FAN]),
        high: Lanes([f32::NEG_INFINITY; FAN]),
        complete: Lanes([f32::INFINITY; FAN]),
    };

    /// The `part`th vector of `low`, `high` and `complete`.
    #[inline(always)]
    pub fn wide<S: Simd>(&self, simd: S, part: usize) -> [Wide<S>; 3] {
        [self.low.wide(simd, part), self.high.wide(simd, part), self.complete.wide(simd, part)]
    }

    fn cover(&mut self, child: usize, low: f32, high: f32, complete: f32) {
        // `min` and `max` pass over NaN.
        self.low.0[child] = self.low.0[child].min(low);
        self.high.0[child] = self.high.0[child].max(high);
        self.complete.0[child] = self.complete.0[child].min(complete);
    }
}

/// A descriptor that the tree is split on.
#[derive(Clone, Copy)]
pub(super) struct Axis {
    pub descriptor: Descriptor,
    pub ruler: Scale,
    /// What a step on the ruler usually costs, which steers the splits.
    pub importance: f32,
}

pub(super) struct Level {
    /// How many nodes the level below has.
    pub children: usize,
    /// By node, then axis.
    pub boxes: Vec<Boxes>,
}

pub(super) struct Index {
    pub axes: usize,
    built_on: Vec<Axis>,
    /// The units that are not muted, sixteen to a leaf.
    pub units: Vec<UnitId>,
    /// By leaf, then axis.
    pub leaves: Vec<Lanes>,
    /// From just above the leaves up to the root.
    pub levels: Vec<Level>,
}

impl Index {
    pub fn new(corpus: &Corpus, axes: &[Axis]) -> Self {
        let straightened =
            |axis: &Axis| corpus.column(axis.descriptor).values.iter().map(|&v| axis.ruler.straighten(v)).collect();
        let columns: Vec<(Vec<f32>, f32)> = axes.iter().map(|axis| (straightened(axis), axis.importance)).collect();
        let mut keyed: Vec<_> = corpus.playable().map(|id| (0.0, id)).collect();
        split(&mut keyed, &columns);
        let units: Vec<UnitId> = keyed.into_iter().map(|(_, unit)| unit).collect();

        let mut leaves = Vec::with_capacity(units.len().div_ceil(FAN) * axes.len());
        for leaf in units.chunks(FAN) {
            // A short leaf repeats its last unit, which leaves its box as it is.
            let lanes = |values: &[f32]| Lanes(std::array::from_fn(|i| values[leaf[i.min(leaf.len() - 1)].index()]));
            leaves.extend(columns.iter().map(|(values, _)| lanes(values)));
        }
        let mut index = Self { axes: axes.len(), built_on: axes.to_vec(), units, leaves, levels: Vec::new() };
        let mut children = index.units.len().div_ceil(FAN);
        while children > 1 {
            index.levels.push(index.level_over(children));
            children = children.div_ceil(FAN);
        }
        index
    }

    /// Whether it holds these axes. Its answers are exact at any importance, but far from its own they are slow.
    pub fn serves(&self, axes: &[Axis]) -> bool {
        const MOST_RATIO: f32 = 8.0;
        let is_alike = |(a, b): (&Axis, &Axis)| {
            (a.descriptor, a.ruler) == (b.descriptor, b.ruler)
                && a.importance.max(b.importance) <= MOST_RATIO * a.importance.min(b.importance)
        };
        axes.len() == self.axes && axes.iter().zip(&self.built_on).all(is_alike)
    }

    #[inline(always)]
    pub fn leaf(&self, leaf: usize) -> &[Lanes] {
        &self.leaves[leaf * self.axes..][..self.axes]
    }

    fn level_over(&self, children: usize) -> Level {
        let mut boxes = vec![Boxes::EMPTY; children.div_ceil(FAN) * self.axes];
        for at in 0..children * self.axes {
            let (child, axis) = (at / self.axes, at % self.axes);
            let parent = &mut boxes[child / FAN * self.axes + axis];
            for lane in 0..FAN {
                if let Some(below) = self.levels.last().map(|level| &level.boxes[at]) {
                    parent.cover(child % FAN, below.low.0[lane], below.high.0[lane], below.complete.0[lane]);
                } else {
                    let value = self.leaves[at].0[lane];
                    parent.cover(child % FAN, value, value, if value.is_nan() { 0.0 } else { f32::INFINITY });
                }
            }
        }
        Level { children, boxes }
    }
}

/// Orders the units so that every aligned run of 16, 256, ... of them is a cell of a kd-tree.
fn split(units: &mut [(f32, UnitId)], columns: &[(Vec<f32>, f32)]) {
    if units.len() <= FAN {
        return;
    }
    let spreads = columns.iter().map(|(values, scale)| (spread(units, values, *scale), values));
    let Some((_, values)) = spreads.max_by(|a, b| a.0.total_cmp(&b.0)) else { return };
    for (key, unit) in units.iter_mut() {
        *key = if values[unit.index()].is_nan() { f32::INFINITY } else { values[unit.index()] };
    }
    let cell = FAN.pow((units.len() - 1).ilog(FAN));
    let cells = units.len().div_ceil(cell);
    // Units with no value are parted from the rest first: a box that holds both kinds rules out neither.
    let present = units.iter().filter(|(key, _)| key.is_finite()).count();
    let before = if present < units.len() { ((present + cell / 2) / cell).clamp(1, cells - 1) } else { cells / 2 };
    let middle = before * cell;
    units.select_nth_unstable_by(middle, |a, b| a.0.total_cmp(&b.0));
    let (left, right) = units.split_at_mut(middle);
    split(left, columns);
    split(right, columns);
}

/// The variance of a sample of the values, plus a charge for mixing units with and without one.
fn spread(units: &[(f32, UnitId)], values: &[f32], scale: f32) -> f64 {
    const SAMPLE: usize = 64;
    let (mut present, mut absent, mut sum, mut squares) = (0.0, 0.0, 0.0, 0.0);
    for (_, unit) in units.iter().step_by(units.len() / SAMPLE + 1) {
        let value = f64::from(values[unit.index()] * scale);
        if value.is_nan() {
            absent += 1.0;
        } else {
            (present, sum, squares) = (present + 1.0, sum + value, squares + value * value);
        }
    }
    let count: f64 = present + absent;
    (squares - sum * sum / f64::max(present, 1.0)) / count + present * absent / (count * count)
}
