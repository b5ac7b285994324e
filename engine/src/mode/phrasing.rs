//! What Keys and Score keep of the recorded player's own phrasing (Simon et al., Audio Analogies).

use crate::control::{Param, Values, params};
use crate::corpus::{Corpus, UnitId};

/// A shorter gap than this is no rest, in the score or in the example.
pub(super) const SHORTEST_REST: f64 = 0.06;

/// The next unit in the file, if no rest comes between.
pub(super) fn legato_successor(corpus: &Corpus, unit: UnitId) -> Option<UnitId> {
    let rest = (SHORTEST_REST * f64::from(corpus.file_of(unit).audio.rate())) as usize;
    corpus.successor(unit).filter(|&next| corpus.unit(next).frames.start < corpus.unit(unit).frames.end + rest)
}

/// From 0 to 1: `style` itself, while reactivity and autonomy rest at their defaults.
pub(super) fn effective_style(values: &Values) -> f32 {
    let relative = |param: Param| values.get(param) / param.spec().default;
    let style = values.get(params::STYLE);
    let (own, written) = (relative(params::AUTONOMY) * style, relative(params::REACTIVITY) * (1.0 - style));
    if own + written > 0.0 { own / (own + written) } else { style }
}
