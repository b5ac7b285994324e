//! Measures a recording round the place that a layer plays.

use std::ops::Range;

use crate::corpus::{Corpus, UnitId};
use crate::decode::Audio;

const BLOCK: usize = 64;

/// The first frame of the attack, which a cut leaves a few milliseconds in.
pub(super) fn find_attack(audio: &Audio, frames: &Range<usize>) -> usize {
    let mut opening = [0.0; 1536];
    let millisecond = audio.rate() as usize / 1000;
    let count = (8 * millisecond).min(frames.len()).min(opening.len());
    audio.read(0, frames.start as i64, &mut opening[..count]);
    let slopes = opening[..count].array_windows().map(|[before, sample]| (sample - before).abs());
    let steepest = slopes.clone().fold(0.0, f32::max);
    frames.start + slopes.take(5 * millisecond).position(|slope| slope > 0.15 * steepest).unwrap_or(0)
}

/// The unit's frames, up to any second attack in them. A ghost note that was too faint to be cut at would be turned up
/// with the tail that it lies in, and be a hit that the input does not have.
pub(super) fn before_second_attack(corpus: &Corpus, unit: UnitId) -> Range<usize> {
    /// In milliseconds: how far in an attack may still be the first, and how far it looks.
    const FIRST: usize = 50;
    const FURTHEST: usize = 2000;
    /// The slope's peak in each step is compared with that of so many before, which outlast a cycle of a low note.
    const STEP: usize = 5;
    const PAST: usize = 6;
    const RISE_DB: f32 = 3.0;
    let (file, frames) = (corpus.file_of(unit), corpus.unit(unit).frames.clone());
    let Some(analysis) = &file.analysis else { return frames };
    let per_millisecond = f64::from(file.audio.rate()) / 1000.0;
    let [start, end] = [frames.start, frames.end].map(|frame| (frame as f64 / per_millisecond) as usize);
    let mut past = [f32::MIN; PAST];
    for (index, at) in (start..end.min(start + FURTHEST)).step_by(STEP).enumerate() {
        let peak = (at..end.min(at + STEP)).map(|at| analysis.edge(at)).fold(f32::MIN, f32::max);
        if at >= start + FIRST && past.iter().all(|past| peak > past + RISE_DB) {
            return frames.start..(((at - STEP) as f64 * per_millisecond) as usize).min(frames.end);
        }
        past[index % PAST] = peak;
    }
    frames
}

/// The square of a Hann window from 0 to 1, scaled to a mean of 1. A parabola's fourth power is very nearly that.
pub(super) fn hann_power(x: f32) -> f32 {
    const MEAN: f32 = 128.0 / 315.0;
    (4.0 * x * (1.0 - x)).powi(4) / MEAN
}

/// The level as a frame centred here would have it, had it heard only what lies `within` these frames.
pub(super) fn level_around(audio: &Audio, within: &Range<usize>, centre: usize, window: usize) -> f32 {
    let end = (centre + window / 2).min(within.end);
    let heard = end.saturating_sub(window).max(within.start).min(end)..end;
    let silent = 1.0 - heard.len() as f32 / window.max(1) as f32;
    level(audio, heard, |x| (1.0 - silent) * hann_power(silent + (1.0 - silent) * x))
}

/// In dB, with each frame's power weighted by its place from 0 to 1.
pub(super) fn level(audio: &Audio, frames: Range<usize>, weight: impl Fn(f32) -> f32) -> f32 {
    let (mut sum, mut total, mut block) = (0.0, f32::MIN_POSITIVE, [0.0; BLOCK]);
    for start in frames.clone().step_by(BLOCK) {
        let block = &mut block[..BLOCK.min(frames.end - start)];
        let weight = weight((start - frames.start + block.len() / 2) as f32 / frames.len() as f32);
        for channel in 0..audio.channels() {
            audio.read(channel, start as i64, block);
            sum += weight * block.iter().map(|sample| sample * sample).sum::<f32>();
            total += block.len() as f32;
        }
    }
    10.0 * (sum / total).max(1e-12).log10()
}

/// Fills `out` with the channels' mean up to frame `end`, taking `step` frames for each sample.
pub(super) fn resample(audio: &Audio, end: f64, step: f64, out: &mut [f32]) {
    const LONGEST_STEP: usize = 16;
    let step = step.min(LONGEST_STEP as f64);
    let (mut place, mut frames) = (end - step * out.len() as f64, [0.0; LONGEST_STEP * BLOCK + 4]);
    out.fill(0.0);
    for block in out.chunks_mut(BLOCK) {
        let frames = &mut frames[..(step * BLOCK as f64) as usize + 4];
        for channel in 0..audio.channels() {
            audio.read(channel, place.floor() as i64 - 1, frames);
            for (i, sample) in block.iter_mut().enumerate() {
                let at = (place - place.floor() + step * i as f64) as f32;
                let Some(&[a, b, c, d]) = frames.get(at as usize..at as usize + 4) else { break };
                let x = at - at as usize as f32;
                let cubic = b + 0.5 * x * (c - a + x * (2.0 * a - 5.0 * b + 4.0 * c - d + x * (3.0 * (b - c) + d - a)));
                *sample += cubic / audio.channels() as f32;
            }
        }
        place += step * BLOCK as f64;
    }
}
