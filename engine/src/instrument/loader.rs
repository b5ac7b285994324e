//! The loader thread: builds again what each change has outdated, and frees what the audio thread is done with.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::live::WithTake;
use super::program::{Builder, Materials};
use super::shared::Shared;
use super::store::Outdated;
use super::worker::Job;
use crate::corpus::{Corpus, Loader};
use crate::mode::Blueprint;

/// For a scene built before any host has said its rate.
const USUAL_RATE: f64 = 48_000.0;

pub(super) struct LoaderJob {
    shared: Arc<Shared>,
    loader: Loader,
    corpus: Option<Arc<Corpus>>,
    publisher: Publisher,
    /// The order being worked on.
    order: u64,
}

impl LoaderJob {
    pub fn new(shared: Arc<Shared>) -> Self {
        Self { shared, loader: Loader::default(), corpus: None, publisher: Publisher::default(), order: 0 }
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
            return !shared.is_built();
        }
        let (patch, reload) = {
            let mut state = shared.state();
            shared.progress.cancelled.store(shared.closed.load(Relaxed), Relaxed);
            let reload = state.outdated == Outdated::Corpus;
            state.outdated = state.outdated.min(Outdated::Mode);
            (state.patch.clone(), reload)
        };
        if reload || self.corpus.is_none() {
            let auto = (Blueprint::of(&patch.params).segment)(&patch.params);
            let mut partial = |corpus| {
                tend(shared);
                self.publisher.publish(shared, &corpus, false);
            };
            self.corpus = Some(self.loader.load(&patch.corpus, auto, &shared.progress, &mut partial));
        }
        if self.corpus.as_ref().is_some_and(|corpus| self.publisher.publish(shared, corpus, true)) {
            self.finish();
        }
        true
    }

    fn recover(&mut self, cause: &str) {
        self.shared.report("loader", cause);
        (self.loader, self.corpus, self.publisher) = Default::default();
        self.finish();
    }
}

/// Frees what was retired, and takes a finished capture and the audio thread's wish for another mode into the patch.
fn tend(shared: &Shared) {
    // Freed once the lock is given up: a corpus takes a while, and the editor may be waiting.
    let _retired: Option<Vec<_>> = shared.store(|store| {
        let (_, ends) = store.state.link.as_mut()?;
        let retired = std::iter::from_fn(|| ends.retired.pop().ok()).collect();
        ends.wishes.update();
        ends.wishes.output_buffer_mut().take().inspect(|values| store.follow_params(values));
        Some(retired)
    });
}

#[derive(Default)]
struct Publisher {
    with_take: WithTake,
    builder: Builder,
}

impl Publisher {
    /// Builds the current patch on this corpus and the take, and sends it off. False if the patch has since asked for
    /// another corpus, or the host for another instrument.
    fn publish(&mut self, shared: &Shared, loaded: &Arc<Corpus>, is_whole: bool) -> bool {
        let mut state = shared.state();
        if state.outdated == Outdated::Corpus {
            return false;
        }
        let (outdated, activation) = (std::mem::take(&mut state.outdated), state.activations);
        let (patch, earlier, take) = (state.patch.clone(), state.lasting.clone(), state.take.clone());
        let rate = state.link.as_ref().map_or(USUAL_RATE, |link| link.0);
        state.has_corpus = is_whole;
        drop(state);

        let corpus = self.with_take.corpus(loaded, take, &patch);
        let materials = Materials { patch: &patch, corpus: &corpus, rate, earlier, capture: &shared.capture };
        let program = self.builder.build(materials, outdated);

        let mut state = shared.state();
        if state.activations != activation {
            return false;
        }
        let old_scene = program.as_ref().and_then(|program| state.scene.replace(program.scene.clone()));
        if is_whole && state.outdated < Outdated::Mode {
            let view = state.scene.as_ref().and_then(|scene| scene.view.clone());
            state.lasting = view.filter(|view| view.lasts()).or(state.lasting.take());
        }
        let unplayed = program.zip(state.link.as_mut()).and_then(|(program, (_, ends))| ends.send(program));
        drop(state);
        drop((old_scene, unplayed));
        true
    }
}
