//! Score: a recorded player performs a new score (Simon, Basu, Salesin and Agrawala, Audio Analogies).
//!
//! The loader turns the stored `score`, a `recording` or typed `speech` into lines of goals, and finds a `plan` for
//! them under the paper's `costs`. A `performer` for each line then plays its pieces in step with the song.

mod capture;
mod costs;
mod example;
mod goal;
mod import;
mod notes;
mod performer;
mod periods;
mod piece;
mod plan;
mod recording;
mod speech;
mod stored;
#[cfg(test)]
mod tests;
mod view;

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

pub use capture::{Capturing, NoteCapture};
pub use stored::{Bend, Score, ScoreNote};
pub use view::{Placed, ScoreView};

use self::costs::{Rules, Weights};
use self::example::Example;
use self::goal::Kind;
use self::performer::Performer;
use self::plan::Plan;
use super::{Blueprint, Mode, Reliance, Setup, Stage, keys};
use crate::analysis::Segment;
use crate::control::params::score;
use crate::control::{Note, params};
use crate::select::Problem;

pub(super) const BLUEPRINT: Blueprint = Blueprint {
    segment: |values| match Kind::of(values) {
        Kind::Notes => Segment::Note,
        Kind::Audio => Segment::Auto,
        Kind::Speech => Segment::Markers,
    },
    axes: ["pitch", "duration"],
    structural: &[
        score::TARGET,
        score::UNITS,
        score::STRETCH_COST,
        score::TRANSPOSE_COST,
        score::RETUNE_COST,
        score::JOIN_COST,
        score::CANDIDATES,
        score::FIT_KEY,
        score::FIT_TEMPO,
        score::STYLISE,
        params::keys::LAYOUT,
    ],
    build: |setup| Box::new(ScoreMode::new(setup)),
};

/// The `run` parameter's choice that needs no transport.
const RUN_ALWAYS: usize = 2;
/// Room for every line to crossfade, or to overlap several periods.
const POLYPHONY: usize = 160;

struct ScoreMode {
    view: Arc<ScoreView>,
    rules: Rules,
    weights: Weights,
    performers: Vec<Performer>,
    performing: bool,
    /// Plays the track's own notes whenever no score is being performed.
    keys: Box<dyn Mode>,
}

impl ScoreMode {
    fn new(setup: &mut Setup) -> Self {
        let keys = (keys::BLUEPRINT.build)(setup);
        let (stored, kind) = (&setup.settings.score, Kind::of(setup.values));
        let target = match kind {
            Kind::Notes => notes::target(stored, setup.corpus, setup.values, setup.edition, &mut setup.notices),
            Kind::Audio => recording::target(stored, &mut setup.notices),
            Kind::Speech => speech::target(stored, setup.corpus, setup.edition, &mut setup.notices),
        };
        let performers = (0..target.lines.len()).map(Performer::new).collect();
        let view = Arc::new(ScoreView::new(target, stored, setup.capture.cloned().unwrap_or_default()));
        setup.view = Some(view.clone());
        let weights = Weights::of(setup.values);
        Self { view, rules: Rules::new(setup), weights, performers, performing: false, keys }
    }

    fn should_perform(&self, stage: &Stage) -> bool {
        let is_running = stage.clock.playing || stage.values.index(params::RUN) == RUN_ALWAYS;
        is_running && !self.performers.is_empty() && self.view.capture.state() == Capturing::Off
    }

    fn stop(&mut self, stage: &mut Stage) {
        self.performers.iter_mut().for_each(|performer| performer.stop(stage));
        self.performing = false;
        self.view.position.store(f64::NAN, Relaxed);
    }
}

impl Mode for ScoreMode {
    fn prepare(&mut self, problem: &Problem) -> Reliance {
        self.keys.prepare(problem);
        let example = Example::new(problem);
        self.view.plan.get_or_init(|| Plan::new(&self.view.target, example, problem, &self.rules, self.weights));
        Reliance::Costs
    }

    fn tick(&mut self, stage: &mut Stage) {
        self.view.capture.follow(&stage.clock);
        self.view.capture.follow_bends(stage);
        if !self.should_perform(stage) {
            if self.performing {
                self.stop(stage);
            }
            return self.keys.tick(stage);
        }
        let Some(stand) = self.view.stand(&self.rules) else { return };
        for performer in &mut self.performers {
            if !self.performing {
                performer.find_place(stand, stage);
            }
            performer.tick(stand, stage);
        }
        self.performing = true;
        self.view.position.store(stand.target.timeline.time_at(&stage.clock, stage.clock.now), Relaxed);
    }

    fn cue(&mut self, stage: &mut Stage) -> u64 {
        let Some(stand) = self.view.stand(&self.rules).filter(|_| self.performing) else { return u64::MAX };
        self.performers.iter_mut().map(|performer| performer.cue(stand, stage)).min().unwrap_or(u64::MAX)
    }

    fn note_on(&mut self, stage: &mut Stage, note: &Note) {
        self.view.capture.begin(note, &stage.clock);
        self.view.capture.bend(note, stage);
        if !self.should_perform(stage) {
            self.keys.note_on(stage, note);
        }
    }

    fn note_off(&mut self, stage: &mut Stage, note: &Note) {
        self.view.capture.end(note, &stage.clock);
        self.keys.note_off(stage, note);
    }

    fn rests(&self, stage: &Stage) -> bool {
        !self.should_perform(stage) && self.view.capture.state() != Capturing::Listening
    }

    fn locate(&mut self, stage: &mut Stage) {
        self.keys.locate(stage);
        self.view.capture.finish_pass();
        self.stop(stage);
        stage.voices.set_polyphony(POLYPHONY);
    }

    fn inherit(&mut self, stage: &mut Stage, old: &mut dyn Any, same_units: bool) {
        let Some(old) = old.downcast_mut::<Self>() else { return };
        self.keys.inherit(stage, &mut *old.keys, same_units);
        let goes_on = self.should_perform(stage) && self.view.stand(&self.rules).is_some();
        if goes_on {
            self.performers.iter_mut().zip(&mut old.performers).for_each(|(new, old)| new.inherit(old));
        }
        old.stop(stage);
    }
}
