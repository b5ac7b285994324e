//! A CLAP host for tests, for the proof of an install and for benchmarks.
//!
//! A [`Library`] makes an [`Instance`], which is the host's main thread. Activating that gives a [`Track`], which is
//! its audio thread. A track fails any test in which the plugin's `process()` allocates or frees.

pub mod following;
pub mod grains;
mod heap;
mod instance;
mod library;
pub mod sound;
mod track;
pub mod vst3;

use std::path::PathBuf;
use std::time::Duration;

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

/// The processor time that this thread spends on `work`, which leaves out what other threads and programs take.
pub fn thread_time(work: impl FnOnce()) -> Duration {
    let began = thread_clock();
    work();
    thread_clock() - began
}

#[cfg(unix)]
fn thread_clock() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: it only fills in `time`.
    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &raw mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

/// The wall clock stands in.
#[cfg(not(unix))]
fn thread_clock() -> Duration {
    std::time::UNIX_EPOCH.elapsed().unwrap_or_default()
}
