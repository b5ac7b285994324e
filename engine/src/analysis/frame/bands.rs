//! A frame's spectrum in bands, which the learned models read.

use std::sync::LazyLock;

use multiversion::multiversion;

use super::filterbank::Filterbank;
use super::lanes::power_to_db;
use super::timbre::{BIN_HERTZ, Spectrum};

/// One bin (25 Hz) apart up to 200 Hz, which tells a kick from a tom, then about a fifth of an octave, up to 14 kHz.
pub(crate) const SPECTRUM_BANDS: usize = 40;
const LINEAR_BANDS: f32 = 8.0;
const RATIO: f32 = 1.139;

static BANK: LazyLock<Filterbank> = LazyLock::new(|| {
    let next = |bin: &f32| Some(if *bin < LINEAR_BANDS { bin + 1.0 } else { bin * RATIO });
    Filterbank::new(&std::iter::successors(Some(0.0), next).take(SPECTRUM_BANDS + 2).collect::<Vec<f32>>())
});

pub(super) struct Bands(&'static Filterbank);

impl Bands {
    pub fn new() -> Self {
        Self(&BANK)
    }

    /// In dB.
    pub fn levels(&self, power: &Spectrum) -> [f32; SPECTRUM_BANDS] {
        levels(self.0, power)
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn levels(bank: &Filterbank, power: &Spectrum) -> [f32; SPECTRUM_BANDS] {
    let mut bands = bank.apply::<SPECTRUM_BANDS>(power);
    for band in &mut bands {
        *band = power_to_db(*band);
    }
    bands
}

/// The band that is centred on a frequency, as a fraction.
pub(in crate::analysis) fn band_at(hertz: f32) -> f32 {
    let bin = hertz / BIN_HERTZ;
    if bin < LINEAR_BANDS { bin - 1.0 } else { LINEAR_BANDS - 1.0 + (bin / LINEAR_BANDS).ln() / RATIO.ln() }
}

/// The inverse of [`band_at`].
pub(in crate::analysis) fn band_hertz(band: f32) -> f32 {
    BIN_HERTZ * (band + 1.0).min(LINEAR_BANDS) * RATIO.powf((band + 1.0 - LINEAR_BANDS).max(0.0))
}
