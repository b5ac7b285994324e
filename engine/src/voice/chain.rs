//! A note made of one excerpt after another: each is lined up with the last, crossfaded, and brought to its level.

use std::ops::Range;

use super::envelope::Ramp;
use super::excerpt::{Ending, Excerpt, ExcerptHead};
use super::resonator::Resonator;
use super::splice::Search;
use super::tape::{self, FRAME, steps};
use super::workspace::Workspace;
use super::{Mix, TICK, samples};
use crate::chance::Chance;
use crate::level::{db_to_gain, pitch_to_hertz};

/// In seconds, and at most a third of a body. A longer one would comb a note with vibrato.
const CROSSFADE: [f32; 2] = [0.006, 0.08];
/// A head enters within this first share of a body, and so plays most of it before anything repeats.
const ENTRY_SHARE: f32 = 0.35;
/// Two heads are compared over two periods, and at least this many seconds.
const LINE_UP_SECONDS: f64 = 0.008;
/// How fast the level returns to that of the note after a join, in dB per second.
const RECOVERY: f32 = 12.0;
/// The first excerpt is lifted by 30 dB at most, and a later one by 60.
const MAX_GAINS: [f32; 2] = [30.0, 1000.0];
/// A note that has fallen to this share of its level is over: 80 dB.
const SILENT: f32 = 1e-4;

/// How a chain's level goes on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Dynamics {
    /// As recorded, and past the first excerpt falling by so many dB a second.
    Decay(f32),
    /// At the first excerpt's level. That one is lifted where it falls below this share of it, once it has risen to it.
    Hold { floor: f32, has_risen: bool },
}

pub(super) struct Chain {
    /// Semitones from the note on which it began.
    pub bend: f32,
    note: f32,
    rate: f64,
    playing: ExcerptHead,
    leaving: Option<(ExcerptHead, Ramp)>,
    dynamics: Dynamics,
    /// The note's root mean square, and what it is now, once the first head has handed over or begun to loop.
    level: f32,
    present: Option<f32>,
    /// Whether the head that is leaving is the first.
    leaves_first: bool,
    resonator: Option<Resonator>,
    chance: Chance,
}

impl Chain {
    pub fn new(first: Excerpt, note: f32, dynamics: Dynamics, chance: Chance, rate: f64) -> Option<Self> {
        let level = first.level;
        let mut playing = ExcerptHead::new(first)?;
        playing.tune(note, 0.0, rate);
        if let Dynamics::Hold { floor, has_risen: true } = dynamics {
            playing.gain = lift(floor * level, &mut playing);
        }
        let (leaving, present, resonator) = (None, None, None);
        Some(Self {
            bend: 0.0,
            note,
            rate,
            playing,
            leaving,
            dynamics,
            level,
            present,
            leaves_first: false,
            resonator,
            chance,
        })
    }

    pub fn mark_stale(&mut self) {
        self.playing.tape.is_stale = true;
        self.leaving.iter_mut().for_each(|(head, _)| head.tape.is_stale = true);
    }

    pub fn dismantle(self, workspace: &mut Workspace) {
        self.leaving.into_iter().for_each(|(head, _)| workspace.put_away(head.tape));
        workspace.put_away(self.playing.tape);
        self.resonator.into_iter().for_each(|resonator| workspace.lines.give_back(resonator));
    }

    pub fn is_over(&self) -> bool {
        let has_stopped = self.playing.ending == Ending::Stop && self.playing.place >= self.playing.body.end * FRAME;
        let has_faded = self.present.is_some_and(|present| present < SILENT * self.level);
        (has_stopped || has_faded)
            && self.resonator.as_ref().is_none_or(|resonator| resonator.is_below(SILENT * self.level))
    }

    /// In samples, for a crossfade out of or into this head.
    fn crossfade(&self, head: &ExcerptHead) -> u64 {
        let [shortest, longest] = CROSSFADE.map(|seconds| samples(seconds, self.rate));
        (steps((head.body.end - head.body.start) * FRAME, head.step()) / 3).clamp(shortest, longest)
    }

    /// In how many samples it must leave its excerpt, or wander within it.
    pub fn until_turn(&self) -> u64 {
        let left = steps(self.playing.body.end * FRAME - self.playing.place, self.playing.step());
        if self.playing.ending == Ending::Wander {
            left.saturating_sub(self.crossfade(&self.playing))
        } else {
            u64::MAX
        }
    }

    /// Goes on with another excerpt from sample `now`, the first not yet played. False while a crossfade is under way.
    pub fn extend(&mut self, next: Excerpt, now: u64, workspace: &mut Workspace) -> bool {
        let next = ExcerptHead::new(next).filter(|_| self.leaving.is_none());
        next.map(|head| self.join(head, now, workspace)).is_some()
    }

    fn join(&mut self, mut head: ExcerptHead, now: u64, workspace: &mut Workspace) {
        let (note, steadying) = (self.note + self.bend, workspace.controls.tune);
        let room = (head.body.end - head.body.start) as f32;
        // Another unit is no repeat, and a short one has nothing to spare.
        let spare =
            if head.body == self.playing.body { 1.0 } else { (room / head.tape.frames_in(1.0) as f32).min(1.0) };
        let entry = head.body.start + (ENTRY_SHARE * spare * self.chance.uniform() * room) as i64;
        head.move_to(entry * FRAME);
        head.tune(note, steadying, self.rate);
        let mut likeness = 0.0;
        if let Some(period) = head.period.filter(|_| self.playing.period.is_some()) {
            let window = head.tape.frames_in(LINE_UP_SECONDS).max((2.0 * period) as i64);
            let search =
                Search { from: entry, window, among: entry..=entry + (1.25 * period) as i64 + 4, wanted: entry };
            let relative_step = tape::step(self.playing.step() as f64 / head.step() as f64, 0.0);
            let old = (&self.playing.tape, self.playing.place, relative_step);
            let found = workspace.matcher.find_other(&head.tape, &search, old, &mut workspace.reader);
            head.place += tape::place(found.jump);
            likeness = found.likeness;
        }
        let fade = Ramp::crossfade(now, self.crossfade(&self.playing).min(self.crossfade(&head)), likeness);
        self.leaves_first = self.present.is_none() || self.playing.ending == Ending::Loop;
        let present = self.playing.amplitude() * self.playing.gain;
        head.gain = even(present, &mut head);
        self.present = Some(present);
        self.leaving = Some((std::mem::replace(&mut self.playing, head), fade));
    }

    /// Fills the start of `sound` with all these samples, and returns how many they are.
    pub fn play(&mut self, run: Range<u64>, workspace: &mut Workspace, sound: &mut Mix) -> usize {
        let (count, note, tune) = ((run.end - run.start) as usize, self.note + self.bend, workspace.controls.tune);
        self.playing.tune(note, tune, self.rate);
        if self.leaving.is_none() && self.until_turn() < count as u64 {
            let again = self.playing.clone();
            // The new head keeps the tape alive, and is the one to retire it.
            self.playing.tape.is_stale = false;
            self.join(again, run.start, workspace);
        }
        self.move_level(count as f32 / self.rate as f32);
        let (level, present, dynamics) = (self.level, self.present, &mut self.dynamics);
        self.playing.play(count, &mut workspace.reader, sound, |head| match (present, dynamics) {
            (_, Dynamics::Hold { .. }) if head.ending == Ending::Loop => 1.0,
            (Some(present), _) if head.ending == Ending::Loop => present / level,
            (Some(present), _) => even(present, head),
            (None, Dynamics::Hold { floor, has_risen }) => {
                *has_risen |= head.amplitude() >= *floor * level;
                if *has_risen { lift(*floor * level, head) } else { 1.0 }
            }
            (None, Dynamics::Decay(_)) => 1.0,
        });
        if let Some((head, fade)) = &mut self.leaving {
            let mut old = [[0.0; TICK]; 2];
            let present = present.filter(|_| !self.leaves_first);
            head.tune(note, tune, self.rate);
            head.play(count, &mut workspace.reader, &mut old, |head| {
                present.map_or(head.gain, |present| even(present, head))
            });
            fade.blend(run.start, &old, sound);
        }
        if let Some((head, _)) = self.leaving.take_if(|(_, fade)| fade.end() <= run.end) {
            workspace.put_away(head.tape);
        }
        let ring = self.playing.ring * tune.powi(3);
        if ring > 0.0 && self.resonator.is_none() {
            self.resonator = workspace.lines.lend(if present.is_none() { ring } else { 0.0 });
        }
        if let Some(resonator) = &mut self.resonator {
            workspace.scrubbed += u64::from(resonator.apply(sound, count, pitch_to_hertz(note), ring));
        }
        count
    }

    fn move_level(&mut self, seconds: f32) {
        let head = &self.playing;
        let has_looped = head.ending == Ending::Loop && head.place >= head.body.end * FRAME;
        self.present = match (self.dynamics, self.present) {
            (Dynamics::Decay(_), None) => has_looped.then_some(self.level),
            (Dynamics::Decay(rate), Some(present)) => Some((present * db_to_gain(-rate * seconds)).max(1e-12)),
            (Dynamics::Hold { .. }, Some(present)) if present != self.level => {
                let most = db_to_gain(RECOVERY * seconds);
                Some(self.level.clamp(present / most, present * most))
            }
            (Dynamics::Hold { .. }, present) => present,
        };
    }
}

/// The gain that gives the head this root mean square.
fn even(level: f32, head: &mut ExcerptHead) -> f32 {
    (level / head.amplitude()).min(MAX_GAINS[1])
}

/// The gain that gives it at least that.
fn lift(level: f32, head: &mut ExcerptHead) -> f32 {
    (level / head.amplitude()).clamp(1.0, MAX_GAINS[0])
}
