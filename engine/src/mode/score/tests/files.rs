//! Scores as people play them: overlapping, pedalled, bent and ornamented.

use super::*;
use crate::control::Event;
use crate::instrument::tests::{level_db, peak};

/// Seconds, at 120 BPM, and a message.
type Timed = (f64, [u8; 3]);

fn note(channel: u8, key: u8, start: f64, end: f64) -> Vec<Timed> {
    vec![(start, [0x90 + channel, key, 100]), (end, [0x80 + channel, key, 0])]
}

/// The patch that performs these messages, once they have been through a file and a saved project.
fn load(studio: &Studio, params: &str, mut messages: Vec<Timed>) -> Patch {
    messages.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut track, mut now) = (Vec::new(), 0);
    for (seconds, message) in messages {
        let tick = (1000.0 * seconds).round() as u32;
        track.extend([0x80 | ((tick - now) >> 7) as u8, (tick - now) as u8 & 0x7F].into_iter().chain(message));
        now = tick;
    }
    let header = b"MThd\0\0\0\x06\0\0\0\x01\x01\xF4MTrk";
    std::fs::write(studio.path("new.mid"), [&header[..], &(track.len() as u32).to_be_bytes(), &track].concat())
        .unwrap();
    let mut patch = studio.patch(params, &[]);
    patch.load_score(&studio.path("new.mid")).unwrap();
    Patch::from_toml(&patch.to_toml().unwrap()).unwrap()
}

fn perform(studio: &Studio, params: &str, messages: Vec<Timed>) -> Rig {
    Rig::at_rate(load(studio, params, messages), RATE)
}

fn lines(rig: &Rig) -> usize {
    rig.scene().view::<ScoreView>().unwrap().lines()
}

fn amplitude(sound: &[f32], key: f32) -> f32 {
    let step = std::f32::consts::TAU * pitch_to_hertz(key) / RATE as f32;
    let part = |wave: fn(f32) -> f32| (0..).zip(sound).map(|(i, s)| s * wave(step * i as f32)).sum::<f32>();
    2.0 * part(f32::sin).hypot(part(f32::cos)) / sound.len() as f32
}

#[test]
fn overlapping_legato_takes_the_same_units_as_touching_notes() {
    let studio = Studio::new();
    let units = |overlap: f64| {
        let slurred = |pair: &[ScoreNote]| {
            let ScoreNote(start, length, key, _) = pair[0];
            let touches = pair.get(1).is_some_and(|next| next.0 == start + length);
            note(0, key, 0.5 * start, 0.5 * (start + length) + if touches { overlap } else { 0.0 })
        };
        let tune = notes(EXAMPLE);
        let mut rig = perform(&studio, "", (0..tune.len()).flat_map(|index| slurred(&tune[index..])).collect());
        assert!(rig.run(7.0).picks.iter().all(|sounded| sounded.transpose.abs() < 0.1), "{overlap}");
        rig.units()
    };
    assert!(units(0.0).is_sorted_by(|a, b| a + 1 == *b));
    for overlap in [0.1, 0.13, 0.2] {
        assert_eq!(units(overlap), units(0.0), "{overlap}");
    }
}

#[test]
fn a_quick_run_is_one_line_but_a_spread_chord_and_a_suspension_are_not() {
    let studio = Studio::new();
    let count = |apart: f64, length: f64| {
        let note = |index: u8| note(0, 60 + 2 * index, apart * f64::from(index), apart * f64::from(index) + length);
        lines(&perform(&studio, "", (0..3).flat_map(note).collect()))
    };
    assert_eq!([count(0.08, 0.21), count(0.02, 0.15), count(0.1, 1.0), count(0.5, 1.0)], [1, 3, 3, 2]);
}

#[test]
fn a_project_of_the_first_edition_keeps_its_overlapping_notes_in_two_lines() {
    let studio = Studio::new();
    let mut patch = load(&studio, "", [note(0, 60, 0.0, 0.65), note(0, 62, 0.5, 1.0)].concat());
    let new = lines(&Rig::at_rate(patch.clone(), RATE));
    patch.corpus.edition = crate::analysis::Edition::First;
    assert_eq!([new, lines(&Rig::at_rate(patch, RATE))], [1, 2]);
}

#[test]
fn pedalled_notes_sound_until_the_pedal_lifts() {
    let studio = Studio::new();
    let keys = [note(0, 60, 0.0, 0.2), note(0, 64, 0.5, 0.7), note(0, 67, 1.0, 1.2)].concat();
    // The sostenuto pedal holds only what was down.
    for (pedal, held) in [(64, [true; 3]), (66, [true, false, false])] {
        let mut rig =
            perform(&studio, "", [keys.clone(), vec![(0.1, [0xB0, pedal, 127]), (3.0, [0xB0, pedal, 0])]].concat());
        rig.run(3.5);
        assert_eq!([60.0, 64.0, 67.0].map(|key| amplitude(rig.left(2.6, 2.8), key) > 0.01), held);
        assert_eq!(peak(rig.left(3.2, 3.5)), 0.0);
    }
}

#[test]
fn under_a_long_pedal_the_oldest_notes_give_way_to_new_ones() {
    let keys = (0..40).flat_map(|index| note(0, 50 + index, 0.1 * f64::from(index), 0.1 * f64::from(index) + 0.05));
    let rig = perform(&Studio::new(), "", keys.chain([(0.0, [0xB0, 64, 127]), (6.0, [0xB0, 64, 0])]).collect());
    let placed = placed(&rig, 0.3);
    assert!(placed.len() == 40 && rig.scene().notices.is_empty());
    assert!(placed.iter().all(|note| (note.span.end == 12.0) == (note.pitch >= Some(58.0))));
}

#[test]
fn a_bend_moves_the_notes_of_its_channel_by_the_stated_range_or_else_the_parameter() {
    let studio = Studio::new();
    let bent = [note(0, 60, 0.0, 2.0), vec![(1.0, [0xE0, 127, 127]), (0.5, [0xE1, 0, 0])]].concat();
    let stated = vec![(0.0, [0xB0, 101, 0]), (0.0, [0xB0, 100, 0]), (0.0, [0xB0, 6, 5])];
    for (params, first, wanted) in [
        ("", vec![], 62.0),
        ("score_units = 'periods'", vec![], 62.0),
        ("bend_range = 7", vec![], 67.0),
        ("bend_range = 7", stated, 65.0),
    ] {
        let mut rig = perform(&studio, params, [first, bent.clone()].concat());
        assert_pitch(rig.run(2.0), 0.6, 0.95, 60.0);
        assert_pitch(&rig, 1.05, 1.3, wanted);
        assert_pitch(&rig, 1.75, 1.95, wanted);
    }
}

#[test]
fn a_capture_keeps_bends_and_drops_those_of_the_score_before() {
    let studio = Studio::new();
    let mut rig = perform(&studio, "", [note(0, 60, 0.0, 2.0), vec![(0.0, [0xE0, 0, 0])]].concat());
    rig.handle.begin_capture();
    rig.note(0.0, 1.0, 64, 0.8).event(0.5, Event::Bend { channel: 0, value: 0.5 }).run(1.1).seek(0.0).run(0.1);
    let mut rig = Rig::at_rate(Patch::clone(&rig.handle.patch()), RATE);
    assert_pitch(rig.run(1.0), 0.1, 0.45, 64.0);
    assert_pitch(&rig, 0.6, 0.9, 65.0);
}

#[test]
fn grace_notes_are_heard_in_tune_and_in_time() {
    let studio = Studio::new();
    for overlap in [0.0, 0.13] {
        let starts = [(62, 0.2), (60, 0.26), (67, 1.0), (65, 1.06), (64, 1.12), (0, 2.0)];
        let slurred = |&[(key, start), (_, end)]: &[(u8, f64); 2]| note(0, key, start, end + overlap);
        let mut rig = perform(&studio, "", starts.array_windows().flat_map(slurred).collect());
        let usual = level_db(rig.run(2.0).left(1.3, 1.8));
        for (key, start) in [starts[0], starts[2], starts[3]] {
            let heard = rig.left(start + 0.015, start + 0.06);
            let loudest = (55..72).max_by_key(|&key| (1e6 * amplitude(heard, f32::from(key))) as u32);
            assert!(loudest == Some(key) && level_db(heard) > usual - 6.0, "{key}: {loudest:?}, {}", level_db(heard));
        }
    }
}

#[test]
fn a_saved_score_with_bends_opens_whole() {
    let saved = Patch::from_toml(include_str!("format-2.toml")).unwrap();
    assert_eq!(Patch::from_toml(&saved.to_toml().unwrap()).as_ref(), Ok(&saved));
    let studio = Studio::new();
    let mut rig = Rig::at_rate(Patch { corpus: studio.patch("", &[]).corpus, ..saved }, RATE);
    rig.run(2.0);
    for (from, pitch) in [(0.1, 60.0), (0.6, 61.0), (1.1, 64.0), (1.6, 61.0)] {
        assert_pitch(&rig, from, from + 0.3, pitch);
    }
}
