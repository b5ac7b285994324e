//! `bowerbird align`: where each note of a score sounds in a recording.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use bowerbird_engine::analysis::{Aligned, align};
use clap::Args;
use serde_json::json;

use crate::{report, setup};

/// Finds each note of a score in a recording of one player
///
/// Prints one row for each note of the score, in order. Times are seconds. A note that was not played has no length.
#[derive(Args)]
pub struct Align {
    /// The recording
    #[arg(value_name = "AUDIO")]
    audio: PathBuf,

    /// The MIDI file of what was played, at any tempo and in any key
    #[arg(value_name = "SCORE.mid")]
    score: PathBuf,

    /// Prints JSON in place of the table
    #[arg(long)]
    json: bool,
}

impl Align {
    pub fn run(self) -> Result<()> {
        let (audio, score) = (self.audio.display(), self.score.display());
        let written = setup::midi(&self.score)?.notes;
        ensure!(!written.is_empty(), "{score}: it has no notes");
        let recording = setup::recording(&self.audio)?;
        let notes = align(&recording, &written).with_context(|| format!("{audio}: it has no pitched sound"))?;
        let amiss = notes.iter().filter(|note| !note.as_written).count();
        if amiss > 0 {
            report::warn(format_args!("{audio}: {amiss} of the {} notes of {score} are wrong or missing", notes.len()));
        }
        report::results(|out| if self.json { write_json(out, &notes) } else { write_table(out, &notes) })
    }
}

fn write_json(out: &mut dyn Write, notes: &[Aligned]) -> io::Result<()> {
    let tidy = |seconds: f64| (seconds * 1e6).round() / 1e6;
    let row = |&Aligned { pitch, start, end, as_written, .. }: &Aligned| {
        let (start, end) = (tidy(start), tidy(end));
        json!({ "pitch": pitch, "start": start, "end": end, "as_written": as_written })
    };
    writeln!(out, "{}", json!({ "notes": notes.iter().map(row).collect::<Vec<_>>() }))
}

fn write_table(out: &mut dyn Write, notes: &[Aligned]) -> io::Result<()> {
    writeln!(out, "pitch     start       end")?;
    notes.iter().try_for_each(|note| {
        let remark = if note.as_written {
            ""
        } else if note.end > note.start {
            "  wrong"
        } else {
            "  missing"
        };
        writeln!(out, "{:5} {:9.2} {:9.2}{remark}", note.pitch, note.start, note.end)
    })
}
