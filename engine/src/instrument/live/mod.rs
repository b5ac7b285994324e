//! Live sampling: the sidechain recorded into a take, whose units play as they come.
//!
//! The audio thread's `tap` sends the sound to the `scribe`, a worker that cuts it and has the loader build on
//! it whenever the units change. A finished take is put on the `shelf`, and from then on is a source like any other.

mod scribe;
mod shelf;
mod tap;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use atomic_float::AtomicF32;
pub(super) use tap::Tap;

use super::Patch;
use super::shared::{Shared, State};
use crate::corpus::{Corpus, Source, Take};
use crate::voice::Mix;

/// From the tap to the scribe. All that the scribe does follows from these, in their order, and from no clock.
#[expect(clippy::large_enum_variant, reason = "a box would allocate on the audio thread")]
enum Message {
    Begin {
        silence: f32,
    },
    Sound(Mix),
    /// Cut what has come, with this threshold of silence in dB, and keep so many seconds.
    Cut {
        silence: f32,
        seconds: f32,
    },
    End {
        silence: f32,
    },
}

/// The sidechain, as the editor shows it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Input {
    pub connected: bool,
    /// Since the last call, while watched.
    pub peak: f32,
    /// The seconds in the take that is being recorded.
    pub take: Option<f64>,
}

/// Written by the audio thread for the editor.
#[derive(Default)]
pub(super) struct Live {
    connected: AtomicBool,
    peak: AtomicF32,
    /// The samples that are missing from the latest take, since the queue was full.
    pub dropped: AtomicU64,
}

impl Live {
    pub fn notice(&self) -> Option<String> {
        let dropped = self.dropped.load(Relaxed);
        (dropped > 0).then(|| format!("The computer could not keep up, and the take lacks {dropped} samples."))
    }
}

/// The corpus that was last made of a loaded one and a take.
#[derive(Default)]
pub(super) struct WithTake(Option<(Arc<Corpus>, Arc<Take>, Arc<Corpus>)>);

impl WithTake {
    /// The corpus to play. The take stands in for the last one, and for the factory sounds if there are no sources.
    pub fn corpus(&mut self, loaded: &Arc<Corpus>, take: Option<Arc<Take>>, patch: &Patch) -> Arc<Corpus> {
        let last = self.0.take();
        let Some(take) = take else { return loaded.clone() };
        let last = last.filter(|last| Arc::ptr_eq(&last.0, loaded) && Arc::ptr_eq(&last.1, &take));
        let joined = last.unwrap_or_else(|| {
            let sources = &patch.corpus.sources;
            let corpus =
                take.added_to(loaded, |file| !sources.is_empty() && !shelf::is_take_of(&patch.corpus, &file.path));
            (loaded.clone(), take, Arc::new(corpus))
        });
        self.0.insert(joined).2.clone()
    }
}

impl State {
    /// Notes that these sources may be saved or come back, so that a take among them must stay on disk.
    pub fn keep_takes<'a>(&mut self, sources: impl IntoIterator<Item = &'a Source>) {
        sources.into_iter().for_each(|source| self.spare_takes.retain(|spare| *spare != source.path));
    }
}

impl Shared {
    pub fn input(&self) -> Input {
        let take = self.state().take.as_ref().map(|take| take.file.audio.seconds());
        Input { connected: self.live.connected.load(Relaxed), peak: self.live.peak.swap(0.0, Relaxed), take }
    }

    /// Writes the take that is being recorded as far as it has come, and adds it to a patch that is to be saved.
    pub fn save_take(&self, take: &Take, patch: &mut Patch) {
        if take.is_empty() {
            return;
        }
        let mut state = self.state();
        state.saved_take = Some(take.file.path.clone());
        // It may have finished just now.
        state.spare_takes.retain(|spare| *spare != take.file.path);
        drop(state);
        match take.write_once(shelf::write) {
            Ok(()) => shelf::refer(&mut patch.corpus, &take.file.path),
            Err(error) => self.state().fault = Some(shelf::failure(&error)),
        }
    }
}
