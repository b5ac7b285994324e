//! What a search keeps of the units that it meets.

use arrayvec::ArrayVec;

use crate::chance::mix;
use crate::corpus::UnitId;

/// The most units a search returns.
pub(super) const MOST_FOUND: usize = 32;

#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    pub unit: UnitId,
    pub cost: f32,
    lot: u64,
}

/// The best units so far, best first. Equal costs are ordered by lot, so the order of the search does not matter.
pub(super) struct Found {
    pub best: ArrayVec<Candidate, MOST_FOUND>,
    wanted: usize,
    seed: u64,
    /// No dearer unit can get in.
    pub limit: f32,
    by_lot: bool,
}

impl Found {
    pub fn cheapest(wanted: usize, seed: u64) -> Self {
        Self { best: ArrayVec::new(), wanted: wanted.clamp(1, MOST_FOUND), seed, limit: f32::MAX, by_lot: false }
    }

    /// One unit, drawn evenly from all that cost no more than `limit`.
    pub fn any_within(limit: f32, seed: u64) -> Self {
        Self { limit: limit.min(f32::MAX), by_lot: true, ..Self::cheapest(1, seed) }
    }

    pub fn offer(&mut self, unit: UnitId, cost: f32) {
        if cost > self.limit || cost.is_nan() {
            return;
        }
        let lot = mix(self.seed, unit.0.into());
        let ahead = |c: &Candidate| if self.by_lot { c.lot < lot } else { (c.cost, c.lot) < (cost, lot) };
        let place = self.best.partition_point(ahead);
        if place < self.wanted {
            self.best.truncate(self.wanted - 1);
            self.best.insert(place, Candidate { unit, cost, lot });
            if self.best.len() == self.wanted && !self.by_lot {
                self.limit = self.best[self.wanted - 1].cost;
            }
        }
    }
}
