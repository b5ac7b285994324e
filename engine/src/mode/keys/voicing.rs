//! Poly, mono and legato: which key sounds, and where it glides from.

use crate::control::Note;
use crate::control::params::keys;
use crate::mode::Stage;
use crate::voice::{TICK, Tag};

/// The `voicing` parameter's choices.
const POLY: usize = 0;
const LEGATO: usize = 2;
/// In seconds: how fast a note makes way for the next.
const HANDOVER: f32 = 0.012;

/// How a note begins.
pub(super) enum Onset {
    /// With its attack, so many semitones from its key.
    Strike { glide: f32 },
    /// In the voice of this other note.
    Slur { from: Tag },
}

#[derive(Clone, Copy, Default)]
pub(super) struct Voicing {
    /// The note that last began to sound, and its key.
    last: Option<(Tag, u8)>,
    /// That of the latest key to go down.
    newest: Tag,
}

impl Voicing {
    /// Only notes that `have_pitch` glide or are slurred.
    pub fn begin(&mut self, stage: &mut Stage, note: &Note, have_pitch: bool) -> Onset {
        self.newest = note.tag;
        let overlaps = self.last.is_some_and(|(last, _)| stage.keyboard.notes().iter().any(|held| held.tag == last));
        self.take_over(stage, note, overlaps, have_pitch)
    }

    /// A note has ended. Gives the key that sounds again in its place, if one is still down.
    pub fn end(&mut self, stage: &mut Stage, note: &Note, have_pitch: bool) -> Option<(Note, Onset)> {
        let was_alone =
            stage.values.index(keys::VOICING) != POLY && self.last.is_some_and(|(last, _)| last == note.tag);
        let latest = *stage.keyboard.notes().iter().rfind(|held| held.down)?;
        // A key struck again under the pedal ends its old note just before its new one begins.
        (was_alone && latest.tag.0 <= self.newest.0).then(|| (latest, self.take_over(stage, &latest, true, have_pitch)))
    }

    fn take_over(&mut self, stage: &mut Stage, note: &Note, overlaps: bool, have_pitch: bool) -> Onset {
        let voicing = stage.values.index(keys::VOICING);
        let Some((last, key)) = self.last.replace((note.tag, note.key)) else { return Onset::Strike { glide: 0.0 } };
        let sounding = stage.voices.key_of(last);
        if voicing == LEGATO && overlaps && have_pitch && sounding.is_some() {
            return Onset::Slur { from: last };
        }
        if voicing != POLY {
            stage.voices.release(last, stage.clock.now + TICK as u64, HANDOVER);
        }
        let glides = have_pitch && stage.values.get(keys::GLIDE) > 0.0 && (voicing != LEGATO || overlaps);
        Onset::Strike { glide: if glides { sounding.unwrap_or(key.into()) - f32::from(note.key) } else { 0.0 } }
    }

    /// Nothing glides from a note that was played before the song jumped.
    pub fn locate(&mut self, stage: &Stage) {
        self.last = self.last.filter(|(last, _)| stage.keyboard.notes().iter().any(|held| held.tag == *last));
    }
}
