//! The similarity map. Each unit starts from the home that the model of kinds gives it, which no other unit can
//! change. It is then drawn toward its nearest neighbours, while pressure spreads all units over the square. Every step
//! is continuous in the corpus, so a few more files move the others only a little.

mod collisions;
mod neighbours;
mod pressure;
#[cfg(test)]
mod tests;

use std::collections::HashMap;

use neighbours::{Graph, Landmarks};
use pressure::Pressure;

use super::{Corpus, UnitId};
use crate::analysis::Profile;
use crate::chance::{Chance, mix};
use crate::statistics::mean_and_deviation;

/// The names of its descriptors.
pub(crate) const AXES: [&str; 2] = ["similar_x", "similar_y"];

/// So many units are laid out together. The others are placed among them.
const MAX_LANDMARKS: usize = 2048;
const SMOOTHING_STEPS: usize = 8;
const SPREADING_STEPS: usize = 20;
const GATHERING_STEPS: usize = 160;
/// The share of the way that a step moves a unit toward its neighbours, and back toward where it started.
const PULL: f32 = 0.7;
const SPRING: f32 = 0.015;
/// A neighbour further off than this many spacings pulls less and less.
const REACH: f32 = 2.0;

/// Both axes run from 0 to 1.
type Place = [f32; 2];

pub(super) fn places(corpus: &Corpus, units: &[UnitId]) -> Vec<Place> {
    let axes = AXES.map(|axis| corpus.descriptor(axis));
    units.iter().map(|&id| axes.map(|axis| axis.map_or(0.5, |axis| corpus.value(id, axis)))).collect()
}

/// A place for each unit. It depends on their sound alone, and not on their names or order.
pub(super) fn lay_out(profiles: &[&Profile]) -> Vec<Place> {
    let keys = keys(profiles);
    let mut order: Vec<usize> = (0..profiles.len()).collect();
    // By the least keys, so that most landmarks are still landmarks when the corpus has grown.
    order.sort_unstable_by_key(|&unit| keys[unit]);
    let (sorted, keys): (Vec<&Profile>, Vec<u64>) = order.iter().map(|&unit| (profiles[unit], keys[unit])).unzip();
    let (first, rest) = sorted.split_at(sorted.len().min(MAX_LANDMARKS));
    let landmarks = Landmarks::new(first);
    let mut places = arrange(first, &keys, &landmarks.graph(first));
    if !rest.is_empty() {
        let later = rest.iter().zip(&keys[first.len()..]);
        let later: Vec<Place> = later.map(|(profile, &key)| among(&landmarks, &places, profile, key)).collect();
        places.extend(later);
        spread(&mut places);
    }
    collisions::separate(&mut places);
    let mut in_order = vec![[0.5; 2]; places.len()];
    order.into_iter().zip(places).for_each(|(unit, place)| in_order[unit] = place);
    in_order
}

/// From the homes alone, for a corpus that is still growing and must be ready at once.
pub(super) fn lay_out_roughly(profiles: &[&Profile]) -> Vec<Place> {
    let mut places = in_square(profiles.iter().map(|profile| profile.home).collect(), &keys(profiles));
    spread(&mut places);
    places
}

/// The places of the first units are `known` and stay. The others go among them, unless those are too few to guide.
pub(super) fn extended(known: &[Place], profiles: &[Profile]) -> Vec<Place> {
    const FEWEST_GUIDES: usize = 64;
    let all: Vec<&Profile> = profiles.iter().collect();
    if known.len() < FEWEST_GUIDES {
        return lay_out_roughly(&all);
    }
    let guides = all.iter().zip(known).step_by(known.len().div_ceil(MAX_LANDMARKS));
    let (guides, places): (Vec<&Profile>, Vec<Place>) = guides.map(|(&profile, &place)| (profile, place)).unzip();
    let (landmarks, new) = (Landmarks::new(&guides), &all[known.len()..]);
    let new = new.iter().zip(keys(new)).map(|(profile, key)| among(&landmarks, &places, profile, key));
    known.iter().copied().chain(new).collect()
}

/// A random number for each unit, which its sound decides. Copies of one sound get different ones.
fn keys(profiles: &[&Profile]) -> Vec<u64> {
    let mut copies: HashMap<u64, u64> = HashMap::with_capacity(profiles.len());
    let key = |profile: &&Profile| {
        let sound = xxhash_rust::xxh3::xxh3_64(bytemuck::cast_slice(&profile.likeness.0));
        mix(sound, *copies.entry(sound).and_modify(|count| *count += 1).or_default())
    };
    profiles.iter().map(key).collect()
}

/// The distance between neighbours, if so many units fill the square evenly.
fn spacing(count: usize) -> f32 {
    (count.max(1) as f32).sqrt().recip()
}

/// Units in the very same place would feel the same forces, and never part.
fn nudged(place: Place, key: u64, distance: f32) -> Place {
    let mut chance = Chance::new(key);
    place.map(|along| (along + distance * chance.bipolar()).clamp(0.0, 1.0))
}

/// Centres the homes in the square, and draws in those far out.
fn in_square(homes: Vec<Place>, keys: &[u64]) -> Vec<Place> {
    /// Homes that differ by less than about this are not told apart by stretching.
    const LEAST_DEVIATION: f32 = 0.02;
    let axes = [0, 1].map(|axis| mean_and_deviation(homes.iter().map(|home| home[axis])));
    let fitted = |home: &Place| {
        [0, 1].map(|axis| 0.5 + 0.5 * ((home[axis] - axes[axis].0) / (2.0 * axes[axis].1 + LEAST_DEVIATION)).tanh())
    };
    homes.iter().zip(keys).map(|(home, &key)| nudged(fitted(home), key, 0.05 * spacing(homes.len()))).collect()
}

/// Evens the density out, coarsely at first.
fn spread(places: &mut [Place]) {
    let pressure = Pressure::new(places.len());
    for step in 0..SPREADING_STEPS {
        pressure.push(places, 4.0 - 3.0 * step as f32 / SPREADING_STEPS as f32);
    }
}

fn arrange(profiles: &[&Profile], keys: &[u64], graph: &Graph) -> Vec<Place> {
    let mut homes: Vec<Place> = profiles.iter().map(|profile| profile.home).collect();
    for _ in 0..SMOOTHING_STEPS {
        homes = graph.smoothed(&homes);
    }
    let mut starts = in_square(homes, keys);
    spread(&mut starts);
    let (mut places, pressure) = (starts.clone(), Pressure::new(starts.len()));
    for _ in 0..GATHERING_STEPS {
        let pulls = graph.pulls(&places, REACH * spacing(places.len()));
        pressure.push(&mut places, 1.0);
        for ((place, start), pull) in places.iter_mut().zip(&starts).zip(pulls) {
            *place = [0, 1].map(|i| (place[i] + PULL * pull[i] + SPRING * (start[i] - place[i])).clamp(0.0, 1.0));
        }
    }
    places
}

/// Between the landmark that is most like it and those of the next few that lie near that one.
fn among(landmarks: &Landmarks, places: &[Place], profile: &Profile, key: u64) -> Place {
    let (nearest, spacing) = (landmarks.nearest::<4>(&profile.likeness), spacing(places.len()));
    let (first, mut shift, mut total) = (places[nearest[0]], [0.0; 2], 0.0);
    for (rank, &landmark) in (1..).zip(&nearest) {
        let apart = [0, 1].map(|axis| places[landmark][axis] - first[axis]);
        let weight = if apart[0].hypot(apart[1]) < 2.0 * REACH * spacing { 1.0 / rank as f32 } else { 0.0 };
        (shift, total) = ([0, 1].map(|axis| shift[axis] + weight * apart[axis]), total + weight);
    }
    nudged([0, 1].map(|axis| first[axis] + shift[axis] / total), key, 0.5 * spacing)
}
