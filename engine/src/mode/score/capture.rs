//! Takes down the track's notes in one pass of the song. The audio thread writes, and any thread reads.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU8, AtomicU64, AtomicUsize};

use atomic_float::{AtomicF32, AtomicF64};

use super::{Bend, Score, ScoreNote};
use crate::control::{Clock, Note};
use crate::mode::Stage;
use crate::voice::TICK;

/// Over half an hour of quick melody.
const MOST_NOTES: usize = 8192;
/// Over five minutes of a wheel that never rests, looked at about every 10 ms.
const MOST_BENDS: usize = 32_768;
const BEND_SECONDS: f32 = 0.01;

/// How far a capture has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Capturing {
    Off,
    /// Waiting for notes, or taking them down.
    Listening,
    /// The song has stopped or jumped since the first note.
    Done,
}

#[derive(Default)]
struct Slot {
    start: AtomicF64,
    /// Infinite while the note is held.
    end: AtomicF64,
    tag: AtomicU64,
    key: AtomicU8,
    velocity: AtomicU8,
    /// The last that was taken down.
    bend: [AtomicF32; 2],
}

#[derive(Default)]
struct BendSlot {
    note: AtomicUsize,
    beat: AtomicF64,
    parts: [AtomicF32; 2],
}

/// An instrument has one for its whole life, whatever becomes of the mode.
pub struct NoteCapture {
    state: AtomicU8,
    count: AtomicUsize,
    slots: Box<[Slot]>,
    bend_count: AtomicUsize,
    bends: Box<[BendSlot]>,
    /// At the first note.
    tempo: AtomicF64,
    /// The last beat heard.
    until: AtomicF64,
}

impl Default for NoteCapture {
    fn default() -> Self {
        Self {
            state: AtomicU8::new(Capturing::Off as u8),
            count: AtomicUsize::new(0),
            slots: (0..MOST_NOTES).map(|_| Slot::default()).collect(),
            bend_count: AtomicUsize::new(0),
            bends: (0..MOST_BENDS).map(|_| BendSlot::default()).collect(),
            tempo: AtomicF64::new(0.0),
            until: AtomicF64::new(0.0),
        }
    }
}

impl NoteCapture {
    pub fn state(&self) -> Capturing {
        [Capturing::Off, Capturing::Listening, Capturing::Done][usize::from(self.state.load(Acquire))]
    }

    pub fn count(&self) -> usize {
        self.count.load(Acquire)
    }

    /// Begins afresh. The score is silent meanwhile, and the notes sound as they come.
    pub(crate) fn listen(&self) {
        self.count.store(0, Release);
        self.bend_count.store(0, Release);
        self.state.store(Capturing::Listening as u8, Release);
    }

    /// Ends the capture. Take its notes first, with [`Self::write`].
    pub(crate) fn stop(&self) {
        self.state.store(Capturing::Off as u8, Release);
    }

    /// Replaces the score's notes with those captured so far, if there are any.
    pub(crate) fn write(&self, score: &mut Score) {
        if self.state() == Capturing::Off || self.count() == 0 {
            return;
        }
        let note = |slot: &Slot| {
            let start = slot.start.load(Relaxed);
            let end = slot.end.load(Relaxed).min(self.until.load(Relaxed)).max(start);
            ScoreNote::new(start, end, slot.key.load(Relaxed), slot.velocity.load(Relaxed))
        };
        score.notes = self.taken().iter().map(note).collect();
        let bend = |slot: &BendSlot| Bend::new(slot.note.load(Relaxed), slot.beat.load(Relaxed), load(&slot.parts));
        score.bends = self.bends[..self.bend_count.load(Acquire)].iter().map(bend).collect();
        score.tempos = vec![[0.0, self.tempo.load(Relaxed)]];
        score.name = "Captured".into();
    }

    fn taken(&self) -> &[Slot] {
        &self.slots[..self.count()]
    }

    pub(super) fn follow(&self, clock: &Clock) {
        if !clock.playing {
            self.finish_pass();
        } else if self.state() == Capturing::Listening {
            self.until.store(clock.at(clock.now).beats, Relaxed);
        }
    }

    pub(super) fn follow_bends(&self, stage: &Stage) {
        if stage.tick_start % stage.clock.samples(BEND_SECONDS).max(1) < TICK as u64 {
            stage.keyboard.notes().iter().for_each(|note| self.bend(note, stage));
        }
    }

    /// Takes down the note's bend, if that has changed.
    pub(super) fn bend(&self, note: &Note, stage: &Stage) {
        let count = self.bend_count.load(Acquire);
        let Some(slot) = self.bends.get(count).filter(|_| self.state() == Capturing::Listening) else { return };
        let (taken, parts) = (self.taken(), Bend::parts(&stage.keyboard, note, stage.values));
        // Tags rise with time.
        if let Ok(index) = taken.binary_search_by_key(&note.tag.0, |slot| slot.tag.load(Relaxed))
            && load(&taken[index].bend) != parts
        {
            slot.note.store(index, Relaxed);
            slot.beat.store(stage.clock.at(stage.clock.now).beats.max(0.0), Relaxed);
            store(&slot.parts, parts);
            store(&taken[index].bend, parts);
            let _ = self.bend_count.compare_exchange(count, count + 1, Release, Relaxed);
        }
    }

    /// Any thread.
    pub(crate) fn finish_pass(&self) {
        if self.count() > 0 {
            let _ = self.state.compare_exchange(Capturing::Listening as u8, Capturing::Done as u8, Release, Relaxed);
        }
    }

    pub(super) fn begin(&self, note: &Note, clock: &Clock) {
        let count = self.count();
        let Some(slot) = self.slots.get(count).filter(|_| clock.playing && self.state() == Capturing::Listening) else {
            return;
        };
        if count == 0 {
            self.tempo.store(clock.tempo, Relaxed);
        }
        slot.start.store(clock.at(clock.now).beats.max(0.0), Relaxed);
        slot.end.store(f64::INFINITY, Relaxed);
        slot.tag.store(note.tag.0, Relaxed);
        store(&slot.bend, [0.0; 2]);
        slot.key.store(note.key, Relaxed);
        slot.velocity.store((note.velocity * 127.0).round() as u8, Relaxed);
        // It fails only if the editor has just begun afresh.
        let _ = self.count.compare_exchange(count, count + 1, Release, Relaxed);
    }

    pub(super) fn end(&self, note: &Note, clock: &Clock) {
        if self.state() == Capturing::Listening
            && let Some(slot) = self.taken().iter().rfind(|slot| slot.tag.load(Relaxed) == note.tag.0)
        {
            slot.end.store(clock.at(clock.now).beats, Relaxed);
        }
    }
}

fn load(parts: &[AtomicF32; 2]) -> [f32; 2] {
    parts.each_ref().map(|part| part.load(Relaxed))
}

fn store(parts: &[AtomicF32; 2], values: [f32; 2]) {
    parts.iter().zip(values).for_each(|(part, value)| part.store(value, Relaxed));
}
