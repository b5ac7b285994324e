//! Describes a short stretch of sound by itself, outside any stream of frames.

use super::decimator::{self, Decimator};
use super::fourier::Periodogram;
use super::timbre::{BINS, Spectrum, Timbre, WINDOW};
use super::yin::{self, Yin};
use super::{Frame, HOP, RATE};
use crate::analysis::Descriptor;

/// A unit's first frame is centred about this many samples after its attack.
const CENTRE: usize = 6 * RATE as usize / 1000;
/// The end of what has been heard is faded over this many samples, or it would seem a click.
const TAPER: usize = 2 * RATE as usize / 1000;

/// It takes samples at the analysis rate. Only `new` allocates.
pub(crate) struct Glimpser {
    periodogram: Periodogram,
    decimator: Decimator,
    yin: Yin,
}

impl Glimpser {
    /// The most samples after an attack that a first frame hears.
    pub const OPENING: usize = WINDOW / 2 + CENTRE;
    /// The samples that a frame's pitch depends on.
    pub const SPAN: usize = 2 * yin::SPAN + decimator::SPAN - HOP;

    pub fn new() -> Self {
        Self { periodogram: Periodogram::new(WINDOW), decimator: Decimator::new(), yin: Yin::new() }
    }

    /// Of a unit's first frame that has heard only these samples.
    fn spectrum(&mut self, samples: &[f32]) -> Spectrum {
        let (mut window, mut power) = ([0.0; WINDOW], [0.0; BINS]);
        let placed = &mut window[WINDOW - Self::OPENING..][..samples.len()];
        placed.copy_from_slice(samples);
        for (i, sample) in placed.iter_mut().rev().take(TAPER).enumerate() {
            *sample *= (std::f32::consts::FRAC_PI_2 * i as f32 / TAPER as f32).sin().powi(2);
        }
        self.periodogram.measure(&window, &mut power);
        power
    }

    /// The samples at half the rate, after as much silence as fills the span. They are written in place, and from a
    /// frame of their own, to spare the audio thread's stack.
    #[inline(never)]
    fn halve(&self, samples: &[f32], tonal: &mut [f32; yin::SPAN]) {
        let mut padded = [0.0; Self::SPAN];
        padded[Self::SPAN - samples.len()..].copy_from_slice(samples);
        for (hop, out) in tonal.chunks_mut(HOP / 2).enumerate() {
            out.copy_from_slice(&decimator::decimate(&self.decimator, &padded[hop * HOP..]));
        }
    }

    /// The pitch and periodicity at the end of these samples.
    pub fn pitch(&mut self, samples: &[f32]) -> (f32, f32) {
        let mut halved = [0.0; yin::SPAN];
        self.halve(samples, &mut halved);
        let estimate = self.yin.estimate(&halved);
        (estimate.pitch, estimate.periodicity)
    }

    /// What the first frame of a unit would be that began with these samples. It has no chroma.
    pub fn first_frame(&mut self, opening: &[f32]) -> Frame {
        let mut frame = Frame::default();
        Timbre::shared().describe(&self.spectrum(opening), &mut frame);
        (frame[Descriptor::PITCH], frame[Descriptor::PERIODICITY]) = self.pitch(opening);
        frame
    }
}
