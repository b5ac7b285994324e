//! Pins, pads and exports, by mouse alone.

use std::path::Path;

use bowerbird_engine::control::Values;
use bowerbird_engine::corpus::UnitId;
use bowerbird_engine::decode::read_audio;
use bowerbird_engine::instrument::Patch;
use egui::{PointerButton, vec2};

use super::rig::{Rig, note_on, recordings, write_recordings};
use crate::{Host, Look};

fn files_in(folder: &Path) -> Vec<String> {
    let mut names: Vec<_> =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// From a new instance. `letters` find the sound: with the click that opens their pad and the drag, at most six clicks.
fn pin_save_move_and_relink(fill: impl Fn(&Path), letters: &[&str], name: &str) {
    let home = bowerbird_engine::scratch::folder();
    ["old/pack", "new"].iter().for_each(|folder| std::fs::create_dir_all(home.path().join(folder)).unwrap());
    fill(&home.path().join("old/pack"));
    let mut rig = Rig::new("");
    rig.click("Add sounds");
    rig.choose(&home.path().join("old/pack"), "Add this folder");
    rig.click("Type with the mouse");
    rig.clicks(letters);
    rig.drop_on_key(name, 62);
    rig.shot("pinned");
    assert_eq!(rig.heard_on(62), name);
    assert_ne!(rig.heard_on(86), name);

    let saved = rig.handle.save_state(&Values::default()).unwrap();
    drop(rig);
    std::fs::rename(home.path().join("old/pack"), home.path().join("new/samples")).unwrap();
    let mut rig = Rig::with(Patch::from_toml(&saved).unwrap(), Look::default());
    rig.clicks(&["Corpus", "Locate"]);
    rig.choose(&home.path().join("new"), "Choose this folder");
    assert_eq!(rig.heard_on(62), name);
}

#[test]
fn a_named_sound_is_on_a_key_in_six_clicks_and_stays_there() {
    pin_save_move_and_relink(write_recordings, &["1"], "plucks 1 #2");
}

#[test]
#[ignore = "needs the recordings in BOWERBIRD_DATA"]
fn a_named_sound_of_a_real_pack_is_on_a_key_in_six_clicks_and_stays_there() {
    let copy = |folder: &Path| {
        let pack = recordings("sample-pack");
        files_in(&pack).iter().for_each(|name| _ = std::fs::copy(pack.join(name), folder.join(name)).unwrap());
    };
    pin_save_move_and_relink(copy, &["h", "a", "u", "s"], "bd_haus");
}

#[test]
fn a_dot_is_slid_over_a_range_of_keys_whose_end_can_be_dragged() {
    let (mut rig, _folder) = Rig::small("axes = { x = 'spread_x', y = 'spread_y' }");
    let (dot, top) = (rig.editor().map.place_of(UnitId(0)), rig.rect("Keyboard").top());
    let [low, high, higher] = [49, 54, 70].map(|key| egui::pos2(rig.editor().keyboard.place_of(key).x, top - 9.0));
    rig.button(dot, PointerButton::Primary, true);
    [dot + vec2(0.0, 20.0), low, high].into_iter().for_each(|at| rig.move_to(at));
    rig.shot("sliding");
    rig.button(high, PointerButton::Primary, false);
    rig.settle();
    assert_eq!(rig.handle.patch().modes.keys.pins[0].keys(), 49..=54);
    assert_eq!(*rig.host.calls.lock().unwrap(), [""; 0], "the target stays");
    rig.drag(&[high, high + vec2(15.0, 0.0), higher]);
    assert_eq!(rig.heard_on(70), "plucks 1 #1");
    rig.click("Undo");
    assert!(rig.shows("Pin on C#3 to F#3"));
}

#[test]
fn a_pin_is_shaped_in_the_drawer_and_taken_off_in_the_keys_menu() {
    let (mut rig, _folder) = Rig::small("");
    rig.drop_on_key("plucks 1 #1", 60);
    let loud = rig.play(1.0, &[note_on(60)]);
    rig.clicks(&["Pin on C4", "Reverse", "Reverse"]);
    let dial = rig.rect("Pan").left_center() + vec2(10.0, 0.0);
    rig.drag(&[dial, dial + vec2(10.0, 0.0), dial + vec2(200.0, 0.0)]);
    rig.shot("shaping");
    assert!(loud > 0.05 && rig.play(0.5, &[note_on(60)]) < 0.01 * loud);
    let key = rig.editor().keyboard.place_of(60);
    rig.right_click(key);
    rig.click("Unpin");
    assert_eq!(rig.handle.patch().modes.keys.pins, []);
}

#[test]
fn a_new_kit_redraws_the_pads_that_are_not_locked_and_arrows_step_through_similar_sounds() {
    let mut rig = Rig::new("");
    rig.clicks(&["Pads", "Make a kit"]);
    let pads = |rig: &mut Rig| ["Pad C2", "Pad D2"].map(|pad| rig.text_of(pad));
    let first = pads(&mut rig);
    assert_eq!([rig.heard_on(36), rig.heard_on(38)].map(|name| name[..4].to_owned()), ["kick", "snar"]);
    rig.clicks(&["Lock D2", "New kit"]);
    rig.shot("pads");
    let second = pads(&mut rig);
    assert!(second[0] != first[0] && second[1] == first[1], "{second:?}");
    rig.click("Next similar sound on D2");
    let similar = rig.text_of("Pad D2");
    assert!(similar != first[1] && similar.starts_with("snare"), "{similar}");
    rig.clicks(&["Previous similar sound on D2", "First kit"]);
    assert_eq!(pads(&mut rig), first);

    rig.type_in("Search", "zither 59");
    let (row, pad) = (rig.rows()[0].clone(), rig.rect("Pad E2").center());
    rig.drag(&[rig.rect(&row).center(), pad - vec2(0.0, 50.0), pad]);
    assert_eq!((rig.text_of("Pad E2"), rig.heard_on(40)), (row.clone(), row));
    assert_eq!(rig.host.get(bowerbird_engine::control::params::keys::DRUM_KIT), 1.0);
}

#[test]
fn a_sound_the_list_the_pads_and_the_keyboard_are_exported_and_nothing_is_replaced_unasked() {
    let ((mut rig, _folder), out) = (Rig::small("params.key_layout = 'spread'"), bowerbird_engine::scratch::folder());
    let export_one = |rig: &mut Rig, button: &str| {
        rig.right_click(rig.rect("plucks 1 #2").center());
        rig.click("Export as WAV…");
        rig.choose(out.path(), button);
    };
    export_one(&mut rig, "Save");
    export_one(&mut rig, "Replace");
    let frames = read_audio(&out.path().join("plucks 1 #2.wav")).unwrap().audio.frames();
    assert_eq!(frames, rig.corpus().unit(UnitId(1)).frames.len());
    rig.type_in("Search", "1");
    rig.click("Export these as WAV files");
    rig.choose(out.path(), "Choose this folder");
    assert_eq!(files_in(out.path()).len(), 5);
    rig.clicks(&["Pads", "Export", "These pads as WAV files…"]);
    rig.choose(out.path(), "Choose this folder");
    assert!(files_in(out.path()).iter().any(|name| name.starts_with("036 plucks")));
    rig.clicks(&["Menu", "Export keyboard as SFZ…"]);
    rig.choose(out.path(), "Save");
    assert!(std::fs::read_to_string(out.path().join("Bowerbird.sfz")).unwrap().contains("key=127 "));
}

#[test]
fn what_was_just_played_can_be_saved() {
    let ((mut rig, _folder), out) = (Rig::small(""), bowerbird_engine::scratch::folder());
    rig.click("Save last 30 s");
    assert!(rig.shows("Nothing has been played yet."));
    let peak = rig.play(1.0, &[note_on(57)]);
    rig.click("Save last 30 s");
    rig.choose(out.path(), "Save");
    let (audio, mut samples) = (read_audio(&out.path().join("Bowerbird take.wav")).unwrap().audio, vec![0.0; 48_000]);
    audio.read(0, 0, &mut samples);
    assert!((samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak)) - peak).abs() < 1e-5);
}
