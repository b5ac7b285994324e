//! What Mosaic asks of a unit.

use std::sync::Arc;

use super::calibration::Calibration;
use super::chord::{Chord, pitch_class};
use super::ear::Strike;
use super::landmarks::Landmarks;
use super::source::before_second_attack;
use crate::analysis::{Characteristic, Descriptor, Frame};
use crate::control::params::mosaic;
use crate::control::{Param, Values};
use crate::mode::Setup;
use crate::select::{Power, Query, Rule, RuleId, RuleKind};

/// The coefficients that are compared. Higher ones mostly tell the pitch again.
pub(super) const MFCCS: usize = 8;
/// The differences that cost 1 at the usual weight.
const MFCC_SPAN: f32 = 32.5;
const SHARPNESS_SPAN: f32 = 3.25;
const LOUDNESS_SPAN: f32 = 121.0;
const PITCH_SPAN: f32 = 16.0;
const CHROMA_SPAN: f32 = 1.5;
const ATTACK_SPAN: f32 = 0.3;
/// What leaving the source's own order costs at full autonomy.
const RUN_WEIGHT: f32 = 0.3;
/// A settled sound's timbre is known better than an attack's, and counts this many times more.
const BODY_WEIGHT: f32 = 2.5;
/// For a note of a chord: how much of its usual weight timbre has, and the weight of having one pitch class alone.
const NOTE_TIMBRE: f32 = 0.07;
const NOTE_PURITY: f32 = 15.0;
/// A repeat within `no_repeat` costs only this: the wrong drum would be worse.
const REPEAT_COST: f32 = 0.01;

/// Classes of unit.
const UNPITCHED: u8 = 0;
const NOTE: u8 = 1;
/// Over too soon to sustain anything.
const BLIP: u8 = 2;
const SHORTEST_SECONDS: f32 = 0.12;
/// Over before the input has been heard again, so that a hit which rings would have a hole in it. It costs this much.
const CLICK: u8 = 3;
const CLICK_SECONDS: f32 = 0.07;
const CLICK_COST: f32 = 0.1;

/// The sound that the lead must carry on.
pub(super) struct Body {
    pub pitch: Option<f32>,
    /// Seconds since it began.
    pub age: f32,
    /// Whether it is dying away, and whether no chord is layered on it.
    pub tail: bool,
    pub alone: bool,
}

/// A descriptor of the input that units are matched on.
struct Match {
    descriptor: Descriptor,
    /// What the unit has for it.
    column: Descriptor,
    rule: RuleId,
    weight: Param,
    calibration: Calibration,
}

pub(super) struct Rules {
    /// For the start of a unit, for its body and for its tail.
    first: Vec<Match>,
    mean: Vec<Match>,
    last: Vec<Match>,
    pitch: RuleId,
    register: Calibration,
    periodicity: RuleId,
    chroma: [RuleId; 12],
    attack_time: RuleId,
    run: RuleId,
    /// One bit for each class that has units to play.
    classes: u64,
    /// For the percussive response.
    pub landmarks: Option<Arc<Landmarks>>,
}

fn distance(setup: &mut Setup, descriptor: Descriptor, span: f32) -> RuleId {
    let rule = Rule { span: Some(span), ..Rule::distance(descriptor, 1.0) };
    setup.rule(setup.name(descriptor).as_str(), rule)
}

fn matches(setup: &mut Setup, characteristic: Characteristic) -> Vec<Match> {
    let timbre = (0..MFCCS).map(|i| (Descriptor::mfcc(i), MFCC_SPAN)).chain([(Descriptor::SHARPNESS, SHARPNESS_SPAN)]);
    let timbre = timbre.map(|(descriptor, span)| (descriptor, span, mosaic::TIMBRE_WEIGHT));
    let add = |(descriptor, span, weight): (Descriptor, f32, Param)| {
        let column = descriptor.with(characteristic);
        let calibration = Calibration::new(setup.corpus, column);
        Match { descriptor, column, rule: distance(setup, column, span), weight, calibration }
    };
    timbre.chain([(Descriptor::LOUDNESS, LOUDNESS_SPAN, mosaic::LOUDNESS_WEIGHT)]).map(add).collect()
}

/// A weight knob's middle is 1.
fn weight(values: &Values, param: Param) -> f32 {
    (2.0 * values.get(param)).powi(3)
}

impl Rules {
    pub fn new(setup: &mut Setup) -> Self {
        let corpus = setup.corpus;
        let class = |unit| {
            let is_note = corpus.pitch(unit).is_some();
            let frames = if is_note { corpus.unit(unit).frames.clone() } else { before_second_attack(corpus, unit) };
            match frames.len() as f32 / corpus.file_of(unit).audio.rate() as f32 {
                ..CLICK_SECONDS => CLICK,
                ..SHORTEST_SECONDS => BLIP,
                _ if is_note => NOTE,
                _ => UNPITCHED,
            }
        };
        setup.classes = corpus.ids().map(class).collect();
        let pitch = Rule { span: Some(PITCH_SPAN), missing: 0.5, ..Rule::distance(Descriptor::PITCH, 1.0) };
        Self {
            first: matches(setup, Characteristic::First),
            mean: matches(setup, Characteristic::Mean),
            last: matches(setup, Characteristic::Last),
            pitch: setup.rule("pitch", pitch),
            register: Calibration::new(corpus, Descriptor::PITCH),
            periodicity: distance(setup, Descriptor::PERIODICITY, 1.95),
            chroma: std::array::from_fn(|class| distance(setup, Descriptor::chroma(class), CHROMA_SPAN)),
            attack_time: distance(setup, Descriptor::ATTACK_TIME, ATTACK_SPAN),
            run: setup.rule("run", Rule { power: Power::Linear, ..Rule::new(RuleKind::Consecutivity, RUN_WEIGHT) }),
            classes: corpus.playable().fold(0, |classes, unit| classes | 1 << setup.classes[unit.index()]),
            landmarks: None,
        }
    }

    fn calibrations(&mut self) -> impl Iterator<Item = &mut Calibration> {
        self.first
            .iter_mut()
            .chain(&mut self.mean)
            .chain(&mut self.last)
            .map(|each| &mut each.calibration)
            .chain([&mut self.register])
    }

    pub fn forget(&mut self) {
        self.calibrations().for_each(Calibration::forget);
    }

    pub fn inherit(&mut self, old: &mut Self) {
        self.calibrations().zip(old.calibrations()).for_each(|(new, old)| new.inherit(old));
    }

    /// Whether the corpus can play a tune, and whether that is wanted.
    pub fn plays_notes(&self, values: &Values) -> bool {
        self.classes >> NOTE & 1 == 1 && values.get(mosaic::PITCH_WEIGHT) + values.get(mosaic::PITCH_CORRECTION) > 0.0
    }

    /// The semitones, in whole octaves, by which calibration moves the input toward the corpus.
    pub fn octaves(&self, values: &Values) -> f32 {
        12.0 * (values.get(mosaic::CALIBRATION) * self.register.offset() / 12.0).round()
    }

    /// Switches off every rule, for the callers to switch on theirs.
    fn clear(&self, query: &mut Query) {
        let matches = self.first.iter().chain(&self.mean).chain(&self.last).map(|each| each.rule);
        let others = [self.pitch, self.periodicity, self.attack_time].into_iter().chain(self.chroma);
        matches.chain(others).for_each(|rule| query.weigh(rule, 0.0));
        query.weigh(self.run, RUN_WEIGHT * (0.25 + 4.0 * query.autonomy * query.autonomy));
        query.repeat_cost = REPEAT_COST;
    }

    /// The rules that tell one attack from another, and their descriptors.
    pub fn of_strike(&self) -> impl Iterator<Item = (RuleId, Descriptor)> {
        self.first.iter().map(|each| (each.rule, each.column)).chain([(self.periodicity, Descriptor::PERIODICITY)])
    }

    /// What the queries for all attacks share.
    pub fn for_any_strike(&self, mut query: Query, values: &Values) -> Query {
        self.clear(&mut query);
        self.first.iter().for_each(|each| query.weigh(each.rule, weight(values, each.weight)));
        query.weigh(self.periodicity, 0.5 * weight(values, mosaic::TIMBRE_WEIGHT));
        query
    }

    /// Aims such a query at this attack.
    pub fn for_strike(
        &mut self,
        query: &mut Query,
        values: &Values,
        strike: &Strike,
        pitch: Option<f32>,
        chord: &Chord,
    ) {
        let mut frame = strike.frame;
        // A unit's first frame has silence under part of its window.
        frame[Descriptor::LOUDNESS] = strike.level - 1.5;
        self.first.iter_mut().for_each(|each| each.calibration.hear(frame[each.descriptor]));
        aim_all(&self.first, query, values, &frame);
        if let Some(pitch) = pitch {
            aim(query, self.pitch, pitch, weight(values, mosaic::PITCH_WEIGHT));
        }
        // Too little has been heard to tell a low note from a drum, so it is taken to be like what came before.
        let periodicity = if pitch.is_some() { 1.0 } else { 0.4 + 0.6 * chord.tonality() };
        query.aim(self.periodicity, periodicity);
        if chord.is_drums() && self.classes != 1 << CLICK {
            (query.classes, query.class_cost) = (!(1 << CLICK), CLICK_COST);
        }
        if strike.sharp {
            aim(query, self.attack_time, 0.0, 1.0);
        }
    }

    /// For the unit that carries the sound as a whole.
    pub fn for_body(&mut self, query: &mut Query, values: &Values, frame: &Frame, body: Body) {
        // Chroma has a long window, in which a young note is still the one before.
        const CHROMA_SECONDS: f32 = 0.1;
        self.clear(query);
        let matches = if body.tail && body.pitch.is_none() { &mut self.last } else { &mut self.mean };
        matches.iter_mut().for_each(|each| each.calibration.hear(frame[each.descriptor]));
        aim_all(matches, query, values, frame);
        matches.iter().for_each(|each| query.dials[each.rule].weight *= BODY_WEIGHT);
        let harmony = weight(values, mosaic::PITCH_WEIGHT);
        aim(query, self.periodicity, frame[Descriptor::PERIODICITY], weight(values, mosaic::TIMBRE_WEIGHT));
        let lasting = self.classes & !(1 << BLIP | 1 << CLICK);
        let fitting = match body.pitch {
            Some(_) => 1 << NOTE,
            None if body.tail || !body.alone => 1 << UNPITCHED,
            None => lasting,
        };
        query.classes = [fitting & lasting, lasting].into_iter().find(|&classes| classes != 0).unwrap_or(u64::MAX);
        query.no_repeat = 0.0;
        if let Some(pitch) = body.pitch {
            self.register.hear(pitch - self.octaves(values));
            aim(query, self.pitch, pitch, harmony);
        }
        if body.age > CHROMA_SECONDS {
            let tonal = if body.pitch.is_some() { 1.0 } else { frame[Descriptor::PERIODICITY] };
            for (class, &rule) in self.chroma.iter().enumerate() {
                aim(query, rule, frame[Descriptor::chroma(class)], harmony * tonal);
            }
        }
    }

    /// For one note of a chord. The input's timbre is that of all its notes, so it counts for less.
    pub fn for_note(&self, query: &mut Query, values: &Values, frame: &Frame, pitch: f32) {
        self.clear(query);
        aim_all(&self.mean, query, values, frame);
        self.mean.iter().for_each(|each| query.dials[each.rule].weight *= NOTE_TIMBRE);
        let harmony = weight(values, mosaic::PITCH_WEIGHT);
        aim(query, self.pitch, pitch, harmony);
        aim(query, self.chroma[pitch_class(pitch)], 1.0, NOTE_PURITY * harmony);
        query.weigh(self.run, 0.0);
        (query.classes, query.no_repeat) = (1 << NOTE, 0.0);
    }
}

fn aim(query: &mut Query, rule: RuleId, target: f32, weight: f32) {
    query.aim(rule, target);
    query.weigh(rule, weight);
}

fn aim_all(matches: &[Match], query: &mut Query, values: &Values, frame: &Frame) {
    for each in matches {
        let target = each.calibration.apply(frame[each.descriptor], values.get(mosaic::CALIBRATION));
        aim(query, each.rule, target, weight(values, each.weight));
    }
}
