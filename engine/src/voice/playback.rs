//! Plays one grain's stretch of tape: straight through, looped, or stretched to a length.

use super::envelope::Envelope;
use super::heads::{Heads, Run};
use super::splice::{Match, Search};
use super::stretch::Stretch;
use super::sustain::Sustain;
use super::tape::{self, FRAME, Place, Tape, steps};
use super::workspace::Workspace;
use super::{Grain, Length, Mix, samples, tame};

/// How much of two voices is compared to line them up.
const LINE_UP_SECONDS: f32 = 0.015;

/// How the heads move along the tape.
#[expect(clippy::large_enum_variant, reason = "a box would allocate on the audio thread")]
enum Course {
    /// Straight on; the grain ends at this place.
    Through(Place),
    Held(Sustain),
    Fitted(Stretch),
}

pub(super) struct Playback {
    pub tape: Tape,
    rate: f64,
    course: Course,
    heads: Heads,
    transpose: f32,
    /// The step, and the bend for which it holds.
    step: (Place, f32),
    /// The course has no splice before this sample.
    next_splice: u64,
}

impl Playback {
    /// Nothing, if the grain holds no audio.
    pub fn new(grain: &Grain, rate: f64) -> Option<Self> {
        let (span, step) = (grain.span(), grain.step(rate));
        if span.is_empty() {
            return None;
        }
        let place = steps(span.start * FRAME, step) as Place * step;
        let tape = Tape { reverse: grain.reverse, ..Tape::new(grain.audio.clone()) };
        let through = Course::Through(span.end * FRAME);
        let course = match grain.length {
            Length::Natural | Length::AtMost(_) => through,
            Length::Held => Sustain::new(&tape, &span).map_or(through, Course::Held),
            Length::Fitted(samples) => Course::Fitted(Stretch::new(&tape, span, samples, step)),
        };
        Some(Self {
            tape,
            rate,
            course,
            heads: Heads::new(place, samples(Grain::FADE, rate).max(1)),
            transpose: tame(grain.transpose, 0.0, Grain::SEMITONES),
            step: (step, grain.expression.semitones()),
            next_splice: 0,
        })
    }

    pub fn gain(&self) -> f32 {
        self.heads.playing.gain()
    }

    /// Moves its start by up to `reach` seconds, to line up with `old` as that will be so many samples `ahead`.
    pub fn line_up(&mut self, old: &Self, ahead: i64, reach: f32, workspace: &mut Workspace) -> Match {
        let (step, old_step) = (self.step.0, old.step.0);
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
        found
    }

    /// Whether it has left the tape for good.
    pub fn is_over(&self) -> bool {
        let goes_straight_on = matches!(self.course, Course::Through(_)) || self.next_splice == u64::MAX;
        goes_straight_on && self.heads.busy_until().is_none() && self.heads.playing.place >= self.tape.frames() * FRAME
    }

    pub fn bend(&mut self, semitones: f32) {
        if self.step.1 != semitones {
            let ratio = f64::from(self.tape.audio.rate()) / self.rate;
            self.step = (tape::step(ratio, self.transpose + semitones), semitones);
            self.next_splice = 0;
        }
    }

    /// Fills the start of `sound` with some of these samples, and returns how many. The grain `began` on that sample.
    pub fn play(
        &mut self,
        samples: std::ops::Range<u64>,
        began: u64,
        envelope: &mut Envelope,
        workspace: &mut Workspace,
        sound: &mut Mix,
    ) -> usize {
        let run = Run { start: samples.start, count: (samples.end - samples.start) as usize, step: self.step.0 };
        let run = self.steer(run, began, envelope, workspace);
        self.heads.play(&self.tape, run, &mut workspace.reader, sound);
        if self.tape.channels() == 1 {
            sound[1] = sound[0];
        }
        run.count
    }

    /// Makes the splice or ending that is due, and cuts `run` short where the next may be.
    fn steer(&mut self, run: Run, began: u64, envelope: &mut Envelope, workspace: &mut Workspace) -> Run {
        let place = self.heads.playing.place;
        if self.heads.busy_until().is_none() && run.start >= self.next_splice {
            let next = match &mut self.course {
                Course::Through(end) => {
                    let left = steps(*end - place, run.step);
                    if left < run.count as u64 {
                        envelope.end(run.start + left);
                    }
                    return run;
                }
                Course::Held(sustain) => sustain.next(&self.tape, place, run.step, &mut workspace.matcher),
                Course::Fitted(stretch) => {
                    let aged = Run { start: run.start - began, ..run };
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
