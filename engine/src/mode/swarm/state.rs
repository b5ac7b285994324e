//! A state of the hidden Markov model (Visell, Spontaneous Organisation, Pattern Models, and Music, section 2.2).

use arrayvec::ArrayVec;
use serde::{Deserialize, Serialize};

use super::dimension::{Dimension, Point};

/// A number from 0 to 1 in fixed point. A model made of these is saved exactly, and cannot hold a NaN or a denormal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Share(pub(super) u16);

impl Share {
    pub(crate) const ONE: Self = Self(1 << 15);

    pub fn new(value: f32) -> Self {
        Self((value.clamp(0.0, 1.0) * f32::from(Self::ONE.0) + 0.5) as u16)
    }

    pub fn get(self) -> f32 {
        f32::from(self.0) / f32::from(Self::ONE.0)
    }
}

/// How long a token stays in a state. It may be 0.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Dwell {
    Seconds(f32),
    /// Quarter notes.
    Beats(f32),
}

impl Dwell {
    /// In either unit.
    pub(crate) const LONGEST: f32 = 3600.0;
    /// A sixteenth note, in beats.
    pub(super) const STEP: f32 = 0.25;

    pub fn amount(self) -> f32 {
        let (Self::Seconds(amount) | Self::Beats(amount)) = self;
        amount
    }
}

/// One diagonal Gaussian of a state's mixture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Component {
    pub weight: Share,
    pub mean: [Share; Dimension::COUNT],
    pub deviation: [Share; Dimension::COUNT],
}

impl Component {
    pub(super) fn new(weight: f32, mean: Point, deviation: Point) -> Self {
        Self { weight: Share::new(weight), mean: mean.map(Share::new), deviation: deviation.map(Share::new) }
    }

    pub(super) fn at(mean: Point) -> Self {
        Self::new(1.0, mean, Point::default())
    }
}

/// A transition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub to: u16,
    pub weight: Share,
}

impl Edge {
    pub fn new(to: usize, weight: f32) -> Self {
        Self { to: to as u16, weight: Share::new(weight) }
    }
}

/// Weights count in proportion to their sum. Cloning one does not allocate.
#[derive(Clone, Debug, PartialEq)]
pub struct State {
    pub duration: Dwell,
    /// Non-emitting: a rest, or with no duration a gateway.
    pub silent: bool,
    pub entry: bool,
    pub exit: bool,
    /// Whether any other state may follow it, as in an ergodic model. A sparse row stands for the dense one:
    /// `leap` is spread evenly over all other states, and `edges` hold what some have beyond that.
    pub open: bool,
    pub leap: Share,
    /// Never empty.
    pub components: ArrayVec<Component, { Self::MOST_COMPONENTS }>,
    pub edges: ArrayVec<Edge, { Self::MOST_EDGES }>,
    /// Stands for the two keys that taught it; 0 if none did.
    pub(super) lesson: u16,
}

impl Default for State {
    fn default() -> Self {
        Self {
            duration: Dwell::Beats(Dwell::STEP),
            silent: false,
            entry: false,
            exit: false,
            open: false,
            leap: Share::default(),
            components: ArrayVec::from_iter([Component::at(Dimension::neutral())]),
            edges: ArrayVec::new(),
            lesson: 0,
        }
    }
}

impl State {
    /// In one model.
    pub(crate) const MOST: usize = 4096;
    pub(crate) const MOST_COMPONENTS: usize = 3;
    pub(crate) const MOST_EDGES: usize = 16;

    /// Sets the edges, with weights in any proportion.
    pub(super) fn link(&mut self, edges: impl IntoIterator<Item = (usize, f32)>) {
        let edges: ArrayVec<_, { Self::MOST_EDGES }> = edges.into_iter().take(Self::MOST_EDGES).collect();
        let total = edges.iter().map(|edge| edge.1).sum::<f32>().max(f32::MIN_POSITIVE);
        self.edges = edges.into_iter().map(|(to, weight)| Edge::new(to, weight / total)).collect();
    }

    /// What the weights of its transitions add up to.
    pub fn outflow(&self) -> f32 {
        self.edges.iter().map(|edge| edge.weight.get()).sum::<f32>() + self.leap.get()
    }

    /// The component with the most weight.
    pub fn likeliest(&self) -> &Component {
        self.components.iter().fold(&self.components[0], |best, c| if c.weight > best.weight { c } else { best })
    }

    /// Where its heaviest edge leads.
    pub fn likeliest_next(&self) -> Option<usize> {
        self.edges.iter().rev().max_by_key(|edge| edge.weight).map(|edge| edge.to.into())
    }

    /// Makes it fit for a model of `count` states, whatever was written into it.
    pub(super) fn mend(&mut self, count: usize) {
        let (Dwell::Seconds(amount) | Dwell::Beats(amount)) = &mut self.duration;
        *amount = if *amount > 0.0 { amount.min(Dwell::LONGEST) } else { 0.0 };
        if self.components.is_empty() {
            self.components = Self::default().components;
        }
        for edge in std::mem::take(&mut self.edges) {
            if usize::from(edge.to) < count && self.edges.iter().all(|other| other.to != edge.to) {
                self.edges.push(edge);
            }
        }
        if !self.open {
            self.leap = Share::default();
        }
    }
}
