//! Learns from what is played on the MIDI track. Audio thread.
//!
//! Each pair of successive keys gets a state, so a tune that passes one note twice keeps both of its ways on.

use super::controls::Controls;
use super::dimension::{Dimension, Point};
use super::model::Model;
use super::state::{Component, Dwell, Share, State};
use crate::control::{Capture, Clock};

/// A silence this long ends a phrase, and the swarm answers.
const PAUSE_SECONDS: f32 = 1.5;
/// How long a note that overlaps the next one rings, in doublings of the time between them.
const LEGATO: f32 = 0.7;
/// Stands for the key before a phrase's first.
const NO_KEY: u16 = 128;

/// The latest key of a phrase.
#[derive(Clone, Copy)]
struct Struck {
    key: u8,
    state: usize,
    /// Whether its state is new, so that its way on is only a guess.
    fresh: bool,
    sample: u64,
    released: Option<u64>,
    /// The state that the phrase began with.
    first: usize,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Teacher {
    last: Option<Struck>,
    /// The last sample on which a key was down.
    heard: Option<u64>,
}

/// A key, and where the sound that it played lies.
pub(super) struct Lesson {
    pub key: u8,
    pub point: Point,
    /// Whether durations are learned in beats.
    pub synced: bool,
}

impl Teacher {
    /// Whether a phrase is being played.
    pub fn is_listening(&self, clock: &Clock) -> bool {
        self.heard.is_some_and(|heard| clock.now - heard < clock.samples(PAUSE_SECONDS))
    }

    /// A key is still down.
    pub fn wait(&mut self, clock: &Clock) {
        self.heard = self.heard.map(|_| clock.now);
    }

    pub fn release(&mut self, key: u8, clock: &Clock) {
        if let Some(last) = self.last.as_mut().filter(|last| last.key == key) {
            last.released = Some(clock.now);
        }
    }

    pub fn learn(&mut self, model: &mut Model, lesson: &Lesson, controls: &Controls, clock: &Clock) {
        let last = self.last.take().filter(|_| self.is_listening(clock));
        self.heard = Some(clock.now);
        if !controls.learns() {
            return;
        }
        let pair = 1 + (last.map_or(NO_KEY, |last| last.key.into()) << 7 | u16::from(lesson.key));
        let known = model.states().iter().position(|state| state.lesson == pair);
        let untaught = || model.states().iter().position(|state| state.lesson == 0);
        let state = known.or_else(untaught).unwrap_or(last.map_or(0, |last| (last.state + 1) % model.states().len()));
        let first = last.map_or(state, |last| last.first);
        model.change(state, |state| match known {
            Some(_) => state.adapt(&lesson.point, controls),
            None => *state = taught(pair, lesson.point, first, state.entry),
        });
        match last {
            Some(last) => model.change(last.state, |before| {
                last.teach_timing(before, lesson.synced, clock);
                if last.fresh {
                    before.link([(state, 1.0)]);
                } else {
                    before.reinforce(state, controls.transition_rate);
                }
            }),
            None => make_only_entry(model, state),
        }
        let (key, fresh, sample) = (lesson.key, known.is_none(), clock.now);
        self.last = Some(Struck { key, state, fresh, sample, released: None, first });
    }
}

/// Until the next key is heard, it lasts a beat and leads back to the phrase's start.
fn taught(lesson: u16, point: Point, first: usize, entry: bool) -> State {
    let mut state = State { duration: Dwell::Beats(1.0), lesson, entry, ..State::default() };
    state.components[0] = Component::at(point);
    state.link([(first, 1.0)]);
    state
}

fn make_only_entry(model: &mut Model, entry: usize) {
    for index in 0..model.states().len() {
        if model.states()[index].entry != (index == entry) {
            model.change(index, |state| state.entry = index == entry);
        }
    }
}

impl Struck {
    /// Now that the next key has come, its own state learns its duration and its length.
    fn teach_timing(&self, own: &mut State, synced: bool, clock: &Clock) {
        let samples = (clock.now - self.sample) as f64;
        let (seconds, step) = (samples / clock.rate, f64::from(Dwell::STEP));
        own.duration = match synced {
            _ if seconds < Capture::CHORD_SECONDS.into() => Dwell::Beats(0.0),
            true => Dwell::Beats(((samples / clock.beat_length() / step).round().max(0.5) * step) as f32),
            false => Dwell::Seconds(seconds as f32),
        };
        // Half of a grain is its fade, so it is made longer than the key was held.
        let held = self.released.map_or(0.0, |released| ((released - self.sample).max(1) as f64 / samples).log2());
        let length = Share::new(Dimension::LENGTH.coordinate(held as f32 + LEGATO));
        own.components.iter_mut().for_each(|component| component.mean[Dimension::LENGTH.index()] = length);
    }
}
