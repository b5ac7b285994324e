//! A state for each grain plays the recording back; and no grain clicks.

use super::*;
use crate::instrument::tests::{sines, worst_click};
use crate::level::gain_to_db;

const RECORDING: &str = "swarm_start = 'recording'\n";

/// Steady tones, where neighbouring grains are all but the same, then a silence, then a glide.
fn tune(rate: u32) -> Vec<f32> {
    let mut phase = 0.0;
    let sample = |n: u32| {
        let time = f64::from(n) / f64::from(rate);
        let (hertz, level) = match time {
            ..1.0 => (220.0, 0.3 * (50.0 * time).min(1.0)),
            ..1.6 => (331.0, 0.1),
            ..2.2 => (331.0, 0.0),
            _ => (200.0 * time, 0.2 * (50.0 * (time - 2.2).min(3.0 - time)).min(1.0)),
        };
        phase += std::f64::consts::TAU * hertz / f64::from(rate);
        (level * (phase.sin() + 0.3 * (3.0 * phase).sin())) as f32
    };
    (0..3 * rate).map(sample).collect()
}

fn playing_tune(toml: &str, recorded_at: u32) -> (Rig, tempfile::TempDir) {
    let folder = crate::scratch::folder();
    write_wav(&folder.path().join("tune.wav"), recorded_at, tune(recorded_at));
    (Rig::new(swarm_patch(&format!("{RECORDING}{toml}"), Some(folder.path()))), folder)
}

/// The difference's level beside the source's, in dB.
fn error_db(output: &[f32], source: &[f32]) -> f32 {
    level_db(&output.iter().zip(source).map(|(a, b)| a - b).collect::<Vec<_>>()) - level_db(source)
}

#[test]
fn the_left_to_right_model_at_low_temperature_reproduces_its_source() {
    for temperature in [0.0, 0.1] {
        let toml = format!("swarm_topology = 'left-to-right'\nswarm_clock = '4 bars'\ntemperature = {temperature}");
        let (mut rig, _folder) = playing_tune(&toml, 48_000);
        assert_eq!(rig.run(3.5).units(), (0..12).collect::<Vec<_>>());
        let error = error_db(rig.left(0.0, 3.0), &tune(48_000));
        assert!(error < -50.0, "{error} dB at {temperature}");
        assert_eq!(peak(rig.left(3.1, 3.5)), 0.0);
    }
}

#[test]
fn a_recording_at_another_rate_is_joined_without_a_seam_and_loops_in_step_with_the_song() {
    let (mut rig, _folder) = playing_tune("temperature = 0", 44_100);
    rig.seek(2.0 * 6.125).run(0.8);
    assert_eq!(rig.units()[..3], [1, 2, 3]);
    assert!(worst_click(rig.left(0.08, 0.8)) < 2e-4, "{}", worst_click(rig.left(0.08, 0.8)));
}

#[test]
fn the_floor_takes_a_recording_apart_training_keeps_it_so_and_reset_mends_it() {
    let in_order = |units: &[usize]| units.windows(2).all(|pair| pair[1] == (pair[0] + 1) % 12);
    let (mut rig, _folder) =
        playing_tune("swarm_transition_floor = 0.6\nlearning = 1\nno_repeat = 0\nautonomy = 0", 48_000);
    rig.run(9.0).set(swarm::TEMPERATURE, 0.0).run(1.0).picks.clear();
    assert!(!in_order(&rig.run(4.0).units()));
    rig.set(swarm::RESET, 1.0).run(1.5).picks.clear();
    assert!(in_order(&rig.run(4.0).units()), "{:?}", rig.units());
}

#[test]
fn each_grain_setting_is_heard() {
    let folder = sines(&[69.0]);
    let play = |mean: &str| {
        let state =
            format!("[[modes.swarm.states]]\nstate = 0\nduration.beats = 2\ncomponents = [{{ mean = {{ {mean} }} }}]");
        let toml = format!("swarm_states = 1\ntemperature = 0\nswarm_tuning = 'off'\nswarm_start = 'uniform'\n{state}");
        let mut rig = Rig::new(swarm_patch(&toml, Some(folder.path())));
        rig.run(0.7);
        assert_eq!(rig.handle.status().notices, [""; 0]);
        rig
    };
    let level = |rig: &Rig, channel: usize| level_db(&rig.output[channel][1000..5000]);
    let plain = level(&play("gain = 0"), 0);
    assert!((level(&play("gain = -12"), 0) - plain + 12.0).abs() < 0.1);
    assert!(level(&play("gain = 0, filter = -7"), 0) < plain - 18.0);
    let left = play("gain = 0, pan = -1");
    assert!(level(&left, 0) > plain && level(&left, 1) < -100.0);
    let (short, long) = (play("length = -2"), play("length = 0"));
    assert!(peak(short.left(0.26, 0.7)) == 0.0 && gain_to_db(peak(long.left(0.26, 0.3))) > -20.0);
    let pitch = crate::instrument::tests::sine_pitch(play("transpose = 5").left(0.02, 0.2), 48_000.0);
    assert!((pitch - 74.0).abs() < 0.05, "{pitch}");
}

#[test]
fn nothing_clicks_through_heat_spawning_edits_jumps_and_stops() {
    let folder = sines(&[45.0, 50.0, 57.0]);
    for start in ["corpus", "recording"] {
        let toml =
            format!("swarm_start = '{start}'\ntemperature = 8\nswarm_decay = -0.3\nswarm_cap = 6\nlimiter = false");
        let mut rig = Rig::new(swarm_patch(&toml, Some(folder.path())));
        rig.note(0.31, 0.2, 62, 1.0).run(1.03).handle.edit(|patch| patch.name = "edited".into());
        rig.run(0.5).set(swarm::DURATION, 0.1).run(0.4).seek(0.3).run(0.4).set(params::SEED, 2.0).run(0.3);
        rig.transport.playing = false;
        let click = worst_click(&rig.run(0.8).output[0]);
        assert!(click < 2e-3 && level_db(rig.left(0.0, 2.5)) > -35.0, "{start}: {click}");
        assert_eq!(peak(rig.left(3.3, 3.4)), 0.0);
    }
}

#[test]
#[ignore = "needs the recordings in BOWERBIRD_DATA"]
fn real_drums_and_singing_are_reproduced_at_low_temperature() {
    let data = std::path::PathBuf::from(std::env::var_os("BOWERBIRD_DATA").unwrap());
    for path in ["drums/80sRock.flac", "melodies/voice.flac"].map(|name| data.join(name)) {
        let audio = crate::decode::read_audio(&path).unwrap().audio;
        let patch = swarm_patch(&format!("{RECORDING}temperature = 0.1"), Some(&path));
        let mut rig = Rig::at_rate(patch, audio.rate().into());
        let mut source = vec![0.0; rig.run(10.0).output[0].len()];
        audio.read(0, rig.scene().corpus().units()[0].frames.start as i64, &mut source);
        assert!(error_db(&rig.output[0], &source) < -50.0, "{}", path.display());
    }
}
