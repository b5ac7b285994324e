//! Plays stretches of recordings: resampled, faded, sustained and mixed.
//!
//! A voice in the `pool` is a `player`. Its sound is the `playback` of one grain, whose `heads` read a `tape` through a
//! `kernel` and hand over at a `splice` to `sustain` or `stretch` it; or a `chain` of `excerpt`s, which may ring a
//! `resonator`. A note's `modulation` and `filter`, the `envelope` and the `strip` then shape the result.

mod chain;
mod correlate;
mod envelope;
mod excerpt;
mod filter;
mod grain;
mod heads;
mod kernel;
mod leveller;
mod modulation;
mod playback;
mod player;
mod pool;
mod resonator;
mod splice;
mod split;
mod stretch;
mod strip;
mod sustain;
mod tape;
#[cfg(test)]
pub(crate) mod tests;
mod tone;
mod workspace;

pub(crate) use chain::Dynamics;
pub(crate) use excerpt::{Ending, Excerpt};
pub(crate) use filter::FilterType;
pub(crate) use grain::{Expression, Grain, Length, Tag};
pub(crate) use modulation::{FilterControls, NoteControls, VoiceNote};
pub(crate) use pool::{Mix, Voices};
pub(crate) use splice::vertex;
pub(crate) use tape::Tape;
pub(crate) use tone::Model;

/// Sound is made, and controls are read, this many samples at a time, whatever the host's block size.
pub(crate) const TICK: usize = 32;

/// `value` within its limits, or `neutral` if it is not a number.
fn tame(value: f32, neutral: f32, limits: std::ops::RangeInclusive<f32>) -> f32 {
    if value.is_nan() { neutral } else { value.clamp(*limits.start(), *limits.end()) }
}

fn samples(seconds: f32, rate: f64) -> u64 {
    (f64::from(tame(seconds, 0.0, 0.0..=3600.0)) * rate).round() as u64
}

/// The sizes of sample that may leave a voice.
const SANE: std::ops::Range<f32> = 1e-15..1e9;

/// The sample, or 0 in place of a denormal, an infinity or NaN.
#[inline]
fn sane(sample: f32) -> f32 {
    if (sample.abs() >= SANE.start) & (sample.abs() < SANE.end) { sample } else { 0.0 }
}

/// Whether [`sane`] hides a fault here. As bits, NaN sorts above every number.
#[inline]
fn is_fault(sample: f32) -> bool {
    sample.abs().to_bits() >= SANE.end.to_bits()
}
