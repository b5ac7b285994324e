//! With the percussive response the selector has no notice of an attack. So, as for keys, it keeps shortlists ready:
//! one round each of the landmarks, which are units spread over the ways that the corpus's sounds begin.

use std::sync::Arc;

use super::rules::Rules;
use crate::analysis::Descriptor;
use crate::corpus::{Corpus, UnitId};
use crate::mode::{Clusters, Setup, Stage};
use crate::select::{Pick, Query, RuleId, Slots};

const MOST_LANDMARKS: usize = 96;

pub(super) struct Landmarks {
    corpus: Arc<Corpus>,
    units: Vec<UnitId>,
    rules: Vec<(RuleId, Descriptor)>,
}

impl Landmarks {
    pub fn new(setup: &mut Setup, rules: &Rules) -> Arc<Self> {
        let (corpus, rules) = (setup.corpus.clone(), rules.of_strike().collect::<Vec<_>>());
        let descriptors: Vec<Descriptor> = rules.iter().map(|&(_, descriptor)| descriptor).collect();
        let clusters = Clusters::new(&corpus, &descriptors, MOST_LANDMARKS);
        let mut units = vec![UnitId::default(); clusters.sizes.len()];
        corpus.playable().for_each(|unit| units[usize::from(clusters.classes[unit.index()])] = unit);
        let landmarks = Arc::new(Self { corpus, units, rules });
        setup.slots = Some(landmarks.clone());
        landmarks
    }

    /// Picks at once, from the shortlist of the landmark that best fits the query, or else the unit that comes `next`.
    pub fn pick(&self, stage: &mut Stage, shared: &Query, query: &Query, next: Option<UnitId>) -> Option<Pick> {
        let slot =
            stage.picker.problem().cheapest_by(query, None, self.units.iter().copied().enumerate(), |_, cost| cost)?;
        stage.picker.pick_ready(slot, shared, query, next.map(|unit| (unit, 0.0)))
    }
}

impl Slots for Landmarks {
    fn count(&self) -> usize {
        self.units.len()
    }

    fn adapt(&self, slot: usize, query: &mut Query) {
        self.rules
            .iter()
            .for_each(|&(rule, descriptor)| query.aim(rule, self.corpus.value(self.units[slot], descriptor)));
    }
}
