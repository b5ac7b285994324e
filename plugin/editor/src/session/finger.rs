//! One key held by the mouse.

use std::sync::Arc;

use bowerbird_engine::control::{Event, NoteAddress};
use bowerbird_engine::instrument::{Gesture, Handle};

/// Dropping it lets the key go.
pub struct Finger {
    handle: Arc<Handle>,
    key: u8,
}

impl Finger {
    pub fn key(&self) -> u8 {
        self.key
    }

    /// Moves the finger in `slot` to this key and velocity, or lifts it.
    pub fn follow(slot: &mut Option<Self>, handle: &Arc<Handle>, note: Option<(u8, f32)>) {
        if slot.as_ref().map(Self::key) != note.map(|(key, _)| key) {
            *slot = None;
            *slot = note.map(|(key, velocity)| {
                handle.send(Gesture::Play(Event::NoteOn { channel: 0, key, velocity, id: None }));
                Self { handle: handle.clone(), key }
            });
        }
    }
}

impl Drop for Finger {
    fn drop(&mut self) {
        self.handle.send(Gesture::Play(Event::NoteOff(NoteAddress::new(0, self.key))));
    }
}
