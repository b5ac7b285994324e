//! Band-limited resampling by polyphase Kaiser-windowed sinc kernels, one for each band of speeds.

use std::f64::consts::PI;
use std::sync::LazyLock;

use pulp::{Simd, WithSimd};

use super::tape::{FRACTION_BITS, FRAME, MAX_SPEED, Place, place};

/// The kernel's length at or below the recorded speed. Faster playing lengthens it in proportion.
const TAPS: f64 = 48.0;
/// Bounds the work per sample. From three octaves up the treble softens instead.
pub(super) const MAX_TAPS: usize = 384;
/// Rows are a whole number of the widest vectors, and start on a cache line.
const LANES: usize = 16;
/// Kaiser's shape for a stop band 82 dB down, and its transition width in cycles per kernel length.
const BETA: f64 = 8.1;
const TRANSITION: f64 = 5.1;
/// Rows per frame at the recorded speed. Interpolating between them leaves images 86 dB down.
const PHASES: f64 = 64.0;
/// The lowest corner, as a share of the output rate. At extreme speeds some aliasing is better than no sound.
const LOWEST_CORNER: f64 = 0.3;

static KERNELS: LazyLock<Vec<Kernel>> = LazyLock::new(|| {
    // Wider bands further up, where few notes are played.
    let semitones = (0..12).chain((12..36).step_by(2)).chain((36..=12 * MAX_SPEED.ilog2()).step_by(4));
    semitones.map(|semitones| Kernel::new((f64::from(semitones) / 12.0).exp2())).collect()
});

/// Every kernel, slowest first. The first call builds them, so it is not for the audio thread.
pub(super) fn kernels() -> &'static [Kernel] {
    &KERNELS
}

/// A low-pass filter that stops all that would alias at up to one speed.
pub(super) struct Kernel {
    top_step: Place,
    pub taps: usize,
    phases: usize,
    /// From `first` on, `phases + 1` rows of `taps`.
    table: Vec<f32>,
    first: usize,
}

impl Kernel {
    fn new(speed: f64) -> Self {
        let taps = ((TAPS * speed).round() as usize).next_multiple_of(LANES).min(MAX_TAPS);
        let phases = (PHASES / speed).ceil() as usize;
        let corner = (0.5 / speed - 0.5 * TRANSITION / taps as f64).max(LOWEST_CORNER / speed);
        let mut table = vec![0.0; (phases + 1) * taps + LANES];
        let first = table.as_ptr().align_offset(LANES * size_of::<f32>()).min(LANES);
        let half = (taps / 2) as f64;
        for (phase, row) in table[first..].chunks_exact_mut(taps).take(phases + 1).enumerate() {
            let centre = half - 1.0 + phase as f64 / phases as f64;
            for (tap, weight) in row.iter_mut().enumerate() {
                let x = tap as f64 - centre;
                *weight = (sinc(2.0 * corner * x) * bessel(BETA * (1.0 - (x / half).powi(2)).max(0.0).sqrt())) as f32;
            }
            let sum: f64 = row.iter().copied().map(f64::from).sum();
            row.iter_mut().for_each(|weight| *weight = (f64::from(*weight) / sum) as f32);
        }
        Self { top_step: place(speed), taps, phases, table, first }
    }

    pub fn for_step(kernels: &[Self], step: Place) -> &Self {
        &kernels[kernels.partition_point(|kernel| kernel.top_step < step).min(kernels.len() - 1)]
    }

    /// How many frames before a place the kernel reads.
    pub fn lead(&self) -> i64 {
        self.taps as i64 / 2 - 1
    }
}

fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) }
}

/// The modified Bessel function I0, by its series.
fn bessel(x: f64) -> f64 {
    let quarter_square = x * x / 4.0;
    let (mut term, mut sum) = (1.0, 1.0);
    for k in 1..20 {
        term *= quarter_square / f64::from(k * k);
        sum += term;
    }
    sum
}

/// Fills `out` with `source` as it is at `from`, `from + step` and so on, counted from the kernel's lead.
pub(super) struct Resample<'a, const CHANNELS: usize> {
    pub kernel: &'a Kernel,
    pub source: [&'a [f32]; CHANNELS],
    pub from: Place,
    pub step: Place,
    pub out: [&'a mut [f32]; CHANNELS],
}

impl<const CHANNELS: usize> WithSimd for Resample<'_, CHANNELS> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        // The commonest lengths get loops of their own, which unroll.
        match self.kernel.taps {
            48 => self.filter(simd, 48),
            64 => self.filter(simd, 64),
            80 => self.filter(simd, 80),
            taps => self.filter(simd, taps),
        }
    }
}

impl<const CHANNELS: usize> Resample<'_, CHANNELS> {
    #[inline(always)]
    fn filter<S: Simd>(self, simd: S, taps: usize) {
        let Self { kernel, source, mut from, step, out } = self;
        let table = &kernel.table[kernel.first..];
        for sample in 0..out[0].len() {
            let frame = (from >> FRACTION_BITS) as u32 as usize;
            let phase = (from & (FRAME - 1)) * kernel.phases as i64;
            let between = simd.splat_f32s((phase & (FRAME - 1)) as f32 / FRAME as f32);
            let (below, above) = table[(phase >> FRACTION_BITS) as u32 as usize * taps..][..2 * taps].split_at(taps);
            let (below, above) = (S::as_simd_f32s(below).0, S::as_simd_f32s(above).0);
            let left = S::as_simd_f32s(&source[0][frame..frame + taps]).0;
            let right = S::as_simd_f32s(&source[CHANNELS - 1][frame..frame + taps]).0;
            let mut sums = [simd.splat_f32s(0.0); 2];
            for i in 0..below.len() {
                let weights = simd.mul_add_e_f32s(simd.sub_f32s(above[i], below[i]), between, below[i]);
                sums[0] = simd.mul_add_e_f32s(weights, left[i], sums[0]);
                if CHANNELS == 2 {
                    sums[1] = simd.mul_add_e_f32s(weights, right[i], sums[1]);
                }
            }
            out[0][sample] = simd.reduce_sum_f32s(sums[0]);
            if CHANNELS == 2 {
                out[CHANNELS - 1][sample] = simd.reduce_sum_f32s(sums[1]);
            }
            from += step;
        }
    }
}
