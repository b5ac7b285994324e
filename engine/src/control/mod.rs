//! What steers the selection: parameters, the clock, the keyboard, and the patch's controllers.

mod capture;
mod clock;
mod conductor;
mod curve;
mod event;
mod keyboard;
mod metronome;
pub mod params;

pub(crate) use capture::{Capture, Playing};
pub use clock::Transport;
pub(crate) use clock::{Clock, Moment};
pub use conductor::Automation;
pub(crate) use conductor::Conductor;
pub use curve::Curve;
pub(crate) use event::without_floods;
pub use event::{Event, NoteAddress, NoteExpression, TimedEvent};
pub(crate) use keyboard::{Change, Keyboard, Note};
pub(crate) use metronome::Metronome;
pub use params::{Param, Values};
