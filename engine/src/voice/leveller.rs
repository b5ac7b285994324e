//! A gain along a stretch of tape that undoes the recording's own swell or decay, so that a loop does not pump.

use super::tape::{FRAME, Place, frames};

pub(super) const KNOTS: usize = 24;
/// In nepers: about 26 dB.
const LIMIT: f32 = 3.0;

/// Straight in decibels between evenly spaced knots, and beyond them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Leveller {
    first: Place,
    /// In frames.
    spacing: f32,
    /// In nepers. At least two are used.
    gains: [f32; KNOTS],
    count: usize,
}

impl Leveller {
    /// Brings the two or more `amplitudes`, measured every `spacing` frames from `first` on, to the one at `pivot`.
    pub fn new(first: i64, spacing: f32, amplitudes: impl Iterator<Item = f32>, pivot: i64) -> Self {
        let mut leveller = Self { first: first * FRAME, spacing, gains: [0.0; KNOTS], count: 0 };
        for (gain, amplitude) in leveller.gains.iter_mut().zip(amplitudes) {
            *gain = -amplitude.clamp(1e-9, 1e9).ln();
            leveller.count += 1;
        }
        let at_pivot = leveller.nepers(pivot * FRAME);
        leveller.gains.iter_mut().for_each(|gain| *gain -= at_pivot);
        leveller
    }

    fn nepers(&self, place: Place) -> f32 {
        let position = frames(place - self.first) as f32 / self.spacing;
        let knot = (position as usize).min(self.count - 2);
        self.gains[knot] + (position - knot as f32) * (self.gains[knot + 1] - self.gains[knot])
    }

    pub fn gain(&self, place: Place) -> f32 {
        self.nepers(place).clamp(-LIMIT, LIMIT).exp()
    }
}
