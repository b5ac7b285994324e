//! Evaluates distance maps, many units or tree nodes at a time.
//!
//! The paper's section 4 prunes with the unmapped distance, which loses true neighbours under notch+. So a map is
//! only ever asked for its least value over an interval; a unit is an interval of no length.

use pulp::Simd;

use super::wide::Wide;
use super::{DistanceMap, Shape};

/// How far the interval is from zero.
#[inline(always)]
pub(super) fn gap<S: Simd>(low: Wide<S>, high: Wide<S>) -> Wide<S> {
    low.max(high * -1.0).max(0.0)
}

/// A distance map ready for one search.
#[derive(Clone)]
pub(super) struct Warp<'a> {
    map: &'a DistanceMap,
    centres: &'a [f32],
    /// Pitch classes that are centres too, and the target that they count from.
    chord: (u16, f32),
    period: f32,
    per_unit: f32,
    /// What stands for infinity. When it is finite, units nearer the limit still cost less.
    wall: f32,
}

impl<'a> Warp<'a> {
    #[inline(always)]
    pub fn new(map: &'a DistanceMap, span: f32, wall: f32) -> Self {
        let centres = if map.centres.is_empty() { &[0.0] } else { map.centres.as_slice() };
        Self { map, centres, chord: (0, 0.0), period: map.period, per_unit: 1.0 / span, wall }
    }

    /// Moves the notches to the pitch classes set in `chord`, whatever the target is.
    #[inline(always)]
    pub fn follow(&mut self, chord: u16, target: f32) {
        (self.centres, self.chord, self.period) = (&[], (chord & 0xFFF, target), 12.0);
    }

    #[inline(always)]
    fn centres(&self) -> impl Iterator<Item = f32> {
        let (mut chord, target) = self.chord;
        self.centres.iter().copied().chain(std::iter::from_fn(move || {
            let class = (chord != 0).then(|| chord.trailing_zeros())?;
            chord &= chord - 1;
            Some(class as f32 - target)
        }))
    }

    /// For each lane, the least distance of any difference from `low` to `high`.
    #[inline(always)]
    pub fn least<S: Simd>(&self, low: Wide<S>, high: Wide<S>) -> Wide<S> {
        let &Self { per_unit, wall, .. } = self;
        let width = self.map.width;
        match self.map.shape {
            Shape::Plain => gap(low, high) * per_unit,
            Shape::Range => gap(low, high).if_at_most(width, 0.0, 1.0),
            Shape::RangePlus => self.walled(gap(low, high)),
            Shape::Notch => self.notch_gap(low, high).if_at_most(width, 0.0, 1.0),
            Shape::NotchPlus => self.walled(self.notch_gap(low, high)),
            // Equation 8 as printed excludes longer units; its text, followed here, excludes shorter ones.
            Shape::AtLeast => gap(low, high) * per_unit + high.all(0.0).if_at_most(high, 0.0, wall),
            Shape::AtMost => gap(low, high) * per_unit + low.if_at_most(0.0, 0.0, wall),
            Shape::Taboo => high.if_at_most(width, (high.all(width) - high) * per_unit + wall, 0.0),
            Shape::TabooPlus => {
                let slope = 1.0 / (width - self.map.inner).max(1e-9);
                ((high.all(width) - high) * slope).max(0.0).min(1.0) * self.map.penalty.max(0.0)
            }
            Shape::Curve => self.least_on_curve(low, high),
        }
    }

    #[inline(always)]
    fn walled<S: Simd>(&self, gap: Wide<S>) -> Wide<S> {
        gap * self.per_unit + gap.if_at_most(self.map.width, 0.0, self.wall)
    }

    #[inline(always)]
    fn notch_gap<S: Simd>(&self, low: Wide<S>, high: Wide<S>) -> Wide<S> {
        let (period, frequency) = (self.period, 1.0 / self.period);
        let mut least = low.all(f32::INFINITY);
        for centre in self.centres() {
            least = least.min(if period > 0.0 {
                let below = ((high - centre) * frequency).floor() * period + centre;
                (low - below).min(below + period - high).max(0.0)
            } else {
                gap(low - centre, high - centre)
            });
        }
        least
    }

    /// Beyond its first and last point a curve stays level.
    #[inline(always)]
    fn least_on_curve<S: Simd>(&self, low: Wide<S>, high: Wide<S>) -> Wide<S> {
        const NONE: f32 = f32::INFINITY;
        let points = &self.map.points;
        let (Some(&[first_x, first_y]), Some(&[last_x, last_y])) = (points.first(), points.last()) else {
            return low.all(0.0);
        };
        let mut least = low.if_at_most(first_x, first_y, NONE).min(high.all(last_x).if_at_most(high, last_y, NONE));
        for pair in points.windows(2) {
            let ([x0, y0], [x1, y1]) = (pair[0], pair[1]);
            let slope = if x1 > x0 { (y1 - y0) / (x1 - x0) } else { 0.0 };
            let (from, to) = (low.max(x0), high.min(x1));
            let lowest = if slope > 0.0 { from } else { to };
            least = least.min(from.if_at_most(to, (lowest - x0) * slope + y0, NONE));
        }
        least.max(0.0)
    }
}
