//! What steers the selection: parameters, the clock, the keyboard, and the patch's controllers.

mod clock;
mod conductor;
mod event;
mod keyboard;
mod metronome;
pub mod params;

pub use clock::Transport;
pub(crate) use clock::{Clock, Moment};
pub use conductor::Automation;
pub(crate) use conductor::Conductor;
pub(crate) use event::without_floods;
pub use event::{Event, NoteAddress, NoteExpression, TimedEvent};
pub(crate) use keyboard::{Change, Keyboard, Note};
pub(crate) use metronome::Metronome;
pub use params::{Param, Values};
