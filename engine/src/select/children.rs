//! The children of an open node, most promising first: that one tightens the limit before the others are opened.
//!
//! Sorting them takes branches that no processor can predict. Here each is found as the least key left, in vectors.

use super::index::{FAN, Lanes};

const LANE: u32 = FAN as u32 - 1;
const NONE: u32 = f32::INFINITY.to_bits();

pub(super) struct Children {
    first: usize,
    /// A bound is never negative, so its bits sort as it does. The lowest give way to its lane, which rounds it down.
    keys: [u32; FAN],
    next: u32,
}

// All is inlined and there are no closures, so that it takes on the caller's instruction set.
impl Children {
    /// The nodes from `first` on, of which only `count` exist.
    #[inline(always)]
    pub fn new(first: usize, bounds: &Lanes, count: usize) -> Self {
        let (mut keys, mut next, count) = ([0; FAN], NONE, count.min(FAN) as u32);
        for ((key, bound), lane) in keys.iter_mut().zip(&bounds.0).zip(0..) {
            *key = if lane < count { bound.to_bits().min(NONE) & !LANE | lane } else { NONE };
            next = next.min(*key);
        }
        Self { first, keys, next }
    }

    /// The next node, unless its bound is above `limit`, which is finite.
    #[inline(always)]
    pub fn take(&mut self, limit: f32) -> Option<usize> {
        let taken = self.next;
        if f32::from_bits(taken & !LANE) > limit {
            return None;
        }
        // The keys up to this one wrap round to the top.
        let mut step = NONE - taken;
        for key in self.keys {
            step = step.min(key.wrapping_sub(taken + 1));
        }
        self.next = taken + 1 + step;
        Some(self.first + (taken & LANE) as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gives_each_child_within_the_limit_once_and_least_first() {
        let mut bounds = Lanes([0.0; FAN]);
        bounds.0[..7].copy_from_slice(&[2.0, f32::INFINITY, 0.0, 2.0, f32::MAX, 0.5, 3.0]);
        for (limit, expected) in [(0.0, &[18][..]), (2.0, &[18, 21, 16, 19]), (f32::MAX, &[18, 21, 16, 19, 22, 20])] {
            let mut children = Children::new(16, &bounds, 7);
            assert_eq!(Vec::from_iter(std::iter::from_fn(|| children.take(limit))), expected);
        }
    }
}
