//! Paths in presets and state, for `#[serde(with)]`: text where they are Unicode, a list of numbers where not.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a path in quotes")]
enum Stored {
    Text(String),
    /// Bytes on Unix, 16-bit units on Windows.
    Raw(Vec<u16>),
}

impl From<&Path> for Stored {
    fn from(path: &Path) -> Self {
        path.to_str().map_or_else(|| Self::Raw(to_raw(path)), |text| Self::Text(text.to_owned()))
    }
}

impl From<Stored> for PathBuf {
    fn from(stored: Stored) -> Self {
        match stored {
            Stored::Text(text) => text.into(),
            Stored::Raw(raw) => from_raw(raw).into(),
        }
    }
}

pub(crate) fn serialize<S: Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    Stored::from(path).serialize(serializer)
}

pub(crate) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<PathBuf, D::Error> {
    Stored::deserialize(deserializer).map(PathBuf::from)
}

/// The same for a list of paths.
pub(crate) mod list {
    use super::*;

    pub(crate) fn serialize<S: Serializer>(paths: &[PathBuf], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(paths.iter().map(|path| Stored::from(path.as_path())))
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<PathBuf>, D::Error> {
        Ok(Vec::<Stored>::deserialize(deserializer)?.into_iter().map(PathBuf::from).collect())
    }
}

#[cfg(unix)]
fn to_raw(path: &Path) -> Vec<u16> {
    path.as_os_str().as_encoded_bytes().iter().map(|&byte| byte.into()).collect()
}

#[cfg(unix)]
fn from_raw(raw: Vec<u16>) -> OsString {
    std::os::unix::ffi::OsStringExt::from_vec(raw.into_iter().map(|unit| u8::try_from(unit).unwrap_or(b'?')).collect())
}

#[cfg(windows)]
fn to_raw(path: &Path) -> Vec<u16> {
    std::os::windows::ffi::OsStrExt::encode_wide(path.as_os_str()).collect()
}

#[cfg(windows)]
fn from_raw(raw: Vec<u16>) -> OsString {
    std::os::windows::ffi::OsStringExt::from_wide(&raw)
}
