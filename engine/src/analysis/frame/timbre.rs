//! The descriptors of a frame's spectrum (Peeters, A Large Set of Audio Features for Sound Description).

use std::f32::consts::{PI, TAU};
use std::sync::LazyLock;

use multiversion::multiversion;

use super::filterbank::Filterbank;
use super::lanes::{SILENT, dot, larger, log2, power_to_db, sum, sum_pairs};
use super::{Frame, RATE};
use crate::analysis::Descriptor;

/// 40 ms.
pub(super) const WINDOW: usize = 1280;
pub(super) const BINS: usize = WINDOW / 2;
pub(super) const BIN_HERTZ: f32 = RATE as f32 / WINDOW as f32;
/// Where the low band ends and the high band begins: 200 Hz and 4 kHz.
pub(super) const SPLITS: [usize; 2] = [8, 160];
/// Flatness stops at 10 kHz, or it would mostly tell where a codec cut the treble off.
const FLATNESS_BINS: usize = 400;
const MEL_BANDS: usize = 40;
const MEL_HERTZ: [f32; 2] = [20.0, 14_000.0];
/// Spectral detail this far (70 dB) below the frame's power is not heard, and differs from one encoding to the next.
const MASKED: f32 = 1e-7;

pub(super) type Spectrum = [f32; BINS];

pub(super) struct Timbre {
    hertz: Spectrum,
    /// The cosine of each bin's advance over one sample.
    turn: Spectrum,
    mel: Filterbank,
    cosines: [[f32; MEL_BANDS]; Descriptor::MFCCS],
    /// Each mel band's sharpness in acum, after Zwicker.
    sharpness: [f32; MEL_BANDS],
}

impl Timbre {
    pub fn shared() -> &'static Self {
        static SHARED: LazyLock<Timbre> = LazyLock::new(Timbre::new);
        &SHARED
    }

    fn new() -> Self {
        let [low, high] = MEL_HERTZ.map(|hertz| (hertz / 700.0).ln_1p());
        let corner = |i: usize| 700.0 * (low + (high - low) * i as f32 / (MEL_BANDS + 1) as f32).exp_m1();
        let cosine = |order: usize, band: usize| (PI * order as f32 * (band as f32 + 0.5) / MEL_BANDS as f32).cos();
        Self {
            hertz: std::array::from_fn(|bin| bin as f32 * BIN_HERTZ),
            turn: std::array::from_fn(|bin| (TAU * bin as f32 / WINDOW as f32).cos()),
            mel: Filterbank::new(&std::array::from_fn::<_, { MEL_BANDS + 2 }, _>(|i| corner(i) / BIN_HERTZ)),
            cosines: std::array::from_fn(|i| std::array::from_fn(|band| cosine(i + 1, band) * 2.0 / MEL_BANDS as f32)),
            sharpness: std::array::from_fn(|band| {
                let bark = 26.81 * corner(band + 1) / (1960.0 + corner(band + 1)) - 0.53;
                0.11 * bark * (0.066 * (0.171 * bark).exp()).max(1.0)
            }),
        }
    }

    /// Fills in the frame's levels and timbre.
    pub fn describe(&self, power: &Spectrum, frame: &mut Frame) {
        describe_shape(self, power, frame);
        describe_mel_bands(self, power, frame);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn describe_shape(timbre: &Timbre, power: &Spectrum, frame: &mut Frame) {
    let bands = [sum(&power[..SPLITS[0]]), sum(&power[SPLITS[0]..SPLITS[1]]), sum(&power[SPLITS[1]..])];
    let total = bands[0] + bands[1] + bands[2] + SILENT;
    frame.bands = bands.map(power_to_db);
    frame[Descriptor::ENERGY] = total;
    frame[Descriptor::LOUDNESS] = power_to_db(total);
    frame[Descriptor::MID_ENERGY] = bands[1] / total;
    frame[Descriptor::HIGH_ENERGY] = bands[2] / total;
    frame[Descriptor::HFC] = power_to_db(dot(power, &timbre.hertz) / 1000.0);
    frame[Descriptor::AUTOCORRELATION] = dot(power, &timbre.turn) / total;

    let mut magnitude = [0.0; BINS];
    for (magnitude, power) in magnitude.iter_mut().zip(power) {
        *magnitude = power.sqrt();
    }
    frame[Descriptor::CENTROID] = dot(&magnitude, &timbre.hertz) / (sum(&magnitude) + SILENT);
    let (heard, floor) = (&magnitude[..FLATNESS_BINS], (MASKED * total / BINS as f32).sqrt());
    let geometric = (sum_pairs(heard, heard, |magnitude, _| log2(magnitude + floor)) / FLATNESS_BINS as f32).exp2();
    frame[Descriptor::FLATNESS] = geometric / (sum(heard) / FLATNESS_BINS as f32 + floor);
}

#[multiversion(targets("x86_64+avx2"))]
fn describe_mel_bands(timbre: &Timbre, power: &Spectrum, frame: &mut Frame) {
    let bands: [f32; MEL_BANDS] = timbre.mel.apply(power);
    let floor = MASKED * frame[Descriptor::ENERGY];
    let (mut levels, mut loudness) = ([0.0; MEL_BANDS], [0.0; MEL_BANDS]);
    for band in 0..MEL_BANDS {
        levels[band] = power_to_db(bands[band] + floor);
        // The fourth root of power is close to Zwicker's specific loudness.
        loudness[band] = larger(bands[band] - floor, 0.0).sqrt().sqrt();
    }
    frame[Descriptor::SHARPNESS] = dot(&loudness, &timbre.sharpness) / (sum(&loudness) + SILENT);
    for (i, cosines) in timbre.cosines.iter().enumerate() {
        frame[Descriptor::mfcc(i)] = dot(&levels, cosines);
    }
}
