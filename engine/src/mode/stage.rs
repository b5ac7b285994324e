//! What every mode plays on: the clock, the controls, the picker and the voices.

use std::sync::Arc;

use arrayvec::ArrayVec;
use rtrb::Producer;

use super::TARGETS;
use crate::chance::{Chance, mix};
use crate::control::{Clock, Conductor, Keyboard, Values, params};
use crate::corpus::Corpus;
use crate::select::{Explanation, Fallback, Pick, Picker, Policy, Query, RuleId};
use crate::voice::{Grain, Mix, TICK, Voices};

/// How long before it is due a request is frozen. Several host blocks, so the selector has time to wake and answer.
const LOOK_AHEAD_SECONDS: f32 = 0.02;

/// A pick as it was played, for the editor and the pick log.
#[derive(Clone, Debug)]
pub struct Sounded {
    /// The id of the problem that its unit and rules belong to.
    pub problem: u64,
    pub pick: Pick,
    /// Semitones.
    pub transpose: f32,
    pub explanation: Explanation,
}

/// A message for the MIDI output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MidiOut {
    /// On the instrument's clock; within the block once [`crate::instrument::Instrument::midi_out`] hands it over.
    pub time: u64,
    pub message: [u8; 3],
}

/// Audio thread only.
pub(crate) struct Stage {
    pub clock: Clock,
    /// The parameters as the controllers have them now.
    pub values: Values,
    /// The parameters as the host has them.
    pub host_values: Values,
    pub keyboard: Keyboard,
    pub conductor: Conductor,
    pub picker: Picker,
    pub voices: Voices,
    /// The sample on which this tick starts.
    pub tick_start: u64,
    /// This tick's output. A mode may add to it in `tick`.
    pub mix: Mix,
    /// The sidechain during the tick before this one.
    pub input: Mix,
    pub has_input: bool,
    /// Whether the mouse holds the target on the map.
    pub touched: bool,
    /// Whether there is no hurry: the host is bouncing, so a mode may wait for a worker.
    pub may_wait: bool,
    /// Whether the host may be bouncing, as it has asked for sound much faster than real time since it last jumped.
    pub is_hurried: bool,
    /// The rules that [`super::Setup::map_rules`] added, if it was called.
    pub map_rules: Option<[RuleId; 2]>,
    /// What the latest pick had to give up.
    pub fallback: Fallback,
    pub midi_out: ArrayVec<MidiOut, 1024>,
    sounded: Producer<Sounded>,
}

impl Stage {
    pub fn new(rate: f64, values: Values, picker: Picker, sounded: Producer<Sounded>) -> Self {
        Self {
            clock: Clock::new(rate),
            values,
            host_values: values,
            keyboard: Keyboard::default(),
            conductor: Conductor::default(),
            picker,
            voices: Voices::new(rate),
            tick_start: 0,
            mix: [[0.0; TICK]; 2],
            input: [[0.0; TICK]; 2],
            has_input: false,
            touched: false,
            may_wait: false,
            is_hurried: false,
            map_rules: None,
            fallback: Fallback::None,
            midi_out: ArrayVec::new(),
            sounded,
        }
    }

    pub fn corpus(&self) -> &Arc<Corpus> {
        self.picker.problem().corpus()
    }

    pub fn tick_end(&self) -> u64 {
        self.tick_start + TICK as u64
    }

    /// In samples.
    pub fn look_ahead(&self) -> u64 {
        self.clock.samples(LOOK_AHEAD_SECONDS)
    }

    /// Picks due before this sample should be asked for now.
    pub fn horizon(&self) -> u64 {
        self.tick_end() + self.look_ahead()
    }

    /// Whether a note, the mouse or the transport asks for sound, as `run` has it.
    pub fn is_asked(&self) -> bool {
        let held = self.touched || !self.keyboard.notes().is_empty();
        [held, held || self.clock.playing, true][self.values.index(params::RUN)]
    }

    /// Whether a controller has stopped the playing.
    pub fn has_stopped(&self) -> bool {
        self.conductor.has_stopped(&self.clock, &self.values)
    }

    /// Whether a mode that runs by itself should be running.
    pub fn is_running(&self) -> bool {
        self.is_asked() && !self.has_stopped()
    }

    /// Chance that depends only on the seed, the song's position at `time`, and `salt`.
    pub fn chance(&self, time: u64, salt: u64) -> Chance {
        Chance::new(mix(mix(self.values.index(params::SEED) as u64, self.clock.song_sample(time) as u64), salt))
    }

    /// The parameters as the controllers will have them at `time`.
    pub fn values_at(&self, time: u64) -> Values {
        let mut values = self.host_values;
        self.conductor.steer_values(self.clock.at(time), &mut values);
        values
    }

    /// A query for a unit to sound at `time`, with all that the modes share filled in.
    /// Picks for the same sample need different `salt`.
    pub fn query(&self, time: u64, salt: u64) -> Query {
        let (problem, values) = (self.picker.problem(), self.values_at(time));
        let radius = values.get(params::RADIUS);
        let mut query = Query {
            time,
            seed: self.chance(time, !salt).bits(),
            reactivity: values.get(params::REACTIVITY),
            autonomy: values.get(params::AUTONOMY),
            morph: values.get(params::MORPH),
            chord: self.keyboard.chord(),
            no_repeat: values.get(params::NO_REPEAT),
            policy: match values.index(params::NEIGHBOURS) {
                _ if radius > 0.0 => Policy::Within(radius),
                1 => Policy::Nearest,
                count => Policy::Among(count),
            },
            ..problem.query()
        };
        for (&rule, param) in self.map_rules.iter().flatten().zip(TARGETS) {
            query.aim(rule, problem.scale(rule).value_at(values.get(param)));
        }
        self.conductor.steer_dials(self.clock.at(time), &values, &mut query.dials);
        query
    }

    /// Starts the grain and announces its pick.
    pub fn play(&mut self, pick: &Pick, grain: Grain) {
        self.announce(pick, grain.transpose);
        self.voices.start(grain);
    }

    /// Tells the controllers, the editor and the pick log that a pick sounds.
    pub fn announce(&mut self, pick: &Pick, transpose: f32) {
        let problem = self.picker.problem();
        self.fallback = pick.fallback;
        self.conductor.played(pick, problem, &self.clock);
        if self.picker.explaining {
            let explanation = self.picker.explain(pick);
            // A watcher that has fallen behind only misses some lights.
            let _ = self.sounded.push(Sounded { problem: problem.id(), pick: *pick, transpose, explanation });
        }
    }
}
