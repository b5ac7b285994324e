//! The input itself, as late as the mosaic.

use crate::voice::{Mix, TICK};

const FADE_SECONDS: f64 = 0.01;

pub(super) struct Dry {
    ring: Vec<[f32; 2]>,
    written: usize,
    delay: usize,
    gain: f32,
    /// The most that the gain moves in one sample.
    slope: f32,
}

impl Dry {
    pub fn new(longest_delay: u64, rate: f64) -> Self {
        let ring = vec![[0.0; 2]; (longest_delay as usize + TICK).next_power_of_two()];
        Self { ring, written: 0, delay: TICK, gain: 0.0, slope: (1.0 / (FADE_SECONDS * rate)) as f32 }
    }

    /// Forgets the input so far, and takes up these settings with no fade.
    pub fn reset(&mut self, delay: u64, gain: f32) {
        self.ring.fill([0.0; 2]);
        (self.delay, self.gain) = (delay as usize, gain);
    }

    /// What [`Self::add`] last had to add, at unit gain.
    pub fn delayed(&self) -> Mix {
        let frame = |i: usize| self.ring[self.written.wrapping_add(i).wrapping_sub(self.delay) & (self.ring.len() - 1)];
        [0, 1].map(|channel| std::array::from_fn(|i| frame(i)[channel]))
    }

    /// `input` is the tick before `mix`. The delay changes only while the sound is faded out.
    pub fn add(&mut self, input: &Mix, mix: &mut Mix, delay: u64, gain: f32) {
        let mask = self.ring.len() - 1;
        for (&left, &right) in input[0].iter().zip(&input[1]) {
            self.ring[self.written & mask] = [left, right];
            self.written = self.written.wrapping_add(1);
        }
        if self.gain == 0.0 {
            self.delay = delay as usize;
        }
        let goal = if self.delay == delay as usize { gain } else { 0.0 };
        if self.gain == 0.0 && goal == 0.0 {
            return;
        }
        let [left, right] = self.delayed();
        for i in 0..TICK {
            self.gain = goal.clamp(self.gain - self.slope, self.gain + self.slope);
            mix[0][i] += self.gain * left[i];
            mix[1][i] += self.gain * right[i];
        }
    }
}
