//! Buttons.

use egui::{Color32, Response, Role, Sense, Ui, Widget, WidgetInfo, pos2, vec2};

use super::{Icon, fitted, text_width};
use crate::theme::{self, ROW};

const PADDING: f32 = 10.0;
const ICON_ROOM: f32 = 18.0;

/// Show it with `ui.add`.
#[must_use]
pub struct Button<'a> {
    label: &'a str,
    icon: Option<Icon>,
    shows_label: bool,
    fill: Color32,
    selected: Option<bool>,
}

impl<'a> Button<'a> {
    pub fn new(label: &'a str) -> Self {
        Self { label, icon: None, shows_label: true, fill: theme::RAISED, selected: None }
    }

    /// Only the icon shows; the label is its tooltip.
    pub fn of_icon(icon: Icon, label: &'a str) -> Self {
        Self { shows_label: false, ..Self::new(label).icon(icon).quiet() }
    }

    pub fn icon(self, icon: Icon) -> Self {
        Self { icon: Some(icon), ..self }
    }

    /// For the one thing that a newcomer should press.
    pub fn primary(self) -> Self {
        Self { fill: theme::ACCENT, ..self }
    }

    /// With no face until the mouse is over it.
    pub fn quiet(self) -> Self {
        Self { fill: Color32::TRANSPARENT, ..self }
    }

    /// Lit while something is on.
    pub fn selected(self, selected: bool) -> Self {
        Self { selected: Some(selected), ..self }
    }

    /// The face and the ink.
    fn colours(&self, hovered: bool) -> (Color32, Color32) {
        match self.fill {
            theme::ACCENT if hovered => (theme::ACCENT.lerp_to_gamma(Color32::WHITE, 0.2), theme::WELL),
            theme::ACCENT => (theme::ACCENT, theme::WELL),
            _ if self.selected == Some(true) => (theme::ACCENT.gamma_multiply(0.2), theme::ACCENT),
            Color32::TRANSPARENT if hovered => (theme::RAISED, theme::TEXT),
            Color32::TRANSPARENT => (Color32::TRANSPARENT, theme::DIM),
            _ if hovered => (theme::HOVERED, theme::TEXT),
            fill => (fill, theme::TEXT),
        }
    }
}

impl Widget for Button<'_> {
    fn ui(self, ui: &mut Ui) -> Response {
        let font = if self.fill == theme::ACCENT { theme::strong(12.5) } else { theme::body() };
        let lead = PADDING + if self.icon.is_some() { ICON_ROOM } else { 0.0 };
        let width = if self.shows_label { lead + text_width(ui, self.label, &font) + PADDING } else { ROW + 2.0 };
        let (rect, response) = ui.allocate_exact_size(vec2(width, ROW), Sense::click());
        response.widget_info(|| WidgetInfo {
            selected: self.selected,
            ..WidgetInfo::labeled(Role::Button, ui.is_enabled(), self.label)
        });
        let (face, ink) = self.colours(response.hovered() || response.has_focus());
        ui.painter().rect_filled(rect, theme::RADIUS, face);
        if let Some(icon) = self.icon {
            let x = if self.shows_label { rect.left() + PADDING + 5.0 } else { rect.center().x };
            icon.paint(ui.painter(), pos2(x, rect.center().y), ink);
        }
        if !self.shows_label {
            return response.on_hover_text(self.label);
        }
        fitted(ui, rect.with_min_x(rect.left() + lead), egui::Align::Min, self.label, font, ink);
        response
    }
}

pub fn button(ui: &mut Ui, label: &str) -> Response {
    ui.add(Button::new(label))
}

pub fn icon_button(ui: &mut Ui, icon: Icon, label: &str) -> Response {
    ui.add(Button::of_icon(icon, label))
}

/// A button that is lit while something is on. True if it was clicked.
pub fn toggle(ui: &mut Ui, label: &str, help: &str, is_on: bool) -> bool {
    ui.add(Button::new(label).selected(is_on)).on_hover_text(help).clicked()
}
