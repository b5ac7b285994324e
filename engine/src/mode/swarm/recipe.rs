//! The settings that a start model is generated from.

use xxhash_rust::xxh3::Xxh3;

use super::dimension::Dimension;
use super::settings::Settings;
use super::state::{Dwell, State};
use crate::analysis::Descriptor;
use crate::control::params::{self, swarm};
use crate::control::{Param, Values};
use crate::corpus::Corpus;
use crate::select::DescriptorName;

/// What tells sounds apart once they are levelled and tuned.
const TIMBRE: [Descriptor; Dimension::DESCRIPTORS] = [
    Descriptor::CENTROID,
    Descriptor::FLATNESS,
    Descriptor::PERIODICITY,
    Descriptor::ATTACK_TIME,
    Descriptor::DURATION,
    Descriptor::mfcc(1),
];
/// What finds one grain of a recording again.
const PLACE: [Descriptor; Dimension::DESCRIPTORS] = [
    Descriptor::CENTROID,
    Descriptor::FLATNESS,
    Descriptor::PERIODICITY,
    Descriptor::LOUDNESS,
    Descriptor::POSITION,
    Descriptor::FILE,
];

/// In the order of the parameter's choices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Start {
    Corpus,
    Recording,
    Random,
    Uniform,
}

impl Start {
    pub fn of(values: &Values) -> Self {
        [Self::Corpus, Self::Recording, Self::Random, Self::Uniform][values.index(swarm::START)]
    }
}

/// In the order of the parameter's choices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Topology {
    Ring,
    LeftToRight,
    Ergodic,
    Hierarchy,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Recipe {
    pub start: Start,
    pub topology: Topology,
    pub states: usize,
    pub cycle: usize,
    /// From 0 to 1.
    pub rests: f32,
    pub synced: bool,
    pub seed: u64,
    pub descriptors: Vec<DescriptorName>,
    /// The same for any two recipes whose models can stand in for each other. It is stored.
    pub name: String,
}

impl Recipe {
    pub const PARAMS: &[Param] =
        &[swarm::START, swarm::TOPOLOGY, swarm::STATES, swarm::CYCLE, swarm::RESTS, swarm::SYNC, params::SEED];

    pub fn new(values: &Values, settings: &Settings, corpus: &Corpus) -> Self {
        use Topology::{Ergodic, Hierarchy, LeftToRight, Ring};
        let start = Start::of(values);
        let own = if start == Start::Recording { PLACE } else { TIMBRE }.map(DescriptorName::from);
        let mut recipe = Self {
            start,
            topology: [Ring, LeftToRight, Ergodic, Hierarchy][values.index(swarm::TOPOLOGY)],
            states: values.index(swarm::STATES),
            cycle: values.index(swarm::CYCLE),
            rests: values.get(swarm::RESTS) / 100.0,
            synced: values.is_on(swarm::SYNC),
            seed: values.index(params::SEED) as u64,
            descriptors: if settings.descriptors.is_empty() { own.into() } else { settings.descriptors.clone() },
            name: String::new(),
        };
        let counts = |&&param: &&Param| match param {
            swarm::START | swarm::TOPOLOGY => true,
            swarm::CYCLE if recipe.topology != Ring => false,
            _ => start != Start::Recording,
        };
        let words: Vec<_> = Self::PARAMS.iter().filter(counts).map(|p| p.spec().text(values.get(*p))).collect();
        recipe.name = format!("{} {:016x}", words.join(" "), recipe.digest(settings, corpus));
        recipe
    }

    /// Of what is too long to spell out. Only a recording's model belongs to one corpus.
    fn digest(&self, settings: &Settings, corpus: &Corpus) -> u64 {
        let mut hash = Xxh3::new();
        self.descriptors.iter().for_each(|name| hash.update(name.as_str().as_bytes()));
        settings
            .states
            .iter()
            .filter_map(|state| toml::to_string(state).ok())
            .for_each(|text| hash.update(text.as_bytes()));
        for unit in corpus.playable().take(if self.start == Start::Recording { State::MOST } else { 0 }) {
            let numbers = [corpus.unit(unit).frames.start, corpus.file_of(unit).audio.frames()];
            numbers.iter().for_each(|&number| hash.update(&(number as u64).to_le_bytes()));
        }
        hash.digest()
    }

    /// How many steps go round the ring, which may have too few states for the whole cycle.
    pub fn ring_steps(&self) -> usize {
        self.cycle.min(self.states - 1).max(1)
    }

    /// How long a token takes to come round to the entry, if that is always the same.
    pub fn lap(&self, states: &[State]) -> Option<Dwell> {
        match (self.start, self.topology) {
            (_, Topology::LeftToRight) => None,
            (Start::Recording, _) => {
                Some(Dwell::Seconds(states.iter().map(|state| f64::from(state.duration.amount())).sum::<f64>() as f32))
            }
            (_, Topology::Ring) if self.synced => Some(Dwell::Beats(self.ring_steps() as f32 * Dwell::STEP)),
            _ => None,
        }
    }
}
