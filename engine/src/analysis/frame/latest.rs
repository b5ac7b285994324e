//! The partials of the last moment. Those of the chroma are finer, but 64 ms old.

use std::f32::consts::FRAC_PI_2;

use arrayvec::ArrayVec;

use super::chroma::{BIN_HERTZ, BINS, Partial, WINDOW, partial_bins};
use super::fourier::Periodogram;
use super::lanes::power_to_db;
use crate::level::hertz_to_pitch;

/// The window rises slowly and falls fast, so that it tells partials apart and yet weighs the newest sound most.
const RISE: usize = 768;
const FALL: usize = 256;

/// A peak stands out if it is this many dB above the mean of so many bins on either side. Those of noise seldom do.
const PROMINENT_DB: f32 = 12.0;
const SURROUNDINGS: usize = 20;

pub(crate) struct LatestPartials {
    periodogram: Periodogram,
    /// A partial's whole power over that of its highest bin.
    spread: f32,
    /// From low to high, each with whether it stands out.
    pub partials: ArrayVec<(Partial, bool), { BINS / 2 }>,
}

impl LatestPartials {
    pub fn new() -> Self {
        let ramp =
            |length: usize| (0..length).map(move |i| (FRAC_PI_2 * (i as f32 + 0.5) / length as f32).sin().powi(2));
        let window: Vec<f32> =
            std::iter::repeat_n(0.0, WINDOW - RISE - FALL).chain(ramp(RISE)).chain(ramp(FALL).rev()).collect();
        let (sum, squares) = (window.iter().sum::<f32>(), window.iter().map(|weight| weight * weight).sum::<f32>());
        let spread = WINDOW as f32 * squares / (sum * sum);
        Self { periodogram: Periodogram::with_window(window), spread, partials: ArrayVec::new() }
    }

    /// Takes what the chroma would: see [`super::Analyser::tonal`].
    #[inline(never)]
    pub fn measure(&mut self, samples: &[f32]) {
        let mut power = [0.0; BINS];
        self.periodogram.measure(samples, &mut power);
        let levels = power.map(power_to_db);
        self.partials.clear();
        for bin in partial_bins(&power) {
            let [below, here, above] = [levels[bin - 1], levels[bin], levels[bin + 1]];
            let offset = 0.5 * (above - below) / (2.0 * here - below - above).max(1e-3);
            let pitch = hertz_to_pitch((bin as f32 + offset) * BIN_HERTZ);
            let around = &levels[bin.saturating_sub(SURROUNDINGS)..BINS.min(bin + SURROUNDINGS + 1)];
            let stands_out = here > around.iter().sum::<f32>() / around.len() as f32 + PROMINENT_DB;
            self.partials.push((Partial { pitch, power: self.spread * power[bin] }, stands_out));
        }
    }
}
