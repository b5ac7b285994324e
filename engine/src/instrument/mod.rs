//! The patch, the threads, and the queues that join them.
//!
//! ```text
//! Handle ── store ──▶ loader ── program ──▶ Instrument ◀── picks, shortlists ──▶ selector
//!    ▲                  ▲────── what is to be freed ──┤
//!    └──────────────── what sounds ───────────────────┘
//! ```

mod audio;
mod collect;
mod editing;
mod export;
mod handle;
mod host_state;
mod keymap;
mod link;
mod live;
mod loader;
mod migrate;
mod output;
mod pace;
mod patch;
mod patience;
mod preset;
mod program;
mod recent;
mod rehearsal;
mod relink;
mod reverb;
mod shared;
mod store;
#[cfg(test)]
pub(crate) mod tests;
mod trace;
mod watching;
mod worker;

pub use audio::{Block, Instrument};
pub use handle::{Handle, Status};
#[doc(hidden)]
pub use keymap::Keymap;
#[doc(hidden)]
pub use link::Gesture;
#[doc(hidden)]
pub use live::Input;
pub use patch::{Mistake, Patch};
pub use program::Scene;
#[doc(hidden)]
pub use rehearsal::{Fit, Rehearsal};
#[doc(hidden)]
pub use store::Direction;
pub use trace::Trace;
#[doc(hidden)]
pub use watching::Incidents;

pub use crate::mode::MidiOut;
