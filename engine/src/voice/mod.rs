//! Plays stretches of recordings: resampled, faded, sustained and mixed.

mod grain;
mod pool;

pub(crate) use grain::{Expression, Grain, Length, Tag};
pub(crate) use pool::{Mix, Voices};

/// Sound is made, and controls are read, this many samples at a time, whatever the host's block size.
pub(crate) const TICK: usize = 32;
