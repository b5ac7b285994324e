//! An instrument that has skipped blocks sounds the same as one that played them all.

use super::*;
use crate::control::{Event, params};
use crate::corpus::UnitId;
use crate::instrument::Gesture;
use crate::mode::ScoreNote;

/// Not whole ticks, so that it falls asleep and wakes in the middle of one.
const BLOCK: usize = 500;
/// Of each spell of idleness, in blocks.
const IDLE: usize = 700;

/// Something that happens at a time, in seconds.
type Cause = fn(&mut Rig, f64);

const CAUSES: [(&str, Cause); 8] = [
    ("a note", |rig, now| _ = rig.note(now + 0.0001, 0.2, 62, 0.8)),
    ("a parameter", |rig, _| _ = rig.set(params::GAIN, -9.0).set(params::RUN, 2.0)),
    ("a start", |rig, _| rig.transport.playing = true),
    ("the sidechain", |rig, now| {
        let tone = (0..9000).map(|n| 0.3 * (0.05 * n as f32).sin());
        let (from, input) = (rig.samples(now) + 77, rig.sidechain.get_or_insert_default());
        input.resize(from, 0.0);
        input.extend(tone);
    }),
    ("an audition", |rig, _| rig.handle.send(Gesture::Audition(UnitId(0)))),
    ("a touch", |rig, _| rig.handle.send(Gesture::Touch(true))),
    ("a wheel", |rig, now| _ = rig.event(now, Event::Control { channel: 0, number: 1, value: 1.0 })),
    ("an edit", |rig, _| {
        let always = "[[control.controllers]]\nkind = 'scheduled'\nto = 'run'";
        rig.handle.edit(|edited| edited.control = patch(always, None).control);
    }),
];

/// Returns how many blocks were skipped. Setting a parameter, even to what it is, keeps the instrument awake.
fn play(rig: &mut Rig, blocks: usize, awake: bool) -> usize {
    let play_one = |_: &usize| {
        if awake {
            rig.set(params::LIMITER, 1.0);
        }
        let skips = rig.instrument.is_dozing();
        rig.run(BLOCK as f64 / rig.rate);
        skips && !awake
    };
    (0..blocks).filter(play_one).count()
}

fn stopped(toml: &str) -> Rig {
    let mut rig = Rig::new(patch(toml, None));
    (rig.blocks, rig.transport.playing, rig.sidechain) = (vec![BLOCK], false, Some(Vec::new()));
    rig
}

#[test]
fn whatever_ends_an_idle_spell_sounds_as_if_no_block_had_been_skipped() {
    let mut heard = [false; CAUSES.len()];
    for mode in MODES {
        let toml =
            format!("params.mode = '{mode}'\n[[control.controllers]]\nkind = 'route'\nsource = 'cc1'\nto = 'run'");
        for (&(name, cause), heard) in CAUSES.iter().zip(&mut heard) {
            let [skipping, awake] = [false, true].map(|awake| {
                let mut rig = stopped(&toml);
                // So that there is a past to carry through the spell.
                CAUSES[0].1(&mut rig, 0.0);
                CAUSES[3].1(&mut rig, 0.0);
                assert!(play(&mut rig, IDLE, awake) > 0 || awake, "{mode} never dozes");
                cause(&mut rig, (IDLE * BLOCK) as f64 / 48e3);
                play(&mut rig, 40, awake);
                rig.output
            });
            assert!(skipping == awake, "{mode} differs after {name}");
            *heard |= peak(&skipping[0][IDLE * BLOCK..]) > 0.001;
        }
    }
    assert_eq!(heard, [true; CAUSES.len()]);
}

#[test]
fn a_controller_that_is_due_later_is_not_slept_through() {
    let mut rig = stopped("params.mode = 'map'\n[[control.controllers]]\nkind = 'scheduled'\nstart = 2\nto = 'run'");
    rig.run(1.5);
    assert!(peak(rig.left(0.0, 0.99)) == 0.0 && peak(rig.left(1.0, 1.5)) > 0.001);
}

#[test]
fn a_take_records_silence_too() {
    let mut rig = stopped("params.record = true");
    assert_eq!(play(&mut rig, 50, false), 0);
}

#[test]
fn a_score_plays_on_when_the_editor_ends_a_capture() {
    let mut patch = patch("params.mode = 'score'", None);
    patch.modes.score.notes = (0..16).map(|beat| ScoreNote(beat.into(), 1.0, 60, 100)).collect();
    let mut rig = Rig::new(patch);
    rig.handle.begin_capture();
    assert!(peak(rig.run(4.0).left(0.0, 4.0)) == 0.0);
    rig.handle.end_capture();
    assert!(peak(rig.run(0.5).left(4.0, 4.5)) > 0.001);
}
