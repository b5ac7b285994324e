//! Groups units that sound alike, and counts which group follows which in the recordings
//! (Schwarz et al., CataRT, section 6).

use crate::analysis::Descriptor;
use crate::chance::Chance;
use crate::corpus::{Corpus, UnitId};

/// Enough units to place the centres. The others only join them.
const SAMPLE: usize = 2048;
const MOST_ROUNDS: usize = 16;
/// After a recording's end, a cluster whose centre is this far away, on average per descriptor, is a third as likely.
const REACH: f32 = 0.3;

/// Found by k-means, the same every time. Loader thread.
pub(crate) struct Clusters {
    /// Each unit's cluster, numbered along the first descriptor. A muted unit has one too, but no say in the rest.
    pub classes: Vec<u8>,
    /// How many units that are not muted each holds. Never 0.
    pub sizes: Vec<usize>,
    /// `[from][to]`; each row sums to 1. A recording's end leads to the beginnings of all, the nearer ones more,
    /// so that no cluster is a dead end and a folder of single hits has transitions too.
    pub transitions: Vec<Vec<f32>>,
}

impl Clusters {
    /// What tells sounds apart by ear.
    pub const TIMBRE: [Descriptor; 7] = [
        Descriptor::CENTROID,
        Descriptor::LOUDNESS,
        Descriptor::PERIODICITY,
        Descriptor::FLATNESS,
        Descriptor::mfcc(0),
        Descriptor::mfcc(1),
        Descriptor::mfcc(2),
    ];

    /// At most `most` clusters, and at most 256; fewer if the corpus has fewer different units.
    pub fn new(corpus: &Corpus, descriptors: &[Descriptor], most: usize) -> Self {
        let place = |id: UnitId| -> Vec<f32> { descriptors.iter().map(|&d| coordinate(corpus, id, d)).collect() };
        let playable: Vec<UnitId> = corpus.playable().collect();
        let sample: Vec<_> = playable.iter().step_by(playable.len() / SAMPLE + 1).map(|&id| place(id)).collect();
        let mut centres = seeds(&sample, most.clamp(1, 256));
        for _ in 0..MOST_ROUNDS {
            let moved = means(&sample, &centres);
            if std::mem::replace(&mut centres, moved) == centres {
                break;
            }
        }
        centres.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        let owners: Vec<usize> = sample.iter().map(|point| nearest(&centres, point)).collect();
        let centres: Vec<_> = centres.into_iter().zip(0..).filter(|(_, i)| owners.contains(i)).map(|c| c.0).collect();
        let classes: Vec<u8> = corpus.ids().map(|id| nearest(&centres, &place(id)) as u8).collect();
        let mut sizes = vec![0; centres.len()];
        playable.iter().for_each(|id| sizes[usize::from(classes[id.index()])] += 1);
        let transitions = transitions(corpus, &playable, &classes, &centres);
        Self { classes, sizes, transitions }
    }
}

/// An outlier is brought in, or it would get a cluster to itself. A missing value lies apart, below all others.
fn coordinate(corpus: &Corpus, id: UnitId, descriptor: Descriptor) -> f32 {
    let position = corpus.normalised(id, descriptor);
    if position.is_nan() { -0.25 } else { position.clamp(-0.25, 1.25) }
}

fn squared_distance(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}

fn nearest(centres: &[Vec<f32>], point: &[f32]) -> usize {
    let distances = centres.iter().map(|centre| squared_distance(centre, point)).enumerate();
    distances.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
}

/// k-means++: a point is the likelier to become a centre the farther it is from those so far.
fn seeds(points: &[Vec<f32>], most: usize) -> Vec<Vec<f32>> {
    let (mut chance, mut centres) = (Chance::new(0), Vec::new());
    let mut gaps = vec![1e6; points.len()];
    while let Some(index) = chance.weighted(gaps.iter().copied()).filter(|_| centres.len() < most) {
        gaps.iter_mut().zip(points).for_each(|(gap, point)| *gap = squared_distance(point, &points[index]).min(*gap));
        centres.push(points[index].clone());
    }
    centres
}

/// The mean of the points nearest to each centre that has any.
fn means(points: &[Vec<f32>], centres: &[Vec<f32>]) -> Vec<Vec<f32>> {
    let mut sums: Vec<_> = centres.iter().map(|centre| (0.0, vec![0.0; centre.len()])).collect();
    for point in points {
        let (count, sum) = &mut sums[nearest(centres, point)];
        *count += 1.0;
        sum.iter_mut().zip(point).for_each(|(sum, value)| *sum += value);
    }
    sums.iter().filter(|(count, _)| *count > 0.0).map(|(count, sum)| sum.iter().map(|s| s / count).collect()).collect()
}

fn transitions(corpus: &Corpus, playable: &[UnitId], classes: &[u8], centres: &[Vec<f32>]) -> Vec<Vec<f32>> {
    let class = |id: &UnitId| usize::from(classes[id.index()]);
    let mut rows = vec![vec![0.0; centres.len()]; centres.len()];
    let (mut beginnings, mut ends) = (vec![0.0; centres.len()], vec![0.0; centres.len()]);
    for run in playable.chunk_by(|&a, &b| corpus.successor(a) == Some(b)) {
        run.windows(2).for_each(|pair| rows[class(&pair[0])][class(&pair[1])] += 1.0);
        beginnings[class(&run[0])] += 1.0;
        ends[class(&run[run.len() - 1])] += 1.0;
    }
    for ((row, from), ends) in rows.iter_mut().zip(centres).zip(ends) {
        let nearness = |to: &Vec<f32>| (-(squared_distance(from, to) / from.len().max(1) as f32).sqrt() / REACH).exp();
        let mut onward: Vec<f32> = centres.iter().zip(&beginnings).map(|(to, count)| count * nearness(to)).collect();
        normalise(&mut onward);
        row.iter_mut().zip(onward).for_each(|(count, share)| *count += ends * share);
        normalise(row);
    }
    rows
}

fn normalise(weights: &mut [f32]) {
    let sum: f32 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= sum);
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::corpus::{File, Unit};
    use crate::decode::Audio;

    fn one_file(centroids: &[f32]) -> Corpus {
        let file = File::new("a", Arc::new(Audio::mono(1000, vec![0.0; 10])));
        Corpus::from_fn(vec![file], vec![Unit::default(); centroids.len()], |unit, _| centroids[unit])
    }

    #[test]
    fn finds_the_groups_in_order_and_counts_what_follows_what() {
        let corpus = one_file(&[1.0, 9.0, 5.0, 1.1, 9.1, 9.2, 5.1]);
        let clusters = Clusters::new(&corpus, &[Descriptor::CENTROID], 3);
        assert_eq!((clusters.classes, clusters.sizes), (vec![0, 2, 1, 0, 2, 2, 1], vec![2, 2, 3]));
        assert_eq!(clusters.transitions, [[0.0, 0.0, 1.0], [1.0, 0.0, 0.0], [0.0, 2.0 / 3.0, 1.0 / 3.0]]);
    }

    #[test]
    fn makes_no_more_clusters_than_there_are_different_units() {
        assert_eq!(Clusters::new(&one_file(&[2.0; 5]), &Clusters::TIMBRE, 8).transitions, [[1.0]]);
        assert!(Clusters::new(&Corpus::empty(), &Clusters::TIMBRE, 8).sizes.is_empty());
    }
}
