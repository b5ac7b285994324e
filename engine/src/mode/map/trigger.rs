//! What makes a unit play (Schwarz et al., CataRT, 4.5, 5.4 and 6).

use crate::control::Values;
use crate::control::params::map;

/// In the order of the `trigger` parameter's choices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trigger {
    Bow,
    Fence,
    Beat,
    BeatWhileMoving,
    Chain,
    Loop,
    Continue,
    Drumbox,
    Texture,
}

impl Trigger {
    pub const ALL: [Self; 9] = [
        Self::Bow,
        Self::Fence,
        Self::Beat,
        Self::BeatWhileMoving,
        Self::Chain,
        Self::Loop,
        Self::Continue,
        Self::Drumbox,
        Self::Texture,
    ];

    pub fn of(values: &Values) -> Self {
        Self::ALL[values.index(map::TRIGGER)]
    }

    pub fn help(self) -> &'static str {
        match self {
            Self::Bow => "Plays while the target moves.",
            Self::Fence => "Plays whenever another unit becomes the nearest.",
            Self::Beat => "Plays on every step.",
            Self::BeatWhileMoving => "Plays on a step if the target has moved since the last.",
            Self::Chain => "Plays the next unit as the last one ends.",
            Self::Loop => "Repeats one unit until the target moves.",
            Self::Continue => "Plays on through the recording until the target moves.",
            Self::Drumbox => "Plays a pattern with a class of sound in each row.",
            Self::Texture => "Goes from one kind of sound to the next as the recordings do.",
        }
    }

    /// Whether it plays on the steps of a pulse.
    pub fn is_stepped(self) -> bool {
        matches!(self, Self::Beat | Self::BeatWhileMoving | Self::Drumbox)
    }

    /// Whether it plays units end to end.
    pub(crate) fn is_joined(self) -> bool {
        matches!(self, Self::Chain | Self::Loop | Self::Continue | Self::Texture)
    }
}
