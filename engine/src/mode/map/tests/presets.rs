//! The factory presets of Map.

use super::*;
use crate::control::params::{self, bank};
use crate::instrument::tests::{level_db, peak};

fn preset(name: &str) -> Patch {
    Patch::factory_named(name).unwrap().clone()
}

#[test]
fn play_through_plays_a_file_from_start_to_end_and_stops_until_it_is_asked_again() {
    let sound = ladder();
    let (mut rig, _folder) = rig_of(preset("Play Through"), &sound);
    assert_eq!(rig.run(6.0).units(), (0..RUNGS).collect::<Vec<_>>());
    let inner = 100..sound.len() - 100;
    assert!(inner.into_iter().all(|i| (rig.output[0][i] - sound[i]).abs() < 1e-5));
    assert!(peak(rig.left(4.81, 6.0)) == 0.0 && rig.handle.meters().has_stopped());
    assert_eq!(rig.note(6.1, 0.01, 60, 0.8).run(0.6).units()[RUNGS..], [0, 1, 2]);
    assert_eq!(rig.seek(0.0).run(0.3).units()[RUNGS + 3..], [0, 1]);
}

#[test]
fn fast_forward_starts_in_order_and_skips_on_to_the_end() {
    let sound = tones((0..100).map(|unit| (60.0 + f64::from(unit % 12), 0.25)));
    let (mut rig, _folder) = rig_of(preset("Fast Forward"), &sound);
    let units = rig.run(12.0).units();
    assert_eq!(units[..10], (0..10).collect::<Vec<_>>());
    assert!(units.is_sorted_by(|a, b| a < b) && units.len() < 50 && units.last() == Some(&99), "{units:?}");
}

#[test]
fn rising_energy_blends_time_order_with_energy_order() {
    let ranks = [0, 4, 5, 6, 1, 2, 8, 9, 3, 7];
    let sound = tones(ranks.map(|rank| (69.0, 0.05 * 1.25f64.powi(rank))));
    let played = |blend: f32| {
        let (mut rig, _folder) = rig_of(preset("Rising Energy"), &sound);
        rig.set(bank::MACRO_1, blend).run(1.9).units().iter().map(|&unit| ranks[unit]).collect::<Vec<_>>()
    };
    assert_eq!(played(0.0), ranks);
    assert_eq!(played(1.0), (0..10).collect::<Vec<_>>());
    assert_eq!(played(0.55)[..6], [0, 4, 5, 6, 8, 9]);
}

#[test]
fn every_preset_sounds_at_a_fair_level_on_the_factory_sounds() {
    let presets = Patch::factory().iter().filter(|preset| preset.params.index(params::MODE) == 1);
    let mut rig = Rig::at_rate(patch("params.mode = 'map'", None), 24_000.0);
    assert!(presets.clone().count() >= 8);
    for preset in presets {
        rig.handle.set_patch(preset.clone());
        params::Param::all().for_each(|param| rig.instrument.set(param, preset.params.get(param)));
        rig.instrument.reset();
        let start = rig.output[0].len() as f64 / rig.rate;
        let heard = rig.seek(0.0).note(start, 3.0, 60, 0.8).run(3.0).left(start, start + 3.0);
        let (level, peak, notices) = (level_db(heard), peak(heard), rig.scene().notices.clone());
        assert!(
            (-45.0..-14.0).contains(&level) && peak < 0.95 && notices.is_empty(),
            "{}: {level} {peak}",
            preset.name
        );
    }
}

#[test]
#[ignore = "plays in real time"]
fn measure_who_picks_in_live_playback() {
    let block = std::time::Duration::from_secs_f64(128.0 / 48_000.0);
    for name in ["Open Map", "Bowed Sand", "Found Drums", "Winding Tune"] {
        let mut rig = Rig::new(preset(name));
        (rig.blocks, rig.offline) = (vec![128], false);
        for _ in 0..375 * 30 {
            let start = std::time::Instant::now();
            rig.run(block.as_secs_f64());
            std::thread::sleep(block.saturating_sub(start.elapsed()));
        }
        println!("{name}: {:?}", rig.handle.status().tally);
    }
}
