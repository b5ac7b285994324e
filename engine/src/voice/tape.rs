//! A recording as a voice sees it, and places in it.

use std::ops::Range;
use std::sync::Arc;

use super::tame;
use crate::analysis::Frames;
use crate::decode::Audio;

/// A place or distance on a tape, in fractions of a frame. Whole numbers add up exactly, however time is divided.
pub(super) type Place = i64;

pub(super) const FRACTION_BITS: u32 = 32;
pub(super) const FRAME: Place = 1 << FRACTION_BITS;

/// The most frames that pass in one output sample: six octaves up at equal rates.
pub(super) const MAX_SPEED: usize = 64;

pub(super) fn place(frames: f64) -> Place {
    (frames * FRAME as f64).round() as Place
}

pub(super) fn frames(place: Place) -> f64 {
    place as f64 / FRAME as f64
}

/// How far a head moves in one output sample. Past the top speed it drops by octaves, so it stays in key.
pub(super) fn step(rate_ratio: f64, semitones: f32) -> Place {
    let mut speed = rate_ratio * (f64::from(tame(semitones, 0.0, -120.0..=120.0)) / 12.0).exp2();
    while speed > MAX_SPEED as f64 {
        speed /= 2.0;
    }
    place(speed).max(FRAME >> 12)
}

/// How many steps it takes to cover `distance`; none if it lies behind.
pub(super) fn steps(distance: Place, step: Place) -> u64 {
    (distance.max(0) as u64).div_ceil(step as u64)
}

/// A recording that always runs forwards: a reversed one counts its frames from the end.
#[derive(Clone)]
pub(crate) struct Tape {
    pub(super) audio: Arc<Audio>,
    pub(super) analysis: Option<Arc<Frames>>,
    pub(super) reverse: bool,
    /// Past the end of these frames the tape holds them again and again.
    pub(super) looped: Option<Range<i64>>,
    /// What it refers to may have no other owner, so the audio thread must not drop it.
    pub(super) is_stale: bool,
}

impl Tape {
    pub(super) fn new(audio: Arc<Audio>) -> Self {
        Self { audio, analysis: None, reverse: false, looped: None, is_stale: false }
    }

    /// Where `frames` of `audio` lie on its tape, less any part outside the recording.
    pub fn span(audio: &Audio, frames: &Range<usize>, reverse: bool) -> Range<i64> {
        let length = audio.frames();
        let end = frames.end.min(length);
        let start = frames.start.min(end);
        if reverse { (length - end) as i64..(length - start) as i64 } else { start as i64..end as i64 }
    }

    pub fn frames(&self) -> i64 {
        self.audio.frames() as i64
    }

    pub fn channels(&self) -> usize {
        self.audio.channels()
    }

    pub fn frames_in(&self, seconds: f64) -> i64 {
        ((seconds * f64::from(self.audio.rate())) as i64).max(1)
    }

    pub fn read(&self, channel: usize, start: i64, out: &mut [f32]) {
        if let Some(looped) = &self.looped {
            let (mut at, mut rest) = (start, out);
            while !rest.is_empty() {
                at =
                    if at < looped.end { at } else { looped.start + (at - looped.start) % (looped.end - looped.start) };
                let (part, later) = rest.split_at_mut(rest.len().min((looped.end - at) as usize));
                self.audio.read(channel, at, part);
                (at, rest) = (looped.end, later);
            }
        } else if self.reverse {
            self.audio.read(channel, self.frames() - start - out.len() as i64, out);
            out.reverse();
        } else {
            self.audio.read(channel, start, out);
        }
    }
}
