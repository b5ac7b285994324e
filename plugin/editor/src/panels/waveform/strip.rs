//! A stretch of one recording on screen, with its units.

use std::ops::Range;

use bowerbird_engine::corpus::{Corpus, UnitId};
use egui::{Align2, Color32, Mesh, Painter, Rect, Stroke, pos2, vec2};

use super::peaks::Peaks;
use crate::map::evenly;
use crate::theme;
use crate::words::quantity;

/// The room at the top for the markers' handles.
pub const HANDLES: f32 = 13.0;
/// The room at the bottom for times.
pub const TIMES: f32 = 11.0;
/// Markers closer than this many points on average are too many to show or to hold.
const CLOSEST_MARKERS: f32 = 4.0;
const CLOSEST_BARS: f32 = 32.0;

pub struct Strip<'a> {
    pub corpus: &'a Corpus,
    pub file: usize,
    pub rect: Rect,
    pub frames: Range<f64>,
}

impl Strip<'_> {
    pub fn x(&self, frame: f64) -> f32 {
        self.rect.left() + ((frame - self.frames.start) / self.frames_per_point()) as f32
    }

    pub fn frame(&self, x: f32) -> f64 {
        self.frames.start + f64::from(self.rect.x_range().clamp(x) - self.rect.left()) * self.frames_per_point()
    }

    pub fn frames_per_point(&self) -> f64 {
        (self.frames.end - self.frames.start) / f64::from(self.rect.width())
    }

    /// The last unit of the file that starts at or before a frame, or else its first.
    fn unit_before(&self, frame: f64) -> usize {
        let before = |frame: f64| {
            self.corpus
                .units()
                .partition_point(|u| u.file < self.file || u.file == self.file && u.frames.start as f64 <= frame)
        };
        before(frame).saturating_sub(1).max(before(-1.0))
    }

    pub fn unit_at(&self, frame: f64) -> Option<UnitId> {
        let index = self.unit_before(frame);
        let unit = self.corpus.units().get(index)?;
        (unit.file == self.file && unit.frames.contains(&(frame as usize))).then_some(UnitId(index as u32))
    }

    /// The boundaries in view, in frames.
    pub fn markers(&self) -> Vec<usize> {
        let seen = self.unit_before(self.frames.start)..self.unit_before(self.frames.end) + 1;
        let units =
            self.corpus.units().get(seen).filter(|seen| CLOSEST_MARKERS * (seen.len() as f32) < self.rect.width());
        let mut markers: Vec<_> =
            units.into_iter().flatten().flat_map(|unit| [unit.frames.start, unit.frames.end]).collect();
        markers.dedup();
        markers.retain(|&frame| (self.frames.start..=self.frames.end).contains(&(frame as f64)));
        markers
    }

    pub fn span(&self, frames: Range<f64>) -> Rect {
        Rect::from_x_y_ranges(
            self.x(frames.start)..=self.x(frames.end).max(self.x(frames.start) + 1.0),
            self.rect.y_range(),
        )
    }

    /// One column to a pixel. What belongs to no unit, or to a muted one, is grey.
    pub fn paint_wave(&self, painter: &Painter, peaks: &mut Peaks, chosen: UnitId) {
        let count = (self.rect.width() * painter.pixels_per_point()).max(1.0) as usize;
        let (width, middle, reach) =
            (self.rect.width() / count as f32, self.rect.center().y, 0.46 * self.rect.height());
        let mut mesh = Mesh::default();
        for (column, [low, high]) in peaks.columns(self.frames.clone(), count).into_iter().enumerate() {
            let left = self.rect.left() + width * column as f32;
            let colour = match self.unit_at(self.frame(left + 0.5 * width)) {
                Some(unit) if unit == chosen => theme::ACCENT,
                Some(unit) if !self.corpus.unit(unit).muted => theme::ACCENT.lerp_to_gamma(theme::RAISED, 0.62),
                _ => theme::RAISED,
            };
            let (top, bottom) = (middle - reach * high - 0.5, middle - reach * low + 0.5);
            mesh.add_colored_rect(Rect::from_min_max(pos2(left, top), pos2(left + width, bottom)), colour);
        }
        painter.add(mesh);
    }

    pub fn paint_times(&self, painter: &Painter) {
        let rate = f64::from(self.corpus.files()[self.file].audio.rate());
        let [from, to] = [self.frames.start, self.frames.end].map(|frame| (frame / rate) as f32);
        for seconds in evenly(from, to, self.rect.width() / 90.0) {
            let at = pos2(self.x(f64::from(seconds) * rate), self.rect.bottom() + TIMES + 3.0);
            painter.vline(at.x, self.rect.top()..=at.y, Stroke::new(1.0, theme::GRID));
            if at.x + 50.0 < self.rect.right() {
                painter.text(
                    at + vec2(4.0, 0.0),
                    Align2::LEFT_BOTTOM,
                    quantity(seconds, "s", 6),
                    theme::small(),
                    theme::FAINT,
                );
            }
        }
    }

    /// With each bar's number, if they are far enough apart to read.
    pub fn paint_bar_lines(&self, painter: &Painter) {
        let file = &self.corpus.files()[self.file];
        let lines = file.downbeats().map(|seconds| self.x(seconds * f64::from(file.audio.rate())));
        let seen: Vec<(usize, f32)> = (1..).zip(lines).filter(|(_, x)| self.rect.x_range().contains(*x)).collect();
        for &(number, x) in seen.iter().filter(|_| CLOSEST_BARS * (seen.len() as f32) < self.rect.width()) {
            painter.vline(x, self.rect.y_range(), Stroke::new(1.5, theme::TEXT));
            painter.text(pos2(x + 7.0, self.rect.top()), Align2::LEFT_BOTTOM, number, theme::small(), theme::TEXT);
        }
    }

    pub fn paint_marker(&self, painter: &Painter, x: f32, colour: Color32) {
        let top = self.rect.top() - HANDLES;
        painter.vline(x, top..=self.rect.bottom(), Stroke::new(1.0, colour.gamma_multiply(0.6)));
        let handle =
            [(-4.0, 0.0), (4.0, 0.0), (4.0, 6.0), (0.0, 10.0), (-4.0, 6.0)].map(|(dx, dy)| pos2(x + dx, top + dy));
        painter.add(egui::Shape::convex_polygon(handle.into(), colour, Stroke::NONE));
    }
}
