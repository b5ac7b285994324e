//! Which part of the map is in view.
//!
//! A *position* runs from 0 to 1 across the corpus, as `target_x` and `target_y` do, and upward.

use bowerbird_engine::corpus::UnitId;
use egui::{Painter, Pos2, Rect, Vec2, pos2, vec2};

/// The room around 0 to 1, for outliers and for units that have no value.
pub const BORDER: f32 = 0.07;
const CLOSEST: f32 = 0.004;
const WHOLE: Rect = Rect::from_min_max(pos2(-BORDER, -BORDER), pos2(1.0 + BORDER, 1.0 + BORDER));

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    /// On screen.
    pub rect: Rect,
    /// The positions that fill it.
    pub window: Rect,
}

impl Default for Camera {
    fn default() -> Self {
        Self { rect: Rect::NOTHING, window: WHOLE }
    }
}

impl Camera {
    /// Points on screen for a step of 1 in position.
    pub fn scale(&self) -> Vec2 {
        vec2(self.rect.width(), -self.rect.height()) / self.window.size()
    }

    pub fn place(&self, position: Pos2) -> Pos2 {
        self.rect.left_bottom() + (position - self.window.min) * self.scale()
    }

    pub fn position(&self, at: Pos2) -> Pos2 {
        self.window.min + (at - self.rect.left_bottom()) / self.scale()
    }

    pub fn shows_all(&self) -> bool {
        self.window.width() >= WHOLE.width()
    }

    pub fn show_all(&mut self) {
        self.window = WHOLE;
    }

    /// What lies at `anchor` on screen stays there.
    pub fn zoom(&mut self, factor: f32, anchor: Pos2) {
        let (fixed, size) = (self.position(anchor), (self.window.width() / factor).clamp(CLOSEST, WHOLE.width()));
        self.move_to(fixed + (self.window.min - fixed) * size / self.window.width(), size);
    }

    pub fn pan(&mut self, dragged: Vec2) {
        self.move_to(self.window.min - dragged / self.scale(), self.window.width());
    }

    fn move_to(&mut self, corner: Pos2, size: f32) {
        let size = Vec2::splat(size);
        self.window = Rect::from_min_size(corner.min(WHOLE.max - size).max(WHOLE.min), size);
    }
}

/// The map, as something to paint on.
pub struct Canvas<'a> {
    /// Clipped to the map.
    pub painter: Painter,
    pub(super) camera: Camera,
    pub(super) positions: &'a [Pos2],
}

impl Canvas<'_> {
    /// Where a position lies on screen. It runs from 0 to 1 on the scales of `Scene::axes`.
    pub fn place(&self, position: [f32; 2]) -> Pos2 {
        self.camera.place(position.into())
    }

    /// Points on screen for a step of 1 in position, across and up.
    pub fn scale(&self) -> Vec2 {
        self.camera.scale().abs()
    }

    /// The part of the screen that the dots lie in.
    pub fn bounds(&self) -> Rect {
        self.camera.rect
    }

    /// Where a unit's dot lies on screen.
    pub fn unit(&self, unit: UnitId) -> Option<Pos2> {
        self.positions.get(unit.index()).map(|&position| self.camera.place(position))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zooming_keeps_what_is_under_the_mouse_and_never_leaves_the_map() {
        let mut camera = Camera { rect: Rect::from_min_size(pos2(10.0, 20.0), vec2(800.0, 500.0)), window: WHOLE };
        let anchor = pos2(600.0, 120.0);
        let under = camera.position(anchor);
        camera.zoom(8.0, anchor);
        assert!(camera.place(under).distance(anchor) < 0.01 && !camera.shows_all());
        camera.pan(vec2(1e6, 1e6));
        assert!(WHOLE.expand(1e-6).contains_rect(camera.window));
        camera.zoom(0.01, anchor);
        assert!(camera.shows_all());
    }
}
