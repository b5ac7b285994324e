//! Runs a patch's controllers, which move parameters and the rules' weights and targets while it plays.

use serde::{Deserialize, Serialize};

use super::{Clock, Event, Moment, Values};
use crate::select::{Dials, Pick, Problem, Rule};

/// The controllers of a patch.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Automation {}

#[allow(unused_variables)]
impl Automation {
    /// On a mistake, a word by which to find its line in the preset, and a message with the valid choices.
    pub(crate) fn check(&self, rules: &[Rule]) -> Result<(), (String, String)> {
        Ok(())
    }
}

/// Built by the loader. Every other method is for the audio thread.
#[derive(Default)]
pub(crate) struct Conductor {}

#[allow(unused_variables)]
impl Conductor {
    pub fn new(automation: &Automation, problem: &Problem, notices: &mut Vec<String>) -> Self {
        Self {}
    }

    /// Carries on from the conductor of the patch before an edit.
    pub fn inherit(&mut self, old: &mut Self) {}

    /// The song has started or jumped, or the host has reset the instrument.
    pub fn locate(&mut self, clock: &Clock) {}

    pub fn hear(&mut self, event: &Event, clock: &Clock) {}

    pub fn played(&mut self, pick: &Pick, problem: &Problem, clock: &Clock) {}

    pub fn tick(&mut self, clock: &Clock) {}

    /// Moves the host's parameter values as the controllers have them at a moment, now or a little ahead.
    pub fn steer_values(&self, at: Moment, values: &mut Values) {}

    /// The same for the rules, given the steered values.
    pub fn steer_dials(&self, at: Moment, values: &Values, dials: &mut Dials) {}

    /// Whether a detector has stopped the playing.
    pub fn has_stopped(&self) -> bool {
        false
    }
}
