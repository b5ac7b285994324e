//! The selector: works out picks and shortlists ahead of time, on its own thread.
//!
//! It assumes that its answers will be played in order, and stamps each with the history it assumed. When something
//! else is played, such as a key, it takes back what it assumed and answers again.

use std::collections::VecDeque;
use std::sync::Arc;

use rtrb::{Consumer, Producer};

use super::history::Played;
use super::search::Budget;
use super::solve::{Shortlist, shortlist, solve};
use super::{History, Pick, Problem, Query};

/// From the audio thread. They apply between searches, in order.
pub(super) enum Request {
    Problem(Arc<Problem>),
    /// Forgets the history and the picks asked for.
    Forget,
    /// The pick with this serial number, or one that was never asked for, was played.
    Played(Played, Option<u64>),
    Pick(u64, Query),
    Cancel(u64),
    /// Fills every slot's shortlist from this query, under this edition number.
    Shortlists(u64, Query),
}

#[derive(Clone, Copy, Default)]
pub(super) struct Answer {
    pub serial: u64,
    pub problem: u64,
    pub fingerprint: u64,
    pub pick: Pick,
}

pub(super) enum Reply {
    Pick(Answer),
    Shortlist { edition: u64, slot: usize, units: Shortlist },
}

/// The selector thread's side of a [`super::Picker`].
pub(crate) struct Selector {
    requests: Consumer<Request>,
    replies: Producer<Reply>,
    problem: Option<Arc<Problem>>,
    /// What was played, then the answers to the first of `asked`.
    history: History,
    /// In time order.
    asked: VecDeque<(u64, Query)>,
    /// Those that neither depend on the history nor add to it.
    independent: VecDeque<(u64, Query)>,
    /// The fingerprint after each answer assumed.
    assumed: VecDeque<u64>,
    /// The edition, its query, and how many slots are done.
    shortlists: Option<(u64, Query, usize)>,
}

impl Selector {
    pub(super) fn new(requests: Consumer<Request>, replies: Producer<Reply>) -> Self {
        let (asked, independent, assumed) = Default::default();
        Self {
            requests,
            replies,
            problem: None,
            history: History::new(),
            asked,
            independent,
            assumed,
            shortlists: None,
        }
    }

    /// Does one search. False if there is nothing to do until the audio thread says more.
    pub fn work(&mut self) -> bool {
        while let Ok(request) = self.requests.pop() {
            self.apply(request);
        }
        !self.replies.is_full() && (self.answer() || self.answer_independent() || self.fill_slot())
    }

    /// Drops the work in hand, after it has caused a panic.
    pub fn recover(&mut self) {
        self.take_back(0);
        self.asked.clear();
        self.independent.clear();
        self.shortlists = None;
    }

    fn apply(&mut self, request: Request) {
        match request {
            Request::Problem(problem) => {
                self.recover();
                self.problem = Some(problem);
            }
            Request::Forget => {
                self.take_back(0);
                self.asked.clear();
                self.history.clear();
            }
            Request::Played(played, serial) => {
                let first = self.asked.front().map(|asked| asked.0);
                if first == serial && self.assumed.front() == Some(&played.fingerprint) {
                    self.assumed.pop_front();
                    self.asked.pop_front();
                } else {
                    self.take_back(0);
                    self.history.adopt(played);
                    self.asked.retain(|(asked, query)| Some(*asked) != serial && query.time >= played.time);
                }
            }
            Request::Pick(serial, query) if query.is_independent() => self.independent.push_back((serial, query)),
            Request::Pick(serial, query) => {
                let place = self.asked.partition_point(|asked| asked.1.time <= query.time);
                self.take_back(place);
                self.asked.insert(place, (serial, query));
            }
            Request::Cancel(serial) => {
                if let Some(place) = self.asked.iter().position(|asked| asked.0 == serial) {
                    self.take_back(place);
                    self.asked.remove(place);
                }
            }
            Request::Shortlists(edition, query) => self.shortlists = Some((edition, query, 0)),
        }
    }

    fn take_back(&mut self, keep: usize) {
        while self.assumed.len() > keep {
            self.assumed.pop_back();
            self.history.pop();
        }
    }

    fn answer(&mut self) -> bool {
        let (Some(problem), Some((serial, query))) = (&self.problem, self.asked.get(self.assumed.len())) else {
            return false;
        };
        let fingerprint = self.history.fingerprint();
        if let Some(pick) = solve(problem, query, &mut self.history, &mut { Budget::UNLIMITED }) {
            let _ =
                self.replies.push(Reply::Pick(Answer { serial: *serial, problem: problem.id(), fingerprint, pick }));
            self.history.push(pick.unit, pick.time);
            self.assumed.push_back(self.history.fingerprint());
        } else {
            self.asked.remove(self.assumed.len());
        }
        true
    }

    fn answer_independent(&mut self) -> bool {
        let (Some(problem), Some((serial, query))) = (&self.problem, self.independent.pop_front()) else {
            return false;
        };
        if let Some(pick) = solve(problem, &query, &mut self.history, &mut { Budget::UNLIMITED }) {
            let _ = self.replies.push(Reply::Pick(Answer { serial, problem: problem.id(), fingerprint: 0, pick }));
        }
        true
    }

    fn fill_slot(&mut self) -> bool {
        let (Some(problem), Some((edition, shared, done))) = (&self.problem, &mut self.shortlists) else {
            return false;
        };
        let Some(slots) = problem.slots.as_ref().filter(|slots| *done < slots.count()) else { return false };
        // From the middle outward, where the keys most played are.
        let middle = slots.count() / 2;
        let slot = if *done % 2 == 0 { middle + *done / 2 } else { middle - 1 - *done / 2 };
        let mut query = shared.clone();
        slots.adapt(slot, &mut query);
        let units = shortlist(problem, &query, &mut { Budget::UNLIMITED });
        let _ = self.replies.push(Reply::Shortlist { edition: *edition, slot, units });
        *done += 1;
        true
    }
}
