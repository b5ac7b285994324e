//! Decoded sound, kept at the depth it was recorded in.

use std::ops::Range;

/// One channel's samples.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Samples {
    Int16(Vec<i16>),
    /// Little-endian.
    Int24(Vec<[u8; 3]>),
    /// Always finite.
    Float(Vec<f32>),
}

impl Samples {
    fn len(&self) -> usize {
        match self {
            Self::Int16(samples) => samples.len(),
            Self::Int24(samples) => samples.len(),
            Self::Float(samples) => samples.len(),
        }
    }

    fn convert(&self, span: Range<usize>, out: &mut [f32]) {
        match self {
            Self::Int16(samples) => {
                out.iter_mut().zip(&samples[span]).for_each(|(out, &s)| *out = f32::from(s) / 32768.0);
            }
            Self::Int24(samples) => out.iter_mut().zip(&samples[span]).for_each(|(out, &[a, b, c])| {
                *out = i32::from_le_bytes([0, a, b, c]) as f32 / 2_147_483_648.0;
            }),
            Self::Float(samples) => out.copy_from_slice(&samples[span]),
        }
    }
}

/// A mono or stereo recording at its own sample rate.
#[derive(Clone, Debug, PartialEq)]
pub struct Audio {
    rate: u32,
    /// One or two, of equal length.
    channels: Vec<Samples>,
}

impl Audio {
    pub(crate) fn new(rate: u32, channels: Vec<Samples>) -> Self {
        debug_assert!(matches!(channels.len(), 1 | 2) && channels.iter().all(|c| c.len() == channels[0].len()));
        Self { rate, channels }
    }

    pub(crate) fn mono(rate: u32, samples: Vec<f32>) -> Self {
        Self::new(rate, vec![Samples::Float(samples)])
    }

    pub(crate) fn stereo(rate: u32, left: Vec<f32>, right: Vec<f32>) -> Self {
        Self::new(rate, vec![Samples::Float(left), Samples::Float(right)])
    }

    pub fn rate(&self) -> u32 {
        self.rate
    }

    /// One or two.
    pub fn channels(&self) -> usize {
        self.channels.len()
    }

    pub fn frames(&self) -> usize {
        self.channels[0].len()
    }

    pub fn seconds(&self) -> f64 {
        self.frames() as f64 / f64::from(self.rate)
    }

    /// Fills `out` from frame `start` on, with silence outside the recording. Any thread.
    /// A mono recording answers for both channels.
    pub fn read(&self, channel: usize, start: i64, out: &mut [f32]) {
        let frames = self.frames() as i64;
        let from = start.clamp(0, frames);
        let to = start.saturating_add(out.len() as i64).clamp(from, frames);
        let lead = from.saturating_sub(start).clamp(0, out.len() as i64) as usize;
        let (before, rest) = out.split_at_mut(lead);
        let (inside, after) = rest.split_at_mut((to - from) as usize);
        before.fill(0.0);
        after.fill(0.0);
        self.channels[channel.min(self.channels.len() - 1)].convert(from as usize..to as usize, inside);
    }
}
