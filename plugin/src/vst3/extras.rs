//! What a VST3 host says in each block, and the framework's wrapper drops or gets wrong.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicI32, AtomicU64, AtomicUsize};

use bowerbird_engine::control::{Event, NoteAddress, NoteExpression, TimedEvent};
use nice_plug::midi::NoteEvent;
use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{self, IEventListTrait, ProcessData, ProcessModes_};
use nice_plug::wrapper::vst3::vst3::Steinberg::kResultOk;

use crate::events;

/// More note-ons than this in one block play without their tuning.
const MOST_NOTES: usize = 256;
const TAKEN: u64 = u64::MAX;

/// The component writes it and the player reads it, within one call on the audio thread.
pub(crate) struct BlockExtras {
    mode: AtomicI32,
    /// The block's note-ons: channel and key in the upper half, and the bits of the tuning in cents in the lower.
    notes: Box<[AtomicU64]>,
    count: AtomicUsize,
}

impl Default for BlockExtras {
    fn default() -> Self {
        let notes = (0..MOST_NOTES).map(|_| AtomicU64::new(TAKEN)).collect();
        Self { mode: AtomicI32::new(ProcessModes_::kRealtime as i32), notes, count: AtomicUsize::new(0) }
    }
}

fn place(channel: u8, key: u8) -> usize {
    usize::from(channel % 16) * 128 + usize::from(key % 128)
}

impl BlockExtras {
    /// # Safety
    /// `data` is as a host gave it.
    pub(super) unsafe fn read(&self, data: &ProcessData) {
        self.mode.store(data.processMode, Relaxed);
        let mut count = 0;
        // SAFETY: the list is null or valid. An event is plain numbers and pointers, so zeros are one, and its type
        // says which part of the union is meant.
        unsafe {
            let list = ComRef::from_raw(data.inputEvents);
            for (list, index) in list.iter().flat_map(|list| (0..list.getEventCount()).map(move |index| (list, index)))
            {
                let mut event: Vst::Event = std::mem::zeroed();
                if list.getEvent(index, &raw mut event) == kResultOk
                    && event.r#type == Vst::Event_::EventTypes_::kNoteOnEvent as u16
                    && let Some(slot) = self.notes.get(count)
                {
                    let note = event.__field0.noteOn;
                    let place = place(note.channel as u8, note.pitch as u8) as u64;
                    slot.store(place << 32 | u64::from(note.tuning.to_bits()), Relaxed);
                    count += 1;
                }
            }
        }
        self.count.store(count, Relaxed);
    }

    #[inline]
    pub fn is_prefetch(&self) -> bool {
        self.mode.load(Relaxed) == ProcessModes_::kPrefetch as i32
    }

    /// The tuning of the next note-on at this place, in semitones.
    fn take_tuning(&self, place: usize) -> f32 {
        let mut notes = self.notes[..self.count.load(Relaxed)].iter();
        let note = notes.find(|note| note.load(Relaxed) >> 32 == place as u64);
        let cents = note.map(|note| f32::from_bits(note.swap(TAKEN, Relaxed) as u32));
        cents.filter(|cents| cents.is_finite()).map_or(0.0, |cents| cents / 100.0)
    }
}

/// Translates the events of a VST3 host. It keeps each key's latest tuning, to which a note expression adds.
pub(crate) struct Translator(Box<[f32]>);

impl Default for Translator {
    fn default() -> Self {
        Self(vec![0.0; 16 * 128].into())
    }
}

impl Translator {
    pub fn translate(&mut self, event: NoteEvent<()>, extras: &BlockExtras) -> [Option<TimedEvent>; 2] {
        // The wrapper has Expression and Brightness the wrong way round.
        let event = match event {
            NoteEvent::PolyExpression { timing, voice_id, channel, key, expression } => {
                NoteEvent::PolyBrightness { timing, voice_id, channel, key, brightness: expression }
            }
            NoteEvent::PolyBrightness { .. } => return [None; 2],
            other => other,
        };
        let Some(mut timed) = events::translate(event) else { return [None; 2] };
        let mut tuning = None;
        match &mut timed.event {
            &mut Event::NoteOn { channel, key, id, .. } => {
                let semitones = extras.take_tuning(place(channel, key));
                self.0[place(channel, key)] = semitones;
                let address = NoteAddress { id, ..NoteAddress::new(channel, key) };
                tuning = (semitones != 0.0).then_some(Event::Expression(address, NoteExpression::Tuning(semitones)));
            }
            Event::Expression(
                NoteAddress { channel: Some(channel), key: Some(key), .. },
                NoteExpression::Tuning(by),
            ) => {
                *by += self.0[place(*channel, *key)];
            }
            _ => {}
        }
        [Some(timed), tuning.map(|event| TimedEvent { event, ..timed })]
    }
}
