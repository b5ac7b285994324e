//! Finds a unit for each emission, and has it played on its sample. Audio thread.

use super::controls::Controls;
use super::dimension::Dimension;
use super::flock::{Emission, Source, Walk};
use super::player::{Cue, SEAM};
use super::recipe::Start;
use super::teacher::Lesson;
use super::tuning::Provenance;
use super::{Swarm, injection};
use crate::control::Note;
use crate::control::params::swarm;
use crate::mode::Stage;
use crate::select::Pick;

/// The longest that a key which teaches sounds.
const TAUGHT_SECONDS: f64 = 4.0;

impl Swarm {
    /// Walks the tokens up to the horizon, and asks for a unit for all that they emit.
    pub(super) fn ask_ahead(&mut self, stage: &mut Stage, controls: &Controls) {
        let (now, horizon, crowd) = (self.now(stage), stage.horizon() - self.epoch, self.flock.tokens().len().max(1));
        let Self { view, model, aim, flock, agenda, struck, epoch, .. } = self;
        flock.advance(&mut Walk { model, controls, now, horizon: horizon as f64 }, |emission, state| {
            let swing = f64::from(stage.values.get(swarm::SWING)) * now.swing(emission.time, emission.grid);
            let time = (*epoch + (now.sample_of(emission.time) + swing).round() as u64).max(stage.clock.now);
            let provenance = match view.recipe.start {
                _ if state.lesson > 0 => Provenance::Taught,
                Start::Recording => Provenance::Recorded,
                _ => Provenance::Generated,
            };
            let is_struck = !emission.source.by_clock && time == stage.clock.now && struck.len() < struck.capacity();
            let cue = Cue { emission, provenance, crowd, begins: state.entry || is_struck };
            if is_struck {
                struck.push(cue);
            } else {
                let query = aim.query_for(stage, &view.space, &cue, time);
                agenda.ask(stage, query, cue);
            }
        });
    }

    /// Returns the sample on which the next is due.
    pub(super) fn play_due(&mut self, stage: &mut Stage) -> u64 {
        let early = if self.is_recording() { SEAM } else { 0 };
        while let Some((pick, cue)) = self.agenda.due_before(stage, stage.clock.now + 1 + early) {
            if cue.emission.source.note.is_none_or(|tag| stage.keyboard.notes().iter().any(|note| note.tag == tag)) {
                self.play(stage, &pick, &cue);
            }
        }
        // Last, or they would spoil the selector's answers for this sample.
        for place in 0..self.struck.len() {
            // Only now is the whole chord counted.
            let cue = Cue { crowd: self.flock.tokens().len().max(self.struck.len()), ..self.struck[place] };
            if let Some(pick) = self.pick_struck(stage, &cue) {
                self.play(stage, &pick, &cue);
            }
        }
        self.struck.clear();
        self.agenda.next_time().map_or(u64::MAX, |time| time - early)
    }

    fn pick_struck(&self, stage: &mut Stage, cue: &Cue) -> Option<Pick> {
        let (now, slot) = (stage.clock.now, self.anchors.slot(&cue.emission)?);
        let (shared, query) = (self.aim.query(stage, now, 0), self.aim.query_for(stage, &self.view.space, cue, now));
        let own = self.anchors.own_unit(cue.emission.state).map(|unit| (unit, 0.0));
        stage.picker.pick_ready(slot, &shared, &query, own)
    }

    fn play(&mut self, stage: &mut Stage, pick: &Pick, cue: &Cue) {
        self.view.watch.show_sound(&cue.emission, pick.unit);
        self.player.play(stage, pick, cue);
    }

    /// Plays the key as it is, and has the model learn it.
    pub(super) fn teach(&mut self, stage: &mut Stage, note: &Note, controls: &Controls) {
        self.flock.retain(|_| false);
        self.agenda.clear(stage);
        let mut query = self.aim.query(stage, stage.clock.now, note.key.into());
        self.aim.at_key(&mut query, &self.view.space, note.key);
        let ticket = stage.picker.ask(query);
        let Some(pick) = stage.picker.take(ticket) else { return };
        let mut point = self.view.space.place(stage.corpus(), pick.unit);
        Dimension::NOTE.write(&mut point, note.key.into());
        Dimension::GAIN.write(&mut point, injection::gain_of(note, &stage.values));
        let lesson = Lesson { key: note.key, point, synced: self.view.recipe.synced };
        self.teacher.learn(&mut self.model, &lesson, controls, &stage.clock);
        let source = Source { note: Some(note.tag), ..Source::default() };
        let emission = Emission { point, source, samples: TAUGHT_SECONDS * stage.clock.rate, ..Emission::default() };
        self.player.play(stage, &pick, &Cue { emission, provenance: Provenance::Taught, crowd: 1, begins: true });
    }
}
