//! Controllers and lanes, heard through Map on the ladder.

use super::*;
use crate::control::params::{TARGET_X, bank};
use crate::control::{Destination, Event, Signal};
use crate::instrument::Gesture;

/// A patch whose one rule, "high", wins over the target whenever it has any weight.
const HIGH: &str = "target_x = 0\nweight_x = 0.001\n[[rules]]\nname = 'high'\ndescriptor = 'start'\nposition = 1\n";
const TOP: usize = RUNGS - 1;

fn controlled(before: &str, controller: &str) -> (Rig, TempDir) {
    plain(&format!("{before}\n[[control.controllers]]\n{}", controller.replace("; ", "\n")))
}

fn control(number: u8, value: f32) -> Event {
    Event::Control { channel: 0, number, value }
}

/// The steps on which the top unit played.
fn high_steps(rig: &Rig) -> Vec<usize> {
    rig.units().iter().enumerate().filter(|(_, unit)| **unit == TOP).map(|(step, _)| step).collect()
}

#[test]
fn a_one_shot_acts_each_time_playing_begins() {
    let (mut rig, _folder) = controlled(HIGH, "kind = 'one-shot'; to = 'high.weight'; length = 0.5");
    rig.transport.playing = false;
    rig.note(0.1, 0.5, 60, 0.8).note(1.0, 0.5, 60, 0.8).run(2.0);
    assert_eq!(high_steps(&rig), [0, 1, 4, 5]);
}

#[test]
fn a_schedule_switches_on_its_very_step_and_repeats() {
    let (mut rig, _folder) =
        controlled(HIGH, "kind = 'scheduled'; to = 'high.weight'; start = 1; length = 0.5; repeat = 2");
    assert_eq!(high_steps(rig.run(2.0)), [4, 5, 12, 13]);
    let (mut rig, _folder) =
        controlled(HIGH, "kind = 'scheduled'; to = 'high.weight'; value = 0; time = 'seconds'; start = 0.25");
    assert_eq!(high_steps(rig.run(1.0)), [0, 1]);
}

#[test]
fn a_ramp_has_one_value_at_a_song_position_however_that_was_reached() {
    let ramp = "kind = 'ramp'; to = 'high.target'; start = 1; length = 4; range = [1, 3]";
    let target = |rig: &mut Rig| rig.run(0.01).picks.last().unwrap().explanation.target(crate::select::RuleId::user(0));
    let (mut rig, _folder) = controlled(HIGH, ramp);
    let mut targets = vec![target(rig.run(2.0)), target(rig.seek(4.0)), target(rig.seek(20.0).run(0.1).seek(4.0))];
    rig.seek(3.0).transport.tempo = Some(60.0);
    targets.push(target(rig.run(1.0)));
    assert!(targets.iter().all(|target| (target.unwrap() - 2.5).abs() < 1e-3), "{targets:?}");
    assert_eq!([target(rig.seek(0.0)), target(rig.seek(9.0))], [Some(1.0), Some(3.0)]);
}

#[test]
fn a_detector_acts_on_what_was_played() {
    let lane = "[[control.lanes]]\nto = 'target_x'\nbeats = 2\ncurve = [[0, 0], [0.1, 0], [0.1, 0.5]]";
    let detector = "kind = 'detector'; source = 'unit'; filter = { descriptor = 'start', max = 0.1 }; length = 0.6";
    let (mut rig, _folder) = controlled(&format!("{HIGH}{lane}"), &format!("{detector}; to = 'high.weight'"));
    assert_eq!(high_steps(rig.run(2.0)), [1, 2, 9, 10]);
}

#[test]
fn picks_asked_for_before_a_stop_do_not_sound_after_it() {
    let fast = "step_sync = false\nstep_rate = 200";
    let (mut rig, _folder) = controlled(fast, "kind = 'detector'; source = 'unit'; to = 'stop'");
    assert_eq!(times(rig.run(1.0)), [0]);
    let (mut rig, _folder) = controlled("", "kind = 'scheduled'; to = 'stop'; start = 0.25; length = 0.5");
    assert_eq!(times(rig.run(0.6)), [0, 6000, 8000]);
}

#[test]
fn a_capture_follows_the_playing_through_its_curve() {
    for (source, curve, expected) in [("energy", "linear", TOP), ("energy", "invert", 0), ("pitch", "linear", 5)] {
        let (mut rig, _folder) =
            controlled("", &format!("kind = 'capture'; source = '{source}'; to = 'target_x'; curve = '{curve}'"));
        let units = rig.set(TARGET_X, place(9)).note(0.15, 0.1, 49, 1.0).run(2.0).units();
        assert_eq!((units[1], units[2], units[15]), (9, expected, expected), "{source} {curve}");
    }
}

#[test]
fn an_event_driven_capture_is_on_while_the_playing_is_dense() {
    let (mut rig, _folder) =
        controlled(HIGH, "kind = 'capture'; source = 'density'; threshold = 0.4; to = 'high.weight'");
    for start in [0.1, 1.0, 1.1, 1.2] {
        rig.note(start, 0.05, 60, 0.8);
    }
    assert_eq!(high_steps(rig.run(2.0)), [10, 11, 12]);
}

#[test]
fn a_learned_control_holds_a_knob_through_edits_and_seeks_until_the_knob_moves() {
    let (mut rig, _folder) = plain("target_x = 0");
    let before = rig.run(0.1).handle.meters().moved();
    let moved = rig.event(0.1, control(21, 0.3)).event(0.1, control(123, 0.0)).run(0.1).handle.meters().moved();
    assert_eq!((before, moved), ((0, None), (1, Some(Signal::Control(21)))));
    rig.handle.edit(|patch| patch.control.learn(Signal::Control(21), Destination::Param(TARGET_X)));
    let last = |rig: &mut Rig| *rig.run(0.3).units().last().unwrap();
    assert_eq!(last(&mut rig), 0);
    assert_eq!(last(rig.event(0.5, control(21, 1.0)).event(0.5, control(22, 0.5))), TOP);
    rig.handle.edit(|patch| patch.name = "edited".into());
    assert_eq!((last(rig.seek(0.0)), rig.handle.meters().steered(TARGET_X)), (TOP, Some(1.0)));
    assert_eq!((last(rig.set(TARGET_X, place(4))), rig.handle.meters().steered(TARGET_X)), (4, None));
}

#[test]
fn a_macro_narrows_the_domain_through_a_hard_rule() {
    let rule = "target_x = 0\n[[rules]]\nkind = 'match'\nhard = true\nfilter = { descriptor = 'start', min = 2.9 }";
    let (mut rig, _folder) = controlled(rule, "kind = 'route'; source = 'macro_2'; to = 'match.weight'");
    assert_eq!(rig.run(0.05).set(bank::MACRO_2, 0.01).run(0.1).units(), [0, 15]);
}

#[test]
fn the_bank_scales_a_rules_weight_and_shifts_its_target() {
    let (mut rig, _folder) = plain(HIGH);
    rig.run(0.05).set(bank::target(0), -place(3)).run(0.125).set(bank::weight(0), 0.0).run(0.125);
    assert_eq!(rig.units(), [TOP, TOP - 3, 0]);
}

#[test]
fn a_lane_loops_with_the_song_and_gives_way_to_the_mouse_and_its_switch() {
    let (mut rig, _folder) = plain("target_x = 0.4\n[[control.lanes]]\nto = 'target_x'\nbeats = 1\ncurve = 'switch'");
    assert_eq!(rig.seek(6.5).run(0.7).units(), [TOP, TOP, 0, 0, TOP, TOP]);
    rig.handle.send(Gesture::Touch(true));
    rig.run(0.125).handle.send(Gesture::Touch(false));
    assert_eq!(rig.run(0.125).set(bank::SEQUENCER, 0.0).run(0.125).units()[6..], [9, 0, 9]);
}

#[test]
fn a_mistake_gets_its_line_and_the_choices() {
    let cases = [
        ("kind = 'lfo'; to = 'gain'", 6, "expected one of `one-shot`, `scheduled`, `ramp`"),
        ("kind = 'ramp'; to = 'gian'", 7, "expected one of mode, reactivity"),
        ("kind = 'ramp'; length = 2; to = 'hihg.weight'", 8, "unknown rule `hihg`, expected one of high"),
        ("kind = 'ramp'; to = 'high.target'", 7, "has no target: expected `high.weight`"),
        ("kind = 'route'; to = 'gain'; source = 'cc128'", 8, "expected cc0 to cc127, bend"),
        ("kind = 'capture'; to = 'gain'; source = 'cc1'", 8, "expected one of energy, density, pitch"),
        ("kind = 'route'; to = 'gain'; range = [0, 127]", 8, "expected a number from -60 to 24"),
        ("kind = 'ramp'; to = 'gain'; length = 0", 8, "`length` must be more than 0"),
        ("kind = 'ramp'; to = 'gain'; curve = 'steep'", 8, "one of linear, invert"),
        ("kind = 'ramp'; to = 'gain'; [[control.lanes]]; to = 'gain'; beats = 0; curve = 'peak'", 10, "`beats` must"),
    ];
    for (controller, line, words) in cases {
        let text = format!("[[rules]]; name = 'high'; kind = 'join'; ; [[control.controllers]]; {controller}");
        let mistake = Patch::from_toml(&text.replace("; ", "\n")).unwrap_err();
        assert!(mistake.line == line && mistake.message.contains(words), "{controller}: {mistake}");
    }
}
