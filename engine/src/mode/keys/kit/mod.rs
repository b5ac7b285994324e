//! A corpus as a General MIDI drum kit. One key is one drum, and the target chooses which of its kind.

mod detect;
mod general_midi;
mod keymap;
mod pool;
mod roles;
mod stroke;

use std::collections::BTreeMap;

pub(super) use detect::is_kit;
use general_midi::TOMS;
use pool::Pool;
use stroke::Stroke;
pub(super) use stroke::{FADE, FADED_DB, balance, fade_end};

use super::layout;
use crate::analysis::{Descriptor, Kind};
use crate::chance::mix;
use crate::control::params;
use crate::corpus::Drum;
use crate::mode::Stage;
use crate::select::{Problem, Query};

/// What the target's distance costs beside the patch's own rules.
const TARGET_WEIGHT: f32 = 4.0;
/// Another kit is drawn only from drums with this much merit.
const LEAST_MERIT: f32 = 0.3;

#[derive(Clone, Copy)]
struct Key {
    kind: Kind,
    pool: usize,
    /// Where its own drum lies in the pool.
    home: [f32; 2],
    is_damped: bool,
}

#[derive(Default)]
pub(super) struct Kit {
    drums: Vec<Drum>,
    pools: Vec<Pool>,
    keys: BTreeMap<u8, Key>,
}

impl Kit {
    /// On the loader thread. `axes` are the map's. Kit number 0 has the drums that fit best.
    pub fn new(problem: &Problem, axes: [Descriptor; 2], number: usize) -> Self {
        let (corpus, eligible) = (problem.corpus(), problem.eligible());
        let mut drums = corpus.drums(&eligible);
        if drums.is_empty() {
            drums = corpus.drums(&corpus.units().iter().map(|unit| !unit.muted).collect::<Vec<_>>());
        }
        let roles = roles::roles(corpus, &drums);
        let assigned = keymap::assign(corpus, &drums, &roles);
        // Toms stay in order and rides stay rides, wherever the target goes.
        let resonance = |drum: usize| corpus.profile(drums[drum].hardest()).resonance;
        let toms: Vec<f32> = TOMS.iter().filter_map(|key| Some(resonance(assigned.get(key)?.drum))).collect();
        let group = |drum: usize| match roles[drum].kind {
            Kind::Tom => {
                (Kind::Tom, toms.array_windows().filter(|[a, b]| a < b && a + b < 2.0 * resonance(drum)).count())
            }
            Kind::Cymbal => (Kind::Cymbal, keymap::is_ride(corpus, &drums[drum]).into()),
            kind => (kind, 0),
        };
        let mut ranked: Vec<usize> = (0..drums.len()).collect();
        let has_key = |drum: usize| assigned.values().any(|own| own.drum == drum);
        ranked.sort_by_cached_key(|&drum| std::cmp::Reverse((has_key(drum), roles[drum].merit.to_bits())));
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for drum in ranked {
            let members = groups.entry(group(drum)).or_default();
            let place = axes.map(|axis| corpus.normalised(drums[drum].hardest(), axis));
            members.extend((members.len() < pool::MAX_DRUMS).then_some((drum, place)));
        }
        // Each number moves every key one place on in a shuffled ring of its kind. So each kit differs from the last,
        // and keys that had different drums still do.
        let ring = |members: &Vec<(usize, [f32; 2])>| {
            let mut ring: Vec<usize> = members.iter().map(|&(drum, _)| drum).collect();
            ring.retain(|&drum| has_key(drum) || roles[drum].merit >= LEAST_MERIT);
            ring.sort_by_key(|&drum| mix(corpus.profile(drums[drum].hardest()).likeness.0[0].to_bits().into(), 1));
            ring
        };
        let rings: Vec<Vec<usize>> = groups.values().map(ring).collect();
        let (names, pools): (Vec<_>, Vec<Pool>) = groups.into_iter().map(|(name, all)| (name, Pool::new(all))).unzip();
        let key = |(&key, &keymap::Assignment { drum, kind })| {
            let pool = names.binary_search(&group(drum)).ok()?;
            let ring = &rings[pool];
            let drum = ring[(ring.iter().position(|&own| own == drum)? + number) % ring.len()];
            let is_damped = kind == Kind::ClosedHat && matches!(roles[drum].kind, Kind::OpenHat | Kind::Cymbal);
            Some((key, Key { kind, pool, home: pools[pool].place_of(drum)?, is_damped }))
        };
        let keys = assigned.iter().filter_map(key).collect();
        Self { drums, pools, keys }
    }

    /// None if the key has no drum.
    pub fn stroke(&self, stage: &Stage, key: u8, velocity: f32, query: &Query) -> Option<Stroke> {
        let (&Key { kind, pool, home, is_damped }, values) = (self.keys.get(&key)?, &stage.values);
        let near = self.pools[pool].nearest(home, layout::target(values));
        let within = near.iter().filter(|(distance, _)| distance.sqrt() < values.get(params::RADIUS)).count();
        let drum = match within.max(values.index(params::NEIGHBOURS)).min(near.len()) {
            // Only local rules count, so that a key keeps its drum whatever was played.
            0 | 1 => {
                let units = near.iter().map(|&(distance, drum)| ((distance, drum), self.drums[drum].hardest()));
                let rank = |&(distance, _): &(f32, usize), cost: f32| TARGET_WEIGHT * distance + cost;
                stage.picker.problem().cheapest_by(query, None, units, rank)?.1
            }
            count => near[stage.chance(stage.clock.now, key.into()).below(count)].1,
        };
        let layers = &self.drums[drum].layers;
        let takes = &layers[((velocity * layers.len() as f32) as usize).min(layers.len() - 1)];
        let unit = takes.iter().copied().min_by_key(|&unit| stage.picker.history().last_played(unit))?;
        Some(Stroke { unit, kind, is_damped, has_round_robins: takes.len() > 1 })
    }
}
