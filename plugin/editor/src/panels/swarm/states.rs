//! The drawer that edits one state at a time. An edit keeps the whole model as the start model.

use bowerbird_engine::control::params::Spec;
use bowerbird_engine::corpus::UnitId;
use bowerbird_engine::mode::swarm::{Dwell, State, SwarmView};
use egui::{Shape, Stroke, Ui, Vec2};

use super::emission::Emission;
use super::overlay::Chart;
use super::transitions::Transitions;
use super::with_view;
use crate::map::Canvas;
use crate::panels::{Panel, form};
use crate::session::Session;
use crate::theme;
use crate::widgets::{self, Icon};

const SECONDS: Spec = widgets::spec("Lasts", form::skewed(0.0, 16.0, "s"), 0.125, "");
/// The durations on offer in beats, each as a musician names it.
const NOTES: [(&str, f32); 12] = [
    ("No time", 0.0),
    ("1/32", 0.125),
    ("1/16 triplet", 1.0 / 6.0),
    ("1/16", 0.25),
    ("1/8 triplet", 1.0 / 3.0),
    ("1/8", 0.5),
    ("3/16", 0.75),
    ("1/4", 1.0),
    ("3/8", 1.5),
    ("1/2", 2.0),
    ("3/4", 3.0),
    ("1/1", 4.0),
];

#[derive(Default)]
pub struct States {
    selected: usize,
    /// The unit that the musician had last clicked, at the last frame.
    chosen: Option<UnitId>,
    emission: Emission,
    transitions: Transitions,
}

impl Panel for States {
    fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        with_view(session, |session, scene, view| {
            let states = view.states();
            let index = self.selected.min(states.len() - 1);
            let mut state = states[index].clone();
            self.selected = index;
            widgets::panes(ui, [1.15, 2.5, 1.35], |[timing, sound, next]| {
                widgets::tall_card(timing, "", |ui| self.timing(ui, &mut state, states.len()));
                widgets::tall_card(sound, "", |ui| self.emission.show(ui, &mut state, view, scene.corpus()));
                widgets::tall_card(next, "", |ui| self.transitions.show(ui, &mut state, states.len()));
            });
            if state != states[index] {
                edit(session, view, index, state);
            }
        });
    }

    /// Rings the state, and follows a click on the map to the state nearest to it.
    fn overlay(&mut self, canvas: &Canvas, session: &Session) {
        let Some(chart) = Chart::new(canvas, session) else { return };
        let is_news = std::mem::replace(&mut self.chosen, session.chosen) != session.chosen;
        if let Some(at) = session.chosen.and_then(|unit| canvas.unit(unit)).filter(|_| is_news) {
            let heard = chart.states.iter().enumerate().filter(|(_, state)| !state.silent);
            let distances =
                heard.filter_map(|(i, state)| Some((i, chart.ellipse(i, state.likeliest())?.0.distance(at))));
            self.selected = distances.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(self.selected, |nearest| nearest.0);
            canvas.painter.ctx().request_repaint();
        }
        let Some(state) = chart.states.get(self.selected) else { return };
        for edge in &state.edges {
            let stroke = Stroke::new(
                1.2,
                theme::TEXT.gamma_multiply(0.12 + 0.7 * edge.weight.get() / state.outflow().max(1e-6)),
            );
            chart.arc(self.selected, edge.to.into()).into_iter().for_each(|arc| chart.paint_arc(arc, stroke));
        }
        let component = state.components.get(self.emission.component).unwrap_or(state.likeliest());
        if let Some((centre, radii)) = chart.ellipse(self.selected, component).filter(|_| !state.silent) {
            canvas.painter.add(Shape::ellipse_stroke(centre, radii + Vec2::splat(2.0), Stroke::new(1.8, theme::TEXT)));
        }
    }
}

fn edit(session: &mut Session, view: &SwarmView, index: usize, state: State) {
    session.edit("State", |patch| view.keep(&mut patch.modes.swarm, |states| states[index] = state));
}

/// A state's number, with buttons to step through them.
pub fn stepper(ui: &mut Ui, name: &'static str, index: &mut usize, count: usize) {
    ui.spacing_mut().item_spacing.x = 0.0;
    let spec = widgets::spec(name, form::whole(0, count.max(2) as i32 - 1), 0.0, "");
    let mut number = *index as f32;
    form::dial(ui, &spec, &mut number);
    ui.add_space(-26.0);
    let back = widgets::icon_button(ui, Icon::Left, &format!("{name}: one back")).clicked();
    let on = widgets::icon_button(ui, Icon::Right, &format!("{name}: one on")).clicked();
    *index = (number as usize + count + usize::from(on) - usize::from(back)) % count;
}

impl States {
    fn timing(&mut self, ui: &mut Ui, state: &mut State, count: usize) {
        ui.horizontal(|ui| stepper(ui, "State", &mut self.selected, count));
        match widgets::segmented(ui, &["Beats", "Time"], Some(matches!(state.duration, Dwell::Seconds(_)).into())) {
            // As at 120 BPM.
            Some(0) if matches!(state.duration, Dwell::Seconds(_)) => {
                state.duration = Dwell::Beats(2.0 * state.duration.amount())
            }
            Some(1) if matches!(state.duration, Dwell::Beats(_)) => {
                state.duration = Dwell::Seconds(0.5 * state.duration.amount())
            }
            _ => {}
        }
        match &mut state.duration {
            Dwell::Seconds(seconds) => _ = form::dial(ui, &SECONDS, seconds),
            Dwell::Beats(beats) => note_length(ui, beats),
        }
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing = Vec2::splat(3.0);
            for (name, flag, help) in [
                ("Rest", &mut state.silent, "It makes no sound."),
                ("Entry", &mut state.entry, "Tokens go in at the first entry, or at the one that a key picks."),
                ("Exit", &mut state.exit, "A token ends here."),
                ("Open", &mut state.open, "The path floor can lead from here to any state."),
            ] {
                *flag ^= widgets::toggle(ui, name, help, *flag);
            }
        });
    }
}

fn note_length(ui: &mut Ui, beats: &mut f32) {
    let name = |beats: f32| {
        NOTES.iter().find(|note| note.1 == beats).map_or(format!("{beats:.2} beats"), |note| note.0.into())
    };
    let lengths = |ui: &mut Ui| widgets::items(ui, NOTES.map(|note| note.1), Some(*beats), name);
    *beats = widgets::dropdown(ui, "Lasts", &name(*beats), ui.available_width(), lengths).flatten().unwrap_or(*beats);
}
