//! Which units sound most alike.

use arrayvec::ArrayVec;
use multiversion::multiversion;

use super::Place;
use crate::analysis::{Likeness, Profile};

const MAX_NEIGHBOURS: usize = 8;
/// Landmarks that are compared at a time: as many as stay in registers.
const BLOCK: usize = 64;

/// Units to search among. In so many dimensions a scan is quicker than a tree.
pub(super) struct Landmarks {
    count: usize,
    /// For each block of landmarks, a row for each dimension.
    blocks: Vec<[[f32; BLOCK]; Likeness::DIMENSIONS]>,
}

impl Landmarks {
    pub fn new(profiles: &[&Profile]) -> Self {
        let block = |some: &[&Profile]| {
            std::array::from_fn(|row| std::array::from_fn(|i| some.get(i).map_or(0.0, |own| own.likeness.0[row])))
        };
        Self { count: profiles.len(), blocks: profiles.chunks(BLOCK).map(block).collect() }
    }

    /// Up to `N` of them, the nearest first.
    pub fn nearest<const N: usize>(&self, likeness: &Likeness) -> ArrayVec<usize, N> {
        let (mut best, mut least) = (ArrayVec::<(f32, usize), N>::new(), f32::MIN);
        for (first, block) in (0..).step_by(BLOCK).zip(&self.blocks) {
            let Some(cosines) = cosines_above(block, likeness, least) else { continue };
            for (landmark, cosine) in (first..self.count).zip(cosines) {
                if cosine > least {
                    best.truncate(N - 1);
                    best.insert(best.partition_point(|better| better.0 >= cosine), (cosine, landmark));
                    least = if best.is_full() { best[N - 1].0 } else { least };
                }
            }
        }
        best.into_iter().map(|(_, landmark)| landmark).collect()
    }

    /// `profiles` are the landmarks' own. In a small corpus each has fewer neighbours, or all would be drawn to all.
    pub fn graph(&self, profiles: &[&Profile]) -> Graph {
        let count = (self.count / 6).clamp(1, MAX_NEIGHBOURS);
        let falling = |rank: usize| (-2.5 * rank as f32 / count as f32).exp();
        let total: f32 = (0..count).map(falling).sum();
        let links = profiles.iter().enumerate().flat_map(|(from, profile)| {
            let nearest = self.nearest::<{ MAX_NEIGHBOURS + 1 }>(&profile.likeness);
            let others = nearest.into_iter().filter(move |&to| to != from).take(count);
            others.enumerate().map(move |(rank, to)| (from, to, 0.5 * falling(rank) / total))
        });
        Graph(links.collect())
    }
}

/// None unless one of them is above `least`.
#[multiversion(targets("x86_64+avx2"))]
fn cosines_above(
    block: &[[f32; BLOCK]; Likeness::DIMENSIONS],
    likeness: &Likeness,
    least: f32,
) -> Option<[f32; BLOCK]> {
    let mut sums = [0.0; BLOCK];
    for (row, value) in block.iter().zip(&likeness.0) {
        for i in 0..BLOCK {
            sums[i] += value * row[i];
        }
    }
    sums.iter().fold(false, |any, &sum| any | (sum > least)).then_some(sums)
}

/// Links between neighbours, each with its weight. A link acts on both its ends, and a unit's add up to about 1.
pub(super) struct Graph(Vec<(usize, usize, f32)>);

impl Graph {
    /// Each place halfway to the mean of its neighbours'.
    pub fn smoothed(&self, places: &[Place]) -> Vec<Place> {
        let mut weights = vec![f32::MIN_POSITIVE; places.len()];
        self.0.iter().for_each(|&(from, to, weight)| [from, to].into_iter().for_each(|end| weights[end] += weight));
        let moved = places.iter().zip(self.pulls(places, f32::INFINITY)).zip(weights);
        moved.map(|((place, pull), weight)| [0, 1].map(|axis| place[axis] + 0.5 * pull[axis] / weight)).collect()
    }

    /// The weighted way to each unit's neighbours. Those beyond `reach` count for less.
    pub fn pulls(&self, places: &[Place], reach: f32) -> Vec<Place> {
        let mut pulls = vec![[0.0; 2]; places.len()];
        for &(from, to, weight) in &self.0 {
            let [x, y] = [0, 1].map(|axis| places[to][axis] - places[from][axis]);
            let share = weight / (1.0 + (x * x + y * y) / (reach * reach));
            pulls[from] = [pulls[from][0] + share * x, pulls[from][1] + share * y];
            pulls[to] = [pulls[to][0] - share * x, pulls[to][1] - share * y];
        }
        pulls
    }
}
