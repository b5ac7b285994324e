//! What moves in a note of the keyboard by itself: glide, vibrato, the decay to its sustain level, and its filter.

use std::f32::consts::TAU;

use super::Expression;
use super::filter::{Filter, FilterType};
use crate::level::ease;

/// A decay's time is that in which it comes within 1% of its goal: so many time constants.
const TIME_CONSTANTS: f32 = 4.6;
/// How far the softest touch closes the filter, with velocity tracking at its full.
const VELOCITY_OCTAVES: f32 = 5.0;
/// The key at which tracking leaves the corner where it is set.
const MIDDLE_C: f32 = 60.0;

/// The knobs, as every note that sounds follows them. Times are seconds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct NoteControls {
    /// From 0 for as recorded to 1 for fully tuned.
    pub tune: f32,
    /// Semitones.
    pub transpose: f32,
    pub decay: f32,
    /// A gain.
    pub sustain: f32,
    pub filter: FilterControls,
    pub vibrato_hertz: f32,
    /// For each MIDI channel: the vibrato's depth in semitones, and a gain.
    pub channels: [[f32; 2]; 16],
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct FilterControls {
    pub kind: FilterType,
    pub hertz: f32,
    pub resonance: f32,
    /// How far the envelope moves the corner at its peak.
    pub octaves: f32,
    pub attack: f32,
    pub decay: f32,
    /// From 0 to 1.
    pub velocity: f32,
    pub tracking: f32,
}

/// How a voice was played.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct VoiceNote {
    pub key: f32,
    pub velocity: f32,
    pub channel: u8,
    /// It starts so many semitones from its key, and takes so many seconds to reach it.
    pub glide: (f32, f32),
}

pub(super) struct Modulation {
    /// As the keyboard has it.
    pub played: Expression,
    pub filter: Filter,
    note: VoiceNote,
    attack: f32,
    rate: f32,
    /// In seconds.
    age: f32,
    /// What is left of the level's and of the filter's decay, from 1 to 0.
    decays: [f32; 2],
    /// In turns.
    vibrato: f32,
    /// Semitones from the first key: where the glide began, and its goal. Then how far it has come, and its seconds.
    glide: [f32; 2],
    progress: f32,
    glide_seconds: f32,
    /// What the strip and the filter were last told.
    told: (Option<Expression>, Option<(FilterControls, f32)>),
}

impl Modulation {
    /// The decay begins after `attack` seconds.
    pub fn new(note: VoiceNote, played: Expression, attack: f32, rate: f32) -> Self {
        Self {
            played,
            filter: Filter::new(rate),
            note,
            attack,
            rate,
            age: 0.0,
            decays: [1.0; 2],
            vibrato: 0.0,
            glide: [note.glide.0, 0.0],
            progress: 0.0,
            glide_seconds: note.glide.1,
            told: (None, None),
        }
    }

    pub fn is_ringing(&self) -> bool {
        self.filter.is_ringing()
    }

    /// Semitones from the first key.
    fn offset(&self) -> f32 {
        self.glide[1] + (self.glide[0] - self.glide[1]) * (1.0 - ease(self.progress))
    }

    /// The key that it has glided to so far.
    pub fn key(&self) -> f32 {
        self.note.key + self.offset()
    }

    pub fn glide_to(&mut self, key: f32, channel: u8, seconds: f32) {
        (self.glide, self.progress, self.glide_seconds) = ([self.offset(), key - self.note.key], 0.0, seconds);
        self.note.channel = channel;
    }

    /// Moves on by so many samples. Gives the voice's whole expression, if that has changed.
    pub fn advance(&mut self, samples: usize, controls: &NoteControls) -> Option<Expression> {
        let (seconds, filter) = (samples as f32 / self.rate, &controls.filter);
        self.age += seconds;
        self.progress = (self.progress + seconds / self.glide_seconds.max(seconds)).min(1.0);
        self.vibrato = (self.vibrato + seconds * controls.vibrato_hertz).fract();
        for (left, (start, time)) in
            self.decays.iter_mut().zip([(self.attack, controls.decay), (filter.attack, filter.decay)])
        {
            if self.age > start {
                *left = if *left > 1e-5 { *left / (1.0 + TIME_CONSTANTS * seconds / time.max(1e-3)) } else { 0.0 };
            }
        }

        let envelope = (self.age / filter.attack.max(seconds)).min(self.decays[1]);
        let octaves = filter.octaves * envelope
            + filter.velocity * VELOCITY_OCTAVES * (self.note.velocity - 1.0)
            + filter.tracking * (self.key() - MIDDLE_C) / 12.0;
        if self.told.1.replace((*filter, octaves)) != Some((*filter, octaves)) {
            self.filter.aim(filter.kind, filter.hertz * octaves.exp2(), filter.resonance);
        }

        let [depth, volume] = controls.channels[usize::from(self.note.channel % 16)];
        let vibrato = if depth > 0.0 { depth * (TAU * self.vibrato).sin() } else { 0.0 };
        let expression = Expression {
            bend: self.played.bend + controls.transpose + self.offset() + vibrato,
            gain: self.played.gain * volume * (controls.sustain + (1.0 - controls.sustain) * self.decays[0]),
            ..self.played
        };
        (self.told.0.replace(expression) != Some(expression)).then_some(expression)
    }
}
