//! `bowerbird analyze`: the units that recordings are cut into, and their descriptors.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use bowerbird_engine::analysis::{Descriptor, Segment};
use bowerbird_engine::corpus::{Corpus, File, Skipped, UnitId};
use clap::Args;
use serde::Serialize;
use serde::ser::{SerializeMap, Serializer};
use serde_json::{Value, json};

use crate::timing::Timing;
use crate::{like, report, setup, tables};

/// Cuts recordings into units and describes each
///
/// Prints a table of each file's units. Times are seconds, pitch is a MIDI number and loudness is dB.
#[derive(Args)]
pub struct Analyze {
    /// Audio files, or folders to look through
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,

    /// How recordings are cut into units
    #[arg(long, value_name = "HOW", default_value = "auto", value_parser = setup::segment_parser(), ignore_case = true)]
    segment: Segment,

    #[command(flatten)]
    timing: Timing,

    /// Prints JSON with every descriptor, in place of the table
    #[arg(long)]
    json: bool,

    /// Prints CSV with every descriptor, in place of the table
    #[arg(long, conflicts_with = "json")]
    csv: bool,

    /// Lists the units that sound most like those of the files with this in their names, or like this recording, in place of the table
    #[arg(long, value_name = "NAME|FILE", conflicts_with_all = ["json", "csv"])]
    like: Option<String>,

    /// Also writes each recording's units as an Audacity label file in this folder
    #[arg(long, value_name = "FOLDER")]
    labels: Option<PathBuf>,
}

impl Analyze {
    pub fn run(self) -> Result<()> {
        let mut library = setup::library(&self.paths, self.segment)?;
        self.timing.apply(&mut library, false)?;
        let corpus = setup::load(&library);
        if let Some(folder) = &self.labels {
            tables::write_labels(folder, &corpus)?;
        }
        if let Some(name) = &self.like {
            like::list(&corpus, name)?;
        } else if self.csv {
            report::results(|out| tables::write_csv(out, &corpus))?;
        } else if self.json {
            report::results(|out| write_json(out, &corpus))?;
        } else if !corpus.files().is_empty() {
            report::results(|out| write_table(out, &corpus))?;
        }
        if corpus.files().is_empty() { setup::nothing_in(&library, &corpus) } else { Ok(()) }
    }
}

/// A unit's start and duration in its file. The descriptors of those names are too coarse to name a frame.
pub fn span(corpus: &Corpus, id: UnitId) -> (f64, f64) {
    let (frames, rate) = (&corpus.unit(id).frames, f64::from(corpus.file_of(id).audio.rate()));
    (frames.start as f64 / rate, frames.len() as f64 / rate)
}

fn write_table(out: &mut dyn Write, corpus: &Corpus) -> io::Result<()> {
    let mut ids = corpus.ids().peekable();
    for (index, file) in corpus.files().iter().enumerate() {
        let (path, audio) = (file.path.display(), &file.audio);
        let tempo = file.tempo().map(|tempo| format!(", {tempo:.1} BPM")).unwrap_or_default();
        writeln!(out, "{path}: {:.2} s, {} Hz, {} ch{tempo}", audio.seconds(), audio.rate(), file.channels)?;
        writeln!(out, "    unit     start  duration   pitch  loudness  centroid  kind")?;
        while let Some(id) = ids.next_if(|&id| corpus.unit(id).file == index) {
            let (start, duration) = span(corpus, id);
            let pitch = corpus.pitch(id).map_or_else(|| "-".to_owned(), |pitch| format!("{pitch:.2}"));
            let [loudness, centroid] = [Descriptor::LOUDNESS, Descriptor::CENTROID].map(|d| corpus.value(id, d));
            write!(out, "{:8} {start:9.3} {duration:9.3} {pitch:>7} {loudness:9.1} {centroid:9.0}", id.index())?;
            write!(out, "  {}", corpus.kind(id).name())?;
            corpus.unit(id).label.iter().try_for_each(|label| write!(out, "  {}", label.escape_debug()))?;
            writeln!(out)?;
        }
    }
    writeln!(
        out,
        "units: {}, files: {}, skipped: {}",
        corpus.units().len(),
        corpus.files().len(),
        corpus.skipped().len()
    )
}

/// One entry a line, so that a large corpus is never held as text.
fn write_json(out: &mut dyn Write, corpus: &Corpus) -> io::Result<()> {
    let fault = |file: &Skipped| json!({ "path": file.path.to_string_lossy(), "reason": file.reason });
    write_list(out, "{\"files\"", corpus.files().iter().map(file_entry))?;
    write_list(out, ",\n\"units\"", corpus.ids().map(|id| UnitEntry(corpus, id)))?;
    write_list(out, ",\n\"skipped\"", corpus.skipped().iter().map(fault))?;
    write_list(out, ",\n\"warnings\"", corpus.warnings().iter().map(fault))?;
    writeln!(out, "}}")
}

fn write_list(out: &mut dyn Write, key: &str, entries: impl Iterator<Item = impl Serialize>) -> io::Result<()> {
    write!(out, "{key}: [")?;
    for (index, entry) in entries.enumerate() {
        writeln!(out, "{}", if index == 0 { "" } else { "," })?;
        out.write_all(&serde_json::to_vec(&entry)?)?;
    }
    write!(out, "]")
}

fn file_entry(file: &File) -> Value {
    let mut entry = json!({
        "path": file.path.to_string_lossy(),
        "sample_rate": file.audio.rate(),
        "channels": file.channels,
        "frames": file.audio.frames(),
    });
    if file.segment == Segment::Beat {
        entry["beats"] = json!(file.beats);
        entry["tempo"] = json!(file.tempo());
        entry["downbeats"] = file.downbeats().collect();
        entry["drum_sections"] = file.drum_sections.iter().map(|section| json!([section.start, section.end])).collect();
    }
    entry
}

struct UnitEntry<'a>(&'a Corpus, UnitId);

impl Serialize for UnitEntry<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(corpus, id) = *self;
        let (unit, (start, duration)) = (corpus.unit(id), span(corpus, id));
        let mut map = serializer.serialize_map(None)?;
        for descriptor in corpus.descriptors() {
            let name = &corpus.column(descriptor).name;
            match descriptor {
                Descriptor::FILE => map.serialize_entry(name, &unit.file),
                Descriptor::START => map.serialize_entry(name, &start),
                Descriptor::END => map.serialize_entry(name, &(start + duration)),
                Descriptor::DURATION => map.serialize_entry(name, &duration),
                _ => map.serialize_entry(name, &corpus.value(id, descriptor)),
            }?;
        }
        map.serialize_entry("kind", &corpus.kind(id))?;
        map.serialize_entry("kind_confidence", &corpus.kind_confidence(id))?;
        unit.label.iter().try_for_each(|label| map.serialize_entry("label", label))?;
        map.end()
    }
}
