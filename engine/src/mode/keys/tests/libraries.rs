//! Sampled instruments play as their makers meant.

use super::*;

/// A pluck from soft to hard, which is louder only if it is not `normalised`.
fn pluck(pitch: f32, layer: usize, normalised: bool, seed: u64) -> Vec<f32> {
    let gain = if normalised { 1.0 } else { [0.2, 0.5, 1.0][layer] };
    let string = tone(pitch, 0.8, [0.45, 0.55, 0.65][layer]);
    decaying(string.iter().zip(noise(0.8, 0.0, seed)).map(|(a, b)| a + 0.002 * b).collect(), gain, 40.0)
}

fn played(folder: &TempDir, notes: &[(u8, u8)]) -> Vec<String> {
    let mut rig = on_folder(folder, "");
    for (n, &(key, velocity)) in (0..).zip(notes) {
        rig.note(0.1 * f64::from(n), 0.05, key, f32::from(velocity) / 127.0);
    }
    names(rig.run(0.1 * notes.len() as f64))
}

#[test]
fn velocity_finds_the_layer_by_name_or_by_measurement() {
    for layers in [["p", "mf", "f"], ["v1", "v2", "v3"], ["v3", "v2", "v1"], ["07", "02", "05"]] {
        for normalised in [false, true] {
            let name = |note: &str, layer: usize| format!("pluck_{note}_{}", layers[layer]);
            let takes = [("G3", 55.0), ("C4", 60.0), ("F4", 65.0)].into_iter().flat_map(|(note, pitch)| {
                (0..3).map(move |layer| (name(note, layer), pluck(pitch, layer, normalised, layer as u64)))
            });
            let heard =
                played(&folder_of(takes), &[(60, 1), (60, 20), (60, 64), (60, 110), (60, 127), (64, 1), (56, 127)]);
            let meant = [("C4", 0), ("C4", 0), ("C4", 1), ("C4", 2), ("C4", 2), ("F4", 0), ("G3", 2)];
            assert_eq!(heard, meant.map(|(note, layer)| name(note, layer)), "normalised: {normalised}");
        }
    }
}

#[test]
fn round_robins_take_turns_within_their_layer() {
    let take = |n: usize| (format!("C4_v{}_rr{}", 1 + n / 3, 1 + n % 3), pluck(60.0, 2 * (n / 3), false, n as u64));
    let heard = played(&folder_of((0..6).map(take)), &[(60, 120); 6]);
    assert!(heard.iter().all(|name| name.contains("v2")) && heard[..3] == heard[3..], "{heard:?}");
    assert!(heard[0] != heard[1] && heard[1] != heard[2] && heard[0] != heard[2], "{heard:?}");
}

#[test]
fn a_long_note_whose_strings_beat_is_one_unit() {
    let strings = [(1.0, 0.2), (1.003, 0.17), (2.0, 0.1), (2.006, 0.08)];
    let folder = folder_of([("piano_G3", decaying(partials(55.0, 10.0, &strings), 1.0, 4.0))]);
    let scene = on_folder(&folder, "").scene();
    assert_eq!(scene.corpus().units().iter().map(|unit| unit.frames.start).collect::<Vec<_>>(), [0]);
}

#[test]
fn the_root_is_weighed_from_the_name_and_the_sound() {
    let bell = [(0.5, 0.1), (1.0, 0.2), (1.19, 0.16), (1.5, 0.07), (2.0, 0.14), (2.5, 0.06), (2.67, 0.03)];
    let minor =
        [1.0, 1.1892, 1.4983].into_iter().flat_map(|note| [(note, 0.15), (2.0 * note, 0.07)]).collect::<Vec<_>>();
    for (name, samples, root) in [
        ("Bell_C4", partials(60.0, 1.5, &bell), 60.0),
        ("Stab_Cmin_C4", partials(60.0, 1.0, &minor), 60.0),
        ("Stab", partials(60.0, 1.0, &minor), 60.0),
        ("Middle C as C3", tone(60.0, 1.0, 0.5), 60.0),
        ("Misnamed F#2", tone(60.0, 1.0, 0.5), 60.0),
        ("Sharp A3", tone(57.3, 1.0, 0.5), 57.3),
    ] {
        let folder = folder_of([(name, decaying(samples, 1.0, 20.0))]);
        let transpose = on_folder(&folder, "").note(0.0, 0.1, 60, 0.8).run(0.1).picks[0].transpose;
        assert!((60.0 - transpose - root).abs() < 0.2, "{name} was transposed by {transpose}");
    }
}

#[test]
fn a_single_cycle_is_a_held_tone() {
    let folder = folder_of([("wave", (0..600).map(|n| 0.5 * (TAU * n as f32 / 600.0).sin()).collect())]);
    let mut rig = on_folder(&folder, "");
    rig.note(0.0, 1.0, 60, 1.0).note(1.5, 1.0, 67, 1.0).run(2.5);
    assert_pitch(&rig, 0.1, 1.0, 60.0);
    assert_pitch(&rig, 1.6, 2.5, 67.0);
    assert!(level_db(rig.left(0.9, 1.0)) > -22.0 && worst_click(rig.left(0.01, 1.0)) < 1e-4);
}

#[test]
fn a_blip_as_short_as_a_cycle_is_not_one() {
    let folder = folder_of([("blip", partials(96.0, 0.02, &[(1.0, 0.5)]))]);
    assert_eq!(on_folder(&folder, "").run(0.01).scene().corpus().column(Descriptor::ROLE).values, [0.0]);
}

#[test]
fn a_stored_loop_holds_the_note() {
    // 48 kHz makes whole periods of 240 and 480 Hz. What follows the loop is never reached.
    let sine = |hertz: f32| (0..9600).map(move |n| 0.3 * (TAU * hertz * n as f32 / RATE).sin());
    let folder = folder_of([("organ", sine(240.0).chain(sine(240.0)).chain(sine(480.0)).collect())]);
    let path = folder.path().join("organ.wav");
    let chunk = [60, 0, 0, 0, 59, 0, 0, 0, 1, 0, 0, 0, 9600, 9999, 0, 0].map(u32::to_le_bytes);
    let mut bytes = [&std::fs::read(&path).unwrap(), &b"smpl"[..], chunk.as_flattened()].concat();
    let length = bytes.len() as u32 - 8;
    bytes[4..8].copy_from_slice(&length.to_le_bytes());
    std::fs::write(&path, bytes).unwrap();
    let mut rig = Rig::new(patch("", Some((folder.path(), Segment::Markers))));
    rig.note(0.0, 2.0, 59, 1.0).run(2.0);
    assert_eq!(rig.scene().corpus().units()[0].frames, 0..28_800, "the loop is no marker to cut at");
    assert_eq!(rig.scene().corpus().files()[0].sustain_loop, Some(9600..10_000));
    assert!(rig.left(0.1, 2.0).chunks_exact(2400).all(|window| (sine_pitch(window, rig.rate) - 59.0).abs() < 0.05));
    assert!(worst_click(rig.left(0.01, 2.0)) < 1e-4);
}

#[test]
fn a_split_pair_is_one_stereo_unit() {
    let folder = folder_of([("Pad C4.L", tone(60.0, 1.0, 0.2)), ("Pad C4.R", tone(60.0, 1.0, 0.7))]);
    let mut rig = on_folder(&folder, "");
    rig.note(0.0, 0.5, 60, 1.0).run(0.5);
    assert_eq!(rig.scene().corpus().units().len(), 1);
    assert!(brightness(&rig.output[1]) > 1.5 * brightness(&rig.output[0]));
}

#[test]
fn release_noises_and_pedal_thumps_are_not_played_as_notes() {
    let notes = [("C3", 48.0), ("C4", 60.0), ("C5", 72.0)];
    let thump = |pole| decaying(noise(0.2, pole, 7), 0.3, 150.0);
    let takes = notes.into_iter().flat_map(|(note, pitch)| {
        [(format!("keys {note}"), pluck(pitch, 2, false, 1)), (format!("keys {note} rel"), thump(0.0))]
    });
    let folder = folder_of(takes.chain([("pedal down".into(), thump(0.995))]));
    for target in [0.0, 0.5, 1.0] {
        let mut rig = on_folder(&folder, "");
        (0..9).for_each(|n| _ = rig.note(0.05 * f64::from(n), 0.03, 24 + 9 * n, 0.1));
        let heard = names(rig.set(params::TARGET_X, target).run(0.5));
        assert!(heard.len() == 9 && heard.iter().all(|name| name.len() == "keys C4".len()), "{heard:?}");
    }
}

#[test]
fn the_order_of_the_names_settles_layers_that_are_too_alike_to_measure() {
    let gains = |key: u8| if key == 60 { [1.0, 0.96, 0.98] } else { [1.0, 0.5, 0.25] };
    let takes = (0..7u8).map(|n| 51 + 3 * n).flat_map(|key| {
        let take = move |(n, gain)| (format!("tine {key} {n}"), decaying(tone(key.into(), 0.5, 0.5), gain, 20.0));
        (1..).zip(gains(key)).map(take)
    });
    let folder = folder_of(takes);
    let mut rig = on_folder(&folder, "");
    (0..).zip([0.05, 0.05, 1.0, 1.0]).for_each(|(n, force)| _ = rig.note(0.1 * f64::from(n), 0.05, 60, force));
    assert_eq!(names(rig.run(0.4)), ["tine 60 3", "tine 60 3", "tine 60 1", "tine 60 1"]);
}

#[test]
fn a_number_in_a_name_is_the_root_only_if_the_sound_bears_it_out() {
    let bell = || decaying(partials(72.0, 1.0, &[(1.0, 0.2), (1.37, 0.2), (2.21, 0.2), (3.07, 0.2)]), 1.0, 20.0);
    let folder = folder_of([("bell 072", bell()), ("other 65", tone(50.0, 1.0, 0.5))]);
    let scene = on_folder(&folder, "").run(0.01).scene();
    let pitches = &scene.corpus().column(Descriptor::PITCH).values;
    assert_eq!(pitches.iter().map(|pitch| pitch.round()).collect::<Vec<_>>(), [72.0, 50.0]);
}
