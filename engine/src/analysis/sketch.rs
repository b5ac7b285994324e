//! A few bytes for a moment of sound, by which a place in a recording can be found again at any level.

use super::{Descriptor, Frame, Frames};

/// The steps of a byte for each dB of an MFCC.
const STEPS_PER_DB: f32 = 3.0;

/// Its MFCCs, padded to the width that processors compare in one step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sketch([u8; 16]);

impl Sketch {
    /// A recording has one for every so many frames.
    const EVERY: usize = 4;
    /// Seconds from one to the next.
    pub const HOP: f64 = Self::EVERY as f64 * Frames::HOP;

    fn new(value: impl Fn(Descriptor) -> f32) -> Self {
        let byte = |i| (STEPS_PER_DB * value(Descriptor::mfcc(i)) + 128.5) as u8;
        Self(std::array::from_fn(|i| if i < Descriptor::MFCCS { byte(i) } else { 0 }))
    }

    pub fn of(frame: &Frame) -> Self {
        Self::new(|descriptor| frame[descriptor])
    }

    pub fn all_of(frames: &Frames) -> impl Iterator<Item = Self> {
        (0..frames.len()).step_by(Self::EVERY).map(|frame| Self::new(|descriptor| frames.value(frame, descriptor)))
    }

    /// The sum of the MFCCs' differences, in dB, as a whole number that [`Self::distance`] can be compared with.
    pub const fn distance_of(db: f32) -> u32 {
        (db * STEPS_PER_DB) as u32
    }

    #[inline]
    pub fn distance(&self, other: &Self) -> u32 {
        // In a loop, the compiler would otherwise take this one apart into bytes, and compare those one by one.
        std::hint::black_box(self).0.iter().zip(&other.0).map(|(a, b)| u32::from(a.abs_diff(*b))).sum()
    }
}
