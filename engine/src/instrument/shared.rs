//! What the handle, the loader and the audio thread have in common.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64, AtomicUsize};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use atomic_float::{AtomicF32, AtomicF64};

use super::link::ControlEnds;
use super::live::Live;
use super::recent::Recent;
use super::store::{History, Listener, Outdated};
use super::{Patch, Scene};
use crate::control::{Announced, Meters, params};
use crate::corpus::{Progress, Take};
use crate::decode::Audio;
use crate::mode::{NoteCapture, Stage, View};

/// Never touched by the audio thread.
#[derive(Default)]
pub(super) struct State {
    /// Only the store changes it.
    pub patch: Arc<Patch>,
    pub history: History,
    pub listener: Option<Listener>,
    /// How many notes the capture had when the host was last told.
    pub captured: usize,
    pub scene: Option<Arc<Scene>>,
    /// The latest view of this patch, on its whole corpus, that [`View::lasts`].
    pub lasting: Option<Arc<dyn View>>,
    /// The sample rate and the queues of the activated instrument.
    pub link: Option<(f64, ControlEnds)>,
    pub activations: u64,
    pub recent: Option<Recent>,
    /// The recordings that were sent to be previewed, so that the audio thread is never their last owner.
    pub previews: Vec<Arc<Audio>>,
    /// What the loader has yet to begin building again.
    pub outdated: Outdated,
    /// Whether the patch's sources have been read to the end.
    pub has_corpus: bool,
    /// Saved state that could not be read, kept to be saved again as it was, and why.
    pub unreadable: Option<(String, String)>,
    /// What the last worker to panic said.
    pub fault: Option<String>,
    /// The take that is being recorded, and the last one that was saved while it was.
    pub take: Option<Arc<Take>>,
    pub saved_take: Option<PathBuf>,
    /// The finished takes that no saved project refers to, oldest first.
    pub spare_takes: VecDeque<PathBuf>,
}

/// Written by the audio thread for the editor.
#[derive(Default)]
pub(super) struct Gauges {
    pub by_selector: AtomicU64,
    pub by_callback: AtomicU64,
    pub misses: AtomicU64,
    pub fallback: AtomicU8,
    pub voices: AtomicUsize,
    pub has_played: AtomicBool,
    /// See [`super::Incidents`].
    pub waits: AtomicU64,
    pub scrubbed: AtomicU64,
    pub peaks: [AtomicF32; 2],
    pub beats: AtomicF64,
    /// The map's target as the controllers have it.
    pub target: [AtomicF32; 2],
    /// One bit per key.
    pub keys: [AtomicU64; 2],
    pub meters: Meters,
}

impl Gauges {
    /// Audio thread. `output` is given only while someone watches.
    pub fn show(&self, stage: &Stage, output: Option<[&[f32]; 2]>) {
        let tally = stage.picker.tally;
        self.by_selector.store(tally.by_selector, Relaxed);
        self.by_callback.store(tally.by_callback, Relaxed);
        self.misses.store(tally.misses, Relaxed);
        self.fallback.store(stage.fallback as u8, Relaxed);
        self.voices.store(stage.voices.sounding(), Relaxed);
        self.has_played.store(true, Relaxed);
        let Some(output) = output else { return };
        for (peak, channel) in self.peaks.iter().zip(output) {
            peak.fetch_max(channel.iter().fold(0.0, |peak, sample| sample.abs().max(peak)), Relaxed);
        }
        self.beats.store(stage.clock.at(stage.clock.now).beats, Relaxed);
        for (axis, param) in self.target.iter().zip([params::TARGET_X, params::TARGET_Y]) {
            axis.store(stage.values.get(param), Relaxed);
        }
        stage.conductor.show(&self.meters, &stage.clock, &stage.values);
        let keys = stage.keyboard.notes().iter().fold(0u128, |keys, note| keys | 1 << (note.key % 128));
        self.keys[0].store(keys as u64, Relaxed);
        self.keys[1].store((keys >> 64) as u64, Relaxed);
    }
}

#[derive(Default)]
pub(super) struct Shared {
    state: Mutex<State>,
    /// Signalled whenever `built` moves.
    pub progressed: Condvar,
    /// Counts the changes asked of the loader, and those it has finished.
    pub ordered: AtomicU64,
    pub built: AtomicU64,
    pub progress: Progress,
    pub gauges: Gauges,
    pub live: Live,
    pub capture: Arc<NoteCapture>,
    pub announced: Arc<Announced>,
    pub watched: AtomicBool,
    /// Whether the handle has been dropped, so no load should start and nothing should wait for one.
    pub closed: AtomicBool,
}

impl Shared {
    /// A panic elsewhere leaves the state whole, since each change to it is one assignment.
    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Any thread.
    pub fn order(&self) {
        self.ordered.fetch_add(1, AcqRel);
    }

    /// Any thread.
    #[inline]
    pub fn is_built(&self) -> bool {
        self.built.load(Acquire) >= self.ordered.load(Acquire) || self.closed.load(Relaxed)
    }

    /// Orders it built again, and abandons a load that has become pointless. The loader must be woken afterwards.
    pub fn outdate(&self, state: &mut State, outdated: Outdated) {
        state.outdated = state.outdated.max(outdated);
        if outdated == Outdated::Corpus {
            state.has_corpus = false;
            self.progress.cancelled.store(true, Relaxed);
        }
        if outdated > Outdated::Nothing {
            self.order();
        }
    }

    pub fn report(&self, worker: &str, cause: &str) {
        self.state().fault = Some(format!("The {worker} failed and was started again: {cause}"));
    }
}
