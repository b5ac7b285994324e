//! The song's beats, counted from each bar line: quarter notes, or dotted ones in 6/8, 9/8 and 12/8.

use crate::control::Clock;

const DOTTED: f64 = 1.5;

/// One beat of the song.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Count {
    /// In quarter notes. The last beat of a bar such as 7/8 is shorter than the pulse.
    pub position: f64,
    pub length: f64,
    pub pulse: f64,
    /// Its bar, its number in the bar, both from 0, and how many beats the bar has.
    pub bar: i64,
    pub index: usize,
    pub beats: usize,
}

impl Count {
    /// The beat during which the song passes `position`.
    pub fn at(clock: &Clock, position: f64, may_dot: bool) -> Self {
        /// Hosts round their positions.
        const SLACK: f64 = 1e-4;
        // No metre is so short that its bars flood the drummer.
        let (bar_length, pulse) = (clock.bar_length().max(0.25), Self::pulse_of(clock, may_dot));
        let start = clock.bar_start + ((position + SLACK - clock.bar_start) / bar_length).floor() * bar_length;
        let beats = (bar_length / pulse - SLACK).ceil() as usize;
        let index = (((position + SLACK - start) / pulse) as usize).min(beats - 1);
        let (offset, bar) = (index as f64 * pulse, (start / bar_length).round() as i64);
        Self { position: start + offset, length: (bar_length - offset).min(pulse), pulse, bar, index, beats }
    }

    pub fn pulse_of(clock: &Clock, may_dot: bool) -> f64 {
        if may_dot && matches!(clock.metre, (6 | 9 | 12, 8)) { DOTTED } else { 1.0 }
    }

    pub fn is_dotted(&self) -> bool {
        self.pulse == DOTTED
    }

    pub fn end(&self) -> f64 {
        self.position + self.length
    }

    /// Whether it is in the last bar of a phrase of so many. A phrase of 0 never ends.
    pub fn ends_phrase(&self, bars: usize) -> bool {
        bars > 0 && self.bar.rem_euclid(bars as i64) == bars as i64 - 1
    }

    /// The place in a recorded bar that suits it. A bar longer than four repeats the second half, and two bars of 6/8
    /// make one of four.
    pub fn place(&self) -> u8 {
        (match self.index {
            index if self.is_dotted() && self.beats == 2 => index + 2 * self.bar.rem_euclid(2) as usize,
            index @ ..4 => index,
            index => 2 + index % 2,
        }) as u8
    }
}
