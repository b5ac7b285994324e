//! How long a host is kept waiting for the corpus, so that a bounce started at once has its first note.
//!
//! A host opens a project's instances in turn, and restores and activates each. All those waits share one allowance.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};

use super::Handle;
use super::shared::Shared;

const ALLOWANCE: Duration = Duration::from_secs(2);
/// A wait that follows this soon, with no sound asked for between, is part of the same opening.
const SAME_OPENING: Duration = Duration::from_secs(1);

static LATEST: Mutex<Option<Wait>> = Mutex::new(None);

struct Wait {
    by: Weak<Shared>,
    /// The loader's order that was waited for.
    order: u64,
    ended: Instant,
    /// Of the allowance.
    left: Duration,
}

impl Wait {
    /// What the next wait may take.
    fn allows(&self, now: Instant) -> Duration {
        let goes_on = self.by.upgrade().is_some_and(|by| {
            let is_loading = by.built.load(Relaxed) < self.order;
            is_loading || !by.gauges.has_played.load(Relaxed) && now < self.ended + SAME_OPENING
        });
        if goes_on { self.left } else { ALLOWANCE }
    }
}

impl Handle {
    pub(super) fn keep_host_waiting(&self) {
        // With the corpus there, only the mode is to be built, and the host is about to ask for its latency.
        if self.shared.state().has_corpus {
            self.wait(ALLOWANCE);
            return;
        }
        let (latest, began) = (|| LATEST.lock().unwrap_or_else(PoisonError::into_inner), Instant::now());
        let allowed = latest().as_ref().map_or(ALLOWANCE, |wait| wait.allows(began));
        self.wait(allowed);
        let (by, order) = (Arc::downgrade(&self.shared), self.shared.ordered.load(Relaxed));
        *latest() = Some(Wait { by, order, ended: Instant::now(), left: allowed.saturating_sub(began.elapsed()) });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_allowance_is_shared_while_a_project_opens_and_is_whole_again_afterwards() {
        let (by, ended, left) = (Arc::<Shared>::default(), Instant::now(), Duration::from_millis(300));
        let wait = Wait { by: Arc::downgrade(&by), order: 1, ended, left };
        let soon_and_late = || [0.1, 60.0].map(|seconds| wait.allows(ended + Duration::from_secs_f64(seconds)));
        assert_eq!(soon_and_late(), [left, left], "it is still loading");
        by.built.store(1, Relaxed);
        assert_eq!(soon_and_late(), [left, ALLOWANCE]);
        by.gauges.has_played.store(true, Relaxed);
        assert_eq!(soon_and_late(), [ALLOWANCE; 2]);
    }
}
