//! Fourier transforms with their own working memory.

use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use multiversion::multiversion;
use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

/// Planning costs more than analysing a drum hit, so all analysers share their plans.
static PLANNER: LazyLock<Mutex<RealFftPlanner<f32>>> = LazyLock::new(Mutex::default);

/// Only `new` allocates.
pub(super) struct Fourier {
    pub samples: Vec<f32>,
    pub bins: Vec<Complex32>,
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    scratch: Vec<Complex32>,
}

impl Fourier {
    pub fn new(size: usize) -> Self {
        let mut planner = PLANNER.lock().unwrap_or_else(PoisonError::into_inner);
        let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
        let scratch = vec![Complex32::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())];
        Self { samples: forward.make_input_vec(), bins: forward.make_output_vec(), forward, inverse, scratch }
    }

    /// Turns `samples` into `bins`, and leaves rubbish in `samples`.
    pub fn forward(&mut self) {
        let done = self.forward.process_with_scratch(&mut self.samples, &mut self.bins, &mut self.scratch);
        debug_assert!(done.is_ok());
    }

    /// Turns `bins` into `samples`, scaled up by their number.
    pub fn inverse(&mut self) {
        let done = self.inverse.process_with_scratch(&mut self.bins, &mut self.samples, &mut self.scratch);
        debug_assert!(done.is_ok());
    }
}

/// A power spectrum under a Hann window, scaled so that its bins add up to the signal's mean square.
pub(crate) struct Periodogram {
    fourier: Fourier,
    window: Vec<f32>,
}

impl Periodogram {
    pub fn new(size: usize) -> Self {
        let scale = (16.0f32 / 3.0).sqrt() / size as f32;
        let hann = |i: usize| scale * (std::f32::consts::PI * (i as f32 + 0.5) / size as f32).sin().powi(2);
        Self { fourier: Fourier::new(size), window: (0..size).map(hann).collect() }
    }

    /// Fills `power` with the lowest bins.
    pub fn measure(&mut self, samples: &[f32], power: &mut [f32]) {
        measure(self, samples, power);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn measure(periodogram: &mut Periodogram, samples: &[f32], power: &mut [f32]) {
    let Periodogram { fourier, window } = periodogram;
    for ((out, sample), weight) in fourier.samples.iter_mut().zip(samples).zip(window) {
        *out = sample * *weight;
    }
    fourier.forward();
    for (power, bin) in power.iter_mut().zip(&fourier.bins) {
        *power = bin.norm_sqr();
    }
}
