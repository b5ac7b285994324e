//! Tells a drum kit from a corpus to play melodies on.

use crate::analysis::Descriptor;
use crate::corpus::{Corpus, NOISE, UnitId};
use crate::mode::dynamics::LEVEL;

/// One or two hits are a sound to play tunes with.
const MIN_FILES: usize = 3;
/// The share of the files that must be single hits, and the share that must have no pitch. A piano is all hits too.
const MIN_HITS: f32 = 0.85;
const MIN_UNPITCHED: f32 = 1.0 / 3.0;
/// A sound this brief is a hit whatever its shape.
const BRIEF_SECONDS: f32 = 0.3;
/// A cymbal's wash may be cut into more units. They are this many dB below its stroke.
const WASH_DB: f32 = 4.0;

/// Whether it is almost nothing but single drum hits.
pub(super) fn is_kit(corpus: &Corpus) -> bool {
    let units: Vec<UnitId> = corpus.playable().filter(|&unit| corpus.value(unit, Descriptor::ROLE) != NOISE).collect();
    let files: Vec<&[UnitId]> = units.chunk_by(|&a, &b| corpus.unit(a).file == corpus.unit(b).file).collect();
    let share =
        |test: &dyn Fn(&[UnitId]) -> bool| files.iter().filter(|file| test(file)).count() as f32 / files.len() as f32;
    files.len() >= MIN_FILES
        && share(&|file| is_hit(corpus, file)) >= MIN_HITS
        && share(&|file| corpus.pitch(file[0]).is_none()) >= MIN_UNPITCHED
}

fn is_hit(corpus: &Corpus, file: &[UnitId]) -> bool {
    let value = |descriptor| corpus.value(file[0], descriptor);
    (value(Descriptor::DECAY) > 0.0 || value(Descriptor::DURATION) < BRIEF_SECONDS)
        && file[1..].iter().all(|&later| corpus.value(later, LEVEL) < value(LEVEL) - WASH_DB)
}
