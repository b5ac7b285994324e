//! What is in a recording: frames, descriptors, onsets, pitch, beats and alignment.

mod align;
mod body;
mod contour;
mod cut;
mod describe;
mod descriptor;
#[doc(hidden)]
pub mod fitting;
pub(crate) mod frame;
mod frames;
mod kind;
mod network;
mod pitch_profile;
mod rhythm;
mod rolling;
mod root;
mod segment;
#[cfg(test)]
mod tests;
mod unit_pitch;

pub(crate) use align::align_frames;
pub use align::{Aligned, align};
pub(crate) use body::{agree_on_decay, fold};
pub(crate) use cut::{cut, cut_named_note};
pub(crate) use describe::{Description, describe};
pub use descriptor::{Characteristic, Descriptor};
pub(crate) use frame::{Analyser, Frame};
pub(crate) use frames::Frames;
pub use kind::Kind;
pub(crate) use kind::{Hint, Likeness, Profile, words_of_name};
pub(crate) use pitch_profile::PitchProfile;
#[cfg(test)]
pub(crate) use rhythm::tests::{RATE as DRUMMER_RATE, drummer};
pub(crate) use rhythm::{Beat, Drum, NamedTempo, Rhythm, Stroke, Timing, Told};
pub(crate) use rolling::Rolling;
pub(crate) use root::{Stated, set_pitch, settle as settle_root};
pub(crate) use segment::Edition;
pub use segment::{Cutting, Segment};
