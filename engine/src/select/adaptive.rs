//! Adaptive search: plans several picks at once (Aucouturier and Pachet, II.B, after Codognet and Diaz).
//!
//! It gives the worst variable its best value, and marks it tabu if none is better. When all are tabu it has a local
//! minimum, and starts again from a random plan. Costs are summed afresh from the changed variable on, since the
//! paper's differential cost holds only if the replaced term equalled the mean.

use arrayvec::ArrayVec;

use super::costing::Costing;
use super::found::{Found, MOST_FOUND};
use super::search::{Budget, search};
use super::{Fallback, History, Problem, Query};
use crate::chance::Chance;
use crate::corpus::UnitId;

const MOST_STEPS: usize = Query::MOST_AHEAD + 1;
/// The values tried per variable: the cheapest by local cost, and as many again by the whole cost of a greedy plan.
const DOMAIN: usize = MOST_FOUND / 2;
/// How many picks a plan may cost in all. A count rather than a time, so that the plan is the same on any machine.
const EVALUATIONS: usize = 10_000;
/// Stands for infinity, so that a plan which breaks fewer limits is still the better one.
const BROKEN: f32 = 1e4;

pub(super) type Plan = ArrayVec<UnitId, MOST_STEPS>;
type Costs = [f32; MOST_STEPS];

/// None if some step has no unit within the limits, which the incremental solver then deals with.
/// It is not inlined, so that no later search carries its stack.
#[inline(never)]
pub(super) fn plan(problem: &Problem, query: &Query, history: &mut History, budget: &mut Budget) -> Option<Plan> {
    // Filled in place: collecting them would take their room twice.
    let mut queries = ArrayVec::<Query, MOST_STEPS>::new();
    (0..=query.ahead.len()).for_each(|step| queries.push(query.step(step)));
    let mut planner = Planner { problem, queries: &queries, history, domains: ArrayVec::new(), evaluations: 0 };
    let mut plan = planner.greedy(budget)?;
    let mut chance = Chance::new(query.seed);
    let allowed = budget.left.max(0) as usize;
    let mut best = (planner.descend(&mut plan, allowed), plan.clone());
    while planner.evaluations < EVALUATIONS && best.0 > 0.0 && planner.work() < allowed {
        for (unit, domain) in plan.iter_mut().zip(&planner.domains) {
            *unit = domain[chance.below(domain.len())];
        }
        let total = planner.descend(&mut plan, allowed);
        if total < best.0 {
            best = (total, plan.clone());
        }
    }
    budget.spend(planner.work() + 1);
    Some(best.1)
}

struct Planner<'a> {
    problem: &'a Problem,
    queries: &'a [Query],
    history: &'a mut History,
    domains: ArrayVec<ArrayVec<UnitId, MOST_FOUND>, MOST_STEPS>,
    evaluations: usize,
}

impl Planner<'_> {
    fn work(&self) -> usize {
        self.evaluations * (16 + 8 * self.problem.rules.len())
    }

    /// What the incremental solver would play. Fills the domains on the way.
    fn greedy(&mut self, budget: &mut Budget) -> Option<Plan> {
        let mut plan = Plan::new();
        for query in self.queries {
            let [whole, local] = [Some(&*self.history), None].map(|history| {
                let mut found = Found::cheapest(DOMAIN, query.seed);
                Costing::with(self.problem, query, history, Fallback::None, |costing| {
                    search(costing, &mut found, budget)
                });
                found.best
            });
            let Some(first) = whole.first() else { break };
            let others = local.iter().filter(|candidate| whole.iter().all(|c| c.unit != candidate.unit));
            self.domains.push(whole.iter().chain(others).map(|candidate| candidate.unit).collect());
            self.history.push(first.unit, query.time);
            plan.push(first.unit);
        }
        plan.iter().for_each(|_| self.history.pop());
        (plan.len() == self.queries.len()).then_some(plan)
    }

    /// Improves the plan until every variable is tabu or the work reaches `allowed`, and returns its total cost.
    fn descend(&mut self, plan: &mut Plan, allowed: usize) -> f32 {
        let mut costs = [0.0; MOST_STEPS];
        let mut total = self.evaluate(plan, 0, &mut costs, f32::INFINITY);
        let mut tabu = [false; MOST_STEPS];
        while let Some(worst) = (0..plan.len()).filter(|&v| !tabu[v]).max_by(|&a, &b| costs[a].total_cmp(&costs[b])) {
            let (mut trial, mut trial_costs) = (plan.clone(), costs);
            for value in 0..self.domains[worst].len() {
                if self.work() >= allowed {
                    return total;
                }
                trial[worst] = self.domains[worst][value];
                let trial_total = self.evaluate(&trial, worst, &mut trial_costs, total);
                if trial_total < total {
                    (total, costs, tabu) = (trial_total, trial_costs, [false; MOST_STEPS]);
                    plan.clone_from(&trial);
                }
            }
            tabu[worst] = true;
        }
        total
    }

    /// Costs the plan from step `from` on and returns its total, giving up once that reaches `limit`.
    fn evaluate(&mut self, plan: &Plan, from: usize, costs: &mut Costs, limit: f32) -> f32 {
        let (mut total, mut pushed) = (0.0, 0);
        for (step, (&unit, query)) in plan.iter().zip(self.queries).enumerate() {
            if step >= from {
                self.evaluations += 1;
                costs[step] = Costing::with(self.problem, query, Some(self.history), Fallback::None, |costing| {
                    costing.cost(unit).min(BROKEN)
                });
            }
            total += costs[step];
            if total >= limit {
                break;
            }
            self.history.push(unit, query.time);
            pushed += 1;
        }
        (0..pushed).for_each(|_| self.history.pop());
        total
    }
}
