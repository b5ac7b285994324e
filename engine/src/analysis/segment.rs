//! The ways a recording is cut into units.

use serde::{Deserialize, Serialize};

/// How a recording is cut into units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Segment {
    /// Whatever suits the recording and the mode.
    #[default]
    Auto,
    Whole,
    Grain,
    Silence,
    Onset,
    Note,
    Beat,
    Markers,
}

impl Segment {
    pub const ALL: [Self; 8] =
        [Self::Auto, Self::Whole, Self::Grain, Self::Silence, Self::Onset, Self::Note, Self::Beat, Self::Markers];

    pub fn name(self) -> &'static str {
        ["auto", "whole", "grain", "silence", "onset", "note", "beat", "markers"][self as usize]
    }
}

/// The settings of the ways of cutting.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Cutting {
    /// The length of a unit cut as a grain, in seconds.
    pub grain: f32,
    /// Anything quieter than this many dB is silence. With none, each recording's own level and noise set it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub silence: Option<f32>,
    /// From 0 to 1. Higher finds softer onsets and shorter notes.
    pub sensitivity: f32,
}

impl Default for Cutting {
    fn default() -> Self {
        Self { grain: 0.2, silence: None, sensitivity: 0.5 }
    }
}

/// Which release's rules cut and describe recordings. A project keeps its own, so that it keeps its units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Edition {
    /// That of patch format 1.
    First,
    #[default]
    Second,
}
