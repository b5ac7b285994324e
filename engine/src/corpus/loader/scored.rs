//! Cuts a recording into the notes of the MIDI file that lies beside it.

use super::part::Cut;
use super::plan::{Entry, Origin};
use super::sound::Sound;
use crate::analysis::{Aligned, Characteristic, Descriptor, Segment, align_frames};
use crate::corpus::Skipped;
use crate::corpus::scan::has_ending;
use crate::decode::read_midi;

/// The deviation of pitch, in semitones, given to a note whose octave is in doubt, so that others are preferred.
const DOUBT: f32 = 1.0;
/// With fewer of its notes played as written, the score is of something else.
const LEAST_SHARE_RIGHT: f64 = 0.6;

/// None unless it is to be cut into notes and has a score. A score that is of no use gets a warning.
pub(super) fn at_score(entry: &Entry, sound: &Sound, warnings: &mut Vec<Skipped>) -> Option<Vec<Cut>> {
    let (Origin::Disk(found), Segment::Note) = (&entry.origin, entry.segment) else { return None };
    let score = &found.companions.iter().find(|seen| has_ending(&seen.path, &["mid", "midi", "rmi"]))?.path;
    let unused = |why: String| Skipped { path: score.clone(), reason: format!("{why}, so the notes were transcribed") };
    let cuts = read_midi(score).map_err(|error| unused(error.cause.to_string())).and_then(|midi| {
        let mut notes = align_frames(&sound.frames, &midi.notes).unwrap_or_default();
        notes.dedup_by_key(|note| (note.start, note.end));
        let right = notes.iter().filter(|note| note.as_written).count();
        if right == 0 || (right as f64) < LEAST_SHARE_RIGHT * notes.len() as f64 {
            return Err(unused("it does not match the recording".into()));
        }
        let frame = |seconds: f64| (seconds * f64::from(sound.audio.rate())) as usize;
        let doubtful =
            |pitch| vec![(Descriptor::PITCH, pitch), (Descriptor::PITCH.with(Characteristic::Deviation), DOUBT)];
        let cut = |note: &Aligned| Cut {
            values: note.corrected.map(doubtful).unwrap_or_default(),
            ..Cut::new(frame(note.cut[0])..frame(note.cut[1]).min(sound.audio.frames()))
        };
        Ok(notes.iter().map(cut).filter(|cut| !cut.frames.is_empty()).collect())
    });
    cuts.map_err(|unused| warnings.push(unused)).ok()
}
