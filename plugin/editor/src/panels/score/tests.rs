//! Journeys through Score's panels.

use std::path::Path;

use crate::Look;
use crate::tests::rig::{Rig, note_on};

fn preset(name: &str) -> Rig {
    Rig::preset(name, Look::default().size)
}

/// Writes A3 and E4 for a second each.
fn write_tune(path: &Path) {
    let header = b"MThd\0\0\0\x06\0\0\0\x01\0\x30MTrk\0\0\0\x14";
    let notes = [0, 0x90, 57, 90, 96, 0x80, 57, 0, 0, 0x90, 64, 90, 96, 0x80, 64, 0, 0, 0xFF, 0x2F, 0];
    std::fs::write(path, [&header[..], &notes].concat()).unwrap();
}

#[test]
fn a_midi_file_becomes_the_score_and_a_broken_one_changes_nothing() {
    let (mut rig, folder) = Rig::small("params.mode = 'score'");
    write_tune(&folder.path().join("tune.mid"));
    std::fs::write(folder.path().join("broken.mid"), "MThd").unwrap();
    for name in ["tune.mid", "broken.mid"] {
        rig.click("Load MIDI…");
        rig.choose(folder.path(), name);
        assert!(rig.shows("tune.mid: 2 notes"), "after {name}");
    }
    assert!(rig.session().message.as_ref().is_some_and(|said| said.is_fault && said.text.contains("broken.mid")));
    rig.transport.playing = true;
    assert!(rig.play(0.5, &[]) > 0.01);
}

#[test]
fn a_chosen_recording_is_performed() {
    let (mut rig, folder) = Rig::small("params.mode = 'score'");
    rig.clicks(&["Audio", "Choose audio…"]);
    rig.choose(folder.path(), "plucks 2.wav");
    assert_eq!(rig.handle.patch().modes.score.audio, folder.path().join("plucks 2.wav"));
    rig.transport.playing = true;
    assert!(rig.play(0.5, &[]) > 0.01);
}

#[test]
fn once_there_is_a_score_it_can_be_exported() {
    let ((mut rig, _corpus), folder) = (Rig::small("params.mode = 'score'"), bowerbird_engine::scratch::folder());
    rig.click("Export WAV…");
    assert!(rig.session().browser.is_none());
    write_tune(&folder.path().join("tune.mid"));
    rig.click("Load MIDI…");
    rig.choose(folder.path(), "tune.mid");
    rig.click("Export WAV…");
    rig.choose(folder.path(), "Save");
    let path = folder.path().join("Performance.wav");
    assert!(rig.shows(&format!("Exported {}.", path.display())));
    let samples: Vec<f32> = hound::WavReader::open(path).unwrap().into_samples().map(Result::unwrap).collect();
    let is_heard = |second: usize| samples[2 * 48_000 * second..][..9600].iter().any(|sample| sample.abs() > 0.01);
    assert!(is_heard(0) && is_heard(1));
}

#[test]
fn a_click_on_a_note_of_the_roll_auditions_its_unit() {
    let mut rig = preset("Wandering Clarinet");
    rig.click("Roll");
    rig.transport.playing = true;
    assert!(rig.play(3.0, &[]) > 0.01);
    rig.shot("score");
    let roll = rig.rect("Piano roll");
    for y in (0..40).map(|step| roll.top() + roll.height() * step as f32 / 40.0) {
        let at = egui::pos2(roll.left() + 12.0, y);
        rig.move_to(at);
        [true, false].into_iter().for_each(|pressed| rig.button(at, egui::PointerButton::Primary, pressed));
    }
    assert!(rig.session().chosen.is_some());
}

#[test]
fn captured_notes_become_the_score_and_can_be_cleared() {
    let mut rig = Rig::new("params.mode = 'score'");
    rig.shot("score-empty");
    rig.click("Capture");
    rig.transport.playing = true;
    rig.play(0.2, &[note_on(60)]);
    rig.play(0.2, &[note_on(64)]);
    rig.click("Stop capturing");
    assert!(rig.session().patch.modes.score.notes.iter().map(|note| note.2).eq([60, 64]));
    rig.click("Clear the notes");
    assert!(rig.session().patch.modes.score.notes.is_empty());
}

#[test]
fn speech_is_typed_and_drawn_with_the_mouse_alone() {
    let mut rig = preset("Vowel Choir");
    rig.clicks(&["Clear the notes", "Draw the pitch", "Add a phoneme", "ee"]);
    let plot = rig.rect("Pitch curve");
    rig.drag(&[plot.center(), plot.center() - egui::vec2(0.0, 10.0), plot.center_top()]);
    let score = &rig.session().patch.modes.score;
    assert!(score.phonemes.ends_with(" ee") && score.curve.len() == 3, "{score:?}");
    rig.shot("score-speech");
}
