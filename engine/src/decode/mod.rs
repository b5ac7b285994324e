//! Audio, MIDI, marker and text files in.

mod audio;

pub use audio::Audio;
