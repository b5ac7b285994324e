//! What the editor and the pick log see of an instrument as it plays, and the editor's gestures.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::{Gesture, Handle, Input};
use crate::control::Meters;
use crate::decode::Audio;
use crate::mode::Sounded;

/// Counts of what live playback should never need, for tests and benchmarks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Incidents {
    /// Times that the callback waited for a worker, as it may in a bounce.
    pub waits: u64,
    /// Samples that were infinite or no number, and were made silent.
    pub scrubbed: u64,
    /// Samples that are missing from the latest take.
    pub dropped: u64,
}

#[doc(hidden)]
impl Handle {
    pub fn incidents(&self) -> Incidents {
        let (gauges, dropped) = (&self.shared.gauges, self.shared.live.dropped.load(Relaxed));
        Incidents { waits: gauges.waits.load(Relaxed), scrubbed: gauges.scrubbed.load(Relaxed), dropped }
    }

    /// Whether picks, peaks and positions are reported. They cost nothing while nobody watches.
    pub fn watch(&self, watched: bool) {
        self.shared.watched.store(watched, Relaxed);
    }

    /// The picks played since the last call, oldest first. The newest are lost once 4,096 are waiting.
    pub fn sounded(&self) -> Vec<Sounded> {
        let mut state = self.shared.state();
        state.previews.retain(|audio| Arc::strong_count(audio) > 1);
        state.link.iter_mut().flat_map(|(_, ends)| std::iter::from_fn(|| ends.sounded.pop().ok())).collect()
    }

    /// The left and right output peaks since the last call.
    pub fn peaks(&self) -> [f32; 2] {
        self.shared.gauges.peaks.each_ref().map(|peak| peak.swap(0.0, Relaxed))
    }

    /// What the controllers are doing. Kept current only while watched.
    pub fn meters(&self) -> &Meters {
        &self.shared.gauges.meters
    }

    pub fn input(&self) -> Input {
        self.shared.input()
    }

    /// Auditions a recording from outside the corpus, or with none ends the audition.
    pub fn preview(&self, audio: Option<Audio>) {
        let (mut state, audio) = (self.shared.state(), audio.map(Arc::new));
        state.previews.retain(|audio| Arc::strong_count(audio) > 1);
        state.previews.extend(audio.clone());
        state.link.iter_mut().for_each(|(_, ends)| _ = ends.previews.push(audio.clone()));
    }

    /// Dropped if the host is not asking for sound.
    pub fn send(&self, gesture: Gesture) {
        if let Some((_, ends)) = &mut self.shared.state().link {
            let _ = ends.gestures.push(gesture);
        }
    }
}
