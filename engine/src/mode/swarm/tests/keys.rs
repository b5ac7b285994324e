//! Notes in and notes out.

use super::*;
use crate::instrument::tests::sines;

const ONLY_NOTES: &str = "swarm_tokens = 0\ntemperature = 0\nlearning = 0\nno_repeat = 0\nautonomy = 0\n";

fn times(rig: &Rig) -> Vec<u64> {
    rig.picks.iter().map(|sounded| sounded.pick.time).collect()
}

fn pitches(rig: &Rig) -> Vec<i32> {
    let scene = rig.scene();
    rig.picks.iter().filter_map(|s| Some((scene.corpus().pitch(s.pick.unit)? + s.transpose).round() as i32)).collect()
}

#[test]
fn a_note_sounds_on_its_own_sample_falls_in_with_the_grid_and_ends_with_its_key() {
    let mut rig = swarm_rig(&format!("{ONLY_NOTES}swarm_rests = 0"));
    assert_eq!(times(rig.note(0.2712, 0.4788, 60, 0.8).run(1.5)), [2170, 3000, 4000, 5000]);
    let mut held = swarm_rig(&format!("{ONLY_NOTES}swarm_rests = 0\nswarm_hold = true"));
    assert_eq!(held.note(0.25, 0.1, 60, 0.8).run(1.5).picks.len(), 10);
}

#[test]
fn a_key_transposes_its_token_and_velocity_sets_its_level() {
    let folder = sines(&[55.0, 60.0, 67.0]);
    let play = |key, velocity| {
        let mut rig = Rig::new(swarm_patch(&format!("{ONLY_NOTES}swarm_start = 'random'"), Some(folder.path())));
        rig.note(0.0, 1.0, key, velocity).run(1.0);
        (pitches(&rig), level_db(&rig.output[0]))
    };
    let (middle, higher, softer) = (play(60, 0.8), play(65, 0.8), play(60, 0.4));
    assert!(middle.0.len() > 3);
    assert_eq!(higher.0, middle.0.iter().map(|pitch| pitch + 5).collect::<Vec<_>>());
    assert!((middle.1 - softer.1 - 12.04 * 0.7).abs() < 0.1);
}

#[test]
fn a_key_joins_the_ring_at_the_nearest_step_of_the_song() {
    let toml = format!("{ONLY_NOTES}swarm_start = 'random'\nswarm_rests = 50");
    let rhythm = times(swarm_rig(&toml).note(0.0, 2.0, 60, 0.8).run(2.0));
    for (start, next_step) in [(0.345, 4000), (0.655, 6000)] {
        let rest = rhythm.iter().copied().filter(|&time| time >= next_step);
        let expected: Vec<u64> = std::iter::once((start * RATE).round() as u64).chain(rest).collect();
        assert_eq!(times(swarm_rig(&toml).note(start, 2.0, 60, 0.8).run(2.0)), expected);
    }
    assert!(rhythm.len() < 14);
}

#[test]
fn a_key_can_pick_the_entry_instead() {
    let folder = sines(&[50.0, 60.0, 70.0]);
    let toml = format!("{ONLY_NOTES}swarm_keys = 'entry'\nswarm_start = 'recording'");
    let mut rig = Rig::at_rate(swarm_patch(&toml, Some(folder.path())), RATE);
    rig.note(0.0, 0.3, 38, 0.8).note(0.5, 0.3, 36, 0.8).note(1.0, 0.1, 37, 0.8).run(1.5);
    assert_eq!(pitches(&rig), [70, 70, 50, 50, 60]);
}

#[test]
fn playing_takes_over_from_the_clock_which_then_goes_on_in_the_new_key() {
    let mut rig = swarm_rig("swarm_rests = 0");
    let times = times(rig.note(0.56, 0.44, 61, 0.8).run(4.0));
    assert!(times.windows(2).all(|pair| pair[0] < pair[1]), "one token at a time");
    rig.picks.retain(|sounded| sounded.pick.time > 8000);
    assert!(pitches(&rig).len() > 5 && pitches(&rig).iter().all(|pitch| [1, 4, 6, 8, 11].contains(&(pitch % 12))));
}

#[test]
fn a_taught_tune_is_heard_as_it_is_played_and_then_comes_back_in_its_rhythm() {
    let tune = [(0.0, 60), (0.25, 64), (0.375, 60), (0.5, 67), (1.0, 66)];
    let mut rig = swarm_rig("swarm_keys = 'teach'\nswarm_transition_floor = 0");
    for (time, key) in tune {
        rig.note(time + 0.004, 0.1, key, 0.8);
    }
    rig.run(0.001).picks.clear();
    assert_eq!(pitches(rig.run(2.5)), [60, 64, 60, 67, 66]);
    rig.picks.clear();
    assert_eq!(pitches(rig.run(2.3)), [60, 64, 60, 67, 66, 60, 64]);
    assert_eq!(
        times(&rig).iter().map(|time| time - 24_000).collect::<Vec<_>>(),
        [0, 2000, 3000, 4000, 8000, 12_000, 14_000]
    );
}

#[test]
fn the_midi_output_has_each_sound_at_its_pitch_and_leaves_no_note_hanging() {
    let folder = sines(&[50.0, 57.0, 62.0]);
    let mut rig = Rig::at_rate(swarm_patch("swarm_length = 4", Some(folder.path())), RATE);
    let ons = |rig: &Rig| -> Vec<_> {
        rig.midi_out
            .iter()
            .filter(|out| out.message[0] == 0x90)
            .map(|out| (out.time, i32::from(out.message[1])))
            .collect()
    };
    rig.run(3.0);
    assert_eq!(ons(&rig), times(&rig).into_iter().zip(pitches(&rig)).collect::<Vec<_>>());
    rig.set(swarm::DECAY, -0.5).run(2.1).seek(1.0).run(1.0).set(params::MODE, 0.0).run(3.0);
    let mut down = [false; 128];
    for out in &rig.midi_out {
        let is_on = out.message[0] == 0x90;
        assert_ne!(std::mem::replace(&mut down[usize::from(out.message[1])], is_on), is_on, "{out:?}");
    }
    assert_eq!(down, [false; 128]);
    assert!(swarm_rig("swarm_midi_out = false").run(1.0).midi_out.is_empty());
}
