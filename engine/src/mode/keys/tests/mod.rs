//! Keys, measured by its sound.

mod controls;
mod holding;
mod keymap;
mod kits;
mod libraries;
mod pins;
mod playing;
mod tuning;

use std::f32::consts::TAU;

use tempfile::TempDir;

use crate::analysis::{Descriptor, Segment};
use crate::chance::Chance;
use crate::control::Event;
use crate::control::params::{self, keys};
use crate::instrument::tests::*;
use crate::level::{db_to_gain, pitch_to_hertz};

const RATE: f32 = 48_000.0;

fn on_sines(pitches: &[f32], toml: &str, rate: f64) -> (Rig, TempDir) {
    let folder = sines(pitches);
    (Rig::at_rate(patch(toml, Some((folder.path(), Segment::Auto))), rate), folder)
}

fn a_sine() -> (Rig, TempDir) {
    on_sines(&[60.3], "", 48_000.0)
}

fn control(channel: u8, number: u8, value: u8) -> Event {
    Event::from_midi([0xB0 | channel, number, value]).unwrap()
}

#[track_caller]
fn assert_pitch(rig: &Rig, from: f64, to: f64, expected: f32) {
    let heard = sine_pitch(rig.left(from, to), rig.rate);
    assert!((heard - expected).abs() < 0.03, "{heard} is not {expected} at {} Hz", rig.rate);
}

/// A folder of these recordings.
fn folder_of<S: AsRef<str>>(recordings: impl IntoIterator<Item = (S, Vec<f32>)>) -> TempDir {
    let folder = crate::scratch::folder();
    for (name, samples) in recordings {
        write_wav(&folder.path().join(format!("{}.wav", name.as_ref())), RATE as u32, samples);
    }
    folder
}

fn on_folder(folder: &TempDir, toml: &str) -> Rig {
    Rig::new(patch(toml, Some((folder.path(), Segment::Auto))))
}

/// Sines at these multiples of a pitch, each with its amplitude.
fn partials(pitch: f32, seconds: f32, partials: &[(f32, f32)]) -> Vec<f32> {
    let step = f64::from(pitch_to_hertz(pitch) / RATE);
    let sine = |n: usize, ratio: f32| (TAU * (step * f64::from(ratio) * n as f64).fract() as f32).sin();
    (0..(seconds * RATE) as usize).map(|n| partials.iter().map(|&(ratio, gain)| gain * sine(n, ratio)).sum()).collect()
}

/// Eight harmonics, each `slope` times as strong as the one before.
fn tone(pitch: f32, seconds: f32, slope: f32) -> Vec<f32> {
    partials(pitch, seconds, &[0, 1, 2, 3, 4, 5, 6, 7].map(|n| (n as f32 + 1.0, 0.15 * slope.powi(n))))
}

/// White noise through a low-pass with this pole.
fn noise(seconds: f32, pole: f32, seed: u64) -> Vec<f32> {
    let (mut chance, mut state) = (Chance::new(seed), 0.0);
    let next = |_| {
        state = pole * state + (1.0 - pole * pole).sqrt() * chance.bipolar();
        0.2 * state
    };
    (0..(seconds * RATE) as usize).map(next).collect()
}

/// From `gain`, falling by so many dB a second.
fn decaying(samples: Vec<f32>, gain: f32, rate: f32) -> Vec<f32> {
    (0..).zip(samples).map(|(n, sample)| gain * sample * db_to_gain(-rate * n as f32 / RATE)).collect()
}

fn correlation(a: &[f32], b: &[f32]) -> f32 {
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    let length = a.len().min(b.len());
    dot(a, b) / (dot(&a[..length], &a[..length]) * dot(&b[..length], &b[..length])).sqrt()
}

/// How like itself a sound is four periods of this pitch later, less how like it is half a period after that.
/// Near 0 for noise, and over 0.8 for a tone of that pitch.
fn pitchedness(samples: &[f32], pitch: f32) -> f32 {
    let after =
        |periods: f32| correlation(samples, &samples[(periods * RATE / pitch_to_hertz(pitch)).round() as usize..]);
    after(4.0) - after(4.5).max(0.0)
}

/// The root mean square frequency, in Hz.
fn brightness(samples: &[f32]) -> f32 {
    let slopes: Vec<f32> = samples.windows(2).map(|pair| pair[1] - pair[0]).collect();
    db_to_gain(level_db(&slopes) - level_db(samples)) * RATE / TAU
}

/// The name of each pick's file.
fn names(rig: &Rig) -> Vec<String> {
    let scene = rig.scene();
    let name = |unit| scene.corpus().file_of(unit).path.file_stem().unwrap().to_string_lossy().into_owned();
    rig.picks.iter().map(|sounded| name(sounded.pick.unit)).collect()
}
