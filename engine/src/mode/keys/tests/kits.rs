//! A kit plays a General MIDI drum clip.

use super::*;
use crate::mode::KeysView;

/// A drum's skin, which sags to this pitch.
pub(super) fn skin(pitch: f32, gain: f32, rate: f32) -> Vec<f32> {
    let mut phase = 0.0;
    let sample = |n: usize| {
        phase += TAU * pitch_to_hertz(pitch + 7.0 * (-40.0 * n as f32 / RATE).exp()) / RATE;
        phase.sin()
    };
    decaying((0..(50.0 / rate * RATE) as usize).map(sample).collect(), gain, rate)
}

/// Noise that falls by so many dB a second.
pub(super) fn hit(pole: f32, rate: f32, seed: u64) -> Vec<f32> {
    decaying(noise(50.0 / rate, pole, seed), 2.0, rate)
}

pub(super) fn kit() -> Vec<(&'static str, Vec<f32>)> {
    vec![
        ("BD", skin(31.0, 0.8, 150.0)),
        ("SD", hit(0.7, 200.0, 1)),
        ("HH cl", hit(-0.8, 500.0, 2)),
        ("HH op", hit(-0.8, 50.0, 3)),
        ("crash", hit(-0.3, 30.0, 4)),
        ("ride", hit(-0.6, 25.0, 5)),
        ("tom 1", skin(55.0, 0.6, 90.0)),
        ("tom 2", skin(43.0, 0.6, 90.0)),
        ("tom 3", skin(49.0, 0.6, 90.0)),
        ("cowbell", decaying(partials(74.0, 0.4, &[(1.0, 0.3), (1.48, 0.3)]), 1.0, 120.0)),
    ]
}

/// What each key plays at its velocity, one after the other.
pub(super) fn played(rig: &mut Rig, keys: impl IntoIterator<Item = (u8, f32)>) -> Vec<String> {
    let (before, start) = (rig.picks.len(), rig.output[0].len() as f64 / rig.rate);
    let count =
        (0..).zip(keys).map(|(n, (key, force))| _ = rig.note(start + 0.02 * f64::from(n), 0.01, key, force)).count();
    names(rig.run(0.02 * count as f64)).split_off(before)
}

pub(super) fn hard<const N: usize>(keys: [u8; N]) -> [(u8, f32); N] {
    keys.map(|key| (key, 1.0))
}

#[test]
fn each_key_plays_its_drum_every_time_and_toms_run_low_to_high() {
    let folder = folder_of(kit());
    let mut rig = on_folder(&folder, "");
    let wanted = ["BD", "SD", "HH cl", "HH op", "crash", "ride", "cowbell", "tom 2", "tom 3", "tom 1"];
    assert_eq!(played(&mut rig, hard([36, 38, 42, 46, 49, 51, 56, 41, 45, 50])), wanted);
    assert_eq!(played(&mut rig, hard([42; 8])), ["HH cl"; 8]);
    assert!(
        rig.picks.iter().all(|sounded| sounded.transpose == 0.0) && rig.scene().view::<KeysView>().unwrap().is_drums
    );
}

#[test]
fn a_missing_drum_takes_the_nearest_kind() {
    let folder = folder_of(kit().into_iter().filter(|(name, _)| !["HH cl", "ride"].contains(name)));
    let mut rig = on_folder(&folder, "");
    rig.note(0.0, 0.1, 42, 1.0).run(0.5);
    assert!(level_db(rig.left(0.0, 0.02)) > -40.0 && level_db(rig.left(0.15, 0.5)) < -80.0, "the open hat is damped");
    assert_eq!(played(&mut rig, hard([35, 39, 37, 44, 51])), ["BD", "SD", "SD", "HH op", "crash"]);
}

#[test]
fn every_drum_has_a_key() {
    let kicks =
        (0..5u8).map(|n| (format!("kick {n}"), skin(26.0 + 2.5 * f32::from(n), 0.8, 100.0 + 40.0 * f32::from(n))));
    let folder = folder_of(kit().into_iter().map(|(name, sound)| (name.to_owned(), sound)).chain(kicks));
    let mut heard = played(&mut on_folder(&folder, ""), (0..128).map(|key| (key, 1.0)));
    heard.sort();
    heard.dedup();
    assert_eq!(heard.len(), 15, "{heard:?}");
}

#[test]
fn a_closed_or_pedal_hat_chokes_the_open_one() {
    let folder = folder_of(kit());
    let after = |key: u8| {
        level_db(on_folder(&folder, "").note(0.0, 0.1, 46, 1.0).note(0.1, 0.1, key, 0.01).run(0.5).left(0.3, 0.5))
    };
    assert!(after(42) < -80.0 && after(44) < -80.0 && after(38) > -50.0);
}

#[test]
fn layers_and_round_robins_go_with_their_drum_by_name_or_by_ear() {
    let named = [("snare_v1_rr1", 0.2, 6), ("snare_v2_rr1", 1.0, 7), ("snare_v2_rr2", 1.0, 8)];
    let named = named.map(|(name, gain, seed)| (name, decaying(hit(0.7, 200.0, seed), gain, 0.0)));
    let numbered =
        [("kick 1", 0.8), ("kick 2", 0.1), ("kick 3", 0.3)].map(|(name, gain)| (name, skin(31.0, gain, 150.0)));
    let folder = folder_of(kit().into_iter().skip(2).chain(named).chain(numbered));
    let mut rig = on_folder(&folder, "");
    let snares = ["snare_v1_rr1", "snare_v2_rr1", "snare_v2_rr2", "snare_v2_rr1"];
    assert_eq!(played(&mut rig, [0.2, 0.9, 0.9, 0.9].map(|force| (38, force))), snares);
    assert_eq!(played(&mut rig, [0.1, 0.5, 1.0].map(|force| (36, force))), ["kick 2", "kick 3", "kick 1"]);
}

#[test]
fn numbers_that_count_up_in_force_through_a_kit_are_layers() {
    let takes = (0..5u8).flat_map(|n| {
        let (gain, brightness) = (0.05 * 1.8f32.powi(n.into()), 0.08 * f32::from(n));
        [
            (format!("Snare-{n}"), decaying(hit(0.8 - brightness, 260.0 - 30.0 * f32::from(n), n.into()), gain, 0.0)),
            (format!("Kick-{n}"), skin(30.0 + f32::from(n), gain, 200.0 - 30.0 * f32::from(n))),
        ]
    });
    let folder = folder_of(takes);
    let heard = played(&mut on_folder(&folder, ""), [(38, 0.1), (38, 0.5), (38, 1.0), (36, 0.1), (36, 1.0)]);
    assert_eq!(heard, ["Snare-0", "Snare-2", "Snare-4", "Kick-0", "Kick-4"]);
}

#[test]
fn the_target_moves_through_whole_kits_and_each_key_keeps_its_kind() {
    let takes = (0..8u8).flat_map(|n| {
        // As in a pack, the numbers follow no order of the sounds.
        let step = f32::from(n * 5 % 8);
        [
            (format!("kick {n}"), skin(26.0 + 2.0 * step, 0.8, 90.0 + 30.0 * step)),
            (format!("snare {n}"), hit(0.9 - 0.12 * step, 120.0 * 1.7f32.powi(i32::from(n % 3)), n.into())),
        ]
    });
    let folder = folder_of(takes);
    let mut rig = on_folder(&folder, "");
    let kits = [[0.0, 0.0], [1.0, 1.0], [0.0, 0.0]]
        .map(|[x, y]| played(rig.set(params::TARGET_X, x).set(params::TARGET_Y, y).run(0.3), hard([36, 38])));
    assert!(kits.iter().all(|kit| kit[0].starts_with("kick") && kit[1].starts_with("snare")), "{kits:?}");
    assert!(kits[0] == kits[2] && kits[0].iter().zip(&kits[1]).all(|(one, other)| one != other), "{kits:?}");
}

#[test]
fn the_hits_of_a_loop_are_a_kit_when_asked_and_fade_where_they_were_cut() {
    let bar = [skin(31.0, 0.8, 60.0), hit(-0.8, 300.0, 2)].map(|mut sound| {
        sound.resize(14_400, 0.0);
        sound
    });
    let folder = folder_of([("take", bar.concat().repeat(3))]);
    assert!(!on_folder(&folder, "").run(0.01).scene().view::<KeysView>().unwrap().is_drums);
    let mut rig = on_folder(&folder, "params.drum_kit = true");
    rig.note(0.0, 0.01, 36, 1.0).note(0.5, 0.01, 42, 1.0).run(1.0);
    assert!(brightness(rig.left(0.02, 0.15)) < 200.0 && brightness(rig.left(0.5, 0.6)) > 5000.0);
    assert!(level_db(rig.left(0.27, 0.3)) < level_db(rig.left(0.12, 0.15)) - 18.0);
}

#[test]
fn a_project_of_version_1_keeps_its_spread_and_its_axes() {
    let folder = folder_of(kit().into_iter().take(5));
    let [old, new] = ["version = 1", ""].map(|toml| on_folder(&folder, toml).run(0.01).scene());
    let layout = |scene: &crate::instrument::Scene| {
        (scene.view::<KeysView>().unwrap().is_drums, scene.corpus().column(scene.axes[0]).name.clone())
    };
    assert_eq!([layout(&old), layout(&new)], [(false, "centroid".into()), (true, "similar_x".into())]);
}
