//! One pad.

use std::collections::HashMap;

use bowerbird_engine::corpus::UnitId;
use egui::{Align, Popup, Rect, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2, vec2};

use super::{key_items, pin_of, set_pin, toggle_pin};
use crate::actions;
use crate::map::colour_of_kind;
use crate::session::{Finger, Session};
use crate::theme;
use crate::widgets::{Icon, fitted, fitted_ends};
use crate::words::{note_name, pin_name, title};

const BUTTON: f32 = 20.0;
const VELOCITY: f32 = 0.8;

#[derive(Default)]
pub struct PadState {
    finger: Option<Finger>,
    pressed: Option<u8>,
    /// For each key whose arrows were used: the sound that it had, and then those most like that.
    alternatives: HashMap<u8, Vec<UnitId>>,
}

impl PadState {
    pub fn begin_frame(&mut self) {
        self.pressed = None;
    }

    pub fn end_frame(&mut self, session: &Session) {
        Finger::follow(&mut self.finger, &session.handle, self.pressed.map(|key| (key, VELOCITY)));
    }

    pub fn show(&mut self, ui: &mut Ui, session: &mut Session, key: u8, rect: Rect) {
        let (sound, note, settings) = (session.key_sound(key), note_name(key.into()), &session.patch.modes.keys);
        let pin = settings.pin_on(key).map(|place| &settings.pins[place]);
        // A pin whose recording is missing leaves its key to choose.
        let is_missing = pin.is_some() && sound.is_some_and(|sound| sound.pin.is_none()) && session.is_settled();
        let name = match (pin, sound.zip(session.corpus())) {
            (Some(pin), _) if is_missing => format!("{} is missing", pin_name(pin)),
            (_, Some((sound, corpus))) => corpus.name_of(sound.unit),
            _ => String::new(),
        };
        let (is_pinned, colour) = (pin.is_some(), sound.map_or(theme::FAINT, |sound| colour_of_kind(sound.kind)));
        let response = ui.interact(rect, ui.scope_id().with(key), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo {
            current_text_value: Some(name.clone()),
            ..WidgetInfo::labeled(Role::Button, true, format!("Pad {note}"))
        });
        let dropped = session
            .carried
            .filter(|_| ui.rect_contains_pointer(rect) && !response.dragged() && !response.drag_stopped());
        let is_lit = session.status.keys >> key & 1 == 1 || dropped.is_some();
        let light = if is_lit { 0.5 } else { 0.13 + 0.07 * f32::from(u8::from(response.hovered())) };
        ui.painter().rect_filled(rect, theme::RADIUS, theme::WINDOW.lerp_to_gamma(colour, light));
        if session.key == key {
            ui.painter().rect_stroke(rect, theme::RADIUS, Stroke::new(1.2, colour), StrokeKind::Inside);
        }
        let upper = Rect::from_min_size(rect.min + vec2(7.0, 3.0), vec2(rect.width() - 12.0, 17.0));
        fitted_ends(ui, upper, Align::Min, &name, theme::body(), if is_missing { theme::RED } else { theme::TEXT });
        let lower = Rect::from_min_max(pos2(upper.left(), rect.bottom() - BUTTON - 1.0), rect.max - vec2(2.0, 1.0));
        let words = lower.with_max_x(lower.right() - 3.0 * BUTTON);
        let kind = sound.filter(|_| words.width() > 62.0).map_or(String::new(), |sound| title(sound.kind.name()));
        fitted(ui, words, Align::Min, &format!("{note} {kind}"), theme::small(), colour);

        if response.is_pointer_button_down_on() && ui.input(|input| input.pointer.primary_down()) {
            (self.pressed, session.key) = (Some(key), key);
        }
        if response.drag_started_by(egui::PointerButton::Primary) {
            session.carried = sound.map(|sound| sound.unit);
        }
        if let Some(unit) = dropped.filter(|_| ui.input(|input| input.pointer.primary_released())) {
            actions::pin(session, unit, key..=key);
        }
        if sound.is_some() || is_pinned {
            Popup::context_menu(&response).show(|ui| key_items(ui, session, key));
            response.on_hover_text(name);
            self.buttons(ui, session, key, lower, is_pinned);
        }
    }

    fn buttons(&mut self, ui: &Ui, session: &mut Session, key: u8, line: Rect, is_pinned: bool) {
        let note = note_name(key.into());
        let button = |from_right: f32, icon: Icon, label: String, is_lit: bool| {
            let rect = line.with_min_x(line.right() - BUTTON).translate(vec2(-BUTTON * from_right, 0.0));
            let response = ui.interact(rect, ui.scope_id().with((key, from_right as u8)), Sense::click());
            response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &label));
            let ink = if is_lit { theme::AMBER } else { [theme::FAINT, theme::TEXT][usize::from(response.hovered())] };
            icon.paint(ui.painter(), rect.center(), ink);
            response.on_hover_text(label).clicked()
        };
        let (icon, verb) = if is_pinned { (Icon::Locked, "Unlock") } else { (Icon::Unlocked, "Lock") };
        if button(0.0, icon, format!("{verb} {note}"), is_pinned) {
            toggle_pin(session, key);
        }
        if button(1.0, Icon::Right, format!("Next similar sound on {note}"), false) {
            self.step(session, key, 1);
        }
        if button(2.0, Icon::Left, format!("Previous similar sound on {note}"), false) {
            self.step(session, key, -1);
        }
    }

    /// Pins the sound so many places further from the one that the key began with, and plays it.
    fn step(&mut self, session: &mut Session, key: u8, by: isize) {
        let (Some(corpus), Some(mut pin)) = (session.corpus(), pin_of(session, key)) else { return };
        let Some(current) = pin.find(&corpus).map(|found| found.unit) else { return };
        let units = self.alternatives.entry(key).or_default();
        if !units.contains(&current) || units.iter().any(|unit| unit.index() >= corpus.units().len()) {
            *units = corpus.alternatives(current);
        }
        let place = units.iter().position(|&unit| unit == current).unwrap_or(0);
        let next = units[place.saturating_add_signed(by).min(units.len() - 1)];
        if next != current {
            // A pad keeps its place in the mix, and a key its note.
            let (kind, pitch) = (pin.kind, pin.pitch.filter(|_| !pin.layers && pin.last_key.is_none()));
            pin.set_sound(&corpus, next);
            pin.kind = kind.filter(|_| pin.layers).or(pin.kind);
            pin.tune = (pin.tune + pitch.zip(pin.pitch).map_or(0.0, |(old, new)| old - new)).clamp(-48.0, 48.0);
            set_pin(session, "Similar sound", key, Some(pin));
        }
        session.key = key;
        session.audition(next);
    }
}
