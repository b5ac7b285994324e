//! Tests of the whole instrument, and the rig that the modes' tests play it with.

mod rig;

pub(crate) use rig::*;
