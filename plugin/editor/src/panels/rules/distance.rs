//! Shows and draws a rule's distance map.

use bowerbird_engine::control::params::MORPH;
use bowerbird_engine::corpus::Column;
use bowerbird_engine::select::{DistanceMap, Rule, RuleKind, Shape};
use egui::{Align, Align2, Color32, Rect, Role, Sense, Ui, WidgetInfo, lerp, vec2};

use crate::panels::form;
use crate::session::Session;
use crate::theme;
use crate::widgets::{self, Button, Icon, Plot, spec};
use crate::words::{difference_unit, pitch_class_name, quantity, title};

/// The highest distance shown.
const TOP: f32 = 1.25;
const SAMPLES: usize = 240;
/// What stands for the corpus's span on `last_played`, in seconds.
const LONG_AGO: f32 = 30.0;

/// What a map is drawn against.
struct Ruler {
    /// The difference that costs 1.
    span: f32,
    /// The span of the corpus.
    whole: f32,
    unit: &'static str,
    /// What a difference of 0 is called. With none, differences are ages, which start there.
    middle: Option<&'static str>,
    /// The key of the target, on a rule whose notches can be notes.
    key: Option<i32>,
    colour: Color32,
}

/// With no column, the rule is on `last_played`. `second` is whether the map shown is the one that it morphs to.
pub fn show(ui: &mut Ui, rule: &mut Rule, column: Option<&Column>, second: &mut bool, session: &mut Session) {
    let is_distance = rule.kind == RuleKind::Distance;
    let ruler = Ruler {
        span: rule.span.or(column.map(|column| column.scale.span())).unwrap_or(1.0),
        whole: column.map_or(LONG_AGO, |column| column.scale.span()),
        unit: column.map_or("s", difference_unit),
        middle: column.map(|_| if is_distance { "target" } else { "last unit" }),
        key: rule.target.filter(|_| is_distance).map(|target| target.round() as i32),
        colour: super::rule::colour(rule),
    };
    *second &= rule.morph_to.is_some();
    ui.horizontal(|ui| {
        let width = (ui.available_width() - 110.0).clamp(70.0, 110.0);
        shape_menu(ui, rule.morph_to.as_mut().filter(|_| *second).unwrap_or(&mut rule.map), &ruler, width);
        ui.with_layout(egui::Layout::right_to_left(Align::Center), |ui| morph_buttons(ui, rule, second));
    });
    let has_morph = rule.morph_to.is_some();
    let map = rule.morph_to.as_mut().filter(|_| *second).unwrap_or(&mut rule.map);
    // The plot takes the height that the controls under it left in the last pass.
    let id = ui.scope_id().with("under the plot");
    let under = ui.data(|data| data.get_temp(id)).unwrap_or(0.0);
    plot(ui, map, &ruler, (ui.available_height() - under).max(48.0));
    let top = ui.cursor().top();
    measures(ui, map, &ruler, has_morph.then_some(session));
    let used = ui.cursor().top() - top;
    if (used - under).abs() > 0.5 {
        ui.data_mut(|data| data.insert_temp(id, used));
        ui.ctx().request_repaint();
    }
}

fn morph_buttons(ui: &mut Ui, rule: &mut Rule, second: &mut bool) {
    if rule.morph_to.is_none() {
        let add = ui.add(Button::new("Morph").icon(Icon::Plus).quiet());
        if add.on_hover_text("Adds a second map, which the Morph knob fades to.").clicked() {
            (rule.morph_to, *second) = (Some(rule.map.clone()), true);
        }
    } else if widgets::icon_button(ui, Icon::Minus, "Remove the second map").clicked() {
        rule.morph_to = None;
    } else if let Some(clicked) = widgets::segmented(ui, &["A", "B"], Some(usize::from(*second))) {
        *second = clicked == 1;
    }
}

fn shape_menu(ui: &mut Ui, map: &mut DistanceMap, ruler: &Ruler, width: f32) {
    widgets::dropdown(ui, "Shape", &title(map.shape.name()), width, |ui| {
        let clicked = widgets::items(ui, Shape::ALL, Some(map.shape), |shape| title(shape.name()));
        if let Some(shape) = clicked.filter(|&shape| shape != map.shape) {
            reshape(map, shape, ruler);
        }
    });
}

/// Gives a new shape measures that can be seen on this descriptor.
fn reshape(map: &mut DistanceMap, shape: Shape, ruler: &Ruler) {
    if map.shape == Shape::Plain && ruler.unit != "st" {
        map.width = 0.15 * ruler.whole;
    }
    if shape == Shape::Curve && map.points.is_empty() {
        let reach = if ruler.middle.is_some() { ruler.span } else { ruler.whole };
        map.points = if ruler.middle.is_some() {
            vec![[-reach, 1.0], [0.0, 0.0], [reach, 1.0]]
        } else {
            vec![[0.0, 1.0], [reach, 0.0]]
        };
    }
    map.shape = shape;
}

fn has_width(shape: Shape) -> bool {
    !matches!(shape, Shape::Plain | Shape::AtLeast | Shape::AtMost | Shape::Curve)
}

fn has_notches(shape: Shape) -> bool {
    matches!(shape, Shape::Notch | Shape::NotchPlus)
}

/// The largest difference to show.
fn reach(map: &DistanceMap, ruler: &Ruler) -> f32 {
    let farthest = |places: &mut dyn Iterator<Item = f32>| places.map(f32::abs).fold(0.0, f32::max);
    let reach = match map.shape {
        Shape::Curve => farthest(&mut map.points.iter().map(|point| point[0])).max(0.1 * ruler.span),
        shape if has_notches(shape) => farthest(&mut map.centres.iter().copied()).max(map.period) + 3.0 * map.width,
        shape if has_width(shape) => 2.0 * map.width.abs(),
        _ => ruler.span,
    };
    1.15 * reach.max(1e-3 * ruler.whole)
}

fn plot(ui: &mut Ui, map: &mut DistanceMap, ruler: &Ruler, height: f32) {
    // The scale follows the map, but not while the mouse is drawing on it.
    let id = ui.scope_id().with("reach");
    let held = ui
        .data(|data| data.get_temp(id))
        .filter(|_| ui.input(|input| input.pointer.any_down() || input.pointer.any_released()));
    let reach = held.unwrap_or_else(|| reach(map, ruler));
    ui.data_mut(|data| data.insert_temp(id, reach));
    let left = if ruler.middle.is_some() { -reach } else { 0.0 };
    let plot = Plot::new(ui, "Distance map", height, left..=reach, 0.0..=TOP);
    plot.grid(4, 5);
    if map.shape == Shape::Curve {
        widgets::curve(&plot, &mut map.points, DistanceMap::MOST_POINTS, ruler.colour);
    } else {
        drag(&plot, map);
        trace(&plot, map, ruler);
    }
    plot.caption(Align2::LEFT_TOP, &if left < 0.0 { quantity(left, ruler.unit, 2) } else { "just played".into() });
    plot.caption(Align2::RIGHT_TOP, &quantity(reach, ruler.unit, 2));
    plot.caption(Align2::CENTER_TOP, ruler.middle.unwrap_or(""));
}

/// A drag sets the width. On notches, a click adds or removes one.
fn drag(plot: &Plot, map: &mut DistanceMap) {
    let Some([at, _]) = plot.response.interact_pointer_pos().map(|at| plot.value(at)) else { return };
    if has_notches(map.shape) && plot.response.clicked() {
        toggle_notch(map, if map.period > 0.0 { at.rem_euclid(map.period) } else { at });
    } else if has_width(map.shape) && !has_notches(map.shape) && plot.response.dragged() {
        map.width = at.abs();
    }
}

/// A map always has a notch: with none written, that is at the target.
fn centres(map: &DistanceMap) -> Vec<f32> {
    if map.centres.is_empty() { vec![0.0] } else { map.centres.clone() }
}

fn toggle_notch(map: &mut DistanceMap, centre: f32) {
    let mut centres = centres(map);
    let folded = |own: f32| if map.period > 0.0 { own.rem_euclid(map.period) } else { own };
    match centres
        .iter()
        .position(|&own| (folded(own) - centre).abs() <= map.width.min(0.04 * map.period.max(12.0 * map.width)))
    {
        Some(place) => _ = centres.remove(place),
        None if centres.len() < DistanceMap::MOST_CENTRES => centres.push(centre),
        None => {}
    }
    map.centres = centres;
}

/// The distance as a line, and in red what is excluded.
fn trace(plot: &Plot, map: &DistanceMap, ruler: &Ruler) {
    let sample = |step: usize| lerp(plot.x.clone(), step as f32 / SAMPLES as f32);
    let points: Vec<_> = (0..=SAMPLES).map(sample).map(|x| [x, map.distance(x, ruler.span)]).collect();
    let half = 0.5 * (sample(1) - sample(0));
    for run in points.chunk_by(|a, b| a[1].is_finite() == b[1].is_finite()) {
        let cell = plot.cell([run[0][0] - half, 0.0], [run[run.len() - 1][0] + half, TOP]);
        if run[0][1].is_finite() {
            if run.len() < points.len() {
                plot.painter.rect_filled(cell, 0.0, ruler.colour.gamma_multiply(0.14));
            }
            plot.area(run.iter().map(|&[x, distance]| [x, distance.min(TOP)]), ruler.colour);
        } else {
            plot.painter.rect_filled(cell, 0.0, theme::RED.gamma_multiply(0.08));
        }
    }
}

fn measures(ui: &mut Ui, map: &mut DistanceMap, ruler: &Ruler, morph: Option<&mut Session>) {
    let longest = if ruler.unit == "st" { ruler.whole.max(12.0) } else { ruler.whole };
    let length = |name, default, help| spec(name, form::skewed(0.0, longest, ruler.unit), default, help);
    let of_notes = has_notches(map.shape) && ruler.unit == "st";
    if of_notes && map.period == 12.0 && !map.held {
        notes(ui, map, ruler);
    }
    if !has_width(map.shape) && morph.is_none() {
        return;
    }
    form::dials(ui, |ui| {
        if has_width(map.shape) {
            form::dial(
                ui,
                &length("Width", 0.5, "How far the range, each notch or the taboo reaches."),
                &mut map.width,
            );
        }
        if of_notes {
            if widgets::toggle(ui, "Octaves", "Repeats the notches in every octave.", map.period == 12.0) {
                map.period = if map.period == 12.0 { 0.0 } else { 12.0 };
            }
            map.held ^= widgets::toggle(ui, "Held", "Puts the notches on the chord that you play.", map.held);
        } else if has_notches(map.shape) {
            form::dial(ui, &length("Period", 0.0, "Repeats the notches this far apart."), &mut map.period);
        } else if map.shape == Shape::TabooPlus {
            form::dial(ui, &length("Inner", 0.0, "Up to here the full penalty holds."), &mut map.inner);
            form::dial(ui, &spec("Penalty", form::skewed(0.0, 8.0, ""), 1.0, ""), &mut map.penalty);
        }
        if let Some(session) = morph {
            widgets::param_dial(ui, session, MORPH);
        }
    });
}

/// The twelve semitones from the target up, each a switch.
fn notes(ui: &mut Ui, map: &mut DistanceMap, ruler: &Ruler) {
    let (id, strip) = ui.allocate_space(vec2(ui.available_width(), 20.0));
    for step in 0..12 {
        let left = strip.left() + strip.width() * step as f32 / 12.0;
        let rect = Rect::from_x_y_ranges(left..=left + strip.width() / 12.0 - 1.0, strip.y_range());
        let name = ruler.key.map_or(step.to_string(), |key| pitch_class_name(key.rem_euclid(12) + step).to_owned());
        let is_on = centres(map).iter().any(|centre| centre.rem_euclid(12.0).round() as i32 % 12 == step);
        let response = ui.interact(rect, id.with(step), Sense::click());
        response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, is_on, format!("Notch {name}")));
        let idle = if response.hovered() { theme::HOVERED } else { theme::RAISED };
        let (face, ink) = if is_on { (ruler.colour, theme::WELL) } else { (idle, theme::DIM) };
        ui.painter().rect_filled(rect, 3.0, face);
        widgets::fitted(ui, rect.expand(2.0), Align::Center, &name, egui::FontId::proportional(10.0), ink);
        if response.clicked() {
            toggle_notch(map, step as f32);
        }
    }
}
