//! Lets tokens in: one for each key, and more from the clock (Visell, section 2.5.3). Audio thread.

use super::Swarm;
use super::controls::Controls;
use super::flock::{Source, Token};
use super::space::SPREAD;
use super::state::Dwell;
use super::time::{Now, Time};
use crate::control::params::{keys, swarm};
use crate::control::{Metronome, Note, Values};
use crate::mode::Stage;

/// The choices of the clock that are shorter than a bar, in beats. Those after them are 1, 2 and 4 bars.
const INTERVALS: [f64; 6] = [0.25, 0.5, 0.75, 1.0, 1.5, 2.0];
/// The key that transposes nothing, and the velocity at which a key is as loud as the clock.
const MIDDLE_C: f32 = 60.0;
const FIRM: f32 = 0.8;

/// What a key does, in the order of the parameter's choices.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Transpose,
    Entry,
    Teach,
}

impl Role {
    pub fn of(values: &Values) -> Self {
        [Self::Transpose, Self::Entry, Self::Teach][values.index(swarm::KEYS)]
    }
}

/// The clock that adds tokens.
#[derive(Clone, Copy, Default)]
pub(super) struct Pulse {
    metronome: Metronome,
    /// Until then it does not wait for its interval.
    begun: bool,
    /// The transposition of the latest key, which it keeps to.
    shift: f32,
}

/// In dB, by the same law as in Keys.
pub(super) fn gain_of(note: &Note, values: &Values) -> f32 {
    40.0 * (note.velocity.max(1.0 / 127.0) / FIRM).log10() * values.get(keys::DYNAMICS)
}

impl Swarm {
    /// A token's source and entry, if this note lets it in.
    fn of_note(&self, note: &Note, values: &Values) -> (Source, usize) {
        let lasts = (!values.is_on(swarm::HOLD)).then_some(note.tag);
        let source = Source { note: lasts, gain: gain_of(note, values), ..Source::default() };
        if Role::of(values) == Role::Entry {
            let (key, keys) = (f32::from(note.key) - SPREAD.start(), SPREAD.end() - SPREAD.start() + 1.0);
            (source, self.model.entry_for(key as isize, keys as usize))
        } else {
            (Source { shift: f32::from(note.key) - MIDDLE_C, ..source }, self.model.entry())
        }
    }

    /// The key's token takes the place of one of the clock's, so that playing takes over rather than clashes.
    pub(super) fn admit_note(&mut self, stage: &Stage, note: &Note, controls: &Controls) {
        let ((source, entry), now) = (self.of_note(note, &stage.values), self.now(stage).sample);
        if self.flock.tokens().len() >= stage.values.index(swarm::TOKENS) {
            self.flock.dismiss_one();
        }
        (self.pulse.shift, self.pulse.begun) = (source.shift, true);
        let chance = stage.chance(stage.clock.now, self.flock.born());
        self.flock.admit(Token::new(source, entry, (Time::Sample(now), now), chance), controls.cap);
    }

    /// While keys are held, the clock's tokens belong to each in turn.
    pub(super) fn admit_by_clock(&mut self, stage: &Stage, controls: &Controls) {
        let (clock, values, now) = (&stage.clock, &stage.values, self.now(stage));
        let interval = match values.index(swarm::CLOCK) {
            _ if !self.pulse.begun => f64::from(Dwell::STEP),
            choice if choice < INTERVALS.len() => INTERVALS[choice],
            choice => clock.bar_length() * f64::from(1 << (choice - INTERVALS.len())),
        };
        let Some((beat, sample)) = self.pulse.metronome.next(clock, interval, stage.horizon()) else { return };
        self.pulse.begun = true;
        let flying = self.flock.tokens().len();
        if flying >= values.index(swarm::TOKENS).min(controls.cap) || self.teacher.is_listening(clock) {
            return;
        }
        let notes = stage.keyboard.notes();
        let note = notes.get(self.flock.born() as usize % notes.len().max(1));
        let own = (Source { shift: self.pulse.shift, ..Source::default() }, self.model.entry());
        let (source, entry) = note.map_or(own, |note| self.of_note(note, values));
        let in_step = flying == 0 && note.is_none() && clock.playing && self.model.states()[entry].lesson == 0;
        let lap_start = self.lap_start(beat, &now, controls).filter(|_| in_step);
        let times = (lap_start.unwrap_or(Time::Beat(beat)), now.sample_of(Time::Beat(beat)));
        let chance = stage.chance(sample, self.flock.born());
        self.flock.admit(Token::new(Source { by_clock: true, ..source }, entry, times, chance), controls.cap);
    }

    /// When the lap that is under way at `beat` began, so that a pattern keeps its place wherever the song starts.
    fn lap_start(&self, beat: f64, now: &Now, controls: &Controls) -> Option<Time> {
        /// A hair before a lap's end counts as the next one's start.
        const SLACK: f64 = 1e-6;
        let elapsed = |since: f64, lap: f64| (since + SLACK).rem_euclid(lap) - SLACK;
        Some(match self.lap.filter(|lap| lap.amount() > 0.0)? {
            Dwell::Beats(lap) => {
                Time::Beat(beat - elapsed(beat - now.bar_start, f64::from(lap) * controls.beat_scale()))
            }
            Dwell::Seconds(lap) => {
                let lap = f64::from(lap) * f64::from(controls.duration_scale) * now.rate;
                Time::Sample(now.sample_of(Time::Beat(beat)) - elapsed(beat * now.beat_length, lap))
            }
        })
    }
}
