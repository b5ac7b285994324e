//! The sample clock, and the song's time on it.
//!
//! The host's position is only checked against the clock's own, since its rounding differs with the block size.

/// What the host says of the song at a block's first sample. Anything may be missing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Transport {
    pub playing: bool,
    /// Quarter notes per minute.
    pub tempo: Option<f64>,
    /// In quarter notes.
    pub beats: Option<f64>,
    pub seconds: Option<f64>,
    /// Such as (6, 8).
    pub metre: Option<(u32, u32)>,
    /// In quarter notes.
    pub bar_start: Option<f64>,
}

/// One sample, on the instrument's clock and on the song's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Moment {
    pub sample: u64,
    pub seconds: f64,
    /// In quarter notes.
    pub beats: f64,
}

/// While the host stands still, the song's time runs on at the last tempo.
pub(crate) struct Clock {
    pub rate: f64,
    /// The sample being made. It only goes up.
    pub now: u64,
    pub playing: bool,
    /// Whether the latest jump came while the song was playing, as at the end of a loop.
    pub looped: bool,
    pub tempo: f64,
    pub metre: (u32, u32),
    /// The beat from which bars of the present metre, and patterns, are counted. It moves only when the bar lines do.
    pub bar_start: f64,
    /// The song's position in beats, and in samples.
    beats: Anchor<f64>,
    samples: Anchor<i64>,
}

/// Where the song was on one sample of the instrument's clock. Later positions are counted from it.
#[derive(Clone, Copy, Default)]
struct Anchor<T> {
    sample: u64,
    position: T,
}

impl Clock {
    pub fn new(rate: f64) -> Self {
        Self {
            rate,
            now: 0,
            playing: false,
            looped: false,
            tempo: 120.0,
            metre: (4, 4),
            bar_start: 0.0,
            beats: Anchor::default(),
            samples: Anchor::default(),
        }
    }

    fn anchor<T>(&self, position: T) -> Anchor<T> {
        Anchor { sample: self.now, position }
    }

    /// Goes back to the song's start, stopped.
    pub fn reset(&mut self) {
        *self = Self { now: self.now, beats: self.anchor(0.0), samples: self.anchor(0), ..Self::new(self.rate) };
    }

    /// Takes in the host's transport. True if the song has started or jumped.
    #[inline]
    pub fn follow(&mut self, transport: &Transport) -> bool {
        let sane = |value: Option<f64>| value.filter(|value| value.abs() < 1e9);
        let expected = self.at(self.now);
        if let Some(tempo) = sane(transport.tempo).filter(|&tempo| tempo > 0.0).map(|tempo| tempo.clamp(1.0, 2000.0))
            && tempo != self.tempo
        {
            (self.tempo, self.beats) = (tempo, self.anchor(expected.beats));
        }
        self.metre = transport.metre.filter(|&(count, unit)| count > 0 && unit > 0).unwrap_or(self.metre);
        let started = !std::mem::replace(&mut self.playing, transport.playing);
        if !self.playing {
            return false;
        }
        let (seconds, beats) = (sane(transport.seconds), sane(transport.beats));
        let off = |told: Option<f64>, own: f64, slack: f64| told.map(|told| (told - own).abs() > slack);
        // A tempo change inside a block moves only the beats; in some hosts it moves only the seconds.
        let jumped = started
            || match (off(seconds, expected.seconds, 0.005), off(beats, expected.beats, 0.01)) {
                (Some(seconds), beats) => seconds && beats.unwrap_or(true),
                (None, _) => off(beats, expected.beats, 0.2).unwrap_or(false),
            };
        if jumped {
            self.looped = !started;
            let beats = beats.or(seconds.map(|seconds| seconds * self.tempo / 60.0)).unwrap_or(0.0);
            self.beats = self.anchor(beats);
            self.samples = self.anchor((seconds.unwrap_or(beats * 60.0 / self.tempo) * self.rate).round() as i64);
        } else {
            if let Some(beats) = beats.filter(|beats| (beats - expected.beats).abs() * self.beat_length() > 1.5) {
                self.beats = self.anchor(beats);
            }
            if let Some(seconds) = seconds.filter(|seconds| (seconds - expected.seconds).abs() > 0.005) {
                self.samples = self.anchor((seconds * self.rate).round() as i64);
            }
        }
        let bars_between = |start: &f64| (start - self.bar_start) / self.bar_length();
        let moved = |start: &f64| (bars_between(start) - bars_between(start).round()).abs() > 1e-4;
        self.bar_start = match sane(transport.bar_start) {
            // As if the metre had always held, so that a pattern of several bars does not depend on where playing began.
            Some(start) if jumped => start - (start / self.bar_length() + 1e-4).floor() * self.bar_length(),
            start => start.filter(moved).unwrap_or(self.bar_start),
        };
        jumped
    }

    /// The song's time at a sample, if the tempo stays as it is.
    #[inline]
    pub fn at(&self, sample: u64) -> Moment {
        let beats = self.beats.position + sample.wrapping_sub(self.beats.sample) as i64 as f64 / self.beat_length();
        Moment { sample, seconds: self.song_sample(sample) as f64 / self.rate, beats }
    }

    /// The song's position in samples.
    pub fn song_sample(&self, sample: u64) -> i64 {
        self.samples.position + sample.wrapping_sub(self.samples.sample) as i64
    }

    /// The sample nearest to a beat, if the tempo stays as it is; now, if that is past.
    pub fn sample_of(&self, beats: f64) -> u64 {
        let after = ((beats - self.beats.position) * self.beat_length()).round();
        self.beats.sample.saturating_add_signed(after as i64).max(self.now)
    }

    /// In samples.
    pub fn beat_length(&self) -> f64 {
        60.0 * self.rate / self.tempo
    }

    /// In quarter notes.
    pub fn bar_length(&self) -> f64 {
        4.0 * f64::from(self.metre.0) / f64::from(self.metre.1)
    }

    pub fn seconds(&self, samples: u64) -> f32 {
        (samples as f64 / self.rate) as f32
    }

    pub fn samples(&self, seconds: f32) -> u64 {
        (f64::from(seconds) * self.rate).round() as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn playing(seconds: f64, beats: f64, tempo: f64) -> Transport {
        Transport {
            playing: true,
            tempo: Some(tempo),
            beats: Some(beats),
            seconds: Some(seconds),
            ..Transport::default()
        }
    }

    #[test]
    fn a_start_and_a_loop_are_jumps_and_a_tempo_change_is_not() {
        let mut clock = Clock::new(1000.0);
        assert!(clock.follow(&playing(2.0, 4.0, 120.0)));
        clock.now = 1000;
        assert!(!clock.follow(&playing(3.0, 5.7, 60.0)));
        assert_eq!(clock.sample_of(6.7), 2000);
        clock.now = 1100;
        assert!(clock.follow(&playing(2.0, 4.0, 120.0)));
        assert_eq!(clock.at(1600), Moment { sample: 1600, seconds: 2.5, beats: 5.0 });
    }

    #[test]
    fn bars_are_counted_from_a_change_of_metre_and_alike_after_any_jump() {
        let mut clock = Clock::new(1000.0);
        let mut count_from = |now: u64, beats: f64, count: u32| {
            clock.now = now;
            clock.follow(&Transport {
                metre: Some((count, 4)),
                bar_start: Some(beats),
                ..playing(beats / 2.0, beats, 120.0)
            });
            clock.bar_start
        };
        let played = [(0, 0.0, 4), (2000, 4.0, 2), (3000, 6.0, 4), (5000, 10.0, 4)];
        assert_eq!(played.map(|(now, beats, count)| count_from(now, beats, count)), [0.0, 0.0, 6.0, 6.0]);
        assert_eq!([count_from(5100, 14.0, 4), count_from(5200, 18.0, 4), count_from(5300, 0.0, 4)], [2.0, 2.0, 0.0]);
    }

    #[test]
    fn runs_on_by_itself_when_the_host_says_nothing() {
        let mut clock = Clock::new(1000.0);
        clock.now = 3000;
        assert!(!clock.follow(&Transport { tempo: Some(f64::NAN), ..Transport::default() }));
        assert_eq!(clock.at(3000).beats, 6.0);
    }
}
