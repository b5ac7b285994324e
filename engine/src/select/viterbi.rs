//! The third solver: the cheapest whole sequence (Simon et al., Audio Analogies, 5.3.4; Caterpillar in CataRT, 2.1).
//!
//! The paper tries every pair of candidates at each step. But a candidate either follows on from its neighbour in the
//! recording or is jumped to, and if jumps all cost alike the best is from the cheapest path so far. So a step takes
//! time in proportion to the candidates, not to their square.

use super::search::Budget;
use super::{Problem, Query, solve};
use crate::corpus::UnitId;

/// One way to play a step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate<S> {
    pub state: S,
    /// Whatever came before.
    pub cost: f32,
    /// The place, among the states before, of the one that it follows on from, and what that transition costs.
    pub follows: Option<(usize, f32)>,
}

/// The choices at each step, and what they cost.
pub(crate) trait Trellis {
    type State: Copy;

    fn steps(&self) -> usize;

    /// Adds at least one candidate. `before` are the states of the step before, cheapest path first.
    fn candidates(&mut self, step: usize, before: &[Self::State], out: &mut Vec<Candidate<Self::State>>);

    /// Sets the cost of jumping from a state of the step before to each candidate.
    fn jumps(&mut self, step: usize, from: Self::State, to: &[Candidate<Self::State>], costs: &mut [f32]);
}

/// How much of the trellis is searched. With both at the number of candidates, it is exact for any costs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Breadth {
    /// Paths kept after each step.
    pub paths: usize,
    /// How many of the cheapest of them are jumped from.
    pub jumps: usize,
}

/// A state for each step.
pub(crate) fn viterbi<T: Trellis>(trellis: &mut T, breadth: Breadth) -> Vec<T::State> {
    let mut columns: Vec<(Vec<T::State>, Vec<usize>)> = Vec::with_capacity(trellis.steps());
    // Less the cheapest, so that a long score loses no precision.
    let mut totals: Vec<f32> = Vec::new();
    let (mut candidates, mut costs) = (Vec::new(), Vec::new());
    for step in 0..trellis.steps() {
        let before = columns.last().map_or(&[][..], |column| &column.0);
        candidates.clear();
        trellis.candidates(step, before, &mut candidates);
        let unreached = if step == 0 { 0.0 } else { f32::INFINITY };
        let follow = |(from, cost): (usize, f32)| (totals[from] + cost, from);
        let mut ways: Vec<_> = candidates.iter().map(|to| to.follows.map_or((unreached, 0), follow)).collect();
        costs.resize(candidates.len(), 0.0);
        for (from, &state) in before.iter().enumerate().take(breadth.jumps) {
            trellis.jumps(step, state, &candidates, &mut costs);
            for (way, cost) in ways.iter_mut().zip(&costs) {
                if totals[from] + cost < way.0 {
                    *way = (totals[from] + cost, from);
                }
            }
        }
        let total = |index: usize| ways[index].0 + candidates[index].cost;
        let mut order: Vec<usize> = (0..candidates.len()).collect();
        order.sort_by(|&a, &b| total(a).total_cmp(&total(b)));
        order.truncate(breadth.paths);
        let cheapest = total(order[0]).min(f32::MAX);
        totals = order.iter().map(|&index| total(index) - cheapest).collect();
        columns.push(order.iter().map(|&index| (candidates[index].state, ways[index].1)).unzip());
    }
    let mut place = 0;
    let mut path: Vec<T::State> = Vec::with_capacity(columns.len());
    for (states, sources) in columns.iter().rev() {
        path.push(states[place]);
        place = sources[place];
    }
    path.reverse();
    path
}

impl Problem {
    /// The units with the least local cost, from the index.
    pub(crate) fn cheapest(&self, query: &Query) -> impl Iterator<Item = UnitId> + use<> {
        solve::shortlist(self, query, &mut { Budget::UNLIMITED }).into_iter()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chance::Chance;

    const UNITS: usize = 5;
    const STEPS: usize = 5;

    /// Random costs, in which unit `n` follows on from unit `n - 1`.
    struct Table {
        matches: [[f32; UNITS]; STEPS],
        follows: [[f32; UNITS]; STEPS],
        jumps: [[f32; UNITS]; UNITS],
    }

    impl Table {
        fn cost(&self, path: &[usize]) -> f32 {
            let transition = |step: usize| match (path[step - 1], path[step]) {
                (from, to) if to == from + 1 => self.follows[step][to].min(self.jumps[from][to]),
                (from, to) => self.jumps[from][to],
            };
            (0..STEPS).map(|step| self.matches[step][path[step]]).chain((1..STEPS).map(transition)).sum()
        }
    }

    impl Trellis for Table {
        type State = usize;

        fn steps(&self) -> usize {
            STEPS
        }

        fn candidates(&mut self, step: usize, before: &[usize], out: &mut Vec<Candidate<usize>>) {
            out.extend((0..UNITS).map(|unit| Candidate {
                state: unit,
                cost: self.matches[step][unit],
                follows: before.iter().position(|&from| from + 1 == unit).map(|from| (from, self.follows[step][unit])),
            }));
        }

        fn jumps(&mut self, _step: usize, from: usize, _to: &[Candidate<usize>], costs: &mut [f32]) {
            costs.copy_from_slice(&self.jumps[from]);
        }
    }

    #[test]
    fn equals_brute_force() {
        let mut chance = Chance::new(6);
        for round in 0..100 {
            let [matches, follows, any] = [(); 3].map(|()| [(); 5].map(|()| [(); 5].map(|()| chance.uniform())));
            // The paper's costs need one jump a step; costs that differ from pair to pair need all.
            let (jumps, from) = if round % 2 == 0 { ([[0.8; UNITS]; UNITS], 1) } else { (any, UNITS) };
            let mut table = Table { matches, follows, jumps };
            let path = |code: usize| (0..STEPS as u32).map(|step| code / UNITS.pow(step) % UNITS).collect::<Vec<_>>();
            let least = (0..UNITS.pow(STEPS as u32)).map(|code| table.cost(&path(code))).fold(f32::MAX, f32::min);
            let found = viterbi(&mut table, Breadth { paths: UNITS, jumps: from });
            assert!((table.cost(&found) - least).abs() < 1e-5, "round {round}");
        }
    }
}
