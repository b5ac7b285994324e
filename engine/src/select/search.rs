//! Exact branch-and-bound search for the cheapest units, under any weights and maps.

use arrayvec::ArrayVec;
use pulp::{Arch, Simd, WithSimd};

use super::children::Children;
use super::costing::Costing;
use super::found::Found;
use super::index::{Boxes, FAN, Lanes};

/// Work done and allowed, in steps: one term for the boxes of a node, or half a rule for one unit.
#[derive(Clone, Copy, Debug)]
pub(super) struct Budget {
    pub left: i64,
    /// How many units and boxes had their distance computed.
    pub distances: u64,
}

impl Budget {
    pub const UNLIMITED: Self = Self { left: i64::MAX, distances: 0 };

    /// Measured by the `callback` benchmark. A step takes 4 ns while all it reads is in the processor's cache, and
    /// up to ten times that on a corpus so large that nothing is.
    pub fn steps_per_second(units: usize) -> f64 {
        1e9 / ((units as f64).sqrt() / 12.0).clamp(4.0, 40.0)
    }

    pub fn spend(&mut self, work: usize) {
        self.left -= work as i64;
    }

    /// Whether a search stopped short.
    pub fn is_spent(&self) -> bool {
        self.left < 0
    }
}

/// Offers `found` every unit that could get in, unless the budget runs out first.
pub(super) fn search(costing: &Costing<'_>, found: &mut Found, budget: &mut Budget) {
    Arch::new().dispatch(Search(costing, found, budget));
}

struct Search<'a>(&'a Costing<'a>, &'a mut Found, &'a mut Budget);

impl WithSimd for Search<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        descend(simd, self.0, self.1, self.2);
    }
}

#[inline(always)]
fn descend<S: Simd>(simd: S, costing: &Costing<'_>, found: &mut Found, budget: &mut Budget) {
    let index = &costing.problem.index;
    if index.units.is_empty() {
        return;
    }
    // Eight levels hold every possible unit id.
    let mut path = ArrayVec::<Children, 8>::new();
    let (mut node, steps_per_unit) = (0, 6 + 2 * costing.lookups());
    loop {
        budget.spend(2 + costing.indexed_count());
        if budget.is_spent() {
            return;
        }
        budget.distances += FAN as u64;
        let first = node * FAN;
        if let Some(level) = (index.levels.len() - path.len()).checked_sub(1) {
            let level = &index.levels[level];
            let sums = bounds(simd, costing, &level.boxes[node * index.axes..][..index.axes]);
            path.push(Children::new(first, &sums, level.children - first));
        } else {
            let sums = costs(simd, costing, index.leaf(node), found.limit);
            for lane in within(simd, &sums, found.limit, index.units.len() - first) {
                if sums.0[lane] <= found.limit {
                    let unit = index.units[first + lane];
                    budget.spend(steps_per_unit);
                    found.offer(unit, costing.finish(unit, sums.0[lane]));
                }
            }
        }
        node = loop {
            let Some(children) = path.last_mut() else { return };
            if let Some(child) = children.take(found.limit) {
                break child;
            }
            path.pop();
        };
    }
}

/// What each unit of a leaf costs by the indexed terms, or else some of that which is already above `limit`.
#[inline(always)]
fn costs<S: Simd>(simd: S, costing: &Costing<'_>, leaf: &[Lanes], limit: f32) -> Lanes {
    let mut sums = Lanes([0.0; FAN]);
    for plain in &costing.plain {
        for part in 0..Lanes::parts::<S>() {
            sums.add(part, plain.costs(leaf[plain.axis].wide(simd, part)));
        }
    }
    for (axis, term) in costing.mapped() {
        if sums.least(simd) > limit {
            break;
        }
        for part in 0..Lanes::parts::<S>() {
            sums.add(part, term.costs(leaf[axis].wide(simd, part)));
        }
    }
    sums
}

/// The least that any unit under each child of a node costs.
#[inline(always)]
fn bounds<S: Simd>(simd: S, costing: &Costing<'_>, node: &[Boxes]) -> Lanes {
    let mut sums = Lanes([0.0; FAN]);
    for plain in &costing.plain {
        for part in 0..Lanes::parts::<S>() {
            sums.add(part, plain.bounds(node[plain.axis].wide(simd, part)));
        }
    }
    for (axis, term) in costing.mapped() {
        for part in 0..Lanes::parts::<S>() {
            sums.add(part, term.bounds(node[axis].wide(simd, part)));
        }
    }
    sums
}

/// The lanes, among the first `count`, that are no more than `limit`.
#[inline(always)]
fn within<S: Simd>(simd: S, sums: &Lanes, limit: f32, count: usize) -> impl Iterator<Item = usize> + use<S> {
    let mut mask = 0u32;
    // Most leaves have nothing to offer, and one comparison tells.
    if sums.least(simd) <= limit {
        for (lane, &sum) in sums.0.iter().enumerate() {
            mask |= u32::from(sum <= limit) << lane;
        }
    }
    mask &= (1 << count.min(FAN)) - 1;
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lane
    })
}
