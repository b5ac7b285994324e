//! A pinned sound stays on its keys, as it was shaped.

use super::kits::{hard, hit, kit, played, skin};
use super::*;
use crate::corpus::{Settings, UnitId};
use crate::instrument::Patch;
use crate::mode::Pin;

fn pins(pins: &str) -> String {
    format!("modes.keys.pins = [{pins}]")
}

fn tones() -> TempDir {
    let sine = |pitch| partials(pitch, 1.0, &[(1.0, 0.3)]);
    folder_of([("low", sine(48.0)), ("high", sine(72.3)), ("knock", skin(40.0, 0.8, 60.0))])
}

/// A second of middle C with this pin's settings.
fn shaped(folder: &TempDir, file: &str, settings: &str) -> Rig {
    let mut rig = on_folder(folder, &pins(&format!("{{ key = 60, file = '{file}', {settings} }}")));
    rig.note(0.0, 0.9, 60, 1.0).run(1.0);
    rig
}

#[test]
fn one_key_plays_it_as_recorded_a_range_in_tune_and_the_other_keys_choose() {
    let folder = tones();
    let mut rig =
        on_folder(&folder, &pins("{ key = 70, last_key = 75, file = 'LOW' }, { key = 72, file = 'high.wav' }"));
    for (step, key) in (0..).zip([72, 74, 50]) {
        rig.note(f64::from(step) * 2.0, 1.5, key, 0.8);
    }
    rig.run(6.0);
    assert_eq!(names(&rig)[..2], ["high", "low"]);
    for (step, pitch) in (0..).zip([72.3, 74.0, 50.0]) {
        assert_pitch(&rig, f64::from(step) * 2.0 + 0.1, f64::from(step) * 2.0 + 0.2, pitch);
    }
    assert!(level_db(rig.left(3.3, 3.4)) > -35.0, "a held note goes on");
    assert!(worst_click(rig.left(0.0, 4.0)) < 0.002);
}

#[test]
fn level_tuning_and_pan_are_its_own() {
    let folder = tones();
    let (plain, other) = (shaped(&folder, "low", "level = 0"), shaped(&folder, "low", "level = -6, tune = 2.5"));
    assert!((level_db(plain.left(0.2, 0.6)) - level_db(other.left(0.2, 0.6)) - 6.0).abs() < 0.2);
    assert_pitch(&other, 0.2, 0.6, 50.5);
    let right = shaped(&folder, "low", "pan = 1");
    assert!(level_db(&right.output[0]) < -80.0 && level_db(&right.output[1]) > -30.0);
}

#[test]
fn start_length_and_reverse_trim_it_without_a_click() {
    let folder = tones();
    let level = |rig: &Rig, at: f64| level_db(rig.left(at, at + 0.05));
    let [whole, late, short, reversed] =
        ["start = 0", "start = 0.25", "length = 0.25", "reverse = true"].map(|own| shaped(&folder, "knock", own));
    // It falls by 60 dB a second, for five sixths of one.
    assert!((level(&whole, 0.1) - level(&late, 0.1) - 12.5).abs() < 2.0);
    assert!((level(&whole, 0.02) - level(&short, 0.02)).abs() < 0.1 && level(&short, 0.25) < -75.0);
    assert!(level(&reversed, 0.7) > level(&reversed, 0.2) + 25.0);
    for rig in [late, short, reversed] {
        assert!(worst_click(&rig.output[0]) < 0.002);
    }
}

#[test]
fn a_choke_group_ends_only_its_own_sounds_and_a_kits_hats_are_in_the_first() {
    let folder = folder_of(kit());
    let own = "{ key = 60, file = 'crash', choke = 2 }, { key = 61, file = 'HH cl', choke = 2 }, \
               { key = 62, file = 'HH cl', choke = 1 }";
    let after = |first: u8, second: u8| {
        let mut rig = on_folder(&folder, &pins(own));
        level_db(rig.note(0.0, 0.05, first, 1.0).note(0.1, 0.1, second, 0.01).run(0.5).left(0.3, 0.5))
    };
    assert!(after(60, 61) < -80.0 && after(46, 62) < -80.0);
    assert!(after(60, 62) > -50.0 && after(46, 61) > -50.0);
}

#[test]
fn it_sounds_the_same_after_a_move_a_new_name_another_way_of_cutting_and_a_solo_elsewhere() {
    let folder = folder_of([("hits", [hit(0.9, 150.0, 1), hit(-0.8, 120.0, 2), hit(0.3, 150.0, 3)].concat())]);
    write_wav(&folder.path().join("other.wav"), RATE as u32, tone(60.0, 0.5, 0.5));
    let stroke = |patch: &Patch| {
        let mut rig = Rig::new(Patch::from_toml(&patch.to_toml().unwrap()).unwrap());
        assert_eq!(rig.handle.status().notices, [""; 0]);
        rig.note(0.0, 0.1, 60, 0.8).run(0.6).output[0].clone()
    };
    let rig = on_folder(&folder, "");
    let corpus = rig.scene().corpus().clone();
    rig.handle.edit(|patch| patch.modes.keys.add(Pin::of(&corpus, UnitId(1), 60..=60)));
    let mut patch = rig.handle.snapshot();
    let first = stroke(&patch);
    assert!(brightness(&first) > 8000.0);

    let moved = crate::scratch::folder();
    for (old, new) in [("hits.wav", "renamed.wav"), ("other.wav", "other.wav")] {
        std::fs::rename(folder.path().join(old), moved.path().join(new)).unwrap();
    }
    drop(folder);
    patch.relink(moved.path(), &Settings::default(), &Default::default());
    patch.corpus.only.words = "other".into();
    for segment in [Segment::Auto, Segment::Whole, Segment::Grain] {
        patch.corpus.sources[0].segment = segment;
        assert!(stroke(&patch) == first, "{segment:?}");
    }
}

#[test]
fn a_pin_whose_recording_is_missing_is_named_and_kept_and_its_key_chooses() {
    let folder = tones();
    let rig = shaped(&folder, "gone/low.wav", "level = 3");
    assert!(rig.handle.status().notices[0].contains("gone/low.wav"));
    assert!((sine_pitch(rig.left(0.2, 0.6), rig.rate) - 60.0).abs() < 0.1);
    assert_eq!(rig.handle.snapshot().modes.keys.pins[0].level, 3.0);
    let mistake = Patch::from_toml("[[modes.keys.pins]]\nfile = 'a'\nkey = 128").unwrap_err();
    assert_eq!(mistake.to_string(), "line 3: expected a whole number from 0 to 127");
}

#[test]
fn each_kit_number_gives_other_drums_of_the_same_kinds_but_for_the_pinned() {
    let kicks =
        (0..4u8).map(|n| (format!("kick {n}"), skin(26.0 + 2.5 * f32::from(n), 0.8, 100.0 + 40.0 * f32::from(n))));
    let snares = (0..3u8).map(|n| {
        (format!("snare {}", ["a", "b", "c"][n as usize]), hit(0.3 * f32::from(n), 90.0 + 60.0 * f32::from(n), 9))
    });
    let folder = folder_of(kit().into_iter().map(|(name, sound)| (name.to_owned(), sound)).chain(kicks).chain(snares));
    let mut rig = on_folder(&folder, &pins("{ key = 38, file = 'SD' }"));
    let mut last = vec![String::new(); 4];
    for number in 0..4u8 {
        let now = played(rig.set(keys::KIT_NUMBER, number.into()), hard([36, 35, 38, 42]));
        assert!(now[0] != last[0] && now[1] != last[1] && now[0] != now[1], "{now:?}");
        assert!(now[..2].iter().all(|name| name.starts_with("kick") || name == "BD"), "{now:?}");
        assert_eq!(now[2..], ["SD", "HH cl"]);
        last = now;
    }
}
