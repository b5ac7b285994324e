//! What belongs to this computer rather than to a project: library folders and limits.

use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, PoisonError};

use directories::ProjectDirs;
use serde::{Deserialize, Serialize};
use sysinfo::{MemoryRefreshKind, RefreshKind, System};

use crate::decode::{Cause, Error, read_text, write_atomically};

const VERSION: u32 = 1;

/// Kept in `settings.toml` in the user's configuration folder, or in `BOWERBIRD_CONFIG`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    version: u32,
    /// Where recordings that have moved are looked for.
    #[serde(with = "super::stored_path::list")]
    pub library_folders: Vec<PathBuf>,
    /// Where the file browser last found something, newest first.
    #[serde(with = "super::stored_path::list")]
    #[doc(hidden)]
    pub recent_folders: Vec<PathBuf>,
    /// The most that one corpus may take, in megabytes. With none, half of the computer's memory.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub memory_mb: Option<u64>,
    /// The most that the cache may take on disk, in megabytes.
    pub cache_mb: u64,
    /// Set by `BOWERBIRD_CACHE`. With none, nothing is cached.
    #[serde(skip)]
    pub cache_folder: Option<PathBuf>,
}

impl Default for Settings {
    fn default() -> Self {
        let cache_folder = folder("BOWERBIRD_CACHE", ProjectDirs::cache_dir);
        Self {
            version: VERSION,
            library_folders: Vec::new(),
            recent_folders: Vec::new(),
            memory_mb: None,
            // Holds the analysis of about forty hours.
            cache_mb: 2048,
            cache_folder,
        }
    }
}

impl Settings {
    /// The user's settings; the defaults if none have been saved.
    pub fn load() -> Result<Self, Error> {
        file().filter(|path| path.exists()).map_or_else(|| Ok(Self::default()), |path| Self::read(&path))
    }

    /// Changes the saved settings, starting from those on disk, which another instance may have changed.
    /// Gives them as they were and as they are.
    pub fn update(change: impl FnOnce(&mut Self)) -> Result<[Self; 2], Error> {
        static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
        let _turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
        let before = Self::load()?;
        let mut after = before.clone();
        change(&mut after);
        if after != before {
            after.save()?;
        }
        Ok([before, after])
    }

    fn save(&self) -> Result<(), Error> {
        let path = file().ok_or_else(|| Error::new(Path::new("settings.toml"), Cause::Missing))?;
        let text = toml::to_string(self).map_err(|error| Error::new(&path, std::io::Error::other(error)))?;
        write_atomically(&path, text.as_bytes())
    }

    fn read(path: &Path) -> Result<Self, Error> {
        let text = read_text(path)?;
        let settings: Self = toml::from_str(&text).map_err(|error| {
            let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
            Error::new(path, Cause::Line(before.matches('\n').count() + 1, error.message().to_owned()))
        })?;
        if settings.version > VERSION {
            return Err(Error::new(path, Cause::Unsupported(format!("version {} of the settings", settings.version))));
        }
        Ok(settings)
    }

    /// The memory limit in force, in bytes. `BOWERBIRD_MEMORY_MB` overrides the setting, and `ulimit -v` caps both.
    pub fn memory_limit(&self) -> usize {
        static MEMORY: LazyLock<u64> = LazyLock::new(physical_memory);
        let asked = std::env::var("BOWERBIRD_MEMORY_MB").ok().and_then(|megabytes| megabytes.trim().parse().ok());
        let chosen = asked.or(self.memory_mb).map_or(*MEMORY / 2, |megabytes| megabytes.saturating_mul(1 << 20));
        usize::try_from(chosen.min(free_address_space().map_or(u64::MAX, |free| free / 2))).unwrap_or(usize::MAX / 2)
    }
}

fn file() -> Option<PathBuf> {
    folder("BOWERBIRD_CONFIG", ProjectDirs::config_dir).map(|folder| folder.join("settings.toml"))
}

/// Where the musician's own presets and takes are kept.
pub(crate) fn data_folder() -> Option<PathBuf> {
    folder("BOWERBIRD_CONFIG", ProjectDirs::data_dir)
}

/// Unit tests keep out of the user's own folders.
fn folder(variable: &str, usual: fn(&ProjectDirs) -> &Path) -> Option<PathBuf> {
    let usual = || ProjectDirs::from("", "", "Bowerbird").filter(|_| !cfg!(test)).map(|all| usual(&all).to_owned());
    std::env::var_os(variable).filter(|path| !path.is_empty()).map(PathBuf::from).or_else(usual)
}

fn physical_memory() -> u64 {
    /// For a system that will not say.
    const ASSUMED: u64 = 8 << 30;
    let system =
        System::new_with_specifics(RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram()));
    let Some(system) = system.ok().filter(|system| system.total_memory() > 0) else { return ASSUMED };
    system.cgroup_limits().map_or(u64::MAX, |container| container.total_memory).min(system.total_memory())
}

/// What `ulimit -v` left when the first corpus was loaded. Only Linux enforces it.
fn free_address_space() -> Option<u64> {
    static FREE: LazyLock<Option<u64>> = LazyLock::new(|| {
        let number = |file: &str, name: &str| -> Option<u64> {
            std::fs::read_to_string(file).ok()?.split_once(name)?.1.split_whitespace().next()?.parse().ok()
        };
        Some(
            number("/proc/self/limits", "Max address space")?
                .saturating_sub(number("/proc/self/status", "VmSize:")? << 10),
        )
    });
    *FREE
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Settings, Error> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        Settings::read(file.path())
    }

    #[test]
    fn reads_version_one() {
        let settings = read("version = 1\nlibrary_folders = ['/samples']\nmemory_mb = 3\ncache_mb = 7\n").unwrap();
        assert_eq!(settings.library_folders, [PathBuf::from("/samples")]);
        assert_eq!((settings.memory_limit(), settings.cache_mb), (3 << 20, 7));
    }

    #[test]
    fn a_mistake_is_named_with_its_line() {
        let message = read("cache_mb = 7\nmemory = 3\n").unwrap_err().to_string();
        assert!(message.contains("line 2") && message.contains("memory_mb"), "{message}");
    }
}
