//! Knobs, undo, MIDI learn and the keyboard.

use bowerbird_engine::control::params::{AUTONOMY, GAIN, MODE, REACTIVITY, keys};
use bowerbird_engine::control::{Event, Param};
use egui::{Key, PointerButton, vec2};

use super::rig::{Rig, note_on};
use crate::Host;

fn is_near(rig: &Rig, param: Param, value: f32) -> bool {
    (rig.host.get(param) - value).abs() < 1e-3
}

fn type_into(rig: &mut Rig, knob: &str, text: &str) {
    rig.right_click(rig.rect(knob).center());
    rig.click("Type a value");
    rig.harness.event(egui::Event::Text(text.into()));
    rig.harness.key_press(Key::Enter);
    rig.settle();
}

#[test]
fn a_drag_on_a_knob_is_one_host_gesture_and_one_undo() {
    let (mut rig, _folder) = Rig::small("");
    let at = rig.rect("Autonomy").center();
    rig.drag(&[at, at - vec2(0.0, 20.0), at - vec2(0.0, 40.0), at - vec2(0.0, 60.0)]);
    assert!(is_near(&rig, AUTONOMY, 0.5), "{}", rig.host.get(AUTONOMY));
    let mut calls = rig.host.calls.lock().unwrap().clone();
    calls.dedup();
    assert_eq!(calls, ["begin autonomy", "set autonomy", "end autonomy"]);
    rig.click("Undo");
    assert!(is_near(&rig, AUTONOMY, 0.2));
    rig.click("Redo");
    assert!(is_near(&rig, AUTONOMY, 0.5));
    rig.double_click(at);
    assert!(is_near(&rig, AUTONOMY, AUTONOMY.spec().default));
}

#[test]
fn a_drag_with_the_right_button_is_ten_times_as_fine() {
    let (mut rig, _folder) = Rig::small("");
    let at = rig.rect("Reactivity").center();
    rig.button(at, PointerButton::Secondary, true);
    rig.button(at + vec2(0.0, 100.0), PointerButton::Secondary, false);
    assert!(is_near(&rig, REACTIVITY, 0.75), "{}", rig.host.get(REACTIVITY));
}

#[test]
fn typed_values_take_units_stay_in_range_and_nonsense_changes_nothing() {
    let (mut rig, _folder) = Rig::small("");
    for (knob, param, text, value) in [
        ("Release", keys::RELEASE, "750 ms", 0.75),
        ("Gain", GAIN, "-6,5", -6.5),
        ("Gain", GAIN, "loud", -6.5),
        ("Gain", GAIN, "99 dB", 24.0),
    ] {
        type_into(&mut rig, knob, text);
        assert!(is_near(&rig, param, value), "{text} gave {}", rig.host.get(param));
    }
}

#[test]
fn undoing_an_edit_leaves_what_automation_has_moved() {
    let (mut rig, _folder) = Rig::small("");
    rig.click("Timbre");
    rig.host.values.lock().unwrap().set(GAIN, -12.0);
    rig.click("Undo");
    assert_eq!((rig.handle.patch().axes.x.clone(), rig.host.get(GAIN)), (None, -12.0));
}

#[test]
fn a_knob_learns_the_next_midi_control_and_forgets_it() {
    let (mut rig, _folder) = Rig::small("");
    let turn = |value| [Event::Control { channel: 0, number: 21, value }];
    rig.right_click(rig.rect("Autonomy").center());
    rig.shot("knob-menu");
    rig.click("MIDI learn");
    rig.play(0.01, &turn(0.3));
    rig.settle();
    rig.play(0.5, &turn(1.0));
    assert!(rig.handle.meters().steered(AUTONOMY).is_some_and(|value| value > 0.99));
    rig.shot("learned");
    rig.right_click(rig.rect("Autonomy").center());
    rig.click("Forget cc21");
    assert_eq!(rig.handle.patch().control, Default::default());
}

#[test]
fn the_keyboard_plays_and_closing_the_window_lets_go_of_its_key() {
    let (mut rig, _folder) = Rig::small("");
    rig.button(rig.rect("Keyboard").center() + vec2(0.0, 15.0), PointerButton::Primary, true);
    assert!(rig.play(0.1, &[]) > 0.01);
    assert_eq!(rig.handle.status().keys.count_ones(), 1);
    *rig.harness.state_mut() = None;
    rig.handle.watch(true);
    rig.play(0.01, &[]);
    assert_eq!(rig.handle.status().keys, 0);
}

#[test]
fn a_click_on_a_mode_builds_it() {
    let (mut rig, _folder) = Rig::small("");
    rig.click("Map mode");
    assert_eq!(MODE.spec().text(rig.handle.scene().unwrap().values.get(MODE)), "map");
}

#[test]
fn the_layout_that_auto_chose_is_named_and_one_click_changes_it() {
    let (mut rig, _folder) = Rig::small("");
    rig.rect("Auto chose Pitch: each key plays its note.");
    let spread = rig.rect("Pitch").right_center() + vec2(20.0, 0.0);
    rig.button(spread, PointerButton::Primary, true);
    rig.button(spread, PointerButton::Primary, false);
    rig.settle();
    rig.rect("A sound on each key, from dark to bright.");
}

#[test]
fn a_drag_on_the_envelope_moves_its_nearest_corner() {
    let (mut rig, _folder) = Rig::small("");
    let plot = rig.rect("Envelope");
    rig.drag(&[[0.15, 0.1], [0.2, 0.3], [0.25, 0.5]].map(|at| plot.lerp_inside(at)));
    assert!((rig.host.get(keys::SUSTAIN_LEVEL) - 0.5).abs() < 0.05 && rig.host.get(keys::DECAY) > 4.0);
    assert!(is_near(&rig, keys::ATTACK, keys::ATTACK.spec().default));
}

#[test]
fn panic_ends_a_held_note() {
    let (mut rig, _folder) = Rig::small("");
    assert!(rig.play(0.1, &[note_on(57)]) > 0.01);
    rig.click("Panic");
    rig.play(0.2, &[]);
    assert!(rig.play(0.1, &[]) < 1e-4);
}

#[test]
fn an_old_project_is_updated_by_one_click_and_undo_takes_that_back() {
    let (mut rig, _folder) = Rig::small("version = 1");
    rig.click("Update");
    assert!(!rig.handle.patch().is_of_an_earlier_release() && is_near(&rig, keys::TUNE, 1.0));
    rig.click("Undo");
    assert!(rig.handle.patch().is_of_an_earlier_release() && is_near(&rig, keys::TUNE, 0.0));
}
