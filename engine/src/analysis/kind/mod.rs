//! What kind of sound a unit is, by ear and by name.

mod features;
mod names;
mod profile;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

pub(super) use features::features;
pub(crate) use names::{Hint, words as words_of_name};
pub(crate) use profile::{Likeness, Profile};

/// A kind of drum, or a broad kind of other sound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    Kick,
    Snare,
    Clap,
    /// A side stick, or a drum machine's rim shot.
    Rim,
    ClosedHat,
    OpenHat,
    Tom,
    Cymbal,
    /// Any other percussion.
    Percussion,
    Bass,
    /// A plucked or struck note.
    Plucked,
    /// A bowed, blown or otherwise sustained note.
    Sustained,
    Voice,
    Texture,
}

impl Kind {
    pub(crate) const COUNT: usize = 14;
    /// In the order of the model's outputs.
    pub const ALL: &[Self] = &[
        Self::Kick,
        Self::Snare,
        Self::Clap,
        Self::Rim,
        Self::ClosedHat,
        Self::OpenHat,
        Self::Tom,
        Self::Cymbal,
        Self::Percussion,
        Self::Bass,
        Self::Plucked,
        Self::Sustained,
        Self::Voice,
        Self::Texture,
    ];

    /// As a patch writes it.
    pub fn name(self) -> &'static str {
        const NAMES: [&str; Kind::COUNT] = [
            "kick",
            "snare",
            "clap",
            "rim",
            "closed-hat",
            "open-hat",
            "tom",
            "cymbal",
            "percussion",
            "bass",
            "plucked",
            "sustained",
            "voice",
            "texture",
        ];
        NAMES[self as usize]
    }

    /// Its level in a mix of drums, in dB beside a snare's.
    pub(crate) fn balance(self) -> f32 {
        match self {
            Self::Kick => 3.0,
            Self::Snare | Self::Tom | Self::Bass => 0.0,
            Self::ClosedHat => -9.0,
            Self::OpenHat | Self::Cymbal => -7.0,
            Self::Rim | Self::Percussion => -4.0,
            _ => -2.0,
        }
    }

    pub fn is_drum(self) -> bool {
        self <= Self::Percussion
    }
}
