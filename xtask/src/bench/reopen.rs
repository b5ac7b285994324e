//! Loading an hour of music whose analysis is cached, beside only decoding it.

use std::fs;

use anyhow::{Result, ensure};

use super::Row;
use super::measure::{Bench, Figures, Time, median};

const HOUR: f64 = 3600.0;
const ROUNDS: usize = 3;

pub fn rows(bench: &Bench) -> Result<Vec<Row>> {
    let (folder, cache) = (bench.folder()?, bench.folder()?);
    let side = |name: &str, folder: &std::path::Path| {
        let mut command = bench.with_cache(bench.built.tool("reopen"), &cache);
        command.arg(name).arg(folder);
        command
    };
    // Loading each piece measures it, and fills the cache.
    let mut seconds = 0.0;
    for piece in bench.music()? {
        if seconds < HOUR {
            let copy = folder.join(piece.file_name().unwrap_or_default());
            fs::copy(&piece, &copy)?;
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
    Ok(vec![Row::new("Reopening a cached one-hour corpus", result, "at most 1.2 times", ratio <= 1.2)])
}
