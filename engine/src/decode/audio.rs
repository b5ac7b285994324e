//! Decoded sound, kept at the depth it was recorded in.

use std::collections::TryReserveError;
use std::ops::Range;

use multiversion::multiversion;

use super::packed::{Packed, nearest_i16};
use super::pages::Pages;

/// One channel's samples.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Samples {
    Int8(Vec<i8>),
    Int16(Vec<i16>),
    Packed(Packed),
    /// Little-endian.
    Int24(Vec<[u8; 3]>),
    /// Always finite.
    Float(Vec<f32>),
    Paged(Pages),
}

impl Samples {
    fn len(&self) -> usize {
        match self {
            Self::Int8(samples) => samples.len(),
            Self::Int16(samples) => samples.len(),
            Self::Packed(samples) => samples.len(),
            Self::Int24(samples) => samples.len(),
            Self::Float(samples) => samples.len(),
            Self::Paged(samples) => samples.len(),
        }
    }

    /// Bytes per sample.
    pub(super) fn width(&self) -> usize {
        match self {
            Self::Int8(_) => 1,
            Self::Int16(_) | Self::Packed(_) => 2,
            Self::Int24(_) => 3,
            Self::Float(_) | Self::Paged(_) => 4,
        }
    }

    /// Makes room for so many samples in all.
    pub(super) fn reserve(&mut self, total: usize) -> Result<(), TryReserveError> {
        let more = total.saturating_sub(self.len());
        match self {
            Self::Int8(samples) => samples.try_reserve_exact(more),
            Self::Int16(samples) => samples.try_reserve_exact(more),
            Self::Packed(samples) => samples.reserve(total),
            Self::Int24(samples) => samples.try_reserve_exact(more),
            Self::Float(samples) => samples.try_reserve_exact(more),
            Self::Paged(_) => Ok(()),
        }
    }

    /// Exact for samples that came from this depth.
    pub(super) fn extend(&mut self, block: &[f32]) {
        match self {
            Self::Int8(samples) => samples.extend(block.iter().map(|s| (s * 128.0) as i8)),
            Self::Int16(samples) => samples.extend(block.iter().map(|s| nearest_i16(s * 32768.0))),
            Self::Packed(samples) => samples.extend(block),
            Self::Int24(samples) => samples.extend(block.iter().map(|s| {
                let [a, b, c, _] = ((s * 8_388_608.0) as i32).to_le_bytes();
                [a, b, c]
            })),
            Self::Float(samples) => samples.extend_from_slice(block),
            Self::Paged(samples) => samples.extend(block),
        }
    }

    /// Gives back the room that was not needed.
    pub(super) fn finish(&mut self) {
        match self {
            Self::Int8(samples) => samples.shrink_to_fit(),
            Self::Int16(samples) => samples.shrink_to_fit(),
            Self::Packed(samples) => samples.finish(),
            Self::Int24(samples) => samples.shrink_to_fit(),
            Self::Float(samples) => samples.shrink_to_fit(),
            Self::Paged(_) => {}
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn convert(samples: &Samples, span: Range<usize>, out: &mut [f32]) {
    match samples {
        Samples::Int8(samples) => out.iter_mut().zip(&samples[span]).for_each(|(out, &s)| *out = f32::from(s) / 128.0),
        Samples::Packed(samples) => samples.convert(span, out),
        Samples::Int16(samples) => {
            out.iter_mut().zip(&samples[span]).for_each(|(out, &s)| *out = f32::from(s) / 32768.0);
        }
        Samples::Int24(samples) => out.iter_mut().zip(&samples[span]).for_each(|(out, &[a, b, c])| {
            *out = i32::from_le_bytes([0, a, b, c]) as f32 / 2_147_483_648.0;
        }),
        Samples::Float(samples) => out.copy_from_slice(&samples[span]),
        Samples::Paged(samples) => samples.convert(span, out),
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

    #[cfg(test)]
    pub(crate) fn stereo(rate: u32, left: Vec<f32>, right: Vec<f32>) -> Self {
        Self::new(rate, vec![Samples::Float(left), Samples::Float(right)])
    }

    /// None unless both are mono, and alike in rate and length.
    pub(crate) fn pair(mut left: Self, mut right: Self) -> Option<Self> {
        let shape = |half: &Self| (half.channels(), half.rate, half.frames());
        (left.channels() == 1 && shape(&left) == shape(&right)).then(|| {
            left.channels.append(&mut right.channels);
            left
        })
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

    /// The memory its samples take.
    pub(crate) fn bytes(&self) -> usize {
        self.frames() * self.channels.iter().map(Samples::width).sum::<usize>()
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
        convert(&self.channels[channel.min(self.channels.len() - 1)], from as usize..to as usize, inside);
    }
}
