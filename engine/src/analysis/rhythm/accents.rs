//! How strongly each frame is struck, in the bands of kick, snare and cymbals.

use std::ops::Range;

use crate::analysis::Frames;
use crate::level::db_to_gain;

pub(super) const LOW: usize = 0;
pub(super) const MIDDLE: usize = 1;
pub(super) const HIGH: usize = 2;

/// Amplitude to this power is close to perceived loudness (Stevens).
const LOUDNESS_POWER: f32 = 0.6;

pub(super) struct Accents {
    /// Each band's perceived loudness, frame by frame.
    pub loudness: [Vec<f32>; 3],
    /// How much that has just risen. Unlike a rise in decibels, it tells a backbeat from a ghost note.
    pub rises: [Vec<f32>; 3],
}

impl Accents {
    pub fn of(frames: &Frames) -> Self {
        let loudness = [LOW, MIDDLE, HIGH]
            .map(|band| (0..frames.len()).map(|frame| perceived(frames.band_levels(frame)[band])).collect::<Vec<_>>());
        let rises = loudness.each_ref().map(|band| {
            let at = |frame: usize| band.get(frame).copied().unwrap_or(0.0);
            let rise = |frame: usize| at(frame + 1) - at(frame.wrapping_sub(2)).max(at(frame.wrapping_sub(3)));
            (0..band.len()).map(|frame| rise(frame).max(0.0)).collect()
        });
        Self { loudness, rises }
    }

    /// The rises of each band over these frames, scaled so that the bands count alike, and blurred by about as much
    /// as a player's timing strays.
    pub fn balanced(&self, span: Range<usize>) -> [Vec<f32>; 3] {
        const BLUR: [f32; 7] = [0.02, 0.1, 0.23, 0.3, 0.23, 0.1, 0.02];
        /// A band this far below the strongest is only leakage, and is not raised to match it.
        const FAINT: f32 = 0.05;
        let bands = self.rises.each_ref().map(|band| &band[span.clone()]);
        let sizes =
            bands.map(|band| (band.iter().map(|rise| rise * rise).sum::<f32>() / band.len().max(1) as f32).sqrt());
        let least = FAINT * sizes.into_iter().fold(1e-9, f32::max);
        std::array::from_fn(|band| {
            let at = |frame: usize| bands[band].get(frame.wrapping_sub(BLUR.len() / 2)).copied().unwrap_or(0.0);
            let blurred = |frame: usize| BLUR.iter().enumerate().map(|(i, weight)| weight * at(frame + i)).sum::<f32>();
            (0..span.len()).map(|frame| blurred(frame) / sizes[band].max(least)).collect()
        })
    }

    /// The sum of each band's rises over these frames.
    pub fn total(&self, span: Range<usize>) -> [f32; 3] {
        self.rises.each_ref().map(|band| band[span.clone()].iter().sum())
    }
}

pub(super) fn perceived(db: f32) -> f32 {
    db_to_gain(LOUDNESS_POWER * db)
}
