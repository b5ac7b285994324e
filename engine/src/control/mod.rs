//! What steers the selection: parameters, the clock, the keyboard, and the patch's controllers.

mod announced;
mod automation;
mod capture;
mod clock;
mod conductor;
mod controller;
mod curve;
mod destination;
mod event;
mod keyboard;
mod meters;
mod metronome;
pub mod params;
mod wire;

pub(crate) use announced::Announced;
#[doc(hidden)]
pub use automation::{Automation, Lane};
pub(crate) use capture::{Capture, Playing};
pub use clock::Transport;
pub(crate) use clock::{Clock, Moment};
pub(crate) use conductor::Conductor;
#[doc(hidden)]
pub use controller::{Controller, ControllerKind, TimeUnit};
#[doc(hidden)]
pub use curve::Curve;
#[doc(hidden)]
pub use destination::{Destination, Signal};
pub(crate) use event::without_floods;
pub use event::{Event, NoteAddress, NoteExpression, TimedEvent};
pub(crate) use keyboard::{Change, Keyboard, Note};
#[doc(hidden)]
pub use meters::Meters;
pub(crate) use metronome::Metronome;
pub use params::{Param, Values};
