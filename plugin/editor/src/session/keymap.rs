//! What each key will play, worked out in the background whenever that may have changed.

use bowerbird_engine::control::Values;
use bowerbird_engine::control::params::{TARGET_X, TARGET_Y};
use bowerbird_engine::corpus::UnitId;
use bowerbird_engine::instrument::{Keymap, Patch, Scene};
use bowerbird_engine::mode::{KeySound, KeysView};
use egui::Context;

use super::{Session, Task};

/// In seconds. Automation moves the parameters in every frame.
const INTERVAL: f64 = 0.15;

type Sounds = Vec<Option<KeySound>>;

/// The problem's id, the parameters, and the unit that a tune would go on from.
type Question = (u64, Values, Option<UnitId>);

#[derive(Default)]
pub struct KeySounds {
    sounds: Sounds,
    /// Of the corpus that they are for.
    units: usize,
    asked: Option<Question>,
    /// It is lent to the task.
    keymap: Option<Keymap>,
    task: Option<Task<(Keymap, Sounds)>>,
    lead: Option<UnitId>,
    due: f64,
    is_behind: bool,
}

impl Session {
    /// None outside Keys mode, and for a key that has no sound.
    pub fn key_sound(&self, key: u8) -> Option<KeySound> {
        let is_current = self.scene.as_ref()?.corpus().units().len() == self.keys.units;
        self.keys.sounds.get(usize::from(key)).copied().flatten().filter(|_| is_current)
    }

    /// Whether the keys, the list and every job show all that they are going to.
    pub fn is_settled(&self) -> bool {
        self.jobs.is_empty() && self.finder.is_settled() && self.keys.task.is_none() && !self.keys.is_behind
    }

    pub(super) fn follow_keys(&mut self, ctx: &Context) {
        let Some(scene) = self.scene.clone().filter(|scene| scene.view::<KeysView>().is_some()) else {
            return self.keys = KeySounds::default();
        };
        self.follow_lead(&scene);
        let keys = &mut self.keys;
        if let Some(outcome) = keys.task.as_ref().and_then(Task::poll) {
            let (keymap, sounds) = outcome.unzip();
            keys.units = keymap.as_ref().map_or(0, |keymap| keymap.corpus().units().len());
            (keys.keymap, keys.sounds, keys.task) = (keymap, sounds.unwrap_or_default(), None);
        }
        let question @ (problem, values, lead) = (scene.problem.id(), self.values, keys.lead);
        keys.is_behind = keys.asked != Some(question);
        if !keys.is_behind || keys.task.is_some() {
            return;
        }
        if ctx.time() < keys.due {
            return ctx.request_repaint_after_secs((keys.due - ctx.time()) as f32);
        }
        let is_same_problem = keys.asked.replace(question).is_some_and(|(last, ..)| last == problem);
        let (keymap, patch) = (keys.keymap.take().filter(|_| is_same_problem), self.patch.clone());
        (keys.due, keys.is_behind) = (ctx.time() + INTERVAL, false);
        keys.task = Some(self.crew.spawn(move || {
            let build = || {
                let mut patch = Patch::clone(&patch);
                patch.params = values;
                Keymap::new(&patch, &scene)
            };
            let mut keymap = keymap.unwrap_or_else(build);
            let sounds = keymap.sounds(&values, lead);
            (keymap, sounds)
        }));
    }

    /// A tune keeps to the instrument of its last note, until the target moves.
    fn follow_lead(&mut self, scene: &Scene) {
        let (keys, corpus) = (&mut self.keys, scene.corpus());
        let target = |values: &Values| [TARGET_X, TARGET_Y].map(|axis| values.get(axis));
        let has_moved = keys.asked.as_ref().is_some_and(|(_, values, _)| target(values) != target(&self.values));
        keys.lead.take_if(|_| has_moved || keys.units != corpus.units().len());
        let is_pinned = |unit| keys.sounds.iter().flatten().any(|sound| sound.pin.is_some() && sound.unit == unit);
        let family = |unit| corpus.descriptor("family").map(|family| corpus.value(unit, family));
        let played = self.sounded.iter().map(|sounded| sounded.pick.unit).rfind(|&unit| !is_pinned(unit));
        let is_melodic = scene.view::<KeysView>().is_some_and(|view| !view.is_spread);
        if is_melodic && played.is_some() && played.map(family) != keys.lead.map(family) {
            keys.lead = played;
        }
    }
}
