//! The top of the window: mode, presets, undo, output and the window's own settings.

use std::f32::consts::TAU;

use bowerbird_engine::control::params::{GAIN, Kind, MODE};
use egui::{Align, Layout, Rect, Role, Sense, Ui, Vec2, WidgetInfo, vec2};

use super::meter::Meter;
use super::presets::Presets;
use crate::session::Session;
use crate::theme::{self, GAP};
use crate::widgets::{self, Button, Icon, fitted};
use crate::words::title;
use crate::{Look, actions};

/// A narrower header shows the emblem without the name.
const ROOM_FOR_NAME: f32 = 1050.0;

/// In the order of the modes.
const MODE_HELP: [&str; 6] = [
    "Play the corpus from a MIDI track: key is pitch, velocity is loudness.",
    "Move a target over the map, or sequence it.",
    "Play, and a drummer made of recorded bars follows you.",
    "Have a recorded player perform a new MIDI score.",
    "Steer patterns that organise themselves.",
    "Send audio to the sidechain and hear it rebuilt from the corpus.",
];

#[derive(Default)]
pub struct Header {
    pub presets: Presets,
    meter: Meter,
}

impl Header {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        // At the top left it stays on the screen whatever the zoom.
        main_menu(ui, session);
        emblem(ui);
        modes(ui, session);
        ui.add_space(GAP);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            self.meter.show(ui, session);
            widgets::param_dial(ui, session, GAIN);
            ui.add_space(GAP);
            undo_buttons(ui, session);
            ui.add_space(GAP);
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| self.presets.show(ui, session));
        });
    }
}

/// Found things, laid out by colour.
fn emblem(ui: &mut Ui) {
    let is_named = ui.available_width() >= ROOM_FOR_NAME;
    let (_, rect) = ui.allocate_space(vec2(if is_named { 126.0 } else { 32.0 }, 28.0));
    let centre = rect.left_center() + vec2(16.0, 0.0);
    for step in 0..7 {
        let turns = step as f32 / 7.0;
        ui.painter().circle_filled(
            centre + 9.0 * Vec2::angled(TAU * turns),
            1.7 + 1.5 * (1.0 - turns),
            theme::hue(turns),
        );
    }
    if is_named {
        fitted(ui, rect.with_min_x(rect.left() + 36.0), Align::Min, "Bowerbird", theme::strong(15.0), theme::TEXT);
    }
}

fn modes(ui: &mut Ui, session: &mut Session) {
    const TAB: Vec2 = vec2(60.0, 32.0);
    let Kind::Choice(names) = MODE.spec().kind else { return };
    let (id, whole) = ui.allocate_space(vec2(TAB.x * names.len() as f32, TAB.y));
    ui.painter().rect_filled(whole, theme::CARD_RADIUS, theme::WELL);
    for (index, (name, help)) in names.iter().map(|name| title(name)).zip(MODE_HELP).enumerate() {
        let rect = Rect::from_min_size(whole.min + vec2(TAB.x * index as f32, 0.0), TAB);
        let response = ui.interact(rect, id.with(index), Sense::click()).on_hover_text(help);
        let is_chosen = session.values.index(MODE) == index;
        response.widget_info(|| WidgetInfo::selected(Role::Tab, true, is_chosen, format!("{name} mode")));
        if is_chosen {
            ui.painter().rect_filled(rect.shrink(3.0), theme::RADIUS + 1.0, theme::ACCENT.gamma_multiply(0.22));
        }
        let ink = if is_chosen { theme::ACCENT } else { [theme::DIM, theme::TEXT][usize::from(response.hovered())] };
        fitted(ui, rect, Align::Center, &name, theme::strong(12.5), ink);
        if response.clicked() {
            session.set(MODE, index as f32);
        }
    }
}

/// From right to left.
fn undo_buttons(ui: &mut Ui, session: &mut Session) {
    let button = |ui: &mut Ui, icon, verb: &str, what: Option<String>| {
        let label = what.as_ref().map_or(verb.to_owned(), |what| format!("{verb}: {what}"));
        ui.add_enabled(what.is_some(), Button::of_icon(icon, &label)).accessible_name(verb).clicked()
    };
    let [undo, redo] = session.undoable();
    if button(ui, Icon::Redo, "Redo", redo) {
        session.redo();
    }
    if button(ui, Icon::Undo, "Undo", undo) {
        session.undo();
    }
}

fn main_menu(ui: &mut Ui, session: &mut Session) {
    widgets::menu(&widgets::icon_button(ui, Icon::Menu, "Menu"), |ui| {
        ui.set_width(220.0);
        let export =
            ui.add_enabled_ui(session.mode() == "keys", |ui| widgets::item(ui, "Export keyboard as SFZ…", false));
        if export.inner.on_disabled_hover_text("Only Keys mode has sounds on its keys.").clicked() {
            actions::export_sfz(session);
        }
        ui.separator();
        for zoom in Look::ZOOMS {
            let fits = zoom <= 1.0 || session.screen().is_none_or(|screen| Look::largest_on(screen, zoom).is_some());
            let (label, is_chosen) = (format!("Zoom {:.0}%", zoom * 100.0), zoom == ui.ctx().zoom_factor());
            let line = ui.add_enabled_ui(fits, |ui| widgets::item(ui, &label, is_chosen)).inner;
            if line.on_disabled_hover_text("The window would not fit on this screen.").clicked() {
                ui.ctx().set_zoom_factor(zoom);
            }
        }
        ui.separator();
        widgets::hint(ui, concat!("  Bowerbird ", env!("CARGO_PKG_VERSION")));
    });
}
