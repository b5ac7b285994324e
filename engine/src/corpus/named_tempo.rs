//! The tempo in a loop's name: `Break_174bpm.wav`, `120 BPM/Funk.wav`, or perhaps `Funk_96_Am.wav`.

use std::ffi::OsStr;
use std::ops::RangeInclusive;
use std::path::Path;

use crate::analysis::{NamedTempo, Timing};

/// With no "bpm" beside it, any other number is more likely to count takes, or to name a drum machine.
const UNMARKED: RangeInclusive<f64> = 60.0..=200.0;

pub(super) fn named_tempo(path: &Path) -> NamedTempo {
    let [own, folder] = [path.file_stem(), path.parent().and_then(Path::file_name)].map(numbers);
    let marked = |numbers: &[(f64, Mark)]| {
        let with = |mark: Mark| numbers.iter().find(|number| number.1 == mark && Timing::TEMPOS.contains(&number.0));
        with(Mark::After).or_else(|| with(Mark::Before)).map(|number| number.0)
    };
    let unmarked = own.iter().map(|number| number.0).filter(|number| UNMARKED.contains(number));
    NamedTempo { stated: marked(&own), possible: unmarked.chain(marked(&folder)).collect() }
}

/// Where "bpm" stands beside a number.
#[derive(Clone, Copy, PartialEq)]
enum Mark {
    After,
    Before,
    None,
}

fn numbers(name: Option<&OsStr>) -> Vec<(f64, Mark)> {
    let name = name.unwrap_or_default().to_string_lossy().to_lowercase();
    let is_gap = |letter: char| !letter.is_alphanumeric();
    let (mut numbers, mut at) = (Vec::new(), 0);
    while let Some(start) = name[at..].find(|letter: char| letter.is_ascii_digit()).map(|offset| at + offset) {
        let digits = |from: usize| from + name[from..].bytes().take_while(u8::is_ascii_digit).count();
        at = digits(start);
        // In `01.120bpm` the point only parts two numbers.
        if name[at..].starts_with('.') && (at + 2..=at + 3).contains(&digits(at + 1)) && at - start > 1 {
            at = if name[start..].starts_with('0') { at } else { digits(at + 1) };
        }
        let mark = if name[at..].trim_start_matches(is_gap).starts_with("bpm") {
            Mark::After
        } else if name[..start].trim_end_matches(is_gap).ends_with("bpm") {
            Mark::Before
        } else {
            Mark::None
        };
        numbers.extend(name[start..at].parse().ok().map(|number| (number, mark)));
    }
    numbers
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_beside_bpm_is_the_tempo_and_others_may_be() {
        let names: [(_, _, &[f64]); 9] = [
            ("Break_174bpm.wav", Some(174.0), &[174.0]),
            ("Beat 87.5 BPM 03.aif", Some(87.5), &[87.5]),
            ("12_BPM-096_ö.wav", Some(96.0), &[96.0]),
            ("01.120bpm_909.wav", Some(120.0), &[120.0]),
            ("Funk_96_Am_2.wav", None, &[96.0]),
            ("140 bpm/Funk.wav", None, &[140.0]),
            ("Kit 100/808_Funk_12.wav", None, &[]),
            ("9999bpm.wav", None, &[]),
            ("bpm.5..wav", None, &[]),
        ];
        for (name, stated, possible) in names {
            assert_eq!(named_tempo(Path::new(name)), NamedTempo { stated, possible: possible.to_vec() }, "{name}");
        }
    }
}
