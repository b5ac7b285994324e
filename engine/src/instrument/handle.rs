//! The control side of an instrument: for the host's main thread, the editor and the command.

use std::any::Any;
use std::io;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::Thread;
use std::time::Duration;

use super::link::link;
use super::loader::LoaderJob;
use super::recent::Recent;
use super::shared::Shared;
use super::store::{Command, Outdated, Store};
use super::worker::Worker;
use super::{Instrument, Patch, Scene};
use crate::control::Values;
use crate::corpus::Take;
use crate::select::{Fallback, Tally};

/// How things stand.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Status {
    /// Files done and in all, while the loader is at work.
    pub loading: Option<(usize, usize)>,
    #[doc(hidden)]
    pub tally: Tally,
    /// What the latest pick had to give up.
    #[doc(hidden)]
    pub fallback: Fallback,
    pub voices: usize,
    /// Whole sentences: unreadable state, a failed worker, and the scene's own.
    pub notices: Vec<String>,
    /// The rest is kept current only while watched. The song's position, in quarter notes.
    pub beats: f64,
    /// The map's target as the controllers have it.
    pub target: [f32; 2],
    /// One bit for each key that is held.
    pub keys: u128,
}

/// A new one starts no thread and reads no file until it is asked for sound. Dropping it ends the loader.
#[derive(Default)]
pub struct Handle {
    pub(super) shared: Arc<Shared>,
    loader: Mutex<Option<Worker>>,
}

impl Handle {
    /// Makes the audio side for this sample rate, in place of any earlier one. Nothing is analysed again.
    /// Waits up to two seconds for the corpus, which instances that load together share.
    pub fn activate(&self, rate: f64, values: &Values) -> io::Result<Instrument> {
        if !(1000.0..=1_536_000.0).contains(&rate) {
            return Err(io::Error::other(format!("cannot play at a sample rate of {rate} Hz")));
        }
        let (control, audio, sounded) = link();
        self.shared.capture.finish_pass();
        self.shared.store(|store| {
            store.follow_params(values);
            (store.state.link, store.state.activations) = (Some((rate, control)), store.state.activations + 1);
            self.shared.outdate(store.state, Outdated::Mode);
        });
        let earlier = self.shared.state().recent.clone();
        let recent = Recent::at_rate(earlier, rate);
        let instrument = Instrument::new(self.shared.clone(), self.order()?, rate, *values, (audio, sounded), &recent)?;
        self.shared.state().recent = Some(recent);
        self.keep_host_waiting();
        Ok(instrument)
    }

    /// The patch as it was last set. Its parameters are the ones the mode was built for; the host has the live ones.
    pub fn patch(&self) -> Arc<Patch> {
        self.shared.state().patch.clone()
    }

    /// The patch to save: with what the mode has learned or captured while playing.
    pub fn snapshot(&self) -> Patch {
        self.snapshot_and_take().0
    }

    /// Both at one moment, since a take that finishes moves into the patch.
    fn snapshot_and_take(&self) -> (Patch, Option<Arc<Take>>) {
        let mut state = self.shared.state();
        let (mut patch, scene, lasting) = (Patch::clone(&state.patch), state.scene.clone(), state.lasting.clone());
        self.shared.capture.write(&mut patch.modes.score);
        state.keep_takes(&patch.corpus.sources);
        let take = state.take.clone();
        drop(state);
        if let Some(corpus) = scene.as_ref().map(|scene| scene.corpus()) {
            patch.corpus.take_stock(corpus);
            patch.modes.keys.pins.iter_mut().for_each(|pin| _ = pin.settle(corpus));
        }
        lasting.inspect(|view| view.store(&mut patch.modes));
        (patch, take)
    }

    /// The old patch plays until this one is ready. What was learned under it is dropped, and so is its undo history.
    pub fn set_patch(&self, patch: Patch) {
        self.update(|store| {
            store.open(&patch);
            store.mark_dirty();
        });
    }

    /// Changes the patch, leaving what `change` does not touch, and what has been learned or recorded meanwhile.
    pub fn edit(&self, change: impl FnOnce(&mut Patch)) {
        let before = self.shared.store(|store| store.state.patch.clone());
        let mut after = Patch::clone(&before);
        change(&mut after);
        self.update(|store| store.perform_alone("Edit", Command::between(&before, &after)));
    }

    /// Works on the store, and has the loader follow.
    pub(super) fn update<T>(&self, work: impl FnOnce(&mut Store<'_>) -> T) -> T {
        let outcome = self.shared.store(work);
        self.load();
        outcome
    }

    /// The text that a host stores, given its parameters. State that could not be read is given back as it came,
    /// until the patch is edited.
    pub fn save_state(&self, values: &Values) -> Result<String, toml::ser::Error> {
        if let Some((text, _)) = self.shared.state().unreadable.clone() {
            return Ok(text);
        }
        let (mut patch, take) = self.snapshot_and_take();
        take.inspect(|take| self.shared.save_take(take, &mut patch));
        Patch { params: *values, ..patch }.to_toml()
    }

    /// Takes in what a host stored, with the parameters that the host has restored, and waits for the corpus as
    /// [`Self::activate`] does. If it cannot be read, the instrument keeps playing what it had, and says so.
    pub fn restore_state(&self, text: &str, values: &Values) {
        match Patch::from_toml(text) {
            Ok(patch) => {
                self.update(|store| store.open(&Patch { params: *values, ..patch }));
                self.keep_host_waiting();
            }
            Err(mistake) => self.shared.state().unreadable = Some((text.to_owned(), mistake.to_string())),
        }
    }

    /// Starts loading the present patch.
    pub fn load(&self) {
        if let Err(error) = self.order() {
            self.shared.state().fault = Some(format!("The loader could not be started: {error}"));
        }
    }

    /// Looks through the sources again, for new and changed files.
    pub fn rescan(&self) {
        self.shared.outdate(&mut self.shared.state(), Outdated::Corpus);
        self.load();
    }

    /// Stops loading and plays what has been loaded so far.
    pub fn cancel(&self) {
        self.shared.progress.cancelled.store(true, Relaxed);
    }

    /// True if the loader had finished by the end of the wait.
    pub fn wait(&self, longest: Duration) -> bool {
        let waited =
            self.shared.progressed.wait_timeout_while(self.shared.state(), longest, |_| !self.shared.is_built());
        !waited.unwrap_or_else(PoisonError::into_inner).1.timed_out()
    }

    /// None until something has been loaded.
    pub fn scene(&self) -> Option<Arc<Scene>> {
        self.shared.state().scene.clone()
    }

    pub fn status(&self) -> Status {
        let (state, gauges, progress) = (self.shared.state(), &self.shared.gauges, &self.shared.progress);
        let unreadable = state.unreadable.iter().map(|(_, cause)| {
            format!(
                "The saved patch could not be read ({cause}). It is saved again unchanged unless you edit the patch."
            )
        });
        let of_scene = state.scene.iter().flat_map(|scene| scene.notices.iter().cloned());
        Status {
            loading: (!self.shared.is_built()).then(|| (progress.done.load(Relaxed), progress.total.load(Relaxed))),
            tally: Tally {
                by_selector: gauges.by_selector.load(Relaxed),
                by_callback: gauges.by_callback.load(Relaxed),
                misses: gauges.misses.load(Relaxed),
            },
            fallback: Fallback::IN_ORDER[usize::from(gauges.fallback.load(Relaxed))],
            voices: gauges.voices.load(Relaxed),
            notices: unreadable.chain(state.fault.clone()).chain(self.shared.live.notice()).chain(of_scene).collect(),
            beats: gauges.beats.load(Relaxed),
            target: gauges.target.each_ref().map(|axis| axis.load(Relaxed)),
            keys: u128::from(gauges.keys[1].load(Relaxed)) << 64 | u128::from(gauges.keys[0].load(Relaxed)),
        }
    }

    /// Shows a panic that the plugin has caught in the status. It locks and allocates.
    pub fn report_panic(&self, part: &str, panic: &(dyn Any + Send)) {
        self.shared.report(part, crate::panic_reason(panic));
    }

    /// Has the loader build the present patch, starting it if need be.
    fn order(&self) -> io::Result<Thread> {
        let mut slot = self.loader.lock().unwrap_or_else(PoisonError::into_inner);
        let loader = match &mut *slot {
            Some(loader) => loader,
            empty => empty.insert(Worker::spawn("bowerbird-load", LoaderJob::new(self.shared.clone()))?),
        };
        self.shared.order();
        loader.thread().unpark();
        Ok(loader.thread().clone())
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        self.shared.closed.store(true, Relaxed);
        self.shared.outdate(&mut self.shared.state(), Outdated::Corpus);
    }
}
