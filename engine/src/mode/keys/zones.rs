//! The pins of a patch, found in the corpus and made ready to play.

use std::cell::LazyCell;
use std::ops::Range;

use super::pin::{Found, Pin};
use super::sound::{ALWAYS, NEVER, rings_out};
use super::{KeySound, kit};
use crate::analysis::{Characteristic, Descriptor, describe};
use crate::control::params::keys;
use crate::corpus::{Corpus, Drum, UnitId};
use crate::mode::dynamics::{LEVEL, gain_between, note_level};
use crate::mode::{Setup, Stage};
use crate::voice::{Grain, Length};

/// In seconds: the least that is left of a sound, however it is trimmed.
const SHORTEST: f32 = 0.005;
/// In seconds: the fade where a sound is played from, or held to, a place that is not silent.
const EDGE_FADE: f32 = 0.008;

/// One recording of a zone.
struct Take {
    unit: UnitId,
    /// Trimmed.
    frames: Range<usize>,
    /// In dB, before trimming, so that a later start does not turn a tail up.
    peak: f32,
    /// Whether it has died away by the end of its frames.
    has_faded: bool,
}

/// What one pin plays.
pub(super) struct Zone {
    pin: Pin,
    /// Its place among the patch's pins.
    index: usize,
    /// From soft to hard, each with its round robins.
    layers: Vec<Vec<Take>>,
    /// On a range of keys: the one that plays it as recorded.
    root: Option<f32>,
    is_one_shot: bool,
    /// Whether it keeps its level to its end, so that it can be held.
    is_steady: bool,
    /// Whose turn it is in each layer.
    turns: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Zones(Vec<Zone>);

impl Zones {
    pub fn new(setup: &mut Setup) -> Self {
        let corpus: &Corpus = setup.corpus;
        let drums = LazyCell::new(|| corpus.drums(&vec![true; corpus.units().len()]));
        let mut zones = Vec::new();
        for (index, pin) in setup.settings.keys.pins.iter().enumerate() {
            let Some(found) = pin.find(corpus) else {
                setup.notices.push(format!("{} is pinned to key {}, but is not in the corpus.", pin.file, pin.key));
                continue;
            };
            let has_layers = pin.layers && found.frames == corpus.unit(found.unit).frames;
            let is_own = |drum: &&Drum| drum.layers.iter().flatten().any(|&take| take == found.unit);
            let drum = if has_layers { drums.iter().find(is_own) } else { None };
            zones.push(Zone::new(corpus, (index, pin), &found, drum));
        }
        Self(zones)
    }

    /// The later of two pins has a key that both name.
    pub fn place_of(&self, key: u8) -> Option<usize> {
        self.0.iter().rposition(|zone| zone.pin.keys().contains(&key))
    }

    pub fn follows_keys(&self, place: usize) -> bool {
        self.0[place].root.is_some()
    }

    /// Round robins begin again.
    pub fn locate(&mut self) {
        self.0.iter_mut().for_each(|zone| zone.turns.fill(0));
    }

    pub fn strike(&mut self, place: usize, stage: &Stage, key: u8, velocity: f32) -> (KeySound, Grain) {
        self.0[place].play(stage, key, velocity)
    }
}

impl Zone {
    fn new(corpus: &Corpus, (index, pin): (usize, &Pin), found: &Found, drum: Option<&Drum>) -> Self {
        let mut pin = pin.clone();
        pin.settle(corpus);
        let take = |found: &Found| {
            let ([peak, last], rate) = (levels(corpus, found), corpus.file_of(found.unit).audio.rate());
            let frames = trimmed(&pin, &found.frames, (SHORTEST * rate as f32) as usize);
            let has_faded = frames.end == found.frames.end && peak - last >= kit::FADED_DB;
            Take { unit: found.unit, frames, peak, has_faded }
        };
        let whole = |&unit: &UnitId| take(&Found { unit, frames: corpus.unit(unit).frames.clone() });
        let layers: Vec<Vec<Take>> = match drum {
            Some(drum) => drum.layers.iter().map(|takes| takes.iter().map(whole).collect()).collect(),
            None => vec![vec![take(found)]],
        };
        let [peak, last] = levels(corpus, found);
        let seconds = found.frames.len() as f32 / corpus.file_of(found.unit).audio.rate() as f32;
        let is_drum = pin.layers || pin.kind.is_some_and(|kind| kind.is_drum()) && seconds < 1.0;
        Self {
            root: pin.last_key.map(|_| pin.pitch.unwrap_or(f32::from(*pin.keys().start()))),
            is_one_shot: is_drum || pin.last_key.is_none() && rings_out(seconds, peak - last),
            is_steady: pin.pitch.is_some() && corpus.value(found.unit, Descriptor::DECAY) <= 0.0,
            turns: vec![0; layers.len()],
            layers,
            index,
            pin,
        }
    }

    fn play(&mut self, stage: &Stage, key: u8, velocity: f32) -> (KeySound, Grain) {
        let (pin, corpus, values, clock) = (&self.pin, stage.corpus(), &stage.values, &stage.clock);
        let layer = ((velocity * self.layers.len() as f32) as usize).min(self.layers.len() - 1);
        let (takes, turn) = (&self.layers[layer], self.turns[layer]);
        let take = &takes[turn];
        self.turns[layer] = (turn + 1) % takes.len();
        let kind = pin.kind.unwrap_or(corpus.kind(take.unit));
        let balance = if self.is_one_shot { kit::balance(kind) } else { 0.0 };
        let transpose = pin.tune + self.root.map_or(0.0, |root| f32::from(key) - root);
        let is_held = !(self.is_one_shot || pin.reverse || pin.length < 1.0)
            && (values.index(keys::SUSTAIN) == ALWAYS || values.index(keys::SUSTAIN) != NEVER && self.is_steady);
        let is_abrupt = if pin.reverse { !take.has_faded } else { pin.start > 0.0 };
        let mut grain = Grain {
            length: if is_held { Length::Held } else { Length::Natural },
            gain: gain_between(take.peak, note_level(velocity, values) + balance) * crate::level::db_to_gain(pin.level),
            fade_in: values.get(keys::ATTACK).max(if is_abrupt { EDGE_FADE } else { 0.0 }),
            pan: pin.pan,
            reverse: pin.reverse,
            transpose,
            ..Grain::new(corpus.file_of(take.unit).audio.clone(), take.frames.clone(), clock.now)
        };
        if !(is_held || pin.reverse || take.has_faded) {
            kit::fade_end(&mut grain, stage, if self.is_one_shot { kit::FADE } else { EDGE_FADE });
        }
        let sound = KeySound {
            pin: Some(self.index),
            is_one_shot: self.is_one_shot,
            is_endless: is_held,
            choke: pin.choke,
            has_round_robins: takes.len() > 1,
            ..KeySound::new(take.unit, kind, transpose)
        };
        (sound, grain)
    }
}

/// In dB, at its loudest and at its end.
fn levels(corpus: &Corpus, Found { unit, frames }: &Found) -> [f32; 2] {
    let (file, wanted) = (corpus.file_of(*unit), [LEVEL, Descriptor::LOUDNESS.with(Characteristic::Last)]);
    match file.analysis.as_ref().filter(|_| *frames != corpus.unit(*unit).frames) {
        Some(analysis) => {
            let description = describe(&file.audio, analysis, frames.clone());
            wanted.map(|descriptor| description[descriptor.index()])
        }
        None => wanted.map(|descriptor| corpus.value(*unit, descriptor)),
    }
}

fn trimmed(pin: &Pin, frames: &Range<usize>, shortest: usize) -> Range<usize> {
    let share = |share: f32, of: usize| (f64::from(share.clamp(0.0, 1.0)) * of as f64) as usize;
    let start = frames.start + share(pin.start, frames.len()).min(frames.len().saturating_sub(shortest));
    start..(start + share(pin.length, frames.end - start).max(shortest)).min(frames.end)
}
