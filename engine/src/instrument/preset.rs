//! Presets: the factory's, which are built in, and the musician's own files.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use super::Patch;
use crate::control::params;
use crate::corpus::{anchored, data_folder};
use crate::decode::{Cause, Error, read_text, write_atomically};

const FACTORY_TEXTS: &[&str] = include!(concat!(env!("OUT_DIR"), "/presets.rs"));

impl Patch {
    /// By mode, then name.
    pub fn factory() -> &'static [Self] {
        static FACTORY: LazyLock<Vec<Patch>> = LazyLock::new(|| {
            let mut presets: Vec<_> = FACTORY_TEXTS.iter().filter_map(|text| Patch::from_toml(text).ok()).collect();
            presets.sort_by_key(|preset| (preset.params.index(params::MODE), preset.name.clone()));
            presets
        });
        &FACTORY
    }

    /// The factory preset with this name. Letter case, spaces and hyphens do not matter.
    pub fn factory_named(name: &str) -> Option<&'static Self> {
        let plain = |name: &str| name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
        Self::factory().iter().find(|preset| plain(&preset.name) == plain(name))
    }

    /// Where the musician's own presets are kept: in the user's data folder, or in `BOWERBIRD_CONFIG`.
    pub fn user_folder() -> Option<PathBuf> {
        Some(data_folder()?.join("presets"))
    }

    /// Reads a preset file. Paths in it count from its own folder.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let mut patch = Self::from_toml(&read_text(path)?)
            .map_err(|mistake| Error::new(path, Cause::Line(mistake.line, mistake.message)))?;
        let whole = std::path::absolute(path).map_err(|error| Error::new(path, error))?;
        let folder = whole.parent().unwrap_or(&whole);
        patch.corpus.anchor(folder);
        if patch.modes.score.has_audio() {
            patch.modes.score.audio = anchored(&patch.modes.score.audio, folder);
        }
        if patch.name.is_empty() {
            patch.name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        }
        Ok(patch)
    }

    /// Writes a preset file, whole or not at all.
    pub fn write(&self, path: &Path) -> Result<(), Error> {
        let text = self.to_toml().map_err(|error| Error::new(path, std::io::Error::other(error)))?;
        write_atomically(path, text.as_bytes())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_factory_preset_reads_and_has_a_name_of_its_own() {
        for text in FACTORY_TEXTS {
            let preset = Patch::from_toml(text).unwrap_or_else(|mistake| panic!("{mistake}\n{text}"));
            assert_eq!(Patch::factory_named(&preset.name.to_uppercase().replace(' ', "-")), Some(&preset));
            assert!(!preset.about.is_empty(), "{}", preset.name);
            assert_eq!(Patch::from_toml(&preset.to_toml().unwrap()), Ok(preset));
        }
    }
}
