//! 64 transposed stereo voices, beside FluidSynth playing the same recordings at the same pitches.

use std::process::Command;

use anyhow::Result;

use super::Row;
use super::measure::{Bench, Figures};
use crate::workspace::run;

const RECORDINGS: usize = 8;

pub fn rows(bench: &Bench) -> Result<Vec<Row>> {
    let folder = bench.folder()?;
    let mut longest = bench.music()?;
    longest.sort_by_key(|piece| std::cmp::Reverse(piece.metadata().map_or(0, |file| file.len())));
    for (index, piece) in longest.iter().take(RECORDINGS).enumerate() {
        let mut ffmpeg = Command::new("ffmpeg");
        ffmpeg.args(["-nostdin", "-loglevel", "error", "-ss", "20", "-t", "9", "-i"]).arg(piece);
        run(ffmpeg.args(["-ac", "2", "-ar", "44100", "-c:a", "pcm_s16le"]).arg(folder.join(format!("{index}.wav"))))?;
    }
    let measure = |options: &[&str]| {
        Figures::of(bench.with_cache(bench.built.tool("voices"), &bench.folder()?).arg(&folder).args(options))
    };
    let (ours, all_on) = (measure(&[])?, measure(&["all"])?.get("percent")?);
    let theirs = Figures::of(bench.peer("fluidsynth_voices.py").arg(&folder))?.get("percent")?;
    let (share, late) = (ours.get("percent")?, ours.get("p999_percent")?);
    let time = format!("{:.2} times FluidSynth's time ({share:.1}% and {theirs:.1}% of a core)", share / theirs);
    Ok(vec![
        Row::new("64 transposed stereo voices", time, "no more than it", share <= theirs),
        Row::new(
            "Their p99.9 callback",
            format!("{late:.0}% of a 64-sample block, at most {:.0}%", ours.get("worst_percent")?),
            "under 25%",
            late < 25.0,
        ),
        Row::new(
            "64 voices with everything on",
            format!("{all_on:.1}% of a core, {:.1} times FluidSynth's plain voices", all_on / theirs),
            "under 15%",
            all_on < 15.0,
        ),
    ])
}
