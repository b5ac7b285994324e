//! Statistics are tested on a bare flock, which makes no sound and so is quick. The rest plays the instrument.

mod keys;
mod limits;
mod memory;
mod patterns;
mod playback;
mod statistics;

use std::collections::HashMap;
use std::hash::Hash;
use std::path::Path;

use super::flock::{Emission, Source, Token, Walk, WayIn};
use super::model::Memory;
use super::*;
use crate::chance::Chance;
use crate::control::{Values, params};
use crate::corpus::{Corpus, Unit};
use crate::instrument::Patch;
use crate::instrument::tests::{Rig, level_db, patch, peak, without_allocation, write_wav};

/// Low, so that minutes of playing are quick.
const RATE: f64 = 8000.0;
/// A bar at the rig's tempo, in seconds.
const BAR: f64 = 2.0;

fn swarm_patch(toml: &str, folder: Option<&Path>) -> Patch {
    patch(&format!("[params]\nmode = 'swarm'\n{toml}"), folder.map(|folder| (folder, Segment::Auto)))
}

/// On the factory sounds. `toml` begins with parameters.
fn swarm_rig(toml: &str) -> Rig {
    Rig::at_rate(swarm_patch(toml, None), RATE)
}

fn states_of(rig: &Rig) -> Vec<State> {
    rig.scene().view::<SwarmView>().unwrap().states()
}

/// The step within the bar and the unit of each pick of this bar.
fn bar_of(rig: &Rig, bar: usize) -> Vec<(u64, usize)> {
    let (length, step) = (rig.samples(BAR) as u64, rig.samples(BAR / 16.0) as u64);
    let picks = rig.picks.iter().map(|sounded| sounded.pick).filter(|pick| pick.time / length == bar as u64);
    picks.map(|pick| (pick.time % length / step, pick.unit.index())).collect()
}

/// Of what follows an item, given that item, in bits.
fn transition_entropy<T: Eq + Hash>(items: &[T]) -> f32 {
    let (mut singles, mut pairs) = (HashMap::<_, f32>::new(), HashMap::<_, f32>::new());
    for pair in items.windows(2) {
        *singles.entry(&pair[0]).or_default() += 1.0;
        *pairs.entry((&pair[0], &pair[1])).or_default() += 1.0;
    }
    pairs.iter().map(|((from, _), count)| count * (singles[from] / count).log2()).sum::<f32>()
        / (items.len() - 1) as f32
}

/// A flock and its model, on a clock of their own at 120 BPM.
struct Bench {
    values: Values,
    model: Model,
    flock: Flock,
    now: Now,
}

impl Bench {
    fn of(states: Vec<State>, toml: &str) -> Self {
        let model = Model::new(Arc::new(Memory::new(states.clone().into(), &states)));
        let now = Now { sample: 0.0, beat: 0.0, beat_length: 0.5 * RATE, rate: RATE, bar_start: 0.0 };
        Self { values: swarm_patch(toml, None).params, model, flock: Flock::new(0), now }
    }

    /// With the model that the parameters generate from a corpus of scattered units.
    fn generated(toml: &str) -> Self {
        let value = |unit, descriptor: crate::analysis::Descriptor| {
            40.0 + 40.0 * Chance::new((unit * 1000 + descriptor.index()) as u64).uniform()
        };
        let corpus = Corpus::from_fn(Vec::new(), vec![Unit::default(); 60], value);
        let recipe = Recipe::new(&swarm_patch(toml, None).params, &Settings::default(), &corpus);
        Self::of(start::generate(&recipe, &corpus, &Space::new(&corpus, &recipe.descriptors)), toml)
    }

    fn admit(&mut self, count: usize) -> &mut Self {
        for _ in 0..count {
            let (source, chance) = (Source { by_clock: true, ..Source::default() }, Chance::new(self.flock.born()));
            let token = Token::new(source, WayIn::at(self.model.entry(), self.now.beat), chance);
            self.flock.admit(token, self.values.index(swarm::CAP));
        }
        self
    }

    fn walk(&mut self, seconds: f64, mut hear: impl FnMut(Emission)) {
        const STRIDE: f64 = RATE / 16.0;
        let controls = Controls::of(&self.values);
        for _ in 0..(seconds * RATE / STRIDE).round() as usize {
            let (now, horizon) = (self.now, self.now.sample + STRIDE);
            self.flock.advance(&mut Walk { model: &mut self.model, controls: &controls, now, horizon }, |e, _| hear(e));
            (self.now.sample, self.now.beat) = (horizon, now.beat + STRIDE / now.beat_length);
        }
    }

    fn emissions(&mut self, seconds: f64) -> Vec<Emission> {
        let mut emissions = Vec::new();
        self.walk(seconds, |emission| emissions.push(emission));
        emissions
    }

    fn path(&mut self, seconds: f64) -> Vec<usize> {
        self.emissions(seconds).iter().map(|emission| emission.state).collect()
    }
}
