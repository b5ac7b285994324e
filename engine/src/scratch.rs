//! Temporary folders for the tests of every crate.

use std::sync::atomic::{AtomicU32, Ordering};
use std::time::UNIX_EPOCH;

use tempfile::TempDir;

/// A folder's name tells the layer, note and kind of its recordings, and random letters often spell one. So this
/// name has only digits to tell it apart.
pub fn folder() -> TempDir {
    static COUNT: AtomicU32 = AtomicU32::new(0);
    let (time, count) = (UNIX_EPOCH.elapsed().unwrap_or_default().as_micros(), COUNT.fetch_add(1, Ordering::Relaxed));
    let name = format!("tmp{time}{:010}{count}", std::process::id());
    tempfile::Builder::new().prefix(&name).rand_bytes(0).tempdir().expect("a temporary folder")
}
