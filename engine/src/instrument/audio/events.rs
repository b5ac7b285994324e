//! What the track and the editor say, passed on to the keyboard, the controllers and the mode.

use super::{CUT_SECONDS, Instrument};
use crate::control::{Change, Event, Keyboard, Signal, Values};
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
                let grain = Grain::of(stage.corpus(), unit, stage.clock.now);
                self.audition(Some(grain));
            }
            Gesture::Audition(_) => {}
            Gesture::Panic => self.change_keyboard(|keyboard, _| keyboard.panic()),
        }
    }

    /// In place of the last audition.
    pub(super) fn audition(&mut self, grain: Option<Grain>) {
        self.doze.stir();
        self.stage.voices.release(AUDITION, self.stage.clock.now, CUT_SECONDS);
        grain.into_iter().for_each(|grain| self.stage.voices.start(Grain { tag: AUDITION, ..grain }));
    }

    pub(super) fn hear(&mut self, event: Event) {
        self.stage.conductor.hear(&event, &self.stage.clock, [&self.values, &self.stage.values]);
        self.read_controls();
        let is_routed = |number| self.stage.conductor.routes(Signal::Control(number));
        if !matches!(event, Event::Control { number: Keyboard::SOSTENUTO, value: 0.5.., .. } if is_routed(Keyboard::SOSTENUTO))
        {
            self.change_keyboard(|keyboard, values| keyboard.apply(event, values));
        }
    }

    /// The mode learns of each change with the keyboard as all of them have left it.
    pub(super) fn change_keyboard(&mut self, change: impl FnOnce(&mut Keyboard, &Values)) {
        let (stage, mode) = (&mut self.stage, &mut *self.mode);
        change(&mut stage.keyboard, &stage.values);
        while let Some(change) = stage.keyboard.next_change() {
            match change {
                Change::Began(note) => mode.note_on(stage, &note),
                Change::Ended(note) => mode.note_off(stage, &note),
                Change::Choked(note) => {
                    stage.voices.release(note.tag, stage.tick_end(), CUT_SECONDS);
                    mode.note_off(stage, &note);
                }
                Change::Silence => {
                    stage.voices.release_all(stage.tick_end(), CUT_SECONDS);
                    self.output.reverb.silence();
                }
                Change::Expression => {
                    for note in stage.keyboard.notes() {
                        stage.voices.express(note.tag, stage.keyboard.expression(note, &stage.values));
                    }
                }
            }
        }
    }
}
