//! Which notes are held, by finger or pedal, and how each is bent and pressed.

use std::collections::VecDeque;
use std::sync::Arc;

use super::params::keys;
use super::{Announced, Event, NoteAddress, NoteExpression, Values};
use crate::level::db_to_gain;
use crate::voice::{Expression, Tag};

const MOST_NOTES: usize = 256;
const PRESSURE_DB: f32 = 6.0;
/// Registered parameter numbers.
const BEND_RANGE: [u8; 2] = [0, 0];
const MPE_ZONE: [u8; 2] = [0, 6];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Note {
    /// For its voices. Tags from 2^62 up are left to the modes.
    pub tag: Tag,
    pub channel: u8,
    pub key: u8,
    /// 0 to 1.
    pub velocity: f32,
    /// False once only a pedal holds it.
    pub down: bool,
    /// Whether it was held when the sostenuto pedal went down, and that is down still.
    caught: bool,
    /// Whether its key was struck twice and has come up once, so that its own note-off may never come.
    doubtful: bool,
    id: Option<i32>,
    tuning: f32,
    volume: f32,
    pan: f32,
    pressure: f32,
    brightness: f32,
}

impl Note {
    fn is_at(&self, address: NoteAddress) -> bool {
        match (address.id, self.id) {
            (Some(wanted), Some(id)) => wanted == id,
            (Some(_), None) if address.key.is_none() => false,
            _ => address.channel.is_none_or(|c| c % 16 == self.channel) && address.key.is_none_or(|k| k == self.key),
        }
    }
}

/// What an event did.
pub(crate) enum Change {
    Began(Note),
    Ended(Note),
    Choked(Note),
    /// The held notes' expression may differ.
    Expression,
    /// All sound off, tails too.
    Silence,
}

#[derive(Clone, Copy, Default)]
struct Channel {
    bend: f32,
    pressure: f32,
    brightness: Option<f32>,
    pedal: bool,
    sostenuto: bool,
    /// The modulation wheel, and the volume and expression controllers once they have moved.
    wheel: f32,
    levels: [Option<f32>; 2],
    /// The registered parameter that data entry goes to.
    registered: [Option<u8>; 2],
}

/// Only `default` allocates.
pub(crate) struct Keyboard {
    /// Oldest first.
    notes: Vec<Note>,
    /// What the last event did, until it is asked for.
    changes: VecDeque<Change>,
    channels: [Channel; 16],
    pub announced: Arc<Announced>,
    chord: u16,
    begun: u64,
}

impl Default for Keyboard {
    fn default() -> Self {
        let (notes, changes) = (Vec::with_capacity(MOST_NOTES), VecDeque::with_capacity(MOST_NOTES + 2));
        Self { notes, changes, channels: Default::default(), announced: Arc::default(), chord: 0, begun: 0 }
    }
}

impl Keyboard {
    /// Controller numbers.
    pub const WHEEL: u8 = 1;
    pub const LEVELS: [u8; 2] = [7, 11];
    pub const SOSTENUTO: u8 = 66;

    /// All must be taken before the next event.
    pub fn next_change(&mut self) -> Option<Change> {
        self.changes.pop_front()
    }

    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// The pitch classes held when the last key went down, C in the lowest bit. It outlasts the keys.
    pub fn chord(&self) -> u16 {
        self.chord
    }

    pub fn expression(&self, note: &Note, values: &Values) -> Expression {
        let (own, master) = (&self.channels[usize::from(note.channel)], &self.channels[0]);
        let range = |channel| self.announced.bend_range(channel).unwrap_or(values.get(keys::BEND_RANGE));
        let (bend, brightness) = if self.is_mpe(values) && note.channel > 0 {
            let bend = own.bend * self.announced.member_bend_range() + master.bend * range(0);
            (bend, own.brightness.unwrap_or(note.brightness))
        } else {
            (own.bend * range(note.channel), note.brightness)
        };
        Expression {
            bend: bend + note.tuning,
            gain: note.volume * db_to_gain(PRESSURE_DB * self.pressure(note)),
            pan: note.pan,
            // Six octaves, down from the top of hearing.
            cutoff: if brightness < 0.5 { 20_000.0 * (12.0 * (brightness - 0.5)).exp2() } else { f32::INFINITY },
        }
    }

    /// From 0 to 1.
    pub fn pressure(&self, note: &Note) -> f32 {
        note.pressure.max(self.channels[usize::from(note.channel)].pressure).clamp(0.0, 1.0)
    }

    /// A channel's modulation wheel, volume and expression, from 0 to 1. In MPE the first channel's hold for all.
    pub fn controllers(&self, channel: usize, values: &Values) -> (f32, [f32; 2]) {
        let own = &self.channels[channel];
        let master = if self.is_mpe(values) { &self.channels[0] } else { own };
        (own.wheel.max(master.wheel), [0, 1].map(|level| own.levels[level].or(master.levels[level]).unwrap_or(1.0)))
    }

    fn is_mpe(&self, values: &Values) -> bool {
        self.announced.is_mpe() || values.is_on(keys::MPE)
    }

    pub fn apply(&mut self, event: Event, values: &Values) {
        match event {
            Event::NoteOn { channel, key, velocity, id } => self.begin(channel % 16, key, velocity, id),
            Event::NoteOff(address) => {
                // One key struck twice gets two note-offs; each ends the older note.
                let count = if address.key.is_some() && address.channel.is_some() { 1 } else { MOST_NOTES };
                self.notes.iter_mut().filter(|n| n.down && n.is_at(address)).take(count).for_each(|n| n.down = false);
                self.notes.iter_mut().filter(|n| n.down && n.is_at(address)).for_each(|n| n.doubtful = true);
            }
            Event::Choke(address) => self.remove(|note| note.is_at(address), Change::Choked),
            Event::Expression(address, expression) => {
                for note in self.notes.iter_mut().filter(|note| note.is_at(address)) {
                    match expression {
                        NoteExpression::Tuning(value) => note.tuning = value.clamp(-120.0, 120.0),
                        NoteExpression::Volume(value) => note.volume = value.clamp(0.0, 4.0),
                        NoteExpression::Pan(value) => note.pan = value.clamp(-1.0, 1.0),
                        NoteExpression::Pressure(value) => note.pressure = value,
                        NoteExpression::Brightness(value) => note.brightness = value.max(0.0),
                    }
                }
            }
            Event::Bend { channel, value } => self.channels[usize::from(channel % 16)].bend = value.clamp(-1.0, 1.0),
            Event::Pressure { channel, value } => self.channels[usize::from(channel % 16)].pressure = value,
            Event::Control { channel, number, value } => self.control(channel % 16, number, value, values),
        }
        self.end_unheld(values);
        if !matches!(event, Event::NoteOn { .. } | Event::NoteOff(_)) {
            self.changes.push_back(Change::Expression);
        }
    }

    /// The transport has stopped, so the track will not lift its pedals, nor send a note-off that it owes.
    pub fn stop(&mut self, values: &Values) {
        self.channels.iter_mut().for_each(|channel| (channel.pedal, channel.sostenuto) = (false, false));
        self.notes.iter_mut().for_each(|note| (note.down, note.caught) = (note.down && !note.doubtful, false));
        self.end_unheld(values);
    }

    /// Ends all sound, and lets go of everything.
    pub fn panic(&mut self) {
        self.silence();
        self.reset();
    }

    fn silence(&mut self) {
        self.remove(|_| true, Change::Choked);
        self.changes.push_back(Change::Silence);
    }

    fn end_unheld(&mut self, values: &Values) {
        let master_pedal = self.is_mpe(values) && self.channels[0].pedal;
        let pedals = self.channels.each_ref().map(|channel| channel.pedal || master_pedal);
        self.remove(|note| !note.down && !note.caught && !pedals[usize::from(note.channel)], Change::Ended);
    }

    fn begin(&mut self, channel: u8, key: u8, velocity: f32, id: Option<i32>) {
        // As on a piano, striking a key again takes over from what a pedal holds of it.
        let is_same_key = |note: &Note| (note.channel, note.key) == (channel, key);
        let caught = self.notes.iter().any(|note| note.caught && is_same_key(note));
        self.remove(|note| !note.down && is_same_key(note), Change::Ended);
        if self.notes.len() == MOST_NOTES {
            self.changes.push_back(Change::Ended(self.notes.remove(0)));
        }
        self.begun += 1;
        let (tag, velocity) = (Tag(self.begun), velocity.clamp(0.0, 1.0));
        let note = Note {
            tag,
            channel,
            key,
            velocity,
            down: true,
            caught,
            doubtful: false,
            id,
            tuning: 0.0,
            volume: 1.0,
            pan: 0.0,
            pressure: 0.0,
            brightness: 1.0,
        };
        self.notes.push(note);
        self.chord = self.notes.iter().fold(0, |chord, note| chord | 1 << (note.key % 12));
        self.changes.push_back(Change::Began(note));
    }

    fn control(&mut self, channel: u8, number: u8, value: f32, values: &Values) {
        let is_master = channel == 0 && self.is_mpe(values);
        let state = &mut self.channels[usize::from(channel)];
        let was_down = state.sostenuto;
        let data = (value * 127.0).round() as u8;
        match number {
            6 if state.registered == MPE_ZONE.map(Some) && channel == 0 => self.announced.set_zone(data),
            6 if state.registered == BEND_RANGE.map(Some) => {
                self.announced.set_bend_range(channel, data.min(96).into())
            }
            Self::WHEEL => state.wheel = value.clamp(0.0, 1.0),
            7 | 11 => state.levels[usize::from(number == Self::LEVELS[1])] = Some(value.clamp(0.0, 1.0)),
            64 => state.pedal = value > 0.5,
            Self::SOSTENUTO => state.sostenuto = value > 0.5,
            74 => state.brightness = Some(value.max(0.0)),
            98 | 99 => state.registered = [None; 2],
            100 => state.registered[1] = Some(data),
            101 => state.registered[0] = Some(data),
            120 => return self.silence(),
            // The volume belongs to the mix, and is not reset with the other controllers.
            121 => *state = Channel { levels: [state.levels[0], None], ..Channel::default() },
            // Hosts send this when they stop, and no pedal-up after it.
            123..=127 => {
                (state.pedal, state.sostenuto) = (false, false);
                self.notes.iter_mut().filter(|note| note.channel == channel).for_each(|note| note.down = false);
            }
            _ => {}
        }
        if state.sostenuto != was_down {
            let notes = self.notes.iter_mut().filter(|note| is_master || note.channel == channel);
            notes.for_each(|note| note.caught = state.sostenuto && note.down);
        }
    }

    fn remove(&mut self, gone: impl Fn(&Note) -> bool, change: fn(Note) -> Change) {
        self.changes.extend(self.notes.iter().filter(|note| gone(note)).map(|&note| change(note)));
        self.notes.retain(|note| !gone(note));
    }

    /// Lets go of everything but what a controller announced of itself.
    pub fn reset(&mut self) {
        self.notes.clear();
        self.chord = 0;
        self.channels = Default::default();
    }
}
