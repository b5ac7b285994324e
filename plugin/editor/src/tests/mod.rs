//! Journeys through the whole editor. With `BOWERBIRD_SHOTS=FOLDER` they leave pictures there.

mod browsing;
mod controls;
mod looks;
mod map;
pub mod rig;
mod project;
mod raster;
mod waveform;
