//! Listens to the sidechain: its frames, its attacks, and whether it is one note or a chord.
//!
//! Methods with large buffers are never inlined, which keeps those off the stack while a search runs.

use super::attacks::{Attacks, STEP};
use super::chord::{self, Chord};
use super::offset::Offset;
use crate::analysis::frame::{Glimpser, LatestPartials, RATE};
use crate::analysis::{Analyser, Descriptor, Frame, Frames};
use crate::level::{db_to_gain, gain_to_db};
use crate::voice::{Mix, TICK};

/// After this many samples of digital silence nothing is left to hear, and the ear rests.
const REST: u64 = RATE as u64 / 2;
/// Attacks closer than this are one, unless the later is this many times over the bar and clearly the real one.
const SAME_ATTACK: u64 = 40 * STEP as u64;
const OVERRULING: f32 = 8.0;
/// A softer onset needs this much flux, and this many times the recent mean.
const SOFT_ONSET: (f32, f32) = (0.6, 2.0);
/// The input is one note from the first periodicity up, and stays one down to the second.
const SOLO: [f32; 2] = [0.88, 0.75];
/// Below this pitch it may be a kick drum that rings.
pub(super) const HIGHEST_KICK: f32 = 46.0;
/// It must fail for this many frames to stop being one, since it fails between any two notes.
const BETWEEN_NOTES: u32 = 6;
/// An open gate closes this many dB lower.
const GATE_HYSTERESIS: f32 = 4.0;
/// Input that is flat for the first of these spans is an offset. So is an attack that is flat for the second, which
/// is longer than the top of a square wave or a clipped kick.
const FLAT: [u64; 2] = [50 * STEP as u64, 14 * STEP as u64];
/// A step rings for this long after it has been through a converter.
const STEP_RINGS: u64 = 3 * STEP as u64;

/// An attack that has been heard and not yet answered. Times count samples at the analysis rate.
#[derive(Clone, Copy)]
struct Attack {
    at: u64,
    strength: f32,
}

/// What is known of an attack when it must be answered.
pub(super) struct Strike {
    /// When it should sound, on the instrument's clock.
    pub at: u64,
    pub frame: Frame,
    /// Its level in dB over so many seconds.
    pub level: f32,
    pub seconds: f32,
    pub sharp: bool,
}

pub(super) struct Ear {
    analyser: Analyser,
    glimpser: Glimpser,
    latest: LatestPartials,
    attacks: Attacks,
    /// Samples of the instrument's clock for each at the analysis rate.
    ratio: f64,
    /// Where on that clock listening began; none while resting.
    origin: Option<u64>,
    stepped: u64,
    last_sound: u64,
    pending: Option<Attack>,
    last_attack: Option<Attack>,
    /// Where the song last started or jumped, and the power of the gate.
    located: u64,
    gate: f32,
    pub offset: Offset,
    usual_flux: f32,
    unsure: u32,
    /// How many samples after it comes in a sound is answered. Every time that the ear tells is that of the answer.
    pub latency: u64,
    pub frame: Frame,
    pub open: bool,
    /// The one note that it hears, which is kept through the moment between two notes.
    pub solo: Option<f32>,
    pub chord: Chord,
}

impl Ear {
    pub fn new(rate: f64) -> Self {
        Self {
            analyser: Analyser::new(rate.round() as u32),
            glimpser: Glimpser::new(),
            latest: LatestPartials::new(),
            attacks: Attacks::default(),
            ratio: rate.round() / f64::from(RATE),
            origin: None,
            stepped: 0,
            last_sound: 0,
            pending: None,
            last_attack: None,
            located: 0,
            gate: 0.0,
            offset: Offset::default(),
            usual_flux: 0.0,
            unsure: 0,
            latency: 0,
            frame: Frame::default(),
            open: false,
            solo: None,
            chord: Chord::default(),
        }
    }

    pub fn locate(&mut self, now: u64) {
        self.rest();
        self.located = now;
    }

    fn rest(&mut self) {
        self.offset = Offset::default();
        self.forget();
    }

    fn forget(&mut self) {
        (self.origin, self.pending, self.open, self.solo) = (None, None, false, None);
        self.chord = Chord::default();
    }

    pub fn is_resting(&self) -> bool {
        self.origin.is_none()
    }

    fn wake(&mut self, origin: u64) {
        self.forget();
        self.analyser.reset();
        (self.origin, self.attacks, self.last_attack) = (Some(origin), Attacks::default(), None);
        (self.stepped, self.last_sound, self.usual_flux, self.unsure) = (0, 0, 0.0, 0);
    }

    /// Hears the tick that ended at `now`. True if there is a new frame.
    #[inline(never)]
    pub fn hear(&mut self, input: &Mix, now: u64, gate: f32, chords: bool) -> bool {
        let sounds = input.as_flattened().iter().any(|&sample| sample != 0.0);
        match self.origin {
            None if sounds => self.wake(now - TICK as u64),
            None => return false,
            Some(_) if !sounds && self.analyser.heard() > self.last_sound + REST => {
                self.rest();
                return false;
            }
            Some(_) => {}
        }
        self.gate = db_to_gain(gate).powi(2);
        self.offset.hear(input, self.gate);
        if self.offset.settle(self.samples(FLAT[0]), self.gate) {
            self.wake(now - TICK as u64);
        }
        let (input, mut fresh) = (self.offset.remove(input), None);
        self.analyser.push(&input[0], Some(&input[1]), |frame| fresh = Some(*frame));
        if sounds {
            self.last_sound = self.analyser.heard();
        }
        let drums = self.chord.is_drums() || self.solo.is_some_and(|solo| solo < HIGHEST_KICK);
        while let unheard @ STEP.. = (self.analyser.heard() - self.stepped) as usize {
            let strength = self.attacks.step(&self.analyser.latest(unheard)[..STEP], self.gate, drums);
            if strength > 1.0 {
                let at = self.stepped + foot(&self.analyser.latest(unheard)[..STEP]);
                self.notice(Attack { at, strength });
            }
            self.stepped += STEP as u64;
        }
        let Some(frame) = fresh else { return false };
        self.frame = frame;
        self.open = frame[Descriptor::LOUDNESS] > gate - if self.open { GATE_HYSTERESIS } else { 0.0 };
        self.listen_for_soft_onset();
        self.listen_for_notes(chords);
        true
    }

    fn notice(&mut self, attack: Attack) {
        const RISING: u64 = 5 * STEP as u64;
        match &mut self.last_attack {
            Some(last) if attack.at < last.at + RISING => last.strength = last.strength.max(attack.strength),
            Some(last) if attack.at < last.at + SAME_ATTACK && attack.strength < OVERRULING.max(last.strength) => {}
            _ => (self.pending, self.last_attack) = (Some(attack), Some(attack)),
        }
    }

    /// A hit under a ringing cymbal shows only in the spectrum. In a solo line the pitch and level tell all.
    fn listen_for_soft_onset(&mut self) {
        const LATEST_STEPS: usize = 18;
        let flux: f32 = self.frame.flux.iter().sum();
        // Flux compares with the frame before last, so an attack goes on showing in it for this long.
        const SHOWS_SECONDS: f32 = 0.05;
        let is_new = self.open && self.solo.is_none() && self.settled(SHOWS_SECONDS);
        if is_new && flux > SOFT_ONSET.0 + SOFT_ONSET.1 * self.usual_flux {
            let at = self.stepped.saturating_sub(((self.attacks.steepest(LATEST_STEPS) + 1) * STEP) as u64);
            self.notice(Attack { at, strength: 0.0 });
        }
        self.usual_flux += 0.03 * (flux.min(1.0) - self.usual_flux);
    }

    fn listen_for_notes(&mut self, chords: bool) {
        let (pitch, periodicity) = (self.frame[Descriptor::PITCH], self.frame[Descriptor::PERIODICITY]);
        let partials = self.analyser.partials();
        let least = if chords { SOLO[usize::from(self.solo.is_some())] } else { SOLO[1] };
        let is_note = self.open && periodicity > least && !(chords && chord::is_root_of_chord(partials, pitch));
        // The pitch finder slips by octaves for a frame or two, so a leap must last before it is believed.
        let leaps = self.solo.is_some_and(|solo| (pitch - solo).abs() > 11.0) && self.unsure < 2;
        if is_note && !leaps && self.settled(0.01) {
            (self.solo, self.unsure) = (Some(pitch), 0);
        } else {
            self.unsure += 1;
            self.solo = self.solo.filter(|_| self.unsure < BETWEEN_NOTES);
        }
        if self.analyser.has_new_partials() {
            self.chord.update(partials, self.frame[Descriptor::ENERGY]);
        }
        if chords && self.open {
            self.latest.measure(self.analyser.tonal());
            self.chord.hear(&self.latest.partials, self.frame[Descriptor::ENERGY]);
        }
    }

    fn samples(&self, heard: u64) -> u64 {
        (heard as f64 * self.ratio).round() as u64
    }

    fn clock(&self, heard: u64) -> u64 {
        self.origin.unwrap_or(0) + self.latency + self.samples(heard)
    }

    /// Whether the attack is only a step in the offset. Where one is likely, less need be heard of it.
    fn is_step(&mut self, attack: Attack) -> bool {
        let is_first = self.clock(attack.at) < self.located + self.latency + self.samples(STEP_RINGS);
        let since = (self.analyser.heard() - attack.at).saturating_sub(STEP_RINGS).max(STEP as u64);
        let flat = if is_first || self.offset.is_gone(self.gate) { since } else { FLAT[1] };
        self.offset.settle(self.samples(flat), self.gate)
    }

    fn centre(&self) -> u64 {
        let hop = (Frames::HOP * f64::from(RATE)) as u64;
        (self.analyser.heard() / hop).saturating_sub(Analyser::DELAY as u64) * hop
    }

    /// When the latest frame's centre should sound.
    pub fn frame_time(&self) -> u64 {
        self.clock(self.centre())
    }

    /// When the last sample that it has heard should sound.
    pub fn until(&self) -> u64 {
        self.clock(self.analyser.heard())
    }

    pub fn has_new_pitch(&self) -> bool {
        self.analyser.has_new_pitch()
    }

    /// The pitch and periodicity of other sound, found as the input's are.
    pub fn pitch_of(&mut self, other: &[f32]) -> (f32, f32) {
        self.glimpser.pitch(other)
    }

    /// Whether the latest frame is centred this many seconds past any attack, and so describes one sound.
    pub fn settled(&self, seconds: f32) -> bool {
        self.last_attack.is_none_or(|attack| self.centre() >= attack.at + (seconds * RATE as f32) as u64)
    }

    /// The attack that lies before this sample of the instrument's clock, once. The last tick heard ended at `now`.
    #[inline(never)]
    pub fn strike_before(&mut self, sample: u64, now: u64) -> Option<Strike> {
        let attack = self.pending.filter(|attack| self.clock(attack.at) < sample)?;
        if self.is_step(attack) {
            self.wake(now);
            return None;
        }
        (self.pending, self.solo) = (None, None);
        let heard = self.analyser.latest(((self.analyser.heard() - attack.at) as usize).clamp(1, Glimpser::OPENING));
        Some(Strike {
            at: self.clock(attack.at),
            frame: self.glimpser.first_frame(heard),
            level: level(heard) + self.analyser.mixing_loss(),
            seconds: heard.len() as f32 / RATE as f32,
            sharp: self.last_attack.is_some_and(|attack| attack.strength > 2.0),
        })
    }
}

fn level(samples: &[f32]) -> f32 {
    gain_to_db((samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len() as f32).sqrt())
}

/// The first of these samples that belongs to the attack in them.
fn foot(samples: &[f32]) -> u64 {
    let peak = samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
    samples.iter().position(|sample| sample.abs() > 0.2 * peak).unwrap_or(0) as u64
}
