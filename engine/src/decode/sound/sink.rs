//! Gathers decoded blocks into an `Audio`: mixes surround down, keeps the source's depth, and minds the limits.

use std::f32::consts::FRAC_1_SQRT_2;
use std::ops::RangeInclusive;

use super::{Info, Recording};
use crate::decode::audio::Samples;
use crate::decode::packed::Packed;
use crate::decode::{Audio, Cause};

const RATES: RangeInclusive<u32> = 1000..=768_000;
const MAX_CHANNELS: usize = 256;
const MAX_HOURS: u64 = 12;
/// Some scripts write floats on the scale of 16-bit integers. Beyond that a float is damage, and its powers would
/// overflow in the analysis.
const MAX_SAMPLE: f32 = 32768.0;

/// Decides whether decoding goes on, given the bytes its samples are about to take.
pub(crate) type Guard<'a> = &'a dyn Fn(usize) -> Result<(), Cause>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub rate: u32,
    pub channels: usize,
    /// WAV's mask of loudspeakers, or 0 if the file names none.
    pub speakers: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Depth {
    Int8,
    Int16,
    /// From a lossy codec, which has no depth of its own and may overshoot full scale.
    Lossy,
    Int24,
    Float,
}

pub(super) struct Sink<'a> {
    shape: Shape,
    channels: Vec<Samples>,
    /// Each source channel's share of left and right; empty unless there are more than two.
    mix: Vec<[f32; 2]>,
    frames: usize,
    capacity: usize,
    /// How many samples were not numbers or were absurdly large.
    wild: usize,
    guard: Guard<'a>,
}

impl<'a> Sink<'a> {
    pub fn new(shape: Shape, depth: Depth, guard: Guard<'a>) -> Result<Self, Cause> {
        if !RATES.contains(&shape.rate) {
            let (rate, low, high) = (shape.rate, RATES.start(), RATES.end());
            return Err(Cause::Limit(format!("its sample rate of {rate} Hz is outside {low} to {high} Hz")));
        }
        if !(1..=MAX_CHANNELS).contains(&shape.channels) {
            return Err(Cause::Limit(format!("it has {} channels, not 1 to {MAX_CHANNELS}", shape.channels)));
        }
        let mix = if shape.channels > 2 { downmix(shape) } else { Vec::new() };
        let samples = match (depth, mix.is_empty()) {
            (Depth::Int8, true) => Samples::Int8(Vec::new()),
            (Depth::Int16, true) => Samples::Int16(Vec::new()),
            (Depth::Int24, true) => Samples::Int24(Vec::new()),
            (Depth::Int8 | Depth::Int16 | Depth::Lossy, _) => Samples::Packed(Packed::default()),
            (Depth::Int24 | Depth::Float, _) => Samples::Float(Vec::new()),
        };
        Ok(Self { shape, channels: vec![samples; shape.channels.min(2)], mix, frames: 0, capacity: 0, wild: 0, guard })
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    pub fn frames(&self) -> usize {
        self.frames
    }

    fn max_frames(&self) -> u64 {
        MAX_HOURS * 3600 * u64::from(self.shape.rate)
    }

    fn bytes(&self, frames: usize) -> usize {
        frames.saturating_mul(self.channels.len() * self.channels[0].width())
    }

    /// Makes room for so many frames in all.
    pub fn reserve(&mut self, frames: u64) -> Result<(), Cause> {
        if frames > self.max_frames() {
            return Err(Cause::Limit(format!("longer than the limit of {MAX_HOURS} hours")));
        }
        let frames = usize::try_from(frames).unwrap_or(usize::MAX);
        let bytes = self.bytes(frames);
        (self.guard)(bytes)?;
        let refusal = |_| Cause::Limit(format!("the system has no memory left for its {} MB", bytes >> 20));
        self.channels.iter_mut().try_for_each(|channel| channel.reserve(frames)).map_err(refusal)?;
        self.capacity = frames;
        Ok(())
    }

    /// Takes one block per source channel, all of one length.
    pub fn push(&mut self, planes: &mut [Vec<f32>]) -> Result<(), Cause> {
        let frames = self.frames + planes[0].len();
        if frames > self.capacity {
            self.reserve(((frames + frames / 8) as u64).min(self.max_frames()).max(frames as u64))?;
        } else {
            (self.guard)(self.bytes(self.capacity))?;
        }
        if matches!(self.channels[0], Samples::Float(_) | Samples::Packed(_)) {
            self.wild += planes.iter_mut().map(|plane| silence_wild(plane)).sum::<usize>();
        }
        for (side, channel) in self.channels.iter_mut().enumerate() {
            if self.mix.is_empty() {
                channel.extend(&planes[side]);
                continue;
            }
            let mut sum = vec![0.0; planes[0].len()];
            for (plane, gains) in planes.iter().zip(&self.mix) {
                sum.iter_mut().zip(plane).for_each(|(sum, sample)| *sum += gains[side] * sample);
            }
            channel.extend(&sum);
        }
        self.frames = frames;
        Ok(())
    }

    pub fn finish(mut self) -> Result<Recording, Cause> {
        if self.frames == 0 {
            return Err(Cause::Not("a recording: it holds no samples"));
        }
        self.channels.iter_mut().for_each(Samples::finish);
        let warning = (self.wild > 0).then(|| format!("{} invalid samples were replaced by silence", self.wild));
        let info = Info { channels: self.shape.channels, warning, ..Info::default() };
        Ok(Recording { audio: Audio::new(self.shape.rate, self.channels), info })
    }
}

fn silence_wild(samples: &mut [f32]) -> usize {
    let mut wild = 0u32;
    for sample in samples {
        let is_sound = sample.abs() <= MAX_SAMPLE;
        wild += u32::from(!is_sound);
        *sample = if is_sound { *sample } else { 0.0 };
    }
    wild as usize
}

/// ITU-R BS.775, scaled so that it cannot clip. Channels with no loudspeaker may be a recorder's separate
/// tracks, so those after the first two go to the centre and none is lost.
fn downmix(Shape { channels, speakers, .. }: Shape) -> Vec<[f32; 2]> {
    const LEFT: u32 = 1 << 4 | 1 << 6 | 1 << 9 | 1 << 12 | 1 << 15;
    const RIGHT: u32 = 1 << 5 | 1 << 7 | 1 << 10 | 1 << 14 | 1 << 17;
    let speakers = if speakers == 0 { 0b11 } else { speakers };
    let mut named = (0..32).map(|bit| 1u32 << bit).filter(|speaker| speakers & speaker != 0);
    let gains = |_| match named.next() {
        Some(0b1) => [1.0, 0.0],
        Some(0b10) => [0.0, 1.0],
        Some(0b1000) => [0.0, 0.0],
        Some(speaker) if speaker & LEFT != 0 => [FRAC_1_SQRT_2, 0.0],
        Some(speaker) if speaker & RIGHT != 0 => [0.0, FRAC_1_SQRT_2],
        _ => [FRAC_1_SQRT_2; 2],
    };
    let mix: Vec<[f32; 2]> = (0..channels).map(gains).collect();
    let total = |side: usize| mix.iter().map(|gains| gains[side]).sum::<f32>();
    let scale = total(0).max(total(1)).max(1.0);
    mix.iter().map(|gains| gains.map(|gain| gain / scale)).collect()
}
