//! Markers and descriptors that other programs made: label files, TextGrids, SDIF and CSV
//! (Schwarz et al., CataRT, sections 4.1 and 4.2).

mod bad_rows;
mod labels;
mod number;
mod sdif;
mod table;
#[cfg(test)]
mod tests;
mod textgrid;

use std::ops::Range;
use std::path::Path;

use self::bad_rows::BadRows;
use super::bytes::{MAX_DATA, read_small};
use super::{Cause, Marker, text};

/// The most descriptors that one file, or a corpus, takes from outside.
pub(crate) const MAX_SERIES: usize = 512;

/// What one file says about one recording.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Annotations {
    /// The recording, as a table's `file` column names it; empty where there is no such column.
    pub file: String,
    /// In time order.
    pub markers: Vec<Marker>,
    pub series: Vec<Series>,
}

/// A descriptor over time.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Series {
    /// Lower case, with `_` for anything but letters and digits.
    pub name: String,
    /// In time order.
    points: Vec<Point>,
}

/// A value at an instant, or over a stretch if `end` is later. Seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Point {
    start: f64,
    end: f64,
    value: f32,
}

impl Series {
    fn new(name: &str, mut points: Vec<Point>) -> Self {
        points.retain(|point| point.value.is_finite());
        points.sort_by(|a, b| a.start.total_cmp(&b.start));
        Self { name: identifier(name), points }
    }

    /// The mean over a stretch of seconds, or NaN if nothing is known of it.
    pub fn over(&self, span: Range<f64>) -> f32 {
        /// A unit that falls between two frames takes those within this many seconds.
        const REACH: f64 = 0.05;
        /// What a frame weighs beside the seconds by which a stretch overlaps.
        const FRAME: f64 = 0.01;
        /// Stretches that overlap more of their successors than this are not looked for.
        const OVERLAPS: usize = 16;
        let mean = |Range { start, end }: Range<f64>| {
            let first = self.points.partition_point(|point| point.start < start).saturating_sub(OVERLAPS);
            let (mut sum, mut weights) = (0.0, 0.0);
            for point in self.points[first..].iter().take_while(|point| point.start < end) {
                let is_frame_inside = point.end <= point.start && point.start >= start;
                let weight =
                    if is_frame_inside { FRAME } else { (point.end.min(end) - point.start.max(start)).max(0.0) };
                (sum, weights) = (sum + weight * f64::from(point.value), weights + weight);
            }
            (sum / weights) as f32
        };
        let value = mean(span.clone());
        let has_frames = self.points.first().is_some_and(|point| point.end <= point.start);
        if value.is_nan() && has_frames { mean(span.start - REACH..span.end + REACH) } else { value }
    }
}

/// The contents of a marker or data file.
#[derive(Debug)]
pub(crate) struct Annotated {
    pub recordings: Vec<Annotations>,
    /// The code page, if the text was not Unicode and one had to be guessed.
    pub guess: Option<&'static str>,
    pub bad_rows: BadRows,
}

/// With `is_strict`, a bad row refuses the whole file.
pub(crate) fn read_annotations(path: &Path, is_strict: bool) -> Result<Annotated, Cause> {
    parse(&read_small(path, MAX_DATA)?, is_strict)
}

/// The kind of file shows in its content.
fn parse(bytes: &[u8], is_strict: bool) -> Result<Annotated, Cause> {
    let mut bad_rows = BadRows::new(is_strict);
    let (mut recordings, guess) = if bytes.starts_with(b"SDIF") {
        (vec![sdif::parse(bytes)?], None)
    } else {
        let text::Text { text, guess, had_nul } = text::decode(bytes)?;
        if had_nul && is_strict {
            return Err(Cause::Not("a text file: it holds a NUL byte"));
        }
        // Text pasted from a web page has no-break spaces, which would make two labels of one.
        let text = text.replace(['\u{A0}', '\u{2007}', '\u{202F}'], " ").replace(['\u{200B}', '\u{FEFF}'], "");
        let only = |markers| vec![Annotations { markers, ..Annotations::default() }];
        let recordings = match textgrid::parse(&text) {
            Some(markers) => only(markers?),
            None => {
                table::parse(&text, &mut bad_rows).unwrap_or_else(|| labels::parse(&text, &mut bad_rows).map(only))?
            }
        };
        (recordings, guess)
    };
    recordings.iter_mut().for_each(|recording| recording.markers.sort_by(|a, b| a.start.total_cmp(&b.start)));
    Ok(Annotated { recordings, guess, bad_rows })
}

/// "Start (s)" becomes `start_s`.
fn identifier(name: &str) -> String {
    let words: Vec<&str> = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    words.join("_").to_lowercase()
}
