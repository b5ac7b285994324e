//! Stereo to mono, without losing what is in opposite phase.

use super::lanes::{SILENT, power_to_db};

/// How long the channels' relation is remembered. Wide reverberation must not flip the polarity to and fro.
const MEMORY_SECONDS: f32 = 0.3;
/// The right channel is inverted below the first correlation, and put back above the second.
const OPPOSED: f32 = -0.7;
const ALIGNED: f32 = 0.0;
/// Beyond any real signal; keeps every square finite.
const LOUDEST: f32 = 1e4;

pub(super) struct Downmix {
    rate: f32,
    /// Running sums of the channels' mean power and of their product.
    power: f32,
    product: f32,
    polarity: f32,
}

/// A sample that is safe to compute with: finite, and never so small that its square is slow.
#[inline(always)]
fn tame(sample: f32) -> f32 {
    if sample.abs() > 1e-9 { sample.clamp(-LOUDEST, LOUDEST) } else { 0.0 }
}

impl Downmix {
    pub fn new(rate: u32) -> Self {
        Self { rate: rate as f32, power: 0.0, product: 0.0, polarity: 1.0 }
    }

    pub fn reset(&mut self) {
        *self = Self { power: 0.0, product: 0.0, polarity: 1.0, ..*self };
    }

    #[inline(always)]
    pub fn mix(&mut self, left: &[f32], right: Option<&[f32]>, out: &mut [f32]) {
        let Some(right) = right else {
            out.iter_mut().zip(left).for_each(|(out, &sample)| *out = tame(sample));
            return;
        };
        let (before, earlier_power) = (self.polarity, self.power);
        self.listen(left, right);
        // Out of silence there is nothing to fade from, and a fade would blunt the attack.
        let before = if earlier_power < 0.01 * self.power { self.polarity } else { before };
        let step = (self.polarity - before) / out.len() as f32;
        for (i, ((out, &left), &right)) in out.iter_mut().zip(left).zip(right).enumerate() {
            *out = 0.5 * (tame(left) + (before + step * i as i32 as f32) * tame(right));
        }
    }

    #[inline(always)]
    fn listen(&mut self, left: &[f32], right: &[f32]) {
        // Every few samples tell the correlation well enough. An odd stride locks onto no round frequency.
        let pairs = left.iter().zip(right).step_by(7).map(|(&left, &right)| (tame(left), tame(right)));
        let (power, product) = pairs.fold((0.0, 0.0), |(p, q), (l, r)| (p + 0.5 * (l * l + r * r), q + l * r));
        let kept = (1.0 - left.len() as f32 / (self.rate * MEMORY_SECONDS)).max(0.0);
        self.power = kept * self.power + power + SILENT;
        self.product = kept * self.product + product + SILENT;
        if self.product < OPPOSED * self.power {
            self.polarity = -1.0;
        } else if self.product > ALIGNED * self.power {
            self.polarity = 1.0;
        }
    }

    /// How many dB quieter the mix is than the channels were.
    pub fn loss(&self) -> f32 {
        if self.power > 0.0 { -power_to_db(0.5 + 0.5 * self.polarity * self.product / self.power) } else { 0.0 }
    }
}
