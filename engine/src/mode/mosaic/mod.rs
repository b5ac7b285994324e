//! Mosaic: the sidechain rebuilt from the corpus (Schwarz et al., CataRT, section 5.3).
//!
//! The `ear` hears attacks, frames and chords. The `lead` answers each attack and then follows the sound, and the
//! `harmony` adds the notes that the lead lacks. Each has `seat`s, in which one `layer` after another sounds.

mod attacks;
mod calibration;
mod chord;
mod dry;
mod ear;
mod harmony;
mod landmarks;
mod layer;
mod lead;
mod offset;
mod rules;
mod seat;
mod source;
mod tail;
#[cfg(test)]
mod tests;
mod view;

use std::any::Any;
use std::sync::Arc;

use dry::Dry;
use ear::Ear;
use harmony::Harmony;
use landmarks::Landmarks;
use lead::Lead;
use rules::Rules;
pub use view::MosaicView;

use super::{Blueprint, Mode, Setup, Stage};
use crate::analysis::Segment;
use crate::control::Values;
use crate::control::params::{live, mosaic};
use crate::voice::{Model, TICK};

pub(super) const BLUEPRINT: Blueprint = Blueprint {
    segment: |_| Segment::Auto,
    axes: ["centroid", "loudness"],
    structural: &[mosaic::RESPONSE],
    build: |setup| Box::new(Mosaic::new(setup)),
};

/// How often the shortlists are checked against the controls. An attack checks them too, so this only saves work.
const TICKS_PER_REFRESH: u64 = 16;

/// In seconds, for each choice of `response`.
struct Response {
    latency: f64,
    /// How long the selector has to answer an attack. It takes a host block of 128 samples.
    notice: f32,
}

const RESPONSES: [Response; 2] =
    [Response { latency: 0.0249, notice: 0.003 }, Response { latency: 0.0079, notice: 0.0 }];

impl Response {
    fn of(values: &Values) -> &'static Self {
        &RESPONSES[values.index(mosaic::RESPONSE)]
    }

    fn latency(&self, rate: f64) -> u64 {
        ((self.latency * rate) as u64).max(TICK as u64)
    }
}

struct Mosaic {
    rules: Rules,
    ear: Box<Ear>,
    lead: Lead,
    harmony: Harmony,
    dry: Dry,
    view: Arc<MosaicView>,
}

impl Mosaic {
    fn new(setup: &mut Setup) -> Self {
        let view = Arc::new(MosaicView::new());
        setup.view = Some(view.clone());
        let mut rules = Rules::new(setup);
        rules.landmarks = (Response::of(setup.values).notice == 0.0).then(|| Landmarks::new(setup, &rules));
        Self {
            rules,
            ear: Box::new(Ear::new(setup.rate)),
            lead: Lead::new(),
            harmony: Harmony::new(),
            dry: Dry::new(RESPONSES[0].latency(setup.rate), setup.rate),
            view,
        }
    }

    fn stop(&mut self, stage: &mut Stage) {
        self.lead.stop(stage);
        self.harmony.stop(stage);
    }

    fn follow(&mut self, stage: &mut Stage) {
        // A frame that straddles an attack describes neither side of it.
        const PAST_ATTACK_SECONDS: f32 = 0.008;
        self.view.show(&self.ear.frame, self.ear.solo, self.ear.open);
        if !self.ear.settled(PAST_ATTACK_SECONDS) {
            return;
        }
        if !self.ear.open {
            return self.stop(stage);
        }
        self.lead.tune(stage, &mut self.ear);
        let share = self.harmony.follow(stage, &self.ear, &self.rules, &self.lead);
        self.lead.follow(stage, &self.ear, &mut self.rules, share);
    }

    /// One level for the whole unit would let a ringing kick drum hold up the tail of the hi-hat above it.
    fn correct_timbre(&self, stage: &mut Stage) {
        const WIDEST_DB: f32 = 24.0;
        /// How long after an attack a band may be fully cut, and boosted. An early cut blunts the hit, and a late boost
        /// swells like a second one.
        const ATTACK_SECONDS: [f32; 2] = [0.04, 0.004];
        let values = &stage.values;
        // Calibration moves the timbre away from the input's on purpose.
        let reach = WIDEST_DB * values.get(mosaic::TIMBRE_CORRECTION) * (1.0 - values.get(mosaic::CALIBRATION));
        if reach > 0.0 && self.lead.seat.layer.is_some() {
            let wet = dry_and_wet(values)[1];
            let sound = self.ear.offset.remove(&self.dry.delayed()).map(|channel| channel.map(|sample| wet * sample));
            let since = |struck| stage.clock.seconds(stage.tick_start.saturating_sub(struck));
            let past = |seconds: f32| self.lead.struck.map_or(1.0, |struck| (since(struck) / seconds).min(1.0));
            let [cut, boost] = ATTACK_SECONDS.map(|seconds| reach * past(seconds).powi(2));
            stage.voices.imitate(Model { sound, cut, boost, levelling: values.get(mosaic::LOUDNESS_CORRECTION) });
        }
    }
}

/// The gains of the input and of the mosaic. They are unrelated sounds, so their powers add up to one.
fn dry_and_wet(values: &Values) -> [f32; 2] {
    let mix = values.get(mosaic::MIX);
    [(1.0 - mix).sqrt(), mix.sqrt()]
}

impl Mode for Mosaic {
    fn tick(&mut self, stage: &mut Stage) {
        let response = Response::of(&stage.values);
        self.ear.latency = response.latency(stage.clock.rate);
        self.dry.add(&stage.input, &mut stage.mix, self.ear.latency, dry_and_wet(&stage.values)[0]);

        if self.rules.landmarks.is_some()
            && stage.has_input
            && (stage.tick_start / TICK as u64).is_multiple_of(TICKS_PER_REFRESH)
        {
            stage.picker.keep_ready(&self.rules.for_any_strike(stage.query(stage.tick_start, 0), &stage.values));
        }
        let chords = stage.values.index(mosaic::LAYERS) > 1;
        if self.ear.hear(&stage.input, stage.tick_start, stage.values.get(live::GATE), chords) {
            self.follow(stage);
        }
        // An attack is answered at the last moment, when the most of it has been heard.
        let fade = stage.clock.samples(layer::LEAD_SECONDS);
        let horizon = stage.tick_end() + stage.clock.samples(response.notice) + fade;
        if let Some(strike) = self.ear.strike_before(horizon, stage.tick_start) {
            let time = strike.at.saturating_sub(fade).max(stage.tick_start);
            // What was ordered for the sound before it is out of date.
            self.harmony.seats.iter_mut().for_each(|seat| seat.withdraw(stage));
            self.lead.strike(stage, &self.ear, &mut self.rules, &strike, time);
        }
        self.lead.seat.tick(stage);
        self.harmony.seats.iter_mut().for_each(|seat| seat.tick(stage));
        self.correct_timbre(stage);
    }

    fn rests(&self, _stage: &Stage) -> bool {
        self.ear.is_resting()
    }

    fn locate(&mut self, stage: &mut Stage) {
        stage.voices.set_polyphony(64);
        self.stop(stage);
        self.ear.locate(stage.tick_start);
        self.lead.struck = None;
        self.rules.forget();
        self.dry.reset(self.latency(stage).into(), dry_and_wet(&stage.values)[0]);
    }

    fn inherit(&mut self, stage: &mut Stage, old: &mut dyn Any, _same_units: bool) {
        if let Some(old) = old.downcast_mut::<Self>() {
            std::mem::swap(&mut self.ear, &mut old.ear);
            std::mem::swap(&mut self.lead, &mut old.lead);
            std::mem::swap(&mut self.harmony, &mut old.harmony);
            self.harmony.seats.iter_mut().chain([&mut self.lead.seat]).for_each(|seat| seat.check(stage));
            std::mem::swap(&mut self.dry, &mut old.dry);
            self.rules.inherit(&mut old.rules);
            self.view.show(&self.ear.frame, self.ear.solo, self.ear.open);
        }
    }

    fn latency(&self, stage: &Stage) -> u32 {
        Response::of(&stage.host_values).latency(stage.clock.rate) as u32
    }
}
