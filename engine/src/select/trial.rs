//! Runs searches outside an instrument, for the benchmark. It is no part of the engine's promised interface.

use std::sync::Arc;

use super::costing::Costing;
use super::found::Found;
use super::search::{Budget, search};
use super::{Fallback, History, Problem, Rule, RuleId};
use crate::corpus::{Corpus, UnitId};

/// Searches follow each other this many times a second.
const RATE: f64 = 100.0;

pub struct Trial {
    problem: Problem,
    history: History,
    time: u64,
}

impl Trial {
    pub fn new(corpus: Arc<Corpus>, rules: &[Rule]) -> Self {
        Self { problem: Problem::new(corpus, rules, &[], RATE), history: History::new(), time: 0 }
    }

    /// Finds the nearest units, with a target and a weight for each rule, and plays the first.
    /// Returns it, and the number of distances computed.
    pub fn search(&mut self, count: usize, dials: &[(f32, f32)], no_repeat: f32) -> (Option<UnitId>, u64) {
        self.time += 1;
        let mut query = self.problem.query();
        (query.time, query.seed, query.no_repeat) = (self.time, self.time, no_repeat);
        for (index, &(target, weight)) in dials.iter().enumerate() {
            query.aim(RuleId::user(index), target);
            query.weigh(RuleId::user(index), weight);
        }
        let (mut found, mut budget) = (Found::cheapest(count, query.seed), Budget::UNLIMITED);
        Costing::with(&self.problem, &query, Some(&self.history), Fallback::None, |costing| {
            search(costing, &mut found, &mut budget)
        });
        let nearest = found.best.first().map(|candidate| candidate.unit);
        nearest.iter().for_each(|&unit| self.history.push(unit, self.time));
        (nearest, budget.distances)
    }

    pub fn index_bytes(&self) -> usize {
        let index = &self.problem.index;
        let levels: usize = index.levels.iter().map(|level| size_of_val(&level.boxes[..])).sum();
        size_of_val(&index.units[..]) + size_of_val(&index.leaves[..]) + levels
    }
}
