//! Onset strength as SuperFlux (Böck and Widmer, Maximum Filter Vibrato Suppression for Onset Detection), with a
//! floor that follows the recording's level.

use std::sync::LazyLock;

use multiversion::multiversion;

use super::filterbank::Filterbank;
use super::lanes::{larger, log2, sum};
use super::timbre::{SPLITS, Spectrum};

/// One bin wide at first, then a quarter tone apart, up to 14 kHz.
const BANDS: usize = 128;
const BANDS_PER_OCTAVE: f32 = 24.0;
/// The power of a band that is too weak to matter, relative to the loudest recent frame.
const FLOOR: f32 = 5e-5;
/// The loudest recent frame is forgotten at 2 dB a second, down to -60 dB.
const FORGETTING: f32 = 0.9954;
const QUIETEST: f32 = 1e-6;

struct Bands {
    bank: Filterbank,
    /// The first band of the middle range and of the high range.
    splits: [usize; 2],
}

static SHARED: LazyLock<Bands> = LazyLock::new(|| {
    let next = |bin: &f32| Some((bin * (1.0 / BANDS_PER_OCTAVE).exp2()).max(bin + 1.0));
    let corners: Vec<f32> = std::iter::successors(Some(0.0), next).take(BANDS + 2).collect();
    let splits = SPLITS.map(|split| corners.partition_point(|&bin| bin < split as f32).next_multiple_of(8));
    Bands { bank: Filterbank::new(&corners), splits }
});

pub(super) struct Flux {
    bands: &'static Bands,
    /// The last two frames' power, newest first, each band raised to the largest of its neighbours so that vibrato
    /// is not new.
    past: [[f32; BANDS]; 2],
    loudest: f32,
}

impl Flux {
    pub fn new() -> Self {
        Self { bands: &SHARED, past: [[0.0; BANDS]; 2], loudest: QUIETEST }
    }

    /// Tells of sound to come with this mean square, so that the hiss before it is not taken for sound.
    pub fn expect(&mut self, power: f32) {
        self.loudest = self.loudest.max(power);
    }

    /// The mean rise in dB over all bands, split into what the low, middle and high ones add to it.
    pub fn next(&mut self, power: &Spectrum) -> [f32; 3] {
        next(self, power)
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn next(flux: &mut Flux, power: &Spectrum) -> [f32; 3] {
    let mut now = [0.0; BANDS + 2];
    now[1..=BANDS].copy_from_slice(&flux.bands.bank.apply::<BANDS>(power));
    flux.loudest = sum(power).max(flux.loudest * FORGETTING).max(QUIETEST);
    let floor = FLOOR * flux.loudest;
    let mut rises = [0.0; BANDS];
    for band in 0..BANDS {
        let before = flux.past[1][band];
        rises[band] = larger(log2((now[band + 1] + floor) / (before + floor)), 0.0);
        flux.past[1][band] = flux.past[0][band];
        flux.past[0][band] = larger(larger(now[band], now[band + 2]), now[band + 1]);
    }
    let [middle, high] = flux.bands.splits;
    let scale = 10.0 * std::f32::consts::LOG10_2 / BANDS as f32;
    [scale * sum(&rises[..middle]), scale * sum(&rises[middle..high]), scale * sum(&rises[high..])]
}
