//! The Sequencer drawer: curves that loop with the song, under the drumbox's grid while that plays.

mod grid;

use bowerbird_engine::control::params::{self, bank};
use bowerbird_engine::control::{Automation, Curve, Destination, Lane, Param};
use bowerbird_engine::mode::map::Trigger;
use egui::{Align, Color32, Layout, ScrollArea, Shape, Ui, vec2};

use super::destination::{self, Reach};
use super::{Panel, form};
use crate::map::Canvas;
use crate::session::Session;
use crate::theme;
use crate::widgets::{self, Button, Icon, Plot, item};
use crate::words::number;

/// The width of the controls to the left of a lane or a row.
const HEAD: f32 = 196.0;
/// A lane is between these heights, as the room allows.
const HEIGHTS: [f32; 2] = [54.0, 140.0];
const LENGTHS: [f64; 14] = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 12.0, 16.0, 24.0, 32.0, 64.0, 128.0];

pub struct Sequencer;

impl Panel for Sequencer {
    fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        widgets::tall_card(ui, "", |ui| {
            ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                if session.mode() == "map" && Trigger::of(&session.values) == Trigger::Drumbox {
                    grid::show(ui, session);
                }
                lanes(ui, session);
            });
        });
    }

    /// The way that the lanes take the target.
    fn overlay(&mut self, canvas: &Canvas, session: &Session) {
        const STEPS: usize = 512;
        let axes = [params::TARGET_X, params::TARGET_Y];
        let of = |param: Param| {
            session.patch.control.lanes.iter().rfind(|lane| !lane.bypass && lane.to == Destination::Param(param))
        };
        let Some(beats) = axes.into_iter().filter_map(of).map(|lane| lane.beats).reduce(f64::max) else { return };
        let value = |param: Param, beat: f64| {
            of(param).map_or(session.values.get(param), |lane| {
                let [bottom, top] = lane.range.unwrap_or([0.0, 1.0]);
                egui::lerp(bottom..=top, lane.curve.at(phase(lane, beat)))
            })
        };
        if session.values.is_on(bank::SEQUENCER) {
            let start = if session.status.voices > 0 { (session.status.beats / beats).floor() * beats } else { 0.0 };
            let beat = |step: usize| start + beats * step as f64 / STEPS as f64;
            let path = (0..STEPS).map(|step| canvas.place(axes.map(|param| value(param, beat(step)))));
            canvas.painter.extend(Shape::dotted_line(
                &path.collect::<Vec<_>>(),
                theme::TEXT.gamma_multiply(0.5),
                6.0,
                0.9,
            ));
        }
    }
}

fn phase(lane: &Lane, beats: f64) -> f32 {
    (beats / lane.beats).rem_euclid(1.0) as f32
}

fn lanes(ui: &mut Ui, session: &mut Session) {
    let mut lanes = session.patch.control.lanes.clone();
    toolbar(ui, &mut lanes, session);
    let each = ui.available_height() / lanes.len().max(1) as f32 - ui.spacing().item_spacing.y;
    let height = each.floor().clamp(HEIGHTS[0], HEIGHTS[1]);
    let mut index = 0;
    lanes.retain_mut(|one| {
        index += 1;
        ui.push_id(index, |ui| ui.horizontal_top(|ui| lane(ui, one, height, theme::series(index - 1), session)).inner)
            .inner
    });
    if lanes.is_empty() {
        widgets::hint(ui, "A lane moves the target, a rule or any knob along a curve that loops with the song.");
    }
    if lanes != session.patch.control.lanes {
        session.edit("Lanes", |patch| patch.control.lanes = lanes);
    }
}

/// A section's title, and a button that opens a menu of what can be added. The rest is filled from the right.
fn heading(
    ui: &mut Ui,
    [name, add]: [&str; 2],
    has_room: bool,
    items: impl FnOnce(&mut Ui),
    rest: impl FnOnce(&mut Ui),
) {
    ui.horizontal(|ui| {
        ui.allocate_ui_with_layout(vec2(HEAD, theme::ROW), Layout::right_to_left(Align::Center), |ui| {
            ui.set_min_width(HEAD);
            widgets::menu(&ui.add_enabled(has_room, Button::new(add).icon(Icon::Plus).quiet()), items);
            widgets::fitted(ui, ui.available_rect_before_wrap(), Align::Min, name, theme::strong(12.0), theme::TEXT);
        });
        ui.with_layout(Layout::right_to_left(Align::Center), rest);
    });
}

fn advice(ui: &Ui, text: &str) {
    widgets::fitted(ui, ui.available_rect_before_wrap(), Align::Min, text, theme::small(), theme::FAINT);
}

fn toolbar(ui: &mut Ui, lanes: &mut Vec<Lane>, session: &mut Session) {
    let (rules, has_room, any) = (session.patch.rules.clone(), lanes.len() < Automation::MOST_LANES, !lanes.is_empty());
    let add = |ui: &mut Ui| {
        let curve = Curve::new([[0.0, 0.25], [0.5, 0.75], [1.0, 0.25]]);
        lanes.extend(destination::items(ui, &rules, None).map(|to| Lane {
            to,
            beats: 8.0,
            range: None,
            curve,
            bypass: false,
        }));
    };
    heading(ui, ["Lanes", "Add a lane"], has_room, add, |ui| {
        let mut on = session.values.is_on(bank::SEQUENCER);
        if widgets::switch(ui, "Lanes on", &mut on).on_hover_text(bank::SEQUENCER.spec().help).changed() {
            session.switch(bank::SEQUENCER, on);
        }
        advice(ui, if any { "Click to add a point, drag to move it, double-click to remove it." } else { "" });
    });
}

/// False if the lane is to be removed.
fn lane(ui: &mut Ui, lane: &mut Lane, height: f32, colour: Color32, session: &Session) -> bool {
    let reach = Reach::of(&lane.to, session);
    let kept = ui.allocate_ui_with_layout(vec2(HEAD, height), Layout::top_down(Align::Min), |ui| {
        ui.set_min_width(HEAD);
        head(ui, lane, &reach, session)
    });
    let plays = !lane.bypass && session.values.is_on(bank::SEQUENCER);
    let plot = Plot::new(ui, &format!("{} lane", destination::name(&lane.to)), height, 0.0..=1.0, 0.0..=1.0);
    plot.grid(if lane.beats > 32.0 { lane.beats / 4.0 } else { lane.beats }.min(64.0) as usize, 2);
    form::curve(&plot, &mut lane.curve, if plays { colour } else { theme::FAINT });
    reach.captions(&plot, lane.range);
    if plays && session.status.voices > 0 {
        plot.cursor(phase(lane, session.status.beats), theme::TEXT.gamma_multiply(0.6));
    }
    kept.inner
}

fn head(ui: &mut Ui, lane: &mut Lane, reach: &Reach, session: &Session) -> bool {
    ui.horizontal(|ui| {
        let items = |ui: &mut Ui| destination::items(ui, &session.patch.rules, Some(&lane.to));
        let chosen = widgets::dropdown(ui, "Lane moves", &destination::name(&lane.to), HEAD - 36.0, items);
        if let Some(to) = chosen.flatten().filter(|to| *to != lane.to) {
            (lane.to, lane.range) = (to, None);
        }
        form::bypass(ui, "Lane on", &mut lane.bypass);
    });
    let second_line = ui.horizontal(|ui| {
        let name = |beats: f64| format!("{} beat{}", number(beats as f32, 4), if beats == 1.0 { "" } else { "s" });
        let lengths = |ui: &mut Ui| widgets::items(ui, LENGTHS, Some(lane.beats), name);
        if let Some(beats) = widgets::dropdown(ui, "Lane length", &name(lane.beats), HEAD - 68.0, lengths).flatten() {
            lane.beats = beats;
        }
        widgets::menu(&widgets::icon_button(ui, Icon::Menu, "Range and shapes"), |ui| {
            form::menu_dials(ui, |ui| reach.dials(ui, &mut lane.range));
            ui.separator();
            form::shape_items(ui, &mut lane.curve);
            for count in [4, 8, 16] {
                if item(ui, &format!("Into {count} steps"), false).clicked() {
                    lane.curve = stepped(&lane.curve, count);
                }
            }
        });
        !widgets::icon_button(ui, Icon::Close, "Remove the lane").clicked()
    });
    second_line.inner
}

/// The curve held level through each of so many steps.
fn stepped(curve: &Curve, count: u8) -> Curve {
    let edge = |step: f32| step / f32::from(count);
    let level = |step: f32| [step, step + 1.0].map(|side| [edge(side), curve.at(edge(step + 0.5))]);
    Curve::new((0..count).map(f32::from).flat_map(level).collect::<Vec<_>>())
}
