//! Distance maps as a patch holds them (Schwarz, Distance Mapping for Corpus-Based Concatenative Synthesis).

use serde::{Deserialize, Serialize};

use super::warp::Warp;
use super::wide::Wide;

/// How the difference `d = unit - target` becomes a distance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Shape {
    /// The difference itself.
    #[default]
    Plain,
    /// 0 within `width`, else 1.
    Range,
    /// The difference within `width`; beyond it units are excluded.
    #[serde(rename = "range+")]
    RangePlus,
    /// 0 within `width` of a centre, else 1.
    Notch,
    /// The difference to the nearest centre within `width`; beyond it units are excluded.
    #[serde(rename = "notch+")]
    NotchPlus,
    /// Excludes units below the target.
    AtLeast,
    /// Excludes units above the target.
    AtMost,
    /// Excludes units up to `width`.
    Taboo,
    /// `penalty` up to `inner`, falling to 0 at `width`.
    #[serde(rename = "taboo+")]
    TabooPlus,
    /// Straight lines through `points`.
    Curve,
}

impl Shape {
    pub const ALL: [Self; 10] = [
        Self::Plain,
        Self::Range,
        Self::RangePlus,
        Self::Notch,
        Self::NotchPlus,
        Self::AtLeast,
        Self::AtMost,
        Self::Taboo,
        Self::TabooPlus,
        Self::Curve,
    ];

    pub fn name(self) -> &'static str {
        ["plain", "range", "range+", "notch", "notch+", "at-least", "at-most", "taboo", "taboo+", "curve"]
            [self as usize]
    }

    /// Whether it can exclude a unit outright.
    pub(crate) fn is_hard(self) -> bool {
        matches!(self, Self::RangePlus | Self::NotchPlus | Self::AtLeast | Self::AtMost | Self::Taboo)
    }
}

/// A shape and its measures. Differences are in the descriptor's own unit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct DistanceMap {
    pub shape: Shape,
    pub width: f32,
    /// The notches, as differences from the target.
    pub centres: Vec<f32>,
    /// Repeats the notches at this interval: 12 for every octave, 0 for no repeat.
    pub period: f32,
    /// Puts the notches on the pitch classes held on the keyboard, in place of target, centres and period.
    pub held: bool,
    pub inner: f32,
    pub penalty: f32,
    /// `[difference, distance]` pairs, where a distance of 1 is the whole span of the corpus.
    pub points: Vec<[f32; 2]>,
}

impl Default for DistanceMap {
    fn default() -> Self {
        Self {
            shape: Shape::Plain,
            width: 0.5,
            centres: Vec::new(),
            period: 0.0,
            held: false,
            inner: 0.0,
            penalty: 1.0,
            points: Vec::new(),
        }
    }
}

impl DistanceMap {
    pub const MOST_CENTRES: usize = 24;
    pub const MOST_POINTS: usize = 64;

    pub fn new(shape: Shape, width: f32) -> Self {
        Self { shape, width, ..Self::default() }
    }

    pub(crate) fn curve(points: Vec<[f32; 2]>) -> Self {
        Self { shape: Shape::Curve, points, ..Self::default() }
    }

    /// The distance of a unit that differs from the target by `difference`, on a descriptor that spans `span`.
    /// Infinite where the unit is excluded. `points` must be in order.
    pub fn distance(&self, difference: f32, span: f32) -> f32 {
        Warp::new(self, span, f32::INFINITY).least(Wide::one(difference), Wide::one(difference)).1
    }

    #[inline]
    pub(super) fn follows_chord(&self) -> bool {
        self.held && matches!(self.shape, Shape::Notch | Shape::NotchPlus)
    }
}
