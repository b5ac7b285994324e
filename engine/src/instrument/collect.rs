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
        let name = format!("{}.toml", self.file_stem());
        collection.write(folder, &name, &text)?;
        Ok(folder.join(name))
    }

    /// A folder inside `parent`, named after the patch, that is not there yet.
    #[doc(hidden)]
    pub fn new_folder_in(&self, parent: &Path) -> PathBuf {
        let stem = self.file_stem();
        let names = std::iter::once(stem.clone()).chain((2..).map(|number| format!("{stem} {number}")));
        names.map(|name| parent.join(name)).find(|folder| !folder.exists()).unwrap_or_default()
    }

    /// The name without what some file system forbids.
    fn file_stem(&self) -> String {
        let stem: String = self.name.chars().filter(|&c| c.is_alphanumeric() || " -_".contains(c)).take(60).collect();
        Some(stem.trim()).filter(|stem| !stem.is_empty()).unwrap_or("Patch").to_owned()
    }
}
