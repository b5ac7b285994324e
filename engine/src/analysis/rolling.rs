//! Cuts and describes sound as it arrives, keeping only the last seconds of its frames.

use std::ops::Range;

use super::cut::{SHORTEST, cut_frames};
use super::describe::{Description, describe_sound};
use super::frame::STEPS;
use super::{Analyser, Cutting, Edition, Frames, Profile, Segment};

/// A sound that goes on for this many milliseconds is cut anyway, so that it can be played.
const LONGEST: usize = 1000;
/// The last milliseconds analysed are left open, as an onset or a gap there is not yet sure.
const UNSURE: usize = 40;
/// Room for the longest unit, and for the passage before it that onsets are judged against.
const KEPT_FRAMES: usize = 250;

pub(crate) struct Rolling {
    analyser: Analyser,
    /// Frames that the analyser has given, the first of them centred before the sound began.
    heard: usize,
    frames: Frames,
    /// The millisecond on which the frames kept begin, and that on which the last unit ended.
    origin: usize,
    done: usize,
}

impl Rolling {
    pub fn new(rate: u32) -> Self {
        Self { analyser: Analyser::new(rate), heard: 0, frames: Frames::default(), origin: 0, done: 0 }
    }

    pub fn push(&mut self, left: &[f32], right: &[f32]) {
        self.analyser.push(left, Some(right), |frame| {
            self.heard += 1;
            if self.heard >= Analyser::DELAY {
                self.frames.push(frame);
            }
        });
    }

    /// The units that have ended since the last call, in milliseconds from the start. With `last`, all the rest.
    pub fn take_units(&mut self, silence: f32, last: bool) -> Vec<(Range<usize>, Description, Profile)> {
        let sure = self.frames.milliseconds().saturating_sub(if last { 0 } else { UNSURE });
        let mut units = Vec::new();
        for span in cut_frames(
            &self.frames,
            Segment::Onset,
            &Cutting { silence: Some(silence), ..Cutting::default() },
            Edition::Second,
        ) {
            let start = span.start.max(self.done.saturating_sub(self.origin));
            let end = span.end.min(sure);
            if end >= start + if span.end <= sure { SHORTEST } else { LONGEST } {
                let seconds = start as f64 / 1000.0..end as f64 / 1000.0;
                let (values, profile) =
                    (describe_sound(&self.frames, seconds.clone()), Profile::of(&self.frames, seconds));
                self.done = self.origin + end;
                units.push((self.origin + start..self.done, values, profile));
            }
        }
        let old = self.frames.len().saturating_sub(KEPT_FRAMES);
        self.frames.drop_first(old);
        self.origin += old * STEPS;
        units
    }
}
