//! Cuts a recording into units. Times here are milliseconds, the steps of the frames' envelopes.

mod auto;
mod candidates;
mod detector;
mod notes;
mod offset;
mod one_shot;
mod onsets;
pub(super) mod place;
mod single_note;
mod sounds;

use std::ops::Range;

use super::{Cutting, Edition, Frames, Segment};
use crate::decode::Audio;
use notes::Note;
use onsets::{Finder, Onset};
use sounds::Sounds;

/// No cut makes a unit shorter than this.
pub(super) const SHORTEST: usize = 30;

/// The units of a recording, in order, as ranges of its samples. Beats and markers are found elsewhere; asked for
/// those, this gives onsets.
pub(crate) fn cut(
    audio: &Audio,
    frames: &Frames,
    segment: Segment,
    cutting: &Cutting,
    edition: Edition,
) -> Vec<Range<usize>> {
    let spans = cut_frames(frames, segment, cutting, edition);
    let mut units: Vec<_> = spans.into_iter().map(|span| in_samples(span, audio)).collect();
    units.retain(|span| !span.is_empty());
    if edition != Edition::First && segment != Segment::Whole {
        offset::drop_steps(audio, frames, &mut units);
    }
    units
}

/// The one unit of a recording whose name is that of a note, unless it is clearly more than that.
pub(crate) fn cut_named_note(audio: &Audio, frames: &Frames, cutting: &Cutting) -> Option<Range<usize>> {
    let (sounds, onsets) = (Sounds::of(frames, cutting.silence), onsets(frames, cutting.sensitivity, Edition::Second));
    single_note::span(frames, &sounds, &onsets, true)
        .map(|span| in_samples(span, audio))
        .filter(|span| !span.is_empty())
}

fn in_samples(span: Range<usize>, audio: &Audio) -> Range<usize> {
    let sample = |at: usize| ((at as u64 * u64::from(audio.rate())).div_ceil(1000) as usize).min(audio.frames());
    sample(span.start)..sample(span.end)
}

/// What [`cut`] gives, in milliseconds.
pub(super) fn cut_frames(frames: &Frames, segment: Segment, cutting: &Cutting, edition: Edition) -> Vec<Range<usize>> {
    let sounds = Sounds::of(frames, cutting.silence);
    match segment {
        _ if sounds.spans.is_empty() => Vec::new(),
        Segment::Whole => std::iter::once(0..frames.milliseconds()).collect(),
        Segment::Grain => grains(frames, &sounds, cutting.grain),
        Segment::Silence => sounds.spans,
        Segment::Note => split(frames, &sounds, &note_onsets(frames, cutting.sensitivity)),
        Segment::Auto => auto::units(frames, &sounds, &onsets(frames, cutting.sensitivity, edition), edition),
        _ => split(frames, &sounds, &onsets(frames, cutting.sensitivity, edition)),
    }
}

/// The candidate onsets, at the usual sensitivity.
pub(super) fn candidates(frames: &Frames) -> candidates::Candidates<'_> {
    candidates::Candidates::new(frames, &notes::notes(frames, Cutting::default().sensitivity))
}

fn grains(frames: &Frames, sounds: &Sounds, seconds: f32) -> Vec<Range<usize>> {
    let end = frames.milliseconds();
    let length = ((seconds * 1000.0).round() as usize).max(10).min(end);
    // A remainder too short to be a unit stays with the last grain.
    let count = (end + length - SHORTEST.min(length)) / length;
    let grain = |i: usize| i * length..if i + 1 == count { end } else { (i + 1) * length };
    (0..count).map(grain).filter(|grain| sounds.heard_in(frames, grain.clone())).collect()
}

fn onsets(frames: &Frames, sensitivity: f32, edition: Edition) -> Vec<Onset> {
    let notes = notes::notes(frames, sensitivity);
    match edition {
        Edition::First => {
            let finder = Finder::new(frames, sensitivity);
            finder.onsets(&finder.steps(&notes))
        }
        Edition::Second => detector::onsets(frames, &notes, sensitivity),
    }
}

/// Every note starts a unit, solo or not, so that each unit has one pitch.
fn note_onsets(frames: &Frames, sensitivity: f32) -> Vec<Onset> {
    let notes = notes::notes(frames, sensitivity);
    let first = notes.first().map(|note| note.frames.start);
    let rest = notes.array_windows().map(|[before, note]: &[Note; 2]| note.start_after(before));
    Finder::new(frames, sensitivity).onsets(&first.into_iter().chain(rest).collect::<Vec<_>>())
}

/// Splits each sound at the onsets inside it.
fn split(frames: &Frames, sounds: &Sounds, onsets: &[Onset]) -> Vec<Range<usize>> {
    let mut units = Vec::new();
    for span in &sounds.spans {
        let mut start = span.start;
        let inside = &onsets[onsets.partition_point(|onset| onset.cut < span.start)..];
        for cut in inside.iter().map(|onset| onset.cut).take_while(|&cut| cut + SHORTEST <= span.end) {
            if start == span.start && sounds::is_lead_in(frames, start..cut) {
                start = cut;
            } else if cut >= start + SHORTEST {
                units.push(start..cut);
                start = cut;
            }
        }
        if start > span.start || !sounds::is_lead_in(frames, span.clone()) {
            units.push(start..span.end);
        }
    }
    units
}
