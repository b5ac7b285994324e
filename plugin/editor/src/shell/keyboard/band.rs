//! The band above the keys. It shows what each will play: a line in the colour of its kind, or the bar of a pin.

use std::ops::RangeInclusive;

use egui::{Align, CursorIcon, FontId, Popup, Rangef, Rect, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, vec2};

use super::keys::Keys;
use crate::map::colour_of_kind;
use crate::session::Session;
use crate::widgets::fitted;
use crate::words::{key_names, pin_name};
use crate::{panels, theme};

/// The least width in which a name is written.
const ROOM_FOR_NAME: f32 = 34.0;

/// The stretch of the band that those of these keys have that are in view.
pub fn across(keys: &Keys, range: RangeInclusive<u8>) -> Option<Rangef> {
    range.filter_map(|key| keys.back(key)).reduce(|all, one| Rangef::new(all.min, one.max))
}

/// `anchor` is the end that stays of the pin whose bar is being dragged.
pub fn show(ui: &mut Ui, session: &mut Session, band: Rect, keys: &Keys, anchor: &mut u8) {
    let Some(corpus) = session.corpus().filter(|_| session.mode() == "keys") else { return };
    let sounds: Vec<_> = (0..128).map(|key| (key, session.key_sound(key).filter(|own| own.pin.is_none()))).collect();
    for run in sounds.chunk_by(|a, b| a.1.map(|sound| sound.unit) == b.1.map(|sound| sound.unit)) {
        let (Some(sound), Some(across)) = (run[0].1, across(keys, run[0].0..=run[run.len() - 1].0)) else { continue };
        let (rect, colour) = (Rect::from_x_y_ranges(across.shrink(0.5), band.y_range()), colour_of_kind(sound.kind));
        ui.painter().rect_filled(rect.with_min_y(rect.bottom() - 3.0), 1.0, colour.gamma_multiply(0.75));
        name(ui, rect.with_max_y(rect.bottom() - 3.0), &corpus.name_of(sound.unit), theme::FAINT);
    }
    let patch = session.patch.clone();
    for (place, pin) in patch.modes.keys.pins.iter().enumerate() {
        let Some(across) = across(keys, pin.keys()) else { continue };
        let rect = Rect::from_x_y_ranges(across.shrink(0.5), band.y_range());
        let response =
            ui.interact(rect.expand2(vec2(1.0, 1.0)), ui.scope_id().with(("pin", place)), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Pin on {}", key_names(&pin.keys()))));
        ui.painter().rect_filled(rect, 3.0, pin.kind.map_or(theme::DIM, colour_of_kind));
        name(ui, rect, &pin_name(pin), theme::WELL);
        let is_shaped = session.look.drawer.as_deref() == Some(panels::PADS);
        if response.hovered() || is_shaped && patch.modes.keys.pin_on(session.key) == Some(place) {
            ui.painter().rect_stroke(rect, 3.0, Stroke::new(1.2, theme::TEXT), StrokeKind::Inside);
        }
        let (first, last) = pin.keys().into_inner();
        if response.clicked() {
            session.key = pin.keys().find(|&key| patch.modes.keys.pin_on(key) == Some(place)).unwrap_or(first);
            session.look.drawer = Some(panels::PADS.to_owned());
        }
        if let Some(origin) = ui.input(|input| input.pointer.press_origin()).filter(|_| response.drag_started()) {
            *anchor = if origin.x < rect.center().x { last } else { first };
        }
        if let Some(at) = response.interact_pointer_pos().filter(|_| response.dragged()) {
            let range = *anchor..=keys.behind(at.x);
            session.edit("Pin's keys", |patch| patch.modes.keys.pins[place].set_keys(range));
        }
        Popup::context_menu(&response).show(|ui| panels::key_items(ui, session, first));
        let help =
            format!("{}: {}\nClick to shape it. Drag an end over more keys.", key_names(&pin.keys()), pin_name(pin));
        response.on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal).on_hover_text(help);
    }
}

fn name(ui: &Ui, rect: Rect, name: &str, ink: egui::Color32) {
    if rect.width() >= ROOM_FOR_NAME {
        fitted(ui, rect.shrink2(vec2(3.0, 0.0)), Align::Center, name, FontId::proportional(9.5), ink);
    }
}
