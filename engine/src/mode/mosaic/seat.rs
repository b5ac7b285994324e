//! A place for one layer, which unit after unit takes.

use super::layer::{CROSSFADE_SECONDS, Entry, Goal, Layer};
use crate::mode::{Agenda, Stage};
use crate::select::{Pick, Query};

/// How long the selector has for a pick that answers no attack.
const NOTICE_SECONDS: f32 = 0.006;
const RELEASE_SECONDS: f32 = 0.03;
/// A unit is given up this long before its end, which leaves a frame, the notice and the crossfade.
pub(super) const LAST_SECONDS: f32 = 0.01 + NOTICE_SECONDS + CROSSFADE_SECONDS;

pub(super) struct Seat {
    /// Its unit is always in the stage's corpus.
    pub layer: Option<Layer>,
    /// The note that it plays.
    pub note: Option<f32>,
    agenda: Agenda<(Goal, Entry)>,
    /// A layer whose unit has left the corpus, which sounds on until the next takes over.
    orphan: Option<Layer>,
}

impl Seat {
    pub fn new() -> Self {
        Self { layer: None, note: None, agenda: Agenda::new(2), orphan: None }
    }

    /// A query for a unit that is wanted soon, by the seat that is ticked in this `turn`. Each is a sample after the
    /// last, so that the selector answers them in the order in which they are taken.
    pub fn query(stage: &Stage, turn: u64) -> Query {
        stage.query(stage.tick_start + stage.clock.samples(NOTICE_SECONDS) + turn, turn)
    }

    /// It takes the place of any earlier order.
    pub fn order(&mut self, stage: &mut Stage, query: Query, goal: Goal, entry: Entry) {
        self.agenda.clear(stage);
        self.agenda.ask(stage, query, (goal, entry));
        self.note = goal.pitch;
    }

    /// Starts a unit in place of the one that sounds, and of any that was ordered.
    pub fn start(&mut self, stage: &mut Stage, pick: &Pick, goal: Goal, entry: Entry) {
        self.agenda.clear(stage);
        let old = self.layer.take().or(self.orphan.take());
        self.layer = Some(Layer::start(stage, pick, goal, entry, old.as_ref()));
    }

    pub fn withdraw(&mut self, stage: &mut Stage) {
        self.agenda.clear(stage);
    }

    pub fn is_waiting(&self) -> bool {
        !self.agenda.is_empty()
    }

    /// Starts the unit that is due in this tick, and stops one that has come to its end.
    pub fn tick(&mut self, stage: &mut Stage) {
        if let Some((pick, (goal, entry))) = self.agenda.due(stage) {
            self.start(stage, &pick, goal, entry);
        }
        self.layer.iter_mut().for_each(|layer| layer.tick(stage));
        for place in [&mut self.layer, &mut self.orphan] {
            place.take_if(|layer| layer.ends_by(stage.tick_end())).inspect(|layer| layer.release(stage, 0.0));
        }
    }

    /// Whether it needs another unit, whatever the input does.
    pub fn is_spent(&self, stage: &Stage) -> bool {
        let soon = stage.tick_start + stage.clock.samples(LAST_SECONDS);
        self.layer.as_ref().is_none_or(|layer| layer.has_died() || layer.ends_by(soon))
    }

    pub fn leave(&mut self, stage: &mut Stage) {
        self.agenda.clear(stage);
        self.note = None;
        [self.layer.take(), self.orphan.take()]
            .iter()
            .flatten()
            .for_each(|layer| layer.release(stage, RELEASE_SECONDS));
    }

    /// To be called when the corpus may have changed.
    pub fn check(&mut self, stage: &Stage) {
        if let Some(layer) = self.layer.take_if(|layer| !layer.is_in(stage.corpus())) {
            self.orphan = Some(layer);
        }
    }
}
