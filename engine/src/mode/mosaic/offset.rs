//! The input's DC offset. A high-pass would turn its coming and going into thumps, so it is read where the input is flat.

use crate::voice::{Mix, TICK};

#[derive(Default)]
pub(super) struct Offset {
    /// For each channel: what is taken out, and the mean of the flat stretch that the input is in.
    level: [f32; 2],
    mean: [f32; 2],
    flat_samples: u64,
}

impl Offset {
    /// Takes the next tick. It is flat if it strays from the stretch so far by less than the `gate`'s power.
    pub fn hear(&mut self, input: &Mix, gate: f32) {
        let strays = |(channel, mean): (&[f32; TICK], f32)| {
            channel.iter().map(|sample| (sample - mean).powi(2)).sum::<f32>() > gate * TICK as f32
        };
        let is_new = input.iter().zip(self.mean).any(strays);
        self.flat_samples = TICK as u64 + if is_new { 0 } else { self.flat_samples };
        for (mean, channel) in self.mean.iter_mut().zip(input) {
            let own = channel.iter().map(|sample| sample / TICK as f32).sum::<f32>();
            *mean = if is_new { own } else { *mean + (own - *mean) * TICK as f32 / self.flat_samples as f32 };
        }
    }

    /// Whether the input is flat at about 0.
    pub fn is_gone(&self, gate: f32) -> bool {
        self.mean.iter().all(|mean| mean * mean <= gate)
    }

    /// Takes the new level and says so, if the input has been flat at one for this many samples.
    pub fn settle(&mut self, samples: u64, gate: f32) -> bool {
        let differs = self.mean.iter().zip(self.level).any(|(mean, level)| (mean - level).powi(2) > gate);
        let has_stepped = differs && self.flat_samples >= samples;
        if has_stepped {
            self.level = self.mean;
        }
        has_stepped
    }

    pub fn remove(&self, sound: &Mix) -> Mix {
        [0, 1].map(|channel| sound[channel].map(|sample| sample - self.level[channel]))
    }
}
