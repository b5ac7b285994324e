//! Signals with known answers.

mod cutting;
mod descriptors;

use std::f32::consts::TAU;

use super::describe::Description;
use super::{Cutting, Edition, Frames, Segment, cut, describe};
use crate::chance::Chance;
use crate::decode::Audio;
use crate::level::pitch_to_hertz;

const RATE: u32 = 48_000;

fn samples(seconds: f32) -> usize {
    (seconds * RATE as f32).round() as usize
}

/// Six harmonics that follow `pitch`, a function of time.
fn voice(rate: u32, seconds: f32, pitch: impl Fn(f32) -> f32) -> Vec<f32> {
    let mut phase = 0.0f64;
    let sample = |i: usize| {
        let hertz = pitch_to_hertz(pitch(i as f32 / rate as f32));
        phase = (phase + f64::from(hertz) / f64::from(rate)).fract();
        let harmonics = (1..=6).map(|k| k as f32).filter(|k| k * hertz < 10_000.0);
        harmonics.map(|k| 0.2 * (TAU * k * phase as f32).sin() / k).sum()
    };
    (0..(seconds * rate as f32) as usize).map(sample).collect()
}

fn noise(seconds: f32, level: f32) -> Vec<f32> {
    let mut chance = Chance::new(1);
    (0..samples(seconds)).map(|_| level * chance.bipolar()).collect()
}

/// Falls by 8.7 dB every `seconds`.
fn struck(sound: Vec<f32>, seconds: f32) -> Vec<f32> {
    sound.iter().enumerate().map(|(i, sample)| sample * (-(i as f32) / samples(seconds) as f32).exp()).collect()
}

fn add(take: &mut [f32], at: usize, sound: &[f32]) {
    take[at..].iter_mut().zip(sound).for_each(|(out, sample)| *out += sample);
}

fn whole(audio: &Audio) -> Description {
    describe(audio, &Frames::of(audio), 0..audio.frames())
}

fn units_with(take: Vec<f32>, segment: Segment, cutting: Cutting) -> Vec<Description> {
    let audio = Audio::mono(RATE, take);
    let frames = Frames::of(&audio);
    cut(&audio, &frames, segment, &cutting, Edition::Second)
        .into_iter()
        .map(|span| describe(&audio, &frames, span))
        .collect()
}

fn units(take: Vec<f32>, segment: Segment) -> Vec<Description> {
    units_with(take, segment, Cutting::default())
}

#[track_caller]
fn assert_near(found: f32, expected: f32, margin: f32) {
    assert!((found - expected).abs() <= margin, "{found} is not within {margin} of {expected}");
}
