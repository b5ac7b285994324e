//! Turns a picked unit into a grain: its length, fades, pitch, level and place (Schwarz et al., CataRT, 4.4).

use super::{Trigger, tuning};
use crate::analysis::{Characteristic, Descriptor};
use crate::chance::Chance;
use crate::control::params::map;
use crate::control::{Param, Values};
use crate::corpus::{Corpus, UnitId};
use crate::level::{db_to_gain, gain_to_db, semitones_to_ratio};
use crate::mode::dynamics::LEVEL;
use crate::mode::{Setup, Stage, TARGETS};
use crate::select::Pick;
use crate::voice::{Grain, Length};

/// Raising a file quieter than this, or a unit by more than this beyond its file, only turns up hiss.
const QUIETEST_FILE_DB: f32 = -60.0;
const MOST_BOOST_DB: f32 = 24.0;
/// Levelling would make a loudness axis inaudible, so the level follows the target along it by this much.
const LOUDNESS_AXIS_DB: f32 = 10.0;
/// The velocity at which held keys leave the level as it is, and how much they change it.
const USUAL_VELOCITY: f32 = 0.8;
const DYNAMICS: f32 = 0.7;
/// Two fades of the shortest kind.
const SHORTEST_SECONDS: f32 = 2.5 * Grain::FADE;
/// A pause between neighbours in a recording is part of it, unless it is longer than this.
const LONGEST_PAUSE_SECONDS: f64 = 2.0;

/// What the trigger knows of a grain.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Beat {
    /// Tells apart the grains of one sample.
    pub salt: u64,
    /// Seconds since the grain before it, or to the next.
    pub gap: f32,
    pub accent_db: f32,
    /// The level that its kind of sound has in a mix.
    pub balance_db: f32,
}

/// The end of the last grain of a stream.
#[derive(Clone, Copy, Debug)]
pub(super) struct Joint {
    pub unit: UnitId,
    /// The frame of its file that it stopped on, if it ran forward.
    frame: Option<usize>,
    fade: f32,
}

pub(super) struct Grains {
    trigger: Trigger,
    /// The level of each file's loudest unit.
    file_levels: Vec<f32>,
    /// The target's parameter on an axis that shows loudness.
    loudness_axis: Option<Param>,
}

impl Grains {
    pub fn new(setup: &Setup, trigger: Trigger) -> Self {
        let corpus = setup.corpus;
        let mut file_levels = vec![f32::MIN; corpus.files().len()];
        for id in corpus.ids() {
            let level = &mut file_levels[corpus.unit(id).file];
            *level = level.max(corpus.value(id, LEVEL));
        }
        let axis = setup.axes.iter().position(|axis| axis.with(Characteristic::Mean) == Descriptor::LOUDNESS);
        Self { trigger, file_levels, loudness_axis: axis.map(|axis| TARGETS[axis]) }
    }

    /// A grain that stands alone. Its fades lie within its unit, so that the next attack in the file is not heard.
    pub fn single(&self, stage: &Stage, pick: &Pick, beat: Beat) -> Grain {
        let (values, mut chance) = (stage.values_at(pick.time), stage.chance(pick.time, beat.salt));
        let mut grain = self.cut(stage, &values, pick, beat, &mut chance);
        let seconds = stage.clock.seconds(grain.natural_length(stage.clock.rate));
        let fades =
            [map::FADE_IN, map::FADE_OUT].map(|fade| values.get(fade) * factor(&values, map::FADE_SPREAD, &mut chance));
        let fit = (seconds / (fades[0] + fades[1])).min(1.0);
        [grain.fade_in, grain.fade_out] = fades.map(|fade| (fade * fit).max(Grain::FADE));
        if grain.reverse {
            (grain.fade_in, grain.fade_out) = (grain.fade_out, grain.fade_in);
        }
        grain.length = Length::AtMost(stage.clock.samples(seconds - grain.fade_out).max(1));
        if self.trigger != Trigger::Drumbox {
            // Unrelated grains add in power. Of a fade's length, this share of the power is left.
            const FADED: f32 = 0.37;
            let full = seconds - (1.0 - FADED) * (grain.fade_in + grain.fade_out);
            grain.gain /= (full / beat.gap).clamp(1.0, super::POLYPHONY as f32).sqrt();
        }
        grain
    }

    /// The next grain of a stream. It fades in as the last fades out, so neighbours in a file rejoin.
    pub fn joined(&self, stage: &Stage, pick: &Pick, last: Option<Joint>) -> (Grain, Joint) {
        let (unit, values, mut chance) = (pick.unit, stage.values_at(pick.time), stage.chance(pick.time, 0));
        let mut grain = self.cut(stage, &values, pick, Beat::default(), &mut chance);
        let (corpus, rate) = (stage.corpus(), f64::from(grain.audio.rate()));
        let neighbour = last.filter(|last| corpus.successor(last.unit) == Some(unit) && !grain.reverse);
        if let Some(end) = neighbour.and_then(|last| last.frame.filter(|&end| end == corpus.unit(last.unit).frames.end))
            && grain.frames.start == corpus.unit(unit).frames.start
            && (0.0..LONGEST_PAUSE_SECONDS).contains(&((grain.frames.start as f64 - end as f64) / rate))
        {
            grain.frames.start = end;
        }
        let seconds = stage.clock.seconds(grain.natural_length(stage.clock.rate));
        let fade = values.get(map::FADE_IN) * factor(&values, map::FADE_SPREAD, &mut chance);
        grain.fade_out = fade.min(seconds).max(Grain::FADE);
        grain.fade_in = last.map_or(grain.fade_out, |last| last.fade);
        let joint = Joint { unit, frame: (!grain.reverse).then_some(grain.frames.end), fade: grain.fade_out };
        (grain, joint)
    }

    /// Everything but the fades.
    fn cut(&self, stage: &Stage, values: &Values, pick: &Pick, beat: Beat, chance: &mut Chance) -> Grain {
        let (corpus, unit) = (stage.corpus(), pick.unit);
        let delay = values.get(map::DELAY) + values.get(map::DELAY_SPREAD) * chance.uniform();
        let mut grain = Grain::of(corpus, unit, pick.time + stage.clock.samples(delay));
        grain.transpose = tuning::transposition(stage, values, corpus.pitch(unit), chance).clamp(-96.0, 96.0);
        grain.pan = (values.get(map::PAN) + values.get(map::PAN_SPREAD) * chance.bipolar()).clamp(-1.0, 1.0);
        grain.reverse = chance.uniform() < values.get(map::REVERSE);
        let velocity = stage.keyboard.notes().last().map_or(USUAL_VELOCITY, |note| note.velocity.max(0.01));
        let played_db = beat.accent_db + DYNAMICS * gain_to_db(velocity / USUAL_VELOCITY);
        let levelled_db = self.levelling(corpus, unit, values).map_or(0.0, |db| db + beat.balance_db);
        grain.gain = db_to_gain(levelled_db + played_db - values.get(map::GAIN_SPREAD) * chance.uniform());

        let (whole, frames_per_second) =
            (grain.frames.len(), grain.audio.rate() as f32 * semitones_to_ratio(grain.transpose));
        let seconds = self.length(values, beat).unwrap_or(whole as f32 / frames_per_second);
        let seconds = (seconds * factor(values, map::LENGTH_SPREAD, chance)).max(SHORTEST_SECONDS);
        // The margin covers the rounding of a long unit's length, so that it stays whole.
        let frames = ((seconds * frames_per_second * (1.0 + 1e-6)).round() as usize).max(1).min(whole);
        let skipped = (f64::from(values.get(map::SCATTER) * chance.uniform()) * (whole - frames) as f64) as usize;
        grain.frames = grain.frames.start + skipped..grain.frames.start + skipped + frames;
        grain
    }

    /// In seconds. None for the whole unit.
    fn length(&self, values: &Values, beat: Beat) -> Option<f32> {
        Some(values.get(map::LENGTH)).filter(|&length| length > 0.0).or(match self.trigger {
            Trigger::Bow => Some(0.25),
            Trigger::Fence => Some(0.6),
            Trigger::Beat | Trigger::BeatWhileMoving => Some((3.0 * beat.gap).clamp(0.04, 4.0)),
            Trigger::Drumbox => Some(2.0),
            Trigger::Texture => Some(1.0),
            Trigger::Chain | Trigger::Loop | Trigger::Continue => None,
        })
    }

    /// The gain in dB that meets the target loudness, unless levelling is off. One gain for a whole file keeps its
    /// dynamics and leaves no step between neighbours.
    fn levelling(&self, corpus: &Corpus, unit: UnitId, values: &Values) -> Option<f32> {
        let file = self.file_levels[corpus.unit(unit).file].max(QUIETEST_FILE_DB);
        let (by_file, by_unit) = (Some(file), Some(corpus.value(unit, LEVEL).max(file - MOST_BOOST_DB)));
        let lean = self.loudness_axis.map_or(0.0, |target| LOUDNESS_AXIS_DB * (values.get(target) - 0.5));
        let auto = if self.trigger.is_joined() { by_file } else { by_unit.map(|level| level - lean) };
        [auto, None, by_file, by_unit][values.index(map::LEVELLING)].map(|level| values.get(map::LOUDNESS) - level)
    }
}

/// From a quarter to four at full spread.
fn factor(values: &Values, spread: Param, chance: &mut Chance) -> f32 {
    (2.0 * values.get(spread) * chance.bipolar()).exp2()
}
