//! Draws transitions and emissions, under the floors and the temperature (Visell, sections 2.2 and 2.5.1).
//!
//! Neither changes the model, so with no training it all comes back when they are lowered.

use arrayvec::ArrayVec;

use super::controls::Controls;
use super::dimension::{Dimension, Point};
use super::state::State;
use crate::chance::Chance;

/// Below a temperature of 1, the likelier of the probabilities gain. Above it they stay as they are, so that a heated
/// pattern keeps its path and its place in the bar.
fn cool(probabilities: &mut [f32], temperature: f32) {
    if temperature < 1.0 {
        let most = probabilities.iter().fold(f32::MIN_POSITIVE, |most, &p| most.max(p));
        probabilities.iter_mut().for_each(|p| *p = (*p / most).powf(temperature.recip()));
    }
}

/// `weight` as a share of `total`; with no total, an even share among `count`.
fn part(weight: f32, total: f32, count: usize) -> f32 {
    if total > 0.0 { weight / total } else { 1.0 / count as f32 }
}

impl State {
    /// The state that follows this one, which is number `own` of `count`, and how likely it was. None at an exit.
    pub(super) fn follow(
        &self,
        own: usize,
        count: usize,
        controls: &Controls,
        chance: &mut Chance,
    ) -> Option<(usize, f32)> {
        if self.exit {
            return None;
        }
        let (floor, total, edges) = (controls.transition_floor, self.outflow(), self.edges.len());
        let (to_any_other, to_any_edge) = if self.open && count > 1 {
            let leap = part(self.leap.get(), total, 1);
            (((1.0 - floor) * leap + floor) / (count - 1) as f32, 0.0)
        } else {
            (0.0, floor / edges.max(1) as f32)
        };
        let is_listed = |state: usize| self.edges.iter().any(|edge| usize::from(edge.to) == state);
        let unlisted = count - edges - usize::from(!is_listed(own));
        let mut probabilities = ArrayVec::<f32, { Self::MOST_EDGES + 1 }>::new();
        for edge in &self.edges {
            let spread = if usize::from(edge.to) == own { 0.0 } else { to_any_other };
            probabilities.push((1.0 - floor) * part(edge.weight.get(), total, edges) + spread + to_any_edge);
        }
        probabilities.push(if unlisted > 0 { to_any_other } else { 0.0 });
        cool(&mut probabilities, controls.temperature);
        let one_unlisted = probabilities[edges];
        probabilities[edges] *= unlisted as f32;
        let (drawn, sum) = (chance.weighted(probabilities.iter().copied())?, probabilities.iter().sum::<f32>());
        match self.edges.get(drawn) {
            Some(edge) => Some((edge.to.into(), probabilities[drawn] / sum)),
            None => std::iter::repeat_with(|| chance.below(count))
                .find(|&state| state != own && !is_listed(state))
                .map(|state| (state, one_unlisted / sum)),
        }
    }

    /// The components' weights, under their floor.
    pub(super) fn mixture(&self, controls: &Controls) -> ArrayVec<f32, { Self::MOST_COMPONENTS }> {
        let (floor, count) = (controls.mixture_floor, self.components.len());
        let total = self.components.iter().map(|component| component.weight.get()).sum();
        let floored = |weight| (1.0 - floor) * part(weight, total, count) + floor / count as f32;
        self.components.iter().map(|component| floored(component.weight.get())).collect()
    }

    pub(super) fn emit(&self, controls: &Controls, chance: &mut Chance) -> Point {
        let mut weights = self.mixture(controls);
        cool(&mut weights, controls.temperature);
        let component = &self.components[chance.weighted(weights.iter().copied()).unwrap_or(0)];
        let mut point = Point::default();
        for dimension in Dimension::all() {
            let index = dimension.index();
            let deviation = controls.deviation(component.deviation[index].get(), dimension);
            point[index] = (component.mean[index].get() + deviation * chance.normal()).clamp(0.0, 1.0);
        }
        point
    }
}
