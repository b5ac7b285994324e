//! `bowerbird analyze` from an empty cache, beside Essentia's streaming network, and on one core beside two.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use super::Row;
use super::measure::{Bench, Figures, Time, median};
use crate::workspace::run;

const EXCERPTS: usize = 30;
const EXCERPT_SECONDS: &str = "30";
const BYTES_PER_SECOND: f64 = 2.0 * 44_100.0;
const ROUNDS: usize = 5;

pub fn rows(bench: &Bench) -> Result<Vec<Row>> {
    let (folder, seconds) = excerpts(bench)?;
    let mut rounds = Vec::new();
    for _ in 0..ROUNDS {
        let peer = Figures::of(bench.peer("essentia_network.py").arg(&folder))?.get("processor_seconds")?;
        rounds.push((peer, analyze(bench, &folder, "0")?, analyze(bench, &folder, "0,1")?));
    }
    let ratio = median(rounds.iter().map(|(peer, one, _)| peer / one.processor));
    let ours = seconds / median(rounds.iter().map(|round| round.1.processor));
    let theirs = seconds / median(rounds.iter().map(|round| round.0));
    let per_core = format!("{ratio:.1} times Essentia's speed ({ours:.0} and {theirs:.0} times real time)");
    let gain = median(rounds.iter().map(|(_, one, two)| one.wall / two.wall));
    Ok(vec![
        Row::new("Analysis, per core", per_core, "5 times", ratio >= 5.0),
        Row::new("Analysis on two cores", format!("{gain:.2} times as fast as on one"), "1.8 times", gain >= 1.8),
    ])
}

/// As 16-bit mono WAV, so that neither side's decoder is what is measured. Also gives their length in all.
fn excerpts(bench: &Bench) -> Result<(PathBuf, f64)> {
    let (folder, mut bytes) = (bench.folder()?, 0);
    for (index, piece) in bench.music()?.iter().take(EXCERPTS).enumerate() {
        let (excerpt, mut ffmpeg) = (folder.join(format!("{index}.wav")), Command::new("ffmpeg"));
        ffmpeg.args(["-nostdin", "-loglevel", "error", "-t", EXCERPT_SECONDS, "-i"]).arg(piece);
        run(ffmpeg.args(["-ac", "1", "-ar", "44100", "-c:a", "pcm_s16le"]).arg(&excerpt))?;
        bytes += fs::metadata(excerpt)?.len();
    }
    Ok((folder, bytes as f64 / BYTES_PER_SECOND))
}

fn analyze(bench: &Bench, folder: &Path, cores: &str) -> Result<Time> {
    let mut pinned = bench.with_cache("taskset", &bench.folder()?);
    Time::of(pinned.args(["-c", cores]).arg(&bench.built.command).args(["analyze", "--segment", "onset"]).arg(folder))
}
