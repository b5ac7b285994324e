//! Seeded chance that is the same on every platform and in every release, so old projects bounce alike.

/// Scrambles two numbers into one (the SplitMix64 finaliser).
#[inline]
pub(crate) fn mix(a: u64, b: u64) -> u64 {
    let mut z = (a.rotate_left(23) ^ b).wrapping_add(0x9E37_79B9_7F4A_7C15);
    z = (z ^ (z >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    z ^ (z >> 31)
}

/// A stream of chance.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Chance {
    seed: u64,
    drawn: u64,
}

impl Chance {
    pub fn new(seed: u64) -> Self {
        Self { seed: mix(seed, 0), drawn: 0 }
    }

    pub fn bits(&mut self) -> u64 {
        self.drawn += 1;
        mix(self.seed, self.drawn)
    }

    /// From 0 up to, but not including, 1.
    pub fn uniform(&mut self) -> f32 {
        (self.bits() >> 40) as f32 / (1 << 24) as f32
    }

    /// From -1 to 1.
    pub fn bipolar(&mut self) -> f32 {
        2.0 * self.uniform() - 1.0
    }

    /// One of `0..count`, or 0 if there are none.
    pub fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.bits()) * count as u128) >> 64) as usize
    }

    /// An index, with a chance in proportion to its weight. None if no weight is above 0.
    pub fn weighted(&mut self, weights: impl Iterator<Item = f32> + Clone) -> Option<usize> {
        let mut left = self.uniform() * weights.clone().sum::<f32>();
        let possible = weights.enumerate().filter(|(_, weight)| *weight > 0.0);
        let begun = possible.take_while(|(_, weight)| {
            let rest = left - weight;
            std::mem::replace(&mut left, rest) >= 0.0
        });
        begun.last().map(|(index, _)| index)
    }

    /// Mean 0, deviation 1.
    pub fn normal(&mut self) -> f32 {
        let radius = (-2.0 * (1.0 - self.uniform()).ln()).sqrt();
        radius * (std::f32::consts::TAU * self.uniform()).cos()
    }
}
