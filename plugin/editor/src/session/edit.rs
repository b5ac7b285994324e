//! Changing parameters and the patch, with host gestures and undo.

use bowerbird_engine::control::{Param, Values, params};
use bowerbird_engine::instrument::{Direction, Patch};

use super::Session;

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
            self.handle.record_move(param, before);
            self.has_news = true;
        }
    }

    pub fn switch(&mut self, param: Param, on: bool) {
        self.set(param, f32::from(u8::from(on)));
    }

    /// False if the parameter already had the value.
    pub(super) fn send(&mut self, param: Param, value: f32) -> bool {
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
        // The patch as this frame shows it. The store keeps whatever has come since.
        let mut before = Patch::clone(&self.patch);
        before.params = self.values;
        let mut after = before.clone();
        change(&mut after);
        if after != before {
            self.handle.change(label, &before, &after);
            self.catch_up(&after.params);
            if after.corpus.sources != before.corpus.sources {
                self.fit_preset();
            }
        }
    }

    /// Puts another patch in place of this one and of all that was learned under it, with undo.
    pub fn replace(&mut self, label: &str, patch: Patch) {
        self.handle.replace(label, &self.values, &patch);
        self.catch_up(&patch.params);
        self.fit_preset();
    }

    /// The labels of what undo and redo would do.
    pub fn undoable(&self) -> [Option<String>; 2] {
        self.handle.undoable()
    }

    pub fn undo(&mut self) {
        self.travel(Direction::Undo);
    }

    pub fn redo(&mut self) {
        self.travel(Direction::Redo);
    }

    fn travel(&mut self, direction: Direction) {
        let before = self.patch.clone();
        self.catch_up(&self.handle.travel(direction, &self.values));
        if (&before.name, &before.corpus.sources) != (&self.patch.name, &self.patch.corpus.sources) {
            self.fit_preset();
        }
    }

    /// After a change to the store, which leaves the host to be given these parameters.
    fn catch_up(&mut self, values: &Values) {
        Param::all().for_each(|param| _ = self.send(param, values.get(param)));
        (self.patch, self.has_news) = (self.handle.patch(), true);
    }
}
