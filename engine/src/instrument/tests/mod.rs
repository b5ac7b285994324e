//! Tests of the whole instrument, and the rig that the modes' tests play it with.

mod every_mode;
mod rig;
mod state;

pub(crate) use rig::*;
