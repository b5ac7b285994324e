//! A file's notes: which note-off ends which, and which are drums.

use std::collections::{HashMap, VecDeque};

use super::{Midi, MidiEvent, Note};

const NOTE_OFF: u8 = 0x8;
const NOTE_ON: u8 = 0x9;
/// General MIDI's drums, counted from 0.
const DRUM_CHANNEL: u8 = 9;
/// The controller message with which a file asks for MPE, where the drum channel is one like any other.
const MPE_ZONE: [u8; 3] = [0xB0, 100, 6];

impl MidiEvent {
    fn kind(&self) -> u8 {
        self.message[0] >> 4
    }

    /// Its channel and key, if it begins or ends a note.
    fn key(&self) -> Option<(u8, u8)> {
        matches!(self.kind(), NOTE_ON | NOTE_OFF).then_some((self.message[0] & 0x0F, self.message[1]))
    }
}

impl Midi {
    /// The events, with a note-off repeated where its key was struck more often than it will ever be let go.
    #[doc(hidden)]
    pub fn balanced_events(&self) -> Vec<MidiEvent> {
        let mut depths = HashMap::<_, usize>::new();
        let mut depth_after = |event: &MidiEvent| {
            let depth = depths.entry(event.key()).or_default();
            *depth = if event.kind() == NOTE_ON { *depth + 1 } else { depth.saturating_sub(1) };
            *depth
        };
        // For each event, how many notes on its key nothing later will end.
        let mut hanging: Vec<usize> = self.events.iter().map(&mut depth_after).collect();
        for (event, hanging) in self.events.iter().zip(&mut hanging).rev() {
            let least = depths.entry(event.key()).or_default();
            *least = (*least).min(*hanging);
            *hanging = *least;
        }
        let mut ended = HashMap::new();
        let repeated = |(&event, hanging): (&MidiEvent, usize)| {
            let before = if event.kind() == NOTE_OFF { ended.insert(event.key(), hanging) } else { Some(hanging) };
            std::iter::repeat_n(event, 1 + hanging - before.unwrap_or(0))
        };
        self.events.iter().zip(hanging).flat_map(repeated).collect()
    }

    /// Leaves out the drum part of a song that has other parts, and returns how many notes it had.
    #[doc(hidden)]
    pub fn remove_drums(&mut self) -> usize {
        let count = self.notes.len();
        let is_mpe = self.events.iter().any(|event| event.message == MPE_ZONE);
        if !is_mpe && self.notes.iter().any(|note| note.channel != DRUM_CHANNEL) {
            self.notes.retain(|note| note.channel != DRUM_CHANNEL);
            self.events.retain(|event| event.key().is_none_or(|(channel, _)| channel != DRUM_CHANNEL));
        }
        count - self.notes.len()
    }

    /// A note-off ends the oldest note on its key. A note that has none lasts to the end of the file.
    pub(super) fn paired_notes(&self) -> Vec<Note> {
        let mut notes: Vec<Note> = Vec::new();
        let mut held: HashMap<(u8, u8), VecDeque<usize>> = HashMap::new();
        let (end, end_beats) = (self.seconds, self.beats_at(self.seconds));
        for event @ MidiEvent { seconds, beats, message: [.., velocity] } in self.balanced_events() {
            let Some(key @ (channel, pitch)) = event.key() else { continue };
            if event.kind() == NOTE_ON {
                held.entry(key).or_default().push_back(notes.len());
                notes.push(Note { start: seconds, end, start_beats: beats, end_beats, pitch, velocity, channel });
            } else if let Some(index) = held.get_mut(&key).and_then(VecDeque::pop_front) {
                (notes[index].end, notes[index].end_beats) = (seconds, beats);
            }
        }
        notes
    }
}
