//! Halves the rate for pitch and chroma, keeping what lies below about 5 kHz.

use multiversion::multiversion;

use super::HOP;
use super::resampler::kernel;

const TAPS: usize = 24;
/// The samples that one hop's output depends on.
pub(super) const SPAN: usize = HOP + TAPS - 2;

pub(super) struct Decimator {
    kernel: Vec<f32>,
}

impl Decimator {
    pub fn new() -> Self {
        Self { kernel: kernel(TAPS, 0.5, 0.165) }
    }
}

#[multiversion(targets("x86_64+avx2"))]
pub(super) fn decimate(decimator: &Decimator, samples: &[f32]) -> [f32; HOP / 2] {
    let (mut even, mut odd) = ([0.0; SPAN / 2], [0.0; SPAN / 2]);
    for ((even, odd), pair) in even.iter_mut().zip(&mut odd).zip(samples.as_chunks::<2>().0) {
        [*even, *odd] = *pair;
    }
    let mut out = [0.0; HOP / 2];
    for (delay, taps) in decimator.kernel.as_chunks::<2>().0.iter().enumerate() {
        for ((out, even), odd) in out.iter_mut().zip(&even[delay..]).zip(&odd[delay..]) {
            *out += taps[0] * even + taps[1] * odd;
        }
    }
    out
}
