//! A CLAP host for tests, for the proof of an install and for benchmarks.
//!
//! A [`Library`] makes an [`Instance`], which is the host's main thread. Activating that gives a [`Track`], which is
//! its audio thread. A track fails any test in which the plugin's `process()` allocates or frees.

pub mod following;
mod heap;
mod instance;
mod library;
pub mod sound;
mod track;

use std::path::PathBuf;

use bowerbird_engine::analysis::Segment;
use bowerbird_engine::corpus::Source;
use bowerbird_engine::instrument::Patch;
pub use heap::bytes_in_use;
pub use instance::{Declared, Instance, Mode};
pub use library::Library;
pub use track::Track;

pub const MODES: [&str; 6] = ["keys", "map", "jam", "score", "swarm", "mosaic"];

/// A file or folder among the real recordings.
pub fn data(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("BOWERBIRD_DATA").expect("BOWERBIRD_DATA names the recordings")).join(name)
}

/// A patch from the lines of its `[params]` table, playing the recordings in `corpus`, or the factory sounds.
pub fn patch(params: &str, corpus: Option<PathBuf>) -> Patch {
    let mut patch = Patch::from_toml(&format!("[params]\n{params}")).expect("valid parameters");
    patch.corpus.sources.extend(corpus.map(|path| Source::new(path, Segment::Auto)));
    patch
}

/// This process's threads: each one's name, and how often it has gone to sleep. Only Linux says.
pub fn threads() -> Vec<(String, u64)> {
    let read = |task: std::fs::DirEntry| {
        let status = std::fs::read_to_string(task.path().join("status")).ok()?;
        let field = |name| status.lines().find_map(|line| line.strip_prefix(name)).map(str::trim);
        Some((field("Name:")?.to_owned(), field("voluntary_ctxt_switches:")?.parse().ok()?))
    };
    std::fs::read_dir("/proc/self/task").into_iter().flatten().flatten().filter_map(read).collect()
}
