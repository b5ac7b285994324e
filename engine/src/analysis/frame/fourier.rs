//! Spectra and correlations of real signals. Each packs its input into complex numbers and untangles the result
//! itself, so that this step too is built for the processor's widest vectors.

use std::f32::consts::{PI, TAU};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use multiversion::multiversion;
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

/// Planning costs more than analysing a drum hit, so all analysers share their plans.
static PLANNER: LazyLock<Mutex<FftPlanner<f32>>> = LazyLock::new(|| Mutex::new(FftPlanner::new()));

struct Transform {
    plan: Arc<dyn Fft<f32>>,
    input: Vec<Complex32>,
    /// With the first bin again after the last.
    output: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Transform {
    fn new(size: usize) -> Self {
        let plan = PLANNER.lock().unwrap_or_else(PoisonError::into_inner).plan_fft_forward(size);
        let zeros = |count| vec![Complex32::ZERO; count];
        Self { input: zeros(size), output: zeros(size + 1), scratch: zeros(plan.get_outofplace_scratch_len()), plan }
    }

    fn run(&mut self) {
        let size = self.input.len();
        self.plan.process_outofplace_with_scratch(&mut self.input, &mut self.output[..size], &mut self.scratch);
        self.output[size] = self.output[0];
    }
}

/// Twice the spectra of the real and of the imaginary input, from a bin and its mirror image.
#[inline(always)]
fn untangle(bin: Complex32, mirror: Complex32) -> (Complex32, Complex32) {
    (Complex32::new(bin.re + mirror.re, bin.im - mirror.im), Complex32::new(bin.im + mirror.im, mirror.re - bin.re))
}

/// A power spectrum under a Hann window, scaled so that its bins add up to the signal's mean square.
pub(crate) struct Periodogram {
    transform: Transform,
    window: Vec<f32>,
    twiddles: Vec<Complex32>,
}

impl Periodogram {
    pub fn new(size: usize) -> Self {
        let scale = (4.0f32 / 3.0).sqrt() / size as f32;
        Self::scaled((0..size).map(|i| scale * (PI * (i as f32 + 0.5) / size as f32).sin().powi(2)).collect())
    }

    /// Under another window.
    pub(super) fn with_window(window: Vec<f32>) -> Self {
        let energy: f32 = window.iter().map(|weight| weight * weight).sum();
        let scale = (2.0 * energy * window.len() as f32).sqrt().recip();
        Self::scaled(window.iter().map(|weight| scale * weight).collect())
    }

    fn scaled(window: Vec<f32>) -> Self {
        let size = window.len();
        Self {
            transform: Transform::new(size / 2),
            window,
            twiddles: (0..size / 2).map(|bin| Complex32::cis(-TAU * bin as f32 / size as f32)).collect(),
        }
    }

    /// Fills `power` with the lowest bins.
    pub fn measure(&mut self, samples: &[f32], power: &mut [f32]) {
        measure(self, samples, power);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn measure(periodogram: &mut Periodogram, samples: &[f32], power: &mut [f32]) {
    let Periodogram { transform, window, twiddles } = periodogram;
    let pairs = samples.as_chunks::<2>().0.iter().zip(window.as_chunks::<2>().0);
    for (input, (samples, weights)) in transform.input.iter_mut().zip(pairs) {
        *input = Complex32::new(samples[0] * weights[0], samples[1] * weights[1]);
    }
    transform.run();
    let bins = transform.output.iter().zip(transform.output.iter().rev()).zip(twiddles.iter());
    for (power, ((&bin, &mirror), twiddle)) in power.iter_mut().zip(bins) {
        let (even, odd) = untangle(bin, mirror);
        *power = (even + twiddle * odd).norm_sqr();
    }
}

/// Correlates a stretch of sound with a signal twice as long.
pub(super) struct Correlator(Transform);

impl Correlator {
    pub fn new(size: usize) -> Self {
        Self(Transform::new(size))
    }
}

/// Fills `products` by how far before the end of `samples` the `part` is taken to end.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn correlate(correlator: &mut Correlator, samples: &[f32], part: &[f32], products: &mut [f32]) {
    let transform = &mut correlator.0;
    let half = samples.len() / 2;
    let (earlier, later) = transform.input.split_at_mut(half);
    earlier.iter_mut().zip(samples).for_each(|(input, &sample)| *input = Complex32::new(sample, 0.0));
    for ((input, &sample), &part) in later.iter_mut().zip(&samples[half..]).zip(part) {
        *input = Complex32::new(sample, part);
    }
    transform.run();
    let bins = transform.output.iter().zip(transform.output.iter().rev());
    for (input, (&bin, &mirror)) in transform.input.iter_mut().zip(bins) {
        let (whole, part) = untangle(bin, mirror);
        // Conjugated, so that the forward transform serves as the inverse.
        *input = whole * part.conj();
    }
    transform.run();
    let scale = 0.25 / samples.len() as f32;
    products.iter_mut().zip(&transform.output).for_each(|(product, bin)| *product = scale * bin.re);
}
