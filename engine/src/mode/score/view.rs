//! What Score mode shows of its plan.

use std::ops::Range;
use std::sync::atomic::Ordering;
use std::sync::{Arc, OnceLock};

use atomic_float::AtomicF64;

use super::costs::Rules;
use super::goal::{Target, Timeline};
use super::performer::Stand;
use super::plan::{Plan, rung};
use super::{NoteCapture, Score};
use crate::control::Values;
use crate::corpus::{Corpus, UnitId};
use crate::decode::Midi;
use crate::mode::View;

/// A note, or half of a blended one, and the unit that plays it.
#[derive(Clone, Debug, PartialEq)]
pub struct Placed {
    /// In beats or seconds, as [`ScoreView::is_in_beats`] says.
    pub span: Range<f64>,
    /// As it sounds.
    pub pitch: Option<f32>,
    pub unit: UnitId,
    pub transpose: f32,
    /// Counts the unbroken stretches of the example, through all lines.
    pub stretch: usize,
}

pub struct ScoreView {
    pub(super) target: Target,
    pub(super) plan: OnceLock<Plan>,
    song: Midi,
    /// Not a number while nothing is performed.
    pub(super) position: AtomicF64,
    pub capture: Arc<NoteCapture>,
}

impl ScoreView {
    pub(super) fn new(target: Target, stored: &Score, capture: Arc<NoteCapture>) -> Self {
        let mut view =
            Self { target, plan: OnceLock::new(), song: Midi::default(), position: AtomicF64::new(f64::NAN), capture };
        view.song.seconds = view.end();
        if view.is_in_beats() {
            let timing = stored.timing();
            view.song = Midi { seconds: timing.seconds_at(view.end()), ..timing };
        }
        view
    }

    /// None if there is nothing to play, or nothing to play it with.
    pub(super) fn stand<'a>(&'a self, rules: &'a Rules) -> Option<Stand<'a>> {
        self.plan.get().filter(|plan| !plan.is_empty()).map(|plan| Stand { target: &self.target, plan, rules })
    }

    /// Notes follow the song's tempo; an audio file and drawn speech do not.
    pub fn is_in_beats(&self) -> bool {
        self.target.timeline == Timeline::Beats
    }

    /// When the last note ends, in beats or seconds; 0 if there is nothing to perform.
    pub fn end(&self) -> f64 {
        self.target.lines.iter().filter_map(|line| line.last()).map(|goal| goal.span.end).fold(0.0, f64::max)
    }

    /// Where the performance is, in the same unit.
    pub fn position(&self) -> Option<f64> {
        Some(self.position.load(Ordering::Relaxed)).filter(|position| (0.0..self.end()).contains(position))
    }

    /// How many lines the score is split into.
    pub fn lines(&self) -> usize {
        self.target.lines.len()
    }

    /// The plan for these parameters, line by line.
    pub fn placed(&self, corpus: &Corpus, values: &Values) -> Vec<Placed> {
        let Some(plan) = self.plan.get() else { return Vec::new() };
        let (mut placed, mut stretch) = (Vec::new(), 0);
        for (line, goals) in self.target.lines.iter().enumerate() {
            let mut expected = None;
            for (goal, &[head, tail]) in goals.iter().zip(plan.line(line, rung(values))) {
                let Range { start, end } = goal.span;
                let middle = if head.unit == tail.unit { end } else { start.midpoint(end) };
                for (span, take) in [(start..middle, head), (middle..end, tail)] {
                    if !span.is_empty() {
                        stretch += usize::from(expected != Some(take.unit) || span.start > start);
                        expected = corpus.successor(take.unit);
                        let pitch = goal.pitch.map(|pitch| pitch + take.offset).or(corpus.pitch(take.unit));
                        placed.push(Placed { span, pitch, unit: take.unit, transpose: take.transpose, stretch });
                    }
                }
            }
        }
        placed
    }
}

impl View for ScoreView {
    fn song(&self) -> Option<&Midi> {
        (!self.target.lines.is_empty()).then_some(&self.song)
    }
}
