//! Runs a patch's controllers, which move parameters and the rules' weights and targets while it plays.
//!
//! Nothing here counts up as time passes. A ramp or a lane is read off the song's position, so it has the same value
//! there however that was reached.

use super::params::{self, bank};
use super::wire::{Sink, Wire};
use super::{Automation, Capture, Clock, ControllerKind, Event, Meters, Moment, Signal, Values};
use crate::corpus::Scale;
use crate::select::{Dials, Pick, Problem, RuleId};

/// Built by the loader. Every other method is for the audio thread.
#[derive(Default)]
pub(crate) struct Conductor {
    /// The lanes, then the controllers.
    wires: Vec<Wire>,
    /// The scale of each rule that the bank of parameters reaches.
    scales: Vec<Scale>,
    can_stop: bool,
    capture: Capture,
    /// When the playing began, while it goes on.
    began: Option<Moment>,
    /// Whether the mouse holds the target, which is then not moved from under it.
    touched: bool,
    /// How many MIDI controls have moved, and the latest.
    moved: (u32, Option<Signal>),
}

impl Conductor {
    pub fn new(automation: &Automation, problem: &Problem) -> Self {
        let lanes = automation.lanes.iter().map(|lane| (lane.ramp(), None));
        let controllers = automation.controllers.iter().cloned().zip((0..).map(Some));
        let wires = lanes.chain(controllers).filter_map(|(controller, place)| Wire::new(controller, place, problem));
        let wires: Vec<Wire> = wires.collect();
        Self {
            scales: (0..bank::SIZE).map(|index| problem.scale(RuleId::user(index))).collect(),
            can_stop: wires.iter().any(|wire| wire.sink == Sink::Stop),
            wires,
            ..Self::default()
        }
    }

    /// Carries on from the conductor of the patch before an edit.
    pub fn inherit(&mut self, old: &mut Self) {
        std::mem::swap(&mut self.capture, &mut old.capture);
        (self.began, self.touched, self.moved) = (old.began, old.touched, old.moved);
        for wire in &mut self.wires {
            wire.heard = old.wires.iter().find(|old| wire.continues(old)).map_or(wire.heard, |old| old.heard);
        }
    }

    /// The song has started or jumped, or the host has reset the instrument.
    pub fn locate(&mut self, clock: &Clock) {
        self.capture.clear();
        self.wires.iter_mut().for_each(Wire::locate);
        self.began = self.began.map(|_| clock.at(clock.now));
    }

    pub fn hear(&mut self, event: &Event, clock: &Clock, values: [&Values; 2]) {
        let (signal, channel, value) = match *event {
            Event::NoteOn { key, velocity, .. } => {
                self.capture.note(key, velocity, clock);
                self.wake(clock, values[1]);
                self.listen(clock, true, values);
                return;
            }
            Event::Control { channel, number, value } => (Signal::Control(number), channel, value),
            Event::Bend { channel, value } => (Signal::Bend, channel, 0.5 + 0.5 * value),
            Event::Pressure { channel, value } => (Signal::Pressure, channel, value),
            _ => return,
        };
        // Bank select, data entry and the channel mode messages are not sent by a hand on a control.
        if !matches!(signal, Signal::Control(0 | 32 | 38 | 96..=101 | 120..)) {
            self.moved = (self.moved.0.wrapping_add(1), Some(signal));
        }
        self.wires.iter_mut().for_each(|wire| wire.hear(signal, channel, value, clock.at(clock.now)));
    }

    /// The mouse takes or lets go of the target.
    pub fn touch(&mut self, touched: bool, clock: &Clock, values: &Values) {
        if !std::mem::replace(&mut self.touched, touched) && touched {
            self.wake(clock, values);
        }
    }

    pub fn played(&mut self, pick: &Pick, problem: &Problem, clock: &Clock) {
        self.wires.iter_mut().for_each(|wire| wire.played(pick, problem, clock));
    }

    /// At each tick. `asked` is whether anything asks for sound; `values` are the parameters as
    /// the host has them and as they were last steered. False if there is nothing to steer.
    pub fn listen(&mut self, clock: &Clock, asked: bool, values: [&Values; 2]) -> bool {
        if !asked {
            self.began = None;
        } else if self.began.is_none() {
            self.begin(clock);
        }
        self.wires.iter_mut().for_each(|wire| wire.listen(&self.capture, clock, values));
        !self.wires.is_empty()
    }

    /// Whether a controller of the patch listens to this, so that it has none of its usual effects.
    pub fn routes(&self, signal: Signal) -> bool {
        self.wires.iter().any(|wire| wire.signal == Some(signal))
    }

    /// Whether only a MIDI message or a knob can move a controller, and the passing of time cannot.
    pub fn is_still(&self) -> bool {
        self.wires
            .iter()
            .all(|wire| wire.controller.kind == ControllerKind::Route && wire.controller.threshold.is_none())
    }

    /// A key or the mouse goes down, which starts what has stopped.
    fn wake(&mut self, clock: &Clock, values: &Values) {
        if self.began.is_none() || self.has_stopped(clock, values) {
            self.begin(clock);
        }
    }

    fn begin(&mut self, clock: &Clock) {
        self.began = Some(clock.at(clock.now));
        self.wires.iter_mut().for_each(Wire::begin);
    }

    fn output(&self, wire: &Wire, at: Moment, values: &Values) -> Option<f32> {
        let held = self.touched && matches!(wire.sink, Sink::Param(params::TARGET_X | params::TARGET_Y));
        let paused = wire.place.is_none() && !values.is_on(bank::SEQUENCER);
        if held || paused { None } else { wire.output(at, values, self.began) }
    }

    /// Moves the host's parameter values as the controllers have them at a moment, now or a little ahead.
    pub fn steer_values(&self, at: Moment, values: &mut Values) {
        for wire in &self.wires {
            if let Sink::Param(param) = wire.sink
                && let Some(value) = self.output(wire, at, values)
            {
                values.set(param, value);
            }
        }
    }

    /// The same for the rules, given the steered values.
    pub fn steer_dials(&self, at: Moment, values: &Values, dials: &mut Dials) {
        self.wires.iter().filter_map(Wire::gated_rule).for_each(|rule| dials[rule].weight = 0.0);
        for wire in &self.wires {
            let dial = match wire.sink {
                Sink::Weight(rule) => &mut dials[rule].weight,
                Sink::Target(rule, _) => &mut dials[rule].target,
                Sink::Param(_) | Sink::Stop => continue,
            };
            *dial = self.output(wire, at, values).unwrap_or(*dial);
        }
        for (index, scale) in self.scales.iter().enumerate() {
            let dial = &mut dials[RuleId::user(index)];
            dial.weight *= values.get(bank::weight(index));
            let shift = values.get(bank::target(index));
            if shift != 0.0 {
                dial.target = scale.value_at(scale.normalise(dial.target) + shift);
            }
        }
    }

    /// Whether a controller has stopped the playing.
    pub fn has_stopped(&self, clock: &Clock, values: &Values) -> bool {
        let stops = |wire: &Wire| self.output(wire, clock.at(clock.now), values).is_some_and(|value| value >= 0.5);
        self.can_stop && self.wires.iter().any(|wire| wire.sink == Sink::Stop && stops(wire))
    }

    pub fn show(&self, meters: &Meters, clock: &Clock, values: &Values) {
        let now = clock.at(clock.now);
        let inputs = self.wires.iter().filter_map(|wire| Some((wire.place?, wire.input(now, values, self.began)?)));
        let steered = self.wires.iter().filter_map(|wire| match wire.sink {
            Sink::Param(param) => self.output(wire, now, values).map(|_| (param, values.get(param))),
            _ => None,
        });
        meters.write(inputs, steered, self.moved, self.has_stopped(clock, values));
    }
}
