//! Gives each unit its kind: by ear, then by the names round it, and last by the musician's word.

use std::path::Path;
use std::sync::Arc;

use super::part::Part;
use super::sound::Sound;
use crate::analysis::{Hint, Profile};
use crate::corpus::library::EditIndex;
use crate::corpus::{Library, Unit};

/// By ear and by name.
pub(super) fn of_units(path: &Path, sound: &Sound, units: &[Unit]) -> Vec<Profile> {
    let of_file = Hint::of_path(path, units.len() == 1);
    let seconds = |frame: usize| frame as f64 / f64::from(sound.audio.rate());
    let profile = |unit: &Unit| {
        let mut profile = Profile::of(&sound.frames, seconds(unit.frames.start)..seconds(unit.frames.end));
        let of_label = unit.label.as_deref().and_then(Hint::of_label);
        of_label.as_ref().or(of_file.as_ref()).inspect(|hint| profile.heed(hint));
        profile
    };
    units.iter().map(profile).collect()
}

/// Those of all the parts, with the musician's corrections.
pub(super) fn corrected(parts: &[Arc<Part>], library: &Library) -> Vec<Profile> {
    let index = EditIndex::new(library, parts.iter().map(|part| part.file.content));
    let mut profiles = Vec::with_capacity(parts.iter().map(|part| part.units.len()).sum());
    for part in parts {
        let first = profiles.len();
        profiles.extend_from_slice(&part.profiles);
        if let Some(place) = index.find(&part.file) {
            for (profile, unit) in profiles[first..].iter_mut().zip(&part.units) {
                library.edits[place].kind_of(unit).inspect(|&kind| profile.correct(kind));
            }
        }
    }
    profiles
}
