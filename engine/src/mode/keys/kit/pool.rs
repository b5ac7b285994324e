//! The drums among which the target chooses for a key.

use arrayvec::ArrayVec;

/// So many of the nearest are weighed by the rules.
pub(super) const NEAREST: usize = 8;
/// A larger pool would take the audio thread too long to search.
pub(super) const MAX_DRUMS: usize = 4096;

/// Drums of one kind. They lie in one corner of the map, so here they are stretched over all of it.
pub(super) struct Pool(Vec<(usize, [f32; 2])>);

impl Pool {
    /// From each drum's place on the map. On each axis they are spaced evenly, in their order.
    pub fn new(mut drums: Vec<(usize, [f32; 2])>) -> Self {
        let count = drums.len() as f32;
        for axis in [0, 1] {
            drums.sort_by(|a, b| a.1[axis].total_cmp(&b.1[axis]));
            (0..).zip(&mut drums).for_each(|(rank, (_, place))| place[axis] = (rank as f32 + 0.5) / count);
        }
        Self(drums)
    }

    pub fn place_of(&self, drum: usize) -> Option<[f32; 2]> {
        self.0.iter().find(|(own, _)| *own == drum).map(|&(_, place)| place)
    }

    /// The drums nearest to the target, with their squared distances. The middle of the map stands for `home`.
    pub fn nearest(&self, home: [f32; 2], target: [f32; 2]) -> ArrayVec<(f32, usize), NEAREST> {
        let wanted = [0, 1].map(|axis| {
            let turn = 2.0 * target[axis] - 1.0;
            home[axis] + turn * if turn < 0.0 { home[axis] } else { 1.0 - home[axis] }
        });
        let mut best = ArrayVec::<(f32, usize), NEAREST>::new();
        for &(drum, place) in &self.0 {
            let distance = (place[0] - wanted[0]).powi(2) + (place[1] - wanted[1]).powi(2);
            if !best.is_full() || distance < best[NEAREST - 1].0 {
                best.truncate(NEAREST - 1);
                best.insert(best.partition_point(|nearer| nearer.0 <= distance), (distance, drum));
            }
        }
        best
    }
}
