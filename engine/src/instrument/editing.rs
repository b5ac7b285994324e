//! The editor's way to the store: edits that can be undone, and Score's capture. Both outlive the window.
//!
//! The host owns the parameters, so each call brings their present values.

use std::sync::Arc;

use super::store::{Command, Direction};
use super::{Handle, Patch};
use crate::control::{Param, Values};

#[doc(hidden)]
impl Handle {
    /// Changes what differs between the two, as a step named `label`. Steps of one name are joined until
    /// [`Self::end_step`]. The parameters of `before` are the host's.
    pub fn change(&self, label: &str, before: &Patch, after: &Patch) {
        self.update(|store| {
            store.follow_params(&before.params);
            store.perform(label, Command::between(before, after));
        });
    }

    /// Puts another patch in place of this one and of all that was learned under it, as a step.
    pub fn replace(&self, label: &str, values: &Values, patch: &Patch) {
        self.update(|store| {
            store.end_capture();
            store.follow_params(values);
            store.perform(label, Command::replacing(store.patch(), patch));
        });
    }

    /// Notes, for undo, that a parameter was moved from this value.
    pub fn record_move(&self, param: Param, from: f32) {
        self.shared.store(|store| store.state.history.record(param.spec().name, Command::of_param(param, from)));
    }

    pub fn end_step(&self) {
        self.shared.state().history.seal();
    }

    /// Undoes or redoes a step, and gives the parameters that the host should have after it.
    pub fn travel(&self, direction: Direction, values: &Values) -> Values {
        self.update(|store| {
            store.follow_params(values);
            store.travel(direction);
            store.patch().params
        })
    }

    /// The labels of what undo and redo would do.
    pub fn undoable(&self) -> [Option<String>; 2] {
        self.shared.state().history.labels()
    }

    /// Has Score take down the track's notes, until the song stops or jumps.
    pub fn begin_capture(&self) {
        self.update(|_| self.shared.capture.listen());
    }

    pub fn end_capture(&self) {
        self.update(|store| store.end_capture());
    }

    /// `listener` is called whenever there is new work to be saved, on any thread but the audio thread.
    pub fn on_change(&self, listener: Option<Arc<dyn Fn() + Send + Sync>>) {
        self.shared.state().listener = listener;
    }
}
