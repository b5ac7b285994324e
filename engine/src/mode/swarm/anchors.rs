//! Has a key's first sound ready, though it cannot be foreseen.
//!
//! The model moves as it learns, so the selector keeps its shortlists around fixed units all over the corpus.

use std::sync::Arc;

use super::aim::Aim;
use super::dimension::{Dimension, Point};
use super::flock::Emission;
use super::recipe::Start;
use super::state::State;
use super::view::SwarmView;
use crate::corpus::{Corpus, UnitId};
use crate::select::{Query, Slots};

/// As many as the selector keeps shortlists.
const MOST: usize = 512;
/// So many semitones are as far apart as a descriptor's lowest and highest rank.
const NOTE_SPAN: f32 = 48.0;

pub(super) struct Anchors {
    points: Vec<Point>,
    /// The unit that each state stands for, in a recording.
    own_units: Vec<UnitId>,
    aim: Aim,
    view: Arc<SwarmView>,
}

impl Anchors {
    pub fn new(corpus: &Corpus, aim: Aim, view: Arc<SwarmView>) -> Self {
        let sample = corpus.playable().step_by(corpus.playable().count() / MOST + 1);
        let recorded = if view.recipe.start == Start::Recording { State::MOST } else { 0 };
        let points = sample.map(|unit| view.space.place(corpus, unit)).collect();
        Self { points, own_units: corpus.playable().take(recorded).collect(), aim, view }
    }

    /// The slot nearest to what was emitted. None if there is nothing to play.
    pub fn slot(&self, Emission { point, source, .. }: &Emission) -> Option<usize> {
        let distance = |anchor: &Point| {
            let ranks = anchor.iter().zip(point).take(self.view.space.names().count());
            let notes = Dimension::NOTE.read(anchor) - Dimension::NOTE.read(point) - source.shift;
            ranks.map(|(a, b)| (a - b).powi(2)).sum::<f32>() + (notes / NOTE_SPAN).powi(2)
        };
        self.points.iter().map(distance).enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map(|(slot, _)| slot)
    }

    /// A unit that must be considered whether or not a shortlist holds it.
    pub fn own_unit(&self, state: usize) -> Option<UnitId> {
        self.own_units.get(state).copied()
    }
}

impl Slots for Anchors {
    fn count(&self) -> usize {
        self.points.len()
    }

    fn adapt(&self, slot: usize, query: &mut Query) {
        self.aim.at_point(query, &self.view.space, &self.points[slot], 0.0, 0.0);
    }
}
