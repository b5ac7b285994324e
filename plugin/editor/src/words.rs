//! Names and numbers as a musician reads them.

use std::ops::RangeInclusive;
use std::path::Path;

use bowerbird_engine::corpus::{Column, Corpus, Source, UnitId};
use bowerbird_engine::mode::Pin;

const NOTES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];

pub fn pitch_class_name(key: i32) -> &'static str {
    NOTES[key.rem_euclid(12) as usize]
}

/// Middle C is C4.
pub fn note_name(key: i32) -> String {
    format!("{}{}", pitch_class_name(key), key.div_euclid(12) - 1)
}

/// `attack_time` becomes "Attack time".
pub fn title(name: &str) -> String {
    let name = name.strip_prefix("user.").unwrap_or(name).replace(['_', '-'], " ");
    let capitals =
        ["mfcc", "hfc", "midi"].iter().find(|short| name.starts_with(**short)).map_or(1, |short| short.len());
    let letters = name.chars();
    letters.clone().take(capitals).flat_map(char::to_uppercase).chain(letters.skip(capitals)).collect()
}

/// "1 unit", "12,345 units".
pub fn count(number: usize, noun: &str) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    format!("{} {noun}{}", groups.join(","), if number == 1 { "" } else { "s" })
}

/// To so many significant digits, less any zeros that end the fraction.
pub fn number(value: f32, digits: i32) -> String {
    let decimals = if value == 0.0 { 0 } else { (digits - 1 - value.abs().log10().floor() as i32).clamp(0, 6) };
    let text = format!("{value:.*}", decimals as usize);
    let text = if decimals > 0 { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    if text == "-0" { "0" } else { text }.to_owned()
}

/// A value with its unit, in the multiple that reads best.
pub fn quantity(value: f32, unit: &str, digits: i32) -> String {
    match unit {
        _ if !value.is_finite() => "none".into(),
        "Hz" if value.abs() >= 1000.0 => format!("{} kHz", number(value / 1000.0, digits)),
        "s" if value != 0.0 && value.abs() < 0.9995 => format!("{} ms", number(value * 1000.0, digits)),
        "" => number(value, digits),
        _ => format!("{} {unit}", number(value, digits)),
    }
}

/// A difference between two MIDI notes is in semitones.
pub fn difference_unit(column: &Column) -> &'static str {
    if column.unit == "MIDI" { "st" } else { column.unit }
}

/// How one column's values are shown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    Plain(&'static str),
    Note,
    /// A place in a layout, which has no unit.
    Layout,
}

impl Reading {
    pub fn of(column: &Column) -> Self {
        match column.name.as_str() {
            "pitch" | "pitch_min" | "pitch_max" | "pitch_first" | "pitch_last" | "body_pitch" => Self::Note,
            name if ["similar_", "timbre_", "spread_"].iter().any(|layout| name.starts_with(layout)) => Self::Layout,
            _ => Self::Plain(difference_unit(column)),
        }
    }

    pub fn text(self, value: f32) -> String {
        match self {
            Self::Plain(unit) => quantity(value, unit, 3),
            Self::Note if value.is_finite() => match ((value - value.round()) * 100.0).round() as i32 {
                0 => note_name(value.round() as i32),
                cents => format!("{} {cents:+} ct", note_name(value.round() as i32)),
            },
            Self::Note | Self::Layout => quantity(value, "", 2),
        }
    }
}

/// Puts "Kick 2" before "kick 10".
pub fn natural_key(name: &str) -> Vec<(usize, Vec<u8>)> {
    let lower = name.to_lowercase();
    let runs = lower.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| (if run[0].is_ascii_digit() { run.len() } else { usize::MAX }, run.to_vec())).collect()
}

/// "165 files skipped", or "1 file and 2 folders skipped".
pub fn skipped(corpus: &Corpus) -> String {
    let counts = corpus.skipped_count().into_iter().zip(["file", "folder"]);
    let parts: Vec<_> = counts.filter(|&(number, _)| number > 0).map(|(number, noun)| count(number, noun)).collect();
    format!("{} skipped", if parts.is_empty() { "Nothing".into() } else { parts.join(" and ") })
}

/// "C2", or "C2 to G3".
pub fn key_names(keys: &RangeInclusive<u8>) -> String {
    let [first, last] = [keys.start(), keys.end()].map(|&key| note_name(key.into()));
    if first == last { first } else { format!("{first} to {last}") }
}

/// The name of a pin's file, without its folder or ending.
pub fn pin_name(pin: &Pin) -> String {
    Path::new(&pin.file).file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// The last part of a path.
pub fn file_name(path: &Path) -> String {
    match path.file_name() {
        _ if path == Path::new(Source::FACTORY) => "Factory sounds".into(),
        Some(name) => name.to_string_lossy().into_owned(),
        None => path.display().to_string(),
    }
}

/// The unit's file, and its label if it has one.
pub fn unit_name(corpus: &Corpus, unit: UnitId) -> String {
    let file = file_name(&corpus.file_of(unit).path);
    corpus.unit(unit).label.as_ref().map_or(file.clone(), |label| format!("{file} · {label}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_read_in_the_multiple_that_suits_them() {
        assert_eq!(quantity(12_345.0, "Hz", 3), "12.3 kHz");
        assert_eq!(quantity(0.025, "s", 3), "25 ms");
        assert_eq!(quantity(-1e-9, "dB", 3), "0 dB");
        assert_eq!(Reading::Note.text(60.75), "C#4 -25 ct");
        assert_eq!(Reading::Note.text(f32::NAN), "none");
    }

    #[test]
    fn names_and_counts_read_as_words() {
        assert_eq!([title("attack_time"), title("mfcc3_max"), title("user.été")], ["Attack time", "MFCC3 max", "Été"]);
        assert_eq!([count(1, "unit"), count(1_234_567, "unit")], ["1 unit", "1,234,567 units"]);
    }
}
