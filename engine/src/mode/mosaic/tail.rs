//! Keeps a hit sounding past its unit's end, as a cloud of grains from its tail. A loop that short would buzz.

use std::ops::Range;
use std::sync::Arc;

use super::source::{hann_power, level};
use crate::chance::Chance;
use crate::decode::Audio;
use crate::level::db_to_gain;
use crate::mode::Stage;
use crate::voice::{Expression, Grain, Tag};

/// The share of a unit that is its tail, and the least and the most of that in seconds. It never takes in the attack.
const SHARE: f32 = 0.35;
const SECONDS: [f32; 2] = [0.06, 0.3];
const ATTACK_SECONDS: f32 = 0.025;
/// Grains are as long as the tail has room for, within these bounds.
const GRAIN_SECONDS: [f32; 2] = [0.008, 0.04];
/// So many grains sound at once, and have together this many times the power of what they are cut from.
const OVERLAP: f32 = 4.0;
const POWER: f32 = OVERLAP * 3.0 / 8.0;
/// Each grain is detuned by up to this many semitones, so that no two line up.
const DETUNE: f32 = 0.7;
const MAX_LIFT_DB: f32 = 12.0;

pub(super) struct Tail {
    frames: Range<usize>,
    /// How many of them a grain takes, and how long that lasts. The cloud takes about as long to build up.
    grain_frames: usize,
    pub grain_seconds: f32,
    transpose: f32,
    /// In dB. Every grain is brought to it.
    pub level: f32,
    /// The sample on which the next grain starts.
    next: u64,
    chance: Chance,
}

impl Tail {
    /// For a unit that is played at this `speed`, in frames a second.
    pub fn new(audio: &Audio, unit: &Range<usize>, speed: f32, transpose: f32, start: u64) -> Self {
        let frames_in = |seconds: f32| (seconds * audio.rate() as f32) as usize;
        let wanted = ((SHARE * unit.len() as f32) as usize).clamp(frames_in(SECONDS[0]), frames_in(SECONDS[1]));
        let room = unit.len() - frames_in(ATTACK_SECONDS).min(unit.len() / 2);
        let frames = unit.end - wanted.min(room)..unit.end;
        let grain_seconds = (0.8 * frames.len() as f32 / speed).clamp(GRAIN_SECONDS[0], GRAIN_SECONDS[1]);
        Self {
            grain_frames: ((grain_seconds * speed) as usize).min(frames.len()),
            grain_seconds,
            transpose,
            level: level(audio, frames.clone(), |_| 1.0),
            frames,
            next: start,
            chance: Chance::new(start),
        }
    }

    /// Starts the grains that are due in this tick.
    pub fn tick(&mut self, stage: &mut Stage, audio: &Arc<Audio>, tag: Tag, expression: Expression) {
        self.next = self.next.max(stage.tick_start);
        while self.next < stage.tick_end() {
            let first = self.frames.start + self.chance.below(self.frames.len() - self.grain_frames + 1);
            let (middle, end) = (first + self.grain_frames / 2, first + self.grain_frames);
            let lift = (self.level - level(audio, first..end, hann_power)).min(MAX_LIFT_DB);
            // The fade-out reads on past a grain's frames, in the direction of play.
            let reverse = self.chance.uniform() < 0.5;
            stage.voices.start(Grain {
                transpose: self.transpose + DETUNE * self.chance.bipolar(),
                gain: db_to_gain(lift) / POWER.sqrt(),
                fade_in: self.grain_seconds / 2.0,
                fade_out: self.grain_seconds / 2.0,
                reverse,
                tag,
                expression,
                ..Grain::new(audio.clone(), if reverse { middle..end } else { first..middle }, self.next)
            });
            self.next += stage.clock.samples(self.grain_seconds / OVERLAP).max(1);
        }
    }
}
