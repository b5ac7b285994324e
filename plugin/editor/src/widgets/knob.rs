//! The knob.

use bowerbird_engine::control::params::{Kind, Spec};
use egui::{
    Align, Color32, CursorIcon, FontId, Id, Key, PointerButton, Popup, Rect, Response, Sense, TextEdit, Ui, Vec2,
    WidgetInfo, pos2, vec2,
};

use super::face::Face;
use super::{fitted, item, text_width};
use crate::theme;

/// How far the mouse travels, in points, to turn it from end to end; and how much further for a fine drag.
const TRAVEL: f32 = 200.0;
const FINE: f32 = 10.0;
/// A whole number with more values than this is a label, such as a seed, and steps by one instead of sweeping.
const MOST_STEPS: f32 = 2000.0;
const LINE_HEIGHT: f32 = 14.0;
/// In points: between neighbours' names, and off the size of a long one.
const NAME_GAP: f32 = 3.0;
const MOST_SHRINKING: f32 = 2.0;

/// Describes a value of the patch, for a [`Knob`].
pub const fn spec(name: &'static str, kind: Kind, default: f32, help: &'static str) -> Spec {
    Spec { id: name, name, group: "", kind, default, help }
}

/// A knob for any value that has a [`Spec`], whether or not it is a host parameter.
#[derive(Clone, Copy)]
#[must_use]
pub struct Knob<'a> {
    spec: &'a Spec,
    diameter: f32,
    width: f32,
    colour: Color32,
    /// What 0 reads as, where it stands for something else.
    zero: Option<&'a str>,
    /// Puts a value into words, in place of the spec.
    words: Option<fn(f32) -> String>,
    /// Whether the name and the value stand beside it instead of under it.
    inline: bool,
    /// Where a controller has taken the value.
    pub(super) steered: Option<f32>,
    /// Small print at its shoulder.
    pub(super) badge: Option<&'a str>,
}

impl<'a> Knob<'a> {
    /// Four fit across a card of the side column.
    pub const WIDTH: f32 = 68.0;
    const LARGE: f32 = 84.0;

    pub fn new(spec: &'a Spec) -> Self {
        Self {
            spec,
            diameter: 40.0,
            width: Self::WIDTH,
            colour: theme::ACCENT,
            zero: None,
            words: None,
            inline: false,
            steered: None,
            badge: None,
        }
    }

    pub fn large(self, width: f32) -> Self {
        Self { diameter: Self::LARGE, width, ..self }
    }

    /// Low enough for a row of a list.
    pub fn inline(self) -> Self {
        Self { diameter: 28.0, width: 96.0, inline: true, ..self }
    }

    pub fn width(self, width: f32) -> Self {
        Self { width, ..self }
    }

    /// The least width in which its name is not cut short.
    pub(super) fn needs(ui: &Ui, spec: &Spec) -> f32 {
        let smallest = FontId { size: theme::small().size - MOST_SHRINKING, ..theme::small() };
        (text_width(ui, spec.name, &smallest) + NAME_GAP).max(Self::WIDTH)
    }

    pub fn colour(self, colour: Color32) -> Self {
        Self { colour, ..self }
    }

    pub fn zero(self, word: &'a str) -> Self {
        Self { zero: Some(word), ..self }
    }

    pub fn words(self, words: fn(f32) -> String) -> Self {
        Self { words: Some(words), ..self }
    }

    /// The response is `changed` if the value is.
    pub fn show(self, ui: &mut Ui, value: &mut f32) -> Response {
        self.show_with_menu(ui, value, |_| {})
    }

    /// `more` adds lines to the menu that a right click opens.
    pub fn show_with_menu(self, ui: &mut Ui, value: &mut f32, more: impl FnOnce(&mut Ui)) -> Response {
        let (spec, before) = (self.spec, *value);
        let height = self.diameter + if self.inline { 0.0 } else { 2.0 * LINE_HEIGHT + 2.0 };
        let (rect, mut response) = ui.allocate_exact_size(vec2(self.width, height), Sense::click_and_drag());
        let [dial, name, reading] = self.parts(rect);
        let typing = response.id.with("typing");
        self.turn(ui, &response, value);
        let on_reading = response.interact_pointer_pos().is_some_and(|at| reading.contains(at));
        let mut wants_typing = response.clicked() && on_reading;
        if !on_reading && (response.double_clicked() || response.clicked() && ui.input(|i| i.modifiers.command)) {
            *value = spec.default;
        }
        Popup::context_menu(&response).show(|ui| {
            ui.set_width(190.0);
            ui.spacing_mut().item_spacing.y = 1.0;
            if item(ui, &format!("Reset to {}", self.text(spec.default)), false).clicked() {
                *value = spec.default;
            }
            wants_typing |= item(ui, "Type a value", false).clicked();
            more(ui);
        });
        let is_lit = response.hovered() || response.dragged() || response.has_focus();
        self.face(*value, is_lit).paint(ui.painter(), dial);
        if let Some(badge) = self.badge {
            let corner = if self.inline { rect.right_top() } else { dial.center_bottom() - vec2(0.0, 8.0) };
            let anchor = if self.inline { egui::Align2::RIGHT_TOP } else { egui::Align2::CENTER_TOP };
            ui.painter().text(corner, anchor, badge, theme::strong(8.0), theme::GREEN);
        }
        let (align, large) = (if self.inline { Align::Min } else { Align::Center }, self.diameter == Self::LARGE);
        let (font, ink) = if large { (theme::strong(13.0), theme::TEXT) } else { (theme::small(), theme::DIM) };
        fitted(ui, name, align, spec.name, shrunk(ui, spec.name, font, name.width() - NAME_GAP), ink);
        if !self.type_value(ui, (typing, reading), value, wants_typing) {
            let ink = if is_lit || large { self.colour } else { theme::TEXT };
            fitted(ui, reading, align, &self.text(*value), theme::small(), ink);
        }
        if *value != before {
            response.mark_changed();
        }
        response.widget_info(|| WidgetInfo::slider(ui.is_enabled(), f64::from(*value), spec.name));
        let response = response.on_hover_and_drag_cursor(CursorIcon::ResizeVertical);
        if spec.help.is_empty() { response } else { response.on_hover_text(spec.help) }
    }

    /// The dial, the name and the value.
    fn parts(&self, rect: Rect) -> [Rect; 3] {
        let square = Vec2::splat(self.diameter);
        let (dial, words) = if self.inline {
            (Rect::from_min_size(rect.min, square), rect.with_min_x(rect.left() + self.diameter + 5.0))
        } else {
            let centre = pos2(rect.center().x, rect.top() + 0.5 * self.diameter);
            (Rect::from_center_size(centre, square), rect.with_min_y(rect.top() + self.diameter))
        };
        let (name, reading) = words.split_top_bottom_at_fraction(0.5);
        [dial, name, reading]
    }

    fn text(&self, value: f32) -> String {
        if let Some(word) = self.zero.filter(|_| value == 0.0) {
            return word.to_owned();
        }
        if let Some(words) = self.words {
            return words(value);
        }
        match self.spec.unit() {
            "s" if value != 0.0 && value.abs() < 0.9995 => format!("{:.0} ms", value * 1000.0),
            unit => format!("{} {unit}", self.spec.text(value)).trim_end().to_owned(),
        }
    }

    /// Up or right turns it up. Shift, or the right button, makes the drag fine.
    fn turn(&self, ui: &Ui, response: &Response, value: &mut f32) {
        if !response.dragged() {
            return;
        }
        let (spec, (min, max)) = (self.spec, self.spec.range());
        let is_fine = response.dragged_by(PointerButton::Secondary) || ui.input(|input| input.modifiers.shift);
        let is_label = matches!(spec.kind, Kind::Whole { .. }) && max - min > MOST_STEPS;
        let travel = if is_label { 4.0 * f64::from(max - min) } else { TRAVEL.into() };
        let moved = response.drag_delta();
        // The place is kept apart from the value, or a knob with steps would never leave one.
        let held = ui.data(|data| data.get_temp::<f64>(response.id)).filter(|_| !response.drag_started());
        let place = held.unwrap_or_else(|| spec.normalise(*value).into())
            + f64::from((moved.x - moved.y) / if is_fine { FINE } else { 1.0 }) / travel;
        ui.data_mut(|data| data.insert_temp(response.id, place.clamp(0.0, 1.0)));
        if moved != Vec2::ZERO {
            *value = spec.value_at(place as f32);
        }
    }

    /// Shows a field in place of the value while one is being typed. False if none is.
    fn type_value(&self, ui: &mut Ui, (id, rect): (Id, Rect), value: &mut f32, begin: bool) -> bool {
        let begun = begin.then(String::new);
        let Some(mut text) = begun.or_else(|| ui.data(|data| data.get_temp(id))) else { return false };
        let field = TextEdit::singleline(&mut text).id(id).font(theme::small()).align(egui::Align2::CENTER_CENTER);
        let field = ui.place(rect.expand2(vec2(0.0, 2.0)), field.hint_text(self.text(*value)));
        if begin {
            field.request_focus();
        } else if !field.has_focus() {
            if let Some(typed) = self.parse(&text).filter(|_| !ui.input(|input| input.key_pressed(Key::Escape))) {
                *value = typed;
            }
            ui.data_mut(|data| data.remove::<String>(id));
            ui.ctx().request_repaint();
            return true;
        }
        ui.data_mut(|data| data.insert_temp(id, text));
        true
    }

    /// Also takes milliseconds for seconds, and brings a number that is out of range within it.
    fn parse(&self, text: &str) -> Option<f32> {
        self.spec.parse(text).ok().or_else(|| {
            let text = text.trim().replace(',', ".");
            let number: f32 = text.trim_end_matches(char::is_alphabetic).trim().parse().ok()?;
            let is_milli = self.spec.unit() == "s" && text.to_lowercase().ends_with("ms");
            Some(self.spec.clamp(if is_milli { number / 1000.0 } else { number }))
        })
    }

    fn face(&self, value: f32, is_lit: bool) -> Face {
        let (spec, (min, max)) = (self.spec, self.spec.range());
        Face {
            place: spec.normalise(value),
            rest: if min < 0.0 && max > 0.0 { spec.normalise(0.0) } else { 0.0 },
            steered: self.steered.map(|value| spec.normalise(value)),
            colour: self.colour,
            glows: self.diameter == Self::LARGE,
            is_lit,
        }
    }
}

/// A long name is set a little smaller before it is cut short.
fn shrunk(ui: &Ui, text: &str, font: FontId, room: f32) -> FontId {
    let fitting = font.size * room / text_width(ui, text, &font);
    FontId { size: (0.5 * (2.0 * fitting).floor()).clamp(font.size - MOST_SHRINKING, font.size), ..font }
}
