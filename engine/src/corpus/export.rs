//! Units as WAV files.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;

use super::{Corpus, Progress, UnitId};
use crate::decode::{Cause, Error, Sample, portable_name, unused_path};

/// In seconds, where a unit was cut out of a longer recording. Cuts fall at least the first of these before an attack.
const FADES: [f32; 2] = [0.002, 0.005];

#[doc(hidden)]
impl Corpus {
    /// Its file's name without the ending, then its label or, if the file has several, its number.
    pub fn name_of(&self, id: UnitId) -> String {
        let (unit, stem) = (self.unit(id), self.file_of(id).path.file_stem().unwrap_or_default().to_string_lossy());
        let mut siblings = self.units_of(unit.file);
        match (&unit.label, siblings.len(), siblings.next()) {
            (Some(label), ..) => format!("{stem} {label}"),
            (None, 2.., Some(first)) => format!("{stem} #{}", id.0 - first.0 + 1),
            _ => stem.into_owned(),
        }
    }

    /// The unit at its own rate and level.
    pub fn sample_of(&self, id: UnitId) -> Sample {
        let (audio, frames) = (&self.file_of(id).audio, &self.unit(id).frames);
        let mut sample = Sample::of(audio, frames.clone());
        let is_cut = [frames.start > 0, frames.end < audio.frames()];
        sample.fade([0, 1].map(|end| if is_cut[end] { FADES[end] } else { 0.0 }));
        sample
    }

    /// Writes each unit into the folder, under a name that is not taken.
    pub fn export(&self, units: &[UnitId], folder: &Path, progress: &Progress) -> Result<Vec<PathBuf>, Error> {
        progress.total.store(units.len(), Relaxed);
        let write = |&id: &UnitId| {
            if progress.cancelled.load(Relaxed) {
                return Err(Error::new(folder, Cause::Cancelled));
            }
            let path = unused_path(folder, &portable_name(&self.name_of(id)), ".wav");
            self.sample_of(id).write(&path)?;
            progress.done.fetch_add(1, Relaxed);
            Ok(path)
        };
        units.iter().map(write).collect()
    }
}
