//! A MIDI file's notes as a keyboard would hold and bend them, so that a score sounds as the same file on a track does.

use std::collections::HashMap;

use super::{Bend, Score, ScoreNote};
use crate::control::{Change, Event, Keyboard, Values};
use crate::decode::Midi;

/// The notes in time order, lengthened by the pedals, and their bends.
pub(super) fn notes_and_bends(midi: &Midi) -> (Vec<ScoreNote>, Vec<Bend>) {
    let (mut keyboard, values, end) = (Keyboard::default(), Values::default(), midi.beats_at(midi.seconds));
    let (mut notes, mut bends) = (Vec::<ScoreNote>::new(), Vec::new());
    // For each note that is held, its index and its latest bend.
    let mut held = HashMap::new();
    for event in midi.balanced_events() {
        let Some(message) = Event::from_midi(event.message) else { continue };
        keyboard.apply(message, &values);
        while let Some(change) = keyboard.next_change() {
            match change {
                Change::Began(note) => {
                    held.insert(note.tag.0, (notes.len(), [0.0; 2]));
                    notes.push(ScoreNote::new(event.beats, end, note.key, (note.velocity * 127.0).round() as u8));
                }
                Change::Ended(note) | Change::Choked(note) => {
                    if let Some((index, _)) = held.remove(&note.tag.0) {
                        let ScoreNote(start, _, key, velocity) = notes[index];
                        notes[index] = ScoreNote::new(start, event.beats.max(start), key, velocity);
                    }
                }
                Change::Expression | Change::Silence => {}
            }
        }
        for note in keyboard.notes() {
            let (Some((index, last)), bend) = (held.get_mut(&note.tag.0), Bend::parts(&keyboard, note, values)) else {
                continue;
            };
            if std::mem::replace(last, bend) != bend && bends.len() < Score::MOST_BENDS {
                bends.push(Bend::new(*index, event.beats, bend));
            }
        }
    }
    (notes, bends)
}
