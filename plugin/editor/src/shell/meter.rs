//! The output meter.

use egui::{Rect, Role, Sense, Ui, WidgetInfo, lerp, pos2, vec2};

use crate::session::Session;
use crate::theme;

/// In dB.
const FLOOR: f32 = -60.0;
const HOT: f32 = -6.0;
const FALL_PER_SECOND: f32 = 45.0;

#[derive(Default)]
pub struct Meter {
    /// From 0 at the floor to 1 at full scale.
    levels: [f32; 2],
    /// Whether the output has passed full scale since the last click on the meter.
    clipped: bool,
    time: f64,
}

fn level(db: f32) -> f32 {
    (1.0 - db / FLOOR).clamp(0.0, 1.0)
}

impl Meter {
    pub fn show(&mut self, ui: &mut Ui, session: &Session) {
        let (rect, response) = ui.allocate_exact_size(vec2(76.0, 12.0), Sense::click());
        let (now, peaks) = (ui.input(|input| input.time), session.handle.peaks());
        let fall = (now - std::mem::replace(&mut self.time, now)) as f32 * FALL_PER_SECOND / -FLOOR;
        self.levels = [0, 1].map(|side| level(20.0 * peaks[side].log10()).max(self.levels[side] - fall));
        self.clipped = self.clipped && !response.clicked() || peaks.iter().any(|&peak| peak > 1.0);
        let (painter, across) = (ui.painter(), rect.left()..=rect.right() - 7.0);
        for (filled, top) in self.levels.into_iter().zip([rect.top(), rect.top() + 7.0]) {
            let span = |to: f32| Rect::from_x_y_ranges(rect.left()..=lerp(across.clone(), to), top..=top + 5.0);
            painter.rect_filled(span(1.0), 1.5, theme::WELL);
            if filled > 0.0 {
                painter.rect_filled(span(filled), 1.5, if filled > level(HOT) { theme::AMBER } else { theme::GREEN });
                ui.ctx().request_repaint();
            }
        }
        let lamp = Rect::from_min_max(pos2(rect.right() - 5.0, rect.top()), rect.max);
        painter.rect_filled(lamp, 1.5, if self.clipped { theme::RED } else { theme::WELL });
        response.widget_info(|| WidgetInfo {
            value: Some((FLOOR * (1.0 - self.levels[0].max(self.levels[1]))).into()),
            ..WidgetInfo::labeled(Role::Meter, true, "Output")
        });
        response
            .on_hover_text("The output's peaks. The red lamp means that it passed full scale; click to put it out.");
    }
}
