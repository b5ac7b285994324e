//! The on-screen keyboard. It plays, shows the keys that the MIDI track holds, and takes the sounds dropped on it.

mod band;
mod keys;

use std::ops::RangeInclusive;

use egui::{Align2, Id, LayerId, Order, Popup, Rect, Response, Role, Sense, Ui, WidgetInfo, remap_clamp, vec2};

use self::keys::Keys;
use crate::session::{Finger, Session};
use crate::theme::{self, ROW};
use crate::widgets::{Button, Icon};
use crate::words::{key_names, note_name};
use crate::{actions, panels};

/// In points. As many whole octaves are shown as leave the white keys at least this wide.
const NARROWEST_KEY: f32 = 17.0;
const BAND_HEIGHT: f32 = 14.0;
/// Of the lane that opens above the keys while a sound is dragged.
const LANE_HEIGHT: f32 = 34.0;
const HIGHEST_OCTAVE: u8 = 10;

pub struct Keyboard {
    /// The octave in the middle, counted from MIDI key 0.
    middle: u8,
    keys: Keys,
    finger: Option<Finger>,
    /// The key at which the dragged sound came into the lane.
    swept_from: Option<u8>,
    anchor: u8,
    /// The key whose menu is open.
    asked: u8,
}

impl Default for Keyboard {
    fn default() -> Self {
        Self { middle: 5, keys: Keys::default(), finger: None, swept_from: None, anchor: 0, asked: 0 }
    }
}

impl Keyboard {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let width = ui.available_width() - 2.0 * (ROW + 2.0 + ui.spacing().item_spacing.x);
        let octaves = ((width / NARROWEST_KEY - 1.0) / 7.0).clamp(1.0, 7.0) as u8;
        let first = self.middle.saturating_sub(octaves / 2).min(HIGHEST_OCTAVE - octaves);
        if ui.add_enabled(first > 0, Button::of_icon(Icon::Left, "Octave down")).clicked() {
            self.middle = first + octaves / 2 - 1;
        }
        let (id, whole) = ui.allocate_space(vec2(width.max(0.0), ui.available_height()));
        let rect = whole.with_min_y(whole.top() + BAND_HEIGHT + 2.0);
        let response = ui.interact(rect, id, Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Keyboard, true, "Keyboard"));
        if ui.add_enabled(first + octaves < HIGHEST_OCTAVE, Button::of_icon(Icon::Right, "Octave up")).clicked() {
            self.middle = first + octaves / 2 + 1;
        }
        self.keys = Keys::new(rect, first, octaves);
        band::show(ui, session, whole.with_max_y(whole.top() + BAND_HEIGHT), &self.keys, &mut self.anchor);
        let aimed = self.take_drop(ui, session, rect);
        let hovered = self.play(ui, session, response);
        for (key, rect) in self.keys.all() {
            let is_held =
                self.finger.as_ref().is_some_and(|own| own.key() == key) || session.status.keys >> key & 1 == 1;
            let is_lit = is_held || aimed.as_ref().is_some_and(|keys| keys.contains(&key));
            keys::paint(ui, key, rect, if is_lit { 1.0 } else { 0.3 * f32::from(u8::from(hovered == Some(key))) });
        }
    }

    /// Near the player's end of the key.
    #[cfg(test)]
    pub fn place_of(&self, key: u8) -> egui::Pos2 {
        self.keys.all().find(|(own, _)| *own == key).unwrap().1.lerp_inside([0.5, 0.85])
    }

    /// Gives the key under the mouse.
    fn play(&mut self, ui: &Ui, session: &mut Session, response: Response) -> Option<u8> {
        let is_down = response.is_pointer_button_down_on() && ui.input(|input| input.pointer.primary_down());
        // Nearer the player's end of a key is louder.
        let note = response
            .interact_pointer_pos()
            .filter(|_| is_down)
            .and_then(|at| self.keys.under(at).map(|(key, rect)| (key, remap_clamp(at.y, rect.y_range(), 0.3..=1.0))));
        Finger::follow(&mut self.finger, &session.handle, note);
        session.key = note.map_or(session.key, |(key, _)| key);
        let hovered = response.hover_pos().and_then(|at| self.keys.under(at)).map(|(key, _)| key);
        self.asked = hovered.filter(|_| response.secondary_clicked()).unwrap_or(self.asked);
        if session.key_sound(self.asked).is_some() {
            Popup::context_menu(&response).show(|ui| panels::key_items(ui, session, self.asked));
        }
        if let Some((key, corpus)) = hovered.zip(session.corpus())
            && let Some(sound) = session.key_sound(key)
        {
            response.on_hover_text_at_pointer(format!("{}: {}", note_name(key.into()), corpus.name_of(sound.unit)));
        }
        hovered
    }

    /// Pins the dragged sound where it is let go. Until then, gives the keys that it would get.
    fn take_drop(&mut self, ui: &Ui, session: &mut Session, rect: Rect) -> Option<RangeInclusive<u8>> {
        let (unit, at) = (session.carried?, ui.ctx().pointer_latest_pos()?);
        let lane = rect.with_max_y(rect.top()).with_min_y(rect.top() - LANE_HEIGHT);
        let swept = lane.contains(at).then(|| self.keys.behind(at.x));
        self.swept_from = swept.and(self.swept_from).or(swept);
        let range = self.swept_from.zip(swept).map(|(from, to)| from.min(to)..=from.max(to));
        let aimed = range.or_else(|| self.keys.under(at).map(|(key, _)| key..=key));
        let painter = ui.ctx().layer_painter(LayerId::new(Order::Foreground, Id::unique("range lane")));
        painter.rect_filled(lane.shrink2(vec2(0.0, 1.0)), theme::RADIUS, theme::RAISED);
        if let Some(across) = aimed.clone().and_then(|keys| band::across(&self.keys, keys)) {
            painter.rect_filled(
                Rect::from_x_y_ranges(across, lane.y_range().shrink(3.0)),
                3.0,
                theme::ACCENT.gamma_multiply(0.5),
            );
        }
        let advice = "Drop it on a key, or slide along here for a range of keys";
        let words = aimed.as_ref().map_or(advice.to_owned(), key_names);
        painter.text(lane.center(), Align2::CENTER_CENTER, words, theme::body(), theme::TEXT);
        if ui.input(|input| input.pointer.primary_released()) {
            self.swept_from = None;
            aimed.clone().into_iter().for_each(|keys| actions::pin(session, unit, keys));
        }
        aimed
    }
}
