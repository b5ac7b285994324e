//! Tells a drum kit from a corpus to play melodies on.

use crate::analysis::{Descriptor, Kind};
use crate::corpus::{Corpus, NOISE, NOTE, UnitId};

/// One or two hits are a sound to play tunes with.
const MIN_FILES: usize = 3;
/// The share of the files that must be one unit each, and the share that must be drums.
const MIN_HITS: f32 = 0.85;
const MIN_DRUMS: f32 = 0.7;

/// Whether it is almost nothing but single drum hits.
pub(in crate::mode::keys) fn is_kit(corpus: &Corpus) -> bool {
    let units: Vec<UnitId> = corpus.playable().filter(|&unit| corpus.value(unit, Descriptor::ROLE) != NOISE).collect();
    let files: Vec<&[UnitId]> = units.chunk_by(|&a, &b| corpus.unit(a).file == corpus.unit(b).file).collect();
    let hits: Vec<UnitId> = files.iter().filter(|file| file.len() == 1).map(|file| file[0]).collect();
    let drums: f32 = hits.iter().map(|&unit| chance_of_a_drum(corpus, unit)).sum();
    let count = files.len() as f32;
    files.len() >= MIN_FILES && hits.len() as f32 >= MIN_HITS * count && drums >= MIN_DRUMS * count
}

/// Tuned kicks or bells that are sampled across the keyboard are an instrument, but a kit's toms may seem so too.
fn chance_of_a_drum(corpus: &Corpus, unit: UnitId) -> f32 {
    let is_note = corpus.value(unit, Descriptor::ROLE) == NOTE && corpus.kind(unit) != Kind::Tom;
    let drums = Kind::ALL.iter().filter(|kind| kind.is_drum() && !is_note);
    drums.map(|&kind| corpus.profile(unit).chance(kind)).sum()
}
