//! Live sampling: the sidechain recorded into a take, whose units play as they come.
//!
//! The audio thread's `tap` sends the sound to the `scribe`, a worker that cuts it and publishes a new program
//! whenever the units change. A finished take is put on the `shelf`, and from then on is a source like any other.

mod scribe;
mod shelf;
mod tap;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF32;
pub(super) use tap::Tap;

use super::Patch;
use super::shared::Shared;
use crate::corpus::{Corpus, Take};
use crate::voice::Mix;

/// From the tap to the scribe. All that the scribe does follows from these, in their order, and from no clock.
#[expect(clippy::large_enum_variant, reason = "a box would allocate on the audio thread")]
enum Message {
    Begin,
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
}

/// The corpus that was loaded last, and the same with the take added. Holding it is the right to publish a program.
#[derive(Default)]
pub(super) struct Published {
    loaded: Option<Arc<Corpus>>,
    joined: Option<(Arc<Take>, Arc<Corpus>)>,
}

impl Published {
    /// The corpus to play. The take stands in for the last one, and for the factory sounds if there are no sources.
    pub fn corpus(
        &mut self,
        loaded: Option<&Arc<Corpus>>,
        take: Option<Arc<Take>>,
        patch: &Patch,
    ) -> Option<Arc<Corpus>> {
        if let Some(loaded) = loaded.filter(|&new| self.loaded.as_ref().is_none_or(|old| !Arc::ptr_eq(old, new))) {
            (self.loaded, self.joined) = (Some(loaded.clone()), None);
        }
        let loaded = self.loaded.as_ref()?;
        let joined = self.joined.take();
        let Some(take) = take else { return Some(loaded.clone()) };
        let joined = joined.filter(|(old, _)| Arc::ptr_eq(old, &take)).unwrap_or_else(|| {
            let sources = &patch.corpus.sources;
            let corpus =
                take.added_to(loaded, |file| !sources.is_empty() && !shelf::is_take_of(&patch.corpus, &file.path));
            (take, Arc::new(corpus))
        });
        Some(self.joined.insert(joined).1.clone())
    }
}

impl Shared {
    pub fn input(&self) -> Input {
        let take = self.state().take.as_ref().map(|take| take.file.audio.seconds());
        Input { connected: self.live.connected.load(Relaxed), peak: self.live.peak.swap(0.0, Relaxed), take }
    }

    /// Notes that this patch may be saved, so that its take must stay on disk.
    pub fn keep_takes(&self, patch: &Patch) {
        self.state().spare_takes.retain(|spare| patch.corpus.sources.iter().all(|source| source.path != *spare));
    }

    /// Adds the take that is being recorded, and writes it as far as it has come.
    pub fn with_take(&self, mut patch: Patch) -> Patch {
        let take = self.state().take.clone();
        let Some(take) = take.filter(|take| !take.is_empty()) else { return patch };
        self.state().saved_take = Some(take.file.path.clone());
        match take.write_once(shelf::write) {
            Ok(()) => shelf::refer(&mut patch.corpus, &take.file.path),
            Err(error) => self.state().fault = Some(shelf::failure(&error)),
        }
        patch
    }
}
