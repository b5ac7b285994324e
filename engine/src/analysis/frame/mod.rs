//! Describes sound a hundred times a second, as it arrives. Recordings and live input take this same path.

mod analyser;
mod bands;
mod chroma;
mod decimator;
mod downmix;
mod filterbank;
mod flux;
mod fourier;
mod glimpse;
mod history;
mod lanes;
mod latest;
mod resampler;
mod timbre;
mod yin;

pub(crate) use analyser::Analyser;
pub(crate) use bands::SPECTRUM_BANDS;
pub(super) use bands::{band_at, band_hertz};
pub(crate) use chroma::Partial;
pub(super) use fourier::Periodogram;
pub(crate) use glimpse::Glimpser;
pub(super) use lanes::{LANES, gather};
pub(crate) use latest::LatestPartials;

use super::Descriptor;

/// All sound is brought to this rate first, so no descriptor depends on the rate it was recorded at.
pub(crate) const RATE: u32 = 32_000;
/// Samples from one frame to the next.
const HOP: usize = 320;
/// A frame's envelopes have one step for each millisecond of its hop.
pub(crate) const STEPS: usize = 10;
/// Pitch and chroma need no treble, and are found at this rate.
const TONAL_RATE: u32 = RATE / 2;

/// What is known of the sound around one moment.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    /// The time-varying descriptors. Pitch is the best guess, however low the periodicity.
    pub tracks: [f32; Descriptor::TRACKS],
    /// The pitch if faint partials below and between the strong ones belong to the note too.
    pub low_pitch: f32,
    /// How much new sound there is in the low, middle and high band.
    pub flux: [f32; 3],
    /// The level of those bands in dB.
    pub bands: [f32; 3],
    /// The level in dB of each millisecond from the frame's centre on.
    pub envelope: [f32; STEPS],
    /// The same for the signal's slope, in which attacks stand out.
    pub edge: [f32; STEPS],
    /// In dB.
    pub spectrum: [f32; SPECTRUM_BANDS],
}

impl Default for Frame {
    fn default() -> Self {
        let tracks = [0.0; Descriptor::TRACKS];
        Self {
            tracks,
            low_pitch: 0.0,
            flux: [0.0; 3],
            bands: [0.0; 3],
            envelope: [0.0; STEPS],
            edge: [0.0; STEPS],
            spectrum: [0.0; SPECTRUM_BANDS],
        }
    }
}

impl std::ops::Index<Descriptor> for Frame {
    type Output = f32;

    fn index(&self, descriptor: Descriptor) -> &f32 {
        &self.tracks[descriptor.track_index()]
    }
}

impl std::ops::IndexMut<Descriptor> for Frame {
    fn index_mut(&mut self, descriptor: Descriptor) -> &mut f32 {
        &mut self.tracks[descriptor.track_index()]
    }
}
