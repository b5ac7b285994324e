//! Collect: a patch and all its recordings in one portable folder.

use std::path::{Path, PathBuf};

use super::Patch;
use crate::corpus::{Collection, Progress};
use crate::decode::Error;

impl Patch {
    /// Makes `folder`, which must be new or empty, and returns the preset in it. If anything is missing or cannot be
    /// copied, or it is cancelled, nothing is left behind. It takes as long as the copying does.
    pub fn collect(&self, folder: &Path, progress: &Progress) -> Result<PathBuf, Error> {
        let (mut patch, mut collection) = (self.clone(), Collection::new(progress));
        collection.add_library(&mut patch.corpus)?;
        if patch.modes.score.has_audio() {
            patch.modes.score.audio = collection.add_file(&patch.modes.score.audio);
        }
        let text = patch.to_toml().map_err(|error| Error::new(folder, std::io::Error::other(error)))?;
        let stem: String = self.name.chars().filter(|&c| c.is_alphanumeric() || " -_".contains(c)).take(60).collect();
        let name = format!("{}.toml", Some(stem.trim()).filter(|stem| !stem.is_empty()).unwrap_or("patch"));
        collection.write(folder, &name, &text)?;
        Ok(folder.join(name))
    }
}
