//! Loading an hour of music whose analysis is cached, beside only decoding it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use super::Row;
use super::measure::{Bench, Figures, Time, median};
use crate::workspace::run;

const HOUR: f64 = 3600.0;
const ROUNDS: usize = 3;

/// As the music is, and as the format that costs least to decode.
pub fn rows(bench: &Bench) -> Result<Vec<Row>> {
    Ok(vec![row(bench, "Reopening a cached one-hour corpus", copy)?, row(bench, "The same as 16-bit WAV", to_wav)?])
}

fn copy(piece: &Path, to: PathBuf) -> Result<PathBuf> {
    fs::copy(piece, &to)?;
    Ok(to)
}

fn to_wav(piece: &Path, to: PathBuf) -> Result<PathBuf> {
    let (to, mut ffmpeg) = (to.with_extension("wav"), Command::new("ffmpeg"));
    run(ffmpeg.args(["-nostdin", "-loglevel", "error", "-i"]).arg(piece).args(["-c:a", "pcm_s16le"]).arg(&to))?;
    Ok(to)
}

fn row(bench: &Bench, work: &str, bring: fn(&Path, PathBuf) -> Result<PathBuf>) -> Result<Row> {
    let (folder, cache) = (bench.folder()?, bench.folder()?);
    let side = |name: &str, folder: &Path| {
        let mut command = bench.with_cache(bench.built.tool("reopen"), &cache);
        command.arg(name).arg(folder);
        command
    };
    // Loading each piece measures it, and fills the cache.
    let mut seconds = 0.0;
    for piece in bench.music()? {
        if seconds < HOUR {
            let copy = bring(&piece, folder.join(piece.file_name().unwrap_or_default()))?;
            seconds += Figures::of(&mut side("load", &copy))?.get("seconds")?;
        }
    }
    ensure!(seconds >= HOUR, "the music lasts less than an hour");
    let round = |_| {
        Ok([Time::of(&mut side("decode", &folder))?, Time::of(&mut side("load", &folder))?].map(|time| time.processor))
    };
    let rounds: Vec<[f64; 2]> = (0..ROUNDS).map(round).collect::<Result<_>>()?;
    let ratio = median(rounds.iter().map(|[decode, load]| load / decode));
    let [decode, load] = [0, 1].map(|side| median(rounds.iter().map(|round| round[side])) * HOUR / seconds);
    let result = format!("{ratio:.2} times decoding it alone ({load:.1} and {decode:.1} s of processor time)");
    Ok(Row::new(work, result, "at most 1.2 times", ratio <= 1.2))
}
