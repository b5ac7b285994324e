//! Tests of the whole instrument, and the rig that the modes' tests play it with.

mod dozing;
mod every_mode;
mod pacing;
mod presets;
mod rebuilding;
mod recent;
mod rig;
mod state;

pub(crate) use rig::*;

const MODES: [&str; 6] = ["keys", "map", "jam", "score", "swarm", "mosaic"];
