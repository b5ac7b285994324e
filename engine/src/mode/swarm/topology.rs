//! Which states can follow which, and how long each lasts (Visell, sections 2.3.3 and 2.3.4).

use std::ops::Range;

use super::recipe::{Recipe, Topology};
use super::state::{Dwell, Share, State};
use crate::chance::Chance;

/// How far ahead a left-to-right state can reach.
const REACH: usize = 3;
/// The most states in a sub-network that holds no others, and the most sub-networks in one that does.
const FIGURE: usize = 8;
const BRANCHES: usize = 4;
/// How likely a token is to go on to a sub-network one level up, beside one on its own.
const CLIMB: f32 = 0.25;

/// States with even transitions and nothing yet to say.
pub(super) struct Skeleton {
    pub states: Vec<State>,
    /// The sixteenth note on which each falls.
    pub steps: Vec<usize>,
}

impl Skeleton {
    pub fn new(recipe: &Recipe, chance: &mut Chance) -> Self {
        let count = recipe.states;
        let mut skeleton = Self { states: vec![State::default(); count], steps: (0..count).collect() };
        match recipe.topology {
            Topology::LeftToRight => skeleton.left_to_right(),
            _ if count == 1 => skeleton.states[0].link([(0, 1.0)]),
            Topology::Ring => skeleton.ring(recipe.ring_steps()),
            Topology::Ergodic => skeleton.states.fill(State { open: true, leap: Share::ONE, ..State::default() }),
            Topology::Hierarchy => skeleton.network(0..count, &[], chance),
        }
        skeleton.states[0].entry = true;
        skeleton
    }

    fn left_to_right(&mut self) {
        let count = self.states.len();
        for (index, state) in self.states.iter_mut().enumerate() {
            state.link((index + 1..count).take(REACH).map(|to| (to, 1.0)));
            state.exit = state.edges.is_empty();
        }
    }

    /// Each step of the lap has several states to choose from, so a pattern always keeps its place in the bar.
    fn ring(&mut self, steps: usize) {
        let count = self.states.len();
        // With more to choose from than a state has edges, each reaches different ones.
        let choices = |step: usize, lane: usize| {
            let lanes = (count - 1 - step).div_ceil(steps);
            let choice = move |edge| (1 + step + (lane * State::MOST_EDGES + edge) % lanes * steps, 1.0);
            (0..lanes).map(choice)
        };
        self.gateway(0, choices(0, 0));
        for index in 1..count {
            let (step, lane) = ((index - 1) % steps, (index - 1) / steps);
            self.steps[index] = step;
            if step + 1 < steps {
                self.states[index].link(choices(step + 1, lane));
            } else {
                self.states[index].link([(0, 1.0)]);
            }
        }
    }

    fn gateway(&mut self, index: usize, edges: impl IntoIterator<Item = (usize, f32)>) {
        let state = &mut self.states[index];
        (state.silent, state.duration) = (true, Dwell::Beats(0.0));
        state.link(edges);
    }

    /// A gateway, then either one figure or smaller networks whose ends lead to each other's gateways and `onward`.
    fn network(&mut self, states: Range<usize>, onward: &[(usize, f32)], chance: &mut Chance) {
        let (gateway, inner) = (states.start, states.start + 1..states.end);
        if states.len() <= FIGURE {
            self.gateway(gateway, [(inner.start, 1.0)]);
            let again = [(gateway, 1.0)];
            return self.figure(inner, if onward.is_empty() { &again } else { onward }, chance);
        }
        let parts = inner.len().div_ceil(FIGURE - 2).min(BRANCHES);
        let start = |part: usize| inner.start + part * inner.len() / parts;
        self.gateway(gateway, (0..parts).map(|part| (start(part), 1.0)));
        for part in 0..parts {
            let beside = (0..parts).filter(|&other| other != part).map(|other| (start(other), 1.0));
            let onward: Vec<_> = beside.chain(onward.iter().map(|&(to, weight)| (to, CLIMB * weight))).collect();
            self.network(start(part)..start(part + 1), &onward, chance);
        }
    }

    /// A chain that lasts one, two or four beats, whose durations come of halving that again and again.
    fn figure(&mut self, states: Range<usize>, onward: &[(usize, f32)], chance: &mut Chance) {
        let mut beats = vec![if states.len() > 4 { 2.0 } else { 1.0 } * [1.0, 1.0, 2.0][chance.below(3)]];
        while beats.len() < states.len() {
            let halved = chance.weighted(beats.iter().map(|beats: &f32| beats.powi(3))).unwrap_or(0);
            beats[halved] /= 2.0;
            beats.insert(halved, beats[halved]);
        }
        let mut elapsed = 0.0;
        for (index, beats) in states.clone().zip(beats) {
            self.steps[index] = (elapsed / Dwell::STEP).ceil() as usize;
            self.states[index].duration = Dwell::Beats(beats);
            self.states[index].link([(index + 1, 1.0)]);
            elapsed += beats;
        }
        self.states[states.end - 1].link(onward.iter().copied());
    }
}
