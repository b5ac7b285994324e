use std::f32::consts::TAU;
use std::fs;

use serde_json::Value;

use crate::Desk;

/// With `take.wav`, which is A3 and E4 for 0.6 s each after a rest, and `tune.mid`, which has them for 1 s each.
fn desk() -> Desk {
    let desk = Desk::new();
    let note = |hertz: f32| (0..26_460).map(move |index| 0.5 * (TAU * hertz * index as f32 / 44_100.0).sin());
    desk.write_wav("take.wav", std::iter::repeat_n(0.0, 13_230).chain(note(220.0)).chain(note(329.63)));
    let header = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x1B";
    let sixty_bpm = [0, 0xFF, 0x51, 3, 0x0F, 0x42, 0x40];
    let notes = [0, 0x90, 57, 90, 96, 0x80, 57, 0, 0, 0x90, 64, 90, 96, 0x80, 64, 0, 0, 0xFF, 0x2F, 0];
    fs::write(desk.path("tune.mid"), [&header[..], &sixty_bpm, &notes].concat()).unwrap();
    desk
}

#[test]
fn align_gives_each_note_of_the_score_its_time_in_the_recording() {
    let found: Value = serde_json::from_str(&desk().succeeds("align take.wav tune.mid --json").out).unwrap();
    for (index, (pitch, start)) in [(57, 0.3), (64, 0.9)].into_iter().enumerate() {
        let note = &found["notes"][index];
        assert!(note["pitch"] == pitch && (note["start"].as_f64().unwrap() - start).abs() < 0.05, "{found}");
    }
}

#[test]
fn a_score_is_rendered_at_its_own_tempo_and_kept_in_a_preset() {
    let desk = desk();
    desk.succeeds("preset --corpus take.wav --score tune.mid -o kept.toml");
    fs::remove_file(desk.path("tune.mid")).unwrap();
    desk.succeeds("render --preset kept.toml --picks picks.json -o out.wav");
    let picks = desk.read_json("picks.json");
    assert!(picks[1]["time"] == 1.0 && picks[1]["target"]["pitch"] == 64.0, "{picks}");
    assert!((96_000..110_000).contains(&desk.read_wav("out.wav").1.len()));
}

#[test]
fn a_file_that_is_of_no_use_is_named() {
    let desk = desk();
    desk.write_wav("silence.wav", [0.0; 9000]);
    fs::write(desk.path("broken.mid"), "MThd").unwrap();
    desk.fails("align silence.wav tune.mid", 1, "silence.wav: it has no pitched sound");
    desk.fails("align take.wav broken.mid", 1, "broken.mid");
    desk.fails("render --score broken.mid -o out.wav", 1, "broken.mid");
    desk.fails("render --score gone.wav -o out.wav", 1, "gone.wav: no such file");
}
