//! The settings of one controller.

use std::time::Duration;

use bowerbird_engine::control::params::{Spec, bank};
use bowerbird_engine::control::{Controller, ControllerKind, Destination, Signal, TimeUnit};
use bowerbird_engine::select::Rule;
use egui::{Align2, Stroke, Ui};

use super::{Draft, Part, Rules};
use crate::panels::destination::{self, Reach};
use crate::panels::{filter, form};
use crate::session::Session;
use crate::theme;
use crate::widgets::{self, Button, Knob, Plot, item, spec};
use crate::words::title;

const WINDOW: Spec = spec("Window", form::skewed(0.05, 8.0, "s"), 0.5, "How far back it listens.");
const THRESHOLD: Spec = spec("Threshold", form::linear(0.0, 1.0, ""), 0.5, "It is on while the curve is above this.");
const COST: Spec = spec("Above", form::skewed(0.0, 8.0, ""), 0.25, "The cost that sets it off.");
const CHANNEL: Spec = spec("Channel", form::whole(0, 16), 0.0, "The MIDI channel that it listens to.");
/// How often to look for a moved control. Nothing else would ask for a frame.
const LISTEN: Duration = Duration::from_millis(50);

pub fn help(kind: ControllerKind) -> &'static str {
    match kind {
        ControllerKind::OneShot => "Switches on when playing begins.",
        ControllerKind::Scheduled => "Switches on at a place in the song.",
        ControllerKind::Ramp => "Runs through its curve over a stretch of the song.",
        ControllerKind::Detector => "Switches on when a certain unit is played.",
        ControllerKind::Capture => "Follows how hard, how fast or how high you play.",
        ControllerKind::Route => "Follows a MIDI control or a macro.",
    }
}

fn signal_name(signal: Signal) -> String {
    match signal {
        Signal::Control(number) => format!("CC {number}"),
        Signal::Param(param) => param.spec().name.to_owned(),
        _ => title(&signal.to_string()),
    }
}

/// What it listens to, or else its kind.
pub fn source_name(controller: &Controller) -> String {
    controller.signal().map_or_else(|| controller.kind.name().to_owned(), |signal| signal_name(signal).to_lowercase())
}

impl Rules {
    pub(super) fn controller(&mut self, ui: &mut Ui, draft: &mut Draft, index: usize, session: &mut Session) {
        let controller = &mut draft.control.controllers[index];
        let removed = super::header(ui, [controller.kind.name(), help(controller.kind)], theme::GREEN, |ui| {
            form::bypass(ui, "Controller on", &mut controller.bypass);
            if controller.kind == ControllerKind::Route {
                self.learn(ui, controller, session);
            }
        });
        let input = session.handle.meters().input(index);
        super::parts(ui, |ui, part| match part {
            Part::Settings => settings(ui, controller, &draft.rules, session),
            Part::Picture
                if controller.is_switch() && controller.threshold.is_none()
                    || controller.kind == ControllerKind::Detector =>
            {
                state(ui, controller, input == Some(1.0), session);
            }
            Part::Picture => transfer(ui, controller, input, session),
        });
        if removed {
            draft.control.controllers.remove(index);
        }
    }

    fn learn(&mut self, ui: &mut Ui, controller: &mut Controller, session: &Session) {
        let (count, signal) = session.handle.meters().moved();
        if self.learning.take_if(|before| *before != count).is_some() {
            controller.source = signal;
        }
        let label = if self.learning.is_some() { "Move a control" } else { "Learn" };
        if ui.add(Button::new(label).selected(self.learning.is_some())).clicked() {
            self.learning = self.learning.xor(Some(count));
        }
        if self.learning.is_some() {
            ui.ctx().request_repaint_after(LISTEN);
        }
    }
}

fn settings(ui: &mut Ui, controller: &mut Controller, rules: &[Rule], session: &mut Session) {
    if let Some(signal) = controller.signal() {
        form::menu_row(ui, "Follows", &signal_name(signal), |ui| source_items(ui, controller, signal));
    }
    let chosen = form::menu_row(ui, "Moves", &destination::name(&controller.to), |ui| {
        destination::items(ui, rules, Some(&controller.to))
    });
    if let Some(to) = chosen.flatten().filter(|to| *to != controller.to) {
        // These were in the old destination's unit.
        (controller.to, controller.range, controller.value) = (to, None, None);
    }
    if let Some(corpus) = session.corpus().filter(|_| controller.kind == ControllerKind::Detector) {
        filter::row(ui, "Among", &mut controller.filter, &corpus);
    }
    form::dials(ui, |ui| dials(ui, controller, session));
    let mut switches = controller.threshold.is_some();
    if matches!(controller.kind, ControllerKind::Capture | ControllerKind::Route)
        && form::switch_row(ui, "As a switch", "On above a threshold, and off below it.", &mut switches)
    {
        controller.threshold = switches.then_some(THRESHOLD.default);
    }
    if controller.is_switch() || controller.kind == ControllerKind::Ramp {
        let word = |unit| if unit == TimeUnit::Beats { "beats" } else { "seconds" }.to_owned();
        form::choose(ui, "Time", &[TimeUnit::Beats, TimeUnit::Seconds], &mut controller.time, word);
    }
}

fn source_items(ui: &mut Ui, controller: &mut Controller, current: Signal) {
    let kind = controller.kind;
    let mut offer = |ui: &mut Ui, signal: Signal| {
        if item(ui, &signal_name(signal), signal == current).clicked() {
            controller.source = Some(signal);
        }
    };
    kind.sources().iter().for_each(|&signal| offer(ui, signal));
    if kind == ControllerKind::Route {
        (0..bank::SIZE).for_each(|index| offer(ui, Signal::Param(bank::macro_at(index))));
        widgets::submenu(ui, "All controls", |ui| (0..120).for_each(|number| offer(ui, Signal::Control(number))));
    }
}

fn dials(ui: &mut Ui, controller: &mut Controller, session: &mut Session) {
    let reach = Reach::of(&controller.to, session);
    times(ui, controller);
    if !controller.is_switch() {
        reach.dials(ui, &mut controller.range);
    } else if controller.to != Destination::Stop {
        let value = spec("Sets", reach.kind, 0.0, "The value while it is on.");
        form::open_dial(ui, value, &mut controller.value, controller.range.unwrap_or(reach.whole)[1]);
    }
    match (controller.signal(), &mut controller.threshold) {
        (Some(Signal::Cost), threshold) => form::open_dial(ui, COST, threshold, Controller::HIGH_COST),
        (Some(Signal::FileEnd | Signal::Unit) | None, _) | (_, None) => {}
        (_, Some(threshold)) => _ = form::dial(ui, &THRESHOLD, threshold),
    }
    match controller.signal() {
        Some(Signal::Energy | Signal::Density | Signal::Pitch) => {
            form::open_dial(ui, WINDOW, &mut controller.window, WINDOW.default)
        }
        Some(Signal::Param(param)) => {
            widgets::param_knob(ui, session, param, Knob::new(param.spec()).inline().colour(theme::GREEN))
        }
        Some(Signal::Control(_) | Signal::Bend | Signal::Pressure) => {
            let mut channel = controller.channel.map_or(0.0, f32::from);
            if Knob::new(&CHANNEL).inline().zero("any").show(ui, &mut channel).changed() {
                controller.channel = Some(channel as u8).filter(|&channel| channel > 0);
            }
        }
        _ => {}
    }
}

fn times(ui: &mut Ui, controller: &mut Controller) {
    let Controller { kind, time, .. } = *controller;
    // True to a quarter of a beat, so that a schedule can be turned onto the grid.
    let dial = |ui: &mut Ui, (name, zero, help), value: Option<f64>| {
        let (unit, grid) = if time == TimeUnit::Beats { ("beats", 4.0) } else { ("s", 1000.0) };
        let mut shown = value.unwrap_or(0.0) as f32;
        let spec = spec(name, form::skewed(0.0, 1024.0, unit), 0.0, help);
        let changed = Knob::new(&spec).inline().zero(zero).show(ui, &mut shown).changed();
        if changed { Some((f64::from(shown) * grid).round() / grid).filter(|&time| time > 0.0) } else { value }
    };
    let in_song = matches!(kind, ControllerKind::Scheduled | ControllerKind::Ramp);
    if in_song {
        controller.start =
            dial(ui, ("Start", "bar 1", "From the song's start."), Some(controller.start)).unwrap_or(0.0);
    }
    if kind == ControllerKind::Ramp {
        let shown = controller.length.or(Some(Controller::RAMP_LENGTH));
        let length = dial(ui, ("Length", "", "How long it takes."), shown);
        controller.length = if length == shown { controller.length } else { length.or(Some(0.25)) };
    } else if matches!(kind, ControllerKind::Capture | ControllerKind::Route) {
        if controller.is_switch() {
            controller.length = dial(ui, ("Hold", "none", "How long it stays on afterward."), controller.length);
        }
    } else {
        controller.length = dial(ui, ("Length", "endless", "How long it stays on."), controller.length);
    }
    if in_song {
        controller.repeat =
            dial(ui, ("Repeat", "never", "How long after its start it starts again."), controller.repeat);
    }
}

fn transfer(ui: &mut Ui, controller: &mut Controller, input: Option<f32>, session: &Session) {
    form::menu_row(ui, "Curve", "Shapes", |ui| form::shape_items(ui, &mut controller.curve));
    let plot = Plot::new(ui, "Transfer curve", ui.available_height(), 0.0..=1.0, 0.0..=1.0);
    plot.grid(4, 4);
    form::curve(&plot, &mut controller.curve, theme::GREEN);
    if let Some(threshold) = controller.threshold.filter(|_| controller.is_switch()) {
        let colour = if input == Some(1.0) { theme::TEXT } else { theme::FAINT };
        plot.painter.hline(plot.rect.x_range(), plot.place([0.0, threshold]).y, Stroke::new(1.0, colour));
    } else {
        Reach::of(&controller.to, session).captions(&plot, controller.range);
        if let Some(input) = input {
            plot.cursor(input, theme::FAINT);
            plot.painter.circle_filled(plot.place([input, controller.curve.at(input)]), 4.0, theme::TEXT);
        }
    }
    plot.caption(Align2::RIGHT_BOTTOM, &controller.signal().map_or("time".to_owned(), |_| source_name(controller)));
}

/// A lamp, and in words what the switch does.
fn state(ui: &mut Ui, controller: &Controller, is_on: bool, session: &Session) {
    let (name, reach) = (destination::name(&controller.to), Reach::of(&controller.to, session));
    let value = reach.text(controller.value.unwrap_or(controller.range.unwrap_or(reach.whole)[1]));
    let words = match (&controller.to, controller.value) {
        (Destination::Stop, _) => "While on, it stops the playing.".to_owned(),
        (Destination::Weight(_), None) => format!("{name} is {value} while it is on, and 0 otherwise."),
        _ => format!("{name} is {value} while it is on."),
    };
    widgets::hint(ui, &words);
    let plot = Plot::new(ui, "State", ui.available_height(), 0.0..=1.0, 0.0..=1.0);
    let (centre, colour) = (plot.rect.center(), if is_on { theme::GREEN } else { theme::HOVERED });
    plot.painter.circle_filled(centre, 26.0, colour.gamma_multiply(0.15));
    plot.painter.circle_stroke(centre, 26.0, Stroke::new(1.6, colour));
    let (word, ink) = if is_on { ("On", theme::GREEN) } else { ("Off", theme::DIM) };
    plot.painter.text(centre, Align2::CENTER_CENTER, word, theme::strong(13.0), ink);
}
