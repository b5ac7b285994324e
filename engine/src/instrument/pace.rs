//! Tells live playback from a bounce, since hosts say "real time" for both.

use std::time::Instant;

/// How far ahead of the wall clock live playback can get through a host's buffering.
const LIVE_LEAD_SECONDS: f64 = 0.3;
/// A bounce has had to wait for nothing but the processor, so any lead beyond this says nothing more.
const MOST_LEAD_SECONDS: f64 = 1.0;
/// Covers a sound card whose clock runs fast.
const WALL_CLOCK_MARGIN: f64 = 1.05;
/// After a start or a jump it is too early to tell, and a budget could change the first picks of a bounce.
const UNDECIDED_SECONDS: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Haste {
    /// Work is budgeted.
    Live,
    /// No budget, but no waiting either.
    Undecided,
    /// No budget, and the callback may wait.
    Bounce,
}

#[derive(Default)]
pub(super) struct Pace {
    last: Option<Instant>,
    /// Seconds of sound made beyond the seconds that have passed.
    lead: f64,
    since_start: f64,
}

impl Pace {
    /// At the start of a block that lasts `seconds`.
    #[inline]
    pub fn observe(&mut self, now: Instant, seconds: f64, offline: bool) -> Haste {
        let passed = self.last.replace(now).map_or(0.0, |last| (now - last).as_secs_f64());
        let lead = (self.lead - passed * WALL_CLOCK_MARGIN).clamp(0.0, MOST_LEAD_SECONDS);
        self.lead = lead + seconds;
        self.since_start += seconds;
        if offline || lead > LIVE_LEAD_SECONDS.max(2.0 * seconds).min(0.9 * MOST_LEAD_SECONDS) {
            Haste::Bounce
        } else if self.since_start <= UNDECIDED_SECONDS + seconds {
            Haste::Undecided
        } else {
            Haste::Live
        }
    }

    /// The song has started or jumped.
    pub fn restart(&mut self) {
        self.since_start = 0.0;
    }

    /// Leaves the time until `now` out of account, as it was spent waiting for the loader.
    pub fn excuse(&mut self, now: Instant) {
        self.last = Some(now);
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    /// Blocks of 10 ms that arrive `burst` at a time, at `speed` times real time.
    fn hastes(speed: f64, burst: u32) -> Vec<Haste> {
        let (mut pace, start) = (Pace::default(), Instant::now());
        let arrival = |block: u32| start + Duration::from_secs_f64(f64::from(block / burst * burst) * 0.01 / speed);
        (0..3000).map(|block| pace.observe(arrival(block), 0.01, false)).collect()
    }

    #[test]
    fn buffered_playback_on_a_fast_sound_card_is_never_a_bounce() {
        let hastes = hastes(1.001, 20);
        assert!(!hastes.contains(&Haste::Bounce));
        assert_eq!(hastes.last(), Some(&Haste::Live));
    }

    #[test]
    fn a_bounce_at_twice_real_time_is_never_budgeted() {
        let hastes = hastes(2.0, 1);
        assert!(!hastes.contains(&Haste::Live));
        assert_eq!(hastes.last(), Some(&Haste::Bounce));
    }
}
