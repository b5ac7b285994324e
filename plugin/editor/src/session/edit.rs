//! Changing parameters and the patch, with host gestures and undo.

use bowerbird_engine::control::{Param, params};
use bowerbird_engine::instrument::Patch;

use super::Session;
use super::history::Step;

impl Session {
    /// Opens the parameter's gesture. It ends by itself once no mouse button is down.
    pub fn hold(&mut self, param: Param) {
        if !self.held.contains(&param) {
            self.held.push(param);
            self.host.begin(param);
        }
    }

    /// Moves a parameter, within a host gesture and with undo.
    pub fn set(&mut self, param: Param, value: f32) {
        let before = self.values.get(param);
        // Moving the target is playing, and would bury every edit.
        if self.send(param, value) && ![params::TARGET_X, params::TARGET_Y].contains(&param) {
            self.history.record(Step::of_param(param, before));
        }
    }

    pub fn switch(&mut self, param: Param, on: bool) {
        self.set(param, f32::from(u8::from(on)));
    }

    /// False if the parameter already had the value.
    fn send(&mut self, param: Param, value: f32) -> bool {
        let before = self.values.get(param);
        self.values.set(param, value);
        let moved = self.values.get(param) != before;
        if moved {
            self.hold(param);
            self.host.set(param, self.values.get(param));
        }
        moved
    }

    pub(super) fn release(&mut self) {
        self.held.drain(..).for_each(|param| self.host.end(param));
    }

    /// Changes the patch, with undo. Nothing happens if `change` changes nothing, and the edits of one drag undo as
    /// one. Any `params` that it changes go to the host. `label` follows the word "Undo".
    pub fn edit(&mut self, label: &str, change: impl FnOnce(&mut Patch)) {
        let mut before = Patch::clone(&self.handle.patch());
        before.params = self.values;
        let mut after = before.clone();
        change(&mut after);
        if after != before {
            self.go_to(label, after, false);
        }
    }

    /// Puts another patch in place of this one and of all that was learned under it, with undo.
    pub fn replace(&mut self, label: &str, patch: Patch) {
        self.go_to(label, patch, true);
    }

    fn go_to(&mut self, label: &str, patch: Patch, is_fresh: bool) {
        let params = Param::all().map(|param| (param, patch.params.get(param))).collect();
        let undo = self.apply(Step { label: label.to_owned(), patch: Some(patch), is_fresh, params });
        self.history.record(undo);
    }

    /// Gives the step that takes this one back.
    fn apply(&mut self, step: Step) -> Step {
        let moved = |(param, value)| Some((param, self.values.get(param))).filter(|_| self.send(param, value));
        let params = step.params.into_iter().filter_map(moved).collect();
        let patch = step.patch.map(|mut patch| {
            let before = self.handle.snapshot();
            patch.params = self.values;
            if step.is_fresh {
                self.handle.set_patch(patch);
            } else {
                self.handle.edit(|old| *old = patch);
            }
            self.patch = self.handle.patch();
            before
        });
        Step { patch, params, ..step }
    }

    /// The labels of what undo and redo would do.
    pub fn undoable(&self) -> [Option<String>; 2] {
        self.history.labels()
    }

    pub fn undo(&mut self) {
        let mut history = std::mem::take(&mut self.history);
        history.undo(|step| self.apply(step));
        self.history = history;
    }

    pub fn redo(&mut self) {
        let mut history = std::mem::take(&mut self.history);
        history.redo(|step| self.apply(step));
        self.history = history;
    }
}
