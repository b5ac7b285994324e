//! What a patch keeps for Score mode. The notes are in it whole, so a project needs no MIDI file.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::import;
use crate::control::params::keys;
use crate::control::{Keyboard, Note, Values};
use crate::corpus::stored_path;
use crate::decode::{Cause, Error, Midi, Tempo, read_midi_leniently};

const TEMPOS: std::ops::RangeInclusive<f64> = 1.0..=2000.0;
/// Over a week at the usual tempo.
const BEATS: std::ops::RangeInclusive<f64> = 0.0..=2e6;

/// Start and length in quarter notes, key, and velocity from 1 to 127.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ScoreNote(pub f64, pub f64, pub u8, pub u8);

impl ScoreNote {
    pub(crate) fn new(start: f64, end: f64, key: u8, velocity: u8) -> Self {
        Self(tidy(start), tidy(end - start), key, velocity)
    }
}

/// A note's index, a beat, and how the note is bent from then on: by so many semitones, where the file or the
/// controller states its range, and by this share of `bend_range`, where it does not.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bend(pub usize, pub f64, pub f64, pub f64);

impl Bend {
    pub(super) fn new(note: usize, beat: f64, [semitones, share]: [f32; 2]) -> Self {
        Self(note, tidy(beat), tidy(semitones.into()), tidy(share.into()))
    }

    /// The semitones and the share of a note that is held.
    pub(super) fn parts(keyboard: &Keyboard, note: &Note, mut values: Values) -> [f32; 2] {
        let [stated, with_share] = [0.0, 1.0].map(|range| {
            values.set(keys::BEND_RANGE, range);
            keyboard.expression(note, &values).bend
        });
        [stated, with_share - stated]
    }
}

/// Rounded, so that it is short as text.
fn tidy(number: f64) -> f64 {
    (number * 1e6).round() / 1e6
}

/// What Score mode performs. The `score_target` parameter says which part counts.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Score {
    /// Where the notes came from, for the editor to show.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// Beats and the tempo from each on. Units are chosen for this tempo; they are played at the song's.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tempos: Vec<[f64; 2]>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<ScoreNote>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub bends: Vec<Bend>,
    #[serde(with = "stored_path", skip_serializing_if = "is_unset")]
    pub audio: PathBuf,
    /// Labels of the corpus, with spaces between.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub phonemes: String,
    /// The pitch of speech: places from 0 to 1 through the phonemes, each with a MIDI pitch.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub curve: Vec<[f32; 2]>,
}

fn is_unset(path: &Path) -> bool {
    path.as_os_str().is_empty()
}

impl Score {
    pub(crate) const MOST_NOTES: usize = 50_000;
    pub(super) const MOST_BENDS: usize = 200_000;

    pub fn has_audio(&self) -> bool {
        !is_unset(&self.audio)
    }

    /// Takes the notes, bends and tempos of a MIDI file, or changes nothing. [`read_midi_leniently`] tells of damage.
    pub fn load_midi(&mut self, path: &Path) -> Result<(), Error> {
        let (mut midi, _) = read_midi_leniently(path)?;
        midi.remove_drums();
        let Midi { notes, tempos, .. } = &midi;
        if notes.is_empty() {
            return Err(Error::new(path, Cause::Not("a score: it has no notes")));
        }
        if notes.len() > Self::MOST_NOTES {
            let limit = format!("it has {} notes, and a score can have {}", notes.len(), Self::MOST_NOTES);
            return Err(Error::new(path, Cause::Limit(limit)));
        }
        self.name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        self.tempos = tempos.iter().map(|tempo| [tempo.beats, tempo.bpm]).collect();
        (self.notes, self.bends) = import::notes_and_bends(&midi);
        Ok(())
    }

    /// The notes that can be played, each with its bends. Both are in time order.
    pub(super) fn playable_notes(&self) -> Vec<(ScoreNote, Vec<Bend>)> {
        let mut notes: Vec<_> = self.notes.iter().take(Self::MOST_NOTES).map(|&note| (note, Vec::new())).collect();
        let mut bends: Vec<Bend> = self.bends.iter().copied().take(Self::MOST_BENDS).collect();
        bends.sort_by(|a, b| a.1.total_cmp(&b.1));
        for bend in bends {
            notes.get_mut(bend.0).into_iter().for_each(|(_, own)| own.push(bend));
        }
        notes.retain(|(note, _)| BEATS.contains(&note.0) && BEATS.contains(&note.1) && note.2 < 128);
        notes.sort_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then(b.2.cmp(&a.2)));
        notes
    }

    /// The score's own tempos, as a MIDI file with no events.
    pub(super) fn timing(&self) -> Midi {
        let mut midi = Midi::default();
        for &[beats, bpm] in &self.tempos {
            if midi.tempos.last().is_some_and(|last| beats >= last.beats) && TEMPOS.contains(&bpm) {
                let seconds = midi.seconds_at(beats);
                midi.tempos.pop_if(|last| last.beats == beats);
                midi.tempos.push(Tempo { seconds, beats, bpm });
            }
        }
        midi
    }
}
