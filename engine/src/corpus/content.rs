//! Knowing a file by what is in it, wherever it lies and whatever it is called.

use std::fmt;
use std::fs::Metadata;
use std::io::Read;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

use crate::decode::{self, Cause};

/// A file's length and the XXH3 hash of its bytes. Stored as `LENGTH-HASH`, both hexadecimal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct ContentId {
    /// Lets a search pass over most files without reading them.
    pub(super) length: u64,
    hash: u64,
}

impl ContentId {
    pub(crate) fn of_bytes(bytes: &[u8]) -> Self {
        Self { length: bytes.len() as u64, hash: xxh3_64(bytes) }
    }

    pub(super) fn of_file(path: &Path, cancelled: &AtomicBool) -> Result<Self, Cause> {
        let (mut file, _) = decode::open(path)?;
        let (mut hasher, mut length, mut block) = (Xxh3Default::new(), 0, vec![0; 64 << 10]);
        while !cancelled.load(Ordering::Relaxed) {
            match file.read(&mut block)? {
                0 => return Ok(Self { length, hash: hasher.digest() }),
                count => {
                    hasher.update(&block[..count]);
                    length += count as u64;
                }
            }
        }
        Err(Cause::Cancelled)
    }
}

impl fmt::Display for ContentId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:x}-{:016x}", self.length, self.hash)
    }
}

impl From<ContentId> for String {
    fn from(id: ContentId) -> Self {
        id.to_string()
    }
}

impl TryFrom<String> for ContentId {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let number = |digits| u64::from_str_radix(digits, 16).ok();
        let id =
            text.split_once('-').and_then(|(length, hash)| Some(Self { length: number(length)?, hash: number(hash)? }));
        id.ok_or_else(|| format!("'{text}' is not a content id, such as '1f40-9a3c0d5e7b214f68'"))
    }
}

/// What the file system knows of a file. While it stays the same, so does the content.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Stamp {
    pub length: u64,
    pub hash: u64,
    /// Clocks tick coarsely, so a file written a moment ago could be written again under the same stamp.
    pub is_settled: bool,
}

impl Stamp {
    pub fn of(metadata: &Metadata) -> Self {
        let modified = metadata.modified().ok();
        let since_epoch =
            modified.and_then(|time| time.duration_since(SystemTime::UNIX_EPOCH).ok()).unwrap_or_default();
        // FAT counts in steps of two seconds; systems that keep fractions step every few milliseconds.
        let tick = Duration::from_millis(if since_epoch.subsec_nanos() == 0 { 2000 } else { 20 });
        let [changed, changed_nanos, node] = last_change(metadata);
        let fields = [metadata.len(), since_epoch.as_nanos() as u64, changed, changed_nanos, node];
        let is_settled = modified.is_some_and(|time| time.elapsed().unwrap_or_else(|early| early.duration()) > tick);
        Self { length: metadata.len(), hash: xxh3_64(bytemuck::bytes_of(&fields)), is_settled }
    }
}

/// Shows an edit by a tool that puts the old date back.
#[cfg(unix)]
fn last_change(metadata: &Metadata) -> [u64; 3] {
    use std::os::unix::fs::MetadataExt;
    [metadata.ctime() as u64, metadata.ctime_nsec() as u64, metadata.ino()]
}

#[cfg(not(unix))]
fn last_change(_: &Metadata) -> [u64; 3] {
    [0; 3]
}
