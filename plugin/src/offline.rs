//! Whether the host is bouncing, as far as it says.
//!
//! The framework's VST3 wrapper reports the mode of the host's *previous* set-up call, so live playback after a
//! bounce can be called offline. The engine would then wait for its loader on the audio thread. There, "offline" is
//! believed only until the blocks are seen to come at the pace of a sound card.

use std::ops::Range;
use std::time::Instant;

use nice_plug::prelude::{BufferConfig, PluginApi, ProcessMode};

/// How much sound one look at the pace covers.
const WINDOW_SECONDS: f64 = 1.0;
/// Seconds passed per second of sound, with room for a host's buffering.
const LIVE_PACE: Range<f64> = 0.9..1.1;

pub(crate) struct Offline {
    believed: bool,
    doubtful: bool,
    /// When this look began, and the seconds of sound since.
    window: Option<(Instant, f64)>,
}

impl Offline {
    pub fn new(config: &BufferConfig, api: PluginApi) -> Self {
        Self { believed: config.process_mode == ProcessMode::Offline, doubtful: api == PluginApi::Vst3, window: None }
    }

    /// At the start of a block that lasts `seconds`. Audio thread.
    pub fn observe(&mut self, now: impl FnOnce() -> Instant, seconds: f64) -> bool {
        if self.believed && self.doubtful {
            let now = now();
            let (start, sound) = self.window.get_or_insert((now, 0.0));
            if *sound >= WINDOW_SECONDS {
                self.believed = !LIVE_PACE.contains(&((now - *start).as_secs_f64() / *sound));
                (*start, *sound) = (now, 0.0);
            }
            *sound += seconds;
        }
        self.believed
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    fn still_offline_after_two_seconds(api: PluginApi, speed: f64) -> bool {
        let config = BufferConfig {
            sample_rate: 48_000.0,
            min_buffer_size: None,
            max_buffer_size: 480,
            process_mode: ProcessMode::Offline,
        };
        let (mut offline, start) = (Offline::new(&config, api), Instant::now());
        (0..200).all(|block| offline.observe(|| start + Duration::from_secs_f64(f64::from(block) * 0.01 / speed), 0.01))
    }

    #[test]
    fn a_vst3_host_that_keeps_time_is_live_whatever_was_said() {
        assert!(!still_offline_after_two_seconds(PluginApi::Vst3, 1.0));
        assert!(still_offline_after_two_seconds(PluginApi::Clap, 1.0));
    }

    #[test]
    fn a_fast_or_a_slow_bounce_stays_one() {
        assert!(still_offline_after_two_seconds(PluginApi::Vst3, 20.0));
        assert!(still_offline_after_two_seconds(PluginApi::Vst3, 0.5));
    }
}
