//! What a recording says about its notes: the pitch in each frame, and the places where a note might start.

use std::f32::consts::TAU;
use std::ops::Range;

use super::follow::Written;
use crate::analysis::{Frames, PitchProfile};
use crate::statistics::nth_smallest;

/// Sound this many dB below the loudest within half a second, or below the take's loud parts, counts as a rest.
const BELOW_NEIGHBOURS: f32 = 25.0;
const BELOW_TAKE: f32 = 35.0;
const NEIGHBOURHOOD: usize = 50;
/// Frames over which a rise in level is measured, and on each side of a dip.
const RISE: usize = 5;
const DIP: usize = 8;
/// What a dB of rise, of dip and of spectral flux adds to the sign of a new note. A change of pitch adds 1.
const WEIGHTS: [f32; 3] = [0.1, 0.05, 0.1];
/// Weaker signs are not worth trying.
const FAINTEST: f32 = 0.08;
/// A note has pitch in at least this many of its first ten frames.
const VOICED_FRAMES: usize = 3;
/// Semitones of vibrato and intonation that cost nothing, and the distance at which a frame is wholly wrong.
const IN_TUNE: f32 = 0.3;
const WRONG: f32 = 0.8;
/// How wrong the right note in another octave is: pitch trackers make that slip.
const OCTAVE_SLIP: f32 = 0.3;
const MAX_TRANSPOSITION: i32 = 48;

/// A frame at which a note might start.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cue {
    pub frame: usize,
    /// About 1 for a plain start.
    pub strength: f32,
}

pub(super) struct Cues {
    /// Corrected for the player's tuning; none in rests and noise.
    pub pitches: Vec<Option<f32>>,
    pub starts: Vec<Cue>,
    sounding: Range<usize>,
}

/// From 0, for a frame with the written pitch, to 1.
pub(super) fn mismatch(heard: f32, written: i32) -> f32 {
    let (within_octave, other_octave) = interval(heard - written as f32);
    ((within_octave - IN_TUNE) / (WRONG - IN_TUNE)).clamp(if other_octave { OCTAVE_SLIP } else { 0.0 }, 1.0)
}

/// The distance to the nearest octave, and whether that is another one.
fn interval(semitones: f32) -> (f32, bool) {
    ((semitones - 12.0 * (semitones / 12.0).round()).abs(), semitones.abs() > 6.0)
}

fn highest(values: &[f32]) -> f32 {
    values.iter().copied().fold(f32::MIN, f32::max)
}

fn around<T>(values: &[T], index: usize, before: usize, after: usize) -> &[T] {
    &values[index.saturating_sub(before)..(index + after + 1).min(values.len())]
}

impl Cues {
    pub fn of(frames: &Frames) -> Option<Self> {
        let mut levels: Vec<f32> = (0..frames.len()).map(|frame| frames.loudness(frame)).collect();
        let mut pitched: Vec<f32> = (0..frames.len()).filter_map(|i| frames.pitch(i).map(|_| levels[i])).collect();
        let rank = pitched.len().checked_sub(1)? * 19 / 20;
        let loud = nth_smallest(&mut pitched, rank);
        let nearby = |frame| highest(around(&levels, frame, NEIGHBOURHOOD, NEIGHBOURHOOD));
        let floors: Vec<f32> =
            (0..frames.len()).map(|frame| (nearby(frame) - BELOW_NEIGHBOURS).max(loud - BELOW_TAKE)).collect();
        let mut pitches: Vec<_> =
            (0..frames.len()).map(|i| frames.pitch(i).filter(|_| levels[i] > floors[i])).collect();
        levels.iter_mut().zip(&floors).for_each(|(level, floor)| *level = level.max(*floor));
        retune(&mut pitches);

        let sounding = pitches.iter().position(Option::is_some)?..pitches.iter().rposition(Option::is_some)? + 1;
        let signs: Vec<f32> = (0..frames.len()).map(|frame| sign(frames, &levels, &pitches, frame)).collect();
        let is_cue = |&frame: &usize| {
            // A recording may begin in the middle of its first note.
            frame == 0
                || signs[frame] >= highest(around(&signs, frame, 2, 2)).max(FAINTEST)
                    && around(&pitches, frame, 0, 9).iter().flatten().count() >= VOICED_FRAMES
        };
        let starts = (0..frames.len()).filter(is_cue).map(|frame| Cue { frame, strength: signs[frame] });
        let starts = starts.filter(|cue| cue.frame > 0 || sounding.start < RISE).collect();
        Some(Self { pitches, starts, sounding })
    }

    /// From the first pitched frame to the last.
    pub fn sounding(&self) -> Range<usize> {
        self.sounding.clone()
    }

    /// The semitones from score to recording that are worth trying: the best octave, and any better interval.
    pub fn transpositions(&self, line: &[Written]) -> Vec<i32> {
        let heard = PitchProfile::of(self.pitches.iter().flatten().map(|&pitch| (pitch, 1.0)));
        let written = PitchProfile::of(line.iter().map(|note| (note.pitch as f32, note.frames)));
        let best = |step| written.best_shift(&heard, (-MAX_TRANSPOSITION..=MAX_TRANSPOSITION).step_by(step));
        let mut shifts = vec![best(12), best(1)];
        shifts.dedup();
        shifts
    }

    /// Whether a good part of what sounds in `span` has this pitch.
    pub fn is_played(&self, span: Range<usize>, pitch: i32) -> bool {
        let heard = self.pitches[span].iter().flatten();
        3 * heard.clone().filter(|&&heard| mismatch(heard, pitch) < 1.0).count() > heard.count()
    }

    /// Where the note that starts `span` stops sounding, before a rest or a note that is not in the score.
    pub fn end_of(&self, span: Range<usize>, pitch: i32) -> usize {
        let is_wrong = !self.is_played(span.clone(), pitch);
        let belongs = |heard: f32| is_wrong || mismatch(heard, pitch) < 1.0;
        let last = self.pitches[span.clone()].iter().rposition(|heard| heard.is_some_and(belongs));
        // A gap as brief as a rise is the transition, and no rest.
        last.map(|last| span.start + last + 1).filter(|end| end + RISE < span.end).unwrap_or(span.end)
    }
}

/// Moves the pitches so that on average they lie on semitones.
fn retune(pitches: &mut [Option<f32>]) {
    let turns = pitches.iter().flatten().map(|pitch| (TAU * pitch.fract()).sin_cos());
    let (sin, cos) = turns.fold((0.0, 0.0), |(sines, cosines), (sin, cos)| (sines + sin, cosines + cos));
    let tuning = f32::atan2(sin, cos) / TAU;
    pitches.iter_mut().flatten().for_each(|pitch| *pitch -= tuning);
}

/// How much it looks as though a note starts just after `frame`.
fn sign(frames: &Frames, levels: &[f32], pitches: &[Option<f32>], frame: usize) -> f32 {
    let (level, last) = (levels[frame], levels.len() - 1);
    // Less what has risen already, so that it peaks at the foot of the slope.
    let rise = (levels[(frame + RISE).min(last)] - level) - (level - levels[frame.saturating_sub(2)]).max(0.0);
    let dip = highest(around(levels, frame, DIP, 0)).min(highest(around(levels, frame, 0, DIP))) - level;
    let flux = frames.onset_strength((frame + 1).min(last));
    let step = |reach: usize| Some(pitches[(frame + reach).min(last)]? - pitches[frame.checked_sub(reach + 1)?]?);
    let change = (0..3).filter_map(step).map(interval).map(|(within_octave, other_octave)| {
        (within_octave / 1.5 + if other_octave { OCTAVE_SLIP } else { 0.0 }).min(1.0) / 3.0
    });
    change.sum::<f32>() + WEIGHTS[0] * rise.max(0.0) + WEIGHTS[1] * dip + WEIGHTS[2] * flux.max(0.0)
}
