//! When each trigger plays, and what.

use std::time::Duration;

use super::*;
use crate::control::params::{self, TARGET_X, map};
use crate::instrument::Gesture;
use crate::instrument::tests::peak;
use crate::mode::Clusters;
use crate::mode::map::Trigger;

/// A sixteenth at 120 BPM.
const STEP: u64 = RATE as u64 / 8;

fn sweep(rig: &mut Rig, from: f32, to: f32, seconds: f64) {
    for step in 1..=200 {
        rig.set(TARGET_X, from + (to - from) * step as f32 / 200.0).run(seconds / 200.0);
    }
}

#[test]
fn is_silent_until_a_note_the_mouse_or_the_transport_asks() {
    let (mut rig, _folder) = plain("");
    rig.transport.playing = false;
    assert_eq!(peak(&rig.run(1.0).output[0]), 0.0);
    rig.note(1.013, 0.25, 60, 0.8).run(1.0);
    assert_eq!(times(&rig), [16_208, 16_208 + STEP], "from the note's own sample, and none as it ends");
    rig.handle.send(Gesture::Touch(true));
    rig.run(0.1).handle.send(Gesture::Touch(false));
    assert_eq!(rig.run(1.0).picks.len(), 3);
    rig.transport.playing = true;
    assert_eq!(rig.run(1.0).picks.len(), 11);
}

#[test]
fn a_loop_neither_doubles_nor_drops_a_step_wherever_it_falls_in_a_tick() {
    let (mut rig, _folder) = plain("");
    for _ in 0..4 {
        rig.seek(4.0).run(0.375);
    }
    assert_eq!(times(&rig), (0..12).map(|step| step * STEP).collect::<Vec<_>>());
}

#[test]
fn a_step_that_the_host_rounds_to_both_sides_of_a_loop_sounds_once() {
    let heard = |overrun: f64| {
        let (mut rig, _folder) = plain("grain_length = 0.1");
        rig.run(0.5 + overrun).seek(0.0).run(0.1);
        peak(rig.left(0.51, 0.6))
    };
    assert!((heard(1.0 / f64::from(RATE)) / heard(0.0) - 1.0).abs() < 0.02);
}

#[test]
fn steps_stay_on_the_grid_through_a_seek_and_a_tempo_change() {
    let (mut rig, _folder) = plain("");
    rig.seek(8.125).run(0.25).transport.tempo = Some(60.0);
    rig.run(0.5);
    assert_eq!(times(&rig), [1000, 3000, 6000, 10_000]);
}

#[test]
fn a_free_rate_does_not_drift_and_swing_delays_every_other_step() {
    let (mut rig, _folder) = plain("step_sync = false\nstep_rate = 30");
    assert_eq!(times(rig.run(2.01))[60], 2 * u64::from(RATE));
    let (mut rig, _folder) = plain("step_swing = 0.5");
    assert_eq!(times(rig.run(0.5)), [0, STEP + STEP / 4, 2 * STEP, 3 * STEP + STEP / 4]);
}

#[test]
fn bow_and_beat_while_moving_play_only_while_the_target_moves() {
    for (trigger, least) in [("bow", 30), ("beat-while-moving", 8)] {
        let (mut rig, _folder) = plain(&format!("trigger = '{trigger}'\ntarget_x = 0"));
        assert_eq!(rig.run(1.0).picks.len(), 1, "{trigger}");
        sweep(&mut rig, 0.0, 1.0, 1.0);
        let moving = rig.run(0.2).picks.len();
        assert!(moving > least && rig.units().is_sorted(), "{trigger}: {:?}", rig.units());
        assert_eq!(rig.run(1.0).picks.len(), moving, "{trigger}");
        assert_eq!(rig.note(3.25, 0.2, 60, 0.8).run(0.5).picks.len(), moving + 1, "{trigger}: a key plays one");
    }
}

#[test]
fn the_fence_plays_each_unit_once_as_it_is_passed() {
    let (mut rig, _folder) = plain("trigger = 'fence'\ntarget_x = 0");
    sweep(&mut rig, 0.0, 1.0, 2.0);
    assert_eq!(rig.run(0.5).units(), (0..RUNGS).collect::<Vec<_>>());
}

#[test]
fn loop_and_continue_hold_on_until_the_target_moves() {
    for (trigger, expected) in [("loop", [3, 3, 3, 22, 22, 22]), ("continue", [3, 4, 5, 22, 23, 22])] {
        let (mut rig, _folder) = plain(&format!("trigger = '{trigger}'"));
        rig.set(TARGET_X, place(3)).run(0.5).set(TARGET_X, place(22)).run(0.6);
        assert_eq!(rig.units(), expected);
        assert_eq!(times(&rig), (0..6).map(|unit| (unit * UNIT) as u64).collect::<Vec<_>>());
    }
}

#[test]
fn a_texture_makes_only_the_transitions_of_its_recording_and_as_often() {
    let sound = tones([50.0, 70.0, 90.0, 50.0, 70.0].repeat(3).into_iter().map(|pitch| (pitch, 0.25)));
    let toml = "[params]\nmode = 'map'\ntrigger = 'texture'\nno_repeat = 0\ngrain_length = 0.01";
    let (mut rig, _folder) = rig_of(patch(toml, None), &sound);
    let clusters = Clusters::new(rig.scene().corpus(), &Clusters::TIMBRE, 3);
    let kinds: Vec<usize> = clusters.classes.into_iter().map(usize::from).collect();
    let played: Vec<usize> = rig.run(10.0).units().iter().map(|&unit| kinds[unit]).collect();
    let share = |kinds: &[usize], pair: [usize; 2]| {
        let from = kinds.windows(2).filter(|own| own[0] == pair[0]);
        from.clone().filter(|own| own[1] == pair[1]).count() as f32 / from.count() as f32
    };
    let looped: Vec<usize> = kinds.iter().copied().chain([kinds[0]]).collect();
    for pair in (0..9).map(|pair| [pair / 3, pair % 3]) {
        assert!((share(&played, pair) - share(&looped, pair)).abs() < 0.07, "{pair:?}: {}", share(&played, pair));
    }
}

#[test]
fn a_texture_keeps_within_a_hard_rule() {
    let rule = "[[rules]]\nkind = 'match'\nhard = true\nfilter = { descriptor = 'start', max = 0.7 }";
    let (mut rig, _folder) = plain(&format!("trigger = 'texture'\ngrain_length = 0.01\n{rule}"));
    assert_eq!(rig.run(2.0).units().into_iter().max(), Some(3));
}

#[test]
fn no_unit_repeats_while_others_are_eligible() {
    let (mut rig, _folder) = on_ladder("no_repeat = 2");
    assert!(rig.run(6.0).units().windows(16).all(|window| distinct(window) == 16));
}

#[test]
fn reactivity_holds_it_to_the_target_and_autonomy_lets_it_stray() {
    let heard = |knobs: &str| distinct(&on_ladder(knobs).0.run(6.0).units());
    let (tight, usual, free) = (heard("autonomy = 0"), heard(""), heard("autonomy = 1"));
    assert!(tight == 4 && usual > tight && free >= 2 * tight && free > usual, "{tight} {usual} {free}");
    assert!(heard("reactivity = 0.05") >= 2 * usual);
}

#[test]
fn adaptive_search_sets_out_before_a_leap_of_the_target() {
    let before_the_leap = |solver: &str| {
        let rule = "[[rules]]\nkind = 'continuity'\ndescriptor = 'start'\nweight = 8";
        let lane = "[[control.lanes]]\nto = 'target_x'\nbeats = 4\ncurve = 'switch'";
        plain(&format!("solver = '{solver}'\n{rule}\n{lane}")).0.run(1.0).units()[7]
    };
    assert_eq!(before_the_leap("incremental"), 0);
    assert!(before_the_leap("adaptive") > 3);
}

#[test]
fn every_trigger_sounds_the_same_at_any_block_size() {
    for trigger in 0..Trigger::ALL.len() {
        let heard = |blocks: Vec<usize>| {
            let spreads = "grain_pan_spread = 1\ngrain_pitch_spread = 3\ngrain_length_spread = 1\ngrain_reverse = 0.3";
            let lane = "[[control.lanes]]\nto = 'target_x'\nbeats = 1\ncurve = 'peak'";
            let name = map::TRIGGER.spec().text(trigger as f32);
            let (mut rig, _folder) = on_ladder(&format!("trigger = '{name}'\n{spreads}\n{lane}"));
            rig.blocks = blocks;
            rig.note(0.3, 0.3, 64, 0.5).run(1.0).output.clone()
        };
        let whole = heard(vec![1024]);
        assert!(peak(&whole[0]) > 0.02 && whole == heard(vec![1, 37, 100]), "{:?}", Trigger::ALL[trigger]);
    }
}

#[test]
fn an_edit_or_another_trigger_does_not_break_the_pulse() {
    let (mut rig, _folder) = plain("");
    rig.run(0.24).handle.edit(|patch| patch.name = "edited".into());
    rig.run(0.25).set(map::TRIGGER, Trigger::BeatWhileMoving as usize as f32).run(0.5);
    assert_eq!(times(&rig), (0..5).map(|step| step * STEP).collect::<Vec<_>>());
}

#[test]
fn the_selector_makes_the_picks_when_it_is_given_the_time() {
    for trigger in ["beat", "chain", "drumbox", "texture"] {
        let (mut rig, _folder) =
            on_ladder(&format!("trigger = '{trigger}'\nstep_division = '1/64'\ngrain_length = 0.03"));
        rig.set(params::RUN, 2.0).blocks = vec![128];
        // The first picks are due at once. After them, it is enough that a busy machine lets some through.
        while rig.handle.status().tally.by_selector < 5 {
            assert!(rig.run(0.008).picks.len() < 200, "{trigger}");
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}
