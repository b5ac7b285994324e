//! Sends what the states emit to the MIDI output, on channel 1. Audio thread.
//!
//! Each note's end is queued with its start, so no change of mode or patch can leave one hanging.

use std::ops::Range;

use arrayvec::ArrayVec;

use crate::mode::MidiOut;

const NOTE_ON: u8 = 0x90;
const NOTE_OFF: u8 = 0x80;
/// The velocity of a sound at 0 dB.
const VELOCITY: f32 = 100.0;

/// `gain` is in dB, and becomes a velocity by the square law of General MIDI.
pub(super) fn send<const N: usize>(queue: &mut ArrayVec<MidiOut, N>, samples: Range<u64>, pitch: f32, gain: f32) {
    let key = pitch.round().clamp(0.0, 127.0) as u8;
    let struck_now = |out: &MidiOut| out.time >= samples.start && out.message[..2] == [NOTE_ON, key];
    if queue.remaining_capacity() < 2 || queue.iter().any(struck_now) {
        return;
    }
    // A key that still sounds ends first.
    for off in queue.iter_mut().filter(|out| out.message[..2] == [NOTE_OFF, key]) {
        off.time = off.time.min(samples.start);
    }
    let velocity = (VELOCITY * 10f32.powf(gain / 40.0)).round().clamp(1.0, 127.0) as u8;
    queue.push(MidiOut { time: samples.start, message: [NOTE_ON, key, velocity] });
    queue.push(MidiOut { time: samples.end.max(samples.start + 1), message: [NOTE_OFF, key, 0] });
}

/// Ends every note by this sample.
pub(super) fn end_all(queue: &mut [MidiOut], by: u64) {
    queue.iter_mut().for_each(|out| out.time = out.time.min(by));
}
