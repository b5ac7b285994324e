//! Order forms, holds, dissolves and comes back.

use super::*;
use crate::analysis::Descriptor;

/// The share of the picks in these bars that are the same, in step and unit, as two bars before.
fn repetition(rig: &Rig, bars: std::ops::Range<usize>) -> f32 {
    let (mut same, mut all) = (0, 0);
    for (before, bar) in bars.map(|bar| (bar_of(rig, bar - 2), bar_of(rig, bar))) {
        same += bar.iter().filter(|pick| before.contains(pick)).count();
        all += bar.len();
    }
    same as f32 / all as f32
}

#[test]
fn from_disorder_the_transition_entropy_falls_by_four_fifths_and_the_floor_raises_it_again() {
    for (topology, states) in [("ergodic", 16), ("ergodic", 200), ("ring", 64)] {
        for (seed, start) in [(1, "uniform"), (2, "random"), (3, "random")] {
            let toml = format!("swarm_topology = '{topology}'\nswarm_states = {states}\nswarm_start = '{start}'");
            let mut bench = Bench::generated(&format!("{toml}\nseed = {seed}\nswarm_rests = 0\nlearning = 0"));
            bench.admit(seed).flock.retain(|_| false);
            let disorder = transition_entropy(&bench.admit(1).path(500.0));
            bench.values.set(swarm::LEARNING, swarm::LEARNING.spec().default);
            bench.walk(300.0, drop);
            bench.values.set(swarm::FREEZE, 1.0);
            let order = transition_entropy(&bench.path(200.0));
            bench.values.set(swarm::FREEZE, 0.0);
            bench.values.set(swarm::TRANSITION_FLOOR, 0.9);
            let dissolved = transition_entropy(&bench.path(500.0));
            assert!(order < 0.2 * disorder && dissolved > 0.8 * disorder, "{toml}: {disorder} {order} {dissolved}");
        }
    }
}

#[test]
fn a_repeating_pattern_forms_in_the_picks_and_the_floors_dissolve_it() {
    let mut rig = swarm_rig("swarm_start = 'uniform'\nswarm_length = 0.2");
    rig.run(48.0 * BAR).set(swarm::TRANSITION_FLOOR, 1.0).run(8.0 * BAR);
    let [early, formed, dissolved] = [2..4, 32..48, 50..56].map(|bars| repetition(&rig, bars));
    assert!(early < 0.35 && formed > 0.7 && dissolved < 0.45, "{early} {formed} {dissolved}");
}

#[test]
fn heating_without_training_scatters_a_pattern_and_cooling_gives_the_same_one_back() {
    let floors = "swarm_transition_floor = 0\nswarm_mixture_floor = 0\nswarm_deviation_floor = 0";
    let mut rig = swarm_rig(&format!("learning = 1\nswarm_rests = 0\nswarm_length = 0.2\n{floors}"));
    let before = states_of(rig.run(28.0 * BAR).set(swarm::LEARNING, 0.0).run(2.0 * BAR));
    rig.set(swarm::TEMPERATURE, 10.0).run(3.0 * BAR).set(swarm::TEMPERATURE, 1.0).run(4.0 * BAR);
    let scattered = repetition(&rig, 31..33);
    assert!(bar_of(&rig, 29).len() == 16 && scattered < 0.4, "{scattered}");
    assert_eq!(bar_of(&rig, 36), bar_of(&rig, 29));
    assert_eq!(states_of(&rig), before);
}

#[test]
fn a_pattern_keeps_to_the_grid_and_to_its_place_in_the_bar_wherever_the_song_starts() {
    let mut rig = swarm_rig("temperature = 0\nlearning = 0\nswarm_start = 'random'\nautonomy = 0\nno_repeat = 0");
    let whole = rig.run(BAR).picks.iter().map(|sounded| sounded.pick.time).collect::<Vec<_>>();
    assert!(whole.iter().all(|time| time % 1000 == 0) && whole.len() > 8);
    rig.picks.clear();
    // A hair after the seventh step of the tenth bar.
    rig.seek(37.6).run(1.2);
    let resumed: Vec<u64> = rig.picks.iter().map(|sounded| sounded.pick.time - 16_000 + 6400).collect();
    assert_eq!(resumed, whole.into_iter().filter(|&time| time > 6400).collect::<Vec<_>>());
}

#[test]
fn steps_follow_the_tempo_the_duration_scale_and_the_swing() {
    let mut rig = swarm_rig("swarm_rests = 0\nswarm_length = 0.2");
    rig.run(1.0).transport.tempo = Some(60.0);
    rig.run(1.9).set(swarm::DURATION, 0.7).run(2.1).set(swarm::DURATION, 1.0).set(swarm::SWING, 0.5).run(2.0);
    let gaps = |from: u64, to: u64| {
        let times: Vec<u64> = rig.picks.iter().map(|s| s.pick.time).filter(|t| (from..to).contains(t)).collect();
        times.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>()
    };
    assert_eq!(gaps(0, 8001), [1000; 8]);
    assert_eq!(gaps(8000, 22_001), [2000; 7]);
    assert!(gaps(26_000, 40_000).iter().all(|gap| gap.abs_diff(1333) <= 1), "triplets");
    assert_eq!(gaps(44_000, 52_001), [2500, 1500, 2500, 1500]);
}

#[test]
fn autonomy_keeps_to_like_sounds_and_reactivity_follows_the_states() {
    let unrest = |toml: &str| {
        let mut rig = swarm_rig(&format!("{toml}\nswarm_length = 0.2"));
        let (units, scene) = (rig.run(6.0 * BAR).units(), rig.scene());
        let column = scene.corpus().column(Descriptor::CENTROID);
        let brightness: Vec<f32> = units.iter().map(|&unit| column.values[unit].log2()).collect();
        brightness.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum::<f32>() / units.len() as f32
    };
    let (following, willful) = (unrest("reactivity = 1\nautonomy = 0"), unrest("reactivity = 0.1\nautonomy = 1"));
    assert!(following > 1.8 * willful, "{following} {willful}");
}

#[test]
fn the_target_and_the_rules_of_the_patch_steer_the_picks() {
    let centroids = |toml: &str| {
        let mut rig = swarm_rig(&format!("swarm_length = 0.2\n{toml}"));
        let (units, scene) = (rig.run(2.0 * BAR).units(), rig.scene());
        let mut values: Vec<f32> =
            units.iter().map(|&u| scene.corpus().column(Descriptor::CENTROID).values[u]).collect();
        values.sort_by(f32::total_cmp);
        values
    };
    let [dark, bright] = ["target_x = 0", "target_x = 1"].map(centroids);
    assert!(bright[bright.len() / 2] > 2.0 * dark[dark.len() / 2]);
    assert!(centroids("[[rules]]\ndescriptor = 'centroid'\ntarget = 2000\nmap.shape = 'at-least'")[0] >= 2000.0);
}

#[test]
fn every_pitched_sound_is_in_the_scale() {
    for (tuning, classes) in [("auto", &[0, 3, 5, 7, 10][..]), ("major", &[0, 2, 4, 5, 7, 9, 11])] {
        let mut rig = swarm_rig(&format!("swarm_tuning = '{tuning}'\ntemperature = 6\nswarm_length = 0.2"));
        let scene = rig.run(8.0 * BAR).scene();
        let pitches = rig.picks.iter().filter_map(|s| Some(scene.corpus().pitch(s.pick.unit)? + s.transpose));
        let pitches: Vec<f32> = pitches.collect();
        assert!(pitches.len() > 10);
        assert!(pitches.iter().all(|p| (p - p.round()).abs() < 1e-3 && classes.contains(&(p.round() as i32 % 12))));
    }
}

#[test]
fn the_presets_are_a_groove_that_forms_a_cloud_off_the_grid_and_a_recording_that_comes_apart() {
    let [groove, cloud, recording] = ["Self-Made Groove", "Drifting Cloud", "Coming Apart"].map(|name| {
        let mut rig = Rig::at_rate(Patch::factory_named(name).unwrap().clone(), RATE);
        rig.run(20.0 * BAR);
        rig
    });
    let [early, formed, drifting] =
        [repetition(&groove, 2..4), repetition(&groove, 16..20), repetition(&cloud, 16..20)];
    assert!(formed > 0.7 && early < formed - 0.15 && drifting < 0.3, "{early} {formed} {drifting}");
    assert!(cloud.picks.iter().filter(|sounded| sounded.pick.time % 500 == 0).count() < 10);
    let in_order = |units: &[usize]| units.windows(2).filter(|pair| pair[1] == pair[0] + 1).count();
    let units = recording.units();
    assert!(in_order(&units[..49]) == 48 && in_order(&units[units.len() - 49..]) < 30, "{units:?}");
}

#[test]
fn an_ergodic_model_full_of_rests_does_not_learn_to_be_silent() {
    for seed in 1..20 {
        let toml = format!("swarm_topology = 'ergodic'\nswarm_start = 'uniform'\nswarm_rests = 80\nseed = {seed}");
        let mut bench = Bench::generated(&format!("{toml}\nswarm_transition_floor = 0"));
        bench.admit(1).walk(60.0, drop);
        assert!(bench.path(10.0).len() > 5, "seed {seed}");
    }
}

#[test]
fn a_lap_keeps_its_place_in_the_bar_through_changes_of_metre() {
    let mut rig = swarm_rig("temperature = 0\nlearning = 0\nswarm_start = 'random'\nautonomy = 0\nno_repeat = 0");
    rig.blocks = vec![100];
    rig.run(BAR).change_metre(2, 4).run(1.0).change_metre(4, 4).run(BAR);
    rig.change_metre(7, 8).run(1.75).change_metre(4, 4).run(2.0 * BAR);
    // The steps that sound. Which unit plays on each is left to chance.
    let lap = |start: f64| -> Vec<u64> {
        let [from, to] = [start, start + BAR].map(|seconds| rig.samples(seconds) as u64);
        let picks = rig.picks.iter().map(|sounded| sounded.pick).filter(|pick| (from..to).contains(&pick.time));
        picks.map(|pick| pick.time - from).collect()
    };
    assert!(lap(0.0).len() > 8 && lap(1.0) != lap(0.0));
    for start in [3.0, 6.75, 8.75] {
        assert_eq!(lap(start), lap(0.0), "from {start} s");
    }
}
