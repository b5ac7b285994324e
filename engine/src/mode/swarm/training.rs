//! Makes a state likelier to do again what it has just done (Visell, section 2.4.1).

use arrayvec::ArrayVec;

use super::controls::Controls;
use super::dimension::{Dimension, Point};
use super::state::{Component, Edge, Share, State};

/// Gives a component with no deviation a likelihood.
const LEAST_DEVIATION: f32 = 1e-3;
/// Any wider is no different from even over the whole range.
const MOST_DEVIATION: f32 = 0.5;

impl Component {
    fn log_likelihood(&self, observed: &Point, controls: &Controls) -> f32 {
        let term = |dimension: Dimension| {
            let index = dimension.index();
            let deviation = controls.deviation(self.deviation[index].get(), dimension).max(LEAST_DEVIATION);
            -0.5 * ((observed[index] - self.mean[index].get()) / deviation).powi(2) - deviation.ln()
        };
        Dimension::all().map(term).sum()
    }

    /// As printed, the paper moves the mean away from the observation and only ever adds to the variance. This follows
    /// its text. What `heat` added to the observation moves the mean but is kept out of the variance, or the two would
    /// feed each other until the state was all noise.
    fn approach(&mut self, observed: &Point, share: f32, heat: f32) {
        for ((mean, deviation), observed) in self.mean.iter_mut().zip(&mut self.deviation).zip(observed) {
            let moved = mean.get() + share * (observed - mean.get());
            let variance = deviation.get().powi(2);
            let variance = variance + share * (((observed - moved) / heat).powi(2) - variance);
            (*mean, *deviation) = (Share::new(moved), Share::new(variance.sqrt().min(MOST_DEVIATION)));
        }
    }
}

impl State {
    /// Adds `rate` to the probability of the transition, and renormalises.
    pub(super) fn reinforce(&mut self, to: usize, rate: f32) {
        let keeps = 1.0 / (self.outflow() * (1.0 + rate)).max(f32::MIN_POSITIVE.sqrt());
        let place = self.edges.iter().position(|edge| usize::from(edge.to) == to).unwrap_or_else(|| self.add_edge(to));
        // Rounded down, or a losing weight would stop short of 0.
        let mut others = 0;
        for weight in self.edges.iter_mut().map(|edge| &mut edge.weight).chain([&mut self.leap]) {
            weight.0 = (f32::from(weight.0) * keeps) as u16;
            others += weight.0;
        }
        self.edges[place].weight.0 += Share::ONE.0.saturating_sub(others);
    }

    /// In place of the weakest, if there is no room.
    fn add_edge(&mut self, to: usize) -> usize {
        let weakest = (0..self.edges.len()).min_by_key(|&place| self.edges[place].weight);
        if let Some(weakest) = weakest.filter(|_| self.edges.is_full()) {
            let lost = self.edges.swap_remove(weakest).weight;
            if self.open {
                self.leap = Share::new(self.leap.get() + lost.get());
            }
        }
        self.edges.push(Edge::new(to, 0.0));
        self.edges.len() - 1
    }

    /// Trains each component in proportion to how likely it is to have made the observation.
    pub(super) fn adapt(&mut self, observed: &Point, controls: &Controls) {
        let (rate, responsibilities) = (controls.emission_rate, self.responsibilities(observed, controls));
        let total = self.components.iter().map(|component| component.weight.get()).sum::<f32>().max(1e-9);
        for (component, responsibility) in self.components.iter_mut().zip(responsibilities) {
            component.weight = Share::new((component.weight.get() / total + rate * responsibility) / (1.0 + rate));
            component.approach(observed, (rate * responsibility).min(1.0), controls.temperature.max(1.0));
        }
    }

    fn responsibilities(&self, observed: &Point, controls: &Controls) -> ArrayVec<f32, { Self::MOST_COMPONENTS }> {
        let mut shares = self.mixture(controls);
        for (share, component) in shares.iter_mut().zip(&self.components) {
            *share = share.max(f32::MIN_POSITIVE).ln() + component.log_likelihood(observed, controls);
        }
        let best = shares.iter().fold(f32::MIN, |best, &share| best.max(share));
        // Any further behind would be denormal.
        shares.iter_mut().for_each(|share| *share = (*share - best).max(-40.0).exp());
        let sum: f32 = shares.iter().sum();
        shares.into_iter().map(|share| share / sum).collect()
    }
}
