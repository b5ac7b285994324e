//! What is to be performed, whatever it was made from: lines of goals, each wanting one unit.

use std::ops::Range;

use super::Bend;
use crate::control::params::{keys, score};
use crate::control::{Clock, Values};

/// The choices of the `score_target` parameter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Kind {
    #[default]
    Notes,
    Audio,
    Speech,
}

impl Kind {
    pub fn of(values: &Values) -> Self {
        [Self::Notes, Self::Audio, Self::Speech][values.index(score::TARGET)]
    }
}

/// What a target's times count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Timeline {
    Beats,
    #[default]
    Seconds,
}

impl Timeline {
    pub fn time_at(self, clock: &Clock, sample: u64) -> f64 {
        let moment = clock.at(sample);
        if self == Self::Beats { moment.beats } else { moment.seconds }
    }

    /// How many samples so much time takes, at the present tempo.
    pub fn samples(self, clock: &Clock, time: f64) -> f64 {
        time * if self == Self::Beats { clock.beat_length() } else { clock.rate }
    }

    /// Now, if it is past.
    pub fn sample_of(self, clock: &Clock, time: f64) -> u64 {
        match self {
            Self::Beats => clock.sample_of(time),
            Self::Seconds => {
                let ahead = (time - self.time_at(clock, clock.now)) * clock.rate;
                clock.now.saturating_add(ahead.round() as u64)
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Level {
    /// From 0 to 1.
    Velocity(f32),
    /// In dB, at its loudest.
    Exact(f32),
}

/// A note, a phone, or a unit of an audio file.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Goal {
    pub span: Range<f64>,
    /// Its length, at the tempo that units are chosen for.
    pub seconds: f32,
    pub pitch: Option<f32>,
    pub level: Level,
    /// Whether it follows the goal before with no rest.
    pub joined: bool,
    /// The label that its unit must have.
    pub phoneme: Option<String>,
    /// The values of [`super::costs::TIMBRE`] that it asks for, if any.
    pub timbre: Vec<f32>,
    /// In time order, on the same timeline as its span.
    pub bends: Vec<Bend>,
}

impl Goal {
    pub fn new(span: Range<f64>, seconds: f64, pitch: Option<f32>, level: Level) -> Self {
        let (phoneme, timbre, bends) = Default::default();
        Self { span, seconds: seconds as f32, pitch, level, joined: false, phoneme, timbre, bends }
    }

    /// In semitones.
    pub fn bend_at(&self, time: f64, values: &Values) -> f32 {
        let past = &self.bends[..self.bends.partition_point(|bend| bend.1 <= time)];
        past.last()
            .map_or(0.0, |&Bend(.., semitones, share)| semitones as f32 + share as f32 * values.get(keys::BEND_RANGE))
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Target {
    pub kind: Kind,
    pub timeline: Timeline,
    /// None is empty. The goals of one are in order and do not overlap.
    pub lines: Vec<Vec<Goal>>,
    /// Times, in order, and the pitch at each. With none, each goal holds its own pitch.
    pub contour: Vec<(f64, f32)>,
    /// The least and greatest velocity.
    pub velocities: (f32, f32),
}

impl Target {
    pub fn new(kind: Kind, timeline: Timeline, mut lines: Vec<Vec<Goal>>) -> Self {
        lines.retain(|line| !line.is_empty());
        let velocities = lines.iter().flatten().fold((1.0f32, 0.0f32), |(low, high), goal| match goal.level {
            Level::Velocity(velocity) => (low.min(velocity), high.max(velocity)),
            Level::Exact(_) => (low, high),
        });
        Self { kind, timeline, lines, contour: Vec::new(), velocities }
    }

    pub fn contour_at(&self, time: f64) -> Option<f32> {
        let next = self.contour.partition_point(|point| point.0 <= time);
        let before = *self.contour.get(next.saturating_sub(1))?;
        let Some(after) = self.contour.get(next).filter(|after| after.0 > before.0) else { return Some(before.1) };
        Some(before.1 + (after.1 - before.1) * ((time - before.0) / (after.0 - before.0)) as f32)
    }
}
