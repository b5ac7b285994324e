//! Brings other programs' markers and descriptors to a recording's units.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::assemble;
use super::part::Cut;
use super::plan::{Entry, Origin};
use super::sound::Sound;
use crate::analysis::{Edition, Segment};
use crate::corpus::Skipped;
use crate::corpus::scan::{folded, has_ending};
use crate::decode::{Annotations, Cause, Marker, Series, read_annotations};

/// A stretch between markers that has no label and is quieter than this mean square (-70 dB) is silence.
const SILENCE: f32 = 1e-7;

/// All that label, data and table files say about one recording.
#[derive(Default)]
pub(super) struct Outside {
    /// From the first file that has any.
    markers: Vec<Marker>,
    series: Vec<Series>,
    pub warnings: Vec<Skipped>,
}

impl Outside {
    pub fn of(entry: &Entry, seconds: f64) -> Self {
        let mut outside = Self::default();
        let companions = if let Origin::Disk(found) = &entry.origin { &found.companions[..] } else { &[] };
        for path in companions.iter().map(|seen| &seen.path).filter(|path| !has_ending(path, &["mid", "midi", "rmi"])) {
            match read(path, entry.edition, &mut outside.warnings) {
                Ok(recordings) => {
                    let is_ours =
                        |about: &Annotations| about.file.is_empty() || shared_ending(&about.file, &entry.path) > 0;
                    recordings.into_iter().filter(is_ours).for_each(|about| outside.add(path, about, seconds));
                }
                // A text file of the same name is as often a licence or notes.
                Err(Cause::Not(_)) if has_ending(path, &["txt"]) && entry.segment != Segment::Markers => {}
                Err(cause) => outside.warnings.push(Skipped::new(path, &cause)),
            }
        }
        entry.table_rows.iter().for_each(|about| outside.add(&entry.path, Annotations::clone(about), seconds));
        outside
    }

    fn add(&mut self, path: &Path, mut about: Annotations, seconds: f64) {
        let late = about.markers.split_off(about.markers.partition_point(|marker| marker.start < seconds));
        if late.iter().any(|marker| marker.start > seconds + 0.1) {
            let reason = format!(
                "{} markers lie after the recording's end at {seconds:.2} s; times must be in seconds",
                late.len()
            );
            self.warnings.push(Skipped { path: path.to_owned(), reason });
        }
        if self.markers.is_empty() {
            self.markers = about.markers;
        }
        for series in about.series {
            if self.series.iter().all(|known| known.name != series.name) {
                self.series.push(series);
            }
        }
    }

    /// Whether somebody took the trouble to cut the recording up. One number in a text file does not show that.
    pub fn has_cuts(&self) -> bool {
        self.markers.len() > 1 || self.markers.iter().any(|marker| marker.end.is_some())
    }

    /// A region is a unit. A point starts one that reaches to the next marker; so does the start of the recording.
    /// Markers in a file beside the recording replace those inside it.
    pub fn cuts(&self, sound: &Sound, edition: Edition) -> Vec<Cut> {
        let (length, rate) = (sound.audio.frames(), f64::from(sound.audio.rate()));
        let frame = |seconds: f64| ((seconds * rate).round() as usize).min(length);
        let is_sustain_loop = |marker: &Marker| {
            edition != Edition::First
                && marker.end.is_some_and(|end| sound.info.sustain_loop == Some(frame(marker.start)..frame(end)))
        };
        let markers = match &sound.info.markers[..] {
            _ if !self.markers.is_empty() => &self.markers,
            // A sampler's loop lies within a note, and cutting there would lose its attack.
            [only] if is_sustain_loop(only) => &[][..],
            own => own,
        };
        let opening = Marker { start: 0.0, end: None, label: String::new() };
        let opening = markers.first().is_none_or(|first| first.end.is_none() && first.start > 0.03).then_some(&opening);
        let markers: Vec<&Marker> = opening.into_iter().chain(markers).collect();
        let cut = |(index, marker): (usize, &&Marker)| {
            let end = marker.end.or(markers.get(index + 1).map(|next| next.start)).map_or(length, frame);
            Cut { label: label(marker), ..Cut::new(frame(marker.start)..end) }
        };
        let millisecond = |frame: usize| (frame as f64 * 1000.0 / rate) as usize;
        // The last few milliseconds may already hear the next attack.
        let is_heard = |span: &Range<usize>| {
            let (start, end) = (millisecond(span.start), millisecond(span.end));
            sound.frames.power(start..end.saturating_sub(3).max(start + 1)) > SILENCE
        };
        let is_unit = |cut: &Cut| !cut.frames.is_empty() && (cut.label.is_some() || is_heard(&cut.frames));
        let mut cuts: Vec<Cut> = markers.iter().enumerate().map(cut).filter(is_unit).collect();
        cuts.dedup_by(|a, b| a.frames == b.frames);
        cuts
    }

    /// The label in force at this second, for a unit that was cut some other way.
    pub fn label_at(&self, seconds: f64) -> Option<Arc<str>> {
        let marker = self.markers[..self.markers.partition_point(|marker| marker.start <= seconds)].last()?;
        label(marker).filter(|_| marker.end.is_none_or(|end| seconds < end))
    }

    /// Each outside descriptor's name, and its value over each stretch of seconds.
    pub fn columns(&self, spans: &[Range<f64>]) -> Vec<(String, Vec<f32>)> {
        let column = |series: &Series| {
            (format!("user.{}", series.name), spans.iter().map(|span| series.over(span.clone())).collect())
        };
        self.series.iter().map(column).collect()
    }
}

fn label(marker: &Marker) -> Option<Arc<str>> {
    (!marker.label.is_empty()).then(|| marker.label.as_str().into())
}

fn read(path: &Path, edition: Edition, warnings: &mut Vec<Skipped>) -> Result<Vec<Annotations>, Cause> {
    let mut read = read_annotations(path, edition == Edition::First)?;
    warnings.extend(read.bad_rows.warnings().map(|reason| Skipped { path: path.to_owned(), reason }));
    if let Some(code_page) = read.guess {
        let reason = format!("not Unicode, so it was read as {code_page}; save it as UTF-8 if names look wrong");
        warnings.push(Skipped { path: path.to_owned(), reason });
    }
    // A table that we exported has the built-in descriptors, and only what was added to it is news.
    let is_export = |about: &Annotations| about.series.iter().any(|series| series.name == "chroma_fs_curve");
    if read.recordings.first().is_some_and(is_export) {
        let built_in: HashSet<String> = assemble::columns(&[], false).into_iter().map(|own| own.name).collect();
        for about in &mut read.recordings {
            about.series.retain(|series| !built_in.contains(&series.name) && series.name != "unit");
        }
    }
    Ok(read.recordings)
}

/// Hands the rows of a table about many files to the entries they name.
pub(super) fn distribute(table: &Path, entries: &mut [Entry], warnings: &mut Vec<Skipped>) -> Result<(), Cause> {
    let recordings = read(table, entries.first().map(|entry| entry.edition).unwrap_or_default(), warnings)?;
    if !recordings.is_empty() && recordings.iter().all(|about| about.file.is_empty()) {
        return Err(Cause::Not("a table with a 'file' column"));
    }
    let mut by_name: HashMap<String, Vec<usize>> = HashMap::new();
    for (index, entry) in entries.iter().enumerate() {
        for name in [entry.path.file_name(), entry.path.file_stem()].into_iter().flatten() {
            by_name.entry(folded(&name.to_string_lossy())).or_default().push(index);
        }
    }
    let mut unmatched = Vec::new();
    for about in recordings.into_iter().filter(|about| !about.file.is_empty()) {
        let name = folded(about.file.rsplit(['/', '\\']).next().unwrap_or_default());
        // A name is first taken to start from the table's own folder.
        let beside = table.with_file_name(about.file.replace('\\', "/"));
        let fit = |&index: &usize| (entries[index].path == beside, shared_ending(&about.file, &entries[index].path));
        let candidates = by_name.get(&name).map_or(&[][..], Vec::as_slice);
        let best = candidates.iter().map(fit).max();
        match candidates.iter().filter(|index| Some(fit(index)) == best).collect::<Vec<_>>()[..] {
            [&first, ref rest @ ..] if rest.iter().all(|&&other| other == first) => {
                entries[first].table_rows.push(Arc::new(about))
            }
            _ => unmatched.push(about.file),
        }
    }
    if let Some(first) = unmatched.first() {
        let reason = format!("{} of its names fit no recording or more than one, such as '{first}'", unmatched.len());
        warnings.push(Skipped { path: table.to_owned(), reason });
    }
    Ok(())
}

/// How many parts at the end of a written name agree with a path, in any letter case and with or without its ending.
fn shared_ending(written: &str, path: &Path) -> usize {
    let agreement = |path: &Path| {
        let parts = written.rsplit(['/', '\\']).zip(path.iter().rev());
        parts.take_while(|(written, part)| folded(written) == folded(&part.to_string_lossy())).count()
    };
    agreement(path).max(agreement(&path.with_extension("")))
}
