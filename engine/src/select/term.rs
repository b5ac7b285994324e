//! One weighted, mapped distance: a term of equation 1 in Schwarz, Distance Mapping.

use pulp::Simd;

use super::problem::Bound;
use super::warp::{Warp, gap};
use super::wide::Wide;
use super::{DistanceMap, Power, Query, Shape};

/// The distance at a limit that has given way: beyond any within the corpus's span.
pub(super) const SOFT_WALL: f32 = 2.0;

/// A term with no map, cut down to what the search's inner loop needs. It gives the same bits as its [`Term`].
pub(super) struct Plain {
    pub axis: usize,
    target: f32,
    per_unit: f32,
    weight: f32,
    missing: f32,
}

impl Plain {
    #[inline(always)]
    pub fn costs<S: Simd>(&self, values: Wide<S>) -> Wide<S> {
        let distance = (values - self.target) * self.per_unit;
        values.if_at_most(values, distance * distance * self.weight, self.missing)
    }

    #[inline(always)]
    pub fn bounds<S: Simd>(&self, [low, high, complete]: [Wide<S>; 3]) -> Wide<S> {
        let distance = gap(low - self.target, high - self.target) * self.per_unit;
        low.if_at_most(high, distance * distance * self.weight, f32::INFINITY).min(complete + self.missing)
    }
}

/// It is kept small, since a search has one for each rule on the audio thread's stack.
pub(super) struct Term<'a> {
    map: &'a DistanceMap,
    /// The map being morphed to, and how far.
    morph_to: Option<&'a DistanceMap>,
    morph: f32,
    chord: u16,
    span: f32,
    wall: f32,
    target: f32,
    weight: f32,
    squared: bool,
    /// The scale of the usual term, an unmapped square, which takes a short cut.
    plain: Option<f32>,
    /// The cost of having no value.
    missing: f32,
}

impl<'a> Term<'a> {
    /// None if the term costs every unit nothing. `wall` is the distance beyond a hard limit.
    pub fn new(bound: &'a Bound, query: &Query, target: f32, weight: f32, wall: f32) -> Option<Self> {
        let rule = &bound.rule;
        let (map, other) = match &rule.morph_to {
            Some(other) if query.morph >= 1.0 => (other, None),
            Some(other) if query.morph > 0.0 => (&rule.map, Some(other)),
            _ => (&rule.map, None),
        };
        // Infinity cannot be faded, so between two maps a limit is only a high cost.
        let hard = map.shape.is_hard() && other.is_none();
        let wall = if hard { wall } else { SOFT_WALL };
        let no_chord = query.chord == 0 && std::iter::once(map).chain(other).any(DistanceMap::follows_chord);
        if !target.is_finite() || no_chord || (weight <= 0.0 && !hard) {
            return None;
        }
        // A limit holds with its knob at zero, and zero times infinity is no number.
        let weight = weight.max(1e-20);
        let squared = rule.power == Power::Squared;
        let missing = if hard { wall + rule.missing } else { rule.missing };
        Some(Self {
            map,
            morph_to: other,
            morph: query.morph,
            chord: query.chord,
            span: bound.span(),
            wall,
            target,
            weight,
            squared,
            plain: (squared && map.shape == Shape::Plain && other.is_none()).then(|| 1.0 / bound.span()),
            missing: weight * if squared { missing * missing } else { missing },
        })
    }

    pub fn as_plain(&self, axis: usize) -> Option<Plain> {
        Some(Plain { axis, target: self.target, per_unit: self.plain?, weight: self.weight, missing: self.missing })
    }

    #[inline(always)]
    fn warp(&self, map: &'a DistanceMap) -> Warp<'a> {
        let mut warp = Warp::new(map, self.span, self.wall);
        if map.follows_chord() {
            warp.follow(self.chord, self.target);
        }
        warp
    }

    /// The least cost of any value from `low` to `high`.
    #[inline(always)]
    fn least<S: Simd>(&self, low: Wide<S>, high: Wide<S>) -> Wide<S> {
        let (low, high) = (low - self.target, high - self.target);
        if let Some(per_unit) = self.plain {
            let distance = gap(low, high) * per_unit;
            return distance * distance * self.weight;
        }
        let mut distance = self.warp(self.map).least(low, high);
        if let Some(other) = self.morph_to {
            distance = distance * (1.0 - self.morph) + self.warp(other).least(low, high) * self.morph;
        }
        (if self.squared { distance * distance } else { distance }) * self.weight
    }

    #[inline(always)]
    pub fn costs<S: Simd>(&self, values: Wide<S>) -> Wide<S> {
        // Only NaN is not at most itself.
        values.if_at_most(values, self.least(values, values), self.missing)
    }

    pub fn cost(&self, value: f32) -> f32 {
        self.costs(Wide::one(value)).1
    }

    /// No unit in a box costs less than this. The arguments are those of [`super::index::Boxes`].
    #[inline(always)]
    pub fn bounds<S: Simd>(&self, [low, high, complete]: [Wide<S>; 3]) -> Wide<S> {
        low.if_at_most(high, self.least(low, high), f32::INFINITY).min(complete + self.missing)
    }
}
