//! How far a grain is transposed.

use super::Trigger;
use crate::chance::Chance;
use crate::control::Values;
use crate::control::params::map;
use crate::mode::Stage;
use crate::mode::scales::{
    CHROMATIC, DORIAN, FIFTHS, MAJOR, MAJOR_PENTATONIC, MINOR, MINOR_PENTATONIC, OCTAVES, WHOLE_TONE,
};

/// In the order of the `grain_scale` parameter's choices.
const SCALES: [u16; 9] =
    [MAJOR_PENTATONIC, MINOR_PENTATONIC, MAJOR, MINOR, DORIAN, WHOLE_TONE, FIFTHS, OCTAVES, CHROMATIC];

/// In the order of the `grain_tuning` parameter's choices, after `auto`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tuning {
    Recorded,
    Exact,
    Scale,
    Chord,
    Keys,
}

impl Tuning {
    /// What `grain_tuning` comes to, given whether keys are held.
    pub fn of(values: &Values, held: bool) -> Self {
        let auto = match Trigger::of(values) {
            trigger if trigger.is_joined() || trigger == Trigger::Drumbox => Self::Recorded,
            _ if held => Self::Chord,
            _ => Self::Scale,
        };
        [auto, Self::Recorded, Self::Exact, Self::Scale, Self::Chord, Self::Keys][values.index(map::TUNING)]
    }
}

/// In semitones, for a unit with this pitch. The spread comes before a scale or chord, so it stays within them.
pub(super) fn transposition(stage: &Stage, values: &Values, pitch: Option<f32>, chance: &mut Chance) -> f32 {
    let (notes, root) = (stage.keyboard.notes(), values.get(map::PITCH));
    let shift = values.get(map::TRANSPOSE) + values.get(map::PITCH_SPREAD) * chance.bipolar();
    let note = notes.get(chance.below(notes.len()));
    let bend = note.map_or(0.0, |note| stage.keyboard.expression(note, values).bend);
    let key = note.map_or(root, |note| note.key.into());
    let scale = SCALES[values.index(map::SCALE)];
    let tuned = match (Tuning::of(values, note.is_some()), pitch) {
        // A sound with no pitch follows the keys as on a sampler.
        (Tuning::Keys, pitch) => key - pitch.unwrap_or(root) + shift,
        (Tuning::Recorded, _) | (_, None) => shift,
        (Tuning::Exact, Some(pitch)) => root - pitch + shift,
        (Tuning::Chord, Some(pitch)) if stage.keyboard.chord() != 0 => {
            nearest(pitch + shift, 0.0, stage.keyboard.chord()) - pitch
        }
        (Tuning::Scale | Tuning::Chord, Some(pitch)) => nearest(pitch + shift, root, scale) - pitch,
    };
    tuned + bend
}

/// The nearest pitch that lies one of the intervals in `degrees` above `root`, in any octave.
/// Of two as near, the smaller interval.
fn nearest(pitch: f32, root: f32, degrees: u16) -> f32 {
    let ways = (0..12u8).filter(|degree| degrees >> degree & 1 == 1);
    let ways = ways.map(|degree| (root + f32::from(degree) - pitch + 6.0).rem_euclid(12.0) - 6.0);
    pitch + ways.min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0)
}
