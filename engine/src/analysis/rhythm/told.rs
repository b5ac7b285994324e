//! What is said of a recording's tempo and bars, apart from its sound.

use std::ops::RangeInclusive;

use crate::decode::Info;

/// The musician's corrections.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Timing {
    /// Beats per minute.
    pub tempo: Option<f64>,
    /// The second at which some bar begins.
    pub downbeat: Option<f64>,
}

impl Timing {
    pub const TEMPOS: RangeInclusive<f64> = 30.0..=400.0;

    /// Leaves out what is no tempo, or no time.
    pub fn new(tempo: Option<f64>, downbeat: Option<f64>) -> Self {
        let tempo = tempo.filter(|tempo| Self::TEMPOS.contains(tempo));
        Self { tempo, downbeat: downbeat.filter(|seconds| seconds.is_finite() && *seconds >= 0.0) }
    }
}

/// What a file's name says.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct NamedTempo {
    pub stated: Option<f64>,
    /// Numbers that may be its tempo, or something else.
    pub possible: Vec<f64>,
}

/// The most trusted first.
pub(crate) struct Told<'a> {
    pub timing: Timing,
    pub info: &'a Info,
    pub name: NamedTempo,
}
