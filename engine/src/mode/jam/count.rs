//! The song's beats, counted in quarter notes from each bar line.

use crate::control::Clock;

/// One beat of the song.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Count {
    /// In quarter notes. The last beat of a bar such as 7/8 is short.
    pub position: f64,
    pub length: f64,
    /// Its bar, its number in the bar, both from 0, and how many beats the bar has.
    pub bar: i64,
    pub index: usize,
    pub beats: usize,
}

impl Count {
    /// The beat during which the song passes `position`.
    pub fn at(clock: &Clock, position: f64) -> Self {
        /// Hosts round their positions.
        const SLACK: f64 = 1e-4;
        // No metre is so short that its bars flood the drummer.
        let bar_length = clock.bar_length().max(0.25);
        let start = clock.bar_start + ((position + SLACK - clock.bar_start) / bar_length).floor() * bar_length;
        let beats = (bar_length - SLACK).ceil() as usize;
        let index = ((position + SLACK - start) as usize).min(beats - 1);
        let length = (bar_length - index as f64).min(1.0);
        Self { position: start + index as f64, length, bar: (start / bar_length).round() as i64, index, beats }
    }

    pub fn end(&self) -> f64 {
        self.position + self.length
    }

    /// The place in a recorded bar that suits it. A bar longer than four repeats the second half.
    pub fn place(&self) -> u8 {
        (if self.index < 4 { self.index } else { 2 + self.index % 2 }) as u8
    }
}
