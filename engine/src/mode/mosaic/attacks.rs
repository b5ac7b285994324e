//! Hears an attack within a millisecond or two, as a rise over the peak of what came just before.

use crate::analysis::frame::RATE;

/// The envelopes move a millisecond at a time.
pub(super) const STEP: usize = RATE as usize / 1000;
/// Longer than a cycle of a low note, so that its own pulses are no attacks.
const PAST: usize = 36;
/// The latest steps are not yet past, so that an attack may take this long to rise.
const RISING: usize = 3;
/// The rise in power that is an attack, in the bass, in the whole, in the slope and in the treble, which is the third
/// difference. A stick on a cymbal shows only there while the kit rings.
const RISE: [f32; 4] = [8.0, 5.0, 3.5, 3.0];
const TREBLE: usize = 3;
/// Treble this far under the gate is only hiss.
const FAINTEST_TREBLE: f32 = 0.03;
/// A band counts only while it holds this share of the power, since a band that is nearly empty flickers.
const SHARE: [f32; 4] = [0.3, 0.0, 0.002, 1e-5];
/// Each of the bass filter's two poles lies near 150 Hz.
const BASS: f32 = 0.03;

#[derive(Default)]
pub(super) struct Attacks {
    bass: [f32; 2],
    /// The last sample, and its first and second differences.
    previous: [f32; 3],
    /// Each band's power, oldest first.
    envelopes: [Envelope; 4],
}

struct Envelope([f32; PAST + RISING]);

impl Default for Envelope {
    fn default() -> Self {
        Self([0.0; PAST + RISING])
    }
}

impl Attacks {
    /// Takes the next [`STEP`] samples. Says how many times over they clear the bar for an attack; below 1 is none.
    /// The treble counts only among `drums`: over notes it is mostly the noise of bows and keys.
    pub fn step(&mut self, samples: &[f32], gate: f32, drums: bool) -> f32 {
        let mut powers = [0.0; 4];
        for &sample in samples {
            self.bass[0] += BASS * (sample - self.bass[0]);
            self.bass[1] += BASS * (self.bass[0] - self.bass[1]);
            let slope = sample - self.previous[0];
            let curve = slope - self.previous[1];
            for (power, value) in powers.iter_mut().zip([self.bass[1], sample, slope, curve - self.previous[2]]) {
                *power += value * value / STEP as f32;
            }
            self.previous = [sample, slope, curve];
        }
        self.bass = self.bass.map(|state| if state.abs() > 1e-9 { state } else { 0.0 });
        let mut strength = 0.0f32;
        for (band, Envelope(envelope)) in self.envelopes.iter_mut().enumerate() {
            envelope.rotate_left(1);
            envelope[PAST + RISING - 1] = powers[band];
            let counts = band != TREBLE || drums && powers[band] > FAINTEST_TREBLE * gate;
            if counts && powers[1] > gate && powers[band] > SHARE[band] * powers[1] {
                let past = envelope[..PAST].iter().fold(1e-3 * gate, |peak, &power| power.max(peak));
                strength = strength.max(powers[band] / (RISE[band] * past));
            }
        }
        strength
    }

    /// How many steps ago, up to `most`, the slope rose most over the few steps before.
    pub fn steepest(&self, most: usize) -> usize {
        let envelope = &self.envelopes[2].0;
        let rise = |ago: &usize| {
            let at = envelope.len() - 1 - ago;
            envelope[at] / envelope[at - 6..at].iter().fold(1e-12, |peak, &power| power.max(peak))
        };
        (0..=most.min(PAST - 6)).max_by(|a, b| rise(a).total_cmp(&rise(b))).unwrap_or(0)
    }
}
