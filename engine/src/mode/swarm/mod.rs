//! Swarm: a hidden Markov model that trains on its own output, so that patterns form, hold and dissolve
//! (Visell, Spontaneous Organisation, Pattern Models, and Music).
//!
//! The loader turns a `recipe` into a `start` model of a `topology`. On the audio thread the `flock` of tokens walks
//! it a look-ahead early, `sampling` and `training` each `state`. Each emission is `aim`ed at the corpus, and the
//! `player` plays the `picks`.

mod aim;
mod anchors;
mod controls;
mod dimension;
mod flock;
mod injection;
mod midi;
mod model;
mod picks;
mod player;
mod recipe;
mod recording;
mod sampling;
mod settings;
mod space;
mod start;
mod state;
mod stored;
mod teacher;
#[cfg(test)]
mod tests;
mod time;
mod topology;
mod training;
mod tuning;
mod view;
mod watch;

use std::any::Any;
use std::sync::Arc;

use aim::Aim;
use anchors::Anchors;
use controls::Controls;
pub use dimension::Dimension;
use flock::Flock;
use injection::{Pulse, Role};
use model::Model;
use player::{Cue, Player};
use recipe::{Recipe, Start};
pub use settings::Settings;
pub use space::Space;
pub use state::{Component, Dwell, Edge, Share, State};
use teacher::Teacher;
use time::Now;
pub use view::SwarmView;
pub use watch::{Flight, Watch};

use super::{Agenda, Blueprint, Mode, Setup, Stage};
use crate::analysis::{Edition, Segment};
use crate::control::Note;
use crate::control::params::{keys, swarm};
use crate::voice::TICK;

pub(super) const BLUEPRINT: Blueprint = Blueprint {
    segment: |values| if Start::of(values) == Start::Recording { Segment::Grain } else { Segment::Auto },
    axes: ["centroid", "mfcc2"],
    structural: Recipe::PARAMS,
    build: |setup| Box::new(Swarm::new(setup)),
};

const POLYPHONY: usize = 256;
/// Room for every token to have a few picks waiting.
const AGENDA: usize = 4 * Flock::MOST;
/// How long sounds ring on once it has stopped.
const RING_OUT_SECONDS: f32 = 0.6;
/// How fast a recording is cut off where the song jumps.
const JUMP_SECONDS: f32 = 0.005;
/// How often the editor's tokens and the shortlists are brought up to date. A key checks the shortlists too.
const TICKS_PER_REFRESH: u64 = 16;
/// The choice of `swarm_memory` that starts from the start model every time.
const SONG_MEMORY: usize = 1;

struct Swarm {
    view: Arc<SwarmView>,
    model: Model,
    aim: Aim,
    lap: Option<Dwell>,
    flock: Flock,
    pulse: Pulse,
    teacher: Teacher,
    agenda: Agenda<Cue>,
    anchors: Arc<Anchors>,
    /// The first sounds of the keys struck on this sample. It never grows past its capacity.
    struck: Vec<Cue>,
    player: Player,
    /// The sample on which the song last started or jumped.
    epoch: u64,
    /// The bar line that the tokens' laps are counted from.
    bar_start: f64,
    edition: Edition,
    /// As of the last tick.
    was_running: bool,
    was_playing: bool,
}

impl Swarm {
    fn new(setup: &mut Setup) -> Self {
        let view = Arc::new(SwarmView::new(setup));
        let aim = Aim::new(setup, &view.space, view.recipe.start == Start::Recording);
        let anchors = Arc::new(Anchors::new(setup.corpus, aim.clone(), view.clone()));
        setup.view = Some(view.clone());
        setup.slots = Some(anchors.clone());
        Self {
            model: Model::new(view.memory.clone()),
            aim,
            lap: view.recipe.lap(&view.memory.start),
            flock: Flock::new(view.watch.newest_row()),
            pulse: Pulse::default(),
            teacher: Teacher::default(),
            agenda: Agenda::new(AGENDA),
            anchors,
            struck: Vec::with_capacity(Flock::MOST),
            player: Player::new(),
            epoch: 0,
            bar_start: 0.0,
            edition: setup.edition,
            was_running: false,
            was_playing: false,
            view,
        }
    }

    fn now(&self, stage: &Stage) -> Now {
        Now::of(&stage.clock, self.epoch)
    }

    fn is_recording(&self) -> bool {
        self.view.recipe.start == Start::Recording
    }

    fn stop(&mut self, stage: &mut Stage) {
        self.flock.retain(|_| false);
        self.agenda.clear(stage);
        self.struck.clear();
        self.pulse = Pulse::default();
        midi::end_all(&mut stage.midi_out, stage.clock.now);
    }
}

impl Mode for Swarm {
    fn tick(&mut self, stage: &mut Stage) {
        self.follow_bar_line(stage);
        let (running, playing) = (stage.is_running(), stage.clock.playing);
        if std::mem::replace(&mut self.was_running, running) && !running {
            self.stop(stage);
            stage.voices.release_all(stage.clock.now, RING_OUT_SECONDS);
        }
        if std::mem::replace(&mut self.was_playing, playing) && !playing {
            self.model.settle();
        }
        if stage.values.is_on(swarm::RESET) && self.model.reset() && !playing && !stage.is_hurried {
            self.model.commit();
        }
        if !stage.keyboard.notes().is_empty() && Role::of(&stage.values) == Role::Teach {
            self.teacher.wait(&stage.clock);
        }
        if running {
            let controls = Controls::of(&stage.values);
            self.admit_by_clock(stage, &controls);
            self.ask_ahead(stage, &controls);
        }
        if !self.flock.tokens().is_empty() || self.teacher.is_listening(&stage.clock) {
            self.model.played(TICK as f64 / stage.clock.rate, stage.is_hurried);
        }
        if (stage.tick_start / TICK as u64).is_multiple_of(TICKS_PER_REFRESH) {
            let shared = self.aim.query(stage, stage.clock.now, 0);
            stage.picker.keep_ready(&shared);
            if stage.picker.explaining {
                self.view.watch.show_tokens(&self.flock, &self.now(stage));
            }
        }
    }

    fn cue(&mut self, stage: &mut Stage) -> u64 {
        self.follow_bar_line(stage);
        self.play_due(stage)
    }

    fn note_on(&mut self, stage: &mut Stage, note: &Note) {
        self.follow_bar_line(stage);
        let controls = Controls::of(&stage.values);
        if Role::of(&stage.values) == Role::Teach {
            self.teach(stage, note, &controls);
        } else if stage.is_running() {
            self.was_running = true;
            self.admit_note(stage, note, &controls);
            self.ask_ahead(stage, &controls);
        }
    }

    fn note_off(&mut self, stage: &mut Stage, note: &Note) {
        self.flock.retain(|token| token.source.note != Some(note.tag));
        if Role::of(&stage.values) == Role::Teach {
            self.teacher.release(note.key, &stage.clock);
            stage.voices.release(note.tag, stage.clock.now + TICK as u64, stage.values.get(keys::RELEASE));
        }
    }

    fn rests(&self, stage: &Stage) -> bool {
        !stage.is_asked() && !self.teacher.is_listening(&stage.clock)
    }

    fn locate(&mut self, stage: &mut Stage) {
        stage.voices.set_polyphony(POLYPHONY);
        if self.is_recording() {
            stage.voices.release(player::TAG, stage.clock.now, JUMP_SECONDS);
        }
        self.stop(stage);
        self.flock.restart();
        self.player.forget();
        (self.teacher, self.epoch, self.bar_start) = (Teacher::default(), stage.clock.now, stage.clock.bar_start);
        (self.was_running, self.was_playing) = (false, false);
        self.model.settle();
        if stage.values.index(swarm::MEMORY) == SONG_MEMORY {
            self.model.reset();
        }
    }

    /// The loader has carried the model over. The tokens go on if they are in the same states as before.
    fn inherit(&mut self, stage: &mut Stage, old: &mut dyn Any, same_units: bool) {
        let Some(old) = old.downcast_mut::<Self>() else { return };
        (self.epoch, self.was_running, self.was_playing) = (old.epoch, old.was_running, old.was_playing);
        self.bar_start = old.bar_start;
        // A recording that is still being made only grows.
        if self.view.recipe.name != old.view.recipe.name && !(self.is_recording() && old.is_recording()) {
            return old.agenda.clear(stage);
        }
        let count = self.model.states().len();
        old.flock.retain(|token| token.state.max(token.next).is_none_or(|state| state < count));
        if count < old.model.states().len() {
            old.teacher = Teacher::default();
        }
        (self.pulse, self.teacher) = (old.pulse, old.teacher);
        std::mem::swap(&mut self.flock, &mut old.flock);
        std::mem::swap(&mut self.agenda, &mut old.agenda);
        if same_units {
            std::mem::swap(&mut self.player, &mut old.player);
        }
    }
}
