//! Tells a drum kit from a corpus to play melodies on.

use crate::analysis::{Descriptor, Kind};
use crate::corpus::{Corpus, NOISE, NOTE, UnitId};

/// One or two hits are a sound to play tunes with.
const MIN_FILES: usize = 3;
/// The share of the files that must be one unit each, and the share that must be drums.
const MIN_HITS: f32 = 0.85;
const MIN_DRUMS: f32 = 0.7;
/// Other percussion counts if this share of the files are a kit's usual drums, or if it is as sure as only a name makes it.
const MIN_USUAL: f32 = 0.5;
const NAMED: f32 = 0.99;

/// Whether it is almost nothing but single drum hits.
pub(in crate::mode::keys) fn is_kit(corpus: &Corpus) -> bool {
    let units: Vec<UnitId> = corpus.playable().filter(|&unit| corpus.value(unit, Descriptor::ROLE) != NOISE).collect();
    let files: Vec<&[UnitId]> = units.chunk_by(|&a, &b| corpus.unit(a).file == corpus.unit(b).file).collect();
    let hits: Vec<UnitId> = files.iter().filter(|file| file.len() == 1).map(|file| file[0]).collect();
    let count = files.len() as f32;
    let usual: f32 = hits.iter().map(|&unit| chance(corpus, unit, |kind| kind < Kind::Percussion)).sum();
    let others = hits.iter().map(|&unit| chance(corpus, unit, |kind| kind == Kind::Percussion));
    // Knocks and blips sound like percussion too, and make better instruments than kits.
    let others: f32 = others.filter(|&chance| chance > NAMED || usual >= MIN_USUAL * count).sum();
    // A can or a cup, struck in many ways, sounds like rims and hats. It has no kick, and no such names.
    let named = hits.iter().filter(|&&unit| corpus.kind(unit).is_drum() && corpus.kind_confidence(unit) > NAMED);
    let has_kick = hits.iter().any(|&unit| chance(corpus, unit, |kind| matches!(kind, Kind::Kick | Kind::Tom)) > 0.5);
    files.len() >= MIN_FILES
        && hits.len() as f32 >= MIN_HITS * count
        && usual + others >= MIN_DRUMS * count
        && (has_kick || named.count() as f32 >= MIN_USUAL * count)
}

/// Tuned kicks or bells that are sampled across the keyboard are an instrument, but a kit's toms may seem so too.
fn chance(corpus: &Corpus, unit: UnitId, counts: impl Fn(Kind) -> bool) -> f32 {
    let is_note = corpus.value(unit, Descriptor::ROLE) == NOTE && corpus.kind(unit) != Kind::Tom;
    let kinds = Kind::ALL.iter().filter(|&&kind| counts(kind) && !is_note);
    kinds.map(|&kind| corpus.profile(unit).chance(kind)).sum()
}
