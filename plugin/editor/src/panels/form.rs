//! Small controls for the parts of a patch that are not parameters.

use bowerbird_engine::control::Curve;
use bowerbird_engine::control::params::{Kind, Spec};
use bowerbird_engine::corpus::{Column, Corpus};
use bowerbird_engine::select::DescriptorName;
use egui::{Color32, Ui};

use crate::widgets::{self, Knob, Plot};
use crate::words::{Reading, title};

const MOST_POINTS: usize = 128;

pub const fn linear(min: f32, max: f32, unit: &'static str) -> Kind {
    Kind::Number { min, max, skew: 1.0, unit }
}

pub const fn skewed(min: f32, max: f32, unit: &'static str) -> Kind {
    Kind::Number { min, max, skew: 3.0, unit }
}

pub const fn whole(min: i32, max: i32) -> Kind {
    Kind::Whole { min, max, unit: "" }
}

/// The column that a rule or a filter names, if the corpus has it.
pub fn column<'a>(corpus: &'a Corpus, name: &Option<DescriptorName>) -> Option<&'a Column> {
    Some(corpus.column(corpus.descriptor(name.as_ref()?.as_str())?))
}

/// A column's values, and some way beyond them.
pub fn values_of(column: &Column) -> Kind {
    let [min, max] = [-0.25, 1.25].map(|position| column.scale.value_at(position));
    let min = if column.scale.low >= 0.0 { min.max(0.0) } else { min };
    match Reading::of(column) {
        Reading::Note => whole(0, 127),
        _ if column.scale.knee.is_some() => skewed(min, max, column.unit),
        _ => linear(min, max, column.unit),
    }
}

/// A low knob. True if it changed the value.
pub fn dial(ui: &mut Ui, spec: &Spec, value: &mut f32) -> bool {
    Knob::new(spec).inline().show(ui, value).changed()
}

/// The same for a value that is left open until the knob is turned; `open` is what it comes to until then.
/// A double click opens it again.
pub fn open_dial(ui: &mut Ui, spec: Spec, value: &mut Option<f32>, open: f32) {
    let mut shown = value.unwrap_or(open);
    if dial(ui, &Spec { default: open, ..spec }, &mut shown) {
        *value = Some(shown).filter(|&shown| shown != open);
    }
}

/// Dials, as many to a line as fit.
pub fn dials(ui: &mut Ui, content: impl FnOnce(&mut Ui)) {
    ui.horizontal_wrapped(content);
}

/// Dials at the top of a menu, whose lines lie too close for them.
pub fn menu_dials(ui: &mut Ui, content: impl FnOnce(&mut Ui)) {
    egui::Frame::new().inner_margin(6).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = crate::theme::GAP;
        content(ui);
    });
}

/// A named row with a choice among `all`. True if it changed `value`.
pub fn choose<T: Copy + PartialEq>(
    ui: &mut Ui,
    name: &str,
    all: &[T],
    value: &mut T,
    word: impl Fn(T) -> String,
) -> bool {
    let options: Vec<_> = all.iter().map(|&one| title(&word(one))).collect();
    let mut index = all.iter().position(|one| one == value).unwrap_or(usize::MAX);
    let room = room_beside(ui, name);
    let changed = widgets::row(ui, name, |ui| widgets::choice(ui, name, &options, &mut index, room));
    if changed {
        *value = all[index];
    }
    changed
}

/// A named row with a menu.
pub fn menu_row<R>(ui: &mut Ui, name: &str, current: &str, content: impl FnOnce(&mut Ui) -> R) -> Option<R> {
    let width = room_beside(ui, name).min(150.0);
    widgets::row(ui, name, |ui| widgets::dropdown(ui, name, current, width, content))
}

pub fn switch_row(ui: &mut Ui, name: &str, help: &str, on: &mut bool) -> bool {
    widgets::row(ui, name, |ui| widgets::switch(ui, name, on).on_hover_text(help).changed())
}

/// A switch that is on unless its lane or controller is bypassed.
pub fn bypass(ui: &mut Ui, name: &str, bypass: &mut bool) {
    let mut on = !*bypass;
    widgets::switch(ui, name, &mut on);
    *bypass = !on;
}

fn room_beside(ui: &Ui, name: &str) -> f32 {
    ui.available_width() - widgets::text_width(ui, name, &crate::theme::body()) - crate::theme::GAP
}

pub fn curve(plot: &Plot, curve: &mut Curve, colour: Color32) {
    let mut points = curve.points().to_vec();
    if widgets::curve(plot, &mut points, MOST_POINTS, colour) {
        *curve = Curve::new(points);
    }
}

/// The lines of a menu that put a ready shape in place of the curve.
pub fn shape_items(ui: &mut Ui, curve: &mut Curve) {
    for (name, points) in Curve::NAMED {
        if widgets::item(ui, &title(name), curve.points() == points).clicked() {
            *curve = Curve::new(points);
        }
    }
}
