use serde_json::Value;

use crate::Desk;

/// Sixteen even hits in four seconds, which pass for several tempos.
fn write_loop(desk: &Desk, name: &str) {
    let hiss = |index: u32| (index.wrapping_mul(index).wrapping_mul(2_654_435_761) >> 8) as f32 / 16_777_216.0 - 0.5;
    desk.write_wav(name, (0..4 * 44_100).map(|index| hiss(index) * (-((index % 11_025) as f32) / 1000.0).exp()));
}

/// Its beats, its tempo and its first downbeat, in tenths of a second.
fn reading(desk: &Desk, call: &str) -> [f64; 3] {
    let outcome = desk.succeeds(&format!("analyze {call} --segment beat --json"));
    let file = &serde_json::from_str::<Value>(&outcome.out).unwrap()["files"][0];
    let [tempo, downbeat] = [&file["tempo"], &file["downbeats"][0]].map(|number| number.as_f64().unwrap());
    [file["beats"].as_array().unwrap().len() as f64, tempo.round(), (10.0 * downbeat).round()]
}

#[test]
fn a_tempo_in_the_name_is_believed_and_one_that_is_typed_still_more() {
    let desk = Desk::new();
    ["plain.wav", "Beat_60bpm.wav"].into_iter().for_each(|name| write_loop(&desk, name));
    assert_eq!(reading(&desk, "plain.wav"), [8.0, 120.0, 0.0]);
    assert_eq!(reading(&desk, "Beat_60bpm.wav"), [4.0, 60.0, 0.0]);
    assert_eq!(reading(&desk, "Beat_60bpm.wav --file-tempo Beat_60bpm.wav=240"), [16.0, 240.0, 0.0]);
    assert_eq!(reading(&desk, "plain.wav --file-downbeat plain.wav=1.5"), [8.0, 120.0, 15.0]);
}

#[test]
fn a_preset_keeps_a_corrected_tempo() {
    let desk = Desk::new();
    write_loop(&desk, "loop.wav");
    desk.succeeds("preset --set mode=jam --corpus loop.wav --file-tempo loop.wav=60 -o slow.toml");
    desk.succeeds("render --preset slow.toml --seconds 1 --picks picks.json -o out.wav");
    assert!((desk.read_json("picks.json")[0]["duration"].as_f64().unwrap() - 1.0).abs() < 0.01);
}

#[test]
fn a_correction_that_cannot_hold_is_refused() {
    let desk = Desk::new();
    assert!(desk.succeeds("analyze tones --file-tempo tones/a.wav=90").err.contains("only in Jam"));
    desk.fails("analyze tones --file-tempo tones/a.wav=5", 2, "from 30 to 400");
    desk.fails("analyze tones --file-tempo 120", 2, "break.wav=87");
    desk.fails("analyze tones --file-tempo tones=120", 1, "not to a folder");
    desk.fails("analyze tones --file-tempo gone.wav=120", 1, "gone.wav");
    desk.fails("analyze tones --file-downbeat tones/a.wav=3", 1, "past its end");
}
