//! What a patch says about its corpus: where the recordings are and what the musician changed.

mod edits;
mod markers;
mod spans;
mod stock;
pub(crate) mod stored_path;

use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Deserializer, Serialize};

pub(super) use self::edits::EditIndex;
pub use self::edits::Mark;
pub(crate) use self::edits::{FileEdits, short_name};
pub use self::markers::MarkerEdit;

pub(super) use self::stock::{Holding, Stock, locate};
use super::Search;
use crate::analysis::{Cutting, Edition, Segment};

/// The most entries in any list of a library.
const MAX_LIST: usize = 100_000;

/// A file or folder of recordings, or a CSV table that describes them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Source {
    #[serde(with = "stored_path")]
    pub path: PathBuf,
    #[serde(skip_serializing_if = "crate::is_default")]
    pub segment: Segment,
    #[serde(skip_serializing_if = "crate::is_default")]
    pub cutting: Cutting,
    /// Filled in when the project is saved.
    #[serde(skip_serializing_if = "crate::is_default")]
    #[doc(hidden)]
    pub stock: Stock,
}

impl Source {
    /// The path that stands for the factory sounds. Their files' paths begin with it too.
    pub const FACTORY: &str = "factory:";

    pub fn new(path: impl Into<PathBuf>, segment: Segment) -> Self {
        Self { path: path.into(), segment, ..Self::default() }
    }

    /// The factory sounds, to mix with other sources.
    pub fn factory() -> Self {
        Self::new(Self::FACTORY, Segment::Auto)
    }

    /// Whether it is the factory sounds, or one family of them such as `factory:/plucked`.
    pub fn is_factory(&self) -> bool {
        self.path.starts_with(Self::FACTORY)
    }
}

/// With no sources, the factory sounds play.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Library {
    #[serde(skip_serializing_if = "crate::is_default")]
    pub(crate) edition: Edition,
    #[serde(deserialize_with = "bounded")]
    pub sources: Vec<Source>,
    /// They outlive their file's source, and apply again when it comes back.
    #[serde(deserialize_with = "bounded", skip_serializing_if = "Vec::is_empty")]
    pub(crate) edits: Vec<FileEdits>,
    /// Units that it does not match are muted.
    #[serde(skip_serializing_if = "crate::is_default")]
    #[doc(hidden)]
    pub only: Search,
}

impl Library {
    pub fn new(sources: Vec<Source>) -> Self {
        Self { sources, ..Self::default() }
    }

    /// Makes relative paths start from `folder`: a preset's own folder, or the one a command runs in.
    pub fn anchor(&mut self, folder: &Path) {
        for source in self.sources.iter_mut().filter(|source| !source.is_factory()) {
            source.path = anchored(&source.path, folder);
        }
    }
}

/// `path`, starting from `folder` if it is relative.
pub(crate) fn anchored(path: &Path, folder: &Path) -> PathBuf {
    if is_rooted(path) {
        return path.to_owned();
    }
    let path = folder.join(path);
    // A link before a `..` changes where it leads, so only the disk can shorten such a path.
    let has_parent = path.components().any(|part| part == Component::ParentDir);
    let shortened = (cfg!(unix) && has_parent).then(|| path.canonicalize().ok()).flatten();
    shortened.or_else(|| std::path::absolute(&path).ok()).unwrap_or(path)
}

/// Whether a path is absolute on any system. One from another system is kept as it is, to be relinked.
fn is_rooted(path: &Path) -> bool {
    matches!(path.as_os_str().as_encoded_bytes(), [b'/' | b'\\', ..] | [_, b':', b'/' | b'\\', ..])
}

fn bounded<'de, D: Deserializer<'de>, T: Deserialize<'de>>(deserializer: D) -> Result<Vec<T>, D::Error> {
    let list = Vec::deserialize(deserializer)?;
    if list.len() > MAX_LIST {
        return Err(serde::de::Error::custom(format!(
            "a list of {} entries is over the limit of {MAX_LIST}",
            list.len()
        )));
    }
    Ok(list)
}
