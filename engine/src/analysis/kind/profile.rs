//! What the model of kinds hears in a unit. `fit/kinds.py` fits it.

use std::ops::Range;
use std::sync::LazyLock;

use super::features::resonance;
use super::{Hint, Kind, features};
use crate::analysis::Frames;
use crate::analysis::describe::inner_frames;
use crate::analysis::frame::{LANES, gather};
use crate::analysis::network::Network;

const LIKENESS: usize = 32;
const OUTPUTS: usize = Kind::COUNT + LIKENESS + 2;

static MODEL: LazyLock<Network> = LazyLock::new(|| Network::from_bytes(include_bytes!("weights.bin")));

/// A direction in a space where sounds of one instrument or one drum lie together, whatever their pitch and level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Likeness(pub [f32; LIKENESS]);

impl Likeness {
    pub const DIMENSIONS: usize = LIKENESS;

    /// From 0 for the same sound, to about 1 for an unrelated one.
    #[inline(always)]
    pub fn distance(&self, other: &Self) -> f32 {
        let lanes: [f32; LANES] = gather(&self.0, &other.0, |a, b| a * b);
        (1.0 - lanes.into_iter().sum::<f32>()).max(0.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Profile {
    /// How likely each kind is. They add up to 1.
    chances: [f32; Kind::COUNT],
    pub likeness: Likeness,
    /// Its place on a map of all sounds, whatever else is in the corpus. Both axes run from about -4 to 4.
    pub home: [f32; 2],
    /// Where its power gathers, as a pitch. It puts drums in order from low to high.
    pub resonance: f32,
}

impl Profile {
    /// Of a unit that was never analysed.
    pub const UNKNOWN: Self = Self {
        chances: [1.0 / Kind::COUNT as f32; Kind::COUNT],
        likeness: Likeness([0.0; LIKENESS]),
        home: [0.0; 2],
        resonance: 60.0,
    };

    pub fn of(frames: &Frames, seconds: Range<f64>) -> Self {
        if frames.len() == 0 {
            return Self::UNKNOWN;
        }
        let first = (seconds.start * 1000.0).round() as usize;
        let inner = inner_frames(frames, &(first..((seconds.end * 1000.0).round() as usize).max(first + 1)));
        let outputs: [f32; OUTPUTS] = MODEL.run(&features(frames, inner.clone(), first));
        let (logits, rest) = outputs.split_at(Kind::COUNT);
        let top = logits.iter().copied().fold(f32::MIN, f32::max);
        let length = rest[..LIKENESS].iter().map(|value| value * value).sum::<f32>().sqrt().max(f32::MIN_POSITIVE);
        Self {
            chances: shares(std::array::from_fn(|kind| (logits[kind] - top).exp())),
            likeness: Likeness(std::array::from_fn(|i| rest[i] / length)),
            home: [rest[LIKENESS], rest[LIKENESS + 1]],
            resonance: resonance(frames, inner),
        }
    }

    /// The likeliest kind.
    pub fn kind(&self) -> Kind {
        Kind::ALL.iter().copied().max_by(|&a, &b| self.chance(a).total_cmp(&self.chance(b))).unwrap_or(Kind::Texture)
    }

    pub fn chance(&self, kind: Kind) -> f32 {
        self.chances[kind as usize]
    }

    /// Weighs what a name says with what was heard.
    pub fn heed(&mut self, hint: &Hint) {
        self.chances = shares(std::array::from_fn(|kind| hint.weigh(Kind::ALL[kind], self.chances[kind])));
    }

    /// The musician's word is final.
    pub fn correct(&mut self, kind: Kind) {
        self.chances = std::array::from_fn(|own| f32::from(own == kind as usize));
    }
}

fn shares(weights: [f32; Kind::COUNT]) -> [f32; Kind::COUNT] {
    let total: f32 = weights.iter().sum();
    weights.map(|weight| weight / total)
}
