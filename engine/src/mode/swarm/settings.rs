//! What a patch holds for Swarm beyond its parameters.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::dimension::Dimension;
use super::space::Space;
use super::state::{Component, Dwell, Share, State};
use super::stored::Stored;
use crate::select::DescriptorName;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    /// What states ask of a unit, at most six. With none, the start has its own.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub descriptors: Vec<DescriptorName>,
    /// Written over the generated model.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) states: Vec<WrittenState>,
    /// The start model, in place of the generated one.
    pub(super) kept: Option<Stored>,
    pub(super) learned: Option<Stored>,
    /// Tells settings that call for a new start from the ones before, which may be equal in all else.
    #[serde(skip)]
    pub(super) edition: u64,
}

impl Settings {
    /// Goes back to the start model.
    pub fn reset(&mut self) {
        (self.learned, self.edition) = (None, self.edition + 1);
    }

    /// Goes back to the model that the parameters generate.
    pub fn forget(&mut self) {
        self.kept = None;
        self.reset();
    }
}

/// Changes to one state, as a preset spells them out. What is left out stays as generated.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct WrittenState {
    state: usize,
    duration: Option<Dwell>,
    silent: Option<bool>,
    entry: Option<bool>,
    exit: Option<bool>,
    /// Pairs of a state and its weight.
    next: Option<Vec<(usize, f32)>>,
    components: Option<Vec<WrittenComponent>>,
}

/// By the dimension's name, in its unit.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct WrittenComponent {
    weight: Option<f32>,
    mean: BTreeMap<String, f32>,
    deviation: BTreeMap<String, f32>,
}

impl WrittenState {
    /// Changes nothing if it cannot be done as written, and says why.
    pub fn apply(&self, states: &mut [State], space: &Space) -> Result<(), String> {
        self.over(states, space)
            .map(|state| states[self.state] = state)
            .map_err(|fault| format!("Swarm's state {} is left as generated: {fault}.", self.state))
    }

    fn over(&self, states: &[State], space: &Space) -> Result<State, String> {
        let named = self.next.iter().flatten().map(|edge| edge.0).chain([self.state]);
        if let Some(missing) = named.into_iter().find(|&state| state >= states.len()) {
            return Err(format!("there is no state {missing}, as the last is {}", states.len() - 1));
        }
        let mut state = states[self.state].clone();
        state.duration = self.duration.unwrap_or(state.duration);
        state.silent = self.silent.unwrap_or(state.silent);
        state.entry = self.entry.unwrap_or(state.entry);
        state.exit = self.exit.unwrap_or(state.exit);
        if let Some(next) = &self.next {
            if next.len() > State::MOST_EDGES {
                return Err(format!("`next` can name at most {} states", State::MOST_EDGES));
            }
            state.link(next.iter().map(|&(to, weight)| (to, weight.max(0.0))));
            state.open = false;
        }
        if let Some(components) = &self.components {
            if !(1..=State::MOST_COMPONENTS).contains(&components.len()) {
                return Err(format!("it needs from 1 to {} components", State::MOST_COMPONENTS));
            }
            let (generated, total) = (*state.likeliest(), components.iter().map(WrittenComponent::weight).sum());
            state.components = components.iter().map(|c| c.over(generated, total, space)).collect::<Result<_, _>>()?;
        }
        state.mend(states.len());
        Ok(state)
    }
}

impl WrittenComponent {
    fn weight(&self) -> f32 {
        self.weight.unwrap_or(1.0).max(0.0)
    }

    fn over(&self, mut component: Component, total_weight: f32, space: &Space) -> Result<Component, String> {
        let find = |name: &str| -> Result<Dimension, String> {
            space.dimensions().find(|&dimension| space.name(dimension).eq_ignore_ascii_case(name)).ok_or_else(|| {
                let names: Vec<_> = space.dimensions().map(|dimension| space.name(dimension)).collect();
                format!("`{name}` is not one of {}", names.join(", "))
            })
        };
        component.weight = Share::new(self.weight() / total_weight);
        for (name, &value) in &self.mean {
            let dimension = find(name)?;
            component.mean[dimension.index()] = Share::new(dimension.coordinate(value));
            component.deviation[dimension.index()] = Share::default();
        }
        for (name, &value) in &self.deviation {
            let dimension = find(name)?;
            component.deviation[dimension.index()] = Share::new(value / dimension.span());
        }
        Ok(component)
    }
}
