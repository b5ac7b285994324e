//! Making and measuring test signals.

use std::f64::consts::TAU;
use std::path::Path;

use anyhow::{Context, Result};
use hound::{SampleFormat, WavSpec, WavWriter};

/// RMS in dB.
pub fn level(samples: &[f32]) -> f32 {
    10.0 * (samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len() as f32).log10()
}

/// NaN if any sample is.
pub fn peak(samples: &[f32]) -> f32 {
    samples.iter().map(|sample| sample.abs()).max_by(f32::total_cmp).unwrap_or(0.0)
}

/// The index of the first sample that is not silent.
pub fn first_sound(samples: &[f32]) -> Option<usize> {
    samples.iter().position(|&sample| sample != 0.0)
}

/// The first sample at which two signals differ, or at which one of them has ended.
pub fn first_difference(a: &[f32], b: &[f32]) -> Option<usize> {
    (0..a.len().max(b.len())).find(|&index| a.get(index) != b.get(index))
}

/// The MIDI pitch of a pure tone, from its rising zero crossings.
pub fn pitch(samples: &[f32], rate: f64) -> f64 {
    let rising = samples.windows(2).enumerate().filter(|(_, pair)| pair[0] < 0.0 && pair[1] >= 0.0);
    let times: Vec<_> = rising.map(|(index, pair)| index as f64 + f64::from(pair[0] / (pair[0] - pair[1]))).collect();
    let hertz = rate * (times.len() - 1) as f64 / (times[times.len() - 1] - times[0]);
    69.0 + 12.0 * (hertz / 440.0).log2()
}

/// A pure tone at a MIDI pitch.
pub fn tone(pitch: f64, seconds: f64, rate: f64) -> Vec<f32> {
    let step = TAU * 440.0 * ((pitch - 69.0) / 12.0).exp2() / rate;
    (0..(seconds * rate) as usize).map(|index| 0.5 * (index as f64 * step + 1.0).sin() as f32).collect()
}

pub fn write_wav(path: &Path, sample_rate: u32, channels: &[Vec<f32>]) -> Result<()> {
    let (count, frames) = (channels.len() as u16, channels.first().map_or(0, Vec::len));
    let spec = WavSpec { channels: count, sample_rate, bits_per_sample: 32, sample_format: SampleFormat::Float };
    let write = || {
        let mut writer = WavWriter::create(path, spec)?;
        let mut samples = (0..frames).flat_map(|frame| channels.iter().map(move |channel| channel[frame]));
        samples.try_for_each(|sample| writer.write_sample(sample))?;
        writer.finalize()
    };
    write().with_context(|| path.display().to_string())
}
