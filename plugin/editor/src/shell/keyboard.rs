//! The on-screen keyboard. It also shows the keys that the MIDI track holds.

use std::sync::Arc;

use bowerbird_engine::control::{Event, NoteAddress};
use bowerbird_engine::instrument::{Gesture, Handle};
use egui::{Align2, Color32, CornerRadius, FontId, Rect, Role, Sense, Ui, WidgetInfo, pos2, remap_clamp, vec2};

use crate::session::Session;
use crate::theme::{self, ROW};
use crate::widgets::{Button, Icon};
use crate::words::note_name;

const WHITE: Color32 = Color32::from_rgb(158, 168, 190);
/// In points. As many whole octaves are shown as leave the white keys at least this wide.
const NARROWEST_KEY: f32 = 14.0;
const HIGHEST_OCTAVE: u8 = 10;
/// For each pitch class, how many white keys lie to its left, and whether it is black.
const PLACES: [(u8, bool); 12] = [
    (0, false),
    (1, true),
    (1, false),
    (2, true),
    (2, false),
    (3, false),
    (4, true),
    (4, false),
    (5, true),
    (5, false),
    (6, true),
    (6, false),
];

pub struct Keyboard {
    handle: Arc<Handle>,
    /// The octave in the middle, counted from MIDI key 0.
    middle: u8,
    held: Option<u8>,
}

impl Keyboard {
    pub fn new(session: &Session) -> Self {
        Self { handle: session.handle.clone(), middle: 5, held: None }
    }

    pub fn show(&mut self, ui: &mut Ui, session: &Session) {
        let width = ui.available_width() - 2.0 * (ROW + 2.0 + ui.spacing().item_spacing.x);
        let octaves = ((width / NARROWEST_KEY - 1.0) / 7.0).clamp(1.0, 7.0) as u8;
        let first = self.middle.saturating_sub(octaves / 2).min(HIGHEST_OCTAVE - octaves);
        if ui.add_enabled(first > 0, Button::of_icon(Icon::Left, "Octave down")).clicked() {
            self.middle = first + octaves / 2 - 1;
        }
        let (rect, response) = ui.allocate_exact_size(vec2(width.max(0.0), ui.available_height()), Sense::drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Keyboard, true, "Keyboard"));
        if ui.add_enabled(first + octaves < HIGHEST_OCTAVE, Button::of_icon(Icon::Right, "Octave up")).clicked() {
            self.middle = first + octaves / 2 + 1;
        }
        let keys = lay_out(rect, first, octaves);
        let under = |at| keys.iter().rev().find(|(_, rect)| rect.contains(at));
        let pressed = response.interact_pointer_pos().filter(|_| response.is_pointer_button_down_on());
        // Nearer the player's end of a key is louder.
        self.press(
            pressed.and_then(|at| under(at).map(|(key, rect)| (*key, remap_clamp(at.y, rect.y_range(), 0.3..=1.0)))),
        );
        let hovered = response.hover_pos().and_then(under).map(|(key, _)| *key);
        for &(key, rect) in &keys {
            let is_down = self.held == Some(key) || session.status.keys >> key & 1 == 1;
            paint_key(ui, key, rect, if is_down { 1.0 } else { 0.3 * f32::from(u8::from(hovered == Some(key))) });
        }
    }

    fn press(&mut self, note: Option<(u8, f32)>) {
        if self.held == note.map(|(key, _)| key) {
            return;
        }
        let off = self.held.take().map(|key| Event::NoteOff(NoteAddress::new(0, key)));
        let on = note.map(|(key, velocity)| Event::NoteOn { channel: 0, key, velocity, id: None });
        off.into_iter().chain(on).for_each(|event| self.handle.send(Gesture::Play(event)));
        self.held = note.map(|(key, _)| key);
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        self.press(None);
    }
}

fn is_black(key: u8) -> bool {
    PLACES[usize::from(key % 12)].1
}

/// The white keys, then the black ones that lie on them.
fn lay_out(rect: Rect, first_octave: u8, octaves: u8) -> Vec<(u8, Rect)> {
    let width = rect.width() / f32::from(7 * octaves + 1);
    let place = |step: u8| {
        let left = rect.left() + width * f32::from(7 * (step / 12) + PLACES[usize::from(step % 12)].0);
        let (corner, size) = match is_black(step) {
            true => (left - 0.3 * width, vec2(0.6 * width, 0.6 * rect.height())),
            false => (left, vec2(width, rect.height())),
        };
        (12 * first_octave + step, Rect::from_min_size(pos2(corner, rect.top()), size))
    };
    let mut keys: Vec<_> = (0..=12 * octaves).map(place).collect();
    keys.sort_by_key(|(key, _)| is_black(*key));
    keys
}

fn paint_key(ui: &Ui, key: u8, rect: Rect, light: f32) {
    let (face, rect) = if is_black(key) { (theme::WINDOW, rect) } else { (WHITE, rect.with_max_x(rect.right() - 1.0)) };
    ui.painter().rect_filled(
        rect,
        CornerRadius { nw: 0, ne: 0, sw: 2, se: 2 },
        face.lerp_to_gamma(theme::ACCENT, light),
    );
    if key.is_multiple_of(12) {
        let at = rect.center_bottom() - vec2(0.0, 2.0);
        ui.painter().text(at, Align2::CENTER_BOTTOM, note_name(key.into()), FontId::proportional(8.5), theme::RAISED);
    }
}
