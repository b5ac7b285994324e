//! The corpus seen as a performance: each unit as a note, with its neighbours and its rests.

use crate::analysis::{Characteristic, Descriptor};
use crate::corpus::{Corpus, UnitId};
use crate::mode::dynamics::LEVEL;
use crate::mode::phrasing::legato_successor;
use crate::select::Problem;
use crate::statistics::nth_smallest;

/// The share of a file's units that are no louder than its ordinary level.
const ORDINARY: f32 = 0.7;

#[derive(Clone, Copy, Debug)]
pub(super) struct Played {
    pub pitch: Option<f32>,
    pub log_seconds: f32,
    /// What it costs for being hard to put in tune.
    pub flaw: f32,
    /// In dB above its file's ordinary level.
    pub accent: f32,
    /// Whether the hard limits, mutes and solos let it play.
    pub eligible: bool,
    /// Whether it follows the unit before, and leads into the next, with no rest.
    pub led_into: bool,
    pub leads_on: bool,
}

pub(super) struct Example(Vec<Played>);

/// Light vibrato and breath are free. A glide, a crack or a scrap of a note is not.
fn flaw(corpus: &Corpus, unit: UnitId) -> f32 {
    const FREE_WANDER: f32 = 0.2;
    const CLEAN: f32 = 0.98;
    const MOST: f32 = 0.9;
    let wander = corpus.value(unit, Descriptor::PITCH.with(Characteristic::Deviation)) - FREE_WANDER;
    let noise = CLEAN - corpus.value(unit, Descriptor::PERIODICITY);
    (3.0 * wander.max(0.0) + 10.0 * noise.max(0.0)).min(MOST)
}

impl Example {
    pub fn new(problem: &Problem) -> Self {
        let corpus = problem.corpus();
        let mut eligible = problem.eligible();
        if !eligible.contains(&true) {
            // As in every mode, limits that exclude everything give way.
            eligible = corpus.units().iter().map(|unit| !unit.muted).collect();
        }
        let ids: Vec<UnitId> = corpus.ids().collect();
        let mut notes: Vec<Played> = Vec::with_capacity(ids.len());
        for file in ids.chunk_by(|&a, &b| corpus.unit(a).file == corpus.unit(b).file) {
            let mut levels: Vec<f32> = file.iter().map(|&unit| corpus.value(unit, LEVEL)).collect();
            let ordinary = nth_smallest(&mut levels, (ORDINARY * file.len() as f32) as usize);
            for &unit in file {
                notes.push(Played {
                    pitch: corpus.pitch(unit),
                    log_seconds: corpus.value(unit, Descriptor::DURATION).max(1e-3).ln(),
                    flaw: flaw(corpus, unit),
                    accent: corpus.value(unit, LEVEL) - ordinary,
                    eligible: eligible[unit.index()],
                    led_into: notes.last().is_some_and(|last| last.leads_on),
                    leads_on: legato_successor(corpus, unit).is_some(),
                });
            }
        }
        Self(notes)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn eligible(&self) -> impl Iterator<Item = UnitId> {
        (0..).map(UnitId).zip(&self.0).filter(|(_, note)| note.eligible).map(|(unit, _)| unit)
    }
}

impl std::ops::Index<UnitId> for Example {
    type Output = Played;

    fn index(&self, unit: UnitId) -> &Played {
        &self.0[unit.index()]
    }
}
