//! The controls of the whole model (Visell, table 2), read once from the parameters.

use super::dimension::Dimension;
use crate::control::Values;
use crate::control::params::swarm;

/// The deviation added by each degree above 1. The paper only scales deviations, which does nothing to a state that
/// has none left.
const HEAT: f32 = 0.03;
/// At 1 the smoothed observation would never move.
const MOST_SMOOTHING: f32 = 0.95;

#[derive(Clone, Copy, Debug)]
pub(super) struct Controls {
    pub temperature: f32,
    /// The paper's zeta.
    pub transition_rate: f32,
    /// The paper's lambda.
    pub emission_rate: f32,
    /// The paper's gamma: how much of the newest observation is trained on.
    pub freshness: f32,
    pub transition_floor: f32,
    pub deviation_floor: f32,
    pub mixture_floor: f32,
    pub duration_scale: f32,
    pub decay: f32,
    pub cap: usize,
    pub cycle: usize,
}

impl Controls {
    pub fn of(values: &Values) -> Self {
        let still = values.is_on(swarm::FREEZE) || values.is_on(swarm::RESET);
        let learning = if still { 0.0 } else { values.get(swarm::LEARNING) };
        Self {
            temperature: values.get(swarm::TEMPERATURE),
            transition_rate: learning * values.get(swarm::TRANSITION_RATE),
            emission_rate: learning * values.get(swarm::EMISSION_RATE),
            freshness: 1.0 - MOST_SMOOTHING * values.get(swarm::SMOOTHING),
            transition_floor: values.get(swarm::TRANSITION_FLOOR),
            deviation_floor: values.get(swarm::DEVIATION_FLOOR),
            mixture_floor: values.get(swarm::MIXTURE_FLOOR),
            duration_scale: values.get(swarm::DURATION),
            decay: values.get(swarm::DECAY),
            cap: values.index(swarm::CAP),
            cycle: values.index(swarm::CYCLE),
        }
    }

    pub fn learns(&self) -> bool {
        self.transition_rate > 0.0 || self.emission_rate > 0.0
    }

    /// The deviation that is sampled with, where the model has `own`.
    pub fn deviation(&self, own: f32, dimension: Dimension) -> f32 {
        let (looseness, heat) = (dimension.looseness(), HEAT * (self.temperature - 1.0).max(0.0));
        own.max(self.deviation_floor * looseness) * self.temperature + heat * looseness
    }

    /// The duration scale for states in beats: the nearest plain, triplet or dotted length.
    pub fn beat_scale(&self) -> f64 {
        let octave = f64::from(self.duration_scale).log2().floor().exp2();
        let off = |ratio: &f64| (ratio * octave - f64::from(self.duration_scale)).abs();
        octave * [1.0, 4.0 / 3.0, 1.5, 2.0].into_iter().min_by(|a, b| off(a).total_cmp(&off(b))).unwrap_or(1.0)
    }
}
