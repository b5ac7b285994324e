//! Undo and redo.

use std::collections::VecDeque;

use super::Command;

const MOST_STEPS: usize = 200;

/// Which way to go through the history.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Undo,
    Redo,
}

pub(super) struct Step {
    /// It follows the word "Undo".
    pub label: String,
    pub command: Command,
}

#[derive(Default)]
pub(in crate::instrument) struct History {
    /// What can be undone and what can be redone, each with its next step last.
    steps: [VecDeque<Step>; 2],
    /// Whether the newest step is still being made, by a drag or by typing.
    open: bool,
}

impl History {
    /// Whatever comes next is a step of its own.
    pub fn seal(&mut self) {
        self.open = false;
    }

    /// Takes the command that undoes a change.
    pub fn record(&mut self, label: &str, inverse: Command) {
        let [past, future] = &mut self.steps;
        future.clear();
        let open = std::mem::replace(&mut self.open, true);
        if let Some(newest) = past.back_mut().filter(|newest| open && newest.label == label) {
            return newest.command.prepend(inverse);
        }
        if past.len() == MOST_STEPS {
            past.pop_front();
        }
        past.push_back(Step { label: label.to_owned(), command: inverse });
    }

    pub(super) fn next(&mut self, direction: Direction) -> Option<Step> {
        self.open = false;
        self.steps[direction as usize].pop_back()
    }

    /// Takes the inverse of the step that was just taken in this direction.
    pub(super) fn keep_way_back(&mut self, direction: Direction, step: Step) {
        self.steps[1 - direction as usize].push_back(step);
    }

    pub fn labels(&self) -> [Option<String>; 2] {
        self.steps.each_ref().map(|steps| steps.back().map(|step| step.label.clone()))
    }
}
