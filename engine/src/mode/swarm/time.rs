//! When a token is due: on the song's beats or in samples, as its state's duration was.

use super::controls::Controls;
use super::state::Dwell;
use crate::control::Clock;

/// No state that takes any time takes less. It bounds the work.
const SHORTEST_SECONDS: f64 = 0.002;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Time {
    Beat(f64),
    /// Counted from where the song last started or jumped, so it rounds alike however long the host ran before.
    Sample(f64),
}

impl Default for Time {
    fn default() -> Self {
        Self::Sample(0.0)
    }
}

/// The present, and how beats and samples compare from here on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Now {
    pub sample: f64,
    pub beat: f64,
    /// In samples.
    pub beat_length: f64,
    pub rate: f64,
    pub bar_start: f64,
}

impl Now {
    /// `epoch` is the clock's sample where the song last started or jumped.
    pub fn of(clock: &Clock, epoch: u64) -> Self {
        Self {
            sample: (clock.now - epoch) as f64,
            beat: clock.at(clock.now).beats,
            beat_length: clock.beat_length(),
            rate: clock.rate,
            bar_start: clock.bar_start,
        }
    }

    pub fn sample_of(&self, time: Time) -> f64 {
        match time {
            Time::Beat(beat) => self.sample + (beat - self.beat) * self.beat_length,
            Time::Sample(sample) => sample,
        }
    }

    pub fn beat_of(&self, time: Time) -> f64 {
        match time {
            Time::Beat(beat) => beat,
            Time::Sample(sample) => self.beat + (sample - self.sample) / self.beat_length,
        }
    }

    /// When a stay that begins at `time` ends. `grid` is the step, in beats, that the token last kept to. If that has
    /// changed, as for a token that a key has just let in, it finds the nearest step first.
    pub fn after(&self, time: Time, dwell: Dwell, controls: &Controls, grid: &mut f64) -> Time {
        let shortest = SHORTEST_SECONDS * self.rate;
        match dwell {
            _ if dwell.amount() == 0.0 => time,
            Dwell::Seconds(seconds) => {
                let samples = f64::from(seconds) * f64::from(controls.duration_scale) * self.rate;
                Time::Sample(self.sample_of(time) + samples.max(shortest))
            }
            Dwell::Beats(beats) => {
                let (scale, began) = (controls.beat_scale(), self.beat_of(time));
                let step = scale * f64::from(Dwell::STEP);
                let nearest = self.bar_start + ((began - self.bar_start) / step).round() * step;
                let from = if std::mem::replace(grid, step) == step { began } else { nearest };
                Time::Beat((from + scale * f64::from(beats)).max(began + shortest / self.beat_length))
            }
        }
    }

    /// How many samples late a sound at `time` is at full swing: half a step if it falls on an odd one.
    pub fn swing(&self, time: Time, step: f64) -> f64 {
        let (Time::Beat(beat), true) = (time, step > 0.0) else { return 0.0 };
        let phase = ((beat - self.bar_start) / step).rem_euclid(2.0);
        0.5 * step * self.beat_length * (1.0 - (phase - 1.0).abs())
    }
}
