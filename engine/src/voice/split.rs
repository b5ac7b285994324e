//! A state-variable filter with trapezoidal integrators, which stays stable as its corner moves.

use std::f32::consts::{PI, SQRT_2};

use super::{Mix, TICK, sane};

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

impl Split<2> {
    /// Makes the first `count` samples a mix of their low, band and high parts and themselves, by gains that go from
    /// the first four to the second. It is [`Self::next`] solved for the states, so that each sample waits for three
    /// operations on the one before and not seven.
    #[inline(never)]
    pub fn mix(&mut self, sound: &mut Mix, count: usize, gains: [[f32; 4]; 2]) {
        // The lanes are the band's left and right, then the low's.
        let lanes = |band: f32, low: f32| [band, band, low, low];
        let (g, twice) = (self.g, 2.0 * self.scale * self.g);
        // If the compiler sees which lanes are equal, it takes the vectors apart.
        let [own, crossed, fed] = std::hint::black_box([
            lanes(-twice * (g + self.damping), -twice * g),
            lanes(-twice, twice),
            lanes(twice, twice * g),
        ]);
        let ([left, right], mut history) = (sound, [[0.0; 4]; TICK + 1]);
        let mut states: [f32; 4] = bytemuck::cast(self.states);
        history[0] = states;
        for ((next, &left), &right) in history[1..].iter_mut().zip(&*left).zip(&*right).take(count) {
            let (input, other) = ([left, right, left, right], [states[2], states[3], states[0], states[1]]);
            states =
                std::array::from_fn(|i| (states[i] + fed[i] * input[i]) + (own[i] * states[i] + crossed[i] * other[i]));
            *next = states;
        }
        // A part is the mean of its state before and after the sample.
        let weights =
            |[low, band, high, dry]: [f32; 4]| [0.5 * self.damping * (band - high), 0.5 * (low - high), high + dry];
        let (first, last) = (weights(gains[0]), weights(gains[1]));
        let slopes: [f32; 3] = std::array::from_fn(|part| (last[part] - first[part]) / count as f32);
        for i in 0..count.min(TICK) {
            let weight = |part: usize| first[part] + slopes[part] * i as i32 as f32;
            let sum = |lane: usize| history[i][lane] + history[i + 1][lane];
            left[i] = weight(0) * sum(0) + weight(1) * sum(2) + weight(2) * left[i];
            right[i] = weight(0) * sum(1) + weight(1) * sum(3) + weight(2) * right[i];
        }
        self.states = bytemuck::cast(states);
        self.flush();
    }
}

#[test]
fn mixing_a_tick_at_once_equals_filtering_sample_by_sample() {
    let mut chance = crate::chance::Chance::new(1);
    for (corner, damping) in [(4e-4, 0.06), (0.02, SQRT_2), (HIGHEST_CORNER, 0.3)] {
        let [mut whole, mut single] = [Split::<2>::resonant(corner, damping); 2];
        for _ in 0..100 {
            let gains: [f32; 4] = std::array::from_fn(|_| chance.uniform());
            let input: Mix = std::array::from_fn(|_| std::array::from_fn(|_| chance.bipolar()));
            let mut mixed = input;
            whole.mix(&mut mixed, TICK, [gains; 2]);
            for i in 0..TICK {
                let [low, band, high] = single.next([input[0][i], input[1][i]]).map(|part| part[1]);
                let expected = gains[0] * low + gains[1] * band + gains[2] * high + gains[3] * input[1][i];
                assert!((mixed[1][i] - expected).abs() < 1e-4, "{corner}: {} and {expected}", mixed[1][i]);
            }
        }
    }
}
