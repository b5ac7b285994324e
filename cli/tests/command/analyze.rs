use std::fs;

use serde_json::{Value, json};

use crate::Desk;

#[test]
fn json_names_files_units_and_what_was_skipped() {
    let desk = Desk::new();
    fs::write(desk.path("tones/broken.wav"), "RIFF and then nothing of use").unwrap();
    let outcome = desk.succeeds("analyze tones --segment whole --json");
    assert!(outcome.err.contains("broken.wav"));
    let result: Value = serde_json::from_str(&outcome.out).unwrap();
    let (file, unit) = (&result["files"][1], &result["units"][1]);
    assert!(file["path"].as_str().unwrap().ends_with("e.wav") && file.get("beats").is_none());
    assert_eq!(json!([file["sample_rate"], file["channels"], file["frames"]]), json!([44_100, 1, 44_100]));
    assert_eq!(json!([unit["file"], unit["start"], unit["duration"]]), json!([1, 0.0, 1.0]));
    assert!((unit["pitch"].as_f64().unwrap() - 64.0).abs() < 0.05);
    assert!((unit["loudness"].as_f64().unwrap() + 9.03).abs() < 0.3);
    assert!(unit["centroid"].is_number() && unit["mfcc3_slope"].is_number());
    assert!(result["skipped"][0]["path"].as_str().unwrap().ends_with("broken.wav"));
    assert!(result["skipped"][0]["reason"].is_string());
}

#[test]
fn noise_has_a_null_pitch_and_cutting_at_beats_lists_them() {
    let desk = Desk::new();
    let hiss = |index: u32| (index.wrapping_mul(index).wrapping_mul(2_654_435_761) >> 8) as f32 / 16_777_216.0 - 0.5;
    desk.write_wav("hits.wav", (0..8 * 44_100).map(|index| hiss(index) * (-((index % 22_050) as f32) / 1500.0).exp()));
    let result: Value = serde_json::from_str(&desk.succeeds("analyze hits.wav --segment beat --json").out).unwrap();
    assert!(
        result["files"][0]["beats"].as_array().unwrap().len() > 4 && result["files"][0]["drum_sections"].is_array()
    );
    assert_eq!(result["units"][1].get("pitch"), Some(&Value::Null));
}

#[test]
fn the_table_shows_each_unit_under_its_file() {
    let table = Desk::new().succeeds("analyze tones --segment whole").out;
    let place = |text| table.find(text).unwrap_or_else(|| panic!("no {text} in {table}"));
    assert!(place("a.wav") < place("57.0") && place("57.0") < place("e.wav") && place("e.wav") < place("64.0"));
}

#[test]
fn with_nothing_to_read_it_exits_with_1_and_names_the_file_and_the_cause() {
    let desk = Desk::new();
    fs::write(desk.path("empty.wav"), "").unwrap();
    fs::create_dir(desk.path("bare")).unwrap();
    desk.fails("analyze gone.wav", 1, "gone.wav: no such file");
    desk.fails("analyze empty.wav", 1, "empty.wav: the file is empty");
    desk.fails("analyze bare", 1, "bare: no sound files");
}
