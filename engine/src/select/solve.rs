//! The incremental solver: one pick, given the past (Aucouturier and Pachet, III.B).

use arrayvec::ArrayVec;

use super::costing::Costing;
use super::found::{Candidate, Found, MOST_FOUND};
use super::search::{Budget, search};
use super::{History, Policy, Problem, Query, adaptive};
use crate::chance::Chance;
use crate::corpus::UnitId;

/// What had to give way because it excluded every unit. What gives way becomes a high cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fallback {
    #[default]
    None,
    /// `no_repeat`, and the other hard rules on what was played.
    Repeat,
    /// Those, and the hard limits on the unit itself.
    Limits,
}

impl Fallback {
    pub(crate) const IN_ORDER: [Self; 3] = [Self::None, Self::Repeat, Self::Limits];

    /// What to tell the musician.
    pub fn message(self) -> Option<&'static str> {
        match self {
            Self::None => None,
            Self::Repeat => Some("No repeat, or a hard rule on what was played, left no unit, so it gave way."),
            Self::Limits => Some("The hard limits exclude every unit, so the one nearest to them plays."),
        }
    }
}

/// A chosen unit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pick {
    pub unit: UnitId,
    /// The sample of the instrument's clock on which it sounds.
    pub time: u64,
    pub cost: f32,
    pub fallback: Fallback,
}

/// The cheapest units by local cost alone.
pub(super) type Shortlist = ArrayVec<UnitId, MOST_FOUND>;

/// None only if every unit is muted or the budget ran out. It leaves the history as it was.
pub(super) fn solve(problem: &Problem, query: &Query, history: &mut History, budget: &mut Budget) -> Option<Pick> {
    if !query.ahead.is_empty()
        && let Some(plan) = adaptive::plan(problem, query, history, budget)
    {
        return solve_among(problem, query, history, &plan[..1]);
    }
    choose(problem, query, history, |costing, found| search(costing, found, budget))
}

/// The same choice, among a few units only.
pub(super) fn solve_among(problem: &Problem, query: &Query, history: &History, units: &[UnitId]) -> Option<Pick> {
    choose(problem, query, history, |costing, found| {
        units.iter().for_each(|&unit| found.offer(unit, costing.cost(unit)))
    })
}

pub(super) fn shortlist(problem: &Problem, query: &Query, budget: &mut Budget) -> Shortlist {
    let mut found = Found::cheapest(MOST_FOUND, 0);
    for fallback in [Fallback::None, Fallback::Limits] {
        if found.best.is_empty() {
            Costing::with(problem, query, None, fallback, |costing| search(costing, &mut found, budget));
        }
    }
    found.best.iter().map(|candidate| candidate.unit).collect()
}

fn choose(
    problem: &Problem,
    query: &Query,
    history: &History,
    mut fill: impl FnMut(&Costing, &mut Found),
) -> Option<Pick> {
    let mut attempt = |costing: &Costing, fallback| {
        let mut found = Found::cheapest(if let Policy::Among(k) = query.policy { k } else { 1 }, query.seed);
        fill(costing, &mut found);
        let mut chosen = *found.best.get(Chance::new(query.seed).below(found.best.len()))?;
        if let Policy::Within(radius) = query.policy {
            // With no global cost this is the papers' circle. With one, that cost is measured from the best unit's.
            let local = costing.local_cost(chosen.unit);
            let mut near = Found::any_within(chosen.cost - local + query.reactivity * radius * radius, query.seed);
            fill(costing, &mut near);
            chosen = near.best.first().copied().unwrap_or(chosen);
        }
        let Candidate { unit, cost, .. } = chosen;
        Some(Pick { unit, time: query.time, cost, fallback })
    };
    Fallback::IN_ORDER.into_iter().find_map(|fallback| {
        Costing::with(problem, query, Some(history), fallback, |costing| attempt(costing, fallback))
    })
}

impl Problem {
    /// Whether each unit passes the hard limits, as the patch has them, and is not muted.
    pub fn eligible(&self) -> Vec<bool> {
        let query = self.query();
        let costing = Costing::new(self, &query, None, Fallback::None);
        self.corpus().ids().map(|id| !self.corpus().unit(id).muted && costing.cost(id).is_finite()).collect()
    }

    /// The one of `units` that ranks lowest, given its cost. Without a history, only local rules count.
    pub(crate) fn cheapest_by<T, R: PartialOrd>(
        &self,
        query: &Query,
        history: Option<&History>,
        units: impl Iterator<Item = (T, UnitId)>,
        rank: impl Fn(&T, f32) -> R,
    ) -> Option<T> {
        Costing::with(self, query, history, Fallback::Limits, |costing| {
            let ranked = units.map(|(item, unit)| (rank(&item, costing.cost(unit)), item));
            Some(ranked.reduce(|best, next| if next.0 < best.0 { next } else { best })?.1)
        })
    }

    /// The cost of any unit, for solvers off the audio thread: the closure is too large for its stack.
    pub(crate) fn costs<'a>(&'a self, query: &'a Query, history: Option<&'a History>) -> impl Fn(UnitId) -> f32 + 'a {
        let costing = Costing::new(self, query, history, Fallback::Limits);
        move |unit| costing.cost(unit)
    }
}
