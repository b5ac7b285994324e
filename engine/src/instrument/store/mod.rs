//! The patch's one owner. The editor, the recorder, Score's capture and the loader change it by commands, under one
//! lock, and nobody writes back a copy.

mod command;
mod history;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(super) use self::command::{Command, Outdated};
pub use self::history::Direction;
pub(super) use self::history::History;
use self::history::Step;
use super::Patch;
use super::shared::{Shared, State};
use crate::control::Values;
use crate::mode::Capturing;

/// Told, on any thread but the audio thread, that there is work which the host has not saved.
pub(super) type Listener = Arc<dyn Fn() + Send + Sync>;

/// The right to change the patch.
pub(super) struct Store<'a> {
    shared: &'a Shared,
    pub state: &'a mut State,
    is_dirty: bool,
}

impl Shared {
    /// Does `work` with a finished capture taken in first, and then tells the host of any change.
    pub fn store<T>(&self, work: impl FnOnce(&mut Store<'_>) -> T) -> T {
        let mut state = self.state();
        let mut store = Store { shared: self, state: &mut state, is_dirty: false };
        store.follow_capture();
        let outcome = work(&mut store);
        let listener = store.is_dirty.then(|| state.listener.clone()).flatten();
        // A host may save at once, which takes the lock.
        drop(state);
        listener.inspect(|listener| listener());
        outcome
    }
}

impl Store<'_> {
    pub fn patch(&self) -> &Patch {
        &self.state.patch
    }

    /// There is work to be saved.
    pub fn mark_dirty(&mut self) {
        self.is_dirty = true;
    }

    /// Gives the inverse. The loader must be woken afterwards.
    pub fn apply(&mut self, command: Command) -> Command {
        if command.is_empty() {
            return command;
        }
        let (mut patch, state) = (self.patch().clone(), &mut *self.state);
        // So that the inverse brings back what was learned.
        if let Some(view) = state.lasting.as_ref().filter(|_| command.touches_swarm()) {
            view.store(&mut patch.modes);
        }
        state.lasting.take_if(|_| command.is_fresh);
        self.is_dirty |= command.is_edit();
        let (inverse, outdated) = command.apply(&mut patch);
        state.patch = Arc::new(patch);
        self.shared.outdate(state, outdated);
        inverse
    }

    /// Takes in the host's parameters. That is no edit.
    pub fn follow_params(&mut self, values: &Values) {
        self.apply(Command::of_params(&self.patch().params, values));
    }

    /// Applies what the musician asked for, as a step that can be undone.
    pub fn perform(&mut self, label: &str, command: Command) {
        if !command.is_empty() {
            let inverse = self.apply_for_musician(command);
            self.state.history.record(label, inverse);
        }
    }

    /// The same, as a step of its own.
    pub fn perform_alone(&mut self, label: &str, command: Command) {
        self.state.history.seal();
        self.perform(label, command);
        self.state.history.seal();
    }

    pub fn travel(&mut self, direction: Direction) {
        if let Some(Step { label, command }) = self.state.history.next(direction) {
            let command = self.apply_for_musician(command);
            self.state.history.keep_way_back(direction, Step { label, command });
        }
    }

    fn apply_for_musician(&mut self, command: Command) -> Command {
        if command.is_edit() {
            (self.state.unreadable, self.state.fault) = (None, None);
        }
        let inverse = self.apply(command);
        // A take that undo could bring back must stay on disk.
        self.state.keep_takes(inverse.added_sources());
        inverse
    }

    /// Begins again with this patch: no history, no capture and nothing learned. The host is not told.
    pub fn open(&mut self, patch: &Patch) {
        self.shared.capture.stop();
        self.apply(Command::replacing(self.patch(), patch));
        (self.state.history, self.state.unreadable, self.state.fault) = Default::default();
        self.is_dirty = false;
    }

    /// Ends the capture, and makes its notes the score if there are any.
    pub fn end_capture(&mut self) {
        let capture = &self.shared.capture;
        if capture.state() == Capturing::Off {
            return;
        }
        let mut captured = self.patch().clone();
        capture.write(&mut captured.modes.score);
        self.perform_alone("Capture notes", Command::between(self.patch(), &captured));
        capture.stop();
    }

    fn follow_capture(&mut self) {
        let capture = &self.shared.capture;
        let count = if capture.state() == Capturing::Listening { capture.count() } else { 0 };
        self.is_dirty |= std::mem::replace(&mut self.state.captured, count) < count;
        if capture.state() == Capturing::Done {
            self.end_capture();
        }
    }
}
