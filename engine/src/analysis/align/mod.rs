//! Finds each note of a score in a recording of one player (Simon et al., Audio Analogies, section 8).

mod cues;
mod follow;
#[cfg(test)]
mod tests;

use self::cues::Cues;
use self::follow::{Written, follow};
use super::Frames;
use super::cut::place::before_sharp_attack;
use crate::decode::{Audio, Note};
use crate::statistics::median;

/// Notes of the score that start within this many seconds are a chord, of which the player has the top note.
const CHORD: f64 = 0.02;

/// A note of the score, and when it sounds in the recording.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Aligned {
    /// As written.
    pub pitch: u8,
    /// Seconds. A note that was not played has no length, and lies where the next one starts.
    pub start: f64,
    pub end: f64,
    /// False for a wrong or missing note.
    pub as_written: bool,
    /// Its start and end as a unit, each just before an attack.
    pub(crate) cut: [f64; 2],
    /// Its measured pitch moved to the written octave, if it was measured in another.
    pub(crate) corrected: Option<f32>,
}

/// One answer for each of `notes`, which are in time order. None, if the recording has no pitched sound.
pub fn align(audio: &Audio, notes: &[Note]) -> Option<Vec<Aligned>> {
    align_frames(&Frames::of(audio), notes)
}

pub(crate) fn align_frames(frames: &Frames, notes: &[Note]) -> Option<Vec<Aligned>> {
    let cues = Cues::of(frames)?;
    let chords: Vec<&[Note]> = notes.chunk_by(|a, b| b.start - a.start < CHORD).collect();
    let line = top_line(&chords);
    let tries = cues.transpositions(&line).into_iter().map(|shift| (shift, follow(&cues, &line, shift)));
    let (shift, (_, starts)) = tries.min_by(|a, b| a.1.0.total_cmp(&b.1.0))?;

    let mut aligned = Vec::with_capacity(notes.len());
    let (mut next, mut next_edge) = (cues.sounding().end, Edge::after(frames, cues.sounding().end));
    for (index, ((chord, written), &start)) in chords.iter().zip(&line).zip(&starts).enumerate().rev() {
        let before = starts[..index].iter().rev().find_map(|&start| start);
        let span = start.map_or(next..next, |start| start..cues.end_of(start..next, written.pitch + shift));
        let as_written = cues.is_played(span.clone(), written.pitch + shift);
        let corrected = corrected_octave(frames, span.clone(), (written.pitch + shift) as f32).filter(|_| as_written);
        let end = if span.end == next { next_edge } else { Edge::after(frames, span.end).min(next_edge) };
        (next, next_edge) = (span.start, start.map_or(end, |start| Edge::of_attack(frames, start, before).min(end)));
        let (start, cut) = (next_edge.heard, [next_edge.cut, end.cut]);
        aligned.extend(chord.iter().rev().map(|note| Aligned {
            pitch: note.pitch,
            start,
            end: end.heard,
            as_written,
            cut,
            corrected,
        }));
    }
    aligned.reverse();
    Some(aligned)
}

/// A weak fundamental misleads a pitch tracker far more often than a player slips an octave.
fn corrected_octave(frames: &Frames, span: std::ops::Range<usize>, written: f32) -> Option<f32> {
    let heard = median(span.filter_map(|frame| frames.pitch(frame)))?;
    let corrected = heard - 12.0 * ((heard - written) / 12.0).round();
    (corrected != heard && (corrected - written).abs() < 1.0).then_some(corrected)
}

/// A boundary in seconds: when the new sound is first heard, and where to cut so that none of it lies before.
#[derive(Clone, Copy)]
struct Edge {
    heard: f64,
    cut: f64,
}

impl Edge {
    /// `frame` is the last before the new sound.
    fn after(frames: &Frames, frame: usize) -> Self {
        let heard = (frame + 1).min(frames.len()) as f64 * Frames::HOP;
        Self { heard, cut: (frame as f64 - 0.5).max(0.0) * Frames::HOP }
    }

    /// The same, moved to a sharp attack if there is one: frames are too coarse for a plucked or struck note.
    /// An attack that is nearer the start of the note `before` belongs to that one.
    fn of_attack(frames: &Frames, frame: usize, before: Option<usize>) -> Self {
        /// Frames in which the attack may peak. The pitch of a struck note can settle this long after it.
        const AHEAD: usize = 4;
        const BEHIND: usize = 8;
        let last = (frame + AHEAD).min(frames.len() - 1);
        let is_at_its_loudest = |peak: usize| frames.loudness((peak + 2).min(last)) >= frames.loudness(last);
        let first =
            frame.saturating_sub(BEHIND).max(before.map_or(0, |before| (before + AHEAD).midpoint(frame).min(frame)));
        let peaks = (first..=last).filter(|&peak| peak + 1 >= frame || is_at_its_loudest(peak));
        let peak =
            peaks.max_by(|&a, &b| frames.onset_strength(a).total_cmp(&frames.onset_strength(b))).unwrap_or(frame);
        let plain = Self::after(frames, frame);
        let Some(cut) = before_sharp_attack(frames, peak).map(|milliseconds| milliseconds as f64 / 1000.0) else {
            return plain;
        };
        Self { heard: if peak + 1 >= frame { plain.heard } else { cut + Frames::HOP }, cut }
    }

    fn min(self, other: Self) -> Self {
        Self { heard: self.heard.min(other.heard), cut: self.cut.min(other.cut) }
    }
}

fn top_line(chords: &[&[Note]]) -> Vec<Written> {
    let written = |(index, chord): (usize, &&[Note])| {
        let until = chords.get(index + 1).map_or(chord[0].end, |next| next[0].start);
        let pitch = chord.iter().map(|note| i32::from(note.pitch)).max().unwrap_or(0);
        Written { pitch, frames: ((until - chord[0].start).max(CHORD) / Frames::HOP) as f32 }
    };
    chords.iter().enumerate().map(written).collect()
}
