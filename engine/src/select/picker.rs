//! The audio thread's side of selection. It takes the selector's answer when that was worked out for the true
//! history, and otherwise computes the same answer itself, so what is heard does not depend on who was faster.

use std::sync::Arc;

use rtrb::{Consumer, Producer, RingBuffer};

use super::costing::Costing;
use super::problem::MOST_RULES;
use super::search::Budget;
use super::selector::{Answer, Reply, Request};
use super::solve::{Shortlist, shortlist, solve, solve_among};
use super::{History, Pick, Problem, Query, RuleId, Selector};
use crate::corpus::UnitId;

/// How many requests, and how many replies, can be under way.
const QUEUE: usize = 2048;
const MOST_SLOTS: usize = 512;
/// How many units of a shortlist are costed once the budget is spent.
const HURRIED_SHORTLIST: usize = 4;
/// What a rule costs for one of them, without the index.
const STEPS_PER_RULE: usize = 3;
/// The share of each second that selection may take live, and while the host is ahead of real time.
const LIVE_SHARE: f64 = 0.12;
const HURRIED_SHARE: f64 = 0.4;
/// Shorter blocks, such as those that automation splits, may save up to the work of this long.
const LEAST_SAVED_SECONDS: f64 = 0.0025;
/// A host that is ahead can spare what earlier blocks did not use, up to the work of this long.
const MOST_SAVED_SECONDS: f64 = 0.04;

/// What a block may spend on selection.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    /// The block's length.
    pub seconds: f64,
    /// How far the host is ahead of real time, if it may be beginning a bounce.
    pub lead: f64,
}

/// Who made the picks so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub by_selector: u64,
    /// The same picks that the selector would have made.
    pub by_callback: u64,
    /// Picks that may not be the best, because the work budget ran out.
    pub misses: u64,
}

/// Why a unit won.
#[derive(Clone, Debug)]
pub struct Explanation {
    shares: [f32; MOST_RULES],
    targets: [f32; MOST_RULES],
    /// What playing it again within `no_repeat` cost.
    pub repeat: f32,
}

impl Default for Explanation {
    fn default() -> Self {
        Self { shares: [f32::NAN; MOST_RULES], targets: [f32::NAN; MOST_RULES], repeat: 0.0 }
    }
}

impl Explanation {
    /// The rule's part of the cost, if it had a say.
    pub fn share(&self, rule: RuleId) -> Option<f32> {
        Some(self.shares[rule.index()]).filter(|share| !share.is_nan())
    }

    /// The target that a distance rule had, in its descriptor's unit.
    pub fn target(&self, rule: RuleId) -> Option<f32> {
        Some(self.targets[rule.index()]).filter(|target| !target.is_nan())
    }
}

/// A frozen request.
pub(crate) struct Ticket {
    serial: u64,
    problem: u64,
    query: Query,
}

impl Ticket {
    pub fn time(&self) -> u64 {
        self.query.time
    }
}

/// Every method but `new` is for the audio thread.
pub(crate) struct Picker {
    problem: Arc<Problem>,
    history: History,
    requests: Producer<Request>,
    replies: Consumer<Reply>,
    /// By serial number, modulo its length.
    answers: Vec<Answer>,
    /// Each slot's shortlist, and the edition it belongs to.
    shortlists: Vec<(u64, Shortlist)>,
    /// The edition that is current, its query, and whether the selector has it.
    standing: (u64, Option<Query>, bool),
    serial: u64,
    /// What the selector has been told: the problem's id, and the number of the next history entry to send.
    told: (u64, Option<u64>),
    /// Whether the selector has news that it may be sleeping through.
    news: bool,
    budget: Budget,
    pub tally: Tally,
    /// Whether to explain picks.
    pub explaining: bool,
    explanation: Option<(Pick, Explanation)>,
}

impl Picker {
    pub fn new(problem: Arc<Problem>) -> (Self, Selector) {
        let (requests, their_requests) = RingBuffer::new(QUEUE);
        let (their_replies, replies) = RingBuffer::new(QUEUE);
        let picker = Self {
            problem,
            history: History::new(),
            requests,
            replies,
            answers: vec![Answer::default(); QUEUE],
            shortlists: vec![Default::default(); MOST_SLOTS],
            standing: (1, None, false),
            serial: 0,
            told: (0, None),
            news: false,
            budget: Budget::UNLIMITED,
            tally: Tally::default(),
            explaining: false,
            explanation: None,
        };
        (picker, Selector::new(their_requests, their_replies))
    }

    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    pub fn history(&self) -> &History {
        &self.history
    }

    /// The caller keeps the old problem alive, to free it elsewhere.
    pub fn set_problem(&mut self, problem: Arc<Problem>) {
        if !problem.corpus().extends(self.problem.corpus()) {
            self.forget();
        }
        self.shortlists.iter_mut().for_each(|(_, units)| units.clear());
        self.standing = (self.standing.0 + 1, None, false);
        self.problem = problem;
    }

    /// Forgets what was played and what was asked for.
    pub fn forget(&mut self) {
        self.history.clear();
        self.told.1 = None;
    }

    /// Starts a host block. Without an allowance its work is not budgeted.
    pub fn begin(&mut self, allowance: Option<Allowance>) {
        let per_second = Budget::steps_per_second(self.problem.index.units.len());
        self.budget.left = allowance.map_or(i64::MAX, |Allowance { seconds, lead }| {
            let most = LIVE_SHARE * seconds.max(LEAST_SAVED_SECONDS) + HURRIED_SHARE * lead.min(MOST_SAVED_SECONDS);
            let earned = seconds * if lead > 0.0 { HURRIED_SHARE } else { LIVE_SHARE };
            let [most, earned] = [most, earned].map(|seconds| (seconds * per_second) as i64);
            most.min(self.budget.left.clamp(0, most) + earned)
        });
        self.collect();
    }

    /// Ends a host block. True if the selector should be woken.
    pub fn end(&mut self) -> bool {
        self.catch_up();
        std::mem::take(&mut self.news)
    }

    /// Freezes a request, for the selector to answer before it is due.
    pub fn ask(&mut self, query: Query) -> Ticket {
        self.serial += 1;
        if self.catch_up() {
            self.send(Request::Pick(self.serial, query.clone()));
        }
        Ticket { serial: self.serial, problem: self.problem.id(), query }
    }

    pub fn cancel(&mut self, ticket: &Ticket) {
        self.send(Request::Cancel(ticket.serial));
    }

    /// Makes the pick that was asked for. Tickets should be taken in time order.
    pub fn take(&mut self, mut ticket: Ticket) -> Option<Pick> {
        if ticket.problem != self.problem.id() {
            self.problem.refresh(&mut ticket.query);
        }
        self.collect();
        let answer = self.answers[ticket.serial as usize % QUEUE];
        let fingerprint = if ticket.query.is_independent() { 0 } else { self.history.fingerprint() };
        let truth = (ticket.serial, self.problem.id(), fingerprint);
        let pick = if (answer.serial, answer.problem, answer.fingerprint) == truth {
            self.tally.by_selector += 1;
            answer.pick
        } else {
            let pick = solve(&self.problem, &ticket.query, &mut self.history, &mut self.budget);
            self.count_own();
            pick.or_else(|| self.among_recent(&ticket.query))?
        };
        Some(self.commit(pick, &ticket.query, Some(ticket.serial)))
    }

    /// Has the selector keep a shortlist for each of the problem's slots, starting from this query.
    pub fn keep_ready(&mut self, shared: &Query) {
        let coarse = self.problem.coarse(shared);
        if self.standing.1.as_ref() != Some(&coarse) {
            self.standing = (self.standing.0 + 1, Some(coarse), false);
        }
    }

    /// Picks for `query` at once, among the slot's shortlist for `shared`. The `favourite` wins if it costs no more
    /// than its bonus above the best of those.
    pub fn pick_ready(
        &mut self,
        slot: usize,
        shared: &Query,
        query: &Query,
        favourite: Option<(UnitId, f32)>,
    ) -> Option<Pick> {
        let pick = self.choose_ready(slot, shared, query, favourite)?;
        Some(self.confirm(pick, query))
    }

    /// Records the pick that [`Self::choose_ready`] gave.
    pub fn confirm(&mut self, pick: Pick, query: &Query) -> Pick {
        self.commit(pick, query, None)
    }

    /// What [`Self::pick_ready`] would pick.
    pub fn choose_ready(
        &mut self,
        slot: usize,
        shared: &Query,
        query: &Query,
        favourite: Option<(UnitId, f32)>,
    ) -> Option<Pick> {
        self.keep_ready(shared);
        self.collect();
        if self.shortlists[slot].0 == self.standing.0 {
            *if self.budget.is_spent() { &mut self.tally.misses } else { &mut self.tally.by_selector } += 1;
        } else {
            let mut coarse = self.problem.coarse(shared);
            self.problem.slots.as_ref()?.adapt(slot, &mut coarse);
            let units = shortlist(&self.problem, &coarse, &mut self.budget);
            self.count_own();
            if !self.budget.is_spent() {
                self.shortlists[slot] = (self.standing.0, units);
            } else if self.shortlists[slot].1.is_empty() {
                self.shortlists[slot].1 = units;
            }
        }
        let units = &self.shortlists[slot].1;
        let units = if self.budget.is_spent() { &units[..units.len().min(HURRIED_SHORTLIST)] } else { units };
        let rules = self.problem.rules.iter().filter(|bound| query.dials[bound.id].weight > 0.0).count();
        self.budget.spend(units.len() * rules * STEPS_PER_RULE);
        let best = solve_among(&self.problem, query, &self.history, units);
        let favoured = favourite.and_then(|(unit, bonus)| {
            let pick = solve_among(&self.problem, query, &self.history, &[unit])?;
            best.is_none_or(|best| pick.fallback <= best.fallback && pick.cost - bonus <= best.cost).then_some(pick)
        });
        favoured.or(best).or_else(|| self.among_recent(query))
    }

    /// The unit with the least local cost, without playing it.
    pub fn nearest(&mut self, query: &Query) -> Option<UnitId> {
        shortlist(&self.problem, query, &mut self.budget).first().copied()
    }

    /// Whether no hard rule excludes this unit.
    pub fn admits(&self, unit: UnitId, query: &Query) -> bool {
        solve_among(&self.problem, query, &self.history, &[unit])
            .is_some_and(|pick| pick.fallback == super::Fallback::None)
    }

    /// Records a unit that the mode chose itself, with what it would have cost.
    pub fn impose(&mut self, unit: UnitId, query: &Query) -> Pick {
        let cost =
            Costing::with(&self.problem, query, Some(&self.history), super::Fallback::Limits, |all| all.cost(unit));
        self.commit(Pick { unit, time: query.time, cost, ..Pick::default() }, query, None)
    }

    /// Why this pick won, if it was the latest.
    pub fn explain(&self, pick: &Pick) -> Explanation {
        let latest =
            self.explanation.as_ref().filter(|(latest, _)| (latest.unit, latest.time) == (pick.unit, pick.time));
        latest.map(|(_, explanation)| explanation.clone()).unwrap_or_default()
    }

    fn count_own(&mut self) {
        *if self.budget.is_spent() { &mut self.tally.misses } else { &mut self.tally.by_callback } += 1;
    }

    /// The last resort when the budget allowed no search at all.
    fn among_recent(&self, query: &Query) -> Option<Pick> {
        let known = self.history.recent().chain(self.problem.index.units.first().copied());
        let units: Shortlist = known.take(Shortlist::new().capacity()).collect();
        solve_among(&self.problem, query, &self.history, &units)
    }

    fn commit(&mut self, pick: Pick, query: &Query, serial: Option<u64>) -> Pick {
        if self.explaining {
            let (mut explanation, fallback) = (Explanation::default(), pick.fallback.max(super::Fallback::Repeat));
            Costing::with(&self.problem, query, Some(&self.history), fallback, |costing| {
                explanation.repeat = costing.repeat(pick.unit);
                costing.shares(pick.unit).for_each(|(rule, share)| explanation.shares[rule.index()] = share);
            });
            for bound in self.problem.rules.iter().filter(|bound| bound.local && bound.descriptor.is_some()) {
                let dial = query.dials[bound.id];
                explanation.targets[bound.id.index()] = if dial.weight > 0.0 { dial.target } else { f32::NAN };
            }
            self.explanation = Some((pick, explanation));
        }
        if query.is_independent() {
            return pick;
        }
        let current = self.catch_up();
        self.history.push(pick.unit, pick.time);
        let number = self.history.numbers().end - 1;
        if current && self.send(Request::Played(self.history.get(number), serial)) {
            self.told.1 = Some(number + 1);
        }
        pick
    }

    fn send(&mut self, request: Request) -> bool {
        self.news = true;
        self.requests.push(request).is_ok()
    }

    /// Sends what the selector has not yet been told. False while the queue is too full for all of it.
    fn catch_up(&mut self) -> bool {
        if self.told.0 != self.problem.id() {
            if !self.send(Request::Problem(self.problem.clone())) {
                return false;
            }
            self.told.0 = self.problem.id();
        }
        let numbers = self.history.numbers();
        let next = match self.told.1.filter(|&next| next >= numbers.start) {
            Some(next) => next,
            None if self.send(Request::Forget) => numbers.start,
            None => return false,
        };
        let unsent = (next..numbers.end).find(|&number| !self.send(Request::Played(self.history.get(number), None)));
        self.told.1 = Some(unsent.unwrap_or(numbers.end));
        if let (edition, Some(query), false) = &self.standing {
            self.standing.2 = self.send(Request::Shortlists(*edition, query.clone()));
        }
        unsent.is_none()
    }

    fn collect(&mut self) {
        // A selector that found the queue full has gone to sleep.
        self.news |= self.replies.slots() == QUEUE;
        while let Ok(reply) = self.replies.pop() {
            match reply {
                Reply::Pick(answer) => self.answers[answer.serial as usize % QUEUE] = answer,
                Reply::Shortlist { edition, slot, units } if edition == self.standing.0 => {
                    self.shortlists[slot] = (edition, units);
                }
                Reply::Shortlist { .. } => {}
            }
        }
    }
}
