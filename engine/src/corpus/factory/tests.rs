use std::collections::HashSet;
use std::sync::LazyLock;

use super::*;
use crate::level::pitch_to_hertz;

static SOUNDS: LazyLock<Vec<FactorySound>> = LazyLock::new(sounds);

fn channel(audio: &Audio, channel: usize) -> Vec<f32> {
    let mut samples = vec![0.0; audio.frames()];
    audio.read(channel, 0, &mut samples);
    samples
}

#[test]
fn there_are_a_few_hundred_with_their_own_names_in_modest_memory() {
    let names: HashSet<&str> = SOUNDS.iter().map(|sound| sound.name.as_str()).collect();
    assert!(names.len() == SOUNDS.len() && names.len() > 250, "{} of {}", names.len(), SOUNDS.len());
    let bytes: usize = SOUNDS.iter().map(|sound| 2 * sound.audio.channels() * sound.audio.frames()).sum();
    assert!(bytes < 70 << 20, "{bytes}");
}

#[test]
fn they_are_the_same_every_time() {
    assert!(*SOUNDS == sounds());
}

#[test]
fn each_is_audible_unclipped_free_of_dc_and_silent_at_both_ends() {
    for sound in SOUNDS.iter() {
        for samples in [0, 1].map(|side| channel(&sound.audio, side)) {
            let peak = samples.iter().fold(0.0f32, |peak, sample| peak.max(sample.abs()));
            let mean = samples.iter().sum::<f32>() / samples.len() as f32;
            assert!((0.01..0.95).contains(&peak), "{} peaks at {peak}", sound.name);
            assert!(mean.abs() < 5e-4, "{} has DC {mean}", sound.name);
            assert!(samples[0] == 0.0 && samples[samples.len() - 1] == 0.0, "{}", sound.name);
        }
    }
}

#[test]
fn every_note_is_strongest_within_a_tenth_of_a_semitone_of_its_name() {
    for sound in SOUNDS.iter().filter(|sound| ["plucked", "struck", "bowed", "blown", "vowel"].contains(&sound.tags[0]))
    {
        let pitch: f32 = sound.name.rsplit(' ').next().unwrap().parse().unwrap();
        let (samples, rate) = (channel(&sound.audio, 0), sound.audio.rate() as f32);
        let span = &samples[..samples.len().min((60.0 * rate / pitch_to_hertz(pitch)) as usize + 4000)];
        let strength = |pitch: f32| {
            let (sin, cos) = f64::from(std::f32::consts::TAU * pitch_to_hertz(pitch) / rate).sin_cos();
            let turn =
                |sum: (f64, f64), &s: &f32| (sum.0 * cos - sum.1 * sin + f64::from(s), sum.0 * sin + sum.1 * cos);
            let sum = span.iter().fold((0.0, 0.0), turn);
            sum.0.hypot(sum.1)
        };
        assert!(strength(pitch) > strength(pitch - 0.2).max(strength(pitch + 0.2)), "{}", sound.name);
    }
}
