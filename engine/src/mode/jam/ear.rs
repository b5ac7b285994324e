//! Hears a player in the sidechain, in the same terms as one on the MIDI track.

use std::collections::VecDeque;

use crate::analysis::{Analyser, Descriptor, Frames};
use crate::control::{Clock, Playing};
use crate::level::{db_to_gain, gain_to_db, hertz_to_pitch};
use crate::voice::Mix;

/// Frames: a bar at 30 beats a minute.
const MEMORY: usize = 800;
/// The levels, in dB, that stand for velocities 0 and 1. Anything quieter is nobody playing.
const SOFTEST: f32 = -56.0;
const LOUDEST: f32 = -6.0;
/// An onset's strength exceeds this many dB plus twice its recent mean, and comes so many frames after the last.
const ONSET_MARGIN: f32 = 0.3;
const ONSET_GAP: usize = 6;
/// The share of the way the recent mean moves in a frame.
const SMOOTHING: f32 = 0.05;

#[derive(Clone, Copy)]
struct Heard {
    time: u64,
    amplitude: f32,
    pitch: f32,
    is_onset: bool,
}

pub(super) struct Ear {
    analyser: Analyser,
    /// The latest frames in which somebody played, oldest first.
    heard: VecDeque<Heard>,
    usual_strength: f32,
    since_onset: usize,
    /// Whether the analyser has come to rest on silence.
    pub is_idle: bool,
}

impl Ear {
    pub fn new(rate: f64) -> Self {
        let (analyser, heard) = (Analyser::new(rate as u32), VecDeque::with_capacity(MEMORY));
        Self { analyser, heard, usual_strength: 0.0, since_onset: ONSET_GAP, is_idle: true }
    }

    pub fn reset(&mut self) {
        self.analyser.reset();
        self.heard.clear();
        (self.usual_strength, self.since_onset, self.is_idle) = (0.0, ONSET_GAP, true);
    }

    /// Takes in one tick. True if somebody plays in it.
    pub fn hear(&mut self, input: &Mix, now: u64) -> bool {
        self.is_idle &= input.as_flattened().iter().all(|&sample| sample == 0.0);
        let mut plays = false;
        if self.is_idle {
            return plays;
        }
        self.analyser.push(&input[0], Some(&input[1]), |frame| {
            let (strength, level) = (frame.flux.iter().sum::<f32>(), frame[Descriptor::LOUDNESS]);
            let is_onset = self.since_onset >= ONSET_GAP && strength > ONSET_MARGIN + 2.0 * self.usual_strength;
            self.since_onset = if is_onset { 0 } else { self.since_onset + 1 };
            self.usual_strength += SMOOTHING * (strength - self.usual_strength);
            self.is_idle = level < 2.0 * SOFTEST;
            if level > SOFTEST && level.is_finite() {
                // Chords and noises have no pitch, but their centroid lies about two octaves above what is heard.
                let height = hertz_to_pitch(frame[Descriptor::CENTROID].max(1.0)) - 24.0;
                let pitch =
                    if frame[Descriptor::PERIODICITY] >= Frames::VOICED { frame[Descriptor::PITCH] } else { height };
                if self.heard.len() == MEMORY {
                    self.heard.pop_front();
                }
                self.heard.push_back(Heard { time: now, amplitude: db_to_gain(level), pitch, is_onset });
                plays = true;
            }
        });
        plays
    }

    /// Over the last so many seconds. None if nobody played in them.
    pub fn measure(&self, seconds: f32, clock: &Clock) -> Option<Playing> {
        let recent = || self.heard.iter().rev().take_while(|heard| clock.now - heard.time < clock.samples(seconds));
        let sum = |term: fn(&Heard) -> f32| recent().map(term).sum::<f32>();
        let weight = sum(|heard| heard.amplitude);
        (weight > 0.0).then(|| Playing {
            // Loud frames count for more, so that short notes are not taken for soft ones.
            energy: (gain_to_db(sum(|heard| heard.amplitude.powi(2)) / weight) - SOFTEST) / (LOUDEST - SOFTEST),
            density: recent().filter(|heard| heard.is_onset).count() as f32 / seconds,
            pitch: sum(|heard| heard.amplitude * heard.pitch) / weight,
        })
    }
}
