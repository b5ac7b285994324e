//! Audio, MIDI, marker and text files in.

mod annotations;
mod audio;
mod bytes;
#[cfg(test)]
pub(crate) mod damage;
mod error;
mod marker;
mod midi;
mod packed;
mod pages;
mod sample;
mod sound;
mod text;
mod write;

pub(crate) use annotations::{Annotations, MAX_SERIES, Series, read_annotations};
pub use audio::Audio;
pub(crate) use audio::Samples;
pub(crate) use bytes::open;
pub use error::{Cause, Error};
pub(crate) use marker::Marker;
pub use midi::{Metre, Midi, MidiEvent, Note, Tempo, read_midi, read_midi_leniently};
pub(crate) use packed::nearest_i16;
pub(crate) use pages::Pages;
#[doc(hidden)]
pub use sample::{Sample, portable_name, unused_path};
pub use sound::{Info, Recording, read_audio};
pub(crate) use sound::{VERSION, is_sound_header, read_audio_guarded};
pub(crate) use text::read_text;
pub use write::{Draft, write_atomically};
