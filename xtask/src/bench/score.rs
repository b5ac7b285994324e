//! Score mode from an empty cache: analysis, alignment, Viterbi and one minute of sound, as the example grows.
//!
//! No hour of one real player comes with its score, so the example is the factory clarinet playing a random tune.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::Row;
use super::measure::{Bench, Time, median};
use crate::workspace::run;

const ROUNDS: usize = 3;
/// Keeps the file of an hour to a modest size.
const LONG_RATE: &str = "16000";
/// At the usual tempo.
const TICKS_PER_SECOND: usize = 64;

pub fn rows(bench: &Bench) -> Result<Vec<Row>> {
    let score = bench.folder()?.join("new.mid");
    fs::write(&score, tune(1, 1))?;
    let time = |minutes, rate| -> Result<f64> {
        let example = example(bench, minutes, rate)?;
        let times = (0..ROUNDS).map(|_| perform(bench, &example, &score)).collect::<Result<Vec<_>>>()?;
        Ok(median(times))
    };
    let (minute, tenth, hour) = (time(1, "44100")?, time(6, LONG_RATE)?, time(60, LONG_RATE)?);
    let growth = format!("{:.1} times as long ({hour:.1} and {tenth:.2} s)", hour / tenth);
    Ok(vec![
        Row::new("Score: a minute, from an example of a minute", format!("{minute:.2} s"), "under 0.5 s", minute < 0.5),
        Row::new("Score: from an hour, against 6 minutes", growth, "at most 10 times", hour <= 10.0 * tenth),
    ])
}

/// A recording, with its score beside it.
fn example(bench: &Bench, minutes: usize, rate: &str) -> Result<PathBuf> {
    let (score, folder) = (bench.folder()?.join("example.mid"), bench.folder()?);
    fs::write(&score, tune(minutes, 2))?;
    let (recording, mut render) = (score.with_extension("wav"), bench.with_cache(&bench.built.command, &folder));
    render.args(["render", "--corpus", "factory:/phrase/clarinet air", "--rate", rate, "--score"]).arg(&score);
    run(render.arg("-o").arg(&recording))?;
    Ok(recording)
}

fn perform(bench: &Bench, example: &Path, score: &Path) -> Result<f64> {
    let folder = bench.folder()?;
    let mut render = bench.with_cache(&bench.built.command, &folder);
    render.args(["render", "--corpus"]).arg(example).arg("--score").arg(score).arg("-o").arg(folder.join("out.wav"));
    Ok(Time::of(&mut render)?.processor)
}

/// A MIDI file of a random walk, at two notes a second.
fn tune(minutes: usize, mut seed: u32) -> Vec<u8> {
    let (mut track, mut key, mut ticks) = (Vec::new(), 67u8, 0);
    while ticks < minutes * 60 * TICKS_PER_SECOND {
        seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let [leap, length, ..] = seed.to_be_bytes();
        let length = 16 * (1 + length % 3);
        key = (key + leap % 9 - 4).clamp(57, 79);
        track.extend([0, 0x90, key, 90, length, 0x80, key, 0]);
        ticks += usize::from(length);
    }
    track.extend([0, 0xFF, 0x2F, 0]);
    let header = [0, 0, 0, 6, 0, 0, 0, 1, 0, TICKS_PER_SECOND as u8 / 2];
    [&b"MThd"[..], &header, b"MTrk", &(track.len() as u32).to_be_bytes(), &track].concat()
}
