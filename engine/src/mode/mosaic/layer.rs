//! One sounding unit, bent and levelled to follow the input.

use std::ops::Range;

use super::source::{before_second_attack, find_attack, level, level_around, resample};
use super::tail::Tail;
use crate::analysis::Descriptor;
use crate::analysis::frame::RATE;
use crate::control::params::mosaic;
use crate::corpus::{ContentId, Corpus, Unit, UnitId};
use crate::level::{db_to_gain, pitch_to_hertz, semitones_to_ratio};
use crate::mode::Stage;
use crate::select::Pick;
use crate::voice::{Expression, Grain, Tag};

/// The fade-in before an attack.
pub(super) const LEAD_SECONDS: f32 = 0.0015;
/// From one sustained unit to another, and how far the new one may move to line up with the old.
pub(super) const CROSSFADE_SECONDS: f32 = 0.02;
const LINE_UP_SECONDS: f32 = 0.006;
/// The least and the most of a unit that is skipped as its attack.
const SKIPPED_SECONDS: [f32; 2] = [0.02, 0.08];
/// How long a unit lasts under the attack that replaces it. A drum rings on for longer.
const CHOKE_SECONDS: f32 = 0.03;
const DRUM_CHOKE_SECONDS: f32 = 0.1;
/// As long as the window of the input's frames, so that the two levels compare.
const LEVEL_SECONDS: f32 = 0.04;
/// A unit that swells within this time, before the input has been heard again, is kept to this much above it.
const SOON_SECONDS: f32 = 0.012;
const OVERSHOOT_DB: f32 = 3.0;
/// More than this only turns up hiss.
const MOST_BOOST_DB: f32 = 40.0;
/// A unit that needs this much more gain than it did has died away.
const MOST_LIFT_DB: f32 = 20.0;
/// How far a sounding unit is bent, in semitones, before another must take over.
const WIDEST_BEND: f32 = 2.5;
/// A pure layer is low-passed at this many times its pitch.
const PURE_CUTOFF: f32 = 2.0;
/// Changes of gain smaller than this many dB are mostly the flicker of two noises, and are smoothed, though at least this
/// share of each is made. The level of drums flickers more.
const FLICKER: (f32, f32) = (4.0, 0.3);
const DRUM_FLICKER: (f32, f32) = (10.0, 0.15);
/// Beyond this a unit is moved by octaves less, and keeps only the pitch class.
const WIDEST_TRANSPOSITION: f32 = 30.0;

/// What a layer should sound like now.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub pitch: Option<f32>,
    pub level: f32,
    /// Whether it stands for one partial, so that its own overtones are not wanted.
    pub pure: bool,
    /// Whether the input is hits and their ringing, and no notes.
    pub drums: bool,
}

/// Where a unit is entered.
#[derive(Clone, Copy)]
pub(super) enum Entry {
    /// At its attack, of which the input has shown this many seconds.
    Attack(f32),
    /// Past its attack, and as far in as the input's own sound is by now: this many seconds.
    Body(f32),
}

pub(super) struct Layer {
    tag: Tag,
    pub unit: UnitId,
    start: u64,
    /// What tells whether `unit` is still the same in another corpus.
    content: ContentId,
    whole: Range<usize>,
    /// The part of it that is played.
    frames: Range<usize>,
    /// The frame that sounds at `at`, and how many pass with each sample.
    place: f64,
    at: u64,
    step: f64,
    transpose: f32,
    bend: f32,
    /// In dB: what its level asks for now, and the least that it has asked for of late.
    gain: f32,
    least_gain: f32,
    cutoff: f32,
    /// What sounds on once it has come to its end.
    tail: Option<Tail>,
}

impl Layer {
    /// Starts the pick, in place of the layer that was there. Its voice would play on to the end of the file.
    pub fn start(stage: &mut Stage, pick: &Pick, goal: Goal, entry: Entry, old: Option<&Self>) -> Self {
        let corpus = stage.corpus();
        let (file, whole) = (corpus.file_of(pick.unit), corpus.unit(pick.unit).frames.clone());
        let is_hit = goal.drums && goal.pitch.is_none();
        let frames = if is_hit { before_second_attack(corpus, pick.unit) } else { whole.clone() };
        let transpose = transposition(stage, corpus.pitch(pick.unit), goal.pitch).unwrap_or(0.0);
        let step = f64::from(semitones_to_ratio(transpose)) * f64::from(file.audio.rate()) / stage.clock.rate;
        let length = |seconds: f32| (stage.clock.samples(seconds) as f64 * step) as usize;
        let (first, wait, fade_in, own_level) = match entry {
            Entry::Attack(seconds) => {
                let attack = find_attack(&file.audio, &frames);
                let first = attack.saturating_sub(length(LEAD_SECONDS)).max(frames.start);
                let wait = stage.clock.samples(LEAD_SECONDS).saturating_sub(((attack - first) as f64 / step) as u64);
                let opening = level(&file.audio, attack..frames.end.min(attack + length(seconds)), |_| 1.0);
                let soon = level_around(&file.audio, &frames, first + length(CROSSFADE_SECONDS), length(LEVEL_SECONDS));
                (first, wait, LEAD_SECONDS, opening.max(soon - OVERSHOOT_DB))
            }
            Entry::Body(age) => {
                let attack =
                    corpus.value(pick.unit, Descriptor::ATTACK_TIME).clamp(SKIPPED_SECONDS[0], SKIPPED_SECONDS[1]);
                let first = frames.start + length(age.max(attack)).min(frames.len() / 2);
                let middle = first + length(CROSSFADE_SECONDS);
                (first, 0, CROSSFADE_SECONDS, level_around(&file.audio, &frames, middle, length(LEVEL_SECONDS)))
            }
        };
        let (start, gain) = (pick.time + wait, gain(stage, goal.level, own_level));
        let tag = Tag(crate::chance::mix(start, goal.pitch.map_or(0, f32::to_bits).into()) >> 1);
        let (unit, content, place) = (pick.unit, file.content, first as f64);
        let cutoff =
            goal.pitch.filter(|_| goal.pure).map_or(f32::INFINITY, |pitch| PURE_CUTOFF * pitch_to_hertz(pitch));
        let layer = Self {
            tag,
            unit,
            start,
            content,
            whole,
            frames,
            place,
            at: start,
            step,
            transpose,
            bend: 0.0,
            gain,
            least_gain: gain,
            cutoff,
            tail: None,
        };
        let (whole, expression) =
            (Grain::new(file.audio.clone(), first..file.audio.frames(), start), layer.expression(stage));
        let grain = Grain { transpose, fade_in, tag, expression, ..whole };
        match (old, entry) {
            (Some(old), Entry::Body(_)) if !old.is_held() => stage.voices.take_over(old.tag, LINE_UP_SECONDS, grain),
            _ => {
                old.inspect(|old| old.release(stage, if is_hit { DRUM_CHOKE_SECONDS } else { CHOKE_SECONDS }));
                stage.voices.start(grain);
            }
        }
        if old.is_none_or(|old| old.unit != unit || fade_in < CROSSFADE_SECONDS) {
            stage.announce(&Pick { time: start, ..*pick }, transpose);
        }
        layer
    }

    /// Keeps its tail sounding past its end.
    pub fn hold(&mut self, stage: &mut Stage) {
        let (start, audio) = (stage.tick_start, &stage.corpus().file_of(self.unit).audio);
        let tail = Tail::new(audio, &self.frames, (self.step * stage.clock.rate) as f32, self.transpose, start);
        let lower = level_around(audio, &self.frames, self.place_at(start) as usize, self.window(stage)) - tail.level;
        self.release(stage, tail.grain_seconds);
        self.gain += lower * stage.values.get(mosaic::LOUDNESS_CORRECTION);
        (self.tail, self.tag, self.start) = (Some(tail), Tag(crate::chance::mix(start, self.tag.0) >> 1), start);
        self.least_gain = self.gain;
    }

    pub fn is_held(&self) -> bool {
        self.tail.is_some()
    }

    pub fn tick(&mut self, stage: &mut Stage) {
        let Some(mut tail) = self.tail.take() else { return };
        let audio = stage.corpus().file_of(self.unit).audio.clone();
        tail.tick(stage, &audio, self.tag, self.expression(stage));
        self.tail = Some(tail);
    }

    /// The frames under one of the input's.
    fn window(&self, stage: &Stage) -> usize {
        (stage.clock.samples(LEVEL_SECONDS) as f64 * self.step) as usize
    }

    /// Fades it out, and at the latest where its unit ends, lest the next one's attack be heard.
    pub fn release(&self, stage: &mut Stage, seconds: f32) {
        let left = (self.frames.end as f64 - self.place_at(stage.tick_start)) / self.step / stage.clock.rate;
        let most = if self.is_held() { seconds } else { (left as f32).max(0.0) + Grain::FADE };
        stage.voices.release(self.tag, stage.tick_start, seconds.min(most));
    }

    /// Whether its unit is still in this corpus under the same id.
    pub fn is_in(&self, corpus: &Corpus) -> bool {
        let same = |unit: &Unit| corpus.files()[unit.file].content == self.content && unit.frames == self.whole;
        corpus.units().get(self.unit.index()).is_some_and(same)
    }

    fn place_at(&self, sample: u64) -> f64 {
        self.place + (sample as f64 - self.at as f64) * self.step
    }

    /// Fills `out` with what its recording has up to this sample, at the analysis rate and at its present gain.
    pub fn listen(&self, stage: &Stage, sample: u64, out: &mut [f32]) {
        let step = self.step * stage.clock.rate / f64::from(RATE);
        resample(&stage.corpus().file_of(self.unit).audio, self.place_at(sample), step, out);
        let gain = db_to_gain(self.gain);
        out.iter_mut().for_each(|sample| *sample *= gain);
    }

    /// Bends it toward `pitch`. If it is `heard` at a pitch near its unit's, its own vibrato is taken out too.
    pub fn tune(&mut self, stage: &Stage, pitch: Option<f32>, heard: Option<f32>) {
        const WAVERING: f32 = 1.5;
        let Some(usual) = stage.corpus().pitch(self.unit) else { return };
        let own = heard.map(|heard| heard - self.transpose - self.bend).filter(|own| (own - usual).abs() < WAVERING);
        let wanted = transposition(stage, Some(own.unwrap_or(usual)), pitch).map(|wanted| wanted - self.transpose);
        if let Some(bend) = wanted.filter(|bend| bend.abs() <= WIDEST_BEND + WAVERING) {
            let now = stage.tick_start.max(self.start);
            (self.place, self.at) = (self.place_at(now), now);
            self.step *= f64::from(semitones_to_ratio(bend - self.bend));
            self.bend = bend;
        }
    }

    /// Levels it so that at sample `at` it has the goal's level.
    pub fn level(&mut self, stage: &mut Stage, goal: Goal, at: u64) {
        const FORGETTING_DB: f32 = 0.1;
        let audio = &stage.corpus().file_of(self.unit).audio;
        let level_at = |place| level_around(audio, &self.frames, place, self.window(stage));
        let soon = self.place_at(stage.tick_start + stage.clock.samples(SOON_SECONDS)) as usize;
        let own = match &self.tail {
            Some(tail) => tail.level,
            None => level_at(self.place_at(at) as usize).max(level_at(soon) - OVERSHOOT_DB),
        };
        let change = gain(stage, goal.level, own) - self.gain;
        let (flicker, least) = if goal.drums { DRUM_FLICKER } else { FLICKER };
        self.gain += change * (change.abs() / flicker).clamp(least, 1.0);
        self.least_gain = self.gain.min(self.least_gain + FORGETTING_DB);
        stage.voices.express(self.tag, self.expression(stage));
    }

    fn expression(&self, stage: &Stage) -> Expression {
        let gain = super::dry_and_wet(&stage.values)[1] * db_to_gain(self.gain.min(self.least_gain + MOST_LIFT_DB));
        Expression { bend: self.bend, gain, cutoff: self.cutoff, ..Expression::default() }
    }

    /// Whether it will have reached its unit's end by this sample.
    pub fn ends_by(&self, sample: u64) -> bool {
        !self.is_held() && self.place_at(sample) >= self.frames.end as f64
    }

    pub fn is_younger(&self, stage: &Stage, seconds: f32) -> bool {
        stage.tick_start < self.start + stage.clock.samples(seconds)
    }

    pub fn has_died(&self) -> bool {
        self.gain > self.least_gain + MOST_LIFT_DB
    }

    /// Whether a bend can take it to this pitch.
    pub fn reaches(&self, stage: &Stage, pitch: f32) -> bool {
        let wanted = transposition(stage, stage.corpus().pitch(self.unit), Some(pitch));
        wanted.is_some_and(|wanted| (wanted - self.transpose).abs() <= WIDEST_BEND)
    }

    /// Its unit's chroma, as it is transposed now.
    pub fn chroma(&self, corpus: &Corpus) -> [f32; 12] {
        let shift = (self.transpose + self.bend).round() as i32;
        std::array::from_fn(|class| {
            corpus.value(self.unit, Descriptor::chroma((class as i32 - shift).rem_euclid(12) as usize))
        })
    }
}

fn transposition(stage: &Stage, from: Option<f32>, to: Option<f32>) -> Option<f32> {
    let interval = to? - from?;
    let octaves = ((interval.abs() - WIDEST_TRANSPOSITION).max(0.0) / 12.0).ceil().copysign(interval);
    Some((interval - 12.0 * octaves) * stage.values.get(mosaic::PITCH_CORRECTION))
}

fn gain(stage: &Stage, wanted: f32, own: f32) -> f32 {
    ((wanted - own) * stage.values.get(mosaic::LOUDNESS_CORRECTION)).min(MOST_BOOST_DB)
}
