//! Keeps pitched units in a scale.

use crate::control::Values;
use crate::control::params::swarm;
use crate::mode::scales::{CHROMATIC, DORIAN, MAJOR, MAJOR_PENTATONIC, MINOR, MINOR_PENTATONIC, WHOLE_TONE};

/// In the order of the parameter's choices, from `chromatic` to `whole tone`.
const SCALES: [u16; 7] = [CHROMATIC, MAJOR, MINOR, DORIAN, MAJOR_PENTATONIC, MINOR_PENTATONIC, WHOLE_TONE];

/// Where a state's sounds come from, which decides what `auto` does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Provenance {
    Generated,
    Recorded,
    Taught,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tuning {
    Off,
    /// It moves with a token's transposition.
    Scale(u16),
    /// It stays where the keys are.
    Chord(u16),
}

impl Tuning {
    pub fn of(values: &Values, provenance: Provenance, chord: u16) -> Self {
        match (values.index(swarm::TUNING), provenance) {
            (0, Provenance::Generated) => Self::Scale(MINOR_PENTATONIC),
            (0, Provenance::Taught) => Self::Scale(CHROMATIC),
            (0 | 1, _) => Self::Off,
            (choice, _) => match SCALES.get(choice - 2) {
                Some(&scale) => Self::Scale(scale),
                None if chord == 0 => Self::Scale(MINOR_PENTATONIC),
                None => Self::Chord(chord),
            },
        }
    }

    /// The pitch for a note of a token that is transposed by `shift`.
    pub fn pitch(self, note: f32, shift: f32) -> Option<f32> {
        match self {
            Self::Off => None,
            Self::Scale(classes) => Some(nearest(classes, note) + shift),
            Self::Chord(classes) => Some(nearest(classes, note + shift)),
        }
    }
}

/// Of two as near, the lower.
fn nearest(classes: u16, note: f32) -> f32 {
    let around = (-6..=6).map(|step| note.round() + step as f32);
    let members = around.filter(|pitch| classes >> pitch.rem_euclid(12.0) as u16 & 1 == 1);
    members.min_by(|a, b| (a - note).abs().total_cmp(&(b - note).abs())).unwrap_or(note)
}
