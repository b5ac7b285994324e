//! `idle BUNDLE`: what a scan and a silent instance cost, as figures for `cargo xtask bench`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use bowerbird_tests::{Library, MODES, Mode, patch, threads};

const RATE: f64 = 48_000.0;
const BLOCK: usize = 512;
const SECONDS: f64 = 3.0;

fn main() -> Result<()> {
    let bundle = PathBuf::from(std::env::args_os().nth(1).context("usage: idle BUNDLE")?);
    let began = Instant::now();
    let library = Library::open(&bundle)?;
    let mut scanned = library.instance();
    scanned.save_state();
    let workers = workers().count();
    drop(scanned);
    println!("figure scan_ms {}\nfigure scan_workers {workers}", began.elapsed().as_secs_f64() * 1000.0);
    let (mut worst, mut all_wakeups) = (0.0f64, 0);
    for mode in MODES {
        let ([share, warm], wakeups) = idle(&library, mode);
        println!("figure {mode}_percent {}\nfigure {mode}_warm_percent {}", 100.0 * share, 100.0 * warm);
        (worst, all_wakeups) = (worst.max(share), all_wakeups + wakeups);
    }
    println!("figure worst_percent {}\nfigure wakeups {all_wakeups}", 100.0 * worst);
    Ok(())
}

/// How often each of the plugin's threads has gone to sleep.
fn workers() -> impl Iterator<Item = u64> {
    threads().into_iter().filter(|thread| thread.0.starts_with("bowerbird-")).map(|thread| thread.1)
}

/// With the transport stopped: the median share of a block's time that goes on it, and how often a worker woke.
/// The first share is at a sound card's pace; the second is with blocks back to back, so that the caches stay warm.
fn idle(library: &Library, mode: &str) -> ([f64; 2], u64) {
    let mut plugin = library.instance();
    let mut track = plugin.load(&patch(&format!("mode = '{mode}'"), None)).activate(RATE, Mode::RealTime);
    (track.playing, track.blocks) = (Some(false), vec![BLOCK]);
    track.run_live(SECONDS, |_| {});
    let (slept, mut paced) = (workers().sum::<u64>(), Vec::new());
    track.run_live(SECONDS, |track| paced.push(track.took));
    let wakeups = workers().sum::<u64>().saturating_sub(slept);
    let warm = (0..paced.len()).map(|_| track.run(BLOCK as f64 / RATE).took).collect();
    let share = |mut times: Vec<Duration>| {
        times.sort();
        times[times.len() / 2].as_secs_f64() * RATE / BLOCK as f64
    };
    ([share(paced), share(warm)], wakeups)
}
