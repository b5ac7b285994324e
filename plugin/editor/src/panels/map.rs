//! The column of Map mode.

use bowerbird_engine::control::params::{NEIGHBOURS, NO_REPEAT, RADIUS, RUN, Spec, bank, map};
use bowerbird_engine::control::{Param, Signal};
use bowerbird_engine::mode::map::{Trigger, Tuning};
use egui::{Align, Rect, Role, Sense, Ui, WidgetInfo, vec2};

use super::{Panel, SEQUENCER};
use crate::session::Session;
use crate::theme;
use crate::widgets::{self, Knob};
use crate::words::{pitch_class_name, title};

pub struct Map;

impl Panel for Map {
    fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        macros(ui, session);
        widgets::card(ui, "Trigger", |ui| trigger(ui, session));
        widgets::card(ui, "Grains", |ui| grains(ui, session));
        widgets::folded(ui, "Randomness", |ui| spreads(ui, session));
        widgets::folded(ui, "Selection", |ui| {
            let knobs = [RADIUS, NEIGHBOURS, NO_REPEAT, map::WANDER, map::WEIGHT_X, map::WEIGHT_Y];
            let plan = session.values.is_on(map::SOLVER).then_some(map::PLAN);
            widgets::params(ui, session, &knobs.into_iter().chain(plan).chain([map::SOLVER]).collect::<Vec<_>>());
        });
    }
}

/// Those that the patch listens to.
fn macros(ui: &mut Ui, session: &mut Session) {
    let is_used =
        |param: &Param| session.patch.control.controllers.iter().any(|c| c.source == Some(Signal::Param(*param)));
    let used: Vec<_> = (0..bank::SIZE).map(bank::macro_at).filter(is_used).collect();
    if !used.is_empty() {
        widgets::card(ui, "Macros", |ui| widgets::params(ui, session, &used));
    }
}

fn trigger(ui: &mut Ui, session: &mut Session) {
    if let Some(chosen) = trigger_pad(ui, Trigger::of(&session.values)) {
        session.set(map::TRIGGER, chosen as usize as f32);
        if chosen == Trigger::Drumbox {
            session.look.drawer = Some(SEQUENCER.to_owned());
        }
    }
    widgets::hint(ui, Trigger::of(&session.values).help());
    if Trigger::of(&session.values).is_stepped() {
        ui.horizontal(|ui| {
            let pace = if session.values.is_on(map::SYNC) { map::DIVISION } else { map::RATE };
            widgets::param_dial(ui, session, pace);
            widgets::param_dial(ui, session, map::SWING);
            widgets::param_button(ui, session, map::SYNC);
        });
    }
    widgets::param(ui, session, RUN);
}

/// All the triggers, three by three. Gives the one that was clicked.
fn trigger_pad(ui: &mut Ui, current: Trigger) -> Option<Trigger> {
    let (id, pad) = ui.allocate_space(vec2(ui.available_width(), 3.0 * theme::ROW));
    ui.painter().rect_filled(pad, theme::RADIUS + 1.0, theme::WELL);
    let mut clicked = None;
    for (index, trigger) in Trigger::ALL.into_iter().enumerate() {
        let size = pad.size() / 3.0;
        let rect = Rect::from_min_size(pad.min + size * vec2((index % 3) as f32, (index / 3) as f32), size);
        let name = if trigger == Trigger::BeatWhileMoving {
            "Moving beat".into()
        } else {
            title(&map::TRIGGER.spec().text(index as f32))
        };
        let response = ui.interact(rect, id.with(index), Sense::click()).on_hover_text(trigger.help());
        response.widget_info(|| WidgetInfo::selected(Role::RadioButton, true, trigger == current, &name));
        let mut ink = if response.hovered() { theme::TEXT } else { theme::DIM };
        if trigger == current {
            ui.painter().rect_filled(rect.shrink(2.0), theme::RADIUS - 1.0, theme::ACCENT.gamma_multiply(0.2));
            ink = theme::ACCENT;
        }
        widgets::fitted(ui, rect, Align::Center, &name, theme::body(), ink);
        clicked = clicked.or(response.clicked().then_some(trigger));
    }
    clicked
}

fn grains(ui: &mut Ui, session: &mut Session) {
    ui.horizontal_top(|ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        widgets::param_knob(ui, session, map::LENGTH, Knob::new(map::LENGTH.spec()).zero("auto"));
        [map::FADE_IN, map::FADE_OUT, map::CHANCE].into_iter().for_each(|param| widgets::param(ui, session, param));
    });
    widgets::params(ui, session, &[map::TRANSPOSE, map::LOUDNESS, map::PAN, map::REVERSE, map::TUNING]);
    match Tuning::of(&session.values, false) {
        Tuning::Recorded => {}
        Tuning::Exact | Tuning::Keys => widgets::params(ui, session, &[map::PITCH]),
        Tuning::Scale | Tuning::Chord => scale(ui, session),
    }
    widgets::param(ui, session, map::LEVELLING);
}

/// The root is `grain_pitch`, of which only the pitch class matters here.
fn scale(ui: &mut Ui, session: &mut Session) {
    let pitch = session.values.get(map::PITCH).round() as usize;
    let roots: Vec<_> = (0..12).map(pitch_class_name).collect();
    let last = map::SCALE.spec().range().1 as usize;
    let scales: Vec<_> = (0..=last).map(|index| title(&map::SCALE.spec().text(index as f32))).collect();
    let (mut root, mut scale) = (pitch % 12, session.values.index(map::SCALE));
    widgets::row(ui, "Scale", |ui| {
        if widgets::choice(ui, "Scale", &scales, &mut scale, 140.0) {
            session.set(map::SCALE, scale as f32);
        }
        if widgets::choice(ui, "Root", &roots, &mut root, 56.0) {
            session.set(map::PITCH, (60 + root) as f32);
        }
    });
}

/// The card's title says what they do, which leaves the knobs room for the rest of their names.
fn spreads(ui: &mut Ui, session: &mut Session) {
    let lines = [
        [
            (map::LENGTH_SPREAD, "Length"),
            (map::FADE_SPREAD, "Fades"),
            (map::PITCH_SPREAD, "Pitch"),
            (map::GAIN_SPREAD, "Gain"),
        ],
        [(map::PAN_SPREAD, "Pan"), (map::SCATTER, "Scatter"), (map::DELAY_SPREAD, "Timing"), (map::DELAY, "Delay")],
    ];
    for line in lines {
        ui.horizontal_top(|ui| {
            ui.spacing_mut().item_spacing.x = 0.0;
            for (param, name) in line {
                widgets::param_knob(ui, session, param, Knob::new(&Spec { name, ..*param.spec() }));
            }
        });
    }
}
