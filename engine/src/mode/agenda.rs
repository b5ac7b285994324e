//! The picks that a mode has asked for, waiting until they are due.

use std::collections::VecDeque;

use super::Stage;
use crate::select::{Pick, Query, Ticket};

/// Each comes with a `T`: whatever the mode needs to know when it plays the pick.
pub(crate) struct Agenda<T> {
    /// In time order.
    waiting: VecDeque<(Ticket, T)>,
}

impl<T: Copy> Agenda<T> {
    pub fn new(capacity: usize) -> Self {
        Self { waiting: VecDeque::with_capacity(capacity) }
    }

    /// Freezes the request. If the agenda is full, the pick is dropped.
    pub fn ask(&mut self, stage: &mut Stage, query: Query, note: T) {
        if self.waiting.len() < self.waiting.capacity() {
            let place = self.waiting.partition_point(|(ticket, _)| ticket.time() <= query.time);
            self.waiting.insert(place, (stage.picker.ask(query), note));
        }
    }

    /// The next pick that sounds within this tick.
    pub fn due(&mut self, stage: &mut Stage) -> Option<(Pick, T)> {
        self.due_before(stage, stage.tick_end())
    }

    /// The same for a mode that needs its picks early, as when a grain starts before its beat.
    pub fn due_before(&mut self, stage: &mut Stage, sample: u64) -> Option<(Pick, T)> {
        while let Some((ticket, note)) = self.waiting.pop_front_if(|(ticket, _)| ticket.time() < sample) {
            // It may have been asked for before a controller stopped the playing.
            if stage.has_stopped() {
                stage.picker.cancel(&ticket);
            } else if let Some(pick) = stage.picker.take(ticket) {
                return Some((pick, note));
            }
        }
        None
    }

    /// The sample on which the next pick is due.
    pub fn next_time(&self) -> Option<u64> {
        self.waiting.front().map(|(ticket, _)| ticket.time())
    }

    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    pub fn clear(&mut self, stage: &mut Stage) {
        self.waiting.drain(..).for_each(|(ticket, _)| stage.picker.cancel(&ticket));
    }
}
