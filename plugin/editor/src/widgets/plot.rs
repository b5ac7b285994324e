//! A dark well to draw data in, with its own coordinates.

use std::ops::RangeInclusive;

use egui::{
    Align2, Color32, Mesh, Painter, Pos2, Rect, Response, Role, Sense, Stroke, Ui, WidgetInfo, lerp, pos2, remap, vec2,
};

use crate::theme;

/// Room for a handle at the very edge.
const MARGIN: f32 = 6.0;

/// `y` grows upward. Its response senses clicks and drags.
pub struct Plot {
    pub response: Response,
    /// Clipped to the well.
    pub painter: Painter,
    /// Where the ranges lie on screen.
    pub rect: Rect,
    pub x: RangeInclusive<f32>,
    pub y: RangeInclusive<f32>,
}

impl Plot {
    /// As wide as the room there is. `name` is for screen readers and tests.
    pub fn new(ui: &mut Ui, name: &str, height: f32, x: RangeInclusive<f32>, y: RangeInclusive<f32>) -> Self {
        let size = vec2(ui.available_width(), height).max(vec2(4.0, 4.0) * MARGIN);
        let (well, response) = ui.allocate_exact_size(size, Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, ui.is_enabled(), name));
        ui.painter().rect_filled(well, theme::RADIUS, theme::WELL);
        let widen = |range: RangeInclusive<f32>| match range.into_inner() {
            (start, end) if start == end => start..=start + start.abs().max(1.0),
            (start, end) => start..=end,
        };
        Self { response, painter: ui.painter_at(well), rect: well.shrink(MARGIN), x: widen(x), y: widen(y) }
    }

    pub fn place(&self, [x, y]: [f32; 2]) -> Pos2 {
        let up = self.rect.bottom()..=self.rect.top();
        pos2(remap(x, self.x.clone(), self.rect.left()..=self.rect.right()), remap(y, self.y.clone(), up))
    }

    /// The values at a place on screen, kept within the ranges.
    pub fn value(&self, at: Pos2) -> [f32; 2] {
        let share = (self.rect.clamp(at) - self.rect.min) / self.rect.size();
        [lerp(self.x.clone(), share.x), lerp(self.y.clone(), 1.0 - share.y)]
    }

    /// The rectangle between two corners.
    pub fn cell(&self, from: [f32; 2], to: [f32; 2]) -> Rect {
        Rect::from_two_pos(self.place(from), self.place(to))
    }

    /// Faint lines that part it into so many columns and rows.
    pub fn grid(&self, columns: usize, rows: usize) {
        let (rect, stroke) = (self.rect, Stroke::new(1.0, theme::GRID));
        for column in 1..columns {
            self.painter.vline(lerp(rect.x_range(), column as f32 / columns as f32), rect.y_range(), stroke);
        }
        for row in 1..rows {
            self.painter.hline(rect.x_range(), lerp(rect.y_range(), row as f32 / rows as f32), stroke);
        }
    }

    pub fn line(&self, points: impl IntoIterator<Item = [f32; 2]>, colour: Color32) {
        self.painter.line(points.into_iter().map(|point| self.place(point)).collect(), Stroke::new(1.6, colour));
    }

    /// A line from left to right, with a wash of its colour beneath.
    pub fn area(&self, points: impl IntoIterator<Item = [f32; 2]>, colour: Color32) {
        let points: Vec<_> = points.into_iter().collect();
        let mut wash = Mesh::default();
        for (index, at) in (0..).zip(points.iter().map(|&point| self.place(point))) {
            let height = ((self.rect.bottom() - at.y) / self.rect.height()).clamp(0.0, 1.0);
            wash.colored_vertex(at, colour.gamma_multiply(0.04 + 0.22 * height));
            wash.colored_vertex(pos2(at.x, self.rect.bottom()), colour.gamma_multiply(0.04));
            if index > 0 {
                wash.add_triangle(2 * index - 2, 2 * index - 1, 2 * index);
                wash.add_triangle(2 * index - 1, 2 * index, 2 * index + 1);
            }
        }
        self.painter.add(wash);
        self.line(points, colour);
    }

    /// An upright line, such as a playhead.
    pub fn cursor(&self, x: f32, colour: Color32) {
        self.painter.vline(self.place([x, 0.0]).x, self.response.rect.y_range(), Stroke::new(1.2, colour));
    }

    /// Small print in a corner, at an edge or in the middle.
    pub fn caption(&self, corner: Align2, text: &str) {
        self.painter.text(corner.pos_in_rect(&self.rect), corner, text, theme::small(), theme::FAINT);
    }
}

/// The factor by which the wheel or a pinch asks to zoom in this frame.
pub fn wheel_zoom(ctx: &egui::Context) -> f32 {
    const POINTS_PER_DOUBLING: f32 = 160.0;
    ctx.input(|input| input.zoom_delta() * (input.smooth_scroll_delta().y / POINTS_PER_DOUBLING).exp2())
}
