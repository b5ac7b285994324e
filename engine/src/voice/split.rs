//! A state-variable filter with trapezoidal integrators, which stays stable as its corner moves.

use std::f32::consts::{PI, SQRT_2};

use super::sane;

/// As a share of the rate.
pub(super) const HIGHEST_CORNER: f32 = 0.45;

/// It filters `N` signals side by side.
#[derive(Clone, Copy)]
pub(super) struct Split<const N: usize> {
    g: f32,
    damping: f32,
    /// What solves the loop that has no delay in it.
    scale: f32,
    states: [[f32; N]; 2],
}

impl<const N: usize> Split<N> {
    /// Butterworth's. The corner is a share of the rate.
    pub fn new(corner: f32) -> Self {
        Self::resonant(corner, SQRT_2)
    }

    /// The damping is one over Q.
    pub fn resonant(corner: f32, damping: f32) -> Self {
        let g = (PI * corner).tan();
        Self { g, damping, scale: 1.0 / (1.0 + g * (g + damping)), states: [[0.0; N]; 2] }
    }

    /// The same, with the memory of `old`.
    pub fn ringing_as(self, old: Option<Self>) -> Self {
        Self { states: old.map_or(self.states, |old| old.states), ..self }
    }

    /// The same, still ringing, at another corner.
    pub fn moved_to(self, corner: f32) -> Self {
        Self::resonant(corner, self.damping).ringing_as(Some(self))
    }

    /// What lies below, round and above the corner. They add up to the input.
    #[inline(always)]
    pub fn next(&mut self, input: [f32; N]) -> [[f32; N]; 3] {
        let ([band_states, low_states], mut parts) = (&mut self.states, [[0.0; N]; 3]);
        for i in 0..N {
            let band = self.scale * band_states[i] + self.scale * self.g * (input[i] - low_states[i]);
            let low = low_states[i] + self.g * band;
            (band_states[i], low_states[i]) = (2.0 * band - band_states[i], 2.0 * low - low_states[i]);
            (parts[0][i], parts[1][i], parts[2][i]) = (low, self.damping * band, input[i] - low - self.damping * band);
        }
        parts
    }

    /// Rids its memory of denormals, infinities and NaN.
    pub fn flush(&mut self) {
        self.states.as_flattened_mut().iter_mut().for_each(|state| *state = sane(*state));
    }

    /// Whether it still sounds by itself.
    pub fn is_ringing(&self) -> bool {
        self.states.as_flattened().iter().any(|state| state.abs() > 1e-6)
    }
}
