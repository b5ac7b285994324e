//! Undo and redo.

use std::collections::VecDeque;

use bowerbird_engine::control::Param;
use bowerbird_engine::instrument::Patch;

const MOST_STEPS: usize = 200;

/// A state to go to. It names only the parameters that moved, so undoing an edit leaves automation alone.
pub struct Step {
    pub label: String,
    pub patch: Option<Patch>,
    /// Whether the patch is another one altogether, so that what was learned under this one goes.
    pub is_fresh: bool,
    pub params: Vec<(Param, f32)>,
}

impl Step {
    pub fn of_param(param: Param, value: f32) -> Self {
        Self { label: param.spec().name.to_owned(), patch: None, is_fresh: false, params: vec![(param, value)] }
    }
}

#[derive(Default)]
pub struct History {
    past: VecDeque<Step>,
    future: Vec<Step>,
    /// Whether the newest step is still being made, by a drag or by typing.
    open: bool,
    news: bool,
}

impl History {
    /// Whatever comes next is a step of its own.
    pub fn seal(&mut self) {
        self.open = false;
    }

    /// Whether anything has changed since the last call.
    pub fn take_news(&mut self) -> bool {
        std::mem::take(&mut self.news)
    }

    /// Takes the step that undoes a change.
    pub fn record(&mut self, step: Step) {
        self.future.clear();
        self.news = true;
        let open = std::mem::replace(&mut self.open, true);
        if let Some(newest) = self.past.back_mut().filter(|newest| open && newest.label == step.label) {
            newest.patch = newest.patch.take().or(step.patch);
            let is_new = |(param, _): &(Param, f32)| newest.params.iter().all(|(known, _)| known != param);
            let more: Vec<_> = step.params.into_iter().filter(is_new).collect();
            return newest.params.extend(more);
        }
        if self.past.len() == MOST_STEPS {
            self.past.pop_front();
        }
        self.past.push_back(step);
    }

    /// `apply` takes a step and gives its opposite.
    pub fn undo(&mut self, apply: impl FnOnce(Step) -> Step) {
        (self.open, self.news) = (false, true);
        self.future.extend(self.past.pop_back().map(apply));
    }

    pub fn redo(&mut self, apply: impl FnOnce(Step) -> Step) {
        (self.open, self.news) = (false, true);
        self.past.extend(self.future.pop().map(apply));
    }

    pub fn labels(&self) -> [Option<String>; 2] {
        [self.past.back(), self.future.last()].map(|step| step.map(|step| step.label.clone()))
    }
}
