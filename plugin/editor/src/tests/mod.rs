//! Journeys through the whole editor. With `BOWERBIRD_SHOTS=FOLDER` they leave pictures there.

mod browsing;
mod controls;
mod finding;
mod keeping;
mod looks;
mod map;
mod project;
mod raster;
pub mod rig;
mod rules;
mod sequencer;
mod waveform;
