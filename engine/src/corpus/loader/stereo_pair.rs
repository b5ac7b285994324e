//! Joins the two mono files that some recorders and samplers make of one stereo sound: `Pad.L.wav` and `Pad.R.wav`.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::plan::{Entry, Origin};
use crate::corpus::scan::Seen;

/// The other half of an entry, going by their names. Only decoding both shows whether they belong together:
/// `snare_L` and `snare_R` may be a drummer's two hands.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Partner {
    pub file: Seen,
    pub is_left: bool,
}

pub(super) fn find_partners(entries: &mut [Entry]) {
    let mut halves: HashMap<PathBuf, [Option<usize>; 2]> = HashMap::new();
    for (index, entry) in entries.iter().enumerate() {
        if let Some((shared, side)) = half(&entry.path) {
            halves.entry(shared).or_default()[side] = Some(index);
        }
    }
    for (left, right) in halves.into_values().filter_map(|[left, right]| left.zip(right)) {
        for (own, other) in [(left, right), (right, left)] {
            if let Origin::Disk(found) = &entries[other].origin {
                entries[own].partner = Some(Partner { file: found.file.clone(), is_left: other == left });
            }
        }
    }
}

/// The path without its side, and the side: 0 for left.
fn half(path: &Path) -> Option<(PathBuf, usize)> {
    let stem = path.file_stem()?.to_str()?;
    let (name, side) = stem.trim_end_matches(')').rsplit_once(['.', '_', '-', ' ', '('])?;
    let side = ["l", "r", "left", "right"].iter().position(|known| side.eq_ignore_ascii_case(known))? % 2;
    Some((path.with_file_name(name).with_added_extension(path.extension()?), side))
}
