//! One voice: a grain as it sounds.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::envelope::{Envelope, Ramp};
use super::heads::{Heads, Reader, Run};
use super::splice::{Matcher, Search};
use super::stretch::Stretch;
use super::strip::Strip;
use super::sustain::Sustain;
use super::tape::{self, FRAME, Place, Tape, steps};
use super::{Expression, Grain, Length, Mix, TICK, Tag, tame};
use crate::decode::Audio;

/// The shortest release, and the shortest fade-in at a file's first frame, which may be far from zero.
const SHORTEST_FADE: f32 = 0.001;
/// A voice this young is still in its attack, so its level says nothing of how much it would be missed.
const YOUNG_SECONDS: f64 = 0.05;
/// The share of its remembered peak that a voice keeps each tick: it outlasts a period of a low note.
const PEAK_MEMORY: f32 = 0.98;
/// A voice that is fading anyway is missed this much less.
const FALLING_NEED: f32 = 0.05;
/// How much of two voices is compared to line them up.
const LINE_UP_SECONDS: f32 = 0.015;
/// A voice that takes over starts at the other's level, within 12 dB, and glides to its own.
const LIFT: RangeInclusive<f32> = 0.25..=4.0;
const LIFT_SECONDS: f32 = 0.12;

/// Working memory that all voices share, so that it stays in the cache.
pub(super) struct Workspace {
    reader: Reader,
    matcher: Matcher,
}

impl Workspace {
    pub fn new() -> Self {
        Self { reader: Reader::new(), matcher: Matcher::new() }
    }
}

/// How the heads move along the tape.
#[expect(clippy::large_enum_variant, reason = "a box would allocate on the audio thread")]
enum Course {
    /// Straight on; the grain ends at this place.
    Through(Place),
    Held(Sustain),
    Fitted(Stretch),
}

pub(super) struct Player {
    pub tag: Tag,
    /// Its audio may have no other owner.
    pub stale: bool,
    /// It is making way for another voice, and no longer counts as one.
    pub stolen: bool,
    rate: f64,
    tape: Tape,
    course: Course,
    heads: Heads,
    envelope: Envelope,
    strip: Strip,
    length: Length,
    transpose: f32,
    /// The step, and the bend for which it holds.
    step: (Place, f32),
    start: u64,
    /// The first sample not yet played, once any has been.
    played: Option<u64>,
    /// The course has no splice before this sample.
    next_splice: u64,
    peak: f32,
}

impl Player {
    /// Nothing, if the grain holds no audio.
    pub fn new(grain: Grain, rate: f64) -> Option<Self> {
        let (span, step) = (grain.span(), grain.step(rate));
        if span.is_empty() {
            return None;
        }
        let strip = Strip::new(&grain, rate);
        let place = steps(span.start * FRAME, step) as Place * step;
        let tape = Tape { audio: grain.audio, reverse: grain.reverse };
        let through = Course::Through(span.end * FRAME);
        let fade_in = if span.start == 0 { grain.fade_in.max(SHORTEST_FADE) } else { grain.fade_in };
        let course = match grain.length {
            Length::Natural | Length::AtMost(_) => through,
            Length::Held => Sustain::new(&tape, &span).map_or(through, Course::Held),
            Length::Fitted(samples) => Course::Fitted(Stretch::new(&tape, span, samples, step)),
        };
        Some(Self {
            tag: grain.tag,
            stale: false,
            stolen: false,
            rate,
            tape,
            course,
            heads: Heads::new(place, samples(Grain::FADE, rate).max(1)),
            envelope: Envelope::new(grain.start, samples(fade_in, rate), samples(grain.fade_out, rate)),
            step: (step, strip.bend()),
            strip,
            length: grain.length,
            transpose: tame(grain.transpose, 0.0, Grain::SEMITONES),
            start: grain.start,
            played: None,
            next_splice: 0,
            peak: 0.0,
        })
    }

    pub fn into_audio(self) -> Arc<Audio> {
        self.tape.audio
    }

    pub fn express(&mut self, expression: Expression) {
        self.strip.express(expression);
        if self.played.is_none() {
            self.strip.settle();
        }
    }

    pub fn release(&mut self, at: u64, seconds: f32) {
        self.envelope.release(self.played.unwrap_or(0), Ramp::new(at, samples(seconds.max(SHORTEST_FADE), self.rate)));
    }

    /// Whether it sounds at sample `at`, and has not been released.
    pub fn can_hand_over(&self, at: u64) -> bool {
        self.start < at && !self.envelope.is_released() && !self.envelope.is_over(at)
    }

    /// Moves its start by up to `reach` seconds to line up with `old`, and crossfades from it at an even level.
    pub fn take_over(&mut self, old: &mut Self, reach: f32, workspace: &mut Workspace) {
        let (step, old_step) = (self.step.0, old.step.0);
        let played = old.played.unwrap_or(old.start);
        let ahead = (self.start.wrapping_sub(played) as i64).clamp(-(TICK as i64), self.rate as i64);
        let old_place = old.heads.playing.place + ahead * old_step;
        let relative_step = tape::step(old_step as f64 / step as f64, 0.0);
        let from = self.heads.playing.place / FRAME;
        let frames = |seconds: f32| (samples(seconds, self.rate) as f64 * tape::frames(step)) as i64;
        let reach = frames(reach.min(LINE_UP_SECONDS));
        let among = (from - reach).max(0)..=from + reach;
        let search = Search { from, window: frames(LINE_UP_SECONDS), among, wanted: from };
        let other = (&old.tape, old_place, relative_step);
        let found = workspace.matcher.find_other(&self.tape, &search, other, &mut workspace.reader);
        if reach > 0 {
            self.heads.playing.place = (from * FRAME + tape::place(found.jump)).max(0);
        }
        let mut old_gain = [0.0];
        old.envelope.gains(self.start, &mut old_gain);
        let louder = old_gain[0] * old.strip.gain() * old.heads.playing.gain() / (self.strip.gain() * found.level);
        // Only a continuation of the same sound need meet its level.
        let lift = tame(louder, 1.0, LIFT).powf(found.likeness.max(0.0).powi(2));
        let glide = samples(LIFT_SECONDS, self.rate);
        self.envelope.take_over(&mut old.envelope, played, found.likeness, (lift, glide));
        old.stolen = true;
    }

    /// Whether nothing of it would be heard before sample `at`.
    pub fn is_unheard(&self, at: u64) -> bool {
        self.played.is_none() && self.start >= at
    }

    /// Whether it takes up one of the voices at sample `at`.
    pub fn counts(&self, at: u64) -> bool {
        !self.stolen && !self.envelope.is_over(at)
    }

    /// How much it would be missed at sample `at`; of two alike, the older less.
    pub fn need(&self, at: u64) -> (f32, u64) {
        let young = self.played.is_none_or(|played| ((played - self.start) as f64) < YOUNG_SECONDS * self.rate);
        let level = if young { 1.0 } else { self.peak.min(1.0) };
        (if self.envelope.is_falling(at) { FALLING_NEED * level } else { level }, self.start)
    }

    pub fn is_over(&self) -> bool {
        let goes_straight_on = matches!(self.course, Course::Through(_)) || self.next_splice == u64::MAX;
        let is_off_the_tape =
            self.heads.busy_until().is_none() && self.heads.playing.place >= self.tape.frames() * FRAME;
        self.envelope.is_over(self.played.unwrap_or(self.start))
            || (goes_straight_on && is_off_the_tape && !self.strip.is_ringing())
    }

    /// Adds what it has not yet played of the tick that begins at `tick`.
    pub fn render(&mut self, tick: u64, mix: &mut Mix, workspace: &mut Workspace) {
        let end = tick + TICK as u64;
        let mut now = self.played.unwrap_or(self.start).max(tick);
        if now >= end {
            return;
        }
        if self.played.is_none() {
            self.begin(now);
        }
        if self.step.1 != self.strip.bend() {
            let ratio = f64::from(self.tape.audio.rate()) / self.rate;
            self.step = (tape::step(ratio, self.transpose + self.strip.bend()), self.strip.bend());
            self.next_splice = 0;
        }
        self.peak = if self.peak > 1e-9 { self.peak * PEAK_MEMORY } else { 0.0 };
        while now < end {
            let run = self.steer(Run { start: now, count: (end - now) as usize, step: self.step.0 }, workspace);
            let mut sound = [[0.0; TICK]; 2];
            self.heads.play(&self.tape, run, &mut workspace.reader, &mut sound);
            if self.tape.channels() == 1 {
                sound[1] = sound[0];
            }
            let envelope = &mut [0.0; TICK][..run.count];
            self.envelope.gains(now, envelope);
            let mix = mix.each_mut().map(|channel| &mut channel[(now - tick) as usize..]);
            self.peak = self.peak.max(self.strip.add(&mut sound, envelope, mix));
            now += run.count as u64;
        }
        self.played = Some(end);
    }

    /// A grain that arrives late plays whole from `now`.
    fn begin(&mut self, now: u64) {
        self.start = now;
        self.envelope.begin(now);
        if let Length::AtMost(samples) | Length::Fitted(samples) = self.length {
            self.envelope.end(now.saturating_add(samples));
        }
    }

    /// Makes the splice or ending that is due, and cuts `run` short where the next may be.
    fn steer(&mut self, run: Run, workspace: &mut Workspace) -> Run {
        let place = self.heads.playing.place;
        if self.heads.busy_until().is_none() && run.start >= self.next_splice {
            let next = match &mut self.course {
                Course::Through(end) => {
                    let left = steps(*end - place, run.step);
                    if left < run.count as u64 {
                        self.envelope.end(run.start + left);
                    }
                    return run;
                }
                Course::Held(sustain) => sustain.next(&self.tape, place, run.step, &mut workspace.matcher),
                Course::Fitted(stretch) => {
                    let aged = Run { start: run.start - self.start, ..run };
                    stretch.next(&self.tape, place, aged, &mut workspace.matcher)
                }
            };
            match next {
                Ok(splice) => self.heads.splice(run.start, splice),
                Err(wait) => self.next_splice = run.start.saturating_add(wait.max(1)),
            }
        }
        let until = self.heads.busy_until().unwrap_or(self.next_splice);
        Run { count: until.saturating_sub(run.start).clamp(1, run.count as u64) as usize, ..run }
    }
}

fn samples(seconds: f32, rate: f64) -> u64 {
    (f64::from(tame(seconds, 0.0, 0.0..=3600.0)) * rate).round() as u64
}
