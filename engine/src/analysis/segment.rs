//! The ways a recording is cut into units.

use serde::{Deserialize, Serialize};

/// How a recording is cut into units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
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
