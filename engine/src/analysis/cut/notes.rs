//! Splits the pitch curve into notes: the steps that fit it best when each step has a price.

use std::ops::Range;

use super::onsets::caution;
use crate::analysis::{Descriptor, Frames};

/// The pitches a note can have, to a third of a semitone.
const DIVISIONS: f32 = 3.0;
const LEVELS: usize = 400;
/// A frame supports the levels within this many semitones of its pitch.
const REACH: f32 = 1.1;

/// What a step costs, in frames of perfect fit. Half a cycle of wide vibrato gains less.
const PRICE: f32 = 3.5;
/// A frame also supports the octaves above and below, so that a brief slip makes no note.
const OCTAVE_SHARE: f32 = 0.5;
/// A note has at least this many frames that are this periodic.
const FEWEST_FRAMES: usize = 6;
const CLEAR: f32 = 0.85;

/// A stretch that holds one pitch.
#[derive(Clone, Debug)]
pub(super) struct Note {
    /// From the first frame that has the pitch to the last.
    pub frames: Range<usize>,
    pub pitch: f32,
}

impl Note {
    /// Long and periodic enough to be no slip of the pitch finder, and no drum.
    fn is_clear(&self, frames: &Frames) -> bool {
        let clear = self.frames.clone().filter(|&frame| frames.value(frame, Descriptor::PERIODICITY) > CLEAR);
        clear.count() >= FEWEST_FRAMES
    }

    /// There is no rest between the two.
    pub fn follows(&self, before: &Self) -> bool {
        self.frames.start < before.frames.end + 12
    }

    /// The frame on which the note began. Its pitch shows late, while the one before still rings.
    pub fn start_after(&self, before: &Self) -> usize {
        let start = self.frames.start;
        if self.follows(before) { start.midpoint(before.frames.end.max(start.saturating_sub(6))) } else { start }
    }
}

/// The best way to have reached a level.
#[derive(Clone, Copy)]
struct Path {
    score: f64,
    level: usize,
    /// The frame on which it stepped to the level, and the last that supported it there.
    first: usize,
    last: usize,
}

/// Viterbi's search, in which any step costs the same. Scores only grow, so a level that the frame does not support
/// need not be visited.
pub(super) fn notes(frames: &Frames, sensitivity: f32) -> Vec<Note> {
    let price = f64::from(PRICE * caution(sensitivity));
    let mut best = Path { score: 0.0, level: 0, first: 0, last: 0 };
    let mut paths = [Path { score: f64::MIN, ..best }; LEVELS];
    let mut best_before = Vec::with_capacity(frames.len());
    for frame in 0..frames.len() {
        best_before.push(best);
        let Some(pitch) = frames.pitch(frame) else { continue };
        let step = best.score - price;
        let trust = frames.value(frame, Descriptor::PERIODICITY).powi(2);
        for (centre, share) in [(pitch, 1.0), (pitch + 12.0, OCTAVE_SHARE), (pitch - 12.0, OCTAVE_SHARE)] {
            let lowest = ((centre - REACH) * DIVISIONS) as usize + 1;
            let highest = ((centre + REACH) * DIVISIONS) as usize;
            for (level, path) in paths.iter_mut().enumerate().take(highest + 1).skip(lowest) {
                if path.score < step {
                    *path = Path { score: step, level, first: frame, last: frame };
                }
                let miss = (level as f32 / DIVISIONS - centre) / REACH;
                path.score += f64::from(trust * share * (1.0 - miss * miss));
                path.last = frame;
                if path.score > best.score {
                    best = *path;
                }
            }
        }
    }
    let steps = std::iter::successors(Some(best), |path| best_before.get(path.first).copied());
    let note = |path: Path| Note { frames: path.first..path.last + 1, pitch: path.level as f32 / DIVISIONS };
    let notes = steps.take_while(|path| path.score > 0.0).map(note);
    let mut notes: Vec<Note> = notes.filter(|note| note.is_clear(frames)).collect();
    notes.reverse();
    notes
}
