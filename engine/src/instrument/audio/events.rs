//! What the track and the editor say, passed on to the keyboard, the controllers and the mode.

use arrayvec::ArrayVec;

use super::{CUT_SECONDS, Instrument};
use crate::control::{Change, Event, Keyboard};
use crate::instrument::Gesture;
use crate::voice::{Grain, Tag};

const AUDITION: Tag = Tag(u64::MAX);

impl Instrument {
    pub(super) fn follow(&mut self, gesture: Gesture) {
        self.doze.stir();
        let stage = &mut self.stage;
        match gesture {
            Gesture::Play(event) => self.hear(event),
            Gesture::Touch(touched) => {
                stage.touched = touched;
                stage.conductor.touch(touched, &stage.clock, &stage.values);
            }
            Gesture::Audition(unit) if unit.index() < stage.corpus().units().len() => {
                stage.voices.release(AUDITION, stage.clock.now, CUT_SECONDS);
                let grain = Grain { tag: AUDITION, ..Grain::of(stage.corpus(), unit, stage.clock.now) };
                stage.voices.start(grain);
            }
            Gesture::Audition(_) => {}
        }
    }

    pub(super) fn hear(&mut self, event: Event) {
        self.stage.conductor.hear(&event, &self.stage.clock, [&self.values, &self.stage.values]);
        self.read_controls();
        let (stage, mode) = (&mut self.stage, &mut *self.program.mode);
        // Gathered first, so that the mode sees the keyboard as the event has left it.
        let mut changes = ArrayVec::<Change, { Keyboard::MOST_CHANGES }>::new();
        stage.keyboard.apply(event, &stage.values, |change| changes.push(change));
        for change in changes.drain(..) {
            match change {
                Change::Began(note) => mode.note_on(stage, &note),
                Change::Ended(note) => mode.note_off(stage, &note),
                Change::Choked(note) => {
                    stage.voices.release(note.tag, stage.tick_end(), CUT_SECONDS);
                    mode.note_off(stage, &note);
                }
                Change::Silence => stage.voices.release_all(stage.tick_end(), CUT_SECONDS),
                Change::Expression => {
                    for note in stage.keyboard.notes() {
                        stage.voices.express(note.tag, stage.keyboard.expression(note, &stage.values));
                    }
                }
            }
        }
    }
}
