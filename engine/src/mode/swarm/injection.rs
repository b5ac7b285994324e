//! Lets tokens in: one for each key, and more from the clock (Visell, section 2.5.3). Audio thread.

use super::Swarm;
use super::controls::Controls;
use super::flock::{Source, Token, WayIn};
use super::space::SPREAD;
use super::state::{Dwell, State};
use super::time::{Now, Time};
use crate::analysis::Edition;
use crate::control::params::swarm;
use crate::control::{Metronome, Note, Values};
use crate::mode::Stage;
use crate::mode::dynamics::velocity_db;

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

/// In dB.
pub(super) fn gain_of(note: &Note, values: &Values) -> f32 {
    velocity_db(note.velocity, FIRM, values)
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
    /// While the song plays it joins a ring at the nearest step, so that the groove goes on under every chord.
    pub(super) fn admit_note(&mut self, stage: &Stage, note: &Note, controls: &Controls) {
        let ((source, entry), now) = (self.of_note(note, &stage.values), self.now(stage));
        if self.flock.tokens().len() >= stage.values.index(swarm::TOKENS) {
            self.flock.dismiss_one();
        }
        (self.pulse.shift, self.pulse.begun) = (source.shift, true);
        let joins = stage.clock.playing && !self.is_recording() && Role::of(&stage.values) == Role::Transpose;
        let half_a_step_ago = now.beat - 0.5 * controls.beat_scale() * f64::from(Dwell::STEP);
        let in_step = joins.then(|| self.in_step(entry, half_a_step_ago, &now, controls)).flatten();
        let way_in = WayIn { time: Time::Sample(now.sample), ..in_step.unwrap_or(WayIn::at(entry, now.beat)) };
        let chance = stage.chance(stage.clock.now, self.flock.born());
        self.flock.admit(Token::new(source, way_in, chance), controls.cap);
    }

    /// While keys are held, the clock's tokens belong to each in turn.
    pub(super) fn admit_by_clock(&mut self, stage: &Stage, controls: &Controls) {
        let (clock, values) = (&stage.clock, &stage.values);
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
        let in_step = (flying == 0 && clock.playing).then(|| self.in_step(entry, beat, &self.now(stage), controls));
        let way_in = in_step.flatten().unwrap_or(WayIn::at(entry, beat));
        let chance = stage.chance(sample, self.flock.born());
        self.flock.admit(Token::new(Source { by_clock: true, ..source }, way_in, chance), controls.cap);
    }

    /// When a change of metre moves the bar lines, the tokens skip ahead so that a lap keeps its place in the bar.
    pub(super) fn follow_bar_line(&mut self, stage: &mut Stage) {
        let moved = stage.clock.bar_start - std::mem::replace(&mut self.bar_start, stage.clock.bar_start);
        let (Some(Dwell::Beats(lap)), true) = (self.lap, moved != 0.0 && self.edition != Edition::First) else {
            return;
        };
        let controls = Controls::of(&stage.values);
        let skipped = (-moved).rem_euclid(f64::from(lap) * controls.beat_scale());
        if skipped > 0.0 {
            self.flock.skip(skipped);
            // What was asked for ahead belongs to the part that is skipped.
            self.agenda.clear(stage);
            self.ask_ahead(stage, &controls);
        }
    }

    /// The first state, from `beat` on, of a token that has been going round the likeliest path since the song began.
    /// None if laps differ in length.
    fn in_step(&self, entry: usize, beat: f64, now: &Now, controls: &Controls) -> Option<WayIn> {
        let (states, slack) = (self.model.states(), 0.5 / now.beat_length);
        let beats = |dwell: Dwell| match dwell {
            Dwell::Beats(beats) => f64::from(beats) * controls.beat_scale(),
            Dwell::Seconds(seconds) => f64::from(seconds * controls.duration_scale) * now.rate / now.beat_length,
        };
        let lap = self.lap.filter(|lap| lap.amount() > 0.0 && states[entry].lesson == 0)?;
        let since = if matches!(lap, Dwell::Beats(_)) { beat - now.bar_start } else { beat };
        let (mut at, mut state, mut column) = (beat + slack - (since + slack).rem_euclid(beats(lap)), entry, 0);
        for _ in 0..=State::MOST {
            if at + slack >= beat {
                return Some(WayIn { state, time: Time::Beat(at), column: column % controls.cycle });
            }
            let stay = beats(states[state].duration);
            (at, state, column) = (at + stay, states[state].likeliest_next()?, column + usize::from(stay > 0.0));
        }
        None
    }
}
