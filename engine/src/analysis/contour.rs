//! A recording's pitch and level at any moment, for voices that follow them. Any thread.

use std::ops::Range;

use super::body::fold;
use super::{Descriptor, Frames};

/// Pitch is new in every odd frame, and there describes the sound of this many frames before.
const PITCH_LAG: f32 = 0.3;
const PERIODIC: f32 = 0.7;

impl Frames {
    /// How many semitones the sound lies above `note`, whatever the octave. `at` is in frames, and stays `within`.
    pub fn detuning(&self, at: f32, within: &Range<usize>, note: f32) -> Option<f32> {
        let last = within.end.min(self.len()).checked_sub(1)?;
        let at = (at + PITCH_LAG).min(last as f32).max(within.start as f32);
        let before = (at as usize).saturating_sub(1) | 1;
        let read = |frame: usize| {
            let frame = frame.min(last);
            (self.value(frame, Descriptor::PERIODICITY) > PERIODIC)
                .then(|| fold(self.value(frame, Descriptor::PITCH) - note))
        };
        match (read(before), read(before + 2)) {
            (Some(from), Some(to)) if (to - from).abs() < 2.0 => Some(from + (to - from) * 0.5 * (at - before as f32)),
            (from, to) => from.xor(to),
        }
    }

    /// The root mean square round a frame, under a triangle that reaches so many frames each way but stays `within`.
    pub fn smooth_amplitude(&self, centre: usize, reach: usize, within: &Range<usize>) -> f32 {
        let Some(last) = within.end.min(self.len()).checked_sub(1) else { return 0.0 };
        let centre = centre.max(within.start).min(last);
        let near = centre.saturating_sub(reach).max(within.start.min(last))..=(centre + reach).min(last);
        let weighted = near.map(|frame| ((reach + 1 - frame.abs_diff(centre)) as f32, self.amplitude(frame)));
        let (sum, total) = weighted.fold((0.0, 0.0), |(sum, total), (w, a)| (sum + w * a * a, total + w));
        (sum / total).sqrt()
    }
}
