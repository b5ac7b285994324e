//! The envelope, the filter, voicing, tuning, the space, and the controllers that every instrument obeys.

use super::*;
use crate::instrument::Gesture;

/// In dB: a note's level in a span of time, beside that of one with no knob turned.
fn change(toml: &str, (key, velocity): (u8, f32), from: f64, to: f64) -> f32 {
    let [plain, changed] = ["", toml].map(|toml| {
        let (mut rig, _folder) = on_sines(&[60.3], &format!("params = {{ {toml} }}"), 48_000.0);
        level_db(rig.note(0.0, to, key, velocity).run(to).left(from, to))
    });
    changed - plain
}

#[test]
fn a_note_decays_to_its_sustain_level() {
    let half = |from, to| change("decay = 0.5, sustain_level = 0.5", (60, 1.0), from, to);
    assert!(half(0.0, 0.01) > -1.0 && (-9.0..-3.0).contains(&half(0.1, 0.12)) && (half(0.8, 1.0) + 12.04).abs() < 0.2);
}

#[test]
fn the_filter_has_a_butterworth_response_until_it_resonates() {
    for (kind, order) in [("low-pass", 4), ("high-pass", -4)] {
        for key in [57, 69, 81] {
            let expected = -10.0 * (1.0 + (pitch_to_hertz(key.into()) / 440.0).powi(order)).log10();
            let heard = change(&format!("filter_type = '{kind}', cutoff = 440"), (key, 1.0), 0.1, 0.3);
            assert!((heard - expected).abs() < 0.2, "{kind} at {key}: {heard} for {expected}");
        }
    }
    let band = |key| change("filter_type = 'band-pass', cutoff = 440", (key, 1.0), 0.1, 0.3);
    assert!(band(69) > band(45) + 8.0 && band(69) > band(93) + 8.0);
    assert!(change("cutoff = 440, resonance = 0.8", (69, 1.0), 0.1, 0.3) > 9.0);
}

#[test]
fn the_cutoff_follows_its_envelope_the_touch_and_the_key() {
    let swept = |from, to| change("cutoff = 110, filter_envelope = 5, filter_decay = 0.5", (69, 1.0), from, to);
    assert!(swept(0.0, 0.02) > -1.0 && (swept(0.8, 1.0) + 24.1).abs() < 0.5);
    let touched = |velocity| change("cutoff = 3520, filter_velocity = 1", (69, velocity), 0.1, 0.3);
    assert!(touched(1.0) > -0.1 && (touched(0.4) + 3.0).abs() < 0.2);
    for key in [48, 84] {
        assert!((change("cutoff = 261.6, filter_tracking = 1", (key, 1.0), 0.1, 0.3) + 3.0).abs() < 0.2);
    }
}

#[test]
fn coarse_and_fine_tune_every_key() {
    let (mut rig, _folder) = on_sines(&[48.0, 60.0], "params = { coarse = -12, fine = 30 }", 48_000.0);
    assert_eq!(rig.note(0.0, 0.4, 60, 1.0).run(0.4).units(), [0]);
    assert_pitch(&rig, 0.1, 0.4, 48.3);
}

#[test]
fn mono_and_legato_play_one_note_glide_and_return_to_the_key_still_held() {
    for (voicing, attacks) in [("mono", 3), ("legato", 1)] {
        let (mut rig, _folder) =
            on_sines(&[60.3], &format!("params = {{ voicing = '{voicing}', glide = 0.2 }}"), 48_000.0);
        rig.note(0.0, 1.5, 60, 1.0).note(0.4, 0.5, 67, 1.0).run(0.8);
        assert_eq!(rig.handle.status().voices, 1);
        assert_eq!(rig.run(0.7).picks.len(), attacks);
        assert!((62.5..64.5).contains(&sine_pitch(rig.left(0.48, 0.52), rig.rate)));
        assert_pitch(&rig, 0.65, 0.9, 67.0);
        assert_pitch(&rig, 1.15, 1.5, 60.0);
        assert!(worst_click(&rig.output[0]) < 2e-3);
    }
}

#[test]
fn the_mod_wheel_gives_vibrato_unless_it_is_routed() {
    let swing = |toml: &str| {
        let (mut rig, _folder) = on_sines(&[84.0], toml, 48_000.0);
        rig.event(0.0, control(0, 1, 127)).note(0.0, 0.5, 84, 1.0).run(0.5);
        rig.left(0.1, 0.5).chunks_exact(480).map(|part| (sine_pitch(part, rig.rate) - 84.0).abs()).fold(0.0, f32::max)
    };
    assert!((swing("") - 0.5).abs() < 0.05, "{}", swing(""));
    assert!(swing("[[control.controllers]]\nkind = 'route'\nsource = 'cc1'\nto = 'morph'") < 0.02);
}

#[test]
fn volume_and_expression_follow_the_square_law() {
    let (mut rig, _folder) = a_sine();
    rig.note(0.0, 1.2, 60, 1.0).event(0.3, control(0, 11, 64)).event(0.6, control(1, 7, 0));
    rig.event(0.9, control(0, 7, 0)).run(1.2);
    let [full, half, same, none] = [0.0, 0.3, 0.6, 0.9].map(|at| level_db(rig.left(at + 0.1, at + 0.3)));
    assert!((full - half - 11.9).abs() < 0.2 && (half - same).abs() < 0.2 && none < -100.0);
    assert!(worst_click(&rig.output[0]) < 2e-3);
}

#[test]
fn the_sostenuto_pedal_holds_only_the_keys_that_were_down() {
    let (mut rig, _folder) = a_sine();
    rig.note(0.0, 0.2, 60, 1.0).event(0.1, control(0, 66, 127)).note(0.3, 0.1, 67, 1.0);
    rig.event(1.0, control(0, 66, 0)).run(1.4);
    assert_pitch(&rig, 0.7, 1.0, 60.0);
    assert!(level_db(rig.left(0.7, 1.0)) > -22.0 && level_db(rig.left(1.3, 1.4)) < -80.0);
}

#[test]
fn stopping_the_transport_lifts_the_pedal_and_leaves_the_fingers() {
    let (mut rig, _folder) = a_sine();
    rig.event(0.0, control(0, 64, 127)).note(0.0, 0.1, 60, 1.0).note(0.0, 2.0, 67, 1.0).run(0.3);
    assert_eq!(rig.handle.status().voices, 2);
    rig.transport.playing = false;
    assert_eq!(rig.run(0.5).handle.status().voices, 1);
    assert_pitch(&rig, 0.6, 0.8, 67.0);
}

#[test]
fn a_panic_ends_the_notes_and_the_space_without_a_click() {
    let (mut rig, _folder) = on_sines(&[60.0], "params = { space = 0.7, release = 4 }", 48_000.0);
    rig.event(0.0, control(0, 64, 127)).note(0.0, 2.0, 60, 1.0).run(0.5).handle.send(Gesture::Panic);
    rig.run(0.4);
    assert!(level_db(rig.left(0.4, 0.5)) > -30.0 && level_db(rig.left(0.6, 0.9)) < -70.0);
    assert!(worst_click(rig.left(0.1, 0.9)) < 2e-3);
}

#[test]
fn the_space_is_wide_and_dies_away_in_its_time() {
    let folder = folder_of([("rain", noise(1.0, 0.97, 8))]);
    for seconds in [1.0, 4.0] {
        let mut rig = on_folder(&folder, "params = { tune = 0, space = 0.6, release = 0.005 }");
        rig.set(params::SPACE_TIME, seconds).note(0.0, 0.3, 60, 1.0).run(1.4);
        let time = 60.0 * 0.6 / (level_db(rig.left(0.5, 0.8)) - level_db(rig.left(1.1, 1.4)));
        assert!((0.8..1.15).contains(&(time / seconds)), "{time} for {seconds}");
        assert!(correlation(&rig.output[0][24_000..], &rig.output[1][24_000..]).abs() < 0.25);
    }
}
