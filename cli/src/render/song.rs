//! The song on the sample clock: its events, and the transport at any sample.

use bowerbird_engine::control::{Event, TimedEvent, Transport};
use bowerbird_engine::decode::{Metre, Midi, Tempo};

pub struct Song {
    rate: f64,
    events: Vec<(u64, Event)>,
    /// How many of the events have been handed out.
    played: usize,
    /// Each with the sample on which it takes effect. Never empty.
    tempos: Vec<(u64, Tempo)>,
    metres: Vec<(u64, Metre)>,
    frames: Option<u64>,
}

impl Song {
    /// `midi` is played. `score` is what the mode performs by itself; it gives only its length, and its tempo map
    /// if there is no `midi`. A `tempo` replaces the tempo map.
    pub fn new(midi: Option<&Midi>, score: Option<&Midi>, tempo: Option<f64>, rate: u32) -> Self {
        let (rate, map) = (f64::from(rate), midi.or(score));
        let timed_by = map.filter(|_| tempo.is_none());
        let steady = Tempo { seconds: 0.0, beats: 0.0, bpm: tempo.unwrap_or(120.0) };
        let sample = |beats: f64| {
            (timed_by.map_or(beats * 60.0 / steady.bpm, |midi| midi.seconds_at(beats)) * rate).round() as u64
        };
        let common_time = [Metre { seconds: 0.0, beats: 0.0, numerator: 4, denominator: 4 }];
        let tempos = timed_by.map_or(std::slice::from_ref(&steady), |midi| &midi.tempos);
        let metres = map.map_or(&common_time[..], |midi| &midi.metres);
        let events = midi.iter().flat_map(|midi| midi.balanced_events());
        Self {
            rate,
            events: events.filter_map(|event| Some((sample(event.beats), Event::from_midi(event.message)?))).collect(),
            played: 0,
            tempos: tempos.iter().map(|&tempo| (sample(tempo.beats), tempo)).collect(),
            metres: metres.iter().map(|&metre| (sample(metre.beats), metre)).collect(),
            frames: midi.into_iter().chain(score).map(|midi| sample(midi.beats_at(midi.seconds))).max(),
        }
    }

    pub fn rate(&self) -> f64 {
        self.rate
    }

    /// None if there is neither MIDI nor a score.
    pub fn frames(&self) -> Option<u64> {
        self.frames
    }

    pub fn transport(&self, sample: u64) -> Transport {
        let (tempo, metre) = (in_force(&self.tempos, sample), in_force(&self.metres, sample));
        let seconds = sample as f64 / self.rate;
        Transport {
            playing: true,
            tempo: Some(tempo.bpm),
            beats: Some(tempo.beats + (seconds - tempo.seconds) * tempo.bpm / 60.0),
            seconds: Some(seconds),
            metre: Some((metre.numerator.into(), metre.denominator.into())),
            bar_start: Some(metre.beats),
        }
    }

    /// The first sample after this one on which the tempo or the metre changes. A block must end there.
    pub fn next_change(&self, sample: u64) -> u64 {
        first_after(&self.tempos, sample).min(first_after(&self.metres, sample))
    }

    /// The events before `end` that have not been played yet, timed from `start`.
    pub fn take_events(&mut self, start: u64, end: u64) -> impl Iterator<Item = TimedEvent> {
        let waiting = &self.events[self.played..];
        let due = &waiting[..waiting.iter().take_while(|event| event.0 < end).count()];
        self.played += due.len();
        due.iter().map(move |&(sample, event)| TimedEvent { offset: sample.saturating_sub(start) as usize, event })
    }
}

fn in_force<T: Copy>(changes: &[(u64, T)], sample: u64) -> T {
    changes[changes.partition_point(|change| change.0 <= sample).saturating_sub(1)].1
}

fn first_after<T>(changes: &[(u64, T)], sample: u64) -> u64 {
    changes.get(changes.partition_point(|change| change.0 <= sample)).map_or(u64::MAX, |change| change.0)
}
