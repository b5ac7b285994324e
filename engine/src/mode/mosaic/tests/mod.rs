mod drums;

use std::f32::consts::TAU;

use tempfile::TempDir;

use super::MosaicView;
use crate::analysis::{Descriptor, Segment};
use crate::chance::Chance;
use crate::control::params::{self, live, mosaic};
use crate::instrument::tests::*;
use crate::level::pitch_to_hertz;

const RATE: f32 = 48_000.0;

fn sound(seconds: f32, mut sample: impl FnMut(f32) -> f32) -> Vec<f32> {
    (0..(seconds * RATE).round() as usize).map(|i| sample(i as f32 / RATE)).collect()
}

/// A sine that follows a pitch and an amplitude through time.
fn tone(seconds: f32, shape: impl Fn(f32) -> (f32, f32)) -> Vec<f32> {
    let mut phase = 0.0f32;
    sound(seconds, |time| {
        let (pitch, amplitude) = shape(time);
        phase = (phase + pitch_to_hertz(pitch) / RATE).fract();
        amplitude * (TAU * phase).sin()
    })
}

/// A quarter of a second of noise that dies away, through two low-passes that move by `brightness` each sample.
fn hit(brightness: f32, seed: u64) -> Vec<f32> {
    let (mut chance, mut state) = (Chance::new(seed), [0.0; 2]);
    sound(0.25, |time| {
        state[0] += brightness * (chance.bipolar() - state[0]);
        state[1] += brightness * (state[0] - state[1]);
        0.5 * state[1] / brightness.sqrt() * (-time / 0.04).exp()
    })
}

fn folder(sounds: &[Vec<f32>]) -> TempDir {
    let folder = crate::scratch::folder();
    for (index, sound) in sounds.iter().enumerate() {
        write_wav(&folder.path().join(format!("{index}.wav")), RATE as u32, sound.iter().copied());
    }
    folder
}

/// Dark, middling and bright.
fn kit() -> TempDir {
    folder(&[hit(0.03, 1), hit(0.25, 2), hit(1.0, 3)])
}

fn rig(corpus: &TempDir, settings: &str, input: Vec<f32>) -> Rig {
    let mut rig =
        Rig::new(patch(&format!("[params]\nmode = 'mosaic'\n{settings}"), Some((corpus.path(), Segment::Auto))));
    rig.sidechain = Some(input);
    rig
}

/// The unit that answered each of the hits, which are a quarter of a second apart.
fn answers(rig: &Rig) -> Vec<usize> {
    let on_a_hit: Vec<_> =
        rig.picks.iter().map(|sounded| sounded.pick).filter(|pick| pick.time % 12_000 < 1500).collect();
    on_a_hit
        .chunk_by(|a, b| a.time / 12_000 == b.time / 12_000)
        .map(|picks| picks[picks.len() - 1].unit.index())
        .collect()
}

/// The amplitude of one pitch.
fn amplitude(samples: &[f32], pitch: f32) -> f32 {
    let step = TAU * pitch_to_hertz(pitch) / RATE;
    let part = |wave: fn(f32) -> f32| (0..).zip(samples).map(|(i, s)| s * wave(step * i as f32)).sum::<f32>();
    2.0 * part(f32::sin).hypot(part(f32::cos)) / samples.len() as f32
}

#[test]
fn each_hit_is_answered_by_its_like_exactly_as_late_as_reported() {
    let kit = kit();
    for (response, most) in [("full", 0.025), ("percussive", 0.008)] {
        let input = [vec![0.0; 12_000], hit(1.0, 7), hit(0.03, 8), hit(0.25, 9), hit(1.0, 10)].concat();
        let mut rig = rig(&kit, &format!("response = '{response}'"), input);
        let latency = rig.instrument.latency() as usize;
        assert!(latency as f32 <= most * RATE);
        assert_eq!(answers(rig.run(1.3)), [2, 0, 1, 2], "{response}");
        let first = rig.output[0].iter().position(|sample| sample.abs() > 0.02).unwrap();
        assert!(first.abs_diff(12_000 + latency) <= 24, "{response}: {first}");
        let louder = level_db(&rig.output[0][36_000 + latency..][..960]) - level_db(&hit(0.25, 9)[..960]);
        assert!(louder.abs() < 2.0, "{response}: {louder} dB");
    }
}

#[test]
fn the_dry_sound_is_the_input_as_late_as_reported() {
    let input = hit(1.0, 7);
    for response in ["full", "percussive"] {
        let mut rig = rig(&kit(), &format!("mix = 0\nresponse = '{response}'"), input.clone());
        let latency = rig.instrument.latency() as usize;
        assert_eq!(rig.run(0.4).output[0][latency..][..input.len()], input);
    }
}

#[test]
fn a_sustained_sound_is_followed_in_pitch_and_level_without_a_click() {
    let shape = |time: f32| (57.0 + 3.0 * time, 0.05 + 0.1 * time);
    let mut rig = rig(&sines(&[55.0, 60.0, 65.0]), "", tone(3.0, shape));
    rig.run(3.0);
    for time in (2..28).map(|tenth| 0.1 * f64::from(tenth)) {
        let (heard, (pitch, amplitude)) = (rig.left(time, time + 0.05), shape(time as f32));
        assert!((sine_pitch(heard, rig.rate) - pitch).abs() < 0.2, "at {time}: {}", sine_pitch(heard, rig.rate));
        assert!((level_db(heard) + 3.0 - 20.0 * amplitude.log10()).abs() < 1.5, "at {time}: {}", level_db(heard));
    }
    assert!(worst_click(rig.left(0.2, 3.0)) < 0.002, "{}", worst_click(rig.left(0.2, 3.0)));
}

#[test]
fn without_correction_a_unit_keeps_its_own_pitch_and_level() {
    let settings = "timbre_correction = 0\npitch_correction = 0\nloudness_correction = 0";
    let mut rig = rig(&sines(&[60.0]), settings, tone(0.5, |_| (61.0, 0.03)));
    let heard = rig.run(0.5).left(0.2, 0.4);
    assert!((amplitude(heard, 60.0) - 0.3).abs() < 0.02);
}

#[test]
fn a_change_of_timbre_brings_another_unit() {
    let noise = |brightness: fn(f32) -> f32, seconds| {
        let (mut chance, mut state) = (Chance::new(seconds as u64), 0.0);
        sound(seconds, move |time| {
            state += brightness(time) * (chance.bipolar() - state);
            0.2 * state / brightness(time).sqrt()
        })
    };
    let corpus = folder(&[noise(|_| 0.02, 3.0), noise(|_| 1.0, 3.0)]);
    let mut rig = rig(&corpus, "", noise(|time| 0.02 * 50f32.powf(time / 2.0), 2.0));
    let mut files: Vec<usize> = rig.run(2.0).picks.iter().map(|sounded| sounded.pick.unit.index()).collect();
    files.dedup();
    assert_eq!(files, [0, 1]);
}

#[test]
fn a_chord_is_layered_from_single_notes() {
    let corpus = sines(&[58.0, 63.0, 68.0]);
    let chord = [60.0, 64.0, 67.0];
    let input = sound(1.0, |time| chord.iter().map(|&pitch| 0.1 * (TAU * pitch_to_hertz(pitch) * time).sin()).sum());
    let heard = |settings| {
        let mut rig = rig(&corpus, settings, input.clone());
        let output = rig.run(1.0).left(0.35, 0.55);
        chord.iter().filter(|&&pitch| amplitude(output, pitch) > 0.06).count()
    };
    assert_eq!(heard(""), 3);
    assert!(heard("layers = 1") <= 1);
}

#[test]
fn a_change_of_chord_is_followed_within_sixty_milliseconds() {
    let chords = [[72.0, 76.0, 79.0], [74.0, 77.0, 81.0]];
    let chord =
        |time: f32| chords[usize::from(time > 0.8)].map(|pitch| 0.1 * (TAU * pitch_to_hertz(pitch) * time).sin());
    let mut rig = rig(&sines(&[70.0, 75.0, 80.0]), "", sound(1.2, |time| chord(time).iter().sum()));
    let from = 0.86 + f64::from(rig.instrument.latency()) / rig.rate;
    let [old, new] = chords.map(|chord| chord.map(|pitch| amplitude(rig.run(1.2).left(from, from + 0.04), pitch)));
    assert!(old.iter().all(|&old| old < 0.04) && new.iter().all(|&new| new > 0.05), "{old:?} {new:?}");
}

#[test]
fn a_ringing_bass_does_not_hold_up_the_tail_of_the_hit_above_it() {
    let ring = tone(0.25, |time| (28.0, 0.2 * (200.0 * time).min(1.0)));
    let input: Vec<f32> = hit(1.0, 7).iter().zip(ring).map(|(hit, ring)| hit + ring).collect();
    let excess = |amount| {
        let treble = |sound: &[f32]| level_db(&sound.array_windows().map(|[a, b]| b - a).collect::<Vec<_>>());
        let mut rig = rig(&folder(&[hit(1.0, 3)]), "", input.clone());
        treble(rig.set(mosaic::TIMBRE_CORRECTION, amount).run(0.3).left(0.125, 0.165)) - treble(&input[4800..6720])
    };
    assert!(excess(0.0) > 10.0 && excess(1.0).abs() < 4.0, "{} and {} dB", excess(0.0), excess(1.0));
}

#[test]
fn a_hit_that_swells_is_answered_once() {
    let swelling = |seed| {
        let mut chance = Chance::new(seed);
        let wash = sound(0.25, |time| 0.2 * chance.bipolar() * (time / 0.04).min(1.0).powi(4) * (-time / 0.1).exp());
        hit(0.03, seed).iter().zip(wash).map(|(hit, wash)| hit + wash).collect::<Vec<f32>>()
    };
    let mut rig = rig(&kit(), "", (20..28).flat_map(swelling).collect());
    let is_early = |sounded: &&crate::mode::Sounded| (sounded.pick.time - 1000) % 12_000 < 4000;
    assert_eq!(rig.run(2.0).picks.iter().filter(is_early).count(), 8);
}

#[test]
fn the_percussive_response_finds_the_nearest_of_many_units_in_its_shortlists() {
    let brightness = |step: u64| 0.02 * 50f32.powf(step as f32 / 199.0);
    let corpus = folder(&[(0..200).flat_map(|step| hit(brightness(step), step)).collect()]);
    let steps = [100, 20, 180, 60, 140];
    let input = steps.iter().flat_map(|&step| hit(brightness(step), 1000 + step)).collect();
    let units = answers(rig(&corpus, "response = 'percussive'", input).run(1.25));
    assert!(
        units.len() == 5 && units.iter().zip(steps).all(|(&unit, step)| step.abs_diff(unit as u64) < 30),
        "{units:?}"
    );
}

#[test]
fn silence_and_what_is_below_the_gate_give_silence() {
    let input = [vec![0.0; 9600], tone(0.3, |_| (60.0, 0.002)), tone(0.3, |_| (60.0, 0.2))].concat();
    let mut rig = rig(&sines(&[60.0]), "", input);
    rig.set(live::GATE, -50.0).run(0.7);
    let view = |rig: &Rig| rig.scene().view::<MosaicView>().unwrap().input(Descriptor::PITCH);
    assert!((view(&rig).unwrap() - 60.0).abs() < 0.1);
    rig.run(0.8);
    assert_eq!((peak(rig.left(0.0, 0.5)), peak(rig.left(0.95, 1.5)), view(&rig)), (0.0, 0.0, None));
    assert!(peak(rig.left(0.6, 0.8)) > 0.15);
}

#[test]
fn calibration_lets_a_narrow_input_reach_the_whole_kit() {
    let input: Vec<f32> = (0..12).flat_map(|i| hit([0.18, 0.35][i % 2], i as u64 + 20)).collect();
    let reached =
        |amount| answers(rig(&kit(), "no_repeat = 0", input.clone()).set(mosaic::CALIBRATION, amount).run(3.0));
    assert_eq!(reached(0.0)[8..], [1; 4]);
    assert_eq!(reached(1.0)[8..], [0, 2, 0, 2]);
}

#[test]
fn autonomy_makes_longer_runs_of_the_source() {
    let pattern = |seed: u64| {
        let mut chance = Chance::new(seed);
        (0..16).flat_map(|i| hit(0.1 * 10f32.powf(chance.uniform()), 16 * seed + i)).collect::<Vec<f32>>()
    };
    let corpus = folder(&[pattern(1)]);
    let steps = |autonomy| {
        let units = answers(rig(&corpus, "", pattern(2)).set(params::AUTONOMY, autonomy).run(4.0));
        units.array_windows().filter(|[unit, next]| unit + 1 == *next).count()
    };
    assert!(steps(1.0) >= 10 && steps(0.0) <= 4, "{} and {}", steps(1.0), steps(0.0));
}

#[test]
fn an_offset_that_comes_and_goes_is_no_hit_and_colours_none() {
    let kit = kit();
    let hits: Vec<f32> = (0..4).flat_map(|seed| hit(0.25, 20 + seed)).collect();
    for (response, silence) in [("full", 0), ("full", 6000), ("percussive", 0)] {
        let play = |offset: f32| {
            let mut input = [vec![0.0; 24_000], hits.clone(), vec![0.0; 12_000]].concat();
            input[silence..].iter_mut().for_each(|sample| *sample += offset);
            let mut rig = rig(&kit, &format!("response = '{response}'"), input);
            rig.run(2.2);
            rig
        };
        let (clean, offset) = (play(0.0), play(0.05));
        assert_eq!(offset.units(), clean.units(), "{response}");
        assert_eq!([peak(offset.left(0.0, 0.5)), peak(offset.left(1.7, 2.2))], [0.0; 2], "{response}");
        assert!((level_db(offset.left(0.6, 0.7)) - level_db(clean.left(0.6, 0.7))).abs() < 1.0, "{response}");
    }
}

#[test]
fn a_click_and_a_square_wave_are_no_offset() {
    let square = sound(0.2, |time| 0.2f32.copysign((TAU * 50.0 * time).sin()));
    for response in ["full", "percussive"] {
        for sound in [vec![0.5; 24], square.clone()] {
            let mut rig = rig(&kit(), &format!("response = '{response}'"), [vec![0.0; 12_000], sound].concat());
            let due = 12_000 + u64::from(rig.instrument.latency());
            assert!(rig.run(0.5).picks[0].pick.time.abs_diff(due) < 150, "{response}");
        }
    }
}

#[test]
fn a_recording_of_the_corpus_is_selected_for_like_any_other_input() {
    let take: Vec<f32> = (0..8).flat_map(|i| hit(0.25, 30 + i)).collect();
    let mut rig = rig(&folder(std::slice::from_ref(&take)), "neighbours = 8\nautonomy = 0", take);
    let units = answers(rig.run(2.0));
    assert!(
        units.len() == 8 && units.iter().enumerate().filter(|&(place, &unit)| place == unit).count() < 5,
        "{units:?}"
    );
}
