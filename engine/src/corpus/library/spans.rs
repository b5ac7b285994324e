//! A set of stretches of a recording.

use std::ops::Range;

use serde::{Deserialize, Deserializer, Serialize};

/// Start and end frames, in order, none touching another.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub(super) struct Spans(Vec<[usize; 2]>);

impl Spans {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds a stretch to the set, or takes it out.
    pub fn set(&mut self, Range { start, end }: Range<usize>, on: bool) {
        if start >= end {
            return;
        }
        let touched = self.0.partition_point(|span| span[1] < start)..self.0.partition_point(|span| span[0] <= end);
        let [low, high] =
            self.0[touched.clone()].iter().fold([start, end], |all, span| [all[0].min(span[0]), all[1].max(span[1])]);
        let pieces = if on { [[low, high], [0, 0]] } else { [[low, start], [end, high]] };
        self.0.splice(touched, pieces.into_iter().filter(|piece| piece[0] < piece[1]));
    }

    /// Whether most of a unit is in the set, so that it keeps its marks when it is cut a little differently.
    pub fn covers(&self, unit: &Range<usize>) -> bool {
        let from = self.0.partition_point(|span| span[1] <= unit.start);
        let inside = self.0[from..].iter().take_while(|span| span[0] < unit.end);
        2 * inside.map(|span| span[1].min(unit.end) - span[0].max(unit.start)).sum::<usize>() > unit.len()
    }
}

/// A preset edited by hand may list them in any order.
impl<'de> Deserialize<'de> for Spans {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut listed: Vec<[usize; 2]> = super::bounded(deserializer)?;
        listed.sort_unstable();
        let mut spans = Self::default();
        listed.into_iter().for_each(|[start, end]| spans.set(start..end, true));
        Ok(spans)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chance::Chance;

    #[test]
    fn agrees_with_a_flag_per_frame() {
        let mut chance = Chance::new(9);
        let (mut spans, mut flags) = (Spans::default(), [false; 60]);
        for _ in 0..2000 {
            let [changed, asked] = [(); 2].map(|()| chance.below(48)).map(|start| start..start + chance.below(12));
            let on = chance.below(2) == 1;
            spans.set(changed.clone(), on);
            flags[changed].fill(on);
            assert_eq!(
                spans.covers(&asked),
                2 * flags[asked.clone()].iter().filter(|&&flag| flag).count() > asked.len()
            );
            assert!(spans.0.as_flattened().is_sorted_by(|a, b| a < b));
        }
    }
}
