//! What is in a recording: frames, descriptors, onsets, pitch, beats and alignment.

mod descriptor;
mod segment;

pub use descriptor::{Characteristic, Descriptor};
pub use segment::Segment;
