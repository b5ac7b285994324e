//! One build of the model as the loader, the editor and a saved project see it.

use std::sync::{Arc, Weak};

use super::controls::Controls;
use super::dimension::Dimension;
use super::model::Memory;
use super::recipe::{Recipe, Start};
use super::settings::Settings;
use super::space::Space;
use super::start::generate;
use super::state::{Component, State};
use super::stored::Stored;
use super::watch::Watch;
use crate::control::Values;
use crate::corpus::Corpus;
use crate::mode::{self, Setup, View};

pub struct SwarmView {
    pub space: Space,
    pub watch: Arc<Watch>,
    pub(super) recipe: Recipe,
    pub(super) memory: Arc<Memory>,
    /// What it was built from.
    settings: Settings,
    corpus: Weak<Corpus>,
    notices: Vec<String>,
    /// What was learned under another recipe. It is saved until this model has learned something of its own.
    shelved: Option<Stored>,
}

impl SwarmView {
    /// Carries on from the build before it, unless the settings have changed since.
    pub(super) fn new(setup: &mut Setup) -> Self {
        let (corpus, settings, earlier) = (setup.corpus, &setup.settings.swarm, setup.earlier.clone());
        let earlier = earlier.as_deref().and_then(|view| (view as &dyn std::any::Any).downcast_ref::<Self>());
        let watch = earlier.map_or_else(|| Arc::new(Watch::new()), |earlier| earlier.watch.clone());
        let earlier = earlier.filter(|earlier| earlier.settings == *settings);
        let recipe = Recipe::new(setup.values, settings, corpus);
        let space = Space::new(corpus, &recipe.descriptors);
        let alike = earlier.filter(|earlier| earlier.recipe.name == recipe.name);
        let (start, notices) = match alike.filter(|alike| Weak::as_ptr(&alike.corpus) == Arc::as_ptr(corpus)) {
            Some(same) => (same.memory.start.clone(), same.notices.clone()),
            None => start_model(&recipe, settings, corpus, &space),
        };
        setup.notices.extend_from_slice(&notices);
        let learned = earlier.map_or_else(|| settings.learned.clone(), Self::learned);
        let (memory, shelved) = match learned {
            Some(learned) if learned.recipe == recipe.name && learned.states.len() == start.len() => {
                let continued = alike.map(|alike| alike.memory.continued(start.clone()));
                (continued.unwrap_or_else(|| Memory::new(start, &learned.states)), None)
            }
            other => (Memory::new(start.clone(), &start), other),
        };
        let (memory, settings, corpus) = (Arc::new(memory), settings.clone(), Arc::downgrade(corpus));
        Self { space, watch, recipe, memory, settings, corpus, notices, shelved }
    }

    fn stored(&self, states: Vec<State>) -> Stored {
        Stored { recipe: self.recipe.name.clone(), states: states.into() }
    }

    fn learned(&self) -> Option<Stored> {
        let states = self.states();
        if *states == *self.memory.start { self.shelved.clone() } else { Some(self.stored(states)) }
    }

    /// The model as it stands. Never empty.
    pub fn states(&self) -> Vec<State> {
        self.memory.states()
    }

    /// Whether the start model was kept or edited, rather than generated.
    pub fn is_kept(&self) -> bool {
        self.settings.kept.as_ref().is_some_and(|kept| kept.recipe == self.recipe.name)
    }

    /// Makes the model as it stands, with a change to it, the start model.
    pub fn keep(&self, settings: &mut Settings, change: impl FnOnce(&mut [State])) {
        // An earlier change may still be on its way through the loader.
        let pending =
            settings.kept.as_ref().filter(|kept| *settings != self.settings && kept.recipe == self.recipe.name);
        let mut states = pending.map_or_else(|| self.states(), |kept| kept.states.to_vec());
        change(&mut states);
        let count = states.len();
        states.iter_mut().for_each(|state| state.mend(count));
        settings.kept = Some(self.stored(states));
        settings.reset();
    }

    /// The deviation that a component is sampled with, under the floor and the temperature.
    pub fn deviation(component: &Component, dimension: Dimension, values: &Values) -> f32 {
        Controls::of(values).deviation(component.deviation[dimension.index()].get(), dimension)
    }
}

/// With what the musician should know of it.
fn start_model(recipe: &Recipe, settings: &Settings, corpus: &Corpus, space: &Space) -> (Arc<[State]>, Vec<String>) {
    let mut notices = Vec::new();
    if settings.descriptors.len() > Dimension::DESCRIPTORS {
        notices.push(format!("Swarm uses only the first {} of its descriptors.", Dimension::DESCRIPTORS));
    }
    if recipe.start == Start::Recording && corpus.playable().nth(State::MOST).is_some() {
        notices.push(format!("Swarm plays back only the first {} units; longer grains reach further.", State::MOST));
    }
    if let Some(kept) = settings.kept.as_ref().filter(|kept| kept.recipe == recipe.name) {
        return (kept.states.clone(), notices);
    }
    let mut states = generate(recipe, corpus, space);
    notices.extend(settings.states.iter().filter_map(|written| written.apply(&mut states, space).err()));
    (states.into(), notices)
}

impl View for SwarmView {
    fn store(&self, settings: &mut mode::Settings) {
        if settings.swarm == self.settings {
            (settings.swarm.learned, settings.swarm.edition) = (self.learned(), 0);
        }
    }

    fn lasts(&self) -> bool {
        true
    }
}
