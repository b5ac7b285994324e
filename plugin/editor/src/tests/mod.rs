//! Journeys through the whole editor. With `BOWERBIRD_SHOTS=FOLDER` they leave pictures there.

mod looks;
mod project;
mod raster;
pub mod rig;
