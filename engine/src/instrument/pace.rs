//! Tells live playback from a bounce, since hosts say "real time" for both. When in doubt it is live.

use std::time::Instant;

/// No host renders this far ahead of the wall clock while playing live. Some render a whole second ahead.
const LIVE_LEAD_SECONDS: f64 = 1.5;
/// Of a greater lead only this much more counts, so that live playback straight after a bounce is soon known.
const SPARE_LEAD_SECONDS: f64 = 0.5;
/// A host that has stalled may make up for it, and this much of that is no lead.
const MOST_LAG_SECONDS: f64 = 3.0;
/// Covers a sound card whose clock runs fast.
const WALL_CLOCK_MARGIN: f64 = 1.05;
/// Sound asked for at this many times real time may be the start of a bounce.
const HURRIED_SPEED: f64 = 1.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Haste {
    /// Work is budgeted.
    Live,
    /// Budgeted too, but the host has so many seconds in hand. It is filling its buffers, or beginning a bounce.
    Hurried(f64),
    /// No budget, and the callback may wait.
    Bounce,
}

#[derive(Default)]
pub(super) struct Pace {
    last: Option<Instant>,
    /// Seconds of sound made beyond the seconds that have passed.
    lead: f64,
    /// Seconds of sound made since the song started or jumped, and the seconds that took.
    made: f64,
    taken: f64,
    /// Whether the host says that it renders ahead for live playback.
    pub is_prefetch: bool,
}

impl Pace {
    /// At the start of a block that lasts `seconds`.
    #[inline]
    pub fn observe(&mut self, now: Instant, seconds: f64, offline: bool) -> Haste {
        let passed = self.last.replace(now).map_or(0.0, |last| (now - last).as_secs_f64());
        let live_lead = LIVE_LEAD_SECONDS + seconds;
        let lead = (self.lead - passed * WALL_CLOCK_MARGIN).clamp(-MOST_LAG_SECONDS, live_lead + SPARE_LEAD_SECONDS);
        self.taken += passed;
        let is_hurried = self.made > HURRIED_SPEED * self.taken;
        (self.lead, self.made) = (lead + seconds, self.made + seconds);
        if offline {
            // An announced bounce is no evidence about the blocks after it.
            self.restart();
            Haste::Bounce
        } else if self.is_prefetch {
            Haste::Live
        } else if lead > live_lead {
            Haste::Bounce
        } else if is_hurried {
            Haste::Hurried(lead.max(0.0))
        } else {
            Haste::Live
        }
    }

    /// The song has started, stopped or jumped. A host then throws away what it rendered ahead, and fills up again.
    pub fn restart(&mut self) {
        *self = Self { is_prefetch: self.is_prefetch, ..Self::default() };
    }

    /// Leaves the time until `now` out of account, as it was spent waiting for a worker.
    pub fn excuse(&mut self, now: Instant) {
        self.last = Some(now);
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    /// Blocks of 10 ms that arrive `burst` at a time, at `speed` times real time.
    fn hastes(mut pace: Pace, speed: f64, burst: u32) -> Vec<Haste> {
        let start = Instant::now();
        let arrival = |block: u32| start + Duration::from_secs_f64(f64::from(block / burst * burst) * 0.01 / speed);
        (0..3000).map(|block| pace.observe(arrival(block), 0.01, false)).collect()
    }

    #[test]
    fn buffered_playback_on_a_fast_sound_card_is_never_a_bounce() {
        for burst in [1, 20, 100] {
            let hastes = hastes(Pace::default(), 1.001, burst);
            assert!(!hastes.contains(&Haste::Bounce));
            assert_eq!(hastes.last(), Some(&Haste::Live));
        }
    }

    #[test]
    fn a_bounce_at_three_times_real_time_is_known_within_three_seconds_and_hurried_until_then() {
        let hastes = hastes(Pace::default(), 3.0, 1);
        assert!(!hastes[1..].contains(&Haste::Live));
        assert!(hastes[300..].iter().all(|&haste| haste == Haste::Bounce));
    }

    #[test]
    fn prefetch_is_live_at_any_speed() {
        let hastes = hastes(Pace { is_prefetch: true, ..Pace::default() }, 50.0, 1);
        assert!(hastes.iter().all(|&haste| haste == Haste::Live));
    }
}
