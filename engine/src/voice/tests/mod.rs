//! Voices are tested by their sound. The measures here serve the modes' tests too.

mod lengths;
mod pooling;
mod resampling;
mod tone;

use std::f64::consts::TAU;
use std::sync::Arc;

use super::{Grain, TICK, Voices};
use crate::analysis::Frames;
use crate::chance::Chance;
use crate::decode::Audio;

const RATE: f64 = 48_000.0;

fn recording(rate: u32, seconds: f64, mut wave: impl FnMut(f64) -> f64) -> Arc<Audio> {
    let frames = (seconds * f64::from(rate)) as usize;
    Arc::new(Audio::mono(rate, (0..frames).map(|i| wave(i as f64 / f64::from(rate)) as f32).collect()))
}

fn sine(rate: u32, seconds: f64, hertz: f64) -> Arc<Audio> {
    recording(rate, seconds, |t| 0.5 * (TAU * hertz * t).cos())
}

fn noise(rate: u32, seconds: f64) -> Arc<Audio> {
    let mut chance = Chance::new(1);
    recording(rate, seconds, |_| f64::from(0.5 * chance.bipolar()))
}

/// Four harmonics.
pub(crate) fn tone(hertz: f64, t: f64) -> f64 {
    (1..=4).map(|k| 0.25 * (TAU * hertz * f64::from(k) * t).sin() / f64::from(k)).sum()
}

fn whole(audio: &Arc<Audio>) -> Grain {
    Grain::new(audio.clone(), 0..audio.frames(), 0)
}

/// The left channel of the ticks that cover `samples`.
fn listen(voices: &mut Voices, samples: std::ops::Range<usize>) -> Vec<f32> {
    let tick = |start| {
        let mut mix = [[0.0; TICK]; 2];
        voices.render(start as u64, &mut mix);
        mix[0]
    };
    samples.step_by(TICK).flat_map(tick).collect()
}

fn play(grains: impl IntoIterator<Item = Grain>, rate: f64, samples: usize) -> Vec<f32> {
    let mut voices = Voices::new(rate);
    grains.into_iter().for_each(|grain| voices.start(grain));
    listen(&mut voices, 0..samples)
}

/// In dB, under a Hann window.
pub(crate) fn level(sound: &[f32]) -> f64 {
    let weighted = sound.iter().enumerate().map(|(i, &x)| f64::from(x).powi(2) * hann(i, sound.len()));
    10.0 * (2.0 * weighted.sum::<f64>() / sound.len() as f64 + 1e-30).log10()
}

fn hann(i: usize, length: usize) -> f64 {
    0.5 - 0.5 * (TAU * (i as f64 + 0.5) / length as f64).cos()
}

/// The amplitude and phase of the sinusoid with this many cycles per sample.
fn partial(sound: &[f32], cycles: f64) -> (f64, f64) {
    let (mut re, mut im) = (0.0, 0.0);
    for (i, &x) in sound.iter().enumerate() {
        let (sin, cos) = (TAU * cycles * i as f64).sin_cos();
        let x = f64::from(x) * hann(i, sound.len());
        (re, im) = (re + x * cos, im - x * sin);
    }
    (4.0 * re.hypot(im) / sound.len() as f64, im.atan2(re))
}

/// How far the partial near `cycles` per sample is from there, by the drift of its phase.
pub(crate) fn cents_off(sound: &[f32], cycles: f64) -> f64 {
    let hop = (3.0 / cycles) as usize;
    let phases: Vec<f64> = sound.windows(2 * hop).step_by(hop).map(|part| partial(part, cycles).1).collect();
    let turns = phases.windows(2).map(|pair| (pair[1] - pair[0]) / TAU - cycles * hop as f64);
    let drift = turns.map(|turns| turns - turns.round()).sum::<f64>() / (phases.len() - 1) as f64;
    1200.0 * (1.0 + drift / (cycles * hop as f64)).log2()
}

/// As a MIDI number, by the analysis that describes units.
pub(crate) fn median_pitch(sound: &[f32], rate: f64) -> Option<f32> {
    let frames = Frames::of(&Audio::mono(rate as u32, sound.to_vec()));
    let mut pitches: Vec<f32> = (0..frames.len()).filter_map(|frame| frames.pitch(frame)).collect();
    pitches.sort_by(f32::total_cmp);
    pitches.get(pitches.len() / 2).copied()
}

/// The largest second difference, which a click raises far above that of a smooth sound.
pub(crate) fn roughness(sound: &[f32]) -> f32 {
    sound.windows(3).map(|x| (x[0] - 2.0 * x[1] + x[2]).abs()).fold(0.0, f32::max)
}

/// The lowest and highest level over windows of this many samples.
pub(crate) fn level_range(sound: &[f32], window: usize) -> (f64, f64) {
    let levels = sound.windows(window).step_by(window / 2).map(level);
    levels.fold((f64::MAX, f64::MIN), |(low, high), level| (low.min(level), high.max(level)))
}
