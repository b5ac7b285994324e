//! The keymap says, and an export holds, what the keys really play.

use std::collections::HashMap;
use std::path::Path;

use super::kits::{hit, kit};
use super::*;
use crate::corpus::Progress;
use crate::decode::{Sample, read_audio};
use crate::instrument::Keymap;

fn keymap(rig: &Rig) -> Keymap {
    Keymap::new(&rig.handle.patch(), &rig.scene())
}

fn layered_kit() -> TempDir {
    let snares = [("snare_v1_rr1", 0.2, 6), ("snare_v2_rr1", 1.0, 7), ("snare_v2_rr2", 1.0, 8)];
    let snares = snares.map(|(name, gain, seed)| (name, decaying(hit(0.7, 200.0, seed), gain, 0.0)));
    folder_of(kit().into_iter().filter(|(name, _)| *name != "SD").chain(snares))
}

/// Each region's opcodes.
fn regions(path: &Path) -> Vec<HashMap<String, String>> {
    let opcode = |word: &str| word.split_once('=').map(|(name, value)| (name.to_owned(), value.to_owned()));
    let text = std::fs::read_to_string(path).unwrap();
    text.split("<region>").skip(1).map(|region| region.split_whitespace().filter_map(opcode).collect()).collect()
}

fn samples(path: &Path) -> Vec<f32> {
    let audio = read_audio(path).unwrap().audio;
    Sample::of(&audio, 0..audio.frames()).channels.remove(0)
}

#[test]
fn it_foretells_the_next_note_on_any_key_whatever_was_played_and_wherever_the_target_is() {
    let (folder, mut chance) = (layered_kit(), Chance::new(4));
    for mut rig in [Rig::new(patch("", None)), on_folder(&folder, "")] {
        let mut keymap = keymap(&rig);
        for _ in 0..12 {
            let (mut values, start) = (rig.handle.patch().params, rig.output[0].len() as f64 / rig.rate);
            for axis in [params::TARGET_X, params::TARGET_Y] {
                values.set(axis, chance.uniform());
                rig.set(axis, values.get(axis));
            }
            let keys = [0, 1].map(|step| 36 + 2 * chance.below(12) as u8 + step);
            let notes =
                rig.seek(0.0).note(start, 0.05, keys[0], 100.0 / 127.0).note(start + 1.0, 0.05, keys[1], 100.0 / 127.0);
            notes.picks.clear();
            notes.run(1.2);
            let first = keymap.sounds(&values, None)[usize::from(keys[0])].unwrap().unit;
            let second = keymap.sounds(&values, Some(first))[usize::from(keys[1])].unwrap().unit;
            let (heard, late) = (rig.units(), rig.samples(start + 1.0) as u64);
            let is_same_drum = rig.scene().corpus().name_of(second).starts_with("snare");
            assert_eq!(first.index(), heard[0]);
            assert!(is_same_drum || rig.picks.iter().any(|own| (own.pick.time, own.pick.unit) == (late, second)));
        }
    }
}

#[test]
fn locking_a_pad_changes_nothing_that_is_heard() {
    let folder = layered_kit();
    let groove = |rig: &mut Rig| {
        for (step, (key, force)) in
            (0..).zip([(36, 1.0), (38, 0.2), (46, 0.7), (38, 0.9), (42, 0.5), (38, 0.9), (37, 0.2)])
        {
            rig.note(0.3 * f64::from(step), 0.02, key, force);
        }
        rig.run(2.5).output[0].clone()
    };
    let mut rig = on_folder(&folder, "");
    let (mut locked, corpus) = (rig.handle.snapshot(), rig.scene().corpus().clone());
    for (key, sound) in (0..).zip(keymap(&rig).sounds(&locked.params, None)) {
        locked.modes.keys.pins.extend(sound.map(|sound| sound.to_pin(&corpus, key)));
    }
    locked.params.set(params::TARGET_X, 1.0);
    let difference: Vec<f32> = groove(&mut rig).iter().zip(groove(&mut Rig::new(locked))).map(|(a, b)| a - b).collect();
    assert!(level_db(&difference) < -80.0 && level_db(&rig.output[0]) > -40.0, "{}", level_db(&difference));
}

#[test]
fn an_exported_kit_has_its_layers_round_robins_and_choke_and_overwrites_no_sample() {
    let (folder, out) = (layered_kit(), crate::scratch::folder());
    let (mut rig, path) = (on_folder(&folder, ""), out.path().join("My kït.sfz"));
    keymap(&rig).export_sfz(&path, &Progress::default()).unwrap();
    let all = regions(&path);
    let on = |key: &'static str| all.iter().filter(move |region| region["key"] == key);
    let snares: Vec<_> = on("38").map(|own| (&*own["lovel"], own.get("seq_position").map_or("", |at| at))).collect();
    assert_eq!(snares, [("1", ""), ("64", "1"), ("64", "2")]);
    assert!(on("46").all(|open| on("42").all(|closed| closed["group"] == open["off_by"])));
    let kick = on("36").next().unwrap();
    let (heard, exported) =
        (rig.note(0.0, 0.01, 36, 1.0).run(0.4).left(0.0, 0.3), samples(&out.path().join(&kick["sample"])));
    assert!(kick["loop_mode"] == "one_shot" && correlation(heard, &exported) > 0.97);
    assert!((level_db(heard) - level_db(&exported[..heard.len()])).abs() < 0.2);

    keymap(&rig).export_sfz(&path, &Progress::default()).unwrap();
    assert_ne!(regions(&path)[0]["sample"], all[0]["sample"]);
    let cancelled = Progress { cancelled: true.into(), ..Progress::default() };
    keymap(&rig).export_sfz(&out.path().join("other.sfz"), &cancelled).unwrap_err();
    assert_eq!(out.path().read_dir().unwrap().count(), 3);
}

#[test]
fn an_exported_note_is_in_tune_and_loops_without_a_click() {
    let ((rig, _folder), out) = (a_sine(), crate::scratch::folder());
    keymap(&rig).export_sfz(&out.path().join("sine.sfz"), &Progress::default()).unwrap();
    for region in regions(&out.path().join("sine.sfz")).iter().skip(40).step_by(9).take(4) {
        let sound = samples(&out.path().join(&region["sample"]));
        let [key, start, end] = ["key", "loop_start", "loop_end"].map(|name| region[name].parse::<usize>().unwrap());
        let seam = [&sound[end - 14_000..=end], &sound[start..start + 4000]].concat();
        assert!((sine_pitch(&seam, 44_100.0) - key as f32).abs() < 0.03 && worst_click(&seam) < 0.001, "{key}");
        assert!(seam.chunks(2000).all(|part| part.len() < 2000 || (level_db(part) - level_db(&seam)).abs() < 1.0));
    }
}
