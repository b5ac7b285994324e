//! Evaluates distance maps, many units or tree nodes at a time.
//!
//! The paper's section 4 prunes with the unmapped distance, which loses true neighbours under notch+. So a map is
//! only ever asked for its least value over an interval; a unit is an interval of no length.

use super::{DistanceMap, Shape};

// Unlike `f32::max` and `f32::min`, these are one instruction.
#[inline(always)]
pub(super) fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
pub(super) fn smaller(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// Like `array::from_fn`, but always inlined, so that it takes on the caller's instruction set.
#[inline(always)]
pub(super) fn lanes<const N: usize>(value: impl Fn(usize) -> f32) -> [f32; N] {
    let mut out = [0.0; N];
    for (lane, out) in out.iter_mut().enumerate() {
        *out = value(lane);
    }
    out
}

/// How far the interval is from zero.
#[inline(always)]
fn gap(low: f32, high: f32) -> f32 {
    larger(larger(low, -high), 0.0)
}

/// A distance map ready for one search. It is kept small, since a search has hundreds on the audio thread's stack.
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
    pub fn new(map: &'a DistanceMap, span: f32, wall: f32) -> Self {
        let centres = if map.centres.is_empty() { &[0.0] } else { map.centres.as_slice() };
        Self { map, centres, chord: (0, 0.0), period: map.period, per_unit: 1.0 / span, wall }
    }

    /// Moves the notches to the pitch classes set in `chord`, whatever the target is.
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
    pub fn least<const N: usize>(&self, low: &[f32; N], high: &[f32; N]) -> [f32; N] {
        let &Self { per_unit, wall, .. } = self;
        let width = self.map.width;
        let step = |gap: f32| if gap <= width { 0.0 } else { 1.0 };
        let walled = |gap: f32| gap * per_unit + if gap <= width { 0.0 } else { wall };
        match self.map.shape {
            Shape::Plain => lanes(|i| gap(low[i], high[i]) * per_unit),
            Shape::Range => lanes(|i| step(gap(low[i], high[i]))),
            Shape::RangePlus => lanes(|i| walled(gap(low[i], high[i]))),
            Shape::Notch => {
                let gaps = self.notch_gaps(low, high);
                lanes(|i| step(gaps[i]))
            }
            Shape::NotchPlus => {
                let gaps = self.notch_gaps(low, high);
                lanes(|i| walled(gaps[i]))
            }
            // Equation 8 as printed excludes longer units; its text, followed here, excludes shorter ones.
            Shape::AtLeast => lanes(|i| gap(low[i], high[i]) * per_unit + if high[i] < 0.0 { wall } else { 0.0 }),
            Shape::AtMost => lanes(|i| gap(low[i], high[i]) * per_unit + if low[i] > 0.0 { wall } else { 0.0 }),
            Shape::Taboo => lanes(|i| if high[i] > width { 0.0 } else { wall + (width - high[i]) * per_unit }),
            Shape::TabooPlus => {
                let (penalty, slope) = (self.map.penalty.max(0.0), 1.0 / (width - self.map.inner).max(1e-9));
                lanes(|i| penalty * smaller(larger((width - high[i]) * slope, 0.0), 1.0))
            }
            Shape::Curve => self.least_on_curve(low, high),
        }
    }

    #[inline(always)]
    fn notch_gaps<const N: usize>(&self, low: &[f32; N], high: &[f32; N]) -> [f32; N] {
        let (period, frequency) = (self.period, 1.0 / self.period);
        let mut least = [f32::INFINITY; N];
        for centre in self.centres() {
            let gaps: [f32; N] = if period > 0.0 {
                lanes(|i| {
                    let below = centre + ((high[i] - centre) * frequency).floor() * period;
                    larger(smaller(low[i] - below, below + period - high[i]), 0.0)
                })
            } else {
                lanes(|i| gap(low[i] - centre, high[i] - centre))
            };
            least = lanes(|i| smaller(gaps[i], least[i]));
        }
        least
    }

    /// Beyond its first and last point a curve stays level.
    #[inline(always)]
    fn least_on_curve<const N: usize>(&self, low: &[f32; N], high: &[f32; N]) -> [f32; N] {
        let points = &self.map.points;
        let (Some(&[first_x, first_y]), Some(&[last_x, last_y])) = (points.first(), points.last()) else {
            return [0.0; N];
        };
        let only = |inside: bool, y: f32| if inside { y } else { f32::INFINITY };
        let mut least: [f32; N] = lanes(|i| smaller(only(low[i] <= first_x, first_y), only(high[i] >= last_x, last_y)));
        for pair in points.windows(2) {
            let ([x0, y0], [x1, y1]) = (pair[0], pair[1]);
            let slope = if x1 > x0 { (y1 - y0) / (x1 - x0) } else { 0.0 };
            least = lanes(|i| {
                let (from, to) = (larger(low[i], x0), smaller(high[i], x1));
                smaller(only(from <= to, y0 + slope * (if slope > 0.0 { from } else { to } - x0)), least[i])
            });
        }
        lanes(|i| larger(least[i], 0.0))
    }
}
