//! The steps of the beat triggers and the drumbox.

use crate::analysis::Edition;
use crate::control::params::map;
use crate::control::{Clock, Metronome, Values};

#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    /// Counted from a bar line while the steps follow the song, else from the start of playing.
    pub number: i64,
    pub time: u64,
    /// In samples.
    pub length: f64,
}

/// A new one gives its first step at once, or on the song's next if it follows the song.
#[derive(Clone, Copy, Default)]
pub(super) struct Pulse {
    metronome: Metronome,
    /// The last step's number and its sample, unrounded and without swing.
    last: Option<(i64, f64)>,
    /// The bar line that it was counted from, if any.
    origin: Option<f64>,
}

impl Pulse {
    /// Whether a change of metre has moved the bar lines since the last step was given out.
    pub fn is_outdated(&self, clock: &Clock) -> bool {
        self.origin.is_some_and(|origin| origin != clock.bar_start)
    }

    /// The next step that falls before the sample `horizon`. Swing may then put it later.
    pub fn next(&mut self, clock: &Clock, values: &Values, horizon: u64, edition: Edition) -> Option<Step> {
        let (synced, beats) = (values.is_on(map::SYNC), map::DIVISION_BEATS[values.index(map::DIVISION)]);
        let length = if synced { beats * clock.beat_length() } else { clock.rate / f64::from(values.get(map::RATE)) };
        let (number, time) = if synced && clock.playing {
            let (beat, sample) = self.metronome.next(clock, beats, horizon)?;
            // Projects of format 1 count from the start of the song.
            self.origin = (edition != Edition::First).then_some(clock.bar_start);
            (((beat - self.origin.unwrap_or(0.0)) / beats).round() as i64, sample as f64)
        } else {
            self.origin = None;
            let (number, time) = self.last.map_or((0, 0.0), |(number, time)| (number + 1, time + length));
            Some((number, time.max(clock.now as f64))).filter(|step| step.1 < horizon as f64)?
        };
        self.last = Some((number, time));
        let swing = number.rem_euclid(2) as f64 * 0.5 * length * f64::from(values.get(map::SWING));
        Some(Step { number, time: (time + swing).round() as u64, length })
    }
}
