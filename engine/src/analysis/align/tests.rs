use std::path::Path;

use super::*;
use crate::chance::Chance;
use crate::decode::{read_audio, read_midi};
use crate::level::pitch_to_hertz;
use crate::voice::tests::tone;

const TUNE: [u8; 16] = [60, 62, 64, 64, 64, 67, 65, 65, 72, 60, 59, 60, 62, 62, 55, 60];

fn score() -> Vec<Note> {
    let mut end = 0.0;
    let note = |(index, pitch): (usize, u8)| {
        let start = end;
        end += [0.25, 0.25, 0.5][index % 3];
        Note { start, end, pitch, ..Note::default() }
    };
    TUNE.into_iter().enumerate().map(note).collect()
}

/// The score with rubato, `slower` times as long, after a rest. `played` gives each note's pitch, if it sounds.
fn perform(slower: f64, played: impl Fn(usize, f32) -> Option<f32>) -> (Audio, Vec<f64>) {
    const RATE: f64 = 22_050.0;
    let mut chance = Chance::new(4);
    let (mut sound, mut starts) = (vec![0.0; 20_000], Vec::new());
    for (index, note) in score().iter().enumerate() {
        starts.push(sound.len() as f64 / RATE);
        let seconds = (note.end - note.start) * slower * f64::from(1.0 + 0.25 * chance.bipolar());
        let hertz = played(index, f32::from(note.pitch)).map_or(0.0, |pitch| f64::from(pitch_to_hertz(pitch)));
        let times = (0..(seconds * RATE) as usize).map(|i| i as f64 / RATE);
        sound.extend(times.map(|t| (tone(hertz, t) * (t.min(seconds - t) / 0.03).min(1.0)) as f32));
    }
    (Audio::mono(RATE as u32, sound), starts)
}

fn assert_found((audio, starts): (Audio, Vec<f64>), missing: &[usize]) {
    let aligned = align(&audio, &score()).unwrap();
    assert!(aligned.iter().map(|note| note.pitch).eq(TUNE));
    assert!(aligned.windows(2).all(|pair| pair[0].start <= pair[0].end && pair[0].end <= pair[1].start));
    for (index, (note, start)) in aligned.iter().zip(starts).enumerate() {
        let is_right =
            if missing.contains(&index) { note.end == note.start } else { (note.start - start).abs() < 0.03 };
        assert!(is_right, "note {index} at {start}: {note:?}");
    }
}

#[test]
fn follows_rubato_and_repeated_notes_at_any_tempo() {
    for slower in [0.55, 1.0, 2.0] {
        assert_found(perform(slower, |_, pitch| Some(pitch)), &[]);
    }
}

#[test]
fn follows_another_octave_key_or_tuning() {
    for shift in [-12.0, 12.4, -2.0] {
        assert_found(perform(1.0, |_, pitch| Some(pitch + shift)), &[]);
    }
}

#[test]
fn gets_past_wrong_and_missing_notes() {
    let played = |index, pitch| match index {
        1 | 11 => Some(pitch + 1.0),
        5 | 14 => None,
        _ => Some(pitch),
    };
    assert_found(perform(1.2, played), &[5, 14]);
}

#[test]
fn the_score_settles_the_octave_of_a_note_heard_in_another() {
    let (audio, _) = perform(1.0, |index, pitch| Some(pitch + if index == 5 { 12.0 } else { 0.0 }));
    let corrected: Vec<f32> = align(&audio, &score()).unwrap().iter().filter_map(|note| note.corrected).collect();
    assert!(matches!(corrected[..], [pitch] if (pitch - 67.0).abs() < 0.05), "{corrected:?}");
}

#[test]
fn a_note_ends_where_its_rest_begins() {
    let (audio, starts) = perform(1.0, |index, pitch| (index != 5).then_some(pitch));
    assert!((align(&audio, &score()).unwrap()[4].end - starts[5]).abs() < 0.04);
}

#[test]
fn a_plucked_note_is_cut_just_before_its_attack() {
    const RATE: f64 = 22_050.0;
    let (mut sound, mut chance, mut starts) = (vec![0.0; 5000], Chance::new(1), Vec::new());
    for note in score() {
        starts.push(sound.len() as f64 / RATE);
        let hertz = f64::from(pitch_to_hertz(note.pitch.into()));
        let times = (0..((note.end - note.start) * RATE) as usize).map(|i| i as f64 / RATE);
        sound.extend(
            times.map(|t| (tone(hertz, t) * (-6.0 * t).exp()) as f32 + chance.bipolar() * (-40.0 * t).exp() as f32),
        );
    }
    for (note, start) in align(&Audio::mono(RATE as u32, sound), &score()).unwrap().iter().zip(starts) {
        assert!((0.0..0.008).contains(&(start - note.cut[0])), "{note:?} for {start}");
    }
}

#[test]
fn each_grace_note_keeps_its_own_attack() {
    const RATE: f64 = 22_050.0;
    for grace in [0.06, 0.07, 0.08, 0.1] {
        let played = [(60, 0.5), (64, grace), (65, grace), (67, grace), (64, 0.55), (62, 0.6), (60, 0.6)];
        let (mut sound, mut starts, mut written, mut end) = (Vec::new(), Vec::new(), Vec::new(), 0.0);
        for (pitch, seconds) in played {
            let length = if seconds == grace { 0.0625 } else { 0.5 };
            end += length;
            written.push(Note { start: end - length, end, pitch, ..Note::default() });
            starts.push(sound.len() as f64 / RATE);
            let hertz = f64::from(pitch_to_hertz(pitch.into()));
            let times = (0..(seconds * RATE) as usize).map(|i| i as f64 / RATE);
            sound.extend(times.map(|t| (tone(hertz, t) * (t / 0.015).min((seconds - t) / 0.03).min(1.0)) as f32));
        }
        for (note, start) in align(&Audio::mono(RATE as u32, sound), &written).unwrap().iter().zip(starts) {
            assert!(note.as_written && (note.start - start).abs() < 0.025, "{grace}: {note:?} for {start}");
        }
    }
}

#[test]
fn silence_has_no_alignment_and_an_empty_score_an_empty_one() {
    assert_eq!(align(&Audio::mono(8000, vec![0.0; 8000]), &score()), None);
    assert_eq!(align(&perform(0.5, |_, pitch| Some(pitch)).0, &[]), Some(Vec::new()));
}

#[test]
#[ignore = "needs the recordings in BOWERBIRD_DATA"]
fn places_nine_in_ten_real_notes_within_50_ms() {
    let folder = Path::new(&std::env::var("BOWERBIRD_DATA").unwrap()).join("melodies");
    let (mut right, mut all) = (0, 0);
    for name in ["01-violin", "02-bassoon", "03-saxophone", "04-clarinet", "05-violin"] {
        let file = |extension| folder.join(format!("{name}.{extension}"));
        let score = read_midi(&file("score.mid")).unwrap().notes;
        let aligned = align(&read_audio(&file("flac")).unwrap().audio, &score).unwrap();
        for row in std::fs::read_to_string(file("notes.csv")).unwrap().lines().skip(1) {
            let start: f64 = row.split(',').next().unwrap().parse().unwrap();
            right += usize::from(aligned.iter().any(|note| (note.start - start).abs() <= 0.05));
            all += 1;
        }
    }
    assert!(10 * right >= 9 * all, "{right} of {all}");
}
