//! A fixed pool of voices.

use std::sync::Arc;

use super::{Expression, Grain, TICK, Tag};
use crate::decode::Audio;

/// One tick of stereo sound.
pub(crate) type Mix = [[f32; TICK]; 2];

/// Every method but `new` is for the audio thread.
pub(crate) struct Voices {}

#[allow(unused_variables)]
impl Voices {
    /// The most voices that can exist, those fading out included.
    pub const CAPACITY: usize = 320;

    pub fn new(rate: f64) -> Self {
        Self {}
    }

    /// How many voices may sound before the least needed one is faded out for a new one. At most 256.
    pub fn set_polyphony(&mut self, voices: usize) {}

    pub fn start(&mut self, grain: Grain) {}

    /// Fades out the voices with this tag over `seconds`, from sample `at` on.
    pub fn release(&mut self, tag: Tag, at: u64, seconds: f32) {}

    pub fn release_all(&mut self, at: u64, seconds: f32) {}

    pub fn express(&mut self, tag: Tag, expression: Expression) {}

    /// Silences everything at once.
    pub fn clear(&mut self) {}

    /// How many voices sound or wait to start.
    pub fn sounding(&self) -> usize {
        0
    }

    /// Adds to `mix`, which begins at sample `start`, all that each voice has not yet played up to the mix's end.
    /// Calling it again for the same tick adds only the voices started since.
    pub fn render(&mut self, start: u64, mix: &mut Mix) {}

    /// Says that the audio of the present voices may have no other owner from now on.
    pub fn mark_stale(&mut self) {}

    /// Hands over the audio of stale voices that have ended, to be freed on another thread.
    pub fn retire(&mut self, free: impl FnMut(Arc<Audio>)) {}
}
