//! Tries a factory preset, unheard, on the musician's recordings and on its own, to learn how it suits them.
//!
//! Levelling each unit cannot tell how loud a preset will be: that also depends on how long and how dense the units
//! are that it happens to pick.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{LazyLock, OnceLock};
use std::time::Duration;

use super::{Block, Handle, Instrument, Patch};
use crate::chance::Chance;
use crate::control::params::{self, Param};
use crate::control::{Event, NoteAddress, TimedEvent, Transport};
use crate::corpus::{Library, Progress, Source};
use crate::level::gain_to_db;

const RATE: f64 = 24_000.0;
/// Which sounds it picks depends on these, so it plays once at each tempo and velocity, with another seed.
const PASSES: [(f64, f32); 3] = [(120.0, 0.8), (96.0, 0.7), (144.0, 0.9)];
/// A block is a sixteenth, and a pass six bars.
const BLOCKS: usize = 96;
/// The player: a key on each beat, round middle C, held for three sixteenths.
const KEYS: [u8; 24] = [60, 67, 52, 64, 72, 57, 62, 48, 69, 55, 65, 59, 74, 50, 63, 70, 56, 61, 76, 54, 66, 58, 71, 68];
/// In dB. A greater boost is for sounds so sparse that each would startle.
const MOST_BOOST: f32 = 12.0;
/// How far peaks may be driven into the limiter, and how much quieter than its own a preset may then stay unremarked.
const MOST_PEAK: f32 = 3.0;
const TOLERANCE: f32 = 2.5;

/// How a factory preset suits other recordings than its own.
#[derive(Clone, Debug, PartialEq)]
pub struct Fit {
    /// The `gain` at which it is as loud as on its own, or as near to that as it can be.
    pub gain: f32,
    /// A sentence on what it needs and these recordings lack.
    pub need: Option<String>,
}

/// What a patch played. Levels are in dB, before `gain`.
#[derive(Clone, Copy)]
struct Heard {
    level: f32,
    peak: f32,
    /// How many blocks it played until a controller stopped it, if one did.
    blocks: usize,
}

/// An instrument that no one hears. It keeps its corpus from one preset to the next.
#[derive(Default)]
pub struct Rehearsal {
    handle: Handle,
    instrument: Option<Instrument>,
}

impl Patch {
    /// The factory preset that this is, but for its corpus, its pins and its gain.
    #[doc(hidden)]
    pub fn as_factory_preset(&self) -> Option<&'static Self> {
        let preset = Self::factory_named(&self.name)?;
        let mut same = Self { corpus: preset.corpus.clone(), params: preset.params, ..self.clone() };
        same.modes.keys.pins.clone_from(&preset.modes.keys.pins);
        // A host hands a value back a little changed.
        let is_kept = |param: Param| {
            (self.params.get(param) - preset.params.get(param)).abs() <= 1e-3 * preset.params.get(param).abs().max(1.0)
        };
        (same == *preset && Param::all().all(|param| param == params::GAIN || is_kept(param))).then_some(preset)
    }
}

impl Rehearsal {
    /// How `preset`, which is one of the factory's, suits `corpus`. None if it was cancelled, or there is no sound.
    pub fn fit(&mut self, preset: &Patch, corpus: &Library, progress: &Progress) -> Option<Fit> {
        static OWN: LazyLock<Vec<OnceLock<Heard>>> = LazyLock::new(|| vec![OnceLock::new(); Patch::factory().len()]);
        let own = &OWN[Patch::factory().iter().position(|each| each == preset)?];
        let (name, gain) = (&preset.name, preset.params.get(params::GAIN));
        // Mosaic is as loud as its input, unless it must judge a hit by its first milliseconds.
        let follows_input = mode_of(preset) == "mosaic" && preset.params.index(params::mosaic::RESPONSE) == 0;
        if follows_input || corpus.sources.iter().all(Source::is_factory) {
            return Some(Fit { gain, need: None });
        }
        let heard = self.hear(Patch { corpus: corpus.clone(), ..preset.clone() }, progress)?;
        let own = match own.get() {
            Some(&known) => known,
            None => Self::default().hear(preset.clone(), progress).map(|heard| *own.get_or_init(|| heard))?,
        };
        let lacking = own.level - heard.level;
        let change = lacking.min(MOST_BOOST).min((MOST_PEAK - heard.peak - gain).max(0.0));
        let need = if 2 * heard.blocks < own.blocks {
            Some(format!("{name} plays one recording through, so it needs a longer one, of several notes or hits."))
        } else {
            let is_unexplained = lacking - change > TOLERANCE && self.handle.scene()?.notices.is_empty();
            is_unexplained.then(|| format!("{name} is quiet on these sounds: it needs longer, steadier ones."))
        };
        let is_silent = heard.peak < -90.0;
        Some(Fit { gain: gain + if is_silent { 0.0 } else { (2.0 * change).round() / 2.0 }, need })
    }

    fn hear(&mut self, mut patch: Patch, progress: &Progress) -> Option<Heard> {
        let mut all = Heard { level: 0.0, peak: f32::NEG_INFINITY, blocks: 0 };
        for pass in PASSES {
            let Heard { level, peak, blocks } = self.play(patch.clone(), pass, progress)?;
            let level = all.level + level / PASSES.len() as f32;
            all = Heard { level, peak: all.peak.max(peak), blocks: all.blocks + blocks };
            patch.params.set(params::SEED, patch.params.get(params::SEED) + 1.0);
        }
        Some(all)
    }

    fn play(&mut self, mut patch: Patch, (tempo, velocity): (f64, f32), progress: &Progress) -> Option<Heard> {
        patch.params.set(params::GAIN, 0.0);
        patch.params.set(params::LIMITER, 0.0);
        // What plays by itself is heard alone first, and then with the player.
        let waits = ["keys", "jam"].contains(&&*mode_of(&patch)) || patch.params.index(params::RUN) == 0;
        let first_key = if waits { 0 } else { BLOCKS / 2 };
        let (values, listens) = (patch.params, mode_of(&patch) == "mosaic");
        self.handle.set_patch(patch);
        let instrument = self.instrument.insert(self.handle.activate(RATE, &values).ok()?);
        self.handle.watch(true);
        while !self.handle.wait(Duration::from_millis(50)) {
            let (done, total) = self.handle.status().loading.unwrap_or_default();
            progress.done.store(done, Relaxed);
            progress.total.store(total, Relaxed);
            (!progress.cancelled.load(Relaxed)).then_some(())?;
        }
        self.handle.scene()?.corpus().units().first()?;

        let frames = (RATE * 15.0 / tempo) as usize;
        let (mut sound, mut energy, mut peak, mut blocks) = (vec![0.0; 2 * frames], 0.0, 0.0f32, 0);
        while blocks < BLOCKS && !(self.handle.meters().has_stopped() && self.handle.status().voices == 0 && blocks > 0)
        {
            (!progress.cancelled.load(Relaxed)).then_some(())?;
            let (beats, key) = (blocks as f64 / 4.0, KEYS[blocks / 4]);
            let event = match blocks % 4 {
                0 if blocks >= first_key => Some(Event::NoteOn { channel: 0, key, velocity, id: None }),
                3 if blocks >= first_key => Some(Event::NoteOff(NoteAddress::new(0, key))),
                _ => None,
            };
            let input = if listens { hit(blocks, frames) } else { Vec::new() };
            let (tempo, seconds) = (Some(tempo), Some(beats * 60.0 / tempo));
            instrument.process(Block {
                output: sound.split_at_mut(frames).into(),
                sidechain: listens.then_some([&input[..]; 2]),
                events: event.map(|event| TimedEvent { offset: 0, event }).as_slice(),
                transport: Transport { playing: true, tempo, beats: Some(beats), seconds, ..Transport::default() },
                offline: true,
            });
            energy += sound.iter().map(|sample| sample * sample).sum::<f32>();
            peak = sound.iter().fold(peak, |peak, sample| sample.abs().max(peak));
            blocks += 1;
        }
        let level = gain_to_db((energy / (sound.len() * blocks) as f32).sqrt());
        Some(Heard { level, peak: gain_to_db(peak), blocks })
    }
}

/// A block of Mosaic's input: bursts of noise on the eighths, from dark to bright.
fn hit(block: usize, frames: usize) -> Vec<f32> {
    let (mut chance, brightness, mut state) = (Chance::new(block as u64), [0.02f32, 0.9, 0.3, 0.9][block / 2 % 4], 0.0);
    let sample = |frame: usize| {
        state += brightness * (chance.bipolar() - state);
        0.3 * state / brightness.sqrt() * (-((block % 2 * frames + frame) as f32) / frames as f32).exp()
    };
    (0..frames).map(sample).collect()
}

fn mode_of(patch: &Patch) -> String {
    params::MODE.spec().text(patch.params.get(params::MODE))
}
