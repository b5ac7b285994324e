//! Standard MIDI files of format 0, 1 and 2, bare or wrapped in RIFF.

mod notes;
#[cfg(test)]
mod tests;
mod tracks;

use std::path::Path;

use self::tracks::{Division, Event, Kind};
use super::bytes::{MAX_DOCUMENT, read_small};
use super::{Cause, Error};

/// A channel message. Beats are quarter notes from the start of the file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MidiEvent {
    pub seconds: f64,
    pub beats: f64,
    /// Status and data, with an unused byte 0. A note-on of velocity 0 arrives as a note-off.
    pub message: [u8; 3],
}

/// A tempo that holds until the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tempo {
    pub seconds: f64,
    pub beats: f64,
    pub bpm: f64,
}

/// A time signature that holds until the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Metre {
    pub seconds: f64,
    pub beats: f64,
    pub numerator: u8,
    pub denominator: u8,
}

/// A note-on with its note-off. The pedal does not lengthen it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Note {
    /// Seconds.
    pub start: f64,
    pub end: f64,
    pub start_beats: f64,
    pub end_beats: f64,
    pub pitch: u8,
    pub velocity: u8,
    /// From 0.
    pub channel: u8,
}

/// A MIDI file with its tracks merged. Every list is in time order.
#[derive(Clone, Debug, PartialEq)]
pub struct Midi {
    pub events: Vec<MidiEvent>,
    /// Never empty: the first is at time 0, and is 120 BPM unless the file says otherwise.
    pub tempos: Vec<Tempo>,
    /// Never empty: the first is at time 0, and is 4/4 unless the file says otherwise.
    pub metres: Vec<Metre>,
    pub notes: Vec<Note>,
    /// Where the longest track ends.
    pub seconds: f64,
}

/// Reads every event of a MIDI file, or says why it cannot: a file is never cut short silently.
pub fn read_midi(path: &Path) -> Result<Midi, Error> {
    read_small(path, MAX_DOCUMENT).and_then(|bytes| Midi::parse(&bytes)).map_err(|cause| Error::new(path, cause))
}

/// The same, but a file that has fewer tracks than it claims gives those it has, with a warning.
#[doc(hidden)]
pub fn read_midi_leniently(path: &Path) -> Result<(Midi, Option<Error>), Error> {
    let read = read_small(path, MAX_DOCUMENT).and_then(|bytes| Midi::parse_leniently(&bytes));
    let named = |cause| Error::new(path, cause);
    read.map(|(midi, damage)| (midi, damage.map(named))).map_err(named)
}

impl Default for Midi {
    fn default() -> Self {
        Self {
            events: Vec::new(),
            tempos: vec![Tempo { seconds: 0.0, beats: 0.0, bpm: 120.0 }],
            metres: vec![Metre { seconds: 0.0, beats: 0.0, numerator: 4, denominator: 4 }],
            notes: Vec::new(),
            seconds: 0.0,
        }
    }
}

impl Midi {
    pub(crate) fn parse(bytes: &[u8]) -> Result<Self, Cause> {
        let (midi, damage) = Self::parse_leniently(bytes)?;
        damage.map_or(Ok(midi), Err)
    }

    fn parse_leniently(bytes: &[u8]) -> Result<(Self, Option<Cause>), Cause> {
        let (division, events, damage) = tracks::parse(bytes)?;
        let mut midi = Self::default();
        events.into_iter().for_each(|event| midi.push(event, division));
        midi.notes = midi.paired_notes();
        Ok((midi, damage))
    }

    pub(crate) fn tempo_at(&self, seconds: f64) -> Tempo {
        latest(&self.tempos, |tempo| tempo.seconds <= seconds)
    }

    pub fn beats_at(&self, seconds: f64) -> f64 {
        let tempo = self.tempo_at(seconds);
        tempo.beats + (seconds - tempo.seconds) * tempo.bpm / 60.0
    }

    pub fn seconds_at(&self, beats: f64) -> f64 {
        let tempo = latest(&self.tempos, |tempo| tempo.beats <= beats);
        tempo.seconds + (beats - tempo.beats) * 60.0 / tempo.bpm
    }

    fn push(&mut self, Event { tick, kind }: Event, division: Division) {
        let (seconds, beats) = match division {
            Division::PerBeat(ticks) => (self.seconds_at(tick as f64 / ticks), tick as f64 / ticks),
            Division::PerSecond(ticks) => (tick as f64 / ticks, self.beats_at(tick as f64 / ticks)),
        };
        self.seconds = seconds;
        match kind {
            Kind::Message(message) => self.events.push(MidiEvent { seconds, beats, message }),
            Kind::Tempo { bpm } => {
                self.tempos.pop_if(|last| last.beats == beats);
                self.tempos.push(Tempo { seconds, beats, bpm });
            }
            Kind::Metre { numerator, denominator } => {
                self.metres.pop_if(|last| last.beats == beats);
                self.metres.push(Metre { seconds, beats, numerator, denominator });
            }
            Kind::End => {}
        }
    }
}

/// The last change that has happened, or else the first.
fn latest<T: Copy>(changes: &[T], has_happened: impl FnMut(&T) -> bool) -> T {
    changes[changes.partition_point(has_happened).saturating_sub(1)]
}
