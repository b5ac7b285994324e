//! The loader thread: turns each new patch into a program, and frees what the audio thread is done with.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{Arc, PoisonError};

use super::Patch;
use super::program::Program;
use super::shared::Shared;
use super::worker::Job;
use crate::corpus::{Corpus, Loader};
use crate::mode::Blueprint;

/// For a scene built before any host has said its rate.
const USUAL_RATE: f64 = 48_000.0;

pub(super) struct LoaderJob {
    shared: Arc<Shared>,
    loader: Loader,
    corpus: Option<Arc<Corpus>>,
    /// The order being worked on.
    order: u64,
}

impl LoaderJob {
    pub fn new(shared: Arc<Shared>) -> Self {
        Self { shared, loader: Loader::default(), corpus: None, order: 0 }
    }

    fn finish(&self) {
        let _state = self.shared.state();
        self.shared.built.store(self.order, Release);
        self.shared.progressed.notify_all();
    }
}

impl Job for LoaderJob {
    fn work(&mut self) -> bool {
        let shared = &*self.shared;
        self.order = shared.ordered.load(Acquire);
        tend(shared);
        if shared.built.load(Acquire) >= self.order {
            return false;
        }
        let (patch, reload) = {
            let mut state = shared.state();
            shared.progress.cancelled.store(shared.closed.load(Relaxed), Relaxed);
            (state.patch.clone(), std::mem::take(&mut state.reload))
        };
        if reload || self.corpus.is_none() {
            let auto = (Blueprint::of(&patch.params).segment)(&patch.params);
            let mut partial = |corpus| {
                tend(shared);
                publish(shared, Some(&corpus), false);
            };
            self.corpus = Some(self.loader.load(&patch.corpus, auto, &shared.progress, &mut partial));
        }
        if self.corpus.as_ref().is_some_and(|corpus| publish(shared, Some(corpus), true)) {
            self.finish();
        }
        true
    }

    fn recover(&mut self, cause: &str) {
        self.shared.report("loader", cause);
        (self.loader, self.corpus) = (Loader::default(), None);
        self.finish();
    }
}

/// Frees what was retired, and takes the audio thread's wish for another mode into the patch.
pub(super) fn tend(shared: &Shared) {
    let mut state = shared.state();
    let Some((_, ends)) = &mut state.link else { return };
    let retired: Vec<_> = std::iter::from_fn(|| ends.retired.pop().ok()).collect();
    ends.wishes.update();
    if let Some(params) = ends.wishes.output_buffer_mut().take() {
        let patch = Patch { params, ..Patch::clone(&state.patch) };
        shared.replace(&mut state, patch);
    }
    // Freeing a corpus takes a while, and the editor may be waiting for the lock.
    drop(state);
    drop(retired);
}

/// Builds the current patch on the corpus that is `loaded` now, or was last, and on the take, and sends it off.
/// False if the patch has since asked for another corpus.
pub(super) fn publish(shared: &Shared, loaded: Option<&Arc<Corpus>>, is_whole: bool) -> bool {
    let mut published = shared.published.lock().unwrap_or_else(PoisonError::into_inner);
    let rate_of = |link: &Option<(f64, _)>| link.as_ref().map_or(USUAL_RATE, |link| link.0);
    let (patch, rate, earlier, take) = {
        let state = shared.state();
        if state.reload {
            return false;
        }
        (state.patch.clone(), rate_of(&state.link), state.lasting.clone(), state.take.clone())
    };
    let Some(corpus) = published.corpus(loaded, take, &patch) else { return false };
    let program = Program::new(&patch, &corpus, rate, earlier);
    let mut state = shared.state();
    if rate_of(&state.link) != rate {
        return false;
    }
    if is_whole && Arc::ptr_eq(&patch, &state.patch) {
        state.lasting = program.scene.view.clone().filter(|view| view.lasts()).or(state.lasting.take());
    }
    let old_scene = state.scene.replace(program.scene.clone());
    let unplayed = state.link.as_mut().and_then(|(_, ends)| {
        ends.programs.write(Some(program));
        ends.programs.input_buffer_mut().take()
    });
    drop(state);
    drop((old_scene, unplayed));
    true
}
