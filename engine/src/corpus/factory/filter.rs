//! A two-channel state-variable filter that colours noise, and can be retuned as it runs.

use std::f32::consts::PI;

#[derive(Clone, Copy)]
pub(super) struct Filter {
    rate: f32,
    damping: f32,
    /// How much of the low, band and high outputs is heard.
    blend: [f32; 3],
    tuning: f32,
    feedback: f32,
    state: [[f32; 2]; 2],
}

impl Filter {
    fn new(rate: f32, hertz: f32, q: f32, blend: [f32; 3]) -> Self {
        let mut filter = Self { rate, damping: 1.0 / q, blend, tuning: 0.0, feedback: 0.0, state: [[0.0; 2]; 2] };
        filter.tune(hertz);
        filter
    }

    pub fn low(rate: f32, hertz: f32) -> Self {
        Self::new(rate, hertz, 0.7, [1.0, 0.0, 0.0])
    }

    /// Passes its centre at unit gain.
    pub fn band(rate: f32, hertz: f32, q: f32) -> Self {
        Self::new(rate, hertz, q, [0.0, 1.0 / q, 0.0])
    }

    pub fn high(rate: f32, hertz: f32) -> Self {
        Self::new(rate, hertz, 0.8, [0.0, 0.0, 1.0])
    }

    pub fn tune(&mut self, hertz: f32) {
        self.tuning = (PI * (hertz / self.rate).min(0.45)).tan();
        self.feedback = 1.0 / (1.0 + self.tuning * (self.tuning + self.damping));
    }

    #[inline(always)]
    pub fn run(&mut self, input: [f32; 2]) -> [f32; 2] {
        [self.step(0, input[0]), self.step(1, input[1])]
    }

    #[inline(always)]
    fn step(&mut self, channel: usize, input: f32) -> f32 {
        let [first, second] = self.state[channel];
        let high = (input - (self.tuning + self.damping) * first - second) * self.feedback;
        let band = self.tuning * high + first;
        let low = self.tuning * band + second;
        self.state[channel] = [2.0 * band - first, 2.0 * low - second];
        self.blend[0] * low + self.blend[1] * band + self.blend[2] * high
    }
}
