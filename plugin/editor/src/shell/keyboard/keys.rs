//! Where each key of the on-screen keyboard lies, and how it looks.

use egui::{Align2, Color32, CornerRadius, FontId, Pos2, Rangef, Rect, Ui, pos2, vec2};

use crate::theme;
use crate::words::note_name;

const WHITE: Color32 = Color32::from_rgb(158, 168, 190);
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

/// The white keys, then the black ones that lie on them.
#[derive(Default)]
pub struct Keys(Vec<(u8, Rect)>);

impl Keys {
    pub fn new(rect: Rect, first_octave: u8, octaves: u8) -> Self {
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
        Self(keys)
    }

    pub fn all(&self) -> impl Iterator<Item = (u8, Rect)> {
        self.0.iter().copied()
    }

    pub fn under(&self, at: Pos2) -> Option<(u8, Rect)> {
        self.0.iter().rev().copied().find(|(_, rect)| rect.contains(at))
    }

    /// The key's stretch of the keyboard's back edge, which it shares with no other.
    pub fn back(&self, key: u8) -> Option<Rangef> {
        let across = |key: u8| self.all().find(|(own, _)| *own == key).map(|(_, rect)| rect.x_range());
        let own = across(key)?;
        let [before, after] = [key.wrapping_sub(1), key + 1].map(|other| across(other).filter(|_| is_black(other)));
        Some(Rangef::new(before.map_or(own.min, |black| black.max), after.map_or(own.max, |black| black.min)))
    }

    /// The key whose back edge is at `x`, or else the nearer end.
    pub fn behind(&self, x: f32) -> u8 {
        let distance = |key: u8| self.back(key).map_or(f32::MAX, |back| (back.clamp(x) - x).abs());
        self.all().map(|(key, _)| key).min_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
    }
}

fn is_black(key: u8) -> bool {
    PLACES[usize::from(key % 12)].1
}

pub fn paint(ui: &Ui, key: u8, rect: Rect, light: f32) {
    let (face, rect) = if is_black(key) { (theme::WINDOW, rect) } else { (WHITE, rect.with_max_x(rect.right() - 1.0)) };
    let corners = CornerRadius { nw: 0, ne: 0, sw: 2, se: 2 };
    ui.painter().rect_filled(rect, corners, face.lerp_to_gamma(theme::ACCENT, light));
    if key.is_multiple_of(12) {
        let at = rect.center_bottom() - vec2(0.0, 2.0);
        ui.painter().text(at, Align2::CENTER_BOTTOM, note_name(key.into()), FontId::proportional(8.5), theme::RAISED);
    }
}
