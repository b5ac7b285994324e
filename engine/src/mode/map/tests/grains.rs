//! How grains sound.

use super::*;
use crate::control::params::TARGET_X;
use crate::instrument::tests::{level_db, peak};
use crate::voice::tests::{median_pitch, roughness};

/// Single grains of 0.2 s at most, a second apart.
const SLOW: &str = "step_division = '1/2'\ngrain_fade_out = 0.002\n";

fn pitch(rig: &Rig, from: f64) -> f32 {
    median_pitch(rig.left(from + 0.01, from + 0.09), rig.rate).unwrap()
}

#[test]
fn chain_and_continue_rejoin_neighbours_in_the_source() {
    // It swells, so a gain for each unit would show.
    let sound = tones((0..RUNGS).map(|rung| (60.0 + rung as f64, 0.05 + 0.01 * rung as f64)));
    let in_order = "[[rules]]\nkind = 'consecutivity'\nhard = true";
    for (trigger, rules) in [("continue", ""), ("chain", in_order)] {
        let params = format!("mode = 'map'\ntrigger = '{trigger}'\ntarget_x = 0\nweight_y = 0");
        let (mut rig, _folder) = rig_of(patch(&format!("axes.x = 'start'\n[params]\n{params}\n{rules}"), None), &sound);
        let (heard, source) = (&rig.run(4.0).output[0][100..], &sound[100..]);
        let gain = peak(heard) / peak(&source[..heard.len()]);
        let error: Vec<f32> = heard.iter().zip(source).map(|(heard, source)| heard - gain * source).collect();
        assert!(peak(&error) < 1e-4 * peak(heard), "{trigger}: {}", peak(&error));
    }
}

#[test]
fn no_trigger_clicks_on_a_tone_cut_anywhere() {
    let wild = "grain_length = 0.03\ngrain_length_spread = 1\ngrain_scatter = 1\ngrain_reverse = 0.5\n\
                grain_fade_spread = 1\ngrain_chance = 0.8\ngrain_delay_spread = 0.01";
    let low = tones((0..8).map(|rung| (40.0 + f64::from(rung), 0.25)));
    for trigger in ["bow", "fence", "beat", "chain", "loop", "continue", "drumbox", "texture"] {
        for settings in ["", wild] {
            let lane = "[[control.lanes]]\nto = 'target_x'\nbeats = 2\ncurve = 'peak'";
            let toml = format!("[params]\nmode = 'map'\ntrigger = '{trigger}'\n{settings}\n{lane}");
            let (mut rig, _folder) = rig_of(patch(&toml, None), &low);
            rig.run(1.1).seek(0.3).run(0.6).transport.playing = false;
            let heard = &rig.run(1.0).output[0];
            assert!(roughness(heard) < 0.04 * peak(heard), "{trigger}: {}", roughness(heard) / peak(heard));
            assert_eq!(peak(rig.left(2.6, 2.7)), 0.0, "{trigger} ends");
        }
    }
}

#[test]
fn quiet_and_loud_units_are_brought_to_the_target_loudness_unless_levelling_is_off() {
    let sound = tones([(69.0, 0.04), (69.0, 0.04), (69.0, 0.4)]);
    for (levelling, expected) in [("auto", [-20.0, -20.0]), ("off", [-31.0, -11.0])] {
        let params =
            format!("mode = 'map'\nwander = 0\nweight_y = 0\ngrain_loudness = -20\ngrain_levelling = '{levelling}'");
        let (mut rig, _folder) = rig_of(patch(&format!("axes.x = 'start'\n[params]\n{SLOW}{params}"), None), &sound);
        rig.set(TARGET_X, 0.0).run(0.5).set(TARGET_X, 1.0).run(1.0);
        for (start, expected) in [0.05, 1.05].into_iter().zip(expected) {
            assert!((level_db(rig.left(start, start + 0.1)) - expected).abs() < 0.5, "{levelling} at {start}");
        }
    }
}

#[test]
fn a_dense_cloud_is_about_as_loud_as_a_sparse_one() {
    let level = |rate: u32| {
        let settings = format!("step_sync = false\nstep_rate = {rate}\ngrain_length = 0.15\ngrain_pitch_spread = 2");
        level_db(on_ladder(&format!("{settings}\ngrain_tuning = 'recorded'")).0.run(2.0).left(0.5, 2.0))
    };
    assert!((level(200) - level(20)).abs() < 2.0);
}

#[test]
fn grains_are_transposed_and_tuned() {
    let cases = [
        ("grain_tuning = 'recorded'\ngrain_transpose = -5", 66.0),
        ("grain_tuning = 'exact'\ngrain_pitch = 64.5", 64.5),
        ("", 72.0),
        ("grain_scale = 'fifths'\ngrain_pitch = 62", 69.0),
    ];
    for (settings, expected) in cases {
        let (mut rig, _folder) = plain(&format!("{SLOW}{settings}"));
        assert!((pitch(rig.set(TARGET_X, place(11)).run(0.5), 0.0) - expected).abs() < 0.05, "{settings}");
    }
    for (tuning, expected) in [("auto", 70.0), ("keys", 58.0)] {
        let (mut rig, _folder) = plain(&format!("{SLOW}grain_tuning = '{tuning}'"));
        rig.set(TARGET_X, place(11)).note(0.5, 1.0, 58, 0.8).run(1.5);
        assert!((pitch(&rig, 1.0) - expected).abs() < 0.05, "{tuning}");
    }
}

#[test]
fn length_delay_pan_and_reverse_are_heard() {
    let (mut rig, _folder) = plain(&format!("{SLOW}grain_length = 0.1\ngrain_delay = 0.25\ngrain_pan = -1"));
    let sounding = |sample: &f32| *sample != 0.0;
    let [left, right] = &rig.run(0.9).output;
    let (first, last) = (left.iter().position(sounding).unwrap(), left.iter().rposition(sounding).unwrap());
    assert!(first == 4000 && last.abs_diff(5600) <= 2 && peak(right) < 1e-6, "{first} {last}");

    let (mut rig, _folder) = plain("step_division = '1/2'\ngrain_reverse = 1\ngrain_tuning = 'recorded'");
    assert!(level_db(rig.run(0.5).left(0.0, 0.05)) < level_db(rig.left(0.14, 0.19)) - 10.0);
}

#[test]
fn chance_thins_the_steps_and_spreads_stay_within_their_bounds() {
    let settings = "step_sync = false\nstep_rate = 100\ngrain_chance = 0.25\ngrain_tuning = 'recorded'";
    let (mut rig, _folder) = plain(&format!("{settings}\ngrain_transpose = 3\ngrain_pitch_spread = 2"));
    let shifts: Vec<f32> = rig.run(8.0).picks.iter().map(|sounded| sounded.transpose - 3.0).collect();
    assert!((160..240).contains(&shifts.len()) && (1.9..=2.0).contains(&peak(&shifts)), "{}", shifts.len());
}
