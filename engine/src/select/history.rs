//! What was played: the bounded memory of the global constraints, and the taboo's last-played times.

use crate::chance::mix;
use crate::corpus::UnitId;

/// One pick, as remembered.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Played {
    pub unit: UnitId,
    pub time: u64,
    /// Stands for this pick and all before it.
    pub fingerprint: u64,
}

#[derive(Clone, Copy, Default)]
struct Entry {
    played: Played,
    /// The number of the entry that headed its bucket before it.
    older: u64,
}

/// Its size does not depend on the corpus, so it outlives a swap with no allocation. Entries are numbered from 1.
pub(crate) struct History {
    /// Twice the memory, so that picks tried and taken back overwrite nothing remembered.
    ring: Vec<Entry>,
    /// The number of the newest entry whose unit falls in each bucket.
    buckets: Vec<u64>,
    newest: u64,
    /// Entries up to this one are forgotten.
    cleared: u64,
}

impl History {
    /// How many picks the taboo remembers.
    pub const MEMORY: usize = 8192;

    pub fn new() -> Self {
        Self { ring: vec![Entry::default(); 2 * Self::MEMORY], buckets: vec![0; Self::MEMORY], newest: 0, cleared: 0 }
    }

    pub fn clear(&mut self) {
        self.cleared = self.newest;
    }

    pub fn push(&mut self, unit: UnitId, time: u64) {
        let fingerprint = mix(mix(self.fingerprint(), unit.0.into()), time);
        self.adopt(Played { unit, time, fingerprint });
    }

    /// Copies a pick from another history.
    pub(super) fn adopt(&mut self, played: Played) {
        self.newest += 1;
        let older = std::mem::replace(&mut self.buckets[played.unit.index() % Self::MEMORY], self.newest);
        self.ring[Self::slot(self.newest)] = Entry { played, older };
    }

    /// Takes back the newest pick.
    pub fn pop(&mut self) {
        let entry = self.ring[Self::slot(self.newest)];
        self.buckets[entry.played.unit.index() % Self::MEMORY] = entry.older;
        self.newest -= 1;
    }

    /// Equal for equal histories.
    pub(super) fn fingerprint(&self) -> u64 {
        self.numbers().next_back().map_or(0, |number| self.get(number).fingerprint)
    }

    /// The numbers of the entries remembered, oldest first.
    pub(super) fn numbers(&self) -> std::ops::Range<u64> {
        self.cleared.max(self.newest.saturating_sub(Self::MEMORY as u64)) + 1..self.newest + 1
    }

    pub(super) fn get(&self, number: u64) -> Played {
        self.ring[Self::slot(number)].played
    }

    /// Newest first.
    pub fn recent(&self) -> impl Iterator<Item = UnitId> {
        self.numbers().rev().map(|number| self.get(number).unit)
    }

    pub fn last_played(&self, unit: UnitId) -> Option<u64> {
        let oldest = self.numbers().start;
        let mut number = self.buckets[unit.index() % Self::MEMORY];
        while number >= oldest {
            let entry = &self.ring[Self::slot(number)];
            if entry.played.unit == unit {
                return Some(entry.played.time);
            }
            number = entry.older;
        }
        None
    }

    fn slot(number: u64) -> usize {
        (number % (2 * Self::MEMORY as u64)) as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chance::Chance;

    #[test]
    fn agrees_with_a_plain_list_through_pushes_pops_and_clears() {
        let (mut history, mut list, mut chance) = (History::new(), Vec::new(), Chance::new(1));
        for time in 0..40_000 {
            let unit = UnitId(chance.below(3 * History::MEMORY) as u32);
            history.push(unit, time);
            list.push((unit, time));
            if chance.below(4) == 0 {
                history.pop();
                list.pop();
            }
            if time == 5000 {
                history.clear();
                list.clear();
            }
            if time % 20 == 0 {
                let expected = list.iter().rev().take(History::MEMORY).find(|played| played.0 == unit);
                assert_eq!(history.last_played(unit), expected.map(|played| played.1));
                assert_eq!(history.recent().next(), list.last().map(|played| played.0));
            }
        }
    }
}
