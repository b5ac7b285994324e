//! What Mosaic shows of its input.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF32;

use crate::analysis::{Descriptor, Frame};
use crate::mode::View;

/// The input as the mode hears it now.
pub struct MosaicView {
    open: AtomicBool,
    tracks: [AtomicF32; Descriptor::TRACKS],
}

impl View for MosaicView {}

impl MosaicView {
    pub(super) fn new() -> Self {
        Self { open: AtomicBool::new(false), tracks: std::array::from_fn(|_| AtomicF32::new(f32::NAN)) }
    }

    /// Audio thread.
    pub(super) fn show(&self, frame: &Frame, pitch: Option<f32>, open: bool) {
        let mut frame = *frame;
        frame[Descriptor::PITCH] = pitch.unwrap_or(f32::NAN);
        self.tracks.iter().zip(frame.tracks).for_each(|(shown, value)| shown.store(value, Relaxed));
        self.open.store(open, Relaxed);
    }

    /// The input's value in the descriptor's own unit. None while the gate is closed, and for what only a whole unit
    /// has, such as a duration or a slope.
    pub fn input(&self, descriptor: Descriptor) -> Option<f32> {
        let value = self.tracks[descriptor.momentary()?.track_index()].load(Relaxed);
        (self.open.load(Relaxed) && value.is_finite()).then_some(value)
    }
}
