//! `idle BUNDLE`: what a scan and a silent instance cost, as figures for `cargo xtask bench`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use bowerbird_tests::{Instance, Library, MODES, Mode, Track, patch, threads};

const RATE: f64 = 48_000.0;
const BLOCK: usize = 512;
const SECONDS: f64 = 3.0;
const COMPANY: usize = 16;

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
    println!("figure company {COMPANY}\nfigure company_percent {}", 100.0 * idle_in_company(&library));
    Ok(())
}

/// How often each of the plugin's threads has gone to sleep.
fn workers() -> impl Iterator<Item = u64> {
    threads().into_iter().filter(|thread| thread.0.starts_with("bowerbird-")).map(|thread| thread.1)
}

/// The share of a core at a sound card's pace and with blocks back to back, and how often a worker woke.
fn idle(library: &Library, mode: &str) -> ([f64; 2], u64) {
    let mut plugin = library.instance();
    let mut track = stopped(&mut plugin, mode);
    track.run_live(SECONDS, |_| {});
    let (slept, mut paced) = (workers().sum::<u64>(), Vec::new());
    track.run_live(SECONDS, |track| paced.push(track.took));
    let wakeups = workers().sum::<u64>().saturating_sub(slept);
    let warm = (0..paced.len()).map(|_| track.run(BLOCK as f64 / RATE).took).collect();
    ([share(paced), share(warm)], wakeups)
}

/// Each one's share when a host calls many in turn, at a sound card's pace. The modes take turns.
fn idle_in_company(library: &Library) -> f64 {
    let mut plugins: Vec<_> = (0..COMPANY).map(|_| library.instance()).collect();
    let mut tracks: Vec<_> =
        plugins.iter_mut().zip(MODES.iter().cycle()).map(|(plugin, mode)| stopped(plugin, mode)).collect();
    let ((first, others), mut paced) = (tracks.split_at_mut(1), Vec::new());
    first[0].run_live(2.0 * SECONDS, |first| {
        paced.push(others.iter_mut().fold(first.took, |took, other| took + other.run(BLOCK as f64 / RATE).took));
    });
    share(paced.split_off(paced.len() / 2)) / COMPANY as f64
}

fn stopped(plugin: &mut Instance, mode: &str) -> Track {
    let mut track = plugin.load(&patch(&format!("mode = '{mode}'"), None)).activate(RATE, Mode::RealTime);
    (track.playing, track.blocks) = (Some(false), vec![BLOCK]);
    track
}

/// The median, as a share of a block's length.
fn share(mut times: Vec<Duration>) -> f64 {
    times.sort();
    times[times.len() / 2].as_secs_f64() * RATE / BLOCK as f64
}
