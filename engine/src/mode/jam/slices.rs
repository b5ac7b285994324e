//! Cuts a beat at its attacks. Moving the slices fits it to any tempo, and leaves pitch and attacks alone.

use std::ops::Range;

use arrayvec::ArrayVec;

use crate::analysis::{Beat, Drum, Rhythm, Stroke};
use crate::corpus::{Corpus, UnitId};
use crate::mode::dynamics::{LEVEL, gain_between};

/// Every source's strong hits are brought to this level, in dB, which leaves room for their peaks.
const HIT_DB: f32 = -14.0;
/// Seconds. Cuts are placed to the millisecond, so this near a beat is on it.
const TOLERANCE: f64 = 0.0015;

/// A stroke this many dB below the strong hits is a ghost note.
const GHOST_DB: f32 = -10.0;

/// How a slice is fitted to its span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fit {
    /// Its decay is stretched if it is too short.
    Stretched,
    Natural,
    /// It is stretched as it fades out, in the room of strokes that were left out.
    Fading,
    /// It sounds on top of the slice before it, which goes on.
    Overlaid,
}

/// One stroke and its decay.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Slice {
    pub unit: UnitId,
    pub frames: Range<usize>,
    /// The part of the beat it fills. An early hit starts below 0.
    pub span: Range<f64>,
    pub gain: f32,
    pub fit: Fit,
    /// What was struck, with its level beside the strong hits. None if it is only a decay, or is not drums.
    pub stroke: Option<Stroke>,
}

impl Slice {
    pub fn level(&self) -> f32 {
        self.stroke.map_or(0.0, |stroke| stroke.level)
    }

    /// Whether it keeps time or is a ghost note, and so can be left out with the groove intact.
    pub fn is_light(&self) -> bool {
        self.stroke.is_some_and(|stroke| matches!(stroke.drum, Drum::Hat | Drum::OpenHat) || stroke.level < GHOST_DB)
    }
}

pub(super) const MOST_SLICES: usize = 32;
pub(super) type Slices = ArrayVec<Slice, MOST_SLICES>;

/// The slices always cover the whole beat, so beats of different grooves join with no hole.
pub(super) fn of_beat(corpus: &Corpus, unit: UnitId, beat: &Beat) -> Slices {
    let (file, frames) = (corpus.file_of(unit), &corpus.unit(unit).frames);
    let rate = f64::from(file.audio.rate());
    // Where a cut would be for a hit exactly on this beat, and on the next. A moved marker moves its beat.
    let line = |time: f64, found: usize, moved: usize| (time - Rhythm::LEAD) * rate + moved as f64 - found as f64;
    let from = line(beat.time, beat.frames.start, frames.start);
    let to = line(beat.time + beat.length, beat.frames.end, frames.end).max(from + 1.0);
    let is_late = |frame: usize, line: f64| frame as f64 > line + TOLERANCE * rate;
    let start = if is_late(frames.start, from) { from as usize } else { frames.start };
    let is_cut_short = is_late(frames.end, to) && frames.end < file.audio.frames();
    let end = if is_cut_short { to as usize } else { frames.end };

    let cuts = &file.rhythm.cuts;
    let inner = cuts[cuts.partition_point(|&cut| cut <= frames.start)..].iter().copied();
    let mut edges: ArrayVec<usize, { MOST_SLICES + 1 }> = ArrayVec::new();
    edges.extend([start, frames.start].into_iter().chain(inner.take_while(|&cut| cut < end)).take(MOST_SLICES));
    edges.push(end);
    let gain = gain_between(beat.level, HIT_DB);
    let share = |frame: usize| (frame as f64 - from) / (to - from);
    let slice = |&[first, last]: &[usize; 2]| {
        let is_early = last == end && (last as f64) < to - TOLERANCE * rate;
        let span = share(first)..if is_early { 1.0 } else { share(last) };
        // The first stroke is the beat's own, though its marker may have been moved.
        let struck = cuts.binary_search(if first == frames.start { &beat.frames.start } else { &first });
        let stroke = struck.ok().and_then(|index| *file.rhythm.strokes.get(index)?).filter(|_| beat.is_drums);
        let stroke = stroke.map(|stroke| Stroke { level: stroke.level - beat.level, ..stroke });
        (first < last).then_some(Slice { unit, frames: first..last, span, gain, fit: Fit::Stretched, stroke })
    };
    edges.array_windows().filter_map(slice).collect()
}

/// A unit that is no beat is one stroke.
pub(super) fn of_hit(corpus: &Corpus, unit: UnitId) -> Slices {
    let gain = gain_between(corpus.value(unit, LEVEL), HIT_DB);
    let frames = corpus.unit(unit).frames.clone();
    [Slice { unit, frames, span: 0.0..1.0, gain, fit: Fit::Natural, stroke: None }].into_iter().collect()
}

/// Moves the second half of a straight beat into its last third, which fits it to a dotted beat.
pub(super) fn swing(slices: &mut Slices) {
    let swung = |share: f64| share + (share.min(1.0 - share) / 3.0).max(0.0);
    slices.iter_mut().for_each(|slice| slice.span = swung(slice.span.start)..swung(slice.span.end));
}
