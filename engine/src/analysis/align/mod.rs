//! Finds each note of a score in a recording of one player (Simon et al., Audio Analogies, section 8).

mod cues;
mod follow;
#[cfg(test)]
mod tests;

use self::cues::Cues;
use self::follow::{Written, follow};
use super::Frames;
use crate::decode::{Audio, Note};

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
    let mut next = cues.sounding().end;
    for ((chord, written), start) in chords.iter().zip(&line).zip(starts).rev() {
        let span = start.map_or(next..next, |start| start..cues.end_of(start..next, written.pitch + shift));
        let as_written = cues.is_played(span.clone(), written.pitch + shift);
        next = span.start;
        // A start is the last frame before the new sound, which is first heard in the one after.
        let [start, end] = [span.start, span.end].map(|frame| (frame + 1).min(frames.len()) as f64 * Frames::HOP);
        aligned.extend(chord.iter().rev().map(|note| Aligned { pitch: note.pitch, start, end, as_written }));
    }
    aligned.reverse();
    Some(aligned)
}

fn top_line(chords: &[&[Note]]) -> Vec<Written> {
    let written = |(index, chord): (usize, &&[Note])| {
        let until = chords.get(index + 1).map_or(chord[0].end, |next| next[0].start);
        let pitch = chord.iter().map(|note| i32::from(note.pitch)).max().unwrap_or(0);
        Written { pitch, frames: ((until - chord[0].start).max(CHORD) / Frames::HOP) as f32 }
    };
    chords.iter().enumerate().map(written).collect()
}
