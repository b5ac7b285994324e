//! One controller as it runs: bound to its rule, with what it has heard so far.

use super::{Capture, Clock, Controller, ControllerKind, Destination, Moment, Param, Signal, Values};
use crate::corpus::Scale;
use crate::select::{Pick, Problem, RuleId, USER_RULES};

/// The sample nearest to a beat may lie a hair before it, and must still count as on it. In beats, and in seconds.
const HAIR: [f64; 2] = [5e-4, 1e-7];
/// The onsets per second, and the keys, that span a capture's curve.
const BUSIEST: f32 = 12.0;
const KEYS: [f32; 2] = [36.0, 96.0];

/// A destination within one problem.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sink {
    Param(Param),
    Weight(RuleId),
    Target(RuleId, Scale),
    Stop,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Heard {
    /// From 0 to 1, before the curve.
    input: Option<f32>,
    /// When it was last set off.
    fired: Option<Moment>,
    /// Whether it is above its threshold.
    high: bool,
    /// The host's value of the parameter while a MIDI control holds that.
    knob: Option<f32>,
}

pub(super) struct Wire {
    pub controller: Controller,
    /// Its place among the patch's controllers; None for a lane.
    pub place: Option<usize>,
    pub sink: Sink,
    pub heard: Heard,
    pub signal: Option<Signal>,
    /// The ends of the range: as positions of a parameter's knob, or on a target's scale.
    range: [f32; 2],
    /// Which units a detector sees.
    members: Vec<bool>,
}

impl Wire {
    /// None if it is bypassed, or its rule is not in the problem.
    pub fn new(controller: Controller, place: Option<usize>, problem: &Problem) -> Option<Self> {
        let rule = |title: &str| {
            let of_patch = |id: RuleId| (0..USER_RULES).any(|index| RuleId::user(index) == id);
            problem.rules().find(|(id, rule)| of_patch(*id) && rule.title() == title)
        };
        let (sink, whole) = match &controller.to {
            _ if controller.bypass => return None,
            Destination::Param(param) => (Sink::Param(*param), param.spec().range().into()),
            Destination::Weight(title) => rule(title).map(|(id, rule)| (Sink::Weight(id), [0.0, rule.weight]))?,
            Destination::Target(title) => {
                let (id, scale) = rule(title).map(|(id, _)| (id, problem.scale(id)))?;
                (Sink::Target(id, scale), [scale.low, scale.high])
            }
            Destination::Stop => (Sink::Stop, [0.0, 1.0]),
        };
        let range = controller.range.unwrap_or(whole).map(|end| match sink {
            Sink::Param(param) => param.spec().normalise(end),
            Sink::Target(_, scale) => scale.normalise(end),
            Sink::Weight(_) | Sink::Stop => end,
        });
        let detects = controller.kind == ControllerKind::Detector;
        let members = if detects { controller.filter.members(problem.corpus()) } else { Vec::new() };
        Some(Self { signal: controller.signal(), controller, place, sink, heard: Heard::default(), range, members })
    }

    /// Whether it is the same controller, give or take its settings.
    pub fn continues(&self, old: &Self) -> bool {
        self.signal == old.signal && self.controller.to == old.controller.to
    }

    /// Forgets all but where a MIDI control stands.
    pub fn locate(&mut self) {
        let input = self.heard.input.filter(|_| self.controller.kind == ControllerKind::Route);
        self.heard = Heard { input, knob: self.heard.knob, ..Heard::default() };
    }

    /// Playing begins.
    pub fn begin(&mut self) {
        if self.controller.kind == ControllerKind::Detector {
            self.heard.fired = None;
        }
    }

    /// A MIDI control has moved. `channel` counts from 0.
    pub fn hear(&mut self, signal: Signal, channel: u8, value: f32, now: Moment) {
        if self.signal == Some(signal) && self.controller.channel.is_none_or(|wanted| wanted == channel % 16 + 1) {
            self.heard.knob = None;
            self.take(Some(value), now);
        }
    }

    pub fn played(&mut self, pick: &Pick, problem: &Problem, clock: &Clock) {
        let found = match self.signal {
            Some(Signal::FileEnd) => problem.corpus().successor(pick.unit).is_none(),
            Some(Signal::Cost) => pick.cost > self.controller.threshold.unwrap_or(Controller::HIGH_COST),
            signal => signal == Some(Signal::Unit),
        };
        if found && self.members.get(pick.unit.index()) == Some(&true) {
            self.heard.fired = Some(clock.at(pick.time));
        }
    }

    /// Takes in the notes played lately, and the knobs as the host and as the controllers have them.
    pub fn listen(&mut self, capture: &Capture, clock: &Clock, [host, steered]: [&Values; 2]) {
        let playing = || capture.measure(self.controller.window_seconds(), clock);
        // Between notes, energy and pitch stay where they were.
        let input = match self.signal {
            Some(Signal::Energy) => playing().map(|playing| playing.energy).or(self.heard.input),
            Some(Signal::Pitch) => playing().map(|p| (p.pitch - KEYS[0]) / (KEYS[1] - KEYS[0])).or(self.heard.input),
            Some(Signal::Density) => Some(playing().map_or(0.0, |playing| playing.density / BUSIEST)),
            Some(Signal::Param(param)) => Some(position(param, steered)),
            Some(Signal::Control(_) | Signal::Bend | Signal::Pressure) => {
                // Whichever moved last, the MIDI control or the knob itself, has the parameter.
                let knob = if let Sink::Param(param) = self.sink { host.get(param) } else { 0.0 };
                let moved = self.heard.knob.replace(knob).is_some_and(|before| before != knob);
                self.heard.input.filter(|_| !moved)
            }
            _ => return,
        };
        self.take(input, clock.at(clock.now));
    }

    fn take(&mut self, input: Option<f32>, now: Moment) {
        let Controller { threshold, ref curve, .. } = self.controller;
        let high = threshold.zip(input).is_some_and(|(threshold, input)| curve.at(input) > threshold);
        if high || self.heard.high {
            self.heard.fired = Some(now);
        }
        (self.heard.input, self.heard.high) = (input, high);
    }

    /// Where it stands on its way from 0 to 1, before the curve. A switch is at either end. None if it has heard
    /// nothing yet. `began` is when the playing did.
    pub fn input(&self, at: Moment, values: &Values, began: Option<Moment>) -> Option<f32> {
        let Controller { kind, time, start, length, repeat, threshold, .. } = self.controller;
        let reading = |moment: Moment| [moment.beats, moment.seconds][time as usize];
        let now = reading(at) + HAIR[time as usize];
        let lasts = |from: Option<Moment>, length: f64| from.is_some_and(|from| now - reading(from) < length);
        let since_start = repeat.filter(|_| now > start).map_or(now - start, |period| (now - start) % period);
        let on = match (kind, self.signal) {
            (ControllerKind::OneShot, _) => lasts(began, length.unwrap_or(f64::INFINITY)),
            (ControllerKind::Scheduled, _) => (0.0..length.unwrap_or(f64::INFINITY)).contains(&since_start),
            (ControllerKind::Detector, _) => lasts(self.heard.fired, length.unwrap_or(f64::INFINITY)),
            (ControllerKind::Ramp, _) => {
                return Some((since_start / length.unwrap_or(Controller::RAMP_LENGTH)).clamp(0.0, 1.0) as f32);
            }
            _ if threshold.is_some() => self.heard.high || length.is_some_and(|length| lasts(self.heard.fired, length)),
            (_, Some(Signal::Param(param))) => return Some(position(param, values)),
            _ => return self.heard.input.map(|input| input.clamp(0.0, 1.0)),
        };
        Some(f32::from(u8::from(on)))
    }

    /// What it sets its destination to. None leaves that alone.
    pub fn output(&self, at: Moment, values: &Values, began: Option<Moment>) -> Option<f32> {
        let input = self.input(at, values, began)?;
        if self.controller.is_switch() {
            (input > 0.0).then(|| self.controller.value.unwrap_or_else(|| self.value_at(1.0)))
        } else {
            Some(self.value_at(self.controller.curve.at(input)))
        }
    }

    /// The rule that is off unless this turns it on.
    pub fn gated_rule(&self) -> Option<RuleId> {
        let gates = self.controller.is_switch() && self.controller.value.is_none();
        if let (Sink::Weight(rule), true) = (self.sink, gates) { Some(rule) } else { None }
    }

    fn value_at(&self, level: f32) -> f32 {
        let between = self.range[0] + level * (self.range[1] - self.range[0]);
        match self.sink {
            Sink::Param(param) => param.spec().value_at(between),
            Sink::Target(_, scale) => scale.value_at(between),
            Sink::Weight(_) | Sink::Stop => between,
        }
    }
}

fn position(param: Param, values: &Values) -> f32 {
    param.spec().normalise(values.get(param))
}
