use std::fs;

use bowerbird_engine::instrument::Patch;
use serde_json::{Value, json};

use crate::Desk;

const SETUP: &str = "--corpus tones --segment grain --set mode=map --set gain=-6";

#[test]
fn a_preset_moved_elsewhere_renders_as_its_options_do() {
    let desk = Desk::new();
    desk.succeeds(&format!("preset {SETUP} -o mine.toml"));
    fs::create_dir(desk.path("elsewhere")).unwrap();
    fs::rename(desk.path("mine.toml"), desk.path("elsewhere/mine.toml")).unwrap();
    desk.succeeds(&format!("render {SETUP} --seconds 0.5 -o direct.wav"));
    desk.succeeds("render --preset elsewhere/mine.toml --seconds 0.5 -o stored.wav");
    let direct = desk.read_wav("direct.wav").1;
    assert!(direct.iter().any(|&sample| sample != 0.0) && direct == desk.read_wav("stored.wav").1);
}

#[test]
fn a_vstpreset_has_one_chunk_with_the_parameters_and_the_patch() {
    let desk = Desk::new();
    desk.succeeds(&format!("preset {SETUP} -o mine.vstpreset"));
    let bytes = fs::read(desk.path("mine.vstpreset")).unwrap();
    let number = |at: usize| u64::from_le_bytes(bytes[at..at + 8].try_into().unwrap()) as usize;
    let list = number(40);
    assert_eq!((&bytes[..8], &bytes[list..list + 12]), (&b"VST3\x01\0\0\0"[..], &b"List\x01\0\0\0Comp"[..]));
    let state: Value = serde_json::from_slice(&bytes[number(list + 12)..][..number(list + 20)]).unwrap();
    assert_eq!(json!([state["params"]["mode"], state["params"]["gain"]]), json!([{ "i32": 1 }, { "f32": -6.0 }]));
    let source = &Patch::from_toml(state["fields"]["patch"].as_str().unwrap()).unwrap().corpus.sources[0];
    assert!(source.path.is_absolute() && source.path.ends_with("tones"));
}

#[test]
fn a_mistake_in_a_preset_is_named_with_its_line() {
    let desk = Desk::new();
    fs::write(desk.path("typo.toml"), "[params]\n\nmode = 'kyes'\n").unwrap();
    desk.fails("preset --preset typo.toml -o out.toml", 1, "typo.toml: line 3");
}

#[test]
fn a_factory_preset_on_other_recordings_sets_its_gain_or_says_what_it_needs() {
    let desk = Desk::new();
    let gain = |setup: &str| {
        desk.succeeds(&format!("preset --preset slow-cloud {setup} -o out.toml"));
        Patch::read(&desk.path("out.toml")).unwrap().params.get(bowerbird_engine::control::params::GAIN)
    };
    assert!(gain("--corpus tones") != gain("") && gain("--corpus tones --set gain=-9") == -9.0);
    let warnings = desk.succeeds("render --preset vowel-choir --corpus tones --seconds 0.2 -o out.wav").err;
    assert!(warnings.contains("needs recordings with labels") && warnings.contains("factory sounds"), "{warnings}");
}
