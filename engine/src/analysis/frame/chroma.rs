//! The partials of a long window, and how they fall among the twelve pitch classes.

use arrayvec::ArrayVec;

use super::TONAL_RATE;
use super::fourier::Periodogram;
use super::lanes::{SILENT, largest, log2, peaks};

/// 128 ms, which tells semitones apart down to the bass.
pub(super) const WINDOW: usize = 2048;
pub(super) const BIN_HERTZ: f32 = TONAL_RATE as f32 / WINDOW as f32;
/// From 30 Hz to 4.5 kHz.
const LOWEST_BIN: usize = 4;
pub(super) const BINS: usize = 576;
/// Peaks this far (30 dB) below the strongest are left out, the window's side lobes among them.
const FAINT: f32 = 1e-3;

/// A peak of the spectrum.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Partial {
    pub pitch: f32,
    /// Its mean square.
    pub power: f32,
}

/// The bins on which partials lie.
pub(super) fn partial_bins(power: &[f32; BINS]) -> impl Iterator<Item = usize> + use<> {
    let faint = (FAINT * largest(&power[LOWEST_BIN..])).max(SILENT);
    peaks(power, faint).filter(|&bin| bin >= LOWEST_BIN)
}

pub(super) struct Chroma {
    periodogram: Periodogram,
    /// From low to high.
    pub partials: ArrayVec<Partial, { BINS / 2 }>,
}

impl Chroma {
    pub fn new() -> Self {
        Self { periodogram: Periodogram::new(WINDOW), partials: ArrayVec::new() }
    }

    /// The amplitude of each pitch class from C on. Their squares add up to one, unless there is silence.
    pub fn measure(&mut self, samples: &[f32]) -> [f32; 12] {
        let mut power = [0.0; BINS];
        self.periodogram.measure(samples, &mut power);
        self.partials.clear();
        let mut classes = [0.0; 12];
        for bin in partial_bins(&power) {
            let [below, here, above] = [power[bin - 1], power[bin], power[bin + 1]];
            // Exact for a steady partial under a Hann window.
            let offset = 2.0 * (above.sqrt() - below.sqrt()) / (below.sqrt() + 2.0 * here.sqrt() + above.sqrt());
            let pitch = 69.0 + 12.0 * log2((bin as f32 + offset) * (BIN_HERTZ / 440.0));
            self.partials.push(Partial { pitch, power: below + here + above });
            classes[(pitch + 0.5) as usize % 12] += below + here + above;
        }
        let total = classes.iter().sum::<f32>() + SILENT;
        classes.map(|power| (power / total).sqrt())
    }
}
