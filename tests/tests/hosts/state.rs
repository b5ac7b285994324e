//! Saving and restoring.

use bowerbird_engine::control::{Param, params};
use bowerbird_engine::instrument::Patch;
use bowerbird_tests::sound::{first_difference, level, pitch};
use bowerbird_tests::{Instance, Library, Mode, patch};
use serde_json::{Value, json};

use crate::{RATE, Tone};

/// As the first release saved it.
const VERSION_1: &str = include_str!("state-1.json");

fn patch_text(state: &str) -> String {
    serde_json::from_str::<Value>(state).unwrap()["fields"][Patch::STATE_FIELD].as_str().unwrap().to_owned()
}

fn phrase(plugin: &mut Instance) -> Vec<f32> {
    let mut track = plugin.activate(RATE, Mode::Offline);
    let output = track.note(0.0, 0.2, 60, 100).note(0.2, 0.2, 67, 80).run(0.5).output.concat();
    plugin.deactivate(track);
    output
}

#[test]
fn a_project_reopens_with_its_corpus_and_automated_values_and_saves_the_same_again() {
    let tone = Tone::new(57.0);
    let mut plugin = tone.plugin("seed = 77");
    let mut track = plugin.activate(RATE, Mode::Offline);
    track.automate(0.0, params::GAIN, -9.0).automate(0.0, params::LIMITER, 0.0).run(0.01);
    plugin.deactivate(track);
    let saved = plugin.save_state();
    assert!(saved.len() < 16 << 10, "state holds paths, not audio");

    let mut reopened = Library::linked().instance();
    assert!(reopened.load_state(&saved));
    assert_eq!(reopened.shown(params::GAIN), "-9.00 dB");
    assert_eq!(reopened.settle().save_state(), saved);
    assert_eq!(first_difference(&phrase(&mut reopened), &phrase(&mut plugin)), None);
}

#[test]
fn state_restored_into_a_running_plugin_changes_its_corpus() {
    // Spread over the keys, a unit keeps its own pitch, which shows whose corpus it is.
    let ([low, high], params) = ([50.0, 70.0].map(Tone::new), "key_layout = 'spread'");
    let mut plugin = low.plugin(params);
    let mut track = plugin.activate(RATE, Mode::Offline);
    track.note(0.0, 0.4, 60, 100).run(0.3);
    plugin.load(&high.patch(params));
    track.note(1.0, 0.4, 60, 100).run(1.2);
    let heard = [0.1..0.4, 1.1..1.4].map(|span| pitch(track.left(span), RATE).round());
    assert_eq!(heard, [50.0, 70.0]);
}

#[test]
fn a_parameter_that_state_lacks_gets_its_default_and_one_out_of_range_is_brought_in() {
    let tone = Tone::new(57.0);
    let mut plugin = tone.plugin("autonomy = 0.9\nlimiter = false");
    let fields = json!({ Patch::STATE_FIELD: tone.patch("").to_toml().unwrap() });
    let params = json!({ "gain": { "f32": 1e9 }, "mode": { "i32": -3 }, "seed": { "f32": 5.0 }, "gone": { "i32": 1 } });
    assert!(plugin.load_state(json!({ "params": params, "fields": fields }).to_string()));
    let saved = Patch::from_toml(&patch_text(&plugin.save_state())).unwrap();
    assert_eq!(saved.params, patch("gain = 24\nseed = 5", None).params);
}

#[test]
fn a_newer_or_damaged_patch_leaves_the_instrument_playing_says_so_and_is_saved_unchanged() {
    let tone = Tone::new(57.0);
    for text in ["version = 999\n[future]\nknob = 1\n", "version = 1\n[[corpus.sour"] {
        let mut plugin = tone.plugin("");
        assert!(plugin.load_state(json!({ "params": {}, "fields": { Patch::STATE_FIELD: text } }).to_string()));
        assert!(level(&phrase(&mut plugin)) > -40.0);
        assert!(plugin.handle().status().notices.iter().any(|notice| notice.contains("could not be read")));
        assert_eq!(patch_text(&plugin.save_state()), text);
    }
}

#[test]
fn state_that_is_cut_short_is_refused_and_changes_nothing() {
    let tone = Tone::new(57.0);
    let mut plugin = tone.plugin("gain = -6");
    let before = plugin.save_state();
    for length in [0, 1, VERSION_1.len() / 2] {
        assert!(!plugin.load_state(&VERSION_1[..length]));
    }
    assert_eq!(plugin.save_state(), before);
}

#[test]
fn a_project_saved_by_version_1_still_opens() {
    let mut plugin = Library::linked().instance();
    assert!(plugin.load_state(VERSION_1));
    let shown = [params::MODE, params::REACTIVITY, params::SEED, params::LIMITER].map(|param| plugin.shown(param));
    assert_eq!(shown, ["keys", "0.60", "42", "off"]);
    let added = [params::keys::TUNE, params::keys::VIBRATO, params::SPACE].map(|param| plugin.shown(param));
    assert_eq!(added, ["0.00", "0.00 st", "0.00"], "what came later is off");
    assert_eq!(plugin.shown(params::jam::VARY), "off");
    let patch = plugin.settle().handle().patch();
    assert_eq!((patch.name.as_str(), patch.rules.len(), patch.corpus.sources.len()), ("Saved by version 1", 1, 2));
    assert!(level(&phrase(&mut plugin)) > -50.0, "the source that is there plays");
    assert!(plugin.save_state().contains("/gone/field recordings"), "the one that is missing is kept");
    let stored: Value = serde_json::from_str(VERSION_1).unwrap();
    assert!(stored["params"].as_object().unwrap().keys().all(|id| Param::find(id).is_ok()), "no id is ever dropped");
    let in_order = Param::in_host_order().into_iter().map(|param| param.spec().id);
    assert!(stored["params"].as_object().unwrap().keys().zip(in_order).all(|(old, new)| old == new), "or moved");
}

#[test]
fn a_project_saved_by_version_2_still_opens() {
    const VERSION_2: &str = include_str!("state-2.json");
    let mut plugin = Library::linked().instance();
    assert!(plugin.load_state(VERSION_2));
    let shown = [params::keys::TUNE, params::keys::SUSTAIN, params::SPACE].map(|param| plugin.shown(param));
    assert_eq!(shown, ["0.80", "always", "0.25"]);
    let patch = plugin.settle().handle().patch();
    assert_eq!((patch.name.as_str(), patch.is_of_an_earlier_release()), ("Saved by version 2", false));
    assert!(level(&phrase(&mut plugin)) > -50.0);
    let stored: Value = serde_json::from_str(VERSION_2).unwrap();
    let in_order = Param::in_host_order().into_iter().map(|param| param.spec().id);
    assert!(stored["params"].as_object().unwrap().keys().zip(in_order).all(|(old, new)| old == new));
}
