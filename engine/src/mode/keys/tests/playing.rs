//! Notes, velocity, the wheels and the layouts.

use super::*;
use crate::control::{NoteAddress, NoteExpression};
use crate::mode::dynamics::FULL_VELOCITY_DB;

#[test]
fn the_nearest_unit_is_tuned_to_the_key_at_any_rate() {
    for rate in [44_100.0, 48_000.0, 96_000.0] {
        let (mut rig, _folder) = on_sines(&[48.2, 60.3, 71.6], "", rate);
        rig.note(0.0, 0.3, 50, 0.8).note(0.6, 0.3, 74, 0.8).run(0.9);
        assert_eq!(rig.units(), [0, 2]);
        assert_pitch(&rig, 0.1, 0.3, 50.0);
        assert_pitch(&rig, 0.7, 0.9, 74.0);
    }
}

#[test]
fn a_note_starts_on_its_own_sample() {
    let heard = |start: usize| {
        let (mut rig, _folder) = a_sine();
        rig.note(start as f64 / 48_000.0, 1.0, 60, 0.8).run(0.1);
        assert_eq!(peak(&rig.output[0][..start]), 0.0);
        rig.output[0][start..start + 200].to_vec()
    };
    let first = heard(0);
    assert!(peak(&first[..3]) > 0.0);
    for start in [1, 31, 32, 1001] {
        assert!(heard(start).iter().zip(&first).all(|(a, b)| (a - b).abs() < 1e-5), "{start}");
    }
}

#[test]
fn a_held_key_sustains_evenly_and_its_release_ends_in_silence() {
    let (mut rig, _folder) = a_sine();
    rig.note(0.0, 3.0, 64, 1.0).run(4.0);
    for window in rig.left(0.1, 3.0).chunks_exact(2400) {
        assert!((level_db(window) - FULL_VELOCITY_DB).abs() < 1.0, "{}", level_db(window));
    }
    assert!(worst_click(&rig.output[0]) < 2e-3, "{}", worst_click(&rig.output[0]));
    assert_eq!((peak(rig.left(3.9, 4.0)), rig.handle.status().voices), (0.0, 0));
}

#[test]
fn velocity_sets_the_level_by_the_square_law() {
    let (mut rig, _folder) = a_sine();
    rig.set(keys::DYNAMICS, 1.0).note(0.0, 0.3, 60, 1.0).note(0.6, 0.3, 60, 0.5).run(0.9);
    assert!((level_db(rig.left(0.1, 0.3)) - level_db(rig.left(0.7, 0.9)) - 12.04).abs() < 0.2);
}

#[test]
fn the_pedal_holds_and_all_notes_off_lets_go() {
    for release in [control(0, 64, 0), control(0, 123, 0), control(0, 120, 0), Event::Choke(NoteAddress::default())] {
        let (mut rig, _folder) = a_sine();
        rig.event(0.0, control(0, 64, 127)).note(0.0, 0.1, 60, 1.0).event(0.6, release).run(1.0);
        assert!(level_db(rig.left(0.5, 0.6)) > -22.0 && level_db(rig.left(0.9, 1.0)) < -80.0, "{release:?}");
    }
}

#[test]
fn the_wheel_pressure_and_note_expressions_reach_the_voice() {
    let (mut rig, _folder) = a_sine();
    let note = NoteAddress { id: Some(7), ..NoteAddress::default() };
    rig.event(0.0, Event::NoteOn { channel: 0, key: 60, velocity: 1.0, id: Some(7) });
    rig.event(0.2, Event::Bend { channel: 0, value: -1.0 }).event(0.2, Event::Pressure { channel: 0, value: 1.0 });
    rig.event(0.5, Event::Expression(note, NoteExpression::Tuning(7.0)));
    rig.event(0.8, Event::Expression(note, NoteExpression::Pan(1.0))).run(1.1);
    assert_pitch(&rig, 0.3, 0.5, 58.0);
    assert_pitch(&rig, 0.6, 0.8, 65.0);
    assert!((level_db(rig.left(0.3, 0.5)) - level_db(rig.left(0.05, 0.2)) - 6.0).abs() < 0.3);
    assert!(level_db(rig.left(1.0, 1.1)) < -60.0 && peak(&rig.output[1][48_000..]) > 0.05);
}

#[test]
fn an_announced_mpe_zone_bends_each_channel_by_itself() {
    let (mut rig, _folder) = a_sine();
    for (number, value) in [(101, 0), (100, 6), (6, 15)] {
        rig.event(0.0, control(0, number, value));
    }
    rig.event(0.0, Event::NoteOn { channel: 2, key: 60, velocity: 1.0, id: None });
    for (channel, value) in [(0, 0.5), (2, 0.125), (3, -1.0)] {
        rig.event(0.1, Event::Bend { channel, value });
    }
    rig.run(0.4);
    assert_pitch(&rig, 0.2, 0.4, 67.0);
}

#[test]
fn the_bend_range_given_to_one_member_holds_for_the_zone_and_outlives_activation() {
    let (mut rig, _folder) = a_sine();
    for (channel, number, value) in [(0, 101, 0), (0, 100, 6), (0, 6, 15), (5, 101, 0), (5, 100, 0), (5, 6, 12)] {
        rig.event(0.0, control(channel, number, value));
    }
    let values = rig.run(0.1).scene().values;
    rig.instrument = rig.handle.activate(rig.rate, &values).unwrap();
    rig.event(0.1, Event::NoteOn { channel: 2, key: 60, velocity: 1.0, id: None });
    rig.event(0.1, Event::Bend { channel: 2, value: 0.5 }).run(0.4);
    assert_pitch(&rig, 0.3, 0.5, 66.0);
}

#[test]
fn a_repeated_key_varies_only_with_no_repeat() {
    let units = |no_repeat: f32| {
        let by_pitch_alone = "params.autonomy = 0\naxes = { x = 'duration', y = 'duration' }";
        let (mut rig, _folder) = on_sines(&[59.0, 60.0, 61.5, 84.0], by_pitch_alone, 48_000.0);
        (0..4).for_each(|n| _ = rig.note(0.1 * f64::from(n), 0.05, 60, 0.8));
        rig.set(params::NO_REPEAT, no_repeat).run(0.4).units()
    };
    assert_eq!(units(0.0), [1; 4]);
    assert_eq!(units(5.0), [1, 0, 2, 1]);
}

#[test]
fn a_spread_runs_from_dark_to_bright_and_its_hits_ring_out() {
    let (folder, mut chance) = (crate::scratch::folder(), Chance::new(3));
    for (name, pole) in [("a", 0.0), ("b", 0.95), ("c", 0.7)] {
        let mut state = 0.0;
        let hit = (0..20_000).map(|n| {
            state = pole * state + (1.0 - pole) * chance.bipolar();
            0.8 * state * (n as f32 / -4000.0).exp()
        });
        write_wav(&folder.path().join(format!("{name}.wav")), 48_000, hit);
    }
    let mut rig =
        Rig::new(patch("params = { release = 0.005, key_layout = 'spread' }", Some((folder.path(), Segment::Auto))));
    for (n, key) in [36, 37, 38, 36, 36].into_iter().enumerate() {
        rig.note(0.2 * n as f64, 0.01, key, 1.0);
    }
    assert_eq!(rig.run(1.0).units(), [1, 2, 0, 1, 1]);
    assert!(rig.picks.iter().all(|sounded| sounded.transpose == 0.0));
    assert!(level_db(rig.left(0.05, 0.1)) > -30.0);
}

/// The mean centroid of a tune on the factory sounds, and how often the instrument changes.
fn timbre_of_a_tune(toml: &str) -> (f32, usize) {
    let (mut rig, mut chance) = (Rig::new(patch(toml, None)), Chance::new(2));
    (0..60).for_each(|n| {
        _ = rig.note(0.02 * f64::from(n), 0.01, 50 + chance.below(24) as u8, 0.3 + 0.7 * chance.uniform())
    });
    let scene = rig.set(params::NO_REPEAT, 0.0).set(keys::RELEASE, 0.005).run(1.2).scene();
    let (corpus, units) = (scene.corpus(), || rig.picks.iter().map(|sounded| sounded.pick.unit));
    let instrument = |unit| corpus.value(unit, Descriptor::FAMILY);
    let changes = units().zip(units().skip(1)).filter(|&(a, b)| instrument(a) != instrument(b)).count();
    (units().map(|unit| corpus.value(unit, Descriptor::CENTROID)).sum::<f32>() / 60.0, changes)
}

#[test]
fn the_target_steers_timbre_and_autonomy_steadies_it() {
    let [dark, bright] = [0, 1].map(|x| timbre_of_a_tune(&format!("params.target_x = {x}\naxes.x = 'centroid'")).0);
    assert!(bright > 1.5 * dark, "{dark} {bright}");
    let following = timbre_of_a_tune("params = { reactivity = 1, autonomy = 0 }").1;
    let steady = timbre_of_a_tune("params = { reactivity = 0.2, autonomy = 1 }").1;
    assert!(2 * steady < following, "{steady} {following}");
}

#[test]
fn random_notes_and_parameters_make_no_click_or_offset_even_when_voices_are_stolen() {
    let (mut rig, _folder) = on_sines(&[40.0, 47.0, 52.0], "params = { gain = -24, release = 1 }", 48_000.0);
    let mut chance = Chance::new(11);
    for _ in 0..300 {
        let start = 3.0 * f64::from(chance.uniform());
        rig.note(start, 1.5 * f64::from(chance.uniform()), 36 + chance.below(24) as u8, chance.uniform());
        rig.event(start, Event::Bend { channel: 0, value: chance.bipolar() });
    }
    let mut most_voices = 0;
    for _ in 0..60 {
        for param in [params::REACTIVITY, params::AUTONOMY, params::TARGET_X, params::RADIUS, keys::DYNAMICS] {
            rig.set(param, chance.uniform());
        }
        most_voices =
            most_voices.max(rig.set(params::GAIN, -24.0 + 6.0 * chance.bipolar()).run(0.1).handle.status().voices);
    }
    let output = &rig.output[0];
    assert!((64..80).contains(&most_voices), "{most_voices}");
    assert!(worst_click(output) < 0.004 * peak(output), "{} of {}", worst_click(output), peak(output));
    assert!((output.iter().sum::<f32>() / output.len() as f32).abs() < 1e-5);
}

#[test]
fn an_offset_in_the_recording_does_not_reach_the_output() {
    let folder = crate::scratch::folder();
    write_wav(&folder.path().join("offset.wav"), 48_000, (0..48_000).map(|n| 0.2 + 0.3 * (0.05 * n as f32).sin()));
    let mut rig = Rig::new(patch("", Some((folder.path(), Segment::Whole))));
    let held = rig.note(0.0, 1.0, 66, 1.0).run(1.0).left(0.4, 1.0);
    assert!((held.iter().sum::<f32>() / held.len() as f32).abs() < 1e-3);
}
