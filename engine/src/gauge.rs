//! A number that the audio thread shows to the others.

use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF32;

/// It may have no value, as at first. Neither side waits.
pub(crate) struct Gauge(AtomicF32);

impl Default for Gauge {
    fn default() -> Self {
        Self(AtomicF32::new(f32::NAN))
    }
}

impl Gauge {
    pub fn get(&self) -> Option<f32> {
        Some(self.0.load(Relaxed)).filter(|value| !value.is_nan())
    }

    pub fn set(&self, value: Option<f32>) {
        self.0.store(value.unwrap_or(f32::NAN), Relaxed);
    }
}
