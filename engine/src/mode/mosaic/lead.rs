//! The layer that answers each attack and then carries the sound as a whole.

use super::ear::{Ear, HIGHEST_KICK, Strike};
use super::layer::{Entry, Goal, Layer};
use super::rules::{Body, MFCCS, Rules};
use super::seat::{LAST_SECONDS, Seat};
use crate::analysis::Descriptor;
use crate::analysis::frame::Glimpser;
use crate::control::params;
use crate::mode::Stage;

/// No unit is given up for a change of timbre before this age.
const YOUNG_SECONDS: f32 = 0.08;
/// Among drums with some notes, and among drums alone, a sound this young is a hit, which keeps its unit.
const HIT_SECONDS: [f32; 2] = [0.15, 0.4];
/// The distance in MFCC that the input moves before another unit is picked, with no autonomy.
const DRIFT: f32 = 6.0;
/// A move of this many semitones from the note so far is a new note, which began about this long ago.
const STEP: f32 = 0.75;
const STEP_SECONDS: f32 = 0.025;
/// Input this many dB below its last peak is a tail, which needs no new unit. The peak falls this much a frame.
const TAIL_DB: f32 = 6.0;
const PEAK_FALL_DB: f32 = 0.1;
/// The share of the way that smoothed measures move with each frame.
const SMOOTHING: f32 = 0.3;
/// With this share of the power, it carries the sound alone.
const ALONE: f32 = 0.7;
/// A pitch is believed from this periodicity up.
const PERIODIC: f32 = 0.75;
/// A tail is held for this long at most, before the input is taken to be a sound in its own right.
const LONGEST_HOLD_SECONDS: f32 = 1.5;

pub(super) struct Lead {
    pub seat: Seat,
    /// Semitones by which calibration moves every pitch.
    pub octaves: f32,
    /// The input's timbre when the unit was chosen, if not for an attack, and smoothed up to now.
    chosen_for: Option<[f32; MFCCS]>,
    timbre: [f32; MFCCS],
    /// The input's loudest level of late, and the sample on which its present sound began to be heard.
    peak: f32,
    began: Option<u64>,
    /// The sample on which it answered the last attack.
    pub struck: Option<u64>,
    /// Room for the layer's latest sound, which is too large for an audio thread's stack.
    heard: Box<[f32]>,
}

impl Lead {
    pub fn new() -> Self {
        let (chosen_for, timbre, began, struck) = Default::default();
        Self {
            seat: Seat::new(),
            octaves: 0.0,
            chosen_for,
            timbre,
            peak: f32::MIN,
            began,
            struck,
            heard: vec![0.0; Glimpser::SPAN].into(),
        }
    }

    pub fn stop(&mut self, stage: &mut Stage) {
        self.seat.leave(stage);
        (self.chosen_for, self.peak, self.began, self.octaves) = (None, f32::MIN, None, 0.0);
    }

    /// How many dB the input is below its last peak.
    pub fn fallen(&self, ear: &Ear) -> f32 {
        self.peak - ear.frame[Descriptor::LOUDNESS]
    }

    /// Answers an attack with a unit that starts at `time`.
    pub fn strike(&mut self, stage: &mut Stage, ear: &Ear, rules: &mut Rules, strike: &Strike, time: u64) {
        (self.chosen_for, self.peak, self.began, self.struck) = (None, strike.level, Some(time), Some(time));
        self.octaves = rules.octaves(&stage.values);
        let pitched = strike.frame[Descriptor::PERIODICITY] > PERIODIC && rules.plays_notes(&stage.values);
        let pitch = pitched.then_some(strike.frame[Descriptor::PITCH] + self.octaves);
        let shared = rules.for_any_strike(stage.query(time, 0), &stage.values);
        let mut query = shared.clone();
        rules.for_strike(&mut query, &stage.values, strike, pitch, &ear.chord);
        let (goal, entry) = (
            Goal { pitch, level: strike.level, pure: false, drums: ear.chord.is_drums() },
            Entry::Attack(strike.seconds),
        );
        if let Some(landmarks) = &rules.landmarks {
            let next = stage.picker.history().recent().next().and_then(|last| stage.corpus().successor(last));
            landmarks.pick(stage, &shared, &query, next).inspect(|pick| self.seat.start(stage, pick, goal, entry));
        } else {
            self.seat.order(stage, query, goal, entry);
        }
        self.seat.note = None;
    }

    /// Bends the layer to the input's pitch.
    #[inline(never)]
    pub fn tune(&mut self, stage: &Stage, ear: &mut Ear) {
        let Some(solo) = ear.solo.filter(|_| ear.has_new_pitch() && !self.seat.is_waiting()) else { return };
        let Some(layer) = self.seat.layer.as_mut().filter(|layer| !layer.is_held()) else { return };
        layer.listen(stage, ear.until(), &mut self.heard);
        let (pitch, periodicity) = ear.pitch_of(&self.heard);
        layer.tune(stage, Some(solo + self.octaves), (periodicity > PERIODIC).then_some(pitch));
    }

    /// Follows the ear's latest frame with this `share` of its power.
    pub fn follow(&mut self, stage: &mut Stage, ear: &Ear, rules: &mut Rules, share: f32) {
        let frame = &ear.frame;
        self.peak = frame[Descriptor::LOUDNESS].max(self.peak - PEAK_FALL_DB);
        let tail = self.fallen(ear) > TAIL_DB;
        let hit = HIT_SECONDS[usize::from(ear.chord.is_drums())];
        let is_struck = self.began.is_some_and(|began| stage.tick_start < began + stage.clock.samples(hit));
        // A drum's tail may ring, and so may a kick, but neither is a note.
        let is_note = |&pitch: &f32| ear.chord.is_tonal() || !(tail || pitch < HIGHEST_KICK);
        let solo = ear.solo.filter(|pitch| rules.plays_notes(&stage.values) && is_note(pitch));
        let goal = Goal {
            pitch: solo.map(|pitch| pitch + self.octaves),
            level: frame[Descriptor::LOUDNESS] + 10.0 * share.log10(),
            pure: false,
            drums: ear.chord.is_drums() && solo.is_none(),
        };
        let smoothing = if self.chosen_for.is_some() { SMOOTHING } else { 1.0 };
        (0..).zip(&mut self.timbre).for_each(|(i, value)| *value += smoothing * (frame[Descriptor::mfcc(i)] - *value));
        if self.seat.is_waiting() {
            return;
        }
        self.seat.layer.iter_mut().for_each(|layer| layer.level(stage, goal, ear.frame_time()));
        let new_note = self.hears_new_note(stage, goal.pitch, tail);
        if (tail || is_struck) && goal.pitch.is_none() && !ear.chord.is_tonal() && self.rings_on(stage) {
            return;
        }
        let is_stale = |layer: &Layer| layer.is_held() && !layer.is_younger(stage, LONGEST_HOLD_SECONDS);
        let is_over = self.seat.is_spent(stage) || self.seat.layer.as_ref().is_some_and(is_stale);
        if new_note || is_over || !tail && (ear.chord.is_tonal() || !is_struck) && self.has_drifted(stage) {
            let mut query = Seat::query(stage, 0);
            let age = query.time.saturating_sub(self.beginning(stage, ear, new_note)) as f32 / stage.clock.rate as f32;
            rules.for_body(
                &mut query,
                &stage.values,
                frame,
                Body { pitch: goal.pitch, age, tail, alone: share > ALONE },
            );
            self.timbre = std::array::from_fn(|i| frame[Descriptor::mfcc(i)]);
            self.chosen_for = Some(self.timbre);
            self.seat.order(stage, query, goal, Entry::Body(age));
        }
    }

    /// Keeps the unit through a hit and its tail, in which another would be heard as another hit. False if it cannot.
    fn rings_on(&mut self, stage: &mut Stage) -> bool {
        let Some(layer) = &mut self.seat.layer else { return false };
        if layer.ends_by(stage.tick_start + stage.clock.samples(LAST_SECONDS)) {
            layer.hold(stage);
        }
        layer.is_younger(stage, LONGEST_HOLD_SECONDS)
    }

    /// When the input's present sound began. A note that is first heard just after an attack began with it.
    fn beginning(&mut self, stage: &Stage, ear: &Ear, new_note: bool) -> u64 {
        let just_now = ear.frame_time().saturating_sub(stage.clock.samples(STEP_SECONDS));
        let stands = |&began: &u64| !new_note || just_now < began + stage.clock.samples(YOUNG_SECONDS);
        *self.began.insert(self.began.filter(stands).unwrap_or(just_now))
    }

    fn hears_new_note(&mut self, stage: &Stage, pitch: Option<f32>, tail: bool) -> bool {
        /// How fast the note so far follows a glide: too slowly to follow vibrato.
        const GLIDE: f32 = 0.08;
        let Some(pitch) = pitch else { return self.seat.note.is_some() && !tail };
        let note = self.seat.note.unwrap_or(pitch);
        self.seat.note = Some(note + GLIDE * (pitch - note));
        (pitch - note).abs() > STEP || !self.seat.layer.as_ref().is_some_and(|layer| layer.reaches(stage, pitch))
    }

    fn has_drifted(&mut self, stage: &Stage) -> bool {
        if self.seat.layer.as_ref().is_some_and(|layer| layer.is_younger(stage, YOUNG_SECONDS)) {
            return false;
        }
        let then = self.chosen_for.get_or_insert(self.timbre);
        let drift = then.iter().zip(self.timbre).map(|(then, now)| (now - then).powi(2)).sum::<f32>().sqrt();
        drift > DRIFT * (1.0 + 4.0 * stage.values.get(params::AUTONOMY))
    }
}
